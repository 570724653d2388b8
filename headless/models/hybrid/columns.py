"""The columns that `hybrid` adds to the table of people."""

from typing import Annotated, NamedTuple

from ...collision.depenetration import Overlap
from ...collision.grid import RADIUS
from ...core.columns import Body, Desired, NextVelocity, Preferences
from ...core.people import Array, Column

LAST_RANK = 1e5  # m: of those who are going nowhere


class Signal(NamedTuple):
    """What others can read from a person's bearing. In the grid, these follow the first five fields."""

    aim_x: Annotated[Array, Column("unit vector, or zero for one who stands", "avoid")]
    aim_y: Annotated[Array, Column("unit vector, or zero for one who stands", "avoid")]
    # Where the person needs room. Its length, up to 1, is how urgently.
    plea_x: Annotated[Array, Column("", "avoid")]
    plea_y: Annotated[Array, Column("", "avoid")]
    # The lower goes first: the distance left to walk, or the rank of whoever one is making room for.
    rank: Annotated[Array, Column("m", "avoid", initial=LAST_RANK)]


AIM_X, AIM_Y, PLEA_X, PLEA_Y, RANK, FIELDS = range(RADIUS + 1, RADIUS + 7)


class Course(NamedTuple):
    turn: Annotated[Array, Column("rad left of the way", "weigh behaviours")]
    pace: Annotated[Array, Column("share of the way's speed", "weigh behaviours", initial=1)]
    side: Annotated[Array, Column("1 left, -1 right", "weigh behaviours", initial=-1)]
    gaze_turn: Annotated[Array, Column("rad left of the way", "perceive")]


class Adaptation(NamedTuple):
    attention: Annotated[Array, Column("m", "avoid", initial=2)]  # takes in about `max_neighbours` people
    turn: Annotated[Array, Column("rad left of the way", "avoid")]  # the course's turn, taken up gradually
    accustomed: Annotated[Array, Column("people/m²", "avoid")]  # the density of the last few seconds
    urgency: Annotated[Array, Column("0..1", "avoid")]  # rises while held up
    cornered: Annotated[Array, Column("s", "avoid")]  # asked for room in vain; below 0, insisting in return


class HybridColumns(NamedTuple):
    body: Body
    preferences: Preferences
    desired: Desired
    course: Course
    adaptation: Adaptation
    signal: Signal
    chosen: NextVelocity
    overlap: Overlap
