"""Standing a model upright, facing +y, however it was exported."""

import numpy as np
from numpy.typing import NDArray


def upright(standing: NDArray, head: NDArray, foot: NDArray) -> NDArray:
    """The turn for a model that lies down or hangs upside down, as its joints' names tell. Else, none."""
    if not (head > 0.5).any() or not (foot > 0.5).any():
        return np.eye(3, dtype=np.float32)
    spine = standing[head > 0.5].mean(axis=0) - standing[foot > 0.5].mean(axis=0)
    # An animal's head is far ahead of its feet, but still above them.
    if spine[2] >= 0.2 * np.linalg.norm(spine):
        return np.eye(3, dtype=np.float32)
    axis = int(np.argmax(np.abs(spine)))
    up, right = np.eye(3)[axis] * np.sign(spine[axis]), np.eye(3)[int(axis == 0)]
    return np.array([right, np.cross(up, right), up], np.float32)


def facing(slide: NDArray) -> NDArray:
    """The turn that makes it walk along +y. `slide` is how far, in metres, the ground would move under it."""
    # Feet that do not travel tell nothing; most exporters face -y.
    ahead = -slide / np.hypot(*slide) if np.hypot(*slide) > 0.15 else np.array([0.0, -1.0])
    # Near an axis, the rest is an error of measurement.
    x, y = np.round(ahead) if np.abs(ahead).max() > 0.94 else ahead
    return np.array([[y, -x, 0], [x, y, 0], [0, 0, 1]])
