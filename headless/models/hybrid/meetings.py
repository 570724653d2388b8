"""What the five sectors hold in `hybrid`: not where people are, but whom one would meet by heading there.

Everybody in view is taken to walk straight on. They fill a sector as far as a turn toward it would bring
them too near, and they are as far off as the walker would have come by then.
"""

from typing import NamedTuple

from ...collision.grid import RADIUS, VX, VY, Grid, X, Y, span, strip_at
from ...collision.walls import Walls
from ...core.intrinsics import scratch_table
from ...core.kernels import f32, inline
from ...core.simd import WIDTH, how_many, load, maximum, numbered, total, where
from ...core.simd_math import length, ramp
from ...fuzzy.zhou import LOCAL_SCOPE, SMALL_TURN
from ..zhou.decision import FRONT, SECTORS, collision_risk
from ..zhou.sectors import SCAN_ROWS, Gaze, Scan, Sight, begin_scan, end_scan, in_view, tally, view_bounds
from .constants import TINY, HybridTuning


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
def _foresee(
    grid: Grid, start: int, stop: int, me: Passer, gaze: Gaze, scan: Scan, tuning: HybridTuning
) -> tuple[float, float]:
    """Tally the meetings with one set of lanes. Returns their share of the lean and the cross traffic."""
    fields = grid.fields
    dx, dy = load(fields, X, start) - me.x, load(fields, Y, start) - me.y
    distance = length(dx, dy)
    ahead, left = (dx * gaze.x + dy * gaze.y) / distance, gaze.x * dy > gaze.y * dx
    others = (numbered(0) < stop - start) & (distance > me.extent + f32(TINY))
    seen = others & in_view(scan, gaze, distance, ahead, left)
    vx, vy = load(fields, VX, start), load(fields, VY, start)
    wx, wy = me.speed * gaze.x - vx, me.speed * gaze.y - vy
    closing = length(wx, wy)
    scale = 1 / maximum(closing, TINY)
    run = (dx * wx + dy * wy) * scale
    time = run * scale  # until they are nearest
    meets = seen & (time > 0) & (time < me.planning)
    lean = f32(0)
    if how_many(meets):
        narrowness = 1 / (me.clearance + load(fields, RADIUS, start))
        miss, walked = (wx * dy - wy * dx) * scale * narrowness, me.speed * time
        shift = f32(SMALL_TURN) * walked * (wx * gaze.x + wy * gaze.y) * scale * narrowness
        soon = ramp(tuning.sharpness * (1 - time * (f32(1) / me.planning)))
        risk = tuning.alarm * soon * collision_risk(run / distance, closing, walked)
        for sector in range(SECTORS):
            aside = miss - f32(FRONT - sector) * shift
            squarely = where(meets, maximum(1 - aside * aside, 0), 0)
            tally(scan.tallies, sector, meets, walked + LOCAL_SCOPE * (1 - squarely), risk * squarely)
            if sector == FRONT:
                lean = total(where(meets, risk * squarely * (me.habit * narrowness - miss), 0))
    across = vy * gaze.x - vx * gaze.y
    return lean, total(where(seen, across * across, 0))


@inline
def look_for_meetings(
    grid: Grid,
    slot: int,
    walls: Walls,
    blockers: Walls,
    me: Passer,
    gaze: Gaze,
    sight: Sight,
    tuning: HybridTuning,
) -> tuple[float, float]:
    """Write the `Sight` of the person in a slot.

    Returns the lean, which is above 0 if those in the way are more easily passed on the left, and the
    cross traffic: the sum, over all in view, of the squares of their speeds across the gaze.
    """
    scan = begin_scan(grid, slot, walls, blockers, gaze, sight, scratch_table(SCAN_ROWS, WIDTH))
    left, bottom, right, top = view_bounds(me.x, me.y, gaze)
    lean = crossing = f32(0)
    for strip in range(strip_at(grid, bottom), strip_at(grid, top) + 1):
        start, stop = span(grid, strip, left, right)
        while start < stop:
            leaning, across = _foresee(grid, start, stop, me, gaze, scan, tuning)
            lean, crossing, start = lean + leaning, crossing + across, start + WIDTH
    end_scan(scan, sight, grid.rows[slot])
    return lean, crossing
