"""Simulated time, and the real time that each stage of a step takes."""

import math
from collections import defaultdict
from collections.abc import Callable
from time import perf_counter

from .state import Saved, Stateful, require_within

LAST_TICK = 2**31 - 1


class Clock(Stateful):
    lasting = ("tick",)

    def __init__(self, step: float) -> None:
        self.step = step  # s
        self.tick = 0

    def restore(self, state: Saved) -> None:
        super().restore(state)
        require_within(self.tick, 0, LAST_TICK, "tick")

    @property
    def time(self) -> float:
        return round(self.tick * self.step, 9)

    def tick_at(self, time: float) -> int:
        """The first tick at or after a time."""
        return math.ceil(min(time / self.step - 1e-6, LAST_TICK))


class Stopwatch:
    def __init__(self) -> None:
        self.seconds: defaultdict[str, float] = defaultdict(float)
        self._last = 0.0

    def start(self) -> Callable[[str], None]:
        """Returns `lap`."""
        self._last = perf_counter()
        return self.lap

    def lap(self, stage: str) -> None:
        """Add to a stage the time since the last lap."""
        now = perf_counter()
        self.seconds[stage] += now - self._last
        self._last = now
