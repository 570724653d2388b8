"""Exact shortest ways to a goal from everywhere, by spreading windows over the mesh.

This is the continuous form of Dijkstra's algorithm. A window lights part of the two far edges of its
triangle, and a corner at its end becomes the root for what lies in its shadow. A window dies once
going by an end of its edge is shorter everywhere on it, which keeps their number near that of the edges.
"""

import numpy as np

from ...core.kernels import inline, kernel
from ...core.people import Array
from ..navmesh.halfedges import after, before, i64
from ..navmesh.mesh import NavMesh
from .field import Field, no_ways
from .packing import pack
from .seeds import seed_field
from .wave import (
    COPIED,
    DOUBT,
    INSIDE,
    KEPT,
    MADE,
    RIM,
    TOUCH,
    WAITING,
    Region,
    Wave,
    clip,
    excess,
    is_second_best,
    open_window,
    pop,
    push,
)
from .windows import (
    STORED_WINDOW,
    WINDOW,
    Window,
    copy_window,
    cost_through,
    direct_cost,
    is_side,
    nearest_point,
    triangle_of,
)

SLIGHT_BEND = 0.03  # rad; a smaller bend gets no root of its own, or a curve would cost its points squared
MISMATCH = 0.05  # m
RIVALS = 24  # windows on the same edge that each is compared with


def spread_field(
    mesh: NavMesh,
    sources: Array,
    least_width: float,
    tolls: Array,
    base: Field | None = None,
    region: Region | None = None,
) -> Field:
    """`sources` has a row (p, q, direction before, direction after) for each side or corner of the goal.

    With a `base`, that serves outside the `region`.
    """
    edges, triangles = len(mesh.origin), len(mesh.floor)
    region = region or Region(np.arange(triangles, dtype=np.int32), np.full(triangles, INSIDE, np.int8))
    known, room = base or no_ways(0), 8 * len(region.triangles) + 16 * len(sources) + 2
    while True:
        heap, kept, earlier, original = np.empty((4, room), np.int32)
        latest, best_window = np.empty((2, edges), np.int32)
        wave = Wave(
            np.empty(room, WINDOW),
            np.empty(room),
            heap,
            kept,
            latest,
            earlier,
            original,
            np.zeros(4, np.int64),
            np.empty(edges),
            best_window,
            np.empty((edges, 2)),
            tolls,
            np.empty(edges, np.bool_),
            np.full(triangles, -1, np.int32),
            np.empty(triangles, np.int32),
            region,
        )
        _spread(mesh, wave, sources, least_width, known.windows, known.first)
        if wave.counts[MADE] < room - 1:
            break
        room *= 4
    windows, first = (
        np.empty(wave.counts[KEPT] - wave.counts[COPIED], STORED_WINDOW),
        np.empty(triangles, np.int32),
    )
    first[: len(known.first)], first[len(known.first) :] = known.first, -1
    pack(wave, len(known.windows), np.empty((3, wave.counts[MADE]), np.int32), windows, first)
    return Field(windows, first, sources, base)


@kernel
def _spread(
    mesh: NavMesh, wave: Wave, sources: Array, least_width: float, known: Array, first: Array
) -> None:
    for triangle in wave.region.triangles:
        for edge in range(3 * triangle, 3 * triangle + 3):
            across = mesh.twin[edge]
            wave.latest[edge], wave.best[edge] = -1, np.inf
            wave.turned[edge, 0] = wave.turned[edge, 1] = np.inf
            fits = mesh.width[edge] >= least_width and not mesh.barred[across]
            wave.passable[edge] = fits and wave.region.part[across // 3] == INSIDE
    for source in range(len(sources)):
        seed_field(mesh, wave, sources[source], source)
    for triangle in wave.region.triangles:
        index = first[triangle] if wave.region.part[triangle] == RIM else -1
        while index >= 0:
            if known[index].edge >= 0:  # pieces of the goal have been seeded anew
                _start_from(mesh, wave, known, i64(index))
            index = known[index].sibling
    while wave.counts[WAITING] and wave.counts[MADE] < len(wave.windows) - 1:
        _advance(mesh, wave, pop(wave))
        if not wave.counts[WAITING]:
            _restart(mesh, wave)


@inline
def _copy(wave: Wave, known: Array, original: int) -> int:
    index = wave.counts[MADE]
    copy_window(wave.windows[index], known[original])
    wave.original[index], wave.earlier[index] = original, -1
    wave.counts[MADE] = min(index + 1, len(wave.windows) - 1)
    return index


@inline
def _unrounded(x: float, y: float, corner_x: float, corner_y: float) -> tuple[float, float]:
    """The corner, if the point is what storing has made of it."""
    is_corner = abs(x - corner_x) + abs(y - corner_y) <= TOUCH + 2.0**-23 * (abs(x) + abs(y))
    return (corner_x, corner_y) if is_corner else (x, y)


@inline
def _start_from(mesh: NavMesh, wave: Wave, known: Array, original: int) -> None:
    """Let the wave go on from a window of the base. Those that it makes will ask about its gate."""
    gate = i64(known[original].gate)
    gate = _copy(wave, known, gate) if gate >= 0 else gate
    index = _copy(wave, known, original)
    window = wave.windows[index]
    window.gate = gate
    for corner in (mesh.origin[window.edge], mesh.origin[after(window.edge)]):
        window.px, window.py = _unrounded(window.px, window.py, mesh.x[corner], mesh.y[corner])
        window.qx, window.qy = _unrounded(window.qx, window.qy, mesh.x[corner], mesh.y[corner])
        window.x, window.y = _unrounded(window.x, window.y, mesh.x[corner], mesh.y[corner])
    x, y = nearest_point(window, window.x, window.y)
    if index < len(wave.windows) - 1:
        push(wave, index, direct_cost(window, x, y))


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
    wave.counts[COPIED] += wave.original[index] >= 0
    if longer > DOUBT:
        return
    for edge in range(3 * triangle_of(window), 3 * triangle_of(window) + 3):
        cost = cost_through(window, mesh.x[mesh.origin[edge]], mesh.y[mesh.origin[edge]])
        if cost < wave.best[edge]:
            wave.best[edge], wave.best_window[edge] = cost, index
    if window.edge >= 0:
        _pass_on(mesh, wave, index)


@inline
def _restart(mesh: NavMesh, wave: Wave) -> None:
    """Start the wave again at any edge whose nearer end is much nearer from one side than from the other.

    Ignoring slight bends can make two windows each look better than the other, and so lose both.
    """
    for place in range(3 * len(wave.region.triangles)):
        edge = 3 * i64(wave.region.triangles[place // 3]) + place % 3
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
