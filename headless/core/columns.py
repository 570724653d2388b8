"""The blocks of columns that all stages share. A stage declares its private ones beside its code."""

from typing import Annotated, NamedTuple

import numpy as np

from .people import Array, Column, People

_POSITIVE = (0, 1e4)
_MANNER = (-1, 1.01)
_PLACE = (-1e7, 1e7)
_SPEED = (-1e3, 1e3)


class Body(NamedTuple):
    """Positions are about `Floor.origin`."""

    id: Annotated[Array, Column("", "let people in", np.uint32)]
    x: Annotated[Array, Column("m", "move", span=_PLACE)]
    y: Annotated[Array, Column("m", "move", span=_PLACE)]
    vx: Annotated[Array, Column("m/s", "move", span=_SPEED)]
    vy: Annotated[Array, Column("m/s", "move", span=_SPEED)]
    facing_x: Annotated[Array, Column("unit vector", "move", initial=1)]
    facing_y: Annotated[Array, Column("unit vector", "move")]
    radius: Annotated[Array, Column("m", "let people in", span=(0.001, 10))]
    # An avatar goes where its `Desired` says and avoids nobody. Only walls stop it.
    avatar: Annotated[Array, Column("", "let people in", np.bool_)]


class BasePreferences(NamedTuple):
    """A personality: OCEAN traits, and the five preferences that follow from them or were given."""

    traits: Annotated[Array, Column("-100..100", "let people in", shape=(5,), span=(-100, 101))]
    neighbour_distance: Annotated[Array, Column("m", "let people in", initial=15, span=_POSITIVE)]
    max_neighbours: Annotated[Array, Column("people", "let people in", np.int32, initial=10, span=_POSITIVE)]
    time_horizon: Annotated[Array, Column("s", "let people in", initial=10, span=_POSITIVE)]
    personal_radius: Annotated[Array, Column("m", "let people in", initial=1, span=_POSITIVE)]
    preferred_speed: Annotated[Array, Column("m/s", "let people in", initial=1.45, span=_POSITIVE)]
    # The group's speed with its spread, which `preferred_speed` scales by its ratio to the neutral 1.45 m/s.
    group_speed: Annotated[Array, Column("m/s", "let people in", initial=1.45, span=_POSITIVE)]
    # The manners. They are 0 for a neutral person, and for one whose traits were not given.
    roaming: Annotated[Array, Column("0..1", "let people in", span=_MANNER)]
    orderliness: Annotated[Array, Column("-1..1", "let people in", span=_MANNER)]
    courtesy: Annotated[Array, Column("-1..1", "let people in", span=_MANNER)]
    wariness: Annotated[Array, Column("0..1", "let people in", span=_MANNER)]


class Preferences(NamedTuple):
    """The effective preferences, which are all that models read. `personality.effective` works them out."""

    neighbour_distance: Annotated[Array, Column("m", "preferences", initial=15, span=_POSITIVE)]
    max_neighbours: Annotated[Array, Column("people", "preferences", np.int32, initial=10, span=_POSITIVE)]
    time_horizon: Annotated[Array, Column("s", "preferences", initial=10, span=_POSITIVE)]
    personal_radius: Annotated[Array, Column("m", "preferences", initial=1, span=_POSITIVE)]
    roaming: Annotated[Array, Column("0..1", "preferences", span=_MANNER)]
    orderliness: Annotated[Array, Column("-1..1", "preferences", span=_MANNER)]
    courtesy: Annotated[Array, Column("-1..1", "preferences", span=_MANNER)]
    wariness: Annotated[Array, Column("0..1", "preferences", span=_MANNER)]
    free_speed: Annotated[Array, Column("m/s", "preferences", initial=1.45, span=_POSITIVE)]


class Person(NamedTuple):
    """What only commands and viewers ask about."""

    group: Annotated[Array, Column("index; -1 for an avatar", "let people in", np.int16, initial=-1)]
    jumps: Annotated[Array, Column("teleports", "apply commands", np.uint8)]


LAST = np.float32(1e9)  # a `Desired.distance` with which one gives way to everybody who is on their way


class Desired(NamedTuple):
    """Where each person would go with nobody about. With no speed they stand, and face the direction."""

    x: Annotated[Array, Column("unit vector, or zero", "route")]
    y: Annotated[Array, Column("unit vector, or zero", "route")]
    speed: Annotated[Array, Column("m/s", "route")]
    # Still to walk to the present goal. Of two who touch, the one with less goes first.
    distance: Annotated[Array, Column("m", "route", initial=np.inf)]
    # How far the way runs straight on, to its next corner or to the goal.
    reach: Annotated[Array, Column("m", "route", initial=np.inf)]


class NextVelocity(NamedTuple):
    """The velocity chosen for this step. It is kept apart until everybody has chosen."""

    vx: Annotated[Array, Column("m/s", "avoid")]
    vy: Annotated[Array, Column("m/s", "avoid")]


def preference_columns(people: People) -> tuple[Array, ...]:
    """The five base preferences, in the order of `PREFERENCES`."""
    return people[BasePreferences][1:6]
