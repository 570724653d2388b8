"""How a walk changes at a stair or an escalator: one step a tread, timed to land in its middle."""

import numpy as np
from numpy.typing import NDArray

from .render.gait_grid import RUNNING
from .render.keyframe import COUNT, GRADIENT_X, GRADIENT_Y, MIDDLE, RATE, RISER, RISERS

_FULL_STEPS = 0.15  # m/s from which even a slow climber takes a whole tread at a step
_ADAPTING = 0.7  # m before the first tread in which steps shorten
_LONGEST_STEP = 0.6  # m; on a longer tread people walk as on the level
_SETTLING = 0.35  # m in which steps fall in with the treads
_LANDING = 0.27  # treads that the body is short of a tread's middle, as the right foot lands on the next
_WALKS = int(np.argmax(RUNNING))  # gaits before the first run


class Climbers:
    """Those of a keyframe who are at a flight. `rows` says who they are."""

    def __init__(self, treads: NDArray[np.float32]) -> None:
        self.rows = np.flatnonzero(treads[:, RISER])
        self._treads = own = treads[self.rows].T
        self._gradient = own[[GRADIENT_X, GRADIENT_Y]]
        self._going = 1 / np.maximum(np.hypot(*self._gradient), 1e-3)  # m a tread
        self._outside = np.maximum(-own[COUNT], own[COUNT] - own[RISERS]) * self._going  # m; negative on it

    def __len__(self) -> int:
        return len(self.rows)

    def belt_velocities(self) -> NDArray:
        """(xy, climber): how fast an escalator carries each."""
        riding = self._outside < self._going / 2
        return self._gradient * self._going**2 * self._treads[RATE] * riding

    def gaits(self, usual: NDArray, pace: NDArray, heading: NDArray, strides: NDArray) -> NDArray:
        """The gait whose stride spans two treads. `strides` has each climber's, by gait."""
        facing = np.abs(self._facing(heading))
        wanted = 2 * self._going / np.maximum(facing, 0.6)
        walks = strides[:, :_WALKS]
        gait = np.clip((wanted[:, None] - walks[:, :-1]) / np.maximum(np.diff(walks), 1e-6), 0, 1)
        gait = (gait * (np.diff(walks) > 1e-6)).sum(axis=1) * np.minimum(pace / _FULL_STEPS, 1)
        return usual + (gait - usual) * self._adapted(facing)

    def phase_corrections(self, phase: NDArray, heading: NDArray, distance: NDArray) -> NDArray:
        """To add to the change of phase. Either foot may take a tread, so half a cycle off is as good."""
        facing = self._facing(heading)
        wanted = (np.sign(facing) * (self._treads[COUNT] - self._treads[MIDDLE]) + _LANDING + 0.5) / 2
        error = (wanted - phase + 0.25) % 0.5 - 0.25
        return error * np.minimum(distance / _SETTLING, 1) * self._adapted(np.abs(facing))

    def _facing(self, heading: NDArray) -> NDArray:
        """1 straight up the flight, -1 straight down."""
        return (self._gradient[0] * np.cos(heading) + self._gradient[1] * np.sin(heading)) * self._going

    def _adapted(self, facing: NDArray) -> NDArray:
        """From 0 for someone who is far off, or passes by, to 1 on the flight."""
        near = np.clip(1 - self._outside / _ADAPTING, 0, 1) * (self._going < _LONGEST_STEP)
        return np.where(self._outside < 0, near, near * np.clip(3 * facing - 1.5, 0, 1))
