"""Times that differ from person to person: a number, a range, or a normal or log-normal distribution."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from . import values
from .errors import Invalid, shown

LONGEST = 1e7  # s
MOST_DEVIATIONS = 4.0  # from the middle of a distribution; one draw in 16,000 would lie further out

_seconds = values.number(0, LONGEST, "s")


class Normal(NamedTuple):
    """Like a range, it begins with the least and the most that can be drawn. A draw below zero is zero."""

    least: float
    most: float
    mean: float
    spread: float


class LogNormal(NamedTuple):
    """`sigma` is the standard deviation of the time's natural logarithm."""

    least: float
    most: float
    median: float
    sigma: float


Timing = tuple[float, float] | Normal | LogNormal


def exponential(power: Any) -> Any:
    """e to a power within ±20, in plain arithmetic: the C library's differs between machines."""
    small = power / 1024
    result = 1 + small * (1 + small / 2 * (1 + small / 3 * (1 + small / 4)))
    for _ in range(10):
        result = result * result
    return result


def read_timing(value: Any) -> Timing:
    if not isinstance(value, Mapping):
        return values.span(_seconds)(value)
    if set(value) == {"mean", "spread"}:
        mean, spread = _seconds(value["mean"]), _seconds(value["spread"])
        return Normal(max(mean - MOST_DEVIATIONS * spread, 0), mean + MOST_DEVIATIONS * spread, mean, spread)
    if set(value) == {"median", "sigma"}:
        median, sigma = _seconds(value["median"]), values.number(0, 3)(value["sigma"])
        factor = exponential(MOST_DEVIATIONS * sigma)
        return LogNormal(median / factor, median * factor, median, sigma)
    raise Invalid(
        f"{shown(value)} is no distribution. Give mean and spread for a normal one, "
        "or median and sigma for a log-normal one."
    )


def timing_data(timing: Timing) -> Any:
    """What `read_timing` reads back."""
    if isinstance(timing, Normal | LogNormal):
        return dict(zip(timing._fields[2:], timing[2:], strict=True))
    return list(timing)


def mean_time(timing: Timing) -> float:
    if isinstance(timing, LogNormal):
        return timing.median * exponential(timing.sigma * timing.sigma / 2)
    return timing.mean if isinstance(timing, Normal) else (timing[0] + timing[1]) / 2
