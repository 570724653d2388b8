"""A spatial hash of bodies, which takes in those candidates that overlap none before them."""

import math

import numpy as np

from ..core.kernels import f32, inline, kernel
from ..core.people import Array

_ROUNDING = 0.01  # m
_ROW_STRIDE = 40503  # odd, and unlike any power of two: rows of cells land far apart in the table


class Packing:
    def __init__(self, most: int, reach: float, period: float) -> None:
        """For up to `most` bodies, whose centres never have to be more than `reach` apart."""
        self.count = 0
        self._cell = float(reach)
        self._period = float(period)
        self._bodies = np.empty((most, 3))  # x, y, radius
        self._links = np.empty(most, np.int32)
        self._heads = np.full(1 << (2 * most + 8).bit_length(), -1, np.int32)

    def put(self, x: Array, y: Array, radii: Array) -> None:
        """Add bodies that are there already, whatever they overlap."""
        end = self.count + len(x)
        new = self._bodies[self.count : end]
        new[:, 0], new[:, 1], new[:, 2] = x, y, radii
        _link(self._bodies, self._links, self._heads, self._cell, self.count, end)
        self.count = end

    def take(self, candidates: Array, radius: float, gap: float, most: int) -> Array:
        """Add up to `most` bodies with `gap` around each, and return which candidates they are."""
        taken = np.empty(min(most, len(candidates)), np.int64)
        table = (self._bodies, self._links, self._heads, self._cell)
        points = np.ascontiguousarray(candidates, np.float64)
        count = _take(*table, self.count, self._period, points, float(radius), float(gap), taken)
        self.count += count
        return taken[:count]


def rows_near(x: Array, y: Array, boxes: Array, reach: float, period: float) -> Array:
    """All who are within `reach` of a box, and some more. Where the floor wraps, any x will do."""
    is_near = np.zeros(len(x), np.bool_)
    places = x.astype(np.float32, copy=False), y.astype(np.float32, copy=False)
    _mark_near(*places, boxes, math.inf if period else reach + _ROUNDING, reach + _ROUNDING, is_near)
    return is_near.nonzero()[0]


@kernel
def _mark_near(x: Array, y: Array, boxes: Array, along: float, across: float, is_near: Array) -> None:
    for box in range(len(boxes)):
        west, east = f32(boxes[box, 0] - along), f32(boxes[box, 2] + along)
        south, north = f32(boxes[box, 1] - across), f32(boxes[box, 3] + across)
        for row in range(len(x)):
            is_near[row] |= (x[row] >= west) & (x[row] <= east) & (y[row] >= south) & (y[row] <= north)


@inline
def _bucket(heads: Array, column: int, row: int) -> int:
    return (column + row * _ROW_STRIDE) & (len(heads) - 1)


@kernel
def _link(bodies: Array, links: Array, heads: Array, cell: float, begin: int, end: int) -> None:
    for body in range(begin, end):
        bucket = _bucket(heads, math.floor(bodies[body, 0] / cell), math.floor(bodies[body, 1] / cell))
        links[body] = heads[bucket]
        heads[bucket] = body


@inline
def _touches(
    bodies: Array, links: Array, heads: Array, cell: float, x: float, y: float, reach: float
) -> bool:
    column, row = math.floor(x / cell), math.floor(y / cell)
    for near in range(9):
        body = heads[_bucket(heads, column + near % 3 - 1, row + near // 3 - 1)]
        while body >= 0:
            dx, dy, least = bodies[body, 0] - x, bodies[body, 1] - y, bodies[body, 2] + reach
            if dx * dx + dy * dy < least * least:
                return True
            body = links[body]
    return False


@kernel
def _take(
    bodies: Array,
    links: Array,
    heads: Array,
    cell: float,
    first: int,
    period: float,
    points: Array,
    radius: float,
    gap: float,
    taken: Array,
) -> int:
    count, laps = 0, 1 if period else 0
    for candidate in range(len(points)):
        if count == len(taken):
            break
        x, y, free = points[candidate, 0], points[candidate, 1], True
        for lap in range(-laps, laps + 1):
            free = free and not _touches(bodies, links, heads, cell, x + lap * period, y, radius + gap)
        if free:
            body = first + count
            bodies[body, 0], bodies[body, 1], bodies[body, 2] = x, y, radius
            _link(bodies, links, heads, cell, body, body + 1)
            taken[count] = candidate
            count += 1
    return count
