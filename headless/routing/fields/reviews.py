"""About once a second, traffic is surveyed and some people think again about their way.

In a large crowd that work is cut into slices, one for each tick, so that no step stands out.
"""

import numpy as np

from ...core.kernels import kernel
from ...core.people import Array
from ...core.state import Saved, Stateful, require
from .field_set import FieldSet
from .tables import RoutingColumns, RoutingTuning, Traffic
from .traffic import BANDS, accumulate, count_traffic

SURVEYS_A_CHOICE = 4  # people think again in turns, so that they do not all swing to one door
PEOPLE_A_SLICE = 2_500
SAMPLE = 20_000  # people surveyed at most; each then stands for several


class Reviews(Stateful):
    cached = ("slices", "_flow", "_ahead")

    def __init__(self, period: int, tuning: RoutingTuning) -> None:
        """`period` is the ticks from one survey to the next: a power of two."""
        self.slices = 1
        self._period, self._tuning = period, tuning
        self.forget()

    def restore(self, state: Saved) -> None:
        super().restore(state)
        require(0 < self.slices <= self._period and self._period % self.slices == 0, "surveys")

    def forget(self) -> None:
        """Give up the survey that is under way."""
        self._flow, self._ahead = np.zeros(0, np.float32), np.zeros((0, BANDS), np.float32)

    def is_due(self, tick: int, people: int) -> bool:
        if tick % self._period == 0:
            self.slices = min(1 << (max(people - 1, 0) // PEOPLE_A_SLICE).bit_length(), self._period)
        return tick % self._period < self.slices

    def survey(self, field_set: FieldSet, crowd: RoutingColumns, turns: Array, tick: int) -> bool:
        """Count one slice. Returns whether that has given the field set new `traffic`."""
        last, phase = field_set.traffic, tick % self.slices
        if phase == 0:
            self._flow, self._ahead = np.zeros_like(last.flow), np.zeros_like(last.ahead)
        if (self._flow.shape, self._ahead.shape) != (last.flow.shape, last.ahead.shape):
            return False
        traffic, sample = (
            Traffic(self._flow, last.gate, self._ahead),
            (len(turns) // SAMPLE + 1, tick, self.slices),
        )
        count_traffic(
            field_set.mesh, field_set.packed, crowd, turns, last.flow, traffic, self._tuning, sample
        )
        if phase < self.slices - 1:
            return False
        field_set.traffic = accumulate(traffic)
        self.forget()
        return True

    def thinkers(self, crowd: RoutingColumns, tick: int) -> Array:
        """The rows of those whose turn it is."""
        turn = tick % self._period * SURVEYS_A_CHOICE + tick // self._period % SURVEYS_A_CHOICE
        rows = np.empty(len(crowd.walkers.id), np.int64)
        return rows[
            : _list_due(crowd.walkers.id, crowd.path.field, self.slices * SURVEYS_A_CHOICE - 1, turn, rows)
        ]


@kernel
def _list_due(ids: Array, fields: Array, mask: int, turn: int, rows: Array) -> int:
    count = 0
    for row in range(len(ids)):
        if ids[row] & mask == turn and fields[row] >= 0:
            rows[count] = row
            count += 1
    return count
