"""What a kind of character has to provide."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from panda3d.core import NodePath

from .actions import ActionClip
from .appearance import CHILD, ELDER, Appearance

_CHILDS_HEIGHT = 0.72  # of an adult's, at about eight years


class Gaits(NamedTuple):
    strides: NDArray[np.float32]  # m a cycle, at each of `gait_grid.SPEEDS`
    standing_cycle: float  # s


class Kind(ABC):
    """A kind of character that a crowd can be drawn with."""

    gaits: Gaits
    height: float  # m, at a scale of 1
    name = "a character"  # for messages
    actions: Mapping[str, ActionClip] = MappingProxyType({})
    seat_height = 0.0  # m, of what it sits on in its clip, at a scale of 1
    fleeing_strides: NDArray[np.float32] | None = None  # if they differ from those of `gaits`

    @abstractmethod
    def dress(self, looks: NDArray[np.float32], seeds: NDArray[np.uint32], traits: NDArray) -> None:
        """Fill in rows of the table of looks, for people with these seeds and traits (-1..1)."""

    def show_age(self, looks: NDArray[np.float32], ages: NDArray) -> None:
        """Change dressed rows: children are small, and the elderly stoop and take short steps."""
        looks[ages == CHILD, Appearance.SCALE] *= _CHILDS_HEIGHT
        elders = ages == ELDER
        looks[elders, Appearance.SCALE] *= 0.97
        looks[elders, Appearance.STRIDE] *= 0.85
        looks[elders, Appearance.LEAN] += 0.13

    @abstractmethod
    def attach(self, parent: NodePath, level: int, *, depth_only: bool) -> None:
        """Put the mesh for one level of detail under `parent`, with its shaders and textures."""
