"""Exact shortest ways to a goal from everywhere, by spreading windows over the mesh.

This is the continuous form of Dijkstra's algorithm. A window lights part of the two far edges of its
triangle, and a corner at its end becomes the root for what lies in its shadow. A window dies once
going by an end of its edge is shorter everywhere on it, which keeps their number near that of the edges.
"""

from typing import NamedTuple

import numpy as np

from ...core.kernels import inline, kernel
from ...core.people import Array
from ..navmesh.halfedges import after, before, i64
from ..navmesh.mesh import NavMesh
from .seeds import seed_field
from .wave import DOUBT, KEPT, MADE, TOUCH, WAITING, Wave, clip, excess, is_second_best, open_window, pop
from .windows import WINDOW, Window, cost_through, direct_cost, is_side

SLIGHT_BEND = 0.03  # rad; a smaller bend gets no root of its own, or a curve would cost its points squared
MISMATCH = 0.05  # m
RIVALS = 24  # windows on the same edge that each is compared with


class Field(NamedTuple):
    windows: Array  # in order of triangle
    starts: Array  # where each triangle's windows begin, and where the last one's end


def spread_field(mesh: NavMesh, sources: Array, least_width: float, tolls: Array | None = None) -> Field:
    """`sources` has a row (p, q, direction before, direction after) for each side or corner of the goal."""
    edges, room = len(mesh.origin), 8 * len(mesh.floor) + 16 * len(sources)
    while True:
        wave = Wave(
            np.empty(room, WINDOW),
            np.empty(room),
            np.empty(room, np.int32),
            np.empty(room, np.int32),
            np.full(edges, -1, np.int32),
            np.empty(room, np.int32),
            np.zeros(3, np.int64),
            np.full(edges, np.inf),
            np.empty(edges, np.int32),
            np.full((edges, 2), np.inf),
            np.zeros(edges) if tolls is None else tolls,
            (mesh.width >= least_width) & ~mesh.barred[mesh.twin],
            np.full(len(mesh.floor), -1, np.int32),
            np.empty(len(mesh.floor), np.int32),
        )
        _spread(mesh, wave, sources)
        if wave.counts[MADE] < room - 1:
            break
        room *= 4
    field = Field(np.empty(wave.counts[KEPT], WINDOW), np.zeros(len(mesh.floor) + 1, np.int32))
    _pack(wave, field)
    return field


@kernel
def _spread(mesh: NavMesh, wave: Wave, sources: Array) -> None:
    for source in range(len(sources)):
        seed_field(mesh, wave, sources[source], source)
    while wave.counts[WAITING] and wave.counts[MADE] < len(wave.windows) - 1:
        _advance(mesh, wave, pop(wave))
        if not wave.counts[WAITING]:
            _mend(mesh, wave)


@kernel
def _pack(wave: Wave, field: Field) -> None:
    """A counting sort by triangle. Parents come before their children in `kept`."""
    starts, place = field.starts, wave.heap
    for order in range(len(field.windows)):
        starts[wave.windows[wave.kept[order]].triangle] += 1
    for triangle in range(1, len(starts)):
        starts[triangle] += starts[triangle - 1]
    for order in range(len(field.windows)):
        index = wave.kept[order]
        window = wave.windows[index]
        starts[window.triangle] -= 1
        place[index] = starts[window.triangle]
        window.parent = place[window.parent] if window.parent >= 0 else -1
        window.gate = place[window.gate] if window.gate >= 0 else -1
        field.windows[place[index]] = window


@inline
def _advance(mesh: NavMesh, wave: Wave, index: int) -> None:
    window = wave.windows[index]
    longer = excess(mesh, wave, window) if window.edge >= 0 else 0.0
    if longer > DOUBT and not (wave.earlier[index] < 0 and is_second_best(mesh, window, longer)):
        return
    if window.edge >= 0 and not _survives_rivals(wave, window):
        return
    wave.kept[wave.counts[KEPT]] = index
    wave.counts[KEPT] += 1
    if longer > DOUBT:
        return
    for edge in range(3 * window.triangle, 3 * window.triangle + 3):
        cost = cost_through(window, mesh.x[mesh.origin[edge]], mesh.y[mesh.origin[edge]])
        if cost < wave.best[edge]:
            wave.best[edge], wave.best_window[edge] = cost, index
    if window.edge >= 0:
        _pass_on(mesh, wave, index)


@inline
def _mend(mesh: NavMesh, wave: Wave) -> None:
    """Start the wave again at any edge whose nearer end is much nearer from one side than from the other.

    Ignoring slight bends can make two windows each look better than the other, and so lose both.
    """
    for edge in range(len(mesh.origin)):
        if wave.passable[edge]:
            across = mesh.twin[edge]
            near, far = (
                (edge, after(across)) if wave.best[edge] < wave.best[after(edge)] else (after(edge), across)
            )
            if wave.best[near] + wave.tolls[across] + MISMATCH < wave.best[far]:
                wave.latest[across] = -1
                open_window(mesh, wave, i64(wave.best_window[near]), edge, 0.0, 1.0, i64(mesh.origin[near]))


@inline
def _survives_rivals(wave: Wave, window: Window) -> bool:
    """Cut from the window's ends what other windows on its edge serve better."""
    ex, ey = window.qx - window.px, window.qy - window.py
    other, tried = wave.latest[window.edge], 0
    while other >= 0 and tried < RIVALS:
        rival = wave.windows[other]
        other, tried = wave.earlier[other], tried + 1
        over_p = (rival.px - window.px) * ex + (rival.py - window.py) * ey <= 0
        over_q = (rival.qx - window.qx) * ex + (rival.qy - window.qy) * ey >= 0
        ax, ay = (window.px, window.py) if over_p else (rival.px, rival.py)
        bx, by = (window.qx, window.qy) if over_q else (rival.qx, rival.qy)
        if not (over_p or over_q) or (bx - ax) * ex + (by - ay) * ey <= 0:
            continue
        if _gain(window, rival, ax, ay) > DOUBT and _gain(window, rival, bx, by) > DOUBT:
            if over_p and over_q:
                return False
            if over_p:
                window.px, window.py = bx, by
            else:
                window.qx, window.qy = ax, ay
    return True


@inline
def _gain(window: Window, rival: Window, x: float, y: float) -> float:
    return direct_cost(window, x, y) - direct_cost(rival, x, y)


@inline
def _is_slight(mesh: NavMesh, corner: int, apex: int, ray_x: float, ray_y: float) -> bool:
    """Whether the triangle's apex lies only just in the shadow of a corner."""
    dx, dy = mesh.x[apex] - mesh.x[corner], mesh.y[apex] - mesh.y[corner]
    return corner >= 0 and abs(ray_x * dy - ray_y * dx) < SLIGHT_BEND * (ray_x * dx + ray_y * dy)


@inline
def _bends_at(mesh: NavMesh, wave: Wave, window: Window, end: int) -> int:
    """The vertex at an end of the window's edge, if no way round it is as short as this window's."""
    corner = after(window.edge) if end else i64(window.edge)
    vertex = i64(mesh.origin[corner])
    x, y = (window.qx, window.qy) if end else (window.px, window.py)
    if abs(x - mesh.x[vertex]) + abs(y - mesh.y[vertex]) > TOUCH:
        return -1
    cost = direct_cost(window, x, y)
    if cost > wave.best[corner] + 2 * DOUBT or cost > wave.turned[window.edge, end] - 1e-9:
        return -1
    wave.turned[window.edge, end] = cost
    return vertex


@inline
def _pass_on(mesh: NavMesh, wave: Wave, index: int) -> None:
    window = wave.windows[index]
    ux, uy, vx, vy = window.px - window.x, window.py - window.y, window.qx - window.x, window.qy - window.y
    if is_side(window):
        ux, uy, vx, vy = window.nx, window.ny, window.nx, window.ny
    elif abs(ux) + abs(uy) < 1e-8:  # the root is an end of the edge, and the triangle is all in its shadow
        ux, uy = vx, vy
    elif abs(vx) + abs(vy) < 1e-8:
        vx, vy = ux, uy
    round_p, round_q = _bends_at(mesh, wave, window, i64(0)), _bends_at(mesh, wave, window, i64(1))
    apex = i64(mesh.origin[before(window.edge)])
    slight_p, slight_q = _is_slight(mesh, round_p, apex, ux, uy), _is_slight(mesh, round_q, apex, vx, vy)
    for edge in (after(window.edge), before(window.edge)):
        a, b = mesh.origin[after(edge)], mesh.origin[edge]
        a_past_p = ux * (mesh.y[a] - window.py) - uy * (mesh.x[a] - window.px)
        b_past_p = ux * (mesh.y[b] - window.py) - uy * (mesh.x[b] - window.px)
        a_past_q = vy * (mesh.x[a] - window.qx) - vx * (mesh.y[a] - window.qy)
        b_past_q = vy * (mesh.x[b] - window.qx) - vx * (mesh.y[b] - window.qy)
        # The far edge that meets the corner faces away from the old root, and always needs the new one.
        if slight_p and a != round_p:
            a_past_p = b_past_p = 0.0
        if slight_q and b != round_q:
            a_past_q = b_past_q = 0.0
        low, high = clip(0.0, 1.0, -a_past_p, -b_past_p)
        low, high = clip(low, high, -a_past_q, -b_past_q)
        open_window(mesh, wave, index, edge, low, high, i64(-1))
        if round_p >= 0 and max(a_past_p, b_past_p) > 0:
            low, high = clip(0.0, 1.0, a_past_p, b_past_p)
            open_window(mesh, wave, index, edge, low, high, round_p)
        if round_q >= 0 and max(a_past_q, b_past_q) > 0:
            low, high = clip(0.0, 1.0, a_past_q, b_past_q)
            open_window(mesh, wave, index, edge, low, high, round_q)
