"""The neighbours of a batch of walkers. Line n of the table has each walker's nth neighbour in their lane.

Those who have fewer are given a nobody, at NOWHERE. Every layer must make exactly nothing of it.
"""

from typing import NamedTuple

from ...collision.batch_search import BATCH_FOUND
from ...collision.blocks import COUNTS, REACHES, SearchBlock, list_neighbours
from ...collision.grid import NEAR_COLUMNS, NEAR_LIMIT, NOWHERE, RADIUS, VX, VY, Grid, X, Y
from ...core.batches import PickedBatch
from ...core.intrinsics import scratch
from ...core.kernels import inline, u32
from ...core.people import Array
from ...core.simd import WIDTH, Mask, Simd, load, maximum, store, where
from ...core.simd_math import length
from ...core.transposing import transpose_records
from .columns import AIM_X, AIM_Y, FIELDS, HASTE, PLEA_X, PLEA_Y, RANK
from .constants import TINY
from .walker import WalkerBatch

NEIGHBOUR_LINES = NEAR_LIMIT + WIDTH
_DISTANCE = FIELDS
NEIGHBOUR_COLUMNS = (_DISTANCE + 1) * WIDTH


class Neighbours(NamedTuple):
    table: Array
    lines: int  # the most that any of the walkers has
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
def gather(
    grid: Grid, block: SearchBlock, batch: PickedBatch, me: WalkerBatch, tallies: Array, table: Array
) -> Neighbours:
    found = scratch(BATCH_FOUND, u32)
    lines = list_neighbours(grid, block, batch, found)
    for line in range(lines):
        transpose_records(table[line], grid.records, FIELDS, found[line:], NEAR_COLUMNS)
    counts = load(tallies, COUNTS, 0)
    for line in range(lines):
        dx = where(counts > line, _field(table, line, X) - me.x, NOWHERE)
        dy = where(counts > line, _field(table, line, Y) - me.y, 0)
        store(table, line, X * WIDTH, dx)
        store(table, line, Y * WIDTH, dy)
        store(table, line, _DISTANCE * WIDTH, maximum(length(dx, dy), TINY))
    return Neighbours(table, lines, load(tallies, REACHES, 0))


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
