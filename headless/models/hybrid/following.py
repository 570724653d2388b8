"""How fast a person walks among others: by the density ahead, and by the gap to the one in front."""

from ...core.kernels import f32, inline
from ...core.simd import Mask, Simd, maximum, minimum, spread, where
from ...core.simd_math import length
from .constants import HybridTuning
from .neighbours import Neighbours, other_at
from .walker import WalkerBatch

DENSITY_RADIUS = 0.9  # m of the patch in which density is judged
_PATCH_SHARPNESS = f32(1 / DENSITY_RADIUS**2)
_PATCH_AREA = f32(3.14159265 * DENSITY_RADIUS**2 / 2)
_MERGING = 0.1  # m to the side, times the sine of the angle at which the other closes in
_CLEAR = 100.0  # m


@inline
def density_ahead(near: Neighbours, me: WalkerBatch, tuning: HybridTuning) -> tuple[Simd, Mask]:
    """People a square metre in a patch in front of the walker, and whether paths merge there.

    Those who are letting the walker by do not count.
    """
    x, y = me.course_x * tuning.look_ahead, me.course_y * tuning.look_ahead
    weights, rivalry = maximum(1 - (x * x + y * y) * _PATCH_SHARPNESS, 0), spread(0)
    for line in range(near.lines):
        them = other_at(near, line, me)
        dx, dy = them.dx - x, them.dy - y
        weight = maximum(1 - (dx * dx + dy * dy) * _PATCH_SHARPNESS, 0)
        weights += where(them.defers, 0, weight)
        rivalry += where((them.defers | them.precedes) & (them.across * them.leftward < -_MERGING), weight, 0)
    return weights / _PATCH_AREA, rivalry > 0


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
    return where(ahead > 0, distance - breadth + shoulder * breadth * aside * aside, _CLEAR)


@inline
def gaps_ahead(near: Neighbours, me: WalkerBatch, tuning: HybridTuning) -> tuple[Simd, Simd]:
    """The least gap to anybody in the walker's path, and to anybody who is before the walker in turn."""
    least, in_turn = spread(_CLEAR), spread(_CLEAR)
    for line in range(near.lines):
        them = other_at(near, line, me)
        gap = _gap(them.distance, them.ahead, them.leftward, them.breadth, tuning.shoulder)
        least = minimum(least, where(them.defers | (them.along < -0.5), gap * 2 + 0.1, gap))
        # Where paths merge, the one who goes second also keeps out of the next step of the first.
        step = tuning.deference * me.patience
        ahead, leftward = them.ahead + them.along * step, them.leftward + them.across * step
        claimed = _gap(length(ahead, leftward), ahead, leftward, them.breadth, tuning.shoulder)
        in_turn = minimum(in_turn, where(them.precedes, minimum(gap, claimed), _CLEAR))
    return maximum(minimum(least, in_turn) - me.shyness, 0), in_turn - me.shyness
