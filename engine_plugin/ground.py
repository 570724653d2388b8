"""The height of the game's ground under each person."""

from collections.abc import Callable
from numbers import Real

import numpy as np
from numpy.typing import NDArray
from panda3d.core import NodePath

from ..protocol import JostleError
from .level import Level

Ground = Callable[[NDArray[np.float64], NDArray[np.float64]], NDArray]


def as_ground(ground: object, parent: NodePath) -> Ground | None:
    """A function of arrays of x and y, from a number, a model, or a function of arrays or of one point."""
    if ground is None:
        return None
    if isinstance(ground, Real):
        return lambda x, y: np.full(len(x), float(ground))
    if isinstance(ground, NodePath):
        return Level(ground, relative_to=parent).height
    if not callable(ground):
        raise JostleError(f"ground is a height, a NodePath or a function of x and y, not {ground!r}.")
    takes_arrays = True

    def height(x: NDArray, y: NDArray) -> NDArray:
        nonlocal takes_arrays
        if takes_arrays:
            try:
                return np.nan_to_num(ground(x, y))
            except (TypeError, ValueError):
                takes_arrays = False
        return np.nan_to_num(np.array(list(map(ground, x.tolist(), y.tolist())), float))

    return height
