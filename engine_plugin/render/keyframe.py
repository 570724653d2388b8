"""All that shaders need to know about the bodies of one frame."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...protocol import Frame, Roster, World

# Rows of `Keyframe.bodies`.
ROWS = 12
X, Y, Z, HEADING, PHASE, GAIT, DRIFT_RIGHT, DRIFT_AHEAD, GLANCE, SLOPE, PACE, OPACITY = range(ROWS)

# Columns of `Keyframe.treads`, which are zero for someone who is not at a stair or an escalator. Places
# along a flight are counted in treads: the count's gradient in x and y, its value under the person, and the
# treads a second that an escalator moves; the height of the bottom, of a riser, their number, and the count
# at the middle of some tread.
TREAD_COLUMNS = 8
GRADIENT_X, GRADIENT_Y, COUNT, RATE, BASE, RISER, RISERS, MIDDLE = range(TREAD_COLUMNS)


@dataclass(frozen=True, eq=False)
class Keyframe:
    frame: Frame
    world: World
    roster: Roster
    origin: tuple[float, float]  # what X and Y are measured from
    looks: NDArray[np.float32]  # (n, columns)
    bodies: NDArray[np.float32]  # (rows, n)
    change: NDArray[np.float32] | None  # from the keyframe before to this one, for that one's people
    treads: NDArray[np.float32] | None = None  # (n, TREAD_COLUMNS); None in a world with no treads
    acts: NDArray[np.float32] | None = None  # (n, `actions.ACT_COLUMNS`); None while nobody acts


class Offsets(NamedTuple):
    """What one picture adds to the bodies of a few people."""

    rows: NDArray[np.intp]
    bodies: NDArray[np.float32]  # (rows of `Keyframe.bodies`, people)
