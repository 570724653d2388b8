"""What the five sectors hold in `hybrid`: not where people are, but whom one would meet by heading there.

Everybody in view is taken to walk straight on. They fill a sector as far as a turn toward it would bring
them too near, and they are as far off as the walker would have come by then.
"""

from typing import NamedTuple

from ...collision.grid import RADIUS, VX, VY, Grid, X, Y, span, strip_at
from ...collision.walls import Walls
from ...core.columns import Body
from ...core.intrinsics import scratch, scratch_table
from ...core.kernels import f32, inline, intp, u32
from ...core.people import Array
from ...core.simd import (
    WIDTH,
    Mask,
    Simd,
    bits_of,
    how_many,
    list_chosen,
    load,
    maximum,
    numbered,
    root,
    spread,
    total,
    where,
)
from ...core.simd_math import length, ramp
from ...core.transposing import transpose_records
from ...fuzzy.zhou import LOCAL_SCOPE, SMALL_TURN
from ..zhou.decision import FRONT, SECTORS, collision_risk
from ..zhou.sectors import (
    OUTER_EDGE,
    SCAN_ROWS,
    Gaze,
    Scan,
    Sight,
    begin_scan,
    end_scan,
    in_view,
    tally,
    view_bounds,
)
from .constants import TINY, HybridTuning

_FIELDS = RADIUS + 1
_COLUMNS = _FIELDS * WIDTH
_MOST_LISTED = 8 * WIDTH  # at a time
_LISTED = _MOST_LISTED + 2 * WIDTH


class Passer(NamedTuple):
    """A walker, or a party who see and turn as one wide walker."""

    x: float
    y: float
    extent: float  # m from there to the farthest member
    speed: float
    clearance: float  # m from there to another's body, at which they would like to pass
    planning: float  # s within which meetings count
    habit: float  # m to the left that they lean, where somebody is nearly dead ahead


@inline
def _list_in_front(
    grid: Grid, me: Passer, gaze: Gaze, cursor: tuple[int, int, int], found: Array
) -> tuple[int, tuple[int, int, int]]:
    """List the slots of those in the field of view, until `found` is full. Walls are not yet asked.

    Returns how many, and the cursor to go on from: the next strip, and what is left of the last one's span.
    """
    left, _, right, top = view_bounds(me.x, me.y, gaze)
    (strip, start, stop), last, count = cursor, strip_at(grid, top), 0
    own = me.extent + f32(TINY)
    while count <= _MOST_LISTED and (start < stop or strip <= last):
        if start >= stop:
            start, stop = span(grid, strip, left, right)
            strip += 1
        dx, dy = load(grid.fields, X, start) - me.x, load(grid.fields, Y, start) - me.y
        square, ahead = dx * dx + dy * dy, dx * gaze.x + dy * gaze.y
        within = (square < gaze.range * gaze.range) & (square > own * own)
        seen = bits_of(within & (ahead * abs(ahead) > OUTER_EDGE * OUTER_EDGE * square))
        count = list_chosen(found, count, seen & (1 << min(stop - start, WIDTH)) - 1, start)
        start += WIDTH
    return count, (strip, start, stop)


@inline
def _foresee(
    others: Array, present: Mask, me: Passer, gaze: Gaze, scan: Scan, tuning: HybridTuning
) -> tuple[Simd, Simd, bool]:
    """Tally the meetings with one set of lanes.

    Returns their shares of the lean and of the cross traffic, and whether any of them is met.
    """
    dx, dy = load(others, 0, X * WIDTH) - me.x, load(others, 0, Y * WIDTH) - me.y
    vx, vy = load(others, 0, VX * WIDTH), load(others, 0, VY * WIDTH)
    seen = present
    if scan.walled:
        distance = length(dx, dy)
        ahead, left = (dx * gaze.x + dy * gaze.y) / distance, gaze.x * dy > gaze.y * dx
        seen = present & in_view(scan, gaze, distance, ahead, left)
    across = vy * gaze.x - vx * gaze.y
    crossing = where(seen, across * across, 0)
    wx, wy = me.speed * gaze.x - vx, me.speed * gaze.y - vy
    approach, square = dx * wx + dy * wy, wx * wx + wy * wy
    meets = seen & (approach > 0) & (approach < me.planning * square)
    if not how_many(meets):
        return spread(0), crossing, False
    closing = root(square)
    scale = 1 / maximum(closing, TINY)
    run = approach * scale
    time = run * scale  # until they are nearest
    narrowness = 1 / (me.clearance + load(others, 0, RADIUS * WIDTH))
    miss, walked = (wx * dy - wy * dx) * scale * narrowness, me.speed * time
    shift = f32(SMALL_TURN) * walked * (wx * gaze.x + wy * gaze.y) * scale * narrowness
    soon = ramp(tuning.sharpness * (1 - time * (f32(1) / me.planning)))
    risk, lean = tuning.alarm * soon * collision_risk(run / length(dx, dy), closing, walked), spread(0)
    for sector in range(SECTORS):
        aside = miss - f32(FRONT - sector) * shift
        squarely = where(meets, maximum(1 - aside * aside, 0), 0)
        tally(scan.tallies, sector, meets, walked + LOCAL_SCOPE * (1 - squarely), risk * squarely)
        if sector == FRONT:
            lean = where(meets, risk * squarely * (me.habit * narrowness - miss), 0)
    return lean, crossing, True


@inline
def look_for_meetings(
    grid: Grid,
    body: Body,
    row: int,
    walls: Walls,
    blockers: Walls,
    me: Passer,
    gaze: Gaze,
    sight: Sight,
    tuning: HybridTuning,
) -> tuple[float, float]:
    """Write a person's `Sight`.

    Returns the lean, which is above 0 if those in the way are more easily passed on the left, and the
    cross traffic: the sum, over all in view, of the squares of their speeds across the gaze.
    """
    own = body.x[row], body.y[row], body.radius[row]
    scan = begin_scan(row, own, walls, blockers, gaze, sight, scratch_table(SCAN_ROWS, WIDTH))
    found, others = scratch(_LISTED, u32), scratch_table(1, _COLUMNS)
    cursor = strip_at(grid, view_bounds(me.x, me.y, gaze)[1]), intp(0), intp(0)
    lean, crossing, meets, count = spread(0), spread(0), False, _LISTED
    while count > _MOST_LISTED:
        count, cursor = _list_in_front(grid, me, gaze, cursor, found)
        list_chosen(found, count, spread(0) == 0, 0)  # any slots, to fill the last set of lanes
        for start in range(0, count, WIDTH):
            transpose_records(others[0], grid.records, _FIELDS, found[start:], 1)
            leaning, across, met = _foresee(others, numbered(0) < count - start, me, gaze, scan, tuning)
            lean, crossing, meets = lean + leaning, crossing + across, meets | met
    if meets:
        end_scan(scan, sight, row)
    return total(lean), total(crossing)
