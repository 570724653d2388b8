"""Draws times from the ranges and distributions that scenes and commands give."""

from typing import Any

import numpy as np

from ...scenes import timing as scene_timing
from ...scenes.timing import MOST_DEVIATIONS, LogNormal, Normal, Timing
from .kernels import inline, kernel
from .people import Array
from .rng import uniform

RANGE, NORMAL, LOG_NORMAL = range(3)

exponential = inline(scene_timing.exponential)


def packed_timing(timing: Timing) -> tuple[float, float, float]:
    """For kernels: its form, and its two parameters."""
    form = LOG_NORMAL if isinstance(timing, LogNormal) else NORMAL if isinstance(timing, Normal) else RANGE
    return float(form), float(timing[-2]), float(timing[-1])


@inline
def draw_time(packed: Any, seed: int, person: int, tick: int, stream: int) -> float:
    """Seconds, from the three numbers of `packed_timing`."""
    form, first, second = packed[0], packed[1], packed[2]
    if form == RANGE:
        return first + (second - first) * uniform(seed, person, tick, stream)
    deviation = -6.0  # as `rng.normals` draws
    for term in range(12):
        deviation += uniform(seed, person, tick, stream + (term << 32))
    deviation = min(max(deviation, -MOST_DEVIATIONS), MOST_DEVIATIONS)
    return max(first + second * deviation, 0.0) if form == NORMAL else first * exponential(second * deviation)


@kernel
def _draw_all(out: Array, packed: Any, seed: int, people: Array, tick: int, stream: int) -> None:
    for row in range(len(out)):
        out[row] = draw_time(packed, seed, people[row], tick, stream)


def draw_times(timing: Timing, seed: int, people: Array, tick: int, stream: int) -> Array:
    """`draw_time` for each of an array of ids."""
    out = np.empty(len(people))
    _draw_all(out, packed_timing(timing), int(seed), np.array(people, np.int64), int(tick), stream)
    return out
