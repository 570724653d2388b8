"""Who is about each person: how many, going which way, and where they will soon be.

It takes sixteen people of a strip at a time, a lane each, past everybody who is near any of them.
"""

from ..collision.grid import RADIUS, Grid, X, Y, span
from ..core.kernels import f32, inline, intp, kernel, u32
from ..core.people import Array
from ..core.simd import WIDTH, highest, load, lowest, maximum, numbered, spread, store_some, where

# The grid's fields after the first five.
WAY_X, WAY_Y, DUE = range(RADIUS + 1, RADIUS + 4)
# The lines of the table of neighbourhoods, by slot.
NEIGHBOURS, OPPOSED, CROWD_X, CROWD_Y, AT_LARGE, NEIGHBOURHOOD_LINES = range(6)

NEIGHBOURHOOD = f32(2.0)  # m within which others count. It is no more than a strip of the grid
ANTICIPATION = f32(0.55)  # m that everybody will soon have walked
_SOFTNESS = f32(0.12)  # m²
_FADING = f32(1) / (NEIGHBOURHOOD * NEIGHBOURHOOD)
_LARGE = f32(7.0)  # m to either side
_LARGE_STRIPS = 3
_MOST_PASSED = 4096  # of one strip; it bounds the work when thousands stand in one spot


@inline
def _count_at_large(grid: Grid, strip: int, left: float, right: float) -> int:
    """People in a large square about a batch. It is 0 at a crowd's edge, or if the batch is strung out."""
    if right - left > f32(3) * _LARGE or not _LARGE_STRIPS <= strip < len(grid.strip_cells) - _LARGE_STRIPS:
        return 0
    middle, people, fewest = f32(0.5) * (left + right), 0, len(grid.rows)
    for near in range(strip - _LARGE_STRIPS, strip + _LARGE_STRIPS + 1):
        start, stop = span(grid, near, middle - _LARGE, middle + _LARGE)
        people, fewest = people + stop - start, min(fewest, stop - start)
    return people if 4 * (2 * _LARGE_STRIPS + 1) * fewest > people else 0


@inline
def _weigh_batch(grid: Grid, strip: int, first: int, end: int, table: Array) -> None:
    fields, present = grid.fields, numbered(0) < end - first
    x, way_x, way_y = load(fields, X, first), load(fields, WAY_X, first), load(fields, WAY_Y, first)
    own_x, own_y = x + ANTICIPATION * way_x, load(fields, Y, first) + ANTICIPATION * way_y
    x = where(present, x, fields[X, first])
    left, right = lowest(x) - NEIGHBOURHOOD, highest(x) + NEIGHBOURHOOD
    weights, agreed, crowd_x, crowd_y = spread(0), spread(0), spread(0), spread(0)
    for near in range(max(strip - 1, 0), min(strip + 2, len(grid.strip_cells))):
        start, stop = span(grid, near, left, right)
        for other in range(u32(start), u32(min(stop, start + _MOST_PASSED))):
            their_x, their_y = fields[WAY_X, other], fields[WAY_Y, other]
            dx = (fields[X, other] + ANTICIPATION * their_x) - own_x
            dy = (fields[Y, other] + ANTICIPATION * their_y) - own_y
            square = dx * dx + dy * dy
            weight = maximum(1 - square * _FADING, 0)
            weights += weight
            agreed += weight * (their_x * way_x + their_y * way_y)
            weight /= square + _SOFTNESS
            crowd_x, crowd_y = crowd_x + weight * dx, crowd_y + weight * dy
    # Each has counted themselves. Doubled, the weights come to the number of people in the neighbourhood.
    neighbours, agreed = maximum(2 * (weights - 1), 0), 2 * (agreed - (way_x * way_x + way_y * way_y))
    store_some(table[NEIGHBOURS], first, present, neighbours)
    store_some(table[OPPOSED], first, present, maximum(neighbours - agreed, 0))
    store_some(table[CROWD_X], first, present, crowd_x)
    store_some(table[CROWD_Y], first, present, crowd_y)
    store_some(table[AT_LARGE], first, present, spread(_count_at_large(grid, strip, left, right)))


@kernel
def weigh_neighbours(begin: int, end: int, grid: Grid, table: Array) -> None:
    """OPPOSED is their sum of 1 - cos, by their ways. CROWD_X and CROWD_Y point to them, in 1/m."""
    for strip in range(len(grid.strip_cells)):
        first, last = intp(grid.strip_starts[strip]), intp(grid.strip_starts[strip + 1])
        if begin <= first < end:
            for batch in range(first, last, WIDTH):
                _weigh_batch(grid, strip, batch, last, table)
