"""Going round obstacles that move, which no mesh could keep up with."""

import math

import numpy as np

from ...core.columns import Desired
from ...core.kernels import inline, kernel
from ...core.people import Array
from ..navmesh.halfedges import i64
from ..navmesh.mesh import NavMesh, locate
from ..navmesh.obstructions import MovingObstacles
from .tables import RoutingColumns, Walkers
from .windows import norm

FORESIGHT = 4.0  # s
BERTH = 0.25  # m
CUTTING_IN = 30.0  # m lost for each m/s of racing a cart: people would rather pass behind it


@kernel
def go_round_obstacles(
    begin: int, end: int, crowd: RoutingColumns, mesh: NavMesh, obstacles: MovingObstacles
) -> None:
    walkers, _, path, desired = crowd
    for cart in range(len(obstacles.bounds)):
        bounds, pace = obstacles.bounds[cart], norm(obstacles.velocity[cart, 0], obstacles.velocity[cart, 1])
        for row in range(begin, end):
            x, y = walkers.x[row], walkers.y[row]
            away = max(bounds[0] - x, x - bounds[2], bounds[1] - y, y - bounds[3])
            near = away < FORESIGHT * (walkers.free_speed[row] + pace)
            if near and path.field[row] >= 0 and path.window[row] >= 0:
                _go_round(walkers, row, i64(path.triangle[row]), desired, mesh, obstacles, cart)


@inline
def _flank(
    corners: Array, x: float, y: float, wx: float, wy: float, berth: float, hand: int
) -> tuple[float, float, float]:
    """Seen along (wx, wy): the tangent that clears a hull on one hand, and how far along it the corner is."""
    widest, tangent_x, tangent_y, length = -math.inf, wx, wy, 0.0
    for index in range(len(corners)):
        dx, dy = corners[index, 0] - x, corners[index, 1] - y
        away = norm(dx, dy) + 1e-9
        sine = min(berth / away, 1.0)
        cosine = math.sqrt(1 - sine * sine)
        tx, ty = (dx * cosine - hand * dy * sine) / away, (dy * cosine + hand * dx * sine) / away
        turn = math.copysign(1 - (tx * wx + ty * wy), hand * (wx * ty - wy * tx))  # rises with the angle
        if turn > widest:
            widest, tangent_x, tangent_y, length = turn, tx, ty, away * cosine
    return tangent_x, tangent_y, length


@inline
def _time_to_hit(corners: Array, x: float, y: float, wx: float, wy: float, berth: float) -> float:
    """For a point moving at (wx, wy) relative to a hull, whose corners run clockwise; inf if it is inside."""
    enters, leaves, outside = 0.0, math.inf, False
    for index in range(len(corners) - 1):
        ex, ey = corners[index + 1, 0] - corners[index, 0], corners[index + 1, 1] - corners[index, 1]
        side = norm(ex, ey)
        gap = (ex * (y - corners[index, 1]) - ey * (x - corners[index, 0])) / side
        closing = (ey * wx - ex * wy) / side
        outside |= gap > 0
        if closing > 0:
            enters = max(enters, (gap - berth) / closing)
        elif gap > 0 and gap - closing > 0.8 * berth:  # it is clear of this side, or will be in a second
            return math.inf
        elif closing < 0:
            leaves = min(leaves, (gap - berth) / closing)
    return enters if outside and enters < leaves else math.inf


@inline
def _go_round(
    walkers: Walkers,
    row: int,
    triangle: int,
    desired: Desired,
    mesh: NavMesh,
    obstacles: MovingObstacles,
    cart: int,
) -> None:
    """If the way would meet the cart, pass it on the side that loses less time and is not against a wall."""
    x, y, speed = np.float64(walkers.x[row]), np.float64(walkers.y[row]), max(walkers.free_speed[row], 0.1)
    ux, uy, dx, dy = obstacles.velocity[cart, 0], obstacles.velocity[cart, 1], desired.x[row], desired.y[row]
    corners, berth = (
        obstacles.corners[obstacles.starts[cart] : obstacles.starts[cart + 1]],
        walkers.radius[row] + BERTH,
    )
    wx, wy = dx * speed - ux, dy * speed - uy
    if _time_to_hit(corners, x, y, wx, wy, berth) > min(FORESIGHT, desired.reach[row] / speed):
        return
    closing, least = norm(wx, wy) + 1e-9, math.inf
    for hand in (1, -1):
        tx, ty, length = _flank(corners, x, y, wx / closing, wy / closing, berth, hand)
        # The walker's velocity is the cart's plus some speed along the tangent.
        drift = ux * tx + uy * ty
        square = drift * drift + speed * speed - ux * ux - uy * uy
        along = math.sqrt(max(square, 0.0)) - drift
        if square < 0 or along < 0.05:
            continue
        vx, vy, time = ux + along * tx, uy + along * ty, max(length, berth) / along
        lost = time * (speed - vx * dx - vy * dy) + 0.5 * time * abs(vx * dy - vy * dx)
        lost += CUTTING_IN * max((vx - speed * dx) * ux + (vy - speed * dy) * uy, 0.0) / norm(ux, uy)
        beside = locate(mesh, triangle, x + vx * time, y + vy * time)
        if lost < least and beside >= 0 and mesh.floor[beside]:
            least, desired.x[row], desired.y[row] = lost, vx / speed, vy / speed
