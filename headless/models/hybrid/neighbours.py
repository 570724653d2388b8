"""The neighbours of a batch of walkers. Line n of the table has each walker's nth neighbour in their lane.

Those who have fewer are given a nobody, at NOWHERE. Every layer must make exactly nothing of it.
"""

from typing import NamedTuple

from ...collision.grid import NEAR_COLUMNS, NEAR_LIMIT, NOWHERE, RADIUS, VX, VY, Grid, X, Y, find
from ...core.batches import Batch
from ...core.intrinsics import scratch, scratch_table
from ...core.kernels import inline, intp, u32
from ...core.people import Array
from ...core.simd import WIDTH, Mask, Simd, lane, load, maximum, spread, store, where
from ...core.simd_math import length
from .columns import AIM_X, AIM_Y, FIELDS, HASTE, PLEA_X, PLEA_Y, RANK
from .constants import TINY
from .walker import WalkerBatch

NEIGHBOUR_LINES = NEAR_LIMIT + WIDTH
_MOST_FOUND = WIDTH * NEAR_COLUMNS
_DISTANCE = FIELDS
NEIGHBOUR_COLUMNS = (_DISTANCE + 1) * WIDTH


class Neighbours(NamedTuple):
    table: Array
    lines: int  # the most that any of the walkers has
    counts: Simd
    reach: Simd  # m within which they were sought


class Other(NamedTuple):
    """One neighbour of each walker, as that walker sees them."""

    dx: Simd
    dy: Simd
    vx: Simd
    vy: Simd
    distance: Simd
    breadth: Simd  # the two radii together
    ahead: Simd  # m along the walker's course
    leftward: Simd
    along: Simd  # their aim, measured along the walker's course
    across: Simd
    plea_x: Simd
    plea_y: Simd
    rank: Simd
    haste: Simd
    faces_me: Mask
    # In the walker's stream, as their distances to go suggest, and before or after the walker in turn.
    precedes: Mask
    defers: Mask


@inline
def _field(table: Array, line: int, field: int) -> Simd:
    return load(table, line, field * WIDTH)


@inline
def gather(grid: Grid, batch: Batch, me: WalkerBatch, reach: Simd, needed: Simd, table: Array) -> Neighbours:
    """Those within `reach`, or within `needed` where they would be too many."""
    found, tallies = scratch(_MOST_FOUND, u32), scratch_table(2, WIDTH)
    store(tallies, 0, 0, spread(0))
    store(tallies, 1, 0, reach)
    lines = 0
    for walker in range(WIDTH):
        if lane(batch.present, walker):
            slot, own = intp(grid.slots[batch.first + walker]), found[walker * NEAR_COLUMNS :]
            count = find(grid, slot, tallies[1, walker], own)
            if count >= NEAR_LIMIT:
                tallies[1, walker] = lane(needed, walker)
                count = find(grid, slot, tallies[1, walker], own)
            tallies[0, walker], lines = count, max(lines, count)
    for line in range(lines):
        for field in range(FIELDS):
            store(table, line, field * WIDTH, spread(0))
    for walker in range(WIDTH):
        for line in range(intp(tallies[0, walker])):
            other = found[walker * NEAR_COLUMNS + line]
            for field in range(FIELDS):
                table[line, field * WIDTH + walker] = grid.fields[field, other]
    counts = load(tallies, 0, 0)
    for line in range(lines):
        dx = where(counts > line, _field(table, line, X) - me.x, NOWHERE)
        dy = where(counts > line, _field(table, line, Y) - me.y, 0)
        store(table, line, X * WIDTH, dx)
        store(table, line, Y * WIDTH, dy)
        store(table, line, _DISTANCE * WIDTH, maximum(length(dx, dy), TINY))
    return Neighbours(table, lines, counts, load(tallies, 1, 0))


@inline
def other_at(near: Neighbours, line: int, me: WalkerBatch) -> Other:
    table = near.table
    dx, dy, distance = _field(table, line, X), _field(table, line, Y), _field(table, line, _DISTANCE)
    aim_x, aim_y, rank = _field(table, line, AIM_X), _field(table, line, AIM_Y), _field(table, line, RANK)
    faces_me, lead = aim_x * dx + aim_y * dy < 0, me.rank - rank
    same_stream = abs(lead) < me.stream_slack * distance
    return Other(
        dx,
        dy,
        _field(table, line, VX),
        _field(table, line, VY),
        distance,
        me.radius + _field(table, line, RADIUS),
        dx * me.course_x + dy * me.course_y,
        dy * me.course_x - dx * me.course_y,
        aim_x * me.course_x + aim_y * me.course_y,
        aim_y * me.course_x - aim_x * me.course_y,
        _field(table, line, PLEA_X),
        _field(table, line, PLEA_Y),
        rank,
        _field(table, line, HASTE),
        faces_me,
        same_stream & (lead > 0),
        same_stream & (lead < 0) & faces_me,
    )
