"""Where a kind of character has its legs in each baked pose, for `shaders/treads.glsl` to bend them."""

import numpy as np
from numpy.typing import NDArray

from .gait_grid import PHASES


def leg_rows(
    hip: NDArray, knee: NDArray, ankle: NDArray, sole: NDArray, strides: NDArray
) -> NDArray[np.float32]:
    """One leg's two rows as (row, gait, phase, 4), from its joints as (gait, phase, xyz).

    The first has y and z of the hip and the knee. The second has those of the ankle, then `sole`, which is
    the y of the middle of the foot, and then how far it is in the air, from 0 to 1.
    """
    stride = np.maximum(strides, 1e-3)[:, None]
    # Over the ground, against the body's own speed: 0 while it is planted, and about 4 as it swings.
    speed = 1 + (np.roll(sole, -1, axis=1) - np.roll(sole, 1, axis=1)) * PHASES / 2 / stride
    in_air = np.clip((speed - 0.4) / 1.8, 0, 1) * (strides > 0)[:, None]
    rows = [np.dstack([hip[..., 1:], knee[..., 1:]]), np.dstack([ankle[..., 1:], sole, in_air])]
    return np.array(rows, np.float32)
