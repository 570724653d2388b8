"""Who stops for an attraction, and for how long."""

import numpy as np

from ..activities.columns import ALONE, Doing
from ..activities.interface import ActivityContext
from ..activities.orders.columns import Order
from ..activities.orders.interrupting import resume
from ..activities.orders.orders import Orders
from ..activities.states import AT_LEISURE, AUDIENCE, STANDING, in_states
from ..core.clock import LAST_TICK
from ..core.columns import BasePreferences, Body
from ..core.people import Array
from ..core.rng import stream_named, uniforms
from ..routing import Destination
from .columns import CALM, Fear
from .stimulus import Stimulus
from .temperament import curiosities

RING = (1.5, 3.0)  # m: the least and the greatest radius of the front row
RING_SHARE = 0.2  # of the attraction's radius
STAY = (30.0, 120.0)  # s for which those who have somewhere to go watch
PERFORMER = 0.5  # m; whoever stands this near is the attraction. Others who stand inside the ring join it
DRIFT = 1.0  # m that an attraction moves before its ring forms anew
_CURIOUS, _STAY = stream_named("curious"), stream_named("time of watching")


def draw_the_curious(context: ActivityContext, orders: Orders, attraction: Stimulus, rows: Array) -> None:
    """Of those in the rows, who see it. Each is drawn once at most, and a party as its first member is."""
    people, seed = context.people, context.seed
    fear, states, parties = people[Fear], people[Doing].activity, people[Destination].party
    is_free = in_states(states, AT_LEISURE) & (fear.level < CALM) & (fear.watched != attraction.serial)
    rows = rows[
        is_free[rows] & ((parties[rows] == ALONE) | (parties[rows] != parties[rows - 1]) | (rows == 0))
    ]
    chances = attraction.strength * curiosities(people[BasePreferences].traits, rows)
    body, ring = people[Body], min(max(RING_SHARE * attraction.radius, RING[0]), RING[1])
    away = np.sqrt(np.square(body.x[rows] - attraction.x) + np.square(body.y[rows] - attraction.y))
    stands_in_ring = (states[rows] == STANDING) & (away < ring) & (attraction.strength > 0)
    is_curious = uniforms(seed, body.id[rows], attraction.serial, _CURIOUS) < chances
    rows = rows[np.where(stands_in_ring, away > PERFORMER, is_curious)]
    rows = with_their_parties(rows, parties)
    if len(rows := rows[is_free[rows]]):
        who = np.where(parties[rows] == ALONE, people[Body].id[rows], parties[rows] - 1)
        seconds = STAY[0] + (STAY[1] - STAY[0]) * uniforms(seed, who, attraction.serial, _STAY)
        until = np.where(
            states[rows] == STANDING, LAST_TICK, context.clock.tick + seconds // context.clock.step
        )
        fear.watched[rows] = attraction.serial
        orders.draw(rows, attraction.x, attraction.y, ring, until)


def disperse(context: ActivityContext, attraction: Stimulus | None, serial: int) -> None:
    """Those who watch an attraction that has gone, or has moved, go on. Its new place may draw them."""
    people = context.people
    if people.has(Order) and people.has(Fear):
        order, watched = people[Order], people[Fear].watched
        rows = np.flatnonzero((watched == serial) & in_states(people[Doing].activity, AUDIENCE))
        if attraction:
            rows = rows[
                np.square(order.x[rows] - attraction.x) + np.square(order.y[rows] - attraction.y) > DRIFT**2
            ]
        watched[rows] = -1
        resume(context, rows)


def with_their_parties(rows: Array, parties: Array) -> Array:
    theirs = parties[rows][parties[rows] != ALONE]
    return np.union1d(rows, np.flatnonzero(np.isin(parties, theirs))) if len(theirs) else rows
