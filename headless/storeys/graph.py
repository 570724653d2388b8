"""The graph of seams: how long it is to each destination from just across each one."""

from typing import NamedTuple

import numpy as np

from ..core.kernels import inline, kernel
from ..core.people import Array
from ..personality import NEUTRAL_SPEED
from ..routing.fields.lookup import best_window, in_goal
from ..routing.fields.tables import Outlines, PackedFields
from ..routing.navmesh.halfedges import i64
from ..routing.navmesh.mesh import NavMesh, locate
from .tables import NONE, Seams

_SAMPLES = 5  # places along a seam, of which the best counts: an obstacle may cover some
_JUST_ACROSS = 0.02  # m

ONWARD = np.dtype(
    [
        ("quiet", np.float64),  # s with no queues
        ("busy", np.float64),  # s with the queues as last surveyed
        ("distance", np.float64),
        ("goal", np.int32),
        ("next", np.int32),  # crossing
    ]
)


class Ways(NamedTuple):
    """The fields of one navmesh."""

    mesh: NavMesh
    packed: PackedFields
    outlines: Outlines


class Journeys(NamedTuple):
    """A journey is a destination for one size of body."""

    numbers: Array  # by destination and size, or none
    sizes: Array  # by the radius in steps: its size, or none
    gaps: Array  # by size
    exit_fields: Array  # by size and crossing
    size: Array  # by journey
    starts: Array  # where its goals begin
    fields: Array  # of those goals
    goal_islands: Array


@inline
def distance_by(ways: Ways, field: int, triangle: int, x: float, y: float) -> float:
    if triangle < 0 or not ways.mesh.floor[triangle]:
        return np.inf
    if in_goal(ways.outlines, ways.packed.goal[field], x, y):
        return 0.0
    return best_window(ways.packed, field, triangle, x, y)[1]


@inline
def is_passable(seams: Seams, crossing: int, gap: float, hopeful: bool) -> bool:
    """The hopeful count a closed link as open."""
    record = seams.crossings[crossing]
    return record.is_routed and 2 * record.half >= gap and (hopeful or not record.is_closed)


@inline
def _from_across(ways: Ways, seams: Seams, crossing: int, field: int) -> float:
    record, least, triangle = seams.crossings[crossing], np.inf, i64(-1)
    for sample in range(_SAMPLES):
        aside = record.half * (2 * sample + 1 - _SAMPLES) / _SAMPLES
        x = record.middle[0] + record.shift[0] + _JUST_ACROSS * record.into[0] - aside * record.into[1]
        y = record.middle[1] + record.shift[1] + _JUST_ACROSS * record.into[1] + aside * record.into[0]
        triangle = locate(ways.mesh, triangle, x, y)
        least = min(least, distance_by(ways, field, triangle, x, y))
    return least


@kernel
def measure_legs(ways: Ways, seams: Seams, journeys: Journeys, first_leg: Array, legs: Array) -> None:
    """By size: the metres from across each crossing to each exit of the island that it leads to."""
    for size in range(len(journeys.gaps)):
        for entry in range(len(seams.crossings)):
            record = seams.crossings[entry]
            first = seams.starts[record.target]
            for exit in range(first, seams.starts[record.target + 1]):
                length = np.inf
                if exit != record.back and record.is_lift and seams.crossings[exit].link == record.link:
                    length = abs(seams.crossings[exit].elevation - record.elevation)
                elif exit != record.back:
                    length = _from_across(ways, seams, entry, journeys.exit_fields[size, exit])
                legs[size, first_leg[entry] + exit - first] = length


@inline
def _reach_goals(
    ways: Ways, seams: Seams, journeys: Journeys, journey: int, goal_waits: Array, onward: Array
) -> None:
    for entry in range(len(seams.crossings)):
        best = onward[entry]
        best.quiet, best.busy, best.distance, best.goal, best.next = np.inf, np.inf, np.inf, NONE, NONE
        for option in range(journeys.starts[journey], journeys.starts[journey + 1]):
            if journeys.goal_islands[option] == seams.crossings[entry].target:
                distance = _from_across(ways, seams, entry, journeys.fields[option])
                goal, time = ways.packed.goal[journeys.fields[option]], distance / NEUTRAL_SPEED
                best.busy = min(best.busy, time + goal_waits[goal])
                if time < best.quiet:
                    best.quiet, best.distance, best.goal = time, distance, goal


@inline
def _relax(
    seams: Seams, entry: int, legs: Array, queues: Array, gap: float, hopeful: bool, onward: Array
) -> bool:
    """A way takes as long as its worst queue makes it: who has waited at one finds the others shorter."""
    best, island, improved = onward[entry], seams.crossings[entry].target, False
    for exit in range(seams.starts[island], seams.starts[island + 1]):
        length, then, record = legs[exit - seams.starts[island]], onward[exit], seams.crossings[exit]
        if length == np.inf or not is_passable(seams, exit, gap, hopeful):
            continue
        time = length / record.pace + record.delay
        if time + then.quiet < best.quiet:
            best.quiet, best.distance, improved = time + then.quiet, length + then.distance, True
            best.goal, best.next = then.goal, exit
        busy = time + max(then.busy, then.quiet + queues[exit])
        if busy < best.busy:
            best.busy, improved = busy, True
    return improved


@kernel
def solve(
    ways: Ways,
    seams: Seams,
    journeys: Journeys,
    first_leg: Array,
    legs: Array,
    queues: Array,
    goal_waits: Array,
    hopeful: bool,
    onward: Array,
) -> None:
    """Bellman and Ford's method, sweeping up and down in turn."""
    count = len(seams.crossings)
    for journey in range(len(journeys.size)):
        size = journeys.size[journey]
        _reach_goals(ways, seams, journeys, journey, goal_waits, onward[journey])
        for sweep in range(count):
            improved = False
            for place in range(count):
                entry = count - 1 - place if sweep % 2 else place
                own = legs[size, first_leg[entry] :]
                improved |= _relax(seams, entry, own, queues, journeys.gaps[size], hopeful, onward[journey])
            if not improved:
                break
