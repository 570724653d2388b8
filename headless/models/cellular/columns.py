"""The constants and the columns of `cellular`."""

from typing import Annotated, NamedTuple

import numpy as np

from ...collision.depenetration import Overlap
from ...collision.grid import RADIUS
from ...core.columns import Body, Desired, NextVelocity, Preferences
from ...core.people import Array, Column
from ...core.tuning import Constant

MOST_CELLS = 6  # that anybody looks ahead, or crosses in a step


class FicapedTuning(NamedTuple):
    """The paper gives no values. "Fitted" means fitted to the door and corridor experiments at once."""

    never_turn_below: Annotated[
        float, Constant("intent", 0, 2, "T1: a gain too small to turn for. Fitted.")
    ] = 0.06
    always_turn_above: Annotated[
        float, Constant("intent", 0, 2, "T2: a gain always worth turning for. Fitted.")
    ] = 0.28
    standing_buffer: Annotated[float, Constant("m", 0, 0.2, "c1: gap kept when standing. Fitted.")] = 0.05
    moving_buffer: Annotated[float, Constant("s", 0, 2, "c2: more gap for each m/s. Fitted.")] = 0.35
    wall_potential: Annotated[float, Constant("", 0, 1, "Of a cell that touches a wall. Ours.")] = 0.15
    crowd_heed: Annotated[
        float,
        Constant("people", 0, 50, "Added to each zone's count, so that few do not seem a crowd. Fitted."),
    ] = 4.0
    squeeze_after: Annotated[
        float, Constant("s", 0, 1000, "Time stalled before two in each other's way change places. Fitted.")
    ] = 1.0


class CellMotion(NamedTuple):
    """What a person carries from step to step."""

    direction: Annotated[
        Array,
        Column("0..7 anticlockwise from +x, or -1", "weigh behaviours", np.int8, initial=-1, span=(-1, 8)),
    ]
    waited: Annotated[Array, Column("", "weigh behaviours", np.bool_)]
    # Speeds and ways are not whole cells. What was rounded away is made up in later steps.
    credit: Annotated[Array, Column("m forward", "avoid")]
    drift: Annotated[Array, Column("m to the left of the way", "avoid")]
    stalled: Annotated[Array, Column("s", "avoid")]


class PlannedMove(NamedTuple):
    """The move that a person means to make, before ties are drawn."""

    cells: Annotated[Array, Column("", "weigh behaviours", np.int8, span=(0, MOST_CELLS + 1))]
    path: Annotated[
        Array, Column("m from the person, a point a cell", "weigh behaviours", shape=(MOST_CELLS, 2))
    ]
    partner: Annotated[Array, Column("row to change places with, or -1", "avoid", np.int32, initial=-1)]


class CellularColumns(NamedTuple):
    body: Body
    preferences: Preferences
    desired: Desired
    gait: CellMotion
    plan: PlannedMove
    chosen: NextVelocity
    overlap: Overlap


class StepFacts(NamedTuple):
    seed: int
    tick: int
    step: float  # s
    widest: float  # m: the largest radius


# The grid's fields after the first five: where a person is heading (zero if they stand), and their row.
AIM_X, AIM_Y, STALLED, ROW, FIELDS = range(RADIUS + 1, RADIUS + 6)
