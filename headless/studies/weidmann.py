"""Weidmann's curve of speed by density, which plots and experiments compare with."""

import numpy as np
from numpy.typing import ArrayLike

from .tracks import Floats


def weidmann_speed(density: ArrayLike) -> Floats:
    """Weidmann's summary of many studies: m/s at so many people a square metre."""
    return 1.34 * (1 - np.exp(-1.913 * (1 / np.asarray(density, np.float64) - 1 / 5.4)))
