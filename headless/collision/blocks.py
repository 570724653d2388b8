"""Batches of people who have about as many neighbours as each other.

A batch takes as long as its person with the most neighbours, which in a mixed crowd is twice the mean. So a
block of rows is searched first, and then dealt into batches in the order of those counts.
"""

from typing import Any, NamedTuple

from ..core.batches import PickedBatch
from ..core.intrinsics import expect, scratch, scratch_table
from ..core.kernels import f32, inline, intp, subroutine, u32
from ..core.people import Array
from ..core.simd import WIDTH, Simd, load, numbered
from ..core.transposing import copy_entries
from .batch_search import find_each
from .grid import NEAR_COLUMNS, Grid, find

BLOCK = 8 * WIDTH  # rows
BLOCK_FOUND = BLOCK * NEAR_COLUMNS
LEFT_OUT = f32(-1)  # as a count: this person goes into no batch
REACHES, COUNTS = range(2)
_MOST_SORTED = 62  # neighbours; greater counts are taken for alike
_RANKS = _MOST_SORTED + 2


class SearchBlock(NamedTuple):
    """Its arrays are the kernel's scratch. People are numbered from 0 within it."""

    first: int  # row
    people: int
    tallies: Array  # (2, BLOCK): REACHES, which the caller sets, and COUNTS
    found: Array  # BLOCK_FOUND uint32: each one's neighbours
    order: Array  # BLOCK uint32


@inline
def search_block(grid: Grid, block: SearchBlock, outlooks: Any) -> None:
    """`outlooks` is None, or has BLOCK columns: see `batch_search`."""
    slots = scratch(WIDTH, u32)
    for row in range(block.first, block.first + block.people):
        expect(grid.records, grid.slots[u32(row)], 0)
    for start in range(0, block.people, WIDTH):
        people = min(WIDTH, block.people - start)
        for person in range(people):
            slots[person] = grid.slots[u32(block.first + start + person)]
        reaches, counts = block.tallies[REACHES, start:], block.tallies[COUNTS, start:]
        find_each(grid, slots[:people], reaches, block.found[start * NEAR_COLUMNS :], counts, outlooks, start)


@inline
def search_again(grid: Grid, block: SearchBlock, person: int, reach: float) -> int:
    count = find(grid, intp(grid.slots[block.first + person]), reach, block.found[person * NEAR_COLUMNS :])
    block.tallies[REACHES, person], block.tallies[COUNTS, person] = reach, count
    return count


@inline
def _rank(count: float) -> int:
    return u32(f32(_MOST_SORTED + 1) if count < f32(0) else min(count, f32(_MOST_SORTED)))


@subroutine
def sort_block(block: SearchBlock) -> int:
    """Returns how many people there are to deal into batches."""
    starts, counts, passed = scratch(_RANKS, u32), block.tallies[COUNTS], 0
    for rank in range(_RANKS):
        starts[rank] = 0
    for person in range(block.people):
        starts[_rank(counts[person])] += 1
    for rank in range(_RANKS):
        starts[rank], passed = passed, passed + intp(starts[rank])
    for person in range(block.people):
        rank = _rank(counts[person])
        block.order[starts[rank]] = person
        starts[rank] += 1
    return intp(starts[_MOST_SORTED])


@inline
def pick_batch(block: SearchBlock, start: int, people: int, rows: Array, tallies: Array) -> PickedBatch:
    """From `start` in the order. It fills WIDTH `rows`, and WIDTH columns of `tallies` from the block's."""
    for place in range(WIDTH):
        person = block.order[u32(min(start + place, people - 1))]
        rows[place] = block.first + person
        tallies[REACHES, place] = block.tallies[REACHES, person]
        tallies[COUNTS, place] = block.tallies[COUNTS, person]
    return PickedBatch(rows, numbered(0) < people - start)


@inline
def read_in_block(column: Array, block: SearchBlock, batch: PickedBatch) -> Simd:
    """From a column that has an entry for each of the block."""
    picked = scratch_table(1, WIDTH)
    for place in range(WIDTH):
        picked[0, place] = column[u32(batch.rows[place] - block.first)]
    return load(picked, 0, 0)


@subroutine
def list_neighbours(grid: Grid, block: SearchBlock, batch: PickedBatch, found: Array) -> int:
    """Copy a batch's lists to BATCH_FOUND entries, for `transpose_records`. Returns the longest's length.

    The shorter lists are filled up with a slot whose record is all zeros.
    """
    nobody, lines = len(grid.records) - 1, 0
    for place in range(WIDTH):
        lines = max(lines, intp(block.tallies[COUNTS, u32(batch.rows[place] - block.first)]))
    for place in range(WIDTH):
        person = intp(u32(batch.rows[place] - block.first))
        count, own, copy = block.tallies[COUNTS, u32(person)], person * NEAR_COLUMNS, place * NEAR_COLUMNS
        for start in range(0, lines, WIDTH):
            copy_entries(found, copy + start, block.found, own + start, numbered(f32(start)) < count, nobody)
    return lines
