"""How people behave before a narrow place while it is not their turn. These overrule `Desired`."""

import math

import numpy as np

from ...core.kernels import inline
from ..navmesh.halfedges import after, i64
from ..navmesh.mesh import NavMesh
from .tables import RoutingColumns
from .windows import norm

NEAREST_WAIT = 1.5  # m from the entrance
WAITING_ROOM = 0.4  # m more, times the root of the number who wait
FILE_SPACING = 0.6  # m; nobody waits farther off than if all stood in one file
SLOWED = 0.5  # of one's speed; who is slowed to this has come up to those who wait
LANE_MARGIN = 0.15  # m beyond each side of the entrance that bodies leave free
LANE_FLARE = 0.08  # m more for each m from it
SIDLING = 0.7  # m/s
YIELDING = 4000.0  # a `Desired.distance` with which one gives way to all who are going somewhere


@inline
def _before_edge(mesh: NavMesh, edge: int, x: float, y: float) -> tuple[float, float, float, float]:
    """How far a point is before a half-edge and left of its middle, and the direction of that left."""
    right, left = mesh.origin[edge], mesh.origin[after(edge)]
    ex, ey = mesh.x[left] - mesh.x[right], mesh.y[left] - mesh.y[right]
    dx, dy = x - mesh.x[right] - 0.5 * ex, y - mesh.y[right] - 0.5 * ey
    scale = 1 / norm(ex, ey)
    return (ex * dy - ey * dx) * scale, (ex * dx + ey * dy) * scale, ex * scale, ey * scale


@inline
def distance_to_edge(mesh: NavMesh, edge: int, x: float, y: float) -> float:
    before, leftward, _, _ = _before_edge(mesh, edge, x, y)
    return norm(before, max(abs(leftward) - 0.5 * mesh.width[edge], 0.0))


@inline
def _walk(crowd: RoutingColumns, row: int, x: float, y: float, speed: float, distance: float) -> None:
    desired, scale = crowd.desired, 1 / max(norm(x, y), 1e-9)
    desired.x[row], desired.y[row], desired.speed[row] = x * scale, y * scale, speed
    desired.distance[row], desired.reach[row] = distance, 0


@inline
def lead_through(crowd: RoutingColumns, mesh: NavMesh, row: int, edge: int) -> None:
    """Walk through the middle of a half-edge."""
    x, y = np.float64(crowd.walkers.x[row]), np.float64(crowd.walkers.y[row])
    before, leftward, left_x, left_y = _before_edge(mesh, edge, x, y)
    ahead = max(before, 0.0) + 0.1
    way_x, way_y = ahead * left_y - leftward * left_x, -ahead * left_x - leftward * left_y
    _walk(crowd, row, way_x, way_y, np.float64(crowd.walkers.free_speed[row]), YIELDING + before)


@inline
def step_aside(
    crowd: RoutingColumns, mesh: NavMesh, row: int, mouth: int, length: float, onward: float
) -> bool:
    """Leave a lane before an entrance to those who come out. Returns whether one was in it.

    `onward` is how much one goes on toward the entrance meanwhile; close by, one backs away.
    """
    x, y = np.float64(crowd.walkers.x[row]), np.float64(crowd.walkers.y[row])
    before, leftward, left_x, left_y = _before_edge(mesh, i64(mouth), x, y)
    half = 0.5 * mesh.width[mouth] + crowd.walkers.radius[row] + LANE_MARGIN + LANE_FLARE * before
    if not (-0.1 < before < length and abs(leftward) < half):
        return False
    left_open, right_open = mesh.juts[after(i64(mouth))], mesh.juts[mouth]
    hand = 1.0 if (leftward > 0 if left_open == right_open else left_open) else -1.0
    hand *= min(max(before, 0.0) / 0.4, 1.0)  # between the jambs there is only the way back
    onward = -0.6 if before < NEAREST_WAIT else onward
    way_x, way_y = hand * left_x + onward * left_y, hand * left_y - onward * left_x
    _walk(crowd, row, way_x, way_y, SIDLING, YIELDING - before)
    return True


@inline
def wait_outside(
    crowd: RoutingColumns, mesh: NavMesh, row: int, mouth: int, away: float, speed: float, people: int
) -> None:
    """Walk up to the entrance, or to the others who wait for it, and stand clear of it."""
    joined = speed < SLOWED * crowd.desired.speed[row] and away < NEAREST_WAIT + FILE_SPACING * people
    stands = joined or away < NEAREST_WAIT + WAITING_ROOM * math.sqrt(people)
    x, y = np.float64(crowd.walkers.x[row]), np.float64(crowd.walkers.y[row])
    length = np.inf if away < distance_to_edge(mesh, mouth, x, y) + 0.1 else 0.0  # or a wall is between
    if not step_aside(crowd, mesh, row, mouth, length, 0.0 if stands else 1.5) and stands:
        crowd.desired.speed[row] = 0
