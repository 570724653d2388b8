"""Where many who are sent to one point stand: on rings round it, filled from the inside and the far side.

Nothing is laid out beforehand. Each takes a spot as they come near, and the spots in use are those in the
rows of the others who have the same target.
"""

import math

import numpy as np

from ...core.kernels import f32, inline, kernel, subroutine
from ...core.people import Array
from ...routing.navmesh.mesh import NavMesh
from ...routing.navmesh.sight import in_clear_line
from ..columns import NONE
from ..moves import length
from ..states import GATHERED, in_states
from .columns import OWN_POINT, OrderColumns

NOTICE = 2.5  # m outside the spots in use at which one takes a spot
GAP = 0.38  # m between bodies: someone can just pass between two
SPOTS_A_PERSON, SPARE_SPOTS = 8, 60  # that are tried; in a corridor most of them lie in the walls
WORK_A_STEP = 200_000  # rows looked at
FAR_SIDE = 0.75  # how much those who all come from one side prefer the other, so that they end up round it
OWN_SIDE = 0.12  # the cost of a metre to walk, in metres from the target


def take_spots(rows: Array, crowd: OrderColumns, mesh: NavMesh) -> None:
    """For as many of the rows as the step's budget allows, the nearest first."""
    members = np.flatnonzero(in_states(crowd.doing.activity, GATHERED))
    rows = rows[np.argsort(crowd.desired.distance[rows], kind="stable")][
        : max(WORK_A_STEP // len(members), 4)
    ]
    taken = np.zeros(SPOTS_A_PERSON * len(members) + SPARE_SPOTS, np.bool_)
    _take_spots(rows, members, crowd, mesh, taken)


@inline
def _turn_by(angle: float) -> tuple[float, float]:
    """The cosine and sine of an angle of up to about 1 rad."""
    square = angle * angle
    sine = angle * (1 - square / 6 * (1 - square / 20 * (1 - square / 42 * (1 - square / 72))))
    return math.sqrt(1 - sine * sine), sine


@inline
def _has_room(
    mesh: NavMesh, x: float, y: float, out_x: float, out_y: float, ring: float, radius: float
) -> bool:
    """Whether a spot sees the target, with room for a body beyond it and to both sides."""
    spot_x, spot_y = x + ring * out_x, y + ring * out_y
    left_x, left_y, beyond = -1.4 * radius * out_y, 1.4 * radius * out_x, ring + 1.4 * radius
    return in_clear_line(mesh, x + beyond * out_x, y + beyond * out_y, x, y, 0.0) and in_clear_line(
        mesh, spot_x - left_x, spot_y - left_y, spot_x + left_x, spot_y + left_y, 0.0
    )


@subroutine
def _best_spot(
    crowd: OrderColumns, row: int, mesh: NavMesh, taken: Array, far_x: float, far_y: float
) -> tuple[int, float, float]:
    body, order = crowd.body, crowd.order
    x, y, radius = np.float64(order.x[row]), np.float64(order.y[row]), np.float64(body.radius[row])
    pitch, ring = 2 * radius + GAP, np.float64(order.keep[row])
    best, best_x, best_y, least, spot = NONE, x, y, np.inf, 0
    slope = 1 - math.sqrt(far_x * far_x + far_y * far_y)
    while spot < len(taken) and ring * slope < least:
        count = max(int(math.tau * ring / pitch), 6) if ring > 0 else 1
        cosine, sine = _turn_by(math.tau / max(count, 6))
        out_x, out_y = 1.0, 0.0
        for number in range(spot, min(spot + count, len(taken))):
            if not taken[number]:
                spot_x, spot_y = x + ring * out_x, y + ring * out_y
                walk = math.sqrt((spot_x - body.x[row]) ** 2 + (spot_y - body.y[row]) ** 2)
                cost = ring * (1 - out_x * far_x - out_y * far_y) + OWN_SIDE * walk
                if cost < least and (ring == 0 or _has_room(mesh, x, y, out_x, out_y, ring, radius)):
                    best, best_x, best_y, least = number, spot_x, spot_y, cost
            out_x, out_y = out_x * cosine - out_y * sine, out_y * cosine + out_x * sine
        spot, ring = spot + count, ring + pitch
    return best, best_x, best_y


@inline
def _share_target(crowd: OrderColumns, one: int, other: int) -> bool:
    order = crowd.order
    return (
        (order.x[one] == order.x[other])
        & (order.y[one] == order.y[other])
        & (order.keep[one] == order.keep[other])
    )


@kernel
def _take_spots(rows: Array, members: Array, crowd: OrderColumns, mesh: NavMesh, taken: Array) -> None:
    body, order = crowd.body, crowd.order
    for row in rows:
        x, y = order.x[row] - body.x[row], order.y[row] - body.y[row]
        away = max(length(x, y), f32(1e-3))
        order.came_x[row], order.came_y[row] = x / away, y / away
        size, placed, far_x, far_y = 0, 1, np.float64(x / away), np.float64(y / away)
        for other in members:
            if _share_target(crowd, row, other):
                size += 1
                if order.spot[other] != NONE:
                    taken[min(order.spot[other], len(taken) - 1)] = True
                    placed, far_x, far_y = (
                        placed + 1,
                        far_x + order.came_x[other],
                        far_y + order.came_y[other],
                    )
        # The bias fades as the spots fill, so that the last close the near side.
        bias = FAR_SIDE * (1 - placed / size) / placed if order.keep[row] == 0 else 0.0
        tried = taken[: SPOTS_A_PERSON * size + SPARE_SPOTS]
        spot, spot_x, spot_y = _best_spot(crowd, row, mesh, tried, bias * far_x, bias * far_y)
        notice = length(f32(spot_x) - order.x[row], f32(spot_y) - order.y[row]) + f32(NOTICE)
        if spot == NONE:  # it is full: they stay where they are, and so will those who come up behind them
            spot, spot_x, spot_y, notice = (
                OWN_POINT,
                body.x[row],
                body.y[row],
                crowd.desired.distance[row] + f32(0.4),
            )
        order.spot[row], order.spot_x[row], order.spot_y[row] = spot, spot_x, spot_y
        crowd.doing.held[row] = 0
        for other in members:
            if _share_target(crowd, row, other):
                order.notice[other] = max(order.notice[other], notice)
                taken[min(max(order.spot[other], 0), len(taken) - 1)] = False
