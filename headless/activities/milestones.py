"""Turns changes of state into events, by the table in `states`."""

from collections.abc import Iterator

import numpy as np

from ..core.kernels import kernel
from ..core.people import Array
from .states import MILESTONES, STATES

# By the state before a step and the state after it: a bit for each milestone that lies between.
_PASSED = np.array(
    [
        [
            sum((old >> before & new >> after & 1) << bit for bit, (_, old, new) in enumerate(MILESTONES))
            for after in range(len(STATES))
        ]
        for before in range(len(STATES))
    ],
    np.uint8,
)


def milestones_passed(before: Array, after: Array) -> Iterator[tuple[str, Array]]:
    """Each kind of event, with the rows that it happened to. It uses up `before`."""
    if found := _mark(before, after, _PASSED):
        rows = before.nonzero()[0]
        for bit, (kind, _, _) in enumerate(MILESTONES):
            if found >> bit & 1:
                yield kind, rows if found == 1 << bit else rows[before[rows] >> bit & 1 != 0]


@kernel
def _mark(before: Array, after: Array, passed: Array) -> int:
    """Replaces each earlier state with the bits of its milestones, and returns all that occur."""
    found = 0
    for row in range(len(before)):
        before[row] = passed[before[row], after[row]]
        found |= before[row]
    return found
