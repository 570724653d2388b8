"""Adds up, while a run goes on, where people stood thick and where they were held up."""

from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ....protocol.frame import Frame, State
from ....protocol.storeys import Link
from ..plots.maps import cell_edges
from ..storey_plans import StoreyPlan
from ..tracks import Floats
from .service_levels import LEVELS, QUEUE, SCALES, WALKWAY, MeasuringSquares, level_numbers

SAMPLE_EVERY = 0.5  # s
WINDOW = 10.0  # s over which the density of a square is averaged
JAM_SPEED = 0.25  # m/s


@dataclass
class CrowdingMaps:
    """Of one plan. Several runs' are added up."""

    people: Floats  # by cell of `cell_edges`, (y, x): how many were there, on average
    jam: Floats  # likewise: person-seconds
    peaks: Floats  # by measuring square: the highest mean density over a WINDOW

    def __add__(self, other: "CrowdingMaps") -> "CrowdingMaps":
        return CrowdingMaps(self.people + other.people, self.jam + other.jam, self.peaks + other.peaks)


class CrowdingMeter:
    """For one plan, sampled every `interval` seconds."""

    def __init__(self, plan: StoreyPlan, links: dict[str, Link], interval: float) -> None:
        self.level_seconds = np.zeros((len(SCALES), len(LEVELS)))  # spent by people at each level
        self._squares, self._interval, self._samples = MeasuringSquares(plan, links), interval, 0
        self._x, self._y = cell_edges(plan.area.bounds)
        self._people, self._jam = np.zeros((2, len(self._y) - 1, len(self._x) - 1))
        self._window: deque[NDArray[np.intp]] = deque(maxlen=max(round(WINDOW / interval), 1))
        self._in_window, self._most = np.zeros((2, len(self._squares.areas)), np.intp)

    def sample(self, frame: Frame, jammed: NDArray[np.bool_]) -> None:
        """`frame` holds those who are on this plan."""
        x, y = (
            (np.searchsorted(edges, along, "right") - 1).clip(0, len(edges) - 2)
            for edges, along in zip((self._x, self._y), frame.positions.T, strict=True)
        )
        np.add.at(self._people, (y, x), 1)
        np.add.at(self._jam, (y[jammed], x[jammed]), self._interval)
        squares, numbers = self._squares, self._squares.holding(frame.positions)
        counts = np.bincount(numbers, minlength=len(squares.areas))
        leaving = self._window[0] if len(self._window) == self._window.maxlen else 0
        self._in_window += counts - leaving
        self._window.append(counts)
        self._most, self._samples = np.maximum(self._most, self._in_window), self._samples + 1
        scales = squares.scales[numbers]
        scales[(scales == WALKWAY) & (frame.states & (State.WAITING | State.QUEUEING) != 0)] = QUEUE
        levels = level_numbers((counts / squares.areas)[numbers], scales)
        np.add.at(self.level_seconds, (scales, levels), self._interval)

    def maps(self) -> CrowdingMaps:
        peaks = self._most / max(len(self._window), 1) / self._squares.areas
        return CrowdingMaps(self._people / max(self._samples, 1), self._jam, peaks)
