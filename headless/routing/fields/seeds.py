"""The first windows of a field, at the sides and corners of its goal."""

from ...core.kernels import inline
from ...core.people import Array
from ..navmesh.halfedges import after, i64, side
from ..navmesh.mesh import NavMesh, locate
from .wave import MADE, OUTSIDE, TOUCH, Wave, clip, open_window, push
from .windows import is_side, norm


@inline
def seed_field(mesh: NavMesh, wave: Wave, source: Array, number: int) -> None:
    """Flood the triangles that one side or corner of the goal touches, and start its wave in each."""
    px, py, qx, qy = source[0], source[1], source[2], source[3]
    first = locate(mesh, i64(-1), px, py)
    wave.stack[0] = first
    waiting = int(first >= 0)
    wave.seen[first] = number
    while waiting:
        waiting -= 1
        triangle = i64(wave.stack[waiting])
        low, high = 0.0, 1.0
        for edge in range(3 * triangle, 3 * triangle + 3):
            a, b = mesh.origin[edge], mesh.origin[after(edge)]
            slack = 1e-9 * norm(mesh.x[b] - mesh.x[a], mesh.y[b] - mesh.y[a])
            at_p, at_q = side(mesh.x, mesh.y, a, b, px, py), side(mesh.x, mesh.y, a, b, qx, qy)
            low, high = clip(low, high, at_p + slack, at_q + slack)
        if low > high:
            continue
        for edge in range(3 * triangle, 3 * triangle + 3):
            beyond = mesh.twin[edge] // 3
            if beyond >= 0 and wave.seen[beyond] != number:
                wave.seen[beyond] = number
                wave.stack[waiting] = beyond
                waiting += 1
        if mesh.floor[triangle] and wave.region.part[triangle] != OUTSIDE:
            _start_wave(mesh, wave, source, triangle, low, high)


@inline
def _start_wave(mesh: NavMesh, wave: Wave, source: Array, triangle: int, low: float, high: float) -> None:
    """A side lights the strip in front of it, and a corner the wedge between two such strips."""
    index = wave.counts[MADE]
    if index >= len(wave.windows) - 1:
        return
    wave.counts[MADE] += 1
    piece = wave.windows[index]
    ex, ey = source[2] - source[0], source[3] - source[1]
    piece.px, piece.py = source[0] + low * ex, source[1] + low * ey
    piece.qx, piece.qy = source[0] + high * ex, source[1] + high * ey
    piece.x, piece.y, piece.cost, piece.tolls, piece.rest = piece.px, piece.py, 0.0, 0.0, 0.0
    piece.surcharge, piece.weight = 0.0, mesh.weight[triangle]
    piece.ox, piece.oy, piece.rounding = 0.0, 0.0, 0.0
    piece.nx, piece.ny = (source[5], -source[4]) if ex != 0 or ey != 0 else (0.0, 0.0)
    piece.edge, piece.parent, piece.gate, wave.original[index] = ~triangle, -1, -1, -1
    push(wave, index, -1.0)
    for edge in range(3 * triangle, 3 * triangle + 3):
        a, b = mesh.origin[after(edge)], mesh.origin[edge]
        ax, ay, bx, by = (
            mesh.x[a] - piece.px,
            mesh.y[a] - piece.py,
            mesh.x[b] - piece.px,
            mesh.y[b] - piece.py,
        )
        beyond = (piece.qx - piece.px) * source[6] + (piece.qy - piece.py) * source[7]
        low, high = clip(0.0, 1.0, ax * source[4] + ay * source[5], bx * source[4] + by * source[5])
        at_a, at_b = ax * source[6] + ay * source[7], bx * source[6] + by * source[7]
        low, high = clip(low, high, beyond - at_a, beyond - at_b)
        if not is_side(piece) or (bx - ax) * piece.ny - (by - ay) * piece.nx > 0:
            low, high = clip(
                low, high, ax * piece.nx + ay * piece.ny + TOUCH, bx * piece.nx + by * piece.ny + TOUCH
            )
            open_window(mesh, wave, index, edge, low, high, i64(-1))
