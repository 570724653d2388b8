"""Takes people from what they are doing, and takes them back to it."""

import numpy as np

from ...core.columns import LAST, Desired
from ...core.people import Array
from ...routing import Destination
from ..columns import NONE, Doing
from ..interface import ActivityContext
from ..parties import part_company
from ..states import INTERRUPTED, LOST_PLACE, NEXT_STATE, WALKING, in_states
from .columns import Order


def interrupt(context: ActivityContext, rows: Array, trigger: int) -> None:
    """They keep their route, and lose any spot or place in a queue. Someone who had an order loses that."""
    people = context.people
    people.use(Order)
    doing, order, states = people[Doing], people[Order], people[Doing].activity[rows]
    part_company(people[Destination].party, rows)
    order.resumes[rows] = np.where(
        in_states(states, INTERRUPTED), order.resumes[rows], NEXT_STATE[states, LOST_PLACE]
    )
    doing.activity[rows], doing.held[rows] = NEXT_STATE[states, trigger], 0
    doing.spot[rows] = people[Destination].id[rows] = order.anchor[rows] = order.person[rows] = NONE
    people[Desired].distance[rows] = LAST


def resume(context: ActivityContext, rows: Array) -> None:
    """Those who were at a goal or on the way to one walk to it anew."""
    people = context.people
    doing = people[Doing]
    doing.activity[rows], doing.held[rows], people[Destination].id[rows] = (
        people[Order].resumes[rows],
        0,
        NONE,
    )
    people[Order].person[rows] = NONE
    people[Desired].distance[rows] = LAST
    rows = rows[doing.activity[rows] == WALKING]
    doing.due[rows] = context.clock.tick
    people[Destination].id[rows] = context.legs.table["destination"][doing.leg[rows]]
