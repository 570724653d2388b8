"""The columns of those who are under an order. The table of people gains them with the first order."""

from typing import Annotated, NamedTuple

import numpy as np

from ...core.columns import Body, Desired
from ...core.people import Array, Column
from ...routing import Destination
from ..columns import NONE, Doing
from ..states import STATES

MOST_ANCHORS = 256
STAND, RESUME, LEAVE = range(3)  # what follows the end of a walk
UNPLANNED, STRAIGHT, ROUTED, LOST = range(4)  # how someone gets to their target; the lost wait for an anchor
OWN_POINT = 0  # as a spot: the target itself

_PLACE = (-1e7, 1e7)
_BY = "apply commands"


class Order(NamedTuple):
    resumes: Annotated[Array, Column("the state that it interrupted", _BY, np.uint8, span=(0, len(STATES)))]
    then: Annotated[Array, Column("STAND, RESUME or LEAVE", _BY, np.uint8)]
    # The target: where to go, or what to face.
    x: Annotated[Array, Column("m", _BY, span=_PLACE)]
    y: Annotated[Array, Column("m", _BY, span=_PLACE)]
    person: Annotated[Array, Column("id of whoever the target moves with", _BY, np.int64, initial=NONE)]
    faces: Annotated[Array, Column("whether to face the target", _BY, np.bool_)]
    keep: Annotated[Array, Column("m to keep from the target", _BY, span=(0, 1e4))]
    notice: Annotated[Array, Column("m from the target at which to take a spot, or to be done", "route")]
    # Those with one target stand on rings round it.
    spot: Annotated[Array, Column("counted outward", "route", np.int32, initial=NONE, span=(NONE, 2**30))]
    spot_x: Annotated[Array, Column("m", "route", span=_PLACE)]
    spot_y: Annotated[Array, Column("m", "route", span=_PLACE)]
    came_x: Annotated[Array, Column("unit vector of their approach", "route")]
    came_y: Annotated[Array, Column("unit vector of their approach", "route")]
    way: Annotated[Array, Column("UNPLANNED, STRAIGHT, ROUTED or LOST", "route", np.uint8)]
    anchor: Annotated[Array, Column("", "route", np.int16, initial=NONE, span=(NONE, MOST_ANCHORS))]
    until: Annotated[Array, Column("tick at which a watcher loses interest", "route", np.int32)]


class OrderColumns(NamedTuple):
    body: Body
    free_speed: Array
    desired: Desired
    doing: Doing
    destination: Destination
    order: Order
