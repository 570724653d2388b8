"""How well the server is keeping time."""

import logging
import statistics
import time
from collections import deque
from typing import Any, NamedTuple

from ...protocol.playback.driver import Driver

log = logging.getLogger("jostle")

WARN_EVERY = 30.0  # s
_TOO_SLOW = "Lower the pace or the crowd, or give more threads."
_HELD_UP = "The steps are quick enough, so something held the server up: is the machine busy?"


class _Sample(NamedTuple):
    steps: int
    stages: dict[str, float]  # s in all, so far


class Metrics:
    def __init__(self, driver: Driver) -> None:
        self._driver = driver
        self._began = time.monotonic()
        self._samples: deque[_Sample] = deque(maxlen=101)
        self._warned_at, self._lost_when_warned = -WARN_EVERY, 0.0

    def sample(self) -> None:
        """On the stepping thread, after each step."""
        driver = self._driver
        stages = dict(getattr(driver.steppable, "stage_times", {}))
        if self._samples and sum(stages.values()) < sum(self._samples[-1].stages.values()):
            self._samples.clear()  # a reset has set them back
        if driver.steps and not (self._samples and self._samples[-1].steps == driver.steps):
            self._samples.append(_Sample(driver.steps, stages))

    def warn_if_late(self, now: float) -> None:
        driver = self._driver
        if driver.lost_time > self._lost_when_warned and now - self._warned_at > WARN_EVERY:
            self._warned_at, self._lost_when_warned = now, driver.lost_time
            step, budget = self._step_ms(), self._budget_ms()
            log.warning(
                "cannot keep real time: a step takes %.1f ms and has %.1f ms, and %.1f s are lost so far. %s",
                step,
                budget,
                driver.lost_time,
                _TOO_SLOW if step > budget / 2 else _HELD_UP,
            )

    def report(self) -> dict[str, Any]:
        """Times of steps are means over the last hundred."""
        driver, samples = self._driver, list(self._samples)
        stages = {}
        if len(samples) > 1:
            first, last = samples[0], samples[-1]
            for name, total in last.stages.items():
                stages[name] = 1000 * (total - first.stages.get(name, 0.0)) / (last.steps - first.steps)
        return {
            "uptime": time.monotonic() - self._began,
            "lag": driver.lag,
            "lost_time": driver.lost_time,
            "step_ms": self._step_ms(),
            "step_budget_ms": self._budget_ms(),
            "stage_ms": stages,
        }

    def _step_ms(self) -> float:
        return 1000 * statistics.fmean(list(self._driver.step_times) or [0.0])

    def _budget_ms(self) -> float:
        return 1000 * self._driver.steppable.step_length / self._driver.pace
