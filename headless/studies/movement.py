"""What can be told of each person from one frame and the one before it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...protocol.frame import Frame, State
from ...protocol.world import World
from .tracks import Floats

STANDING = 0.1  # m/s


class Movement(NamedTuple):
    earlier_rows: NDArray[np.intp]  # in the frame before; -1 for a newcomer
    seconds: float  # since that frame
    moves: Floats  # (n, 3) m; zero for a newcomer and across a teleport
    velocities: Floats  # (n, 3) m/s; with no move to go by, the speed along the heading


def movement(before: Frame | None, frame: Frame, world: World) -> Movement:
    rows, moves = np.full(len(frame), -1), np.zeros((len(frame), 3))
    velocities = frame.speeds[:, None] * np.column_stack(
        [np.cos(frame.headings), np.sin(frame.headings), np.zeros(len(frame))]
    )
    seconds = 0.0 if before is None else frame.time - before.time
    if before is not None and len(before) and seconds > 0:
        rows = np.searchsorted(before.ids, frame.ids).clip(max=len(before) - 1)
        rows[before.ids[rows] != frame.ids] = -1
        walked = (rows >= 0) & (before.jumps[rows] == frame.jumps)
        moves[walked] = places(frame)[walked] - places(before)[rows[walked]]
        if period := wrap_period(world):
            moves[:, 0] -= period * np.round(moves[:, 0] / period)
        velocities[walked] = moves[walked] / seconds
    return Movement(rows, seconds, moves, velocities)


def places(frame: Frame) -> Floats:
    """Rows of x, y and z."""
    return np.column_stack([frame.positions, frame.elevations])


def wrap_period(world: World) -> float | None:
    return world.bounds[2] - world.bounds[0] if world.wrap_x else None


def activities(frame: Frame) -> NDArray[np.object_]:
    """What a frame shows each to be doing: walking, standing, or the name of a `State`."""
    names = np.array(["walking", "standing"], object)[(frame.speeds < STANDING).astype(np.intp)]
    for state in reversed(State):
        names[frame.states & state != 0] = "steered" if state is State.AVATAR else str(state.name).lower()
    return names
