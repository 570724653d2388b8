"""What a kind of character has to provide."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from panda3d.core import NodePath


class Gaits(NamedTuple):
    strides: NDArray[np.float32]  # m a cycle, at each of `gait_grid.SPEEDS`
    standing_cycle: float  # s


class Kind(ABC):
    """A kind of character that a crowd can be drawn with."""

    gaits: Gaits
    height: float  # m, at a scale of 1

    @abstractmethod
    def dress(self, looks: NDArray[np.float32], seeds: NDArray[np.uint32], traits: NDArray) -> None:
        """Fill in rows of the table of looks, for people with these seeds and traits (-1..1)."""

    @abstractmethod
    def attach(self, parent: NodePath, level: int, *, depth_only: bool) -> None:
        """Put the mesh for one level of detail under `parent`, with its shaders and textures."""
