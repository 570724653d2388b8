"""Who has left between two lists of ascending ids, and columns without them.

A great crowd loses a few people in a step and gains a few at its end, so whole runs of rows can be copied.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ids = NDArray[np.uint32]
Rows = NDArray[np.intp]

ROWS_A_RUN = 300  # on average; shorter runs are quicker to pick row by row


def departed_rows(old: Ids, new: Ids) -> Rows | None:
    """The rows of `old` that `new` lacks. None unless all that `new` adds comes after the last of `old`."""
    stayers = new[: np.searchsorted(new, old[-1], "right")] if len(old) else new[:0]
    gone = len(old) - len(stayers)
    if gone < 0:
        return None
    if _are_few(gone, len(old)):
        rows = _by_bisection(old, stayers, gone)
    else:
        rows = np.flatnonzero(~np.isin(old, stayers, assume_unique=True))
    return rows if np.array_equal(spliced(old, rows, old[:0]), stayers) else None


def spliced(column: NDArray[Any], gone: Rows, added: NDArray[Any]) -> NDArray[Any]:
    """A column without some ascending rows, and with others at its end."""
    return np.concatenate([*runs_between(column, gone), added], dtype=column.dtype, casting="unsafe")


def runs_between(column: NDArray[Any], gone: Rows) -> list[NDArray[Any]]:
    """Pieces that together are the column without these ascending rows."""
    if not _are_few(len(gone), len(column)):
        stays = np.ones(len(column), bool)
        stays[gone] = False
        return [column.compress(stays, axis=0)]
    ends = gone.tolist()
    return [column[before + 1 : end] for before, end in zip([-1, *ends], [*ends, len(column)], strict=True)]


def _are_few(gone: int, rows: int) -> bool:
    return gone * ROWS_A_RUN <= rows


def _by_bisection(old: Ids, stayers: Ids, gone: int) -> Rows:
    """A stayer comes after the nth to leave if their id is above the one n rows further on in `old`."""
    earlier, passed = np.arange(gone), np.zeros(gone, np.intp)
    for bit in reversed(range(len(stayers).bit_length() if gone else 0)):
        tried = np.minimum(passed + (1 << bit), len(stayers))
        passed = np.where(stayers[tried - 1] <= old[tried - 1 + earlier], tried, passed)
    return np.unique(passed + earlier)
