"""Whether a straight line stays on the floor, found by walking along it through the navmesh."""

import numpy as np

from ...core.kernels import inline, subroutine
from .halfedges import after, i64, side
from .mesh import NavMesh, locate

GRAZE = 0.9  # of a body's radius: how near a corner it may pass, so that one who touches a wall is clear


@inline
def in_clear_line(mesh: NavMesh, x: float, y: float, to_x: float, to_y: float, radius: float) -> bool:
    """Whether a body can walk straight between two points. With no radius: whether they see each other."""
    wide = np.float64
    return _is_clear(mesh, wide(x), wide(y), wide(to_x), wide(to_y), wide(radius))


@subroutine
def _is_clear(mesh: NavMesh, x: float, y: float, to_x: float, to_y: float, radius: float) -> bool:
    triangle = i64(locate(mesh, i64(-1), x, y))
    if triangle < 0 or not mesh.floor[triangle]:
        return False
    dx, dy = to_x - x, to_y - y
    square = dx * dx + dy * dy
    margin = GRAZE * GRAZE * radius * radius * square
    for _ in range(len(mesh.floor)):
        leaving = -1
        for edge in range(3 * triangle, 3 * triangle + 3):
            right, left = mesh.origin[edge], mesh.origin[after(edge)]
            corner_x, corner_y = mesh.x[right] - x, mesh.y[right] - y
            across = dx * corner_y - dy * corner_x
            if across * across < margin and 0 < dx * corner_x + dy * corner_y < square:
                return False
            if across <= 0 and dx * (mesh.y[left] - y) > dy * (mesh.x[left] - x):
                leaving = edge
        if (
            leaving < 0
            or side(mesh.x, mesh.y, mesh.origin[leaving], mesh.origin[after(leaving)], to_x, to_y) >= 0
        ):
            return True
        if mesh.width[leaving] <= 2 * radius or (radius > 0 and mesh.barred[leaving]):
            return False
        triangle = i64(mesh.twin[leaving]) // 3
    return False
