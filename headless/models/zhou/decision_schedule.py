"""When people decide, and the lot that they draw by Zhou's Ks."""

from typing import NamedTuple

import numpy as np

from ...core.kernels import f32, inline
from ...core.people import Array
from ...core.rng import stream_named, uniform

DECISION_PERIOD = 0.5  # s
_SIDE = stream_named("passing side")
_SIDE_HELD = 12  # decisions


class DecisionSchedule(NamedTuple):
    """People take turns to decide, so that each step has the same share of the work."""

    seed: int
    tick: int
    period: int  # ticks


def decision_ticks(step: float) -> int:
    return max(1, round(DECISION_PERIOD / step))


@inline
def is_due(schedule: DecisionSchedule, person: int) -> bool:
    return np.uint32(person + schedule.tick) % np.uint32(schedule.period) == 0


@inline
def next_due(schedule: DecisionSchedule, ids: Array, begin: int, end: int, rows: Array) -> tuple[int, int]:
    """Fill `rows` with the next people whose turn it is. Returns how many, and the row to go on from."""
    count = 0
    while begin < end and count < len(rows):
        rows[count] = begin
        count += is_due(schedule, ids[begin])
        begin += 1
    return count, begin


@inline
def side_by_lot(seed: int, person: int, draw: int, keep_right: float) -> float:
    """Equation 1: 1 for the left, -1 for the right."""
    return f32(-1) if uniform(seed, person, draw, _SIDE) < keep_right else f32(1)


@inline
def habitual_side(schedule: DecisionSchedule, person: int, keep_right: float) -> float:
    """The same lot, held for several decisions so that a person does not dither."""
    return side_by_lot(
        schedule.seed, person, (schedule.tick // schedule.period + person) // _SIDE_HELD, keep_right
    )
