"""Making straight for a gate in sight, which is not the one that the field would lead through."""

import numpy as np

from ...core.kernels import inline, subroutine
from ...core.people import Array
from ..navmesh.halfedges import after, i64, side
from ..navmesh.mesh import NavMesh
from .field import Windows, first_window, windows_of
from .tables import PackedFields
from .windows import cost_through, first_bend, rounding_through, walk_for

MOST_CROSSINGS = 4096  # edges on one line of sight
JAMB = 0.02  # of a gate's width, at each end, that is not aimed at


@inline
def _is_before(mesh: NavMesh, edge: int, x: float, y: float) -> bool:
    return side(mesh.x, mesh.y, mesh.origin[edge], mesh.origin[after(edge)], x, y) > 0


@inline
def window_at_gate(
    mesh: NavMesh, packed: PackedFields, field: int, gate: int, x: float, y: float
) -> tuple[int, float]:
    """As `best_window`, for a way that begins with a straight line to a gate's half-edge.

    From within the gate it is a later window of that way, since the field itself may lead back out.
    """
    best, least = -1, np.inf
    windows = windows_of(packed, field)
    index = first_window(packed, field, gate // 3)
    while index >= 0:
        cost = cost_through(windows[index], x, y) if windows[index].edge == gate else np.inf
        if cost < least:
            best, least = index, cost
        index = i64(windows[index].sibling)
    while best >= 0 and not _is_before(mesh, i64(windows[best].edge), x, y):
        within = windows[best].gate >= 0 and windows[best].gate != best
        best = windows[best].parent if within else -1
        least = cost_through(windows[best], x, y) if within else np.inf
    if best >= 0:
        least = walk_for(windows[best], least) + rounding_through(windows[best], x, y)
    return best, least


@subroutine
def line_of_sight(
    mesh: NavMesh, windows: Windows, index: int, triangle: int, body: tuple[float, float, float], edges: Array
) -> int:
    """How many edges lie between a body (x, y, radius) and a window, or -1 if it cannot walk straight there.

    `edges` gets as many of them as it has room for.
    """
    x, y, radius = body
    gate = i64(windows[index].edge)
    a, b = mesh.origin[gate], mesh.origin[after(gate)]
    ax, ay, ex, ey = mesh.x[a] - x, mesh.y[a] - y, mesh.x[b] - mesh.x[a], mesh.y[b] - mesh.y[a]
    bx, by = first_bend(windows[index], x, y)
    share = (ax * (by - y) - ay * (bx - x)) / max((bx - x) * ey - (by - y) * ex, 1e-12)
    share = min(max(share, JAMB), 1 - JAMB)
    dx, dy = ax + share * ex, ay + share * ey
    for count in range(MOST_CROSSINGS if triangle >= 0 else 0):
        leaving = -1
        for edge in range(3 * triangle, 3 * triangle + 3):
            right, left = mesh.origin[edge], mesh.origin[after(edge)]
            if dx * (mesh.y[right] - y) <= dy * (mesh.x[right] - x):
                leaving = edge if dx * (mesh.y[left] - y) > dy * (mesh.x[left] - x) else leaving
        if leaving == gate:
            return count
        if leaving < 0 or mesh.width[leaving] < 2 * radius or mesh.barred[leaving]:
            break
        if count < len(edges):
            edges[count] = leaving
        triangle = i64(mesh.twin[leaving]) // 3
    return -1
