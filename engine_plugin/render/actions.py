"""What shaders need to show an action on top of someone's gait."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

SEAT_HEIGHT = 0.46  # m, of every seat
# Clips that the view chooses by itself: for someone afraid, and for someone who sits where no seat is.
FLEE, SIT_ON_FLOOR = "flee", "sit_on_floor"

# Columns of `Keyframe.acts`, which shaders read as three texels a person. LAYER is 0 for no action.
# PROGRESS runs from 0, the plain gait, to 1, the full action; it and CYCLE go on at their rates a second.
# IN_STRIDE is 1 for a clip that follows the gait, CROUCHED for one that bends the legs, and ON_SEAT for
# someone who is drawn at SEAT_X and SEAT_Y, raised by LIFT metres.
ACT_COLUMNS = 12
LAYER, PROGRESS, PROGRESS_RATE, IN_STRIDE, CYCLE, CYCLE_RATE, CROUCHED, LIFT = range(8)
SEAT_X, SEAT_Y, ON_SEAT, SEAT_HEADING = range(8, ACT_COLUMNS)


class ActionClip(NamedTuple):
    """A layer of a kind's poses. In place of gaits it has the stages from standing to the full action."""

    layer: int
    seconds: float  # of one cycle. 0 for a clip that has gaits after all, and keeps in stride


def progress_after(acts: NDArray[np.float32], seconds: float) -> NDArray[np.float32]:
    return np.clip(acts[:, PROGRESS] + acts[:, PROGRESS_RATE] * seconds, 0, 1)
