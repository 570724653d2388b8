"""People sorted by place, so that those near a point lie side by side in memory.

The floor is cut into strips along x, and each strip into as many cells as it holds people. The cost
therefore follows the crowd and not the size of the world. A person's place in this order is a slot.
"""

from typing import NamedTuple

import numpy as np

from ..core.floor import Floor
from ..core.intrinsics import scratch
from ..core.kernels import f32, inline, intp, kernel, u32
from ..core.people import Array
from ..core.simd import WIDTH, list_chosen, load, numbered, spread, store
from ..core.transposing import QUAD
from ..core.workers import Workers
from .ghosts import GhostFinder

STRIP = 2.0  # m; a strip's share of a neighbourhood then fills about one set of lanes
# The first fields of every grid. A model may add its own after them.
X, Y, VX, VY, RADIUS = range(5)
NEAR_LIMIT = 256  # people in one neighbourhood
NEAR_COLUMNS = NEAR_LIMIT + 2 * WIDTH
NOWHERE = f32(1e6)  # m: where the lanes after the last neighbour stand


class Grid(NamedTuple):
    """A copy of the crowd as the step began. Near a seam it also holds ghosts: second copies."""

    fields: Array  # [field, slot]
    rows: Array  # of each slot in the table of people; a ghost's is ~row
    slots: Array  # of each row
    strip_starts: Array  # first slot of each strip, and the number of slots
    strip_cells: Array  # [strip]: least x, and cells a metre
    cell_starts: Array  # first slot of each cell; strip s has its own from strip_starts[s] + 2 s on
    bottom: float  # y of the first strip
    records: Array  # [slot, field]: all the fields, a person at a time. The last row stays zero

    def slots_between(self, bottom: float, top: float) -> slice:
        """The slots of everybody between two y, and of some more."""
        last = len(self.strip_cells) - 1
        first, last = (min(max(int((y - self.bottom) / STRIP), 0), last) for y in (bottom, top))
        return slice(self.strip_starts[first], self.strip_starts[last + 1])

    def rows_between(self, bottom: float, top: float) -> Array:
        rows = self.rows[self.slots_between(bottom, top)]
        return rows[rows >= 0]


class GridBuilder:
    """Makes a `Grid` each step, in memory that it keeps."""

    def __init__(self, floor: Floor, workers: Workers, *, records: bool = False) -> None:
        """Without `records`, that table has no rows. With them, `fields` has only the first five."""
        self._keeps_records = records
        _, bottom, _, top = floor.walkable.bounds
        self._ghosts = GhostFinder(floor)
        self._workers = workers
        self._bottom = f32(bottom)
        self._strips = int((top - bottom) / STRIP) + 1
        self._strip_starts = np.zeros(self._strips + 1, np.int32)
        self._strip_cells = np.zeros((self._strips, 2), np.float32)
        self._capacity = -1

    def sort(self, *columns: Array) -> Grid:
        """`columns` are float32 and begin with x, y, vx, vy and radius."""
        x, y, ghosts = self._ghosts.with_ghosts(columns[X], columns[Y])
        slots = len(x)
        if slots > self._capacity:
            self._reserve(slots + slots // 4, len(columns))
        grid = Grid(
            self._fields,
            self._rows[:slots],
            self._slots,
            self._strip_starts,
            self._strip_cells,
            self._cells,
            self._bottom,
            self._records,
        )
        _sort_into_strips(grid, y, self._by_strip)
        self._workers.run(_sort_into_cells, slots, grid, x, y, ghosts, columns, self._by_strip, light=True)
        return grid

    def _reserve(self, slots: int, fields: int) -> None:
        self._capacity = slots
        self._fields = np.zeros((RADIUS + 1 if self._keeps_records else fields, slots + WIDTH), np.float32)
        self._records = np.zeros(
            ((slots + WIDTH) * self._keeps_records, -(-fields // QUAD) * QUAD), np.float32
        )
        self._rows = np.zeros(slots, np.int32)
        self._slots = np.zeros(slots, np.int32)
        self._by_strip = np.zeros(slots, np.uint32)
        self._cells = np.zeros(slots + 2 * self._strips, np.int32)


@inline
def _bin(place: float, last: int) -> int:
    return intp(u32(min(f32(last), max(f32(0), place))))


@inline
def strip_at(grid: Grid, y: float) -> int:
    return _bin((y - grid.bottom) * f32(1 / STRIP), len(grid.strip_cells) - 1)


@kernel
def _sort_into_strips(grid: Grid, y: Array, by_strip: Array) -> None:
    starts = grid.strip_starts
    for strip in range(len(starts)):
        starts[strip] = 0
    for item in range(len(y)):
        starts[strip_at(grid, y[item])] += 1
    for strip in range(1, len(starts)):
        starts[strip] += starts[strip - 1]
    for item in range(len(y) - 1, -1, -1):
        strip = strip_at(grid, y[item])
        starts[strip] -= 1
        by_strip[u32(starts[strip])] = item


@inline
def _sort_strip(grid: Grid, strip: int, x: Array, by_strip: Array) -> None:
    """Leaves in `grid.rows` the index into `x` of each of the strip's slots."""
    first, last = grid.strip_starts[strip], grid.strip_starts[strip + 1]
    items = by_strip[first:last]
    least = greatest = x[items[0]]
    for item in items:
        least, greatest = min(least, x[item]), max(greatest, x[item])
    scale = f32(len(items)) / max(greatest - least, f32(1))
    grid.strip_cells[strip, 0], grid.strip_cells[strip, 1] = least, scale
    starts = grid.cell_starts[first + 2 * strip : last + 2 * strip + 2]
    for cell in range(len(starts)):
        starts[cell] = 0
    for item in items:
        starts[_bin((x[item] - least) * scale, len(items))] += 1
    end = first
    for cell in range(len(starts)):
        end += starts[cell]
        starts[cell] = end
    for item in items[::-1]:
        cell = _bin((x[item] - least) * scale, len(items))
        starts[cell] -= 1
        grid.rows[u32(starts[cell])] = item


@kernel
def _sort_into_cells(
    begin: int,
    end: int,
    grid: Grid,
    x: Array,
    y: Array,
    ghosts: Array,
    columns: tuple[Array, ...],
    by_strip: Array,
) -> None:
    people, has_records = len(x) - len(ghosts), len(grid.records) > 0
    for strip in range(len(grid.strip_cells)):
        first, last = intp(u32(grid.strip_starts[strip])), intp(u32(grid.strip_starts[strip + 1]))
        if first == last or not begin <= first < end:
            continue
        _sort_strip(grid, strip, x, by_strip)
        for slot in range(first, last):
            item = row = u32(grid.rows[slot])
            if item >= people:
                row = u32(ghosts[item - people])
                grid.rows[slot] = ~ghosts[item - people]
            else:
                grid.slots[item] = slot
            place = u32(slot)
            for field in range(len(columns)):
                value = x[item] if field == X else y[item] if field == Y else columns[field][row]
                if has_records:
                    grid.records[place, field] = value
                if field <= RADIUS or not has_records:
                    grid.fields[field, place] = value


@inline
def row_of(grid: Grid, slot: int) -> int:
    """The person in a slot, ghost or not."""
    return max(grid.rows[slot], ~grid.rows[slot])


@inline
def span(grid: Grid, strip: int, left: float, right: float) -> tuple[int, int]:
    """A range of slots with everybody in the strip between two x, and a few more."""
    own = u32(strip)
    first, people = grid.strip_starts[own], grid.strip_starts[own + 1] - grid.strip_starts[own]
    if not people:
        return 0, 0
    least, scale, cells = grid.strip_cells[own, 0], grid.strip_cells[own, 1], first + 2 * strip
    start, stop = cells + _bin((left - least) * scale, people), cells + _bin((right - least) * scale, people)
    return intp(grid.cell_starts[u32(start)]), intp(grid.cell_starts[u32(stop + 1)])


@inline
def find(grid: Grid, slot: int, reach: float, found: Array) -> int:
    """List the slots of the others within `reach` in `found`, which has NEAR_COLUMNS entries.

    Returns how many they are. At NEAR_LIMIT or more, some are left out.
    """
    x, y, count = grid.fields[X, slot], grid.fields[Y, slot], 0
    for strip in range(strip_at(grid, y - reach), strip_at(grid, y + reach) + 1):
        start, stop = span(grid, strip, x - reach, x + reach)
        while start < stop and count < NEAR_LIMIT:
            dx, dy, lane = load(grid.fields, X, start) - x, load(grid.fields, Y, start) - y, numbered(0)
            within = (dx * dx + dy * dy < reach * reach) & (lane < stop - start) & (lane != slot - start)
            count = list_chosen(found, count, within, start)
            start += WIDTH
    return count


@inline
def collect(grid: Grid, slot: int, reach: float, near: Array) -> int:
    """Copy the fields of those whom `find` finds to `near`, with X and Y relative to the person.

    Returns how many they are. A set of lanes at NOWHERE follows them, so a loop over them needs no mask.
    """
    x, y, found = grid.fields[X, slot], grid.fields[Y, slot], scratch(NEAR_COLUMNS, u32)
    count = find(grid, slot, reach, found)
    store(near, X, count, spread(NOWHERE))
    for field in range(Y, len(near)):
        store(near, field, count, spread(0))
    for place in range(count):
        other = found[place]
        near[X, place], near[Y, place] = grid.fields[X, other] - x, grid.fields[Y, other] - y
        for field in range(VX, len(near)):
            near[field, place] = grid.fields[field, other]
    return count
