"""The blocks of columns that all stages share. A stage declares its private ones beside its code."""

from typing import Annotated, NamedTuple

import numpy as np

from .people import Array, Column


class Body(NamedTuple):
    """Positions are about `Floor.origin`."""

    id: Annotated[Array, Column("", "let people in", np.uint32)]
    x: Annotated[Array, Column("m", "move")]
    y: Annotated[Array, Column("m", "move")]
    vx: Annotated[Array, Column("m/s", "move")]
    vy: Annotated[Array, Column("m/s", "move")]
    facing_x: Annotated[Array, Column("unit vector", "move", initial=1)]
    facing_y: Annotated[Array, Column("unit vector", "move")]
    radius: Annotated[Array, Column("m", "let people in")]
    # An avatar goes where its `Desired` says and avoids nobody. Only walls stop it.
    avatar: Annotated[Array, Column("", "let people in", np.bool_)]


class Preferences(NamedTuple):
    """A personality: OCEAN traits, and the five preferences that follow from them or were given."""

    traits: Annotated[Array, Column("-100..100", "let people in", shape=(5,))]
    neighbour_distance: Annotated[Array, Column("m", "let people in", initial=15)]
    max_neighbours: Annotated[Array, Column("people", "let people in", np.int32, initial=10)]
    time_horizon: Annotated[Array, Column("s", "let people in", initial=10)]
    personal_radius: Annotated[Array, Column("m", "let people in", initial=1)]
    # The group's speed, with its spread, times the preferred speed over the neutral 1.45 m/s.
    free_speed: Annotated[Array, Column("m/s", "let people in", initial=1.45)]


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
