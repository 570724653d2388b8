"""Measures taken from the times at which people cross a line or leave."""

import math

import numpy as np
from numpy.typing import ArrayLike


def line_flow(crossing_times: ArrayLike) -> float:
    """People a second between the 10th and the 90th percentile of the times; NaN if they span no time.

    J = 0.8 (N - 1) / (t90 - t10). Leaving out both ends removes the first rush and the stragglers.
    """
    times = np.asarray(crossing_times, dtype=np.float64)
    if times.size < 2:
        return math.nan
    early, late = np.percentile(times, [10, 90])
    return float(0.8 * (times.size - 1) / (late - early)) if late > early else math.nan


def egress_time(leaving_times: ArrayLike, people: int, share: float = 1.0) -> float:
    """The time in seconds by which `share` of `people` had left; NaN if so many never did."""
    times = np.sort(np.asarray(leaving_times, dtype=np.float64))
    needed = math.ceil(round(share * people, 9))
    return float(times[needed - 1]) if 0 < needed <= times.size else math.nan
