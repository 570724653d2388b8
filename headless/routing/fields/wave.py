"""The working state of a field that is being spread, and how a window joins it."""

from typing import NamedTuple

from ...core.kernels import inline, subroutine
from ...core.people import Array
from ..navmesh.halfedges import after, i64
from ..navmesh.mesh import NavMesh
from .windows import (
    Window,
    cost_through,
    direct_cost,
    is_side,
    nearest_point,
    norm,
    ray,
    rounding,
    surcharge_here,
)

TOUCH = 1e-6  # m
DOUBT = 0.004  # m by which a window must lose to be dropped, since costs are not quite exact
WIDEST_GATE = 8.0  # m
NARROW_GATE = 1.5  # m
NEAR_MISS = 1.5  # m
GATE_SPACING = 3.0  # m; a throat this soon before one as narrow has no queue of its own
MADE, WAITING, KEPT, COPIED = range(4)
OUTSIDE, RIM, INSIDE = range(3)


class Region(NamedTuple):
    """Where a wave spreads. Round that lies a rim, whose windows are known already."""

    triangles: Array
    part: Array  # by triangle: OUTSIDE, RIM or INSIDE


class Wave(NamedTuple):
    windows: Array  # the last is a spare, for a window that is being made
    keys: Array  # a binary heap of the windows that wait, by their least cost
    heap: Array
    kept: Array  # the windows that were spread, in that order
    latest: Array  # by half-edge: the last window made on it
    earlier: Array  # by window: the one made before it on its edge
    original: Array  # by window: the one of the base that it is a copy of, or -1
    counts: Array  # MADE, WAITING, KEPT, and how many of those kept are COPIED
    best: Array  # by half-edge: the least cost so far at its origin, from within its triangle
    best_window: Array  # the one that gave it
    turned: Array  # by half-edge and end: the least cost at which a way has bent there
    tolls: Array  # by half-edge: m added for leaving by it
    passable: Array  # by half-edge
    seen: Array  # by triangle: the last source that came upon it
    stack: Array
    region: Region


@inline
def clip(low: float, high: float, at_start: float, at_end: float) -> tuple[float, float]:
    """The part of [low, high] where a linear function on [0, 1] is not negative."""
    if at_start < 0 and at_end < 0:
        return 1.0, 0.0
    if at_start < 0:
        return max(low, at_start / (at_start - at_end)), high
    if at_end < 0:
        return low, min(high, at_start / (at_start - at_end))
    return low, high


@inline
def excess(mesh: NavMesh, wave: Wave, window: Window) -> float:
    """By how much going by an end of its edge is shorter everywhere on a window. It may be negative."""
    a, b = mesh.origin[window.edge], mesh.origin[after(window.edge)]
    by_a = wave.best[window.edge] + window.weight * norm(window.qx - mesh.x[a], window.qy - mesh.y[a])
    by_b = wave.best[after(window.edge)] + window.weight * norm(window.px - mesh.x[b], window.py - mesh.y[b])
    at_p, at_q = direct_cost(window, window.px, window.py), direct_cost(window, window.qx, window.qy)
    return max(at_q - by_a, at_p - by_b)


@inline
def is_second_best(mesh: NavMesh, window: Window, longer: float) -> bool:
    """Whether it is worth keeping for a gate that no shortest way takes, since people in a queue may."""
    return longer < NEAR_MISS and mesh.throat[window.edge] and mesh.width[window.edge] < NARROW_GATE


@inline
def open_window(mesh: NavMesh, wave: Wave, parent: int, far: int, low: float, high: float, bend: int) -> None:
    """Look on through part of a far edge, from the parent's root or from the vertex `bend`."""
    if wave.passable[far] and (high - low) * mesh.width[far] > 0.1 * TOUCH:
        _make_window(mesh, wave, parent, i64(mesh.twin[far]), low, high, bend)


@subroutine
def _make_window(
    mesh: NavMesh, wave: Wave, parent: int, edge: int, low: float, high: float, bend: int
) -> None:
    index = wave.counts[MADE]
    wave.windows[index] = wave.windows[parent]
    window = wave.windows[index]
    a, b = mesh.origin[edge], mesh.origin[after(edge)]
    ex, ey = mesh.x[b] - mesh.x[a], mesh.y[b] - mesh.y[a]
    window.px, window.py = mesh.x[a] + low * ex, mesh.y[a] + low * ey
    window.qx, window.qy = mesh.x[b] - (1 - high) * ex, mesh.y[b] - (1 - high) * ey
    window.edge, window.parent, wave.original[index] = edge, parent, -1
    if bend >= 0:
        _take_root(window, wave.windows[parent], mesh.x[bend], mesh.y[bend])
    if window.weight != mesh.weight[edge // 3]:
        _reweigh(mesh, window)
    window.cost += wave.tolls[edge]
    window.tolls += wave.tolls[edge]
    longer = excess(mesh, wave, window)
    is_wanted = longer <= DOUBT or (wave.latest[edge] < 0 and is_second_best(mesh, window, longer))
    if index == len(wave.windows) - 1 or not is_wanted:
        return
    wave.counts[MADE] += 1
    wave.earlier[index], wave.latest[edge] = wave.latest[edge], index
    x, y = nearest_point(window, window.x, window.y)
    least = direct_cost(window, x, y)
    window.rest = least - window.tolls - surcharge_here(window, least) + rounding(window, x, y)
    if mesh.throat[edge] and mesh.width[edge] < WIDEST_GATE:
        gate = wave.windows[window.gate if window.gate >= 0 else index]
        narrower = mesh.useful_width[edge] < 0.95 * mesh.useful_width[gate.edge]
        if window.gate < 0 or narrower or window.rest - gate.rest > GATE_SPACING:
            window.gate = index
    push(wave, index, least)


@inline
def _take_root(window: Window, parent: Window, x: float, y: float) -> None:
    dx, dy = ray(parent, x, y)
    away = norm(dx, dy)
    if away > 1e-9:
        window.ox, window.oy, window.rounding = -dx / away, -dy / away, rounding(parent, x, y)
    window.x, window.y, window.nx, window.ny, window.cost = x, y, 0.0, 0.0, cost_through(parent, x, y)
    window.tolls += surcharge_here(parent, window.cost)
    window.surcharge += surcharge_here(parent, window.cost)


@inline
def _reweigh(mesh: NavMesh, window: Window) -> None:
    """Into another zone a way runs straight on. Its cost is kept where that is dearest along the window."""
    weight, before = mesh.weight[window.edge // 3], window.weight
    x, y = nearest_point(window, window.x, window.y)
    near_x, near_y = ray(window, x, y)
    p_x, p_y = ray(window, window.px, window.py)
    q_x, q_y = ray(window, window.qx, window.qy)
    nearest = min(norm(near_x, near_y), norm(p_x, p_y), norm(q_x, q_y))
    away = nearest if weight > before else max(norm(p_x, p_y), norm(q_x, q_y))
    for end in (mesh.origin[window.edge], mesh.origin[after(window.edge)]):
        if not is_side(window) and abs(window.x - mesh.x[end]) + abs(window.y - mesh.y[end]) < TOUCH:
            away = 0.0  # the root is a corner of this triangle too
    change = (before - weight) * away
    window.weight = weight
    window.cost, window.tolls, window.surcharge = (
        window.cost + change,
        window.tolls + change,
        window.surcharge + change,
    )


@inline
def push(wave: Wave, index: int, key: float) -> None:
    place = wave.counts[WAITING]
    wave.counts[WAITING] += 1
    while place and wave.keys[(place - 1) >> 1] > key:
        above = (place - 1) >> 1
        wave.keys[place], wave.heap[place] = wave.keys[above], wave.heap[above]
        place = above
    wave.keys[place], wave.heap[place] = key, index


@inline
def pop(wave: Wave) -> int:
    first = wave.heap[0]
    wave.counts[WAITING] -= 1
    last, place = wave.counts[WAITING], 0
    while 2 * place + 1 < last:
        below = 2 * place + 1
        below += wave.keys[below + 1] < wave.keys[below]
        if wave.keys[below] >= wave.keys[last]:
            break
        wave.keys[place], wave.heap[place] = wave.keys[below], wave.heap[below]
        place = below
    wave.keys[place], wave.heap[place] = wave.keys[last], wave.heap[last]
    return i64(first)
