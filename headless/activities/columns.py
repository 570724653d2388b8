"""What each person is up to, and the constants of activities."""

from typing import Annotated, NamedTuple

import numpy as np

from ..core.people import Array, Column
from ..core.tuning import Constant
from .states import STATES

NONE = -1  # for a group, a leg, a destination or a spot
LEAVING = -2  # as a leg, until the end of the step: they leave the scene where they are
ALONE = (
    0  # for `Destination.party`, which is else the first member's id plus one; members have consecutive rows
)


class Doing(NamedTuple):
    activity: Annotated[Array, Column("one of `states`", "route", np.uint8, span=(0, len(STATES)))]
    leg: Annotated[Array, Column("row of the table of legs", "let people out", np.int32, initial=NONE)]
    due: Annotated[Array, Column("tick at which the leg began, or a delay or wait ends", "route", np.int32)]
    spot: Annotated[Array, Column("row of the table of spots", "route", np.int32, initial=NONE)]
    held: Annotated[Array, Column("s of being held up near a goal, or of standing by", "route")]
    admitted_to: Annotated[Array, Column("row of the table of goals", "route", np.int32, initial=NONE)]
    # The direction of someone HEADING, or the velocity of an avatar.
    aim_x: Annotated[Array, Column("unit vector or m/s", "apply commands")]
    aim_y: Annotated[Array, Column("unit vector or m/s", "apply commands")]


class ActivityTuning(NamedTuple):
    """Chosen by eye; none of them bears on a walk to an area with no wait."""

    point_reach: Annotated[
        float, Constant("m", 0.05, 5, "how near someone alone must come to a point goal")
    ] = 0.3
    waiting_gap: Annotated[float, Constant("m", 0.05, 3, "between the bodies of people who wait")] = 0.35
    queue_gap: Annotated[float, Constant("m", 0.05, 3, "between bodies in a queue")] = 0.3
    party_gap: Annotated[float, Constant("m", 0.05, 2, "between the shoulders of people abreast")] = 0.3
    party_range: Annotated[
        float, Constant("m", 2, 1000, "how far someone falls behind before their party goes on without them")
    ] = 15.0
    stuck_after: Annotated[
        float, Constant("s", 1, 1e6, "without progress by anybody, before a run is said to be stuck")
    ] = 30.0
