"""Tells from the numbers which columns of a trajectory file are which, where no header does."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .measured import usual_move

Order = tuple[int, ...]  # the columns of id, frame, x and y
USUAL: Order = (0, 1, 2, 3)
FRAME_FIRST: Order = (1, 0, 2, 3)
ETH_UCY: Order = (1, 0, 2, 4)  # frame, id, x, z, y, and then maybe vx, vz, vy
FEWEST_ROWS = 20
SMOOTHER = (
    5.0  # how many times shorter people's moves must be, for another order than the usual to be believed
)


def likeliest_order(cells: NDArray[np.float64]) -> Order:
    """Read with id and frame swapped, a "person" leaps from one of the people in a frame to the next."""
    if len(cells) < FEWEST_ROWS or cells.shape[1] < 4:
        return USUAL
    has_height_before_y = cells.shape[1] > 4 and np.ptp(cells[:, 3]) == 0 and np.ptp(cells[:, 4]) > 0
    other = ETH_UCY if has_height_before_y else FRAME_FIRST
    return (
        other if usual_move(cells[:, (0, 1, *other[2:])]) > SMOOTHER * usual_move(cells[:, other]) else USUAL
    )


def rate_from_velocities(cells: NDArray[np.float64]) -> float | None:
    """The ETH and UCY sets state no frame rate, but give each velocity in m/s."""
    if cells.shape[1] != 8:
        return None
    rows = cells[np.lexsort((cells[:, 0], cells[:, 1]))]
    steps = np.diff(rows, axis=0)
    with np.errstate(all="ignore"):
        rates = np.hypot(rows[:-1, 5], rows[:-1, 7]) * steps[:, 0] / np.hypot(steps[:, 2], steps[:, 4])
    rates = rates[(steps[:, 1] == 0) & np.isfinite(rates) & (rates > 0)]
    if len(rates) == 0:
        return None
    rate = float(np.median(rates))
    return float(round(rate) if abs(rate - round(rate)) < 0.02 * rate else f"{rate:.2g}")


def header_for(order: Sequence[int]) -> str:
    names = dict(zip(order, ("id", "frame", "x", "y"), strict=True))
    return "# " + " ".join(names.get(column, "z") for column in range(max(order) + 1))
