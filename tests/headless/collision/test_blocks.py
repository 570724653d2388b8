"""Searching and solving for sixteen people at once gives the very bits that doing it singly gives."""

import numba
import numpy as np
import pytest
import shapely

from jostle.headless.collision import blocks
from jostle.headless.collision.batch_programs import BATCH_COLUMNS, nearest_permitted_each
from jostle.headless.collision.batch_search import BATCH_FOUND, OUTLOOK_ROWS
from jostle.headless.collision.grid import NEAR_COLUMNS, GridBuilder, find
from jostle.headless.collision.linear_program import PLANE_COLUMNS, end_planes, nearest_permitted
from jostle.headless.core.batches import read, write
from jostle.headless.core.floor import Floor
from jostle.headless.core.simd import WIDTH, load, store, where
from jostle.headless.core.transposing import transpose_records
from jostle.headless.core.workers import Workers

FIELDS = 6


@numba.njit
def found_singly(grid, row, reach):
    found = np.zeros(NEAR_COLUMNS, np.uint32)
    return found[: find(grid, np.intp(grid.slots[row]), reach, found)]


@numba.njit(_nrt=False)  # as kernels are: their parts count no references
def deal(grid, block, start, visits, rows, tallies, found, table):
    blocks.search_block(grid, block, None)
    block.tallies[blocks.COUNTS, 0] = blocks.LEFT_OUT
    batch = blocks.pick_batch(block, start, blocks.sort_block(block), rows, tallies)
    write(visits, batch, read(visits, batch) + 1)
    lines = blocks.list_neighbours(grid, block, batch, found)
    for line in range(lines):
        transpose_records(table[line], grid.records, FIELDS, found[line:], NEAR_COLUMNS)
    return lines


def dealt(*arguments):
    rows, tallies = np.zeros(WIDTH, np.uint32), np.zeros((2, WIDTH), np.float32)
    found, table = np.zeros(BATCH_FOUND, np.uint32), np.ones((NEAR_COLUMNS, FIELDS * WIDTH), np.float32)
    lines = deal(*arguments, rows, tallies, found, table)
    return rows, tallies[blocks.COUNTS], table[:lines]


@pytest.mark.parametrize(
    ("count", "size", "farthest", "wrap_x"),
    [(40, 8, 3, True), (300, 20, 5, False), (900, 12, 12, False), (200, 900, 400, False), (4, 50, 1, False)],
)
def test_a_block_deals_everybody_once_with_their_own_neighbours(count, size, farthest, wrap_x):
    random = np.random.default_rng(count)
    columns = random.uniform(0, size, (FIELDS, count)).astype(np.float32)
    grid = GridBuilder(Floor((0, 0), shapely.box(0, 0, size, size), wrap_x), Workers(1), records=True).sort(
        *columns
    )
    tallies = random.uniform(0, farthest, (2, blocks.BLOCK)).astype(np.float32)
    lists, order = np.full(blocks.BLOCK_FOUND, 2**31, np.uint32), np.zeros(blocks.BLOCK, np.uint32)
    block = blocks.SearchBlock(2, min(blocks.BLOCK, count - 2), tallies, lists, order)
    visits, counts_in_turn = np.zeros(count, np.float32), []
    for start in range(0, block.people - 1, WIDTH):
        rows, counts, table = dealt(grid, block, start, visits)
        counts_in_turn += counts.tolist()
        for lane, row in enumerate(rows):
            wanted = grid.records[
                found_singly(grid, row, tallies[blocks.REACHES, row - block.first]), :FIELDS
            ]
            assert counts[lane] == len(wanted)
            assert np.array_equal(table[: len(wanted), lane::WIDTH], wanted)
            assert not table[len(wanted) :, lane::WIDTH].any()
    assert visits.tolist() == [2 < row < 2 + block.people for row in range(count)]
    assert (np.diff(np.minimum(counts_in_turn, 60)) >= 0).all()


@numba.njit(_nrt=False)
def search(grid, block, outlooks):
    blocks.search_block(grid, block, outlooks)


def test_an_outlook_lists_those_ahead_or_close_and_counts_everybody():
    random = np.random.default_rng(2)
    columns = random.uniform(0, 12, (FIELDS, blocks.BLOCK)).astype(np.float32)
    grid = GridBuilder(Floor((0, 0), shapely.box(0, 0, 12, 12)), Workers(1), records=True).sort(*columns)
    tallies = random.uniform(1, 4, (2, blocks.BLOCK)).astype(np.float32)
    outlooks = random.uniform(-1, 1, (OUTLOOK_ROWS, blocks.BLOCK)).astype(np.float32)
    lists, order = np.zeros(blocks.BLOCK_FOUND, np.uint32), np.zeros(blocks.BLOCK, np.uint32)
    search(grid, blocks.SearchBlock(0, blocks.BLOCK, tallies, lists, order), outlooks)
    for row, (heading_x, heading_y, least_ahead, close, around) in enumerate(outlooks.T):
        everybody = found_singly(grid, row, tallies[blocks.REACHES, row])
        dx, dy = (grid.records[everybody, :2] - columns[:2, row]).T
        heeded = (dx * heading_x + dy * heading_y > least_ahead) | (dx * dx + dy * dy < close * close)
        listed = lists[row * NEAR_COLUMNS :][: int(tallies[blocks.COUNTS, row])]
        assert around == len(everybody) and np.array_equal(listed, everybody[heeded])
    assert 0 < tallies[blocks.COUNTS].sum() < outlooks[-1].sum()


@numba.njit
def solved_both_ways(table, wishes):
    together, singly = np.zeros((3, WIDTH), np.float32), np.zeros((3, WIDTH), np.float32)
    x, y, limit = load(wishes, 0, 0), load(wishes, 1, 0), load(wishes, 2, 0)
    possible, vx, vy = nearest_permitted_each(table, len(table), x, y, limit)
    store(together, 0, 0, where(possible, 1, 0))
    store(together, 1, 0, where(possible, vx, 0))
    store(together, 2, 0, where(possible, vy, 0))
    planes = np.zeros((3, PLANE_COLUMNS), np.float32)
    for lane in range(WIDTH):
        for line in range(len(table)):
            for part in range(3):
                planes[part, line] = table[line, part * WIDTH + lane]
        end_planes(planes, len(table))
        solved, x1, y1 = nearest_permitted(
            planes, len(table), wishes[0, lane], wishes[1, lane], wishes[2, lane]
        )
        if solved:
            singly[0, lane], singly[1, lane], singly[2, lane] = 1, x1, y1
    return together, singly


def test_a_batch_of_linear_programs_has_the_answers_of_single_ones():
    random, solved = np.random.default_rng(1), []
    for lines in list(range(40)) * 5:
        # In eighths of a turn and tenths, many planes are parallel or tie.
        coarse = random.random(WIDTH) < 0.5
        angles, least = random.uniform(0, 8, (lines, WIDTH)), random.uniform(-1, 0.15, (lines, WIDTH))
        angles, least = (
            np.where(coarse, angles.round(), angles) * np.pi / 4,
            np.where(coarse, least.round(1), least),
        )
        table = np.hstack([np.cos(angles), np.sin(angles), least], dtype=np.float32).reshape(
            lines, BATCH_COLUMNS
        )
        wishes = random.uniform((-1.5, -1.5, 0), 1.5, (WIDTH, 3)).T.astype(np.float32, order="C")
        together, singly = solved_both_ways(table, wishes)
        assert np.array_equal(together, singly)
        solved.append(singly[0].mean())
    assert 0.2 < np.mean(solved) < 0.9
