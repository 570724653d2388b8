"""The kernel of flight: out of the danger by the router, some way on, and then cowering until calm."""

import math

from ..activities.columns import ALONE, NONE
from ..activities.moves import length, stand, time_held_up
from ..activities.orders.columns import OrderColumns
from ..activities.parties import LARGEST
from ..activities.states import COWERING, FLEEING, GOT_AWAY, REACHED_GOAL, after
from ..core.kernels import f32, inline, kernel, subroutine
from ..core.people import Array
from ..routing import Destination
from ..routing.navmesh.mesh import NavMesh
from ..routing.navmesh.sight import in_clear_line
from .columns import Fear

RUN_ON = (f32(1.5), f32(5.0))  # s after getting out: for anybody, and more at the greatest fear
ELBOW_ROOM = f32(0.85)  # m ahead that must be clear; less than can be seen across a seam
STRAGGLING = f32(1.5)  # m from the middle of one's party
GETS_UP = f32(0.25)  # the fear below which someone who cowers goes back to what they were doing
AT_EXIT = f32(0.3)  # m
LOOK_EVERY = 3  # ticks
HAS_LEFT, RESUMES, HAS_NO_WAY = 1, 2, 4  # what the kernel leaves to be done for someone, as bits
_TURN = (f32(math.sqrt(0.75)), f32(0.5))  # 30°


@inline
def run_on_until(level: float, tick: int, step: float) -> int:
    return tick + int((RUN_ON[0] + RUN_ON[1] * level) / step)


@subroutine
def _open_way(crowd: OrderColumns, row: int, mesh: NavMesh, x: float, y: float) -> tuple[float, float]:
    """The direction nearest to this one in which there is room to run, up to a right angle off; or zero."""
    body, cosine, sine = crowd.body, f32(1), f32(0)
    side = f32(1) if x * body.vy[row] > y * body.vx[row] else f32(-1)
    for _ in range(4):
        for turn in (side * sine, -side * sine):
            way_x, way_y = x * cosine - y * turn, y * cosine + x * turn
            to_x, to_y = body.x[row] + ELBOW_ROOM * way_x, body.y[row] + ELBOW_ROOM * way_y
            if in_clear_line(mesh, body.x[row], body.y[row], to_x, to_y, body.radius[row]):
                return way_x, way_y
        cosine, sine = cosine * _TURN[0] - sine * _TURN[1], sine * _TURN[0] + cosine * _TURN[1]
    return f32(0), f32(0)


@inline
def _keep_with_party(crowd: OrderColumns, row: int, escaping: bool) -> None:
    """They run at the pace of the slowest and close up, and none stops before the others."""
    body, desired, parties, order = crowd.body, crowd.desired, crowd.destination.party, crowd.order
    size, x, y = 0, f32(0), f32(0)
    for other in range(max(row - LARGEST + 1, 0), min(row + LARGEST, len(parties))):
        dx, dy = body.x[other] - body.x[row], body.y[other] - body.y[row]
        if (
            parties[other] == parties[row]
            and crowd.doing.activity[other] == FLEEING
            and length(dx, dy) < f32(15)
        ):
            size, x, y = size + 1, x + dx, y + dy
            desired.speed[row] = min(desired.speed[row], crowd.free_speed[other])
            order.until[row] = max(order.until[row], order.until[other])
    x, y = x / f32(max(size, 1)), y / f32(max(size, 1))
    apart = length(x, y)
    if apart > f32(0.5) * STRAGGLING:
        ahead = -(x * desired.x[row] + y * desired.y[row])
        desired.speed[row] *= min(max(f32(1) - f32(0.3) * ahead, f32(0.5)), f32(1.1))
        if not escaping:
            pull = min(apart / STRAGGLING, f32(1)) * f32(0.7) / apart
            x, y = desired.x[row] + pull * x, desired.y[row] + pull * y
            desired.x[row], desired.y[row] = (
                x / max(length(x, y), f32(1e-3)),
                y / max(length(x, y), f32(1e-3)),
            )


@kernel
def flee(
    crowd: OrderColumns,
    fear: Fear,
    escape: Destination,
    refuge: int,
    mesh: NavMesh,
    step: float,
    tick: int,
    to_do: Array,
) -> int:
    """`order.came_x` and `came_y` hold the way that someone runs on. Returns all the bits in `to_do`."""
    body, desired, doing, order, found = crowd.body, crowd.desired, crowd.doing, crowd.order, 0
    for row in range(len(to_do)):
        if doing.activity[row] == COWERING:
            stand(desired, row, -fear.away_x[row], -fear.away_y[row])
            to_do[row] = RESUMES if fear.level[row] < GETS_UP or fear.hurries_on[row] else 0
        elif doing.activity[row] != FLEEING:
            continue
        elif len(escape.id) and escape.id[row] != NONE:
            has_way = desired.x[row] != 0 or desired.y[row] != 0
            desired.speed[row] = crowd.free_speed[row] if has_way else 0
            order.until[row] = run_on_until(fear.level[row], tick, step)
            if escape.goal[row] != refuge and desired.distance[row] < AT_EXIT:
                doing.activity[row], to_do[row] = after(FLEEING, REACHED_GOAL), HAS_LEFT
            elif desired.distance[row] == math.inf:
                to_do[row] = HAS_NO_WAY
            elif desired.distance[row] == 0:
                escape.id[row] = NONE
                # Round a corner, the way that they came says more than where the danger lies.
                x, y = (
                    body.facing_x[row] + f32(0.7) * fear.away_x[row],
                    body.facing_y[row] + f32(0.7) * fear.away_y[row],
                )
                order.came_x[row], order.came_y[row] = x / length(x, y), y / length(x, y)
            elif crowd.destination.party[row] != ALONE:
                _keep_with_party(crowd, row, True)
        else:
            x, y = order.came_x[row], order.came_y[row]
            if (tick + body.id[row]) % LOOK_EVERY == 0:
                x, y = order.came_x[row], order.came_y[row] = _open_way(crowd, row, mesh, x, y)
            desired.x[row], desired.y[row], desired.speed[row] = x, y, crowd.free_speed[row]
            desired.distance[row] = desired.reach[row] = (
                crowd.free_speed[row] * step * f32(order.until[row] - tick)
            )
            if crowd.destination.party[row] != ALONE:
                _keep_with_party(crowd, row, False)
            held_up = time_held_up(doing.held, body, row, crowd.free_speed[row], step) > f32(3)
            if tick >= order.until[row] or held_up or (x == 0 and y == 0):
                doing.activity[row] = after(FLEEING, GOT_AWAY)
                stand(desired, row, f32(0), f32(0))
        found |= to_do[row]
    return found
