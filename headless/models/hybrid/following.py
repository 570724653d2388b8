"""How fast a person walks among others: by the density ahead, and by the gap to the one in front."""

import math

from ...collision.grid import NOWHERE
from ...core.kernels import f32, inline
from ...core.simd import Mask, Simd, maximum, minimum, spread, where
from ...core.simd_math import length
from .constants import TINY, HybridTuning
from .neighbours import Neighbours, other_at
from .walker import WalkerBatch


@inline
def density_ahead(near: Neighbours, me: WalkerBatch, tuning: HybridTuning) -> tuple[Simd, Mask]:
    """People a square metre in a patch in front of the walker, and whether paths merge there.

    Those who are letting the walker by do not count.
    """
    x, y = me.course_x * tuning.look_ahead, me.course_y * tuning.look_ahead
    fading = f32(1) / (tuning.patch * tuning.patch)
    weights, rivalry = maximum(1 - (x * x + y * y) * fading, 0), spread(0)
    for line in range(near.lines):
        them = other_at(near, line, me)
        dx, dy = them.dx - x, them.dy - y
        weight = maximum(1 - (dx * dx + dy * dy) * fading, 0)
        weights += where(them.defers, 0, weight)
        rivalry += where((them.defers | them.precedes) & (them.across * them.leftward < 0), weight, 0)
    return weights * (fading * f32(2 / math.pi)), rivalry > 0


@inline
def room_at(density: Simd, tuning: HybridTuning) -> Simd:
    """1 in the open, falling to 0 in a crush."""
    ratio = density / tuning.half_speed_density
    cube = ratio * ratio * ratio
    return 1 / (1 + cube * cube)


@inline
def _gap(distance: Simd, ahead: Simd, leftward: Simd, breadth: Simd, shoulder: float) -> Simd:
    """Somebody who is partly beside the path counts as farther."""
    aside = leftward * leftward * (1 / (breadth * breadth))
    return where(ahead > 0, distance - breadth + shoulder * breadth * aside * aside, NOWHERE)


@inline
def gaps_ahead(near: Neighbours, me: WalkerBatch, tuning: HybridTuning) -> tuple[Simd, Simd]:
    """The least gap to anybody in the walker's path, and to anybody who is before the walker in turn."""
    least, in_turn, step = spread(NOWHERE), spread(NOWHERE), tuning.deference
    for line in range(near.lines):
        them = other_at(near, line, me)
        gap = _gap(them.distance, them.ahead, them.leftward, them.breadth, tuning.shoulder)
        # Where paths merge, the one who goes second also keeps out of the next step of the first.
        ahead, leftward = them.ahead + them.along * step, them.leftward + them.across * step
        claimed = minimum(gap, _gap(length(ahead, leftward), ahead, leftward, them.breadth, tuning.shoulder))
        in_turn = minimum(in_turn, where(them.precedes, claimed, NOWHERE))
        # The first walks on, unless both are in haste. Then the second cuts in, and both are checked.
        haste = minimum(me.haste, them.haste)
        leeway = tuning.leeway / maximum(haste * haste, TINY)
        least = minimum(least, where(them.defers, maximum(claimed, 0) + leeway, gap))
    return maximum(minimum(least, in_turn), 0), in_turn
