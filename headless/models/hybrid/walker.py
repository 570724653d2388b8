"""What the layers of the avoid stage know of the people who are choosing: a batch of them, a lane each."""

from typing import NamedTuple

from ...core.batches import Batch, read
from ...core.kernels import inline
from ...core.simd import Simd, maximum, minimum, root, where
from ...core.simd_math import ramp
from ...personality import NEUTRAL_SPEED
from .columns import HybridColumns
from .constants import HybridTuning
from .course import turned

_NEUTRAL_HORIZON = 10.0  # s
_MOST_SHYNESS = 0.18  # m
_NO_ROOM = 2.0  # people/m²


class WalkerBatch(NamedTuple):
    x: Simd
    y: Simd
    vx: Simd
    vy: Simd
    radius: Simd
    course_x: Simd  # unit vector, or zero for one who stands
    course_y: Simd
    speed: Simd  # m/s with nobody about
    rank: Simd
    attention: Simd  # m within which others are heeded
    accustomed: Simd  # people/m² of late
    space: Simd  # m of gap that feels right
    reserve: Simd  # 1 for a neutral personal radius, and more for a larger one
    shyness: Simd  # m by which a large personal radius makes others seem broader
    care: Simd  # 1 for a neutral time horizon, and more for a longer one
    patience: Simd  # 1 for a neutral person; less with less care, and with more haste
    courtesy: Simd  # -1..1: how much more than half of a sidestep the walker does
    passing_space: Simd  # m of gap that feels right to somebody who is oncoming


@inline
def walkers_in(crowd: HybridColumns, batch: Batch, tuning: HybridTuning) -> WalkerBatch:
    body, desired, adaptation = crowd.body, crowd.desired, crowd.adaptation
    x, y = turned(read(desired.x, batch), read(desired.y, batch), read(adaptation.turn, batch))
    speed = where((x != 0) | (y != 0), read(desired.speed, batch) * read(crowd.course.pace, batch), 0)
    care = root(read(crowd.preferences.time_horizon, batch) * (1 / _NEUTRAL_HORIZON))
    reserve = read(crowd.preferences.personal_radius, batch)
    # Held up, the reserved come as close as anybody: from farther off, their plea would not be felt.
    reserve -= maximum(reserve - 1, 0) * read(adaptation.urgency, batch)
    haste = maximum(speed * (1 / NEUTRAL_SPEED), 1)
    space, courtesy = (
        tuning.personal_space * reserve * maximum(reserve, 1),
        read(crowd.preferences.courtesy, batch),
    )
    # Manners ask for extra room only where there is some.
    ease = ramp(1 - read(adaptation.urgency, batch) - read(adaptation.accustomed, batch) * (1 / _NO_ROOM))
    space += tuning.wary_gap * read(crowd.preferences.wariness, batch) * ease
    return WalkerBatch(
        read(body.x, batch),
        read(body.y, batch),
        read(body.vx, batch),
        read(body.vy, batch),
        read(body.radius, batch),
        where(speed > 0, x, 0),
        where(speed > 0, y, 0),
        speed,
        read(crowd.signal.rank, batch),
        read(adaptation.attention, batch),
        read(adaptation.accustomed, batch),
        space,
        reserve,
        minimum(maximum(0.25 * (reserve - 1), 0), _MOST_SHYNESS),
        care,
        minimum(care / (haste * haste), 1.3),
        courtesy,
        space + courtesy * where(courtesy > 0, tuning.courteous_gap * ease, space),
    )
