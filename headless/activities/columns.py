"""What each person is up to, and the constants of activities."""

from typing import Annotated, NamedTuple

import numpy as np

from ..core.people import Array, Column
from ..core.tuning import Constant

# Activities. Those from DELAYED on belong to someone with a route or a direction.
STANDING = 0  # has no route
STEERED = 1  # an avatar
DELAYED = 2  # has not set off yet
HEADING = 3  # walks in one direction for ever
WALKING = 4  # follows routing to the goal of the present leg
SETTLING = 5  # walks straight to a spot at the goal
JOINING = 6  # walks to the back of a queue
QUEUEING = 7
SERVED = 8  # waits at the head of a queue
WAITING = 9  # waits at the goal
READY = 10  # is done with the goal, and waits for the rest of the party
DONE = 11  # takes the next leg, or leaves, at the end of this step
ACTIVITIES = (
    "standing",
    "steered",
    "delayed",
    "walking",
    "walking",
    "walking",
    "walking",
    "queueing",
    "being served",
    "waiting",
    "waiting",
    "walking",
)  # as `inspect` names them

NONE = -1  # for a group, a leg, a destination or a spot
ALONE = (
    0  # for `Destination.party`, which is else the first member's id plus one; members have consecutive rows
)


class Doing(NamedTuple):
    activity: Annotated[Array, Column("see above", "route", np.uint8)]
    leg: Annotated[Array, Column("row of the table of legs", "let people out", np.int32, initial=NONE)]
    due: Annotated[Array, Column("tick at which the leg began, or a delay or wait ends", "route", np.int32)]
    spot: Annotated[Array, Column("row of the table of spots", "route", np.int32, initial=NONE)]
    held: Annotated[Array, Column("s of being held up near a goal", "route")]
    # The direction of someone HEADING, or the velocity of an avatar.
    aim_x: Annotated[Array, Column("unit vector or m/s", "apply commands")]
    aim_y: Annotated[Array, Column("unit vector or m/s", "apply commands")]


class Person(NamedTuple):
    """What only commands and viewers ask about."""

    group: Annotated[Array, Column("index; none for an avatar", "let people in", np.int16, initial=NONE)]
    base_speed: Annotated[Array, Column("m/s, before personality", "let people in", initial=1.45)]
    preferred_speed: Annotated[Array, Column("m/s", "let people in", initial=1.45)]
    jumps: Annotated[Array, Column("teleports", "apply commands", np.uint8)]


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
