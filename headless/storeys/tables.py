"""The columns and constants of storeys, and the table of crossings that their kernels read."""

from typing import Annotated, Any, NamedTuple

import numpy as np

from ...protocol.storeys import Link
from ..core.dynamic_floor import DynamicFloor
from ..core.kernels import inline
from ..core.people import Array, Column
from ..core.tuning import Constant
from ..personality import NEUTRAL_SPEED

NONE = -1
UNCHOSEN = -2  # as an exit
# Added to the distance of someone whose goal is on another island, so that no activity thinks them near it.
ELSEWHERE = 20.0  # m


class Transit(NamedTuple):
    """Where someone is on their way through the building. Exits and entries are rows of the crossings."""

    island: Annotated[Array, Column("", "route", np.int32, initial=NONE)]
    destination: Annotated[Array, Column("that the exit was chosen for", "route", np.int32, initial=NONE)]
    entry: Annotated[Array, Column("by which they came here", "cross seams", np.int32, initial=NONE)]
    exit: Annotated[Array, Column("or none, with the goal here", "route", np.int32, initial=UNCHOSEN)]
    next_exit: Annotated[Array, Column("the one after", "route", np.int32, initial=NONE)]
    goal: Annotated[Array, Column("that they will end at", "route", np.int32, initial=NONE)]
    onward: Annotated[Array, Column("m beyond the exit; infinite with no way open", "route")]
    to_exit: Annotated[Array, Column("m", "route", initial=np.inf)]
    # As `Destination.id` and `goal`, for the way across this island alone.
    local_id: Annotated[Array, Column("", "route", np.int32, initial=NONE)]
    local_goal: Annotated[Array, Column("", "route", np.int32, initial=NONE)]
    called: Annotated[Array, Column("tick since which they wait for a lift", "links", np.int32, initial=NONE)]
    admitted: Annotated[Array, Column("to a lift", "links", np.bool_)]
    berth: Annotated[Array, Column("their place in its car", "links", np.int32, initial=NONE)]


class StoreyTuning(NamedTuple):
    stair_speed_up: Annotated[
        float,
        Constant(
            "m/s", 0.05, 1.45, "in plan, of someone who walks 1.45 m/s; Fruin 0.50 to 0.55, Weidmann 0.61"
        ),
    ] = 0.549
    stair_speed_down: Annotated[
        float, Constant("m/s", 0.05, 1.45, "likewise; Fruin 0.65 to 0.76, the SFPE handbook 0.77")
    ] = 0.71
    stair_capacity: Annotated[
        float, Constant("people/m/s", 0.1, 10, "down a stair, of its width less 0.3 m; the SFPE handbook")
    ] = 1.01
    escalator_walkers: Annotated[float, Constant("", 0, 1, "share who walk on an escalator. Ours")] = 0.3


# Who may cross.
SHUT, FREE, CHOSEN_ONLY, ADMITTED_ONLY = range(4)

CROSSING = np.dtype(
    [
        ("source", np.int32),  # islands
        ("target", np.int32),
        ("link", np.int32),
        ("stop", np.int32),
        ("back", np.int32),  # the same seam, the other way
        ("access", np.int32),  # now
        ("is_routed", np.bool_),  # its direction allows it
        ("is_closed", np.bool_),
        ("is_lift", np.bool_),
        ("climb", np.int8),  # 1 onto a slope upward, -1 downward, else 0
        ("middle", np.float64, 2),  # on the source
        ("into", np.float64, 2),  # unit vector toward the target
        ("half", np.float64),  # m of width
        ("depth", np.float64),
        ("shift", np.float64, 2),  # from the source's coordinates to the target's
        ("elevation", np.float64),
        ("pace", np.float64),  # m/s expected on the source, toward this crossing
        ("delay", np.float64),  # s expected before it, with no queue
        ("capacity", np.float64),  # people/s
    ]
)

TYPICAL_STAIR = 0.6  # rise over run
STEEP_STAIR = 0.75
EDGE_LOSS = 0.3  # m of a stair's width that nobody uses
ESCALATOR_DENSITY = 2.4  # people/m² on a full one
BOARDING_TIME = 1.2  # s a passenger, in and again out


@inline
def slope_factor(grade: float, tuning: StoreyTuning) -> float:
    """The share of their speed that someone keeps: all on the level, and as measured on a typical stair."""
    steepness = grade / TYPICAL_STAIR
    if grade > 0:
        return 1 / (1 + (NEUTRAL_SPEED / tuning.stair_speed_up - 1) * steepness * (0.45 + 0.55 * steepness))
    return 1 / (1 + (NEUTRAL_SPEED / tuning.stair_speed_down - 1) * steepness * steepness)


def grade_of(link: Link) -> float:
    """For `slope_factor`. All ordinary stairs are walked alike, since the steps set the pace."""
    grade = max(link.rise, 0) / link.run
    return grade if link.kind == "ramp" else TYPICAL_STAIR * max(grade / STEEP_STAIR, 1)


def usable_width(width: float) -> float:
    return max(width - EDGE_LOSS, width / 2)


def belt_speed(link: Link) -> float:
    """In plan, and negative downward."""
    along_slope = float(np.sqrt(link.run * link.run + link.rise * link.rise))
    return link.speed * link.run / along_slope * (-1 if link.direction == "down" else 1)


@inline
def place_at(crossing: Any, x: float, y: float) -> tuple[float, float]:
    """How far a point is past a seam, and to the left of its middle."""
    dx, dy, into = x - crossing.middle[0], y - crossing.middle[1], crossing.into
    return dx * into[0] + dy * into[1], dy * into[0] - dx * into[1]


class Seams(NamedTuple):
    crossings: Array  # CROSSING records, in order of their source
    starts: Array  # by island: its first


def seams_of(place: DynamicFloor, tuning: StoreyTuning, door_capacity: float) -> Seams:
    islands, links = place.islands, list(place.building.links.values())
    ordered = [crossing for leaving in islands.leaving for crossing in leaving]
    table = np.zeros(len(ordered), CROSSING)
    rows = {(one.link, one.stop, one.source): row for row, one in enumerate(ordered)}
    for record, one in zip(table, ordered, strict=True):
        link, offset, edge = links[one.link], islands.offsets[one.source], one.edge
        enters = one.source < len(place.building.floors)
        other_end = 1 - one.stop if link.kind == "opening" else one.stop
        record["source"], record["target"], record["link"], record["stop"] = one[:4]
        record["back"] = rows[one.link, other_end, one.target]
        record["middle"], record["into"] = edge.middle + offset, edge.inward
        record["half"], record["depth"], record["elevation"] = edge.width / 2, one.depth, edge.elevation
        record["shift"], record["is_lift"] = islands.offsets[one.target] - offset, link.kind == "lift"
        upward = (one.stop == 0) == enters
        record["climb"] = (1 if upward else -1) * (enters and link.is_sloped)
        with_the_flow = link.direction != ("down" if upward else "up")
        record["is_routed"] = with_the_flow or not (enters or link.kind == "escalator")
        record["pace"] = NEUTRAL_SPEED if enters else _pace(link, upward, tuning)
        record["capacity"] = _capacity(link, edge.width, tuning, door_capacity) if enters else np.inf
        if link.kind == "lift":
            record["delay"] = 2 * link.door_time + (
                link.rise / link.speed / 2 if enters else 4 * BOARDING_TIME
            )
    return Seams(table, np.searchsorted(table["source"], np.arange(len(islands.all) + 1)))


def _pace(link: Link, upward: bool, tuning: StoreyTuning) -> float:
    if link.kind == "lift":
        return link.speed
    grade = grade_of(link) * (1 if upward else -1)
    walking = NEUTRAL_SPEED * float(slope_factor.py_func(grade, tuning))  # type: ignore[attr-defined]
    # Standing still is worth something, so people expect of an escalator what its walkers get.
    return abs(belt_speed(link)) + walking if link.kind == "escalator" else walking


def _capacity(link: Link, width: float, tuning: StoreyTuning, door_capacity: float) -> float:
    if link.kind == "lift":
        round_trip = 4 * link.door_time + link.rise / link.speed + 2 * BOARDING_TIME * link.capacity
        return link.capacity / round_trip
    if link.kind == "escalator":
        return abs(belt_speed(link)) * width * ESCALATOR_DENSITY
    stairs = float(tuning.stair_capacity) * usable_width(width)
    return stairs if link.kind == "stairs" else door_capacity * width
