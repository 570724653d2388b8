"""The columns that `hybrid` adds to the table of people."""

from typing import Annotated, NamedTuple

from ...collision.depenetration import Overlap
from ...collision.grid import RADIUS
from ...core.columns import Body, Desired, NextVelocity, Preferences
from ...core.people import Array, Column
from .constants import LAST_RANK


class Signal(NamedTuple):
    """What others can read from a person's bearing. In the grid, these follow the first five fields."""

    aim_x: Annotated[Array, Column("unit vector, or zero for one who stands", "avoid")]
    aim_y: Annotated[Array, Column("unit vector, or zero for one who stands", "avoid")]
    # Where the person needs room. Its length, up to 1, is how urgently.
    plea_x: Annotated[Array, Column("", "avoid")]
    plea_y: Annotated[Array, Column("", "avoid")]
    # The lower goes first: the distance left to walk, or the rank of whoever one is making room for.
    rank: Annotated[Array, Column("m", "avoid", initial=LAST_RANK)]
    haste: Annotated[Array, Column("1 for a neutral person", "avoid")]


AIM_X, AIM_Y, PLEA_X, PLEA_Y, RANK, HASTE = range(RADIUS + 1, RADIUS + 1 + len(Signal._fields))
FIELDS = HASTE + 1


class Course(NamedTuple):
    turn: Annotated[Array, Column("rad left of the way", "weigh behaviours")]
    pace: Annotated[Array, Column("share of the way's speed", "weigh behaviours", initial=1)]
    side: Annotated[Array, Column("1 left, -1 right", "perceive", initial=-1)]
    gaze_turn: Annotated[Array, Column("rad left of the way", "perceive")]
    cross_traffic: Annotated[Array, Column("m²/s²", "perceive")]


class Adaptation(NamedTuple):
    attention: Annotated[Array, Column("m", "avoid", initial=2)]  # takes in about `max_neighbours` people
    freedom: Annotated[Array, Column("share of the course's turn that is taken", "avoid", initial=1)]
    accustomed: Annotated[Array, Column("people/m²", "avoid")]  # the density of the last few seconds
    urgency: Annotated[Array, Column("0..1", "avoid")]  # rises while held up
    cornered: Annotated[Array, Column("s", "avoid")]  # asked for room in vain; below 0, going first


class HybridColumns(NamedTuple):
    body: Body
    preferences: Preferences
    desired: Desired
    course: Course
    adaptation: Adaptation
    signal: Signal
    chosen: NextVelocity
    overlap: Overlap
