"""What someone can be doing, and the one table of what leads from each state to the next.

Checkpoints hold these numbers, so a new state goes at the end.
"""

from typing import NamedTuple

import numpy as np

from ...protocol.frame import State
from ..core.kernels import inline
from ..core.people import Array


class ActivityLabel(NamedTuple):
    name: str  # as `inspect` gives it
    flags: State = State(0)  # as viewers get it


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
STANDING_BY = 12  # waits outside a goal that is full
GOING = 13  # walks to a point, as told
FOLLOWING = 14
HOLDING = 15  # stands, as told
DRAWN = 16  # walks to the ring round an attraction
WATCHING = 17
FLEEING = 18
COWERING = 19  # has fled, and stands until the fear fades
TAKING_SEAT = 20
SITTING = 21

STATES = {
    STANDING: ActivityLabel("standing"),
    STEERED: ActivityLabel("steered", State.AVATAR),
    DELAYED: ActivityLabel("delayed", State.WAITING),
    HEADING: ActivityLabel("walking"),
    WALKING: ActivityLabel("walking"),
    SETTLING: ActivityLabel("walking"),
    JOINING: ActivityLabel("walking"),
    QUEUEING: ActivityLabel("queueing", State.QUEUEING),
    SERVED: ActivityLabel("being served", State.QUEUEING),
    WAITING: ActivityLabel("waiting", State.WAITING),
    READY: ActivityLabel("waiting", State.WAITING),
    DONE: ActivityLabel("walking"),
    STANDING_BY: ActivityLabel("queueing", State.QUEUEING),
    GOING: ActivityLabel("going"),
    FOLLOWING: ActivityLabel("following"),
    HOLDING: ActivityLabel("holding", State.WAITING),
    DRAWN: ActivityLabel("watching"),
    WATCHING: ActivityLabel("watching", State.WAITING),
    FLEEING: ActivityLabel("fleeing"),
    COWERING: ActivityLabel("cowering", State.WAITING),
    TAKING_SEAT: ActivityLabel("walking"),
    SITTING: ActivityLabel("sitting", State.WAITING),
}

# What can happen to someone.
(
    GIVEN_ROUTE,
    ROUTE_TAKEN_AWAY,
    GIVEN_DELAY,
    TIME_UP,
    NEXT_LEG,
    NO_LEGS,
    REACHED_GOAL,
    CHOSE_SPOT,
    REACHED_SPOT,
    SAW_QUEUE,
    REACHED_QUEUE,
    REACHED_COUNTER,
    LOST_PLACE,
    PARTY_BUSY,
    PARTY_DONE,
    FOUND_FULL,
    ADMITTED,
    SENT,
    TOLD_TO_FOLLOW,
    TOLD_TO_HOLD,
    ATTRACTED,
    TOOK_FLIGHT,
    GOT_AWAY,
    CHOSE_SEAT,
) = TRIGGERS = range(24)

# An order goes before an attraction, and before fear.
_ORDERS = {
    GIVEN_ROUTE: DONE,
    ROUTE_TAKEN_AWAY: STANDING,
    SENT: GOING,
    TOLD_TO_FOLLOW: FOLLOWING,
    TOLD_TO_HOLD: HOLDING,
}
_ANYBODY = {**_ORDERS, ATTRACTED: DRAWN, TOOK_FLIGHT: FLEEING}
# From the INTERRUPTED states, people go back to the one that was interrupted, less their place in it.
# A trigger that a state does not list leaves it as it is.
TRANSITIONS = {
    STANDING: {**_ANYBODY, GIVEN_DELAY: DELAYED},
    STEERED: {},
    DELAYED: {**_ANYBODY, TIME_UP: DONE},
    HEADING: {**_ANYBODY},
    WALKING: {
        **_ANYBODY,
        REACHED_GOAL: DONE,
        CHOSE_SPOT: SETTLING,
        CHOSE_SEAT: TAKING_SEAT,
        SAW_QUEUE: JOINING,
        PARTY_DONE: DONE,
        FOUND_FULL: STANDING_BY,
    },
    SETTLING: {**_ANYBODY, REACHED_SPOT: WAITING, LOST_PLACE: WALKING},
    JOINING: {**_ANYBODY, REACHED_QUEUE: QUEUEING, LOST_PLACE: WALKING, PARTY_DONE: DONE},
    QUEUEING: {**_ANYBODY, REACHED_COUNTER: SERVED, LOST_PLACE: WALKING, PARTY_DONE: DONE},
    SERVED: {**_ANYBODY, TIME_UP: DONE, LOST_PLACE: WALKING},
    WAITING: {**_ANYBODY, TIME_UP: DONE, LOST_PLACE: WALKING},
    READY: {**_ANYBODY, PARTY_DONE: DONE},
    DONE: {**_ANYBODY, NEXT_LEG: WALKING, NO_LEGS: HEADING, PARTY_BUSY: READY},
    STANDING_BY: {**_ANYBODY, ADMITTED: WALKING, LOST_PLACE: WALKING},
    GOING: {**_ORDERS, REACHED_SPOT: HOLDING},
    FOLLOWING: {**_ORDERS},
    HOLDING: {**_ORDERS},
    DRAWN: {**_ANYBODY, REACHED_SPOT: WATCHING},
    WATCHING: {**_ANYBODY},
    FLEEING: {**_ORDERS, GOT_AWAY: COWERING, REACHED_GOAL: DONE},
    COWERING: {**_ORDERS, TOOK_FLIGHT: FLEEING},
    TAKING_SEAT: {**_ANYBODY, REACHED_SPOT: SITTING, LOST_PLACE: WALKING},
    SITTING: {**_ANYBODY, TIME_UP: DONE, LOST_PLACE: WALKING},
}
# By state and trigger, for whole columns at once.
NEXT_STATE = np.array(
    [[TRANSITIONS[state].get(trigger, state) for trigger in TRIGGERS] for state in sorted(STATES)], np.uint8
)


def _set_of(*states: int) -> int:
    return sum(1 << state for state in states)


IDLE = _set_of(STANDING, DELAYED, READY)
UNDER_WAY = _set_of(HEADING, WALKING, GOING)
IN_QUEUE = _set_of(JOINING, QUEUEING, SERVED)
AT_GOAL = _set_of(WAITING, READY)
VISITING = _set_of(WAITING, SITTING, SERVED)
FINISHED_LEG = _set_of(READY, DONE)
AT_LEISURE = _set_of(STANDING, HEADING, WALKING)
TOLD = _set_of(GOING, FOLLOWING, HOLDING)
AUDIENCE = _set_of(DRAWN, WATCHING)
APPROACHING = _set_of(GOING, FOLLOWING, DRAWN)
STAYING = _set_of(HOLDING, WATCHING)
GATHERED = _set_of(GOING, DRAWN) | STAYING
ORDERED = TOLD | AUDIENCE
IN_FLIGHT = _set_of(FLEEING, COWERING)
INTERRUPTED = ORDERED | IN_FLIGHT
WITHOUT_GOAL = _set_of(STANDING, STEERED, DELAYED, HEADING) | INTERRUPTED

# An event, and the states before and after a step that give it. One step may pass through several states.
MILESTONES = (
    (
        "reached",
        _set_of(WALKING, SETTLING, JOINING, STANDING_BY, TAKING_SEAT),
        _set_of(WAITING, SITTING, QUEUEING, SERVED, READY, DONE),
    ),
    ("sat", _set_of(WALKING, STANDING_BY, TAKING_SEAT), _set_of(SITTING)),
    ("served", _set_of(SERVED), FINISHED_LEG),
)


def in_states(activities: Array, states: int) -> Array:
    """`among`, for a whole column."""
    return np.array([(states >> state) & 1 for state in range(len(STATES))], np.bool_).take(activities)


@inline
def after(state: int, trigger: int) -> int:
    return NEXT_STATE[state, trigger]


@inline
def among(state: int, states: int) -> bool:
    return (states >> state) & 1 != 0
