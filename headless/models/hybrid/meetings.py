"""What the five sectors hold in `hybrid`: not where people are, but whom one would meet by heading there.

Everybody in view is taken to walk straight on. They fill a sector as far as a turn toward it would bring
them too near, and they are as far off as the walker would have come by then.
"""

from typing import NamedTuple

from ...collision.grid import NEAR_COLUMNS, NEAR_LIMIT, RADIUS, STRIP, VX, VY, Grid, X, Y, span, strip_at
from ...collision.walls import Walls
from ...core.columns import Body
from ...core.intrinsics import expect, scratch, scratch_table
from ...core.kernels import f32, i32, inline, intp, u32
from ...core.people import Array
from ...core.simd import (
    WIDTH,
    Mask,
    Simd,
    how_many,
    list_chosen,
    load,
    maximum,
    numbered,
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
    SIGHT,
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
_MOST_SPANS = 2 * (int(SIGHT / STRIP) + 2)


class Passer(NamedTuple):
    """A walker, or a party who see and turn as one wide walker."""

    x: float
    y: float
    extent: float  # m from there to the farthest member
    speed: float
    clearance: float  # m from there to another's body, at which they would like to pass
    planning: float  # s within which meetings count
    slant: float  # tangent of the angle from their own line, within which another keeps to a lane
    habit: float  # m to the left that they lean, where somebody is nearly dead ahead


@inline
def _list_spans(grid: Grid, me: Passer, gaze: Gaze, starts: Array, stops: Array) -> int:
    """Those that cover the field of view. All are asked for at once, so that the waits for memory overlap."""
    left, bottom, right, top = view_bounds(me.x, me.y, gaze)
    count = 0
    for strip in range(strip_at(grid, bottom), strip_at(grid, top) + 1):
        start, stop = span(grid, strip, left, right)
        for field in range(RADIUS):
            expect(grid.fields, field, start)
            expect(grid.fields, field, stop)
        starts[count], stops[count] = start, stop
        count += start < stop
    return count


@inline
def _encounter(dx: Simd, dy: Simd, vx: Simd, vy: Simd, me: Passer, gaze: Gaze) -> tuple[Mask, Simd]:
    """Who comes nearest within the time of planning, and each one's part of the cross traffic.

    Those who keep to a lane count against it, or the sidesteps of two streams would pass for a throng.
    """
    wx, wy, across = me.speed * gaze.x - vx, me.speed * gaze.y - vy, vy * gaze.x - vx * gaze.y
    approach = dx * wx + dy * wy
    in_lane = me.slant * (vx * gaze.x + vy * gaze.y)
    meets = (approach > 0) & (approach < me.planning * (wx * wx + wy * wy))
    return meets, across * across - in_lane * in_lane


@inline
def _glance(grid: Grid, start: int, stop: int, me: Passer, gaze: Gaze, walled: bool) -> tuple[Mask, Simd]:
    """Who of one set of lanes needs a closer look. With no wall in sight, also their cross traffic."""
    dx, dy = load(grid.fields, X, start) - me.x, load(grid.fields, Y, start) - me.y
    square, ahead, own = dx * dx + dy * dy, dx * gaze.x + dy * gaze.y, me.extent + f32(TINY)
    seen = (numbered(0) < stop - start) & (square < gaze.range * gaze.range) & (square > own * own)
    seen = seen & (ahead * abs(ahead) > OUTER_EDGE * OUTER_EDGE * square)
    if walled:
        return seen, spread(0)
    meets, crossing = _encounter(dx, dy, load(grid.fields, VX, start), load(grid.fields, VY, start), me, gaze)
    return seen & meets, where(seen, crossing, 0)


@inline
def _foresee(
    others: Array, present: Mask, me: Passer, gaze: Gaze, scan: Scan, tuning: HybridTuning
) -> tuple[Simd, Simd, bool]:
    """Tally the meetings with one set of lanes.

    Returns their shares of the lean and of the cross traffic that is still to count, and whether any is met.
    """
    dx, dy = load(others, 0, X * WIDTH) - me.x, load(others, 0, Y * WIDTH) - me.y
    vx, vy, distance = load(others, 0, VX * WIDTH), load(others, 0, VY * WIDTH), length(dx, dy)
    meets, crossing = present, spread(0)
    if scan.walled:
        ahead, left = (dx * gaze.x + dy * gaze.y) / distance, gaze.x * dy > gaze.y * dx
        seen = present & in_view(scan, gaze, distance, ahead, left)
        meets, crossing = _encounter(dx, dy, vx, vy, me, gaze)
        meets, crossing = seen & meets, where(seen, crossing, 0)
        if not how_many(meets):
            return spread(0), crossing, False
    wx, wy = me.speed * gaze.x - vx, me.speed * gaze.y - vy
    closing = length(wx, wy)
    scale = 1 / maximum(closing, TINY)
    run = (dx * wx + dy * wy) * scale
    time = run * scale  # until they are nearest
    narrowness = 1 / (me.clearance + load(others, 0, RADIUS * WIDTH))
    miss, walked = (wx * dy - wy * dx) * scale * narrowness, me.speed * time
    shift = f32(SMALL_TURN) * walked * (wx * gaze.x + wy * gaze.y) * scale * narrowness
    soon = ramp(tuning.sharpness * (1 - time * (f32(1) / me.planning)))
    risk, lean = tuning.alarm * soon * collision_risk(run / distance, closing, walked), spread(0)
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
    cross traffic: a sum, over all in view, of the squares of their speeds across the gaze.
    """
    own = body.x[row], body.y[row], body.radius[row]
    scan = begin_scan(row, own, walls, blockers, gaze, sight, scratch_table(SCAN_ROWS, WIDTH))
    found, others = scratch(NEAR_COLUMNS, u32), scratch_table(1, _COLUMNS)
    starts, stops = scratch(_MOST_SPANS, i32), scratch(_MOST_SPANS, i32)
    spans, each = _list_spans(grid, me, gaze, starts, stops), 0
    lean, crossing, meets = spread(0), spread(0), False
    while each < spans:
        count = 0
        while each < spans and count <= NEAR_LIMIT:
            start, stop = intp(starts[each]), intp(stops[each])
            noticed, across = _glance(grid, start, stop, me, gaze, scan.walled)
            count, crossing = list_chosen(found, count, noticed, start), crossing + across
            starts[each] = start + WIDTH
            each += start + WIDTH >= stop
        list_chosen(found, count, spread(0) == 0, 0)  # any slots, to fill the last set of lanes
        for start in range(0, count, WIDTH):
            transpose_records(others[0], grid.records, _FIELDS, found[start:], 1)
            leaning, across, met = _foresee(others, numbered(0) < count - start, me, gaze, scan, tuning)
            lean, crossing, meets = lean + leaning, crossing + across, meets | met
    if meets:
        end_scan(scan, sight, row)
    return total(lean), max(total(crossing), f32(0))
