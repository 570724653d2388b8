"""`grid.find` for a batch of people at once, with the same results in the same order.

Searching for one person is a long chain of steps that each wait for the one before. Here each step is a
short loop over the whole batch, so that the processor works on several people at a time.
"""

from typing import Any

from ..core.intrinsics import count_bits, expect, scratch, scratch_table
from ..core.kernels import f32, i32, inline, intp, subroutine, u32
from ..core.people import Array
from ..core.simd import WIDTH, bits_of, list_chosen, load
from .grid import NEAR_COLUMNS, NEAR_LIMIT, Grid, X, Y, find, span, strip_at

BATCH_FOUND = WIDTH * NEAR_COLUMNS
# The rows of a table of outlooks, which has a column a person. Of those within reach, only they are listed
# who are CLOSE, or more than LEAST_AHEAD along the heading. AROUND is then set to the count of all.
HEADING_X, HEADING_Y, LEAST_AHEAD, CLOSE, AROUND, OUTLOOK_ROWS = range(6)
_REACH = Y + 1
_LINE = 16  # entries in a line of the cache
_RECORD_LINES = 5  # of a run's records, which are asked for ahead; as a rule that is all who are listed
_MOST_RUNS = 1024  # of slots, for one batch. One that needs more is searched person by person


@inline
def _list_spans(grid: Grid, circles: Array, people: int, owners: Array, starts: Array, stops: Array) -> int:
    """A span of slots for each person and each strip within their reach."""
    spans = 0
    for person in range(people):
        x, y, reach = circles[X, person], circles[Y, person], circles[_REACH, person]
        first, last = strip_at(grid, y - reach), strip_at(grid, y + reach)
        if spans + last - first >= _MOST_RUNS:
            return -1
        for strip in range(first, last + 1):
            owners[u32(spans)] = person
            starts[u32(spans)], stops[u32(spans)] = span(grid, strip, x - reach, x + reach)
            spans += 1
    return spans


@inline
def _list_runs(grid: Grid, circles: Array, people: int, owners: Array, starts: Array, masks: Array) -> int:
    """Cut the spans into runs of up to WIDTH slots, with a bit for each slot. Returns -1 for too many."""
    span_owners, span_starts = scratch(_MOST_RUNS, u32), scratch(_MOST_RUNS, u32)
    span_stops, runs = scratch(_MOST_RUNS, u32), 0
    spans = _list_spans(grid, circles, people, span_owners, span_starts, span_stops)
    for each in range(spans):
        start, left = intp(span_starts[each]), intp(span_stops[each]) - intp(span_starts[each])
        if runs + left // WIDTH >= _MOST_RUNS:
            return -1
        while True:
            owners[u32(runs)], starts[u32(runs)] = span_owners[each], start
            expect(grid.fields, X, start + WIDTH // 2)
            expect(grid.fields, Y, start + WIDTH // 2)
            masks[u32(runs)] = (1 << max(min(left, WIDTH), 0)) - 1
            runs, start, left = runs + (left > 0), start + WIDTH, left - WIDTH
            if left <= 0:
                break
    return min(spans, 0) + runs


@subroutine
def find_each(
    grid: Grid, slots: Array, reaches: Array, found: Array, counts: Array, outlooks: Any, first_column: int
) -> None:
    """For up to WIDTH people, by their uint32 slots.

    Person n's list starts at `found[n * NEAR_COLUMNS]`. `found` has BATCH_FOUND entries, and `counts` WIDTH.
    `outlooks` is None, or a table in which these people have the columns from `first_column`.
    """
    owners, starts, masks = scratch(_MOST_RUNS, u32), scratch(_MOST_RUNS, u32), scratch(_MOST_RUNS, u32)
    circles = scratch_table(3, WIDTH)
    for person in range(len(slots)):  # in a loop of its own, so that all the misses of the cache overlap
        circles[X, person], circles[Y, person] = (
            grid.records[slots[person], X],
            grid.records[slots[person], Y],
        )
        circles[_REACH, person] = reaches[person]
    runs, tallies = _list_runs(grid, circles, len(slots), owners, starts, masks), scratch(WIDTH, i32)
    around = scratch(WIDTH, i32)
    for person in range(WIDTH):
        tallies[person] = around[person] = 0
    for run in range(runs):
        owner, start = owners[run], intp(starts[run])
        slot, reach = slots[owner], circles[_REACH, owner]
        dx = load(grid.fields, X, start) - circles[X, owner]
        dy = load(grid.fields, Y, start) - circles[Y, owner]
        own = 1 << min(u32(intp(slot) - start), u32(WIDTH))
        square = dx * dx + dy * dy
        within = masks[run] & bits_of(square < reach * reach) & ~intp(own)
        if outlooks is not None:
            column = u32(first_column + owner)
            around[owner] += count_bits(within)
            ahead = dx * outlooks[HEADING_X, column] + dy * outlooks[HEADING_Y, column]
            close = outlooks[CLOSE, column]
            within &= bits_of((ahead > outlooks[LEAST_AHEAD, column]) | (square < close * close))
        masks[run] = within
        for line in range(_RECORD_LINES):
            expect(grid.records, start + 1, line * _LINE)
    count, last = 0, 0
    for run in range(runs):
        person = intp(owners[run])
        count, last, first = count * (person == last), person, person * NEAR_COLUMNS
        chosen = intp(masks[run]) * (count < NEAR_LIMIT)
        count = tallies[u32(person)] = list_chosen(found, first + count, chosen, intp(starts[run])) - first
    for person in range(len(slots) if runs < 0 else 0):
        count = find(grid, intp(slots[person]), reaches[person], found[person * NEAR_COLUMNS :])
        tallies[person] = around[person] = count
    for person in range(WIDTH):
        counts[person] = f32(tallies[person])
        if outlooks is not None:
            outlooks[AROUND, first_column + person] = f32(around[person])
