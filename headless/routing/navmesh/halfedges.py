"""A triangulation as half-edges, and the local edits that keep it Delaunay.

Triangle t owns the half-edges 3t, 3t + 1 and 3t + 2, which run anticlockwise.
"""

from typing import Any, NamedTuple

import numpy as np

from ...core.kernels import inline, subroutine
from ...core.people import Array

# Indices are widened before they are passed on: Numba compiles a function anew for each mix of types.
i64: Any = np.int64

NEXT = np.array([1, 1, -2])  # `after` for whole arrays: edges + NEXT[edges % 3]


class Draft(NamedTuple):
    """A triangulation under construction. Its arrays have room to spare."""

    x: Array  # by vertex
    y: Array
    leaving: Array  # one half-edge that starts at the vertex
    origin: Array  # by half-edge
    twin: Array  # -1 on the frame round everything
    wall: Array  # 1 with the floor on its left, -1 for the twin of that, else 0
    floor: Array  # by triangle
    stack: Array
    used: Array  # vertices, triangles


@inline
def after(edge: int) -> int:
    return edge - 2 if edge % 3 == 2 else edge + 1


@inline
def before(edge: int) -> int:
    return edge + 2 if edge % 3 == 0 else edge - 1


@inline
def side(x: Array, y: Array, a: int, b: int, px: float, py: float) -> float:
    """Positive where the point is left of the line from vertex a to b. Exact for snapped points."""
    return (x[b] - x[a]) * (py - y[a]) - (y[b] - y[a]) * (px - x[a])


@inline
def walk(x: Array, y: Array, origin: Array, twin: Array, triangle: int, px: float, py: float) -> int:
    """The triangle that holds a point, found by walking from another. -1 outside the frame."""
    shuffle = 1
    for _ in range(len(origin)):
        # Trying the edges in a fixed order can go round in circles once walls are forced in.
        shuffle = (shuffle * 75 + 74) % 65537
        edge = 3 * triangle + shuffle % 3
        tried = 0
        while tried < 3 and side(x, y, origin[edge], origin[after(edge)], px, py) >= -1e-11:
            edge = after(edge)
            tried += 1
        if tried == 3:
            return triangle
        if twin[edge] < 0:
            break
        triangle = twin[edge] // 3
    return -1


@subroutine
def _lay(draft: Draft, triangle: int, a: int, b: int, apex: int, outer: int) -> None:
    """Write the triangle (a, b, apex), and join its first edge to the half-edge `outer`."""
    edge = 3 * triangle
    draft.origin[edge], draft.origin[edge + 1], draft.origin[edge + 2] = a, b, apex
    draft.leaving[a], draft.leaving[b], draft.leaving[apex] = edge, edge + 1, edge + 2
    _attach(draft, edge, outer)


@inline
def _attach(draft: Draft, edge: int, outer: int) -> None:
    draft.twin[edge] = outer
    draft.wall[edge] = 0
    if outer >= 0:
        draft.twin[outer] = edge
        draft.wall[edge] = -draft.wall[outer]


@inline
def _pair(draft: Draft, one: int, other: int) -> None:
    draft.twin[one], draft.twin[other] = other, one
    draft.wall[one] = draft.wall[other] = 0


@subroutine
def flip(draft: Draft, edge: int) -> None:
    """Swap the diagonal a-b of two triangles for c-d, leaving (c, a, d) and (d, b, c) in their places."""
    origin, twin = draft.origin, draft.twin
    across = i64(twin[edge])
    a, b, c, d = origin[edge], origin[across], origin[before(edge)], origin[before(across)]
    bc, ca, ad, db = twin[after(edge)], twin[before(edge)], twin[after(across)], twin[before(across)]
    near, far = edge // 3, across // 3
    _lay(draft, near, c, a, d, ca)
    _lay(draft, far, d, b, c, db)
    _attach(draft, 3 * near + 1, ad)
    _attach(draft, 3 * far + 1, bc)
    _pair(draft, 3 * near + 2, 3 * far + 2)


@inline
def _breaks_delaunay(draft: Draft, edge: int) -> bool:
    across = draft.twin[edge]
    if across < 0 or draft.wall[edge] != 0:
        return False
    x, y, origin = draft.x, draft.y, draft.origin
    a, b, c, d = origin[edge], origin[across], origin[before(edge)], origin[before(across)]
    ax, ay, bx, by, cx, cy = x[a] - x[d], y[a] - y[d], x[b] - x[d], y[b] - y[d], x[c] - x[d], y[c] - y[d]
    aa, bb, cc = ax * ax + ay * ay, bx * bx + by * by, cx * cx + cy * cy
    inside = aa * (bx * cy - by * cx) + bb * (cx * ay - cy * ax) + cc * (ax * by - ay * bx)
    scale = aa * (abs(bx * cy) + abs(by * cx)) + bb * (abs(cx * ay) + abs(cy * ax))
    # Points on one circle, to within rounding, are left alone: they would flip for ever.
    return inside > 1e-13 * (scale + cc * (abs(ax * by) + abs(ay * bx)))


@subroutine
def settle(draft: Draft, first: int) -> None:
    """Lawson's flips, spreading from one edge."""
    stack = draft.stack
    stack[0] = first
    waiting = 1
    while waiting:
        waiting -= 1
        edge = i64(stack[waiting])
        if _breaks_delaunay(draft, edge):
            near, far = edge // 3 * 3, draft.twin[edge] // 3 * 3
            flip(draft, edge)
            if waiting + 4 <= len(stack):
                stack[waiting], stack[waiting + 1] = near, near + 1
                stack[waiting + 2], stack[waiting + 3] = far, far + 1
                waiting += 4


@subroutine
def insert(draft: Draft, edge: int, vertex: int, on_edge: int) -> None:
    """Put a vertex into the triangle of `edge`, or on that edge itself, which may be a wall."""
    origin, twin = draft.origin, draft.twin
    a, b, c = origin[edge], origin[after(edge)], origin[before(edge)]
    ab, bc, ca, wall = twin[edge], twin[after(edge)], twin[before(edge)], draft.wall[edge]
    first, second, third = edge // 3, draft.used[1], draft.used[1] + 1
    draft.used[1] += 2
    draft.floor[second] = draft.floor[third] = draft.floor[first]
    point = origin.dtype.type(vertex)
    _lay(draft, first, a, b, point, ab)
    _lay(draft, second, b, c, point, bc)
    _lay(draft, third, c, a, point, ca)
    _pair(draft, 3 * first + 1, 3 * second + 2)
    _pair(draft, 3 * second + 1, 3 * third + 2)
    _pair(draft, 3 * third + 1, 3 * first + 2)
    beyond = ab // 3
    if on_edge:
        draft.wall[3 * third + 1] = draft.wall[3 * second + 2] = wall
        flip(draft, 3 * first)  # the first triangle has no area; this splits the one beyond it
        draft.floor[first] = draft.floor[beyond]
        settle(draft, 3 * beyond)
    settle(draft, 3 * first + on_edge)
    settle(draft, 3 * second)
    settle(draft, 3 * third)
