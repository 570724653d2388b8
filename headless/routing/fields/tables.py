"""Routing's columns in the table of people, its constants, and the tables that its kernels read."""

from typing import Annotated, NamedTuple

import numpy as np

from ...core.columns import Desired
from ...core.people import Array, Column
from ...core.tuning import Constant

STANDING = -1  # as a person's window: there is nowhere to go
OFF_PATH = -2  # they have an aim, which no field gave
GATHERED = -3  # they stand and face their aim, until a way opens
BACKING = -4  # they ease back from those who do


class Destination(NamedTuple):
    # From `Router.destination`, or -1 for none.
    id: Annotated[Array, Column("", "let people in", np.int32, initial=-1)]
    # Neighbouring rows that share a number take the same doors as the first of them. 0 is for those alone.
    party: Annotated[Array, Column("", "let people in", np.uint32)]
    # The index among the router's goals of the one now chosen.
    goal: Annotated[Array, Column("", "route", np.int32, initial=-1)]


class PathCache(NamedTuple):
    """What was found when a person's way was last looked up. It serves until they have moved `slack`."""

    plan: Annotated[Array, Column("", "route", np.int32, initial=-1)]
    field: Annotated[Array, Column("", "route", np.int32, initial=-1)]
    triangle: Annotated[Array, Column("", "route", np.int32, initial=-1)]
    window: Annotated[Array, Column("", "route", np.int32, initial=-1)]
    # The half-edge of a gate in sight that they make for, in place of the field's own; or -1.
    gate: Annotated[Array, Column("", "route", np.int32, initial=-1)]
    switches: Annotated[Array, Column("changes of mind on the way here", "route", np.uint8)]
    x: Annotated[Array, Column("m", "route")]
    y: Annotated[Array, Column("m", "route")]
    slack: Annotated[Array, Column("m", "route", initial=-1)]
    aim_x: Annotated[Array, Column("m", "route")]
    aim_y: Annotated[Array, Column("m", "route")]
    # The distance to go is `rest` plus the distance to the root.
    root_x: Annotated[Array, Column("m", "route")]
    root_y: Annotated[Array, Column("m", "route")]
    rest: Annotated[Array, Column("m", "route")]
    lane: Annotated[Array, Column("0 (left) to 1 (right) across a passage", "route", initial=-1)]


# With no passage ahead; near one; in one; waiting for their turn; or being led out of the others' way.
FREE, NEAR_PASSAGE, GOING_THROUGH, HELD, LED_OUT = range(5)


class Turn(NamedTuple):
    """Where somebody stands with a place that is too narrow to pass in."""

    state: Annotated[Array, Column("one of the five above", "guide", np.uint8, span=(0, LED_OUT + 1))]
    since: Annotated[
        Array, Column("tick from which they wait, or when they were last led", "guide", np.int32)
    ]
    company: Annotated[Array, Column("people who wait for the same entrance", "guide", np.int32)]
    mouth: Annotated[
        Array, Column("the half-edge that leads back to where they were led from", "guide", np.int32)
    ]
    # What they do meanwhile, from one look at the passage to the next: the first four columns of `Desired`.
    x: Annotated[Array, Column("unit vector", "guide")]
    y: Annotated[Array, Column("unit vector", "guide")]
    speed: Annotated[Array, Column("m/s", "guide")]
    distance: Annotated[Array, Column("m", "guide")]


class Walkers(NamedTuple):
    """The columns that routing reads."""

    id: Array
    x: Array
    y: Array
    radius: Array
    traits: Array
    free_speed: Array


class RoutingColumns(NamedTuple):
    walkers: Walkers
    destination: Destination
    path: PathCache
    desired: Desired


class RoutingTuning(NamedTuple):
    corner_clearance: Annotated[
        float, Constant("m", 0, 2, "kept between a body and a corner, given room")
    ] = 0.2
    stream_width: Annotated[
        float, Constant("m a person/s", 0, 5, "how wide a stream fans out at a corner; fitted by eye")
    ] = 1.3
    door_capacity: Annotated[
        float, Constant("people/m/s", 0.1, 10, "expected of a door; Kretz et al. 2006 measured 1.85 at 1 m")
    ] = 1.85
    switch_gain: Annotated[float, Constant("s", 0, 1e6, "the least saving for which people change route")] = (
        3.0
    )
    switch_share: Annotated[float, Constant("", 0, 1, "and on top, this share of the time still to go")] = 0.1
    switch_chance: Annotated[
        float, Constant("", 0, 1, "of leaving a queue for a far shorter one, each time that one thinks again")
    ] = 0.3
    queue_weight: Annotated[float, Constant("", 0, 10, "a second of waiting, in seconds of walking")] = 1.0


class PackedFields(NamedTuple):
    """The fields on one mesh, by number. One that nobody needs may lead nowhere."""

    addresses: Array  # by field; read them through `field`
    goal: Array  # by field
    breadth: Array  # by field: m, half the size of its goal
    base: Array  # by field: itself, or for a detour the field of shortest ways to the same goal


class FieldOptions(NamedTuple):
    """A plan is a destination for one size of body. Its options are the fields that lead there."""

    destination: Array
    starts: Array  # where each plan's options begin
    options: Array


class Outlines(NamedTuple):
    """The goals' areas."""

    bounds: Array  # by goal
    starts: Array  # where each goal's sides begin
    sides: Array  # x and y of both ends


class Traffic(NamedTuple):
    """Who is heading where, as last surveyed."""

    flow: Array  # by half-edge: people/s on their way across it, in either direction
    gate: Array  # by half-edge: its row in `ahead`, or -1
    ahead: Array  # by gate and band of distance: people bound for it from that near or nearer
