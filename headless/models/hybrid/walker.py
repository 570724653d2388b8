"""What the layers of the avoid stage know of the people who are choosing: a batch of them, a lane each."""

from typing import NamedTuple

from ...core.batches import Batch, PickedBatch, read
from ...core.kernels import inline
from ...core.simd import Simd, maximum, minimum, root, spread, where
from ...core.simd_math import ramp
from ...personality import NEUTRAL_SPEED
from .columns import HybridColumns
from .constants import TINY, HybridTuning
from .course import NEUTRAL_HORIZON, turned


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
    care: Simd  # 1 for a neutral time horizon, and more for a longer one
    haste: Simd  # 1 for a neutral person; more with speed and a small personal radius, and 0 for the polite
    courtesy: Simd  # -1..1: how much more than half of a sidestep the walker does
    order: Simd  # 0..1: how far the walker keeps their place in a stream
    stream_slack: Simd  # how far the difference of two ranks in one stream may exceed their distance


@inline
def walkers_in(crowd: HybridColumns, batch: Batch | PickedBatch, tuning: HybridTuning) -> WalkerBatch:
    body, desired, adaptation = crowd.body, crowd.desired, crowd.adaptation
    turn = read(crowd.course.turn, batch) * read(adaptation.freedom, batch)
    x, y = turned(read(desired.x, batch), read(desired.y, batch), turn)
    speed = where((x != 0) | (y != 0), read(desired.speed, batch) * read(crowd.course.pace, batch), 0)
    care = root(read(crowd.preferences.time_horizon, batch) * (1 / NEUTRAL_HORIZON))
    reserve = read(crowd.preferences.personal_radius, batch)
    # Held up, the reserved come as close as anybody: from farther off, their plea would not be felt.
    reserve -= maximum(reserve - 1, 0) * read(adaptation.urgency, batch)
    courtesy = read(crowd.preferences.courtesy, batch)
    order = ramp(read(crowd.preferences.orderliness, batch))
    wariness = read(crowd.preferences.wariness, batch)
    hurry = read(desired.speed, batch) / (NEUTRAL_SPEED * maximum(reserve, TINY))
    haste = minimum(hurry * (1 + tuning.manner * wariness), tuning.most_haste) * (
        1 - maximum(courtesy, order)
    )
    # The wary ask for extra room only where there is some.
    crowding = read(adaptation.accustomed, batch) / tuning.half_speed_density
    ease = ramp(1 - read(adaptation.urgency, batch) - crowding)
    space = tuning.personal_space * reserve * maximum(reserve, 1) + tuning.wary_gap * wariness * ease
    # Those who stand hold their place, and only ease away from somebody whom they all but touch.
    space = where(speed > 0, space, tuning.standing_space)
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
        1 + tuning.reserve * (reserve * (1 - tuning.manner * order / 2) - 1),  # the orderly leave no gap open
        care,
        haste,
        courtesy,
        order,
        spread(tuning.stream_slack),
    )
