"""All that shaders need to know about the bodies of one frame."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...protocol import Frame, Roster, World

# Rows of `Keyframe.bodies`.
ROWS = 12
X, Y, Z, HEADING, PHASE, GAIT, DRIFT_RIGHT, DRIFT_AHEAD, GLANCE, SLOPE, PACE, OPACITY = range(ROWS)


@dataclass(frozen=True, eq=False)
class Keyframe:
    frame: Frame
    world: World
    roster: Roster
    origin: tuple[float, float]  # what X and Y are measured from
    looks: NDArray[np.float32]  # (n, columns)
    bodies: NDArray[np.float32]  # (rows, n)
    change: NDArray[np.float32] | None  # from the keyframe before to this one, for that one's people
