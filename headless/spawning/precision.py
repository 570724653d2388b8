"""Whether a group's steps are long enough for single precision, which is coarse far from the origin."""

import numpy as np

from ...scenes import Group
from ..core.floor import Floor
from .initial_state import SLOWEST

# Shares of a stride that rounding may add or take.
NOTICEABLE_ERROR = 0.02
GREATEST_ERROR = 0.1


def stride_error(group: Group, floor: Floor, step: float) -> float:
    """At the floor's far end, for the group's slowest walker. Those who stand lose nothing."""
    slowest = max(group.speed - 2 * group.speed_spread, SLOWEST * group.speed)
    grain = float(np.spacing(np.float32(max(map(abs, floor.walkable.bounds)))))
    return grain / 2 / (slowest * step) if group.route or group.direction else 0.0


def coarseness(error: float, step: float) -> str:
    return (
        f"on a floor this large, rounding changes a step of {step:g} s by up to {min(error, 1):.0%} of its "
        f"length. Raise step to {1.5 * step * error / NOTICEABLE_ERROR:.1g} s, or make the floor smaller."
    )
