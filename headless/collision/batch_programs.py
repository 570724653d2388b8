"""`linear_program.nearest_permitted` for a batch of people at once, with the same bits.

A line of the table holds one plane of each person, in their lane.
"""

import math

from ..core.intrinsics import scratch_table
from ..core.kernels import f32, inline
from ..core.people import Array
from ..core.simd import WIDTH, Mask, Simd, how_many, load, maximum, minimum, root, spread, store, where
from ..core.simd_math import capped
from .linear_program import BINDING_LIMIT, LEAST, NX, NY, SLACK, end_planes, put_plane

BATCH_COLUMNS = 3 * WIDTH
_ENDLESS = f32(math.inf)
_PERMITS_ALL = f32(-1e30)  # as a plane's least


@inline
def put_planes(table: Array, line: int, chosen: Mask, nx: Simd, ny: Simd, least: Simd) -> None:
    """The lanes that are not chosen permit everything."""
    store(table, line, NX * WIDTH, where(chosen, nx, 0))
    store(table, line, NY * WIDTH, where(chosen, ny, 0))
    store(table, line, LEAST * WIDTH, where(chosen, least, _PERMITS_ALL))


@inline
def void_planes(table: Array, line: int, chosen: Mask) -> None:
    store(table, line, LEAST * WIDTH, where(chosen, _PERMITS_ALL, load(table, line, LEAST * WIDTH)))


@inline
def add_planes_of(table: Array, person: int, lines: int, planes: Array, count: int) -> int:
    """Copy one lane to a person's own table of planes, after the first `count`. Returns how many it has."""
    for line in range(lines):
        own = table[line, person:]
        put_plane(planes, count + line, own[NX * WIDTH], own[NY * WIDTH], own[LEAST * WIDTH])
    end_planes(planes, count + lines)
    return count + lines


@inline
def _planes_at(table: Array, line: int) -> tuple[Simd, Simd, Simd]:
    return load(table, line, NX * WIDTH), load(table, line, NY * WIDTH), load(table, line, LEAST * WIDTH)


@inline
def _most_violated(table: Array, lines: int, vx: Simd, vy: Simd) -> tuple[Mask, Simd, Simd, Simd]:
    """Whose velocity violates any plane, and the first of those that it violates most."""
    worst, worst_x, worst_y, worst_least = spread(SLACK), spread(0), spread(0), spread(0)
    for line in range(lines):
        nx, ny, least = _planes_at(table, line)
        depth = least - nx * vx - ny * vy
        worse, worst = depth > worst, maximum(depth, worst)
        worst_x, worst_y = where(worse, nx, worst_x), where(worse, ny, worst_y)
        worst_least = where(worse, least, worst_least)
    return worst > SLACK, worst_x, worst_y, worst_least


@inline
def _stretch_of_edge(binding: Array, edge: int, limit: Simd) -> tuple[Simd, Simd]:
    nx, ny, least = _planes_at(binding, edge)
    square = limit * limit - least * least
    high = root(maximum(square, 0))
    low = where(square < 0, _ENDLESS, -high)
    for other in range(edge):
        other_x, other_y, other_least = _planes_at(binding, other)
        slope, lack = (
            other_y * nx - other_x * ny,
            other_least - other_x * (nx * least) - other_y * (ny * least),
        )
        bound = lack / slope
        low = where(slope > SLACK, maximum(low, bound), low)
        high = where(slope < -SLACK, minimum(high, bound), high)
        low = where((abs(slope) <= SLACK) & (lack > SLACK), _ENDLESS, low)
    return low, high


@inline
def nearest_permitted_each(
    table: Array, lines: int, x: Simd, y: Simd, limit: Simd
) -> tuple[Mask, Simd, Simd]:
    """Who has any permitted velocity up to `limit`, and for those the one nearest to (x, y)."""
    binding = scratch_table(BINDING_LIMIT, BATCH_COLUMNS)
    vx, vy = capped(x, y, limit)
    possible = unsettled = spread(0) == 0
    for edge in range(BINDING_LIMIT):
        violates, nx, ny, least = _most_violated(table, lines, vx, vy)
        unsettled = possible & violates
        if not how_many(unsettled):
            break
        put_planes(binding, edge, unsettled, nx, ny, least)
        low, high = _stretch_of_edge(binding, edge, limit)
        possible = possible & ~(unsettled & (low > high + SLACK))
        along = minimum(maximum(nx * y - ny * x, low), high)
        vx, vy = where(unsettled, nx * least - ny * along, vx), where(unsettled, ny * least + nx * along, vy)
    return possible & ~unsettled, vx, vy
