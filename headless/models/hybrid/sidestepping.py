"""The small sideways moves of people in a crowd: keeping apart and stepping out of line."""

from ...core.kernels import f32, inline
from ...core.simd import Simd, maximum, minimum, spread, where
from ...core.simd_math import capped, ramp
from .constants import LAST_RANK, TINY, HybridTuning
from .neighbours import Neighbours, other_at
from .walker import WalkerBatch


@inline
def keep_apart(near: Neighbours, me: WalkerBatch) -> tuple[Simd, Simd]:
    """A push, up to length 1, away from those inside the walker's personal space."""
    x, y, fading = spread(0), spread(0), 1 / maximum(me.space, TINY)
    for line in range(near.lines):
        them = other_at(near, line, me)
        push = ramp(1 - (them.distance - them.breadth) * fading) / them.distance
        push = where((me.speed > 0) | (them.rank == LAST_RANK), push, 0)  # a walker has to ask for room
        x, y = x - them.dx * push, y - them.dy * push
    return capped(x, y, spread(1))


@inline
def step_out_of_line(
    near: Neighbours, me: WalkerBatch, stride: Simd, room: Simd, tuning: HybridTuning
) -> Simd:
    """A push, -1 to 1, to the left: out of line with those ahead who are slower or going another way.

    Leaving the oncoming and staying behind one's like is what sorts two streams into lanes.
    """
    push, fading = spread(0), f32(1) / tuning.line_of_sight
    # At close quarters all follow the custom, whatever their own lot: else two streams would lock.
    custom = -tuning.passing_side if tuning.keep_right >= f32(1 / 2) else tuning.passing_side
    urge = tuning.jostling * room * (1 - me.order)
    for line in range(near.lines):
        them = other_at(near, line, me)
        oncoming, narrowness = maximum(-them.along, 0), 1 / them.breadth
        # Somebody who is crossing counts as where they will be, so that one passes behind them.
        offset = them.leftward + tuning.aiming_off * them.across * them.ahead
        in_line = ramp(2 - abs(offset) * narrowness) * ramp(1 - them.distance * fading)
        lean = (custom * oncoming - offset) * narrowness
        lean = minimum(maximum(lean * tuning.sharpness, -1), 1)
        pace = (them.vx * me.course_x + them.vy * me.course_y) * (1 / stride)
        hindrance = maximum(1 - them.along, minimum(tuning.overtaking * (1 - pace), urge))
        merging = them.defers | (them.precedes & them.faces_me)
        push += where(merging | (them.ahead <= 0), 0, lean * in_line * hindrance)
    # With room to spare, the course sees to this, and earlier.
    crowding = me.accustomed / tuning.crowded
    readiness = ramp(crowding * crowding) * (1 + tuning.manner * me.courtesy) * (1 - tuning.manner * me.order)
    return minimum(maximum(push * me.care, -1), 1) * readiness
