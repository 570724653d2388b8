"""The constrained Delaunay triangulation of a floor, with an edge across each of its narrows.

Every vertex lies on a wall, so every other edge is a cross-section of the floor. Once each corner is
also joined to the foot of its perpendicular on the walls that face it, a body fits along a chain of
triangles just when it fits through each of their edges. One mesh then serves every size of body.
"""

import math

import numpy as np

from ...core.intrinsics import scratch
from ...core.kernels import i32, inline, kernel
from ...core.people import Array
from .halfedges import Draft, after, before, flip, i64, insert, settle, side, walk

FRAME = 4  # vertices of the frame round everything; they come first
WIDEST_NARROWS = 50.0  # m; wider places get no edge of their own
SEARCH = 64  # edges looked across for the walls that face one corner
PASSES = 8


def triangulate(points: Array, walls: Array) -> Draft:
    """`points` are distinct, snapped and in `insertion_order`. `walls` pair them, floor on the left."""
    (left, bottom), (right, top) = np.floor(points.min(axis=0)) - 8, np.ceil(points.max(axis=0)) + 8
    framed = np.vstack([[[left, bottom], [right, bottom], [right, top], [left, top]], points])
    draft = _framed_draft(framed, room=5 * len(framed))
    _build(draft, walls + FRAME)
    return draft


def insertion_order(points: Array) -> Array:
    """Random rounds that double in size, each swept to and fro: few flips, and short walks between."""
    lots = (np.arange(len(points), dtype=np.uint64) * np.uint64(2654435761)) % np.uint64(2**32)
    rounds = np.frexp(lots * (len(points) / 2**32) + 1)[1]
    height = (points[:, 1] - points[:, 1].min()) / np.ptp(points, axis=0).max()
    strips = (height * (1 << rounds // 2)).astype(np.int64)
    return np.lexsort((np.where(strips % 2, -points[:, 0], points[:, 0]), strips, rounds))


def _framed_draft(points: Array, room: int) -> Draft:
    x, y = np.zeros((2, room))
    x[: len(points)], y[: len(points)] = points.T
    origin, twin, stack = np.zeros((3, 6 * room), np.int32)
    origin[:6], twin[:6] = (0, 1, 2, 2, 3, 0), (-1, -1, 5, -1, -1, 2)
    wall, floor = np.zeros(6 * room, np.int8), np.zeros(2 * room, np.bool_)
    return Draft(x, y, np.zeros(room, np.int32), origin, twin, wall, floor, stack, np.array([len(points), 2]))


@kernel
def _build(draft: Draft, walls: Array) -> None:
    corners = draft.used[0]
    for vertex in range(FRAME, corners):
        _add_corner(draft, vertex)
    for wall in range(len(walls)):
        start = walls[wall, 0]
        while start != walls[wall, 1]:
            start = _add_wall(draft, start, walls[wall, 1])
    for edge in range(3 * draft.used[1]):
        settle(draft, edge)
    _flood_floor(draft)
    for _ in range(PASSES):
        known = draft.used[0]
        for edge in range(3 * draft.used[1]):
            if draft.floor[edge // 3] and draft.origin[edge] < corners and draft.used[0] < len(draft.x):
                _drop_perpendicular(draft, edge)
        if draft.used[0] == known:
            break


@inline
def _add_corner(draft: Draft, vertex: int) -> None:
    x, y, origin = draft.x, draft.y, draft.origin
    triangle = walk(x, y, origin, draft.twin, draft.used[1] - 1, x[vertex], y[vertex])
    edge, on_edge = 3 * triangle, i64(0)
    for other in range(3 * triangle, 3 * triangle + 3):
        if side(x, y, origin[other], origin[after(other)], x[vertex], y[vertex]) == 0:
            edge, on_edge = other, i64(1)
    insert(draft, edge, vertex, on_edge)


@inline
def _edge_between(draft: Draft, a: int, b: int) -> int:
    """Turns about the later vertex, which is never one of the frame's."""
    edge = i64(draft.leaving[max(a, b)])
    while draft.origin[after(edge)] != min(a, b):
        edge = draft.twin[before(edge)]
    return edge if a > b else draft.twin[edge]


@inline
def _add_wall(draft: Draft, a: int, b: int) -> int:
    """Force in the wall from a towards b, as far as the first vertex on it, which is returned."""
    b, crossed = _list_crossed(draft, a, b)
    _flip_away(draft, a, b, crossed)
    edge = _edge_between(draft, a, b)
    draft.wall[edge], draft.wall[draft.twin[edge]] = 1, -1
    return b


@inline
def _list_crossed(draft: Draft, a: int, b: int) -> tuple[int, int]:
    """Stack the two ends of each edge that the line crosses before it meets a vertex."""
    x, y, origin = draft.x, draft.y, draft.origin
    edge = i64(draft.leaving[a])
    while True:
        right, left = origin[after(edge)], origin[before(edge)]
        turn = side(x, y, a, b, x[right], y[right])
        if turn == 0 and (x[right] - x[a]) * (x[b] - x[a]) + (y[right] - y[a]) * (y[b] - y[a]) > 0:
            return i64(right), 0
        if turn < 0 and side(x, y, a, b, x[left], y[left]) > 0:
            break
        edge = draft.twin[before(edge)]
    edge, crossed = after(edge), 0
    while True:
        draft.stack[2 * crossed], draft.stack[2 * crossed + 1] = origin[edge], origin[after(edge)]
        crossed += 1
        edge = draft.twin[edge]
        apex = origin[before(edge)]
        turn = side(x, y, a, b, x[apex], y[apex])
        if turn == 0:
            return i64(apex), crossed
        edge = after(edge) if turn > 0 else before(edge)


@inline
def _flip_away(draft: Draft, a: int, b: int, crossed: int) -> None:
    """Sloan's method: go through the crossing edges again and again, flipping those that can be."""
    x, y, ends = draft.x, draft.y, draft.stack
    while crossed:
        left = 0
        for index in range(crossed):
            u, v = ends[2 * index], ends[2 * index + 1]
            edge = _edge_between(draft, i64(u), i64(v))
            c, d = draft.origin[before(edge)], draft.origin[before(draft.twin[edge])]
            if side(x, y, c, d, x[u], y[u]) * side(x, y, c, d, x[v], y[v]) < 0:
                flip(draft, edge)
                u, v = c, d
            if side(x, y, a, b, x[u], y[u]) * side(x, y, a, b, x[v], y[v]) < 0:
                ends[2 * left], ends[2 * left + 1] = u, v
                left += 1
        crossed = left


@inline
def _flood_floor(draft: Draft) -> None:
    waiting = 0
    for edge in range(3 * draft.used[1]):
        if draft.wall[edge] > 0 and not draft.floor[edge // 3]:
            draft.floor[edge // 3] = True
            draft.stack[waiting] = edge // 3
            waiting += 1
    while waiting:
        waiting -= 1
        first = 3 * draft.stack[waiting]
        for edge in range(first, first + 3):
            beyond = draft.twin[edge] // 3
            if draft.wall[edge] == 0 and not draft.floor[beyond]:
                draft.floor[beyond] = True
                draft.stack[waiting] = beyond
                waiting += 1


@inline
def _drop_perpendicular(draft: Draft, corner_edge: int) -> None:
    """Split a wall that faces this corner of a triangle, if nothing stands in the circle between them."""
    x, y, origin = draft.x, draft.y, draft.origin
    vx, vy = x[origin[corner_edge]], y[origin[corner_edge]]
    seen = scratch(SEARCH, i32)
    seen[0] = after(corner_edge)
    count, index = i64(1), 0
    while index < count:
        edge = i64(seen[index])
        index += 1
        a, b = origin[edge], origin[after(edge)]
        ex, ey = x[b] - x[a], y[b] - y[a]
        length = math.sqrt(ex * ex + ey * ey)
        along = ((vx - x[a]) * ex + (vy - y[a]) * ey) / length
        if not (0.002 < along < length - 0.002 and 0 < side(x, y, a, b, vx, vy) < WIDEST_NARROWS * length):
            continue
        fx, fy = x[a] + ex * along / length, y[a] + ey * along / length
        if draft.wall[edge] == 0:
            if count + 2 <= SEARCH:
                seen[count], seen[count + 1] = after(draft.twin[edge]), before(draft.twin[edge])
                count += 2
        elif _circle_is_empty(draft, seen, count, vx, vy, fx, fy):
            vertex = draft.used[0]
            draft.used[0] += 1
            x[vertex], y[vertex] = fx, fy
            insert(draft, edge, vertex, i64(1))
            return


@inline
def _circle_is_empty(
    draft: Draft, seen: Array, count: int, vx: float, vy: float, fx: float, fy: float
) -> bool:
    for index in range(count):
        for vertex in (draft.origin[seen[index]], draft.origin[after(seen[index])]):
            px, py = draft.x[vertex], draft.y[vertex]
            if (vx - px) * (fx - px) + (vy - py) * (fy - py) < -1e-6:
                return False
    return True
