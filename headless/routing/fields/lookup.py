"""Reading a field at a point."""

import numpy as np

from ...core.kernels import inline, kernel
from ...core.people import Array
from ..navmesh.halfedges import i64
from ..navmesh.mesh import NavMesh, locate
from .field import first_window, windows_of
from .tables import Outlines, PackedFields
from .windows import cost_through, rounding_through, walk_for


@inline
def best_window(packed: PackedFields, field: int, triangle: int, x: float, y: float) -> tuple[int, float]:
    """The window to leave by, and the distance to go; or -1 and inf."""
    best, least = -1, np.inf
    windows, index = windows_of(packed, field), first_window(packed, field, triangle)
    while index >= 0:
        cost = cost_through(windows[index], x, y)
        if cost < least:
            best, least = index, cost
        index = i64(windows[index].sibling)
    if best >= 0:
        window = windows[best]
        least = walk_for(window, least) + rounding_through(window, x, y)
    return best, least


@inline
def in_goal(outlines: Outlines, goal: int, x: float, y: float) -> bool:
    bounds, sides = outlines.bounds, outlines.sides
    inside = False
    if bounds[goal, 0] <= x <= bounds[goal, 2] and bounds[goal, 1] <= y <= bounds[goal, 3]:
        for index in range(outlines.starts[goal], outlines.starts[goal + 1]):
            ax, ay, bx, by = sides[index, 0], sides[index, 1], sides[index, 2], sides[index, 3]
            if (ay > y) != (by > y) and x < ax + (y - ay) / (by - ay) * (bx - ax):
                inside = not inside
    return inside


@kernel
def measure(
    mesh: NavMesh, packed: PackedFields, outlines: Outlines, fields: Array, points: Array, out: Array
) -> None:
    """The distance to go from each point: inf with no way, and NaN off the floor."""
    for index in range(len(points)):
        x, y, field = points[index, 0], points[index, 1], fields[index]
        triangle = locate(mesh, i64(-1), x, y)
        if triangle < 0 or not mesh.floor[triangle]:
            out[index] = np.nan
        elif in_goal(outlines, packed.goal[field], x, y):
            out[index] = 0.0
        else:
            out[index] = best_window(packed, field, triangle, x, y)[1]
