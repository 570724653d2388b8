"""By which crossing each person leaves their island: the least expected time, queues included."""

import math
from typing import NamedTuple

import numpy as np

from ..core.columns import Body, Desired
from ..core.kernels import inline, kernel, subroutine
from ..core.people import Array
from ..core.rng import stream_named, uniform
from ..core.surfaces import LIFT
from ..personality import NEUTRAL_SPEED
from ..routing import Destination
from ..routing.fields.static_geometry import SIZE_STEP
from ..routing.fields.tables import RoutingTuning
from ..routing.navmesh.halfedges import i64
from ..routing.navmesh.mesh import locate
from .graph import Journeys, Ways, distance_by, is_passable
from .tables import ELSEWHERE, NONE, UNCHOSEN, Seams, Transit

BANDS = 24  # band b holds those within (b / 2)² m of a crossing; the last holds everybody
_SWITCH = stream_named("change of link")


class Traveller(NamedTuple):
    x: float
    y: float
    triangle: int
    journey: int
    speed: float  # as a share of the neutral one
    island: int
    entry: int


class ExitOutlook(NamedTuple):
    """All that a choice reads, beside the person."""

    ways: Ways
    seams: Seams
    journeys: Journeys
    onward: Array  # by journey and crossing
    ahead: Array  # by crossing and band: people bound for it from that near or nearer
    goal_waits: Array
    hopeful: bool


@inline
def _band(distance: float) -> int:
    return min(int(2 * math.sqrt(min(distance, 1e6))) + 1, BANDS - 1)


@inline
def _size_step(radius: float) -> int:
    return math.ceil(radius / SIZE_STEP - 0.01)


@subroutine
def _times(view: ExitOutlook, me: Traveller, exit: int) -> tuple[float, float]:
    """Seconds to the destination by an exit, or by none: with no queues, and with them."""
    journeys, quiet, busy = view.journeys, np.inf, np.inf
    if exit == NONE:
        for option in range(journeys.starts[me.journey], journeys.starts[me.journey + 1]):
            if journeys.goal_islands[option] == me.island:
                field = journeys.fields[option]
                time = distance_by(view.ways, field, me.triangle, me.x, me.y) / (NEUTRAL_SPEED * me.speed)
                quiet, busy = (
                    min(quiet, time),
                    min(busy, time + view.goal_waits[view.ways.packed.goal[field]]),
                )
        return quiet, busy
    size, record, then = journeys.size[me.journey], view.seams.crossings[exit], view.onward[me.journey, exit]
    if then.quiet == np.inf or not is_passable(view.seams, exit, journeys.gaps[size], view.hopeful):
        return quiet, busy
    distance = distance_by(view.ways, journeys.exit_fields[size, exit], me.triangle, me.x, me.y)
    walk = distance / (record.pace * me.speed) + record.delay
    queue = view.ahead[exit, _band(distance)] / record.capacity
    return walk + then.quiet, max(walk + then.busy, queue + record.delay + then.quiet)


@inline
def _turns_back(view: ExitOutlook, me: Traveller, exit: int) -> bool:
    return me.entry != NONE and exit == view.seams.crossings[me.entry].back


@inline
def _shortest(view: ExitOutlook, me: Traveller) -> tuple[int, float]:
    """Each crossing must lead nearer than the last, or two wide seams could hand someone round for ever."""
    best, least, onward = i64(NONE), _times(view, me, i64(NONE))[0], view.onward[me.journey]
    fallback, least_fallback = best, np.inf
    for exit in range(view.seams.starts[me.island], view.seams.starts[me.island + 1]):
        time = _times(view, me, exit)[0]
        if _turns_back(view, me, exit) or (me.entry != NONE and onward[exit].quiet >= onward[me.entry].quiet):
            if time < least_fallback:
                fallback, least_fallback = exit, time
        elif time < least:
            best, least = exit, time
    return (best, least) if least < np.inf else (fallback, least_fallback)


@inline
def _reconsidered(view: ExitOutlook, me: Traveller, held: int, lot: float, tuning: RoutingTuning) -> int:
    """A shorter queue wins people a few at a time, or they would all swing to it together."""
    now = _times(view, me, held)[1]
    best, least = i64(NONE), _times(view, me, i64(NONE))[1]
    for exit in range(view.seams.starts[me.island], view.seams.starts[me.island + 1]):
        # Nobody climbs to get round a queue on their way down: it would only bring them to its back.
        contrary = held != NONE and view.seams.crossings[exit].climb * view.seams.crossings[held].climb < 0
        time = np.inf if contrary or _turns_back(view, me, exit) else _times(view, me, exit)[1]
        if time < least:
            best, least = exit, time
    # The share is of the walk on this island: a long way beyond is the same by either.
    beyond = 0.0 if best == NONE else view.onward[me.journey, best].quiet
    threshold = tuning.switch_gain + tuning.switch_share * (least - beyond)
    surplus = now - least - threshold
    return best if surplus > 0 and lot < tuning.switch_chance * surplus / (surplus + threshold) else held


@inline
def _forget(transit: Transit, row: int) -> None:
    transit.entry[row], transit.exit[row], transit.called[row] = NONE, UNCHOSEN, NONE
    transit.admitted[row] = False


@kernel
def list_choosers(
    body: Body,
    destination: Destination,
    transit: Transit,
    surfaces: Array,
    clock: tuple[int, int],
    rows: Array,
) -> int:
    """Notice who has been put on another island or given another destination, and list who chooses now.

    `clock` is the tick, and a mask of the ticks between two choices.
    """
    count = 0
    for row in range(len(rows)):
        island, x, y = max(transit.island[row], 0), body.x[row], body.y[row]
        for _ in range(len(surfaces)):
            cell = surfaces[island].cell
            if cell[0] <= x <= cell[2] and cell[1] <= y <= cell[3]:
                break
            island = (island + 1) % len(surfaces)
        if island != transit.island[row]:
            transit.island[row], transit.berth[row] = island, NONE
            _forget(transit, row)
        if destination.id[row] != transit.destination[row]:
            transit.destination[row], transit.goal[row] = destination.id[row], NONE
            _forget(transit, row)
        if destination.id[row] < 0 or surfaces[island].kind == LIFT:
            transit.exit[row] = transit.local_id[row] = NONE
            continue
        party = destination.party[row]
        # A party thinks again together, and those with no way more often.
        turn = (clock[0] + (party if party else body.id[row])) & (
            clock[1] >> 2 * (transit.onward[row] == np.inf)
        )
        if transit.exit[row] == UNCHOSEN or (turn == 0 and not transit.admitted[row]):
            rows[count] = row
            count += 1
    return count


@inline
def _party_exit(destination: Destination, transit: Transit, row: int) -> int:
    before = max(row - 1, 0)
    together = (
        before < row and destination.party[row] != 0 and destination.party[before] == destination.party[row]
    )
    if (
        together
        and transit.island[before] == transit.island[row]
        and destination.id[before] == destination.id[row]
    ):
        return transit.exit[before]
    return UNCHOSEN


@kernel
def choose_exits(
    rows: Array,
    body: Body,
    free_speed: Array,
    triangles: Array,
    destination: Destination,
    transit: Transit,
    view: ExitOutlook,
    exit_destinations: Array,
    tuning: RoutingTuning,
    clock: tuple[int, int],
) -> int:
    """Leaves in `rows` those who found no way, and counts them. `clock` is the seed and the tick."""
    lost = 0
    for row in rows:
        x, y, size = (
            np.float64(body.x[row]),
            np.float64(body.y[row]),
            view.journeys.sizes[_size_step(body.radius[row])],
        )
        journey, speed = (
            view.journeys.numbers[destination.id[row], size],
            max(free_speed[row], 0.1) / NEUTRAL_SPEED,
        )
        triangle = locate(
            view.ways.mesh, i64(-1 if view.hopeful or transit.exit[row] == UNCHOSEN else triangles[row]), x, y
        )
        me = Traveller(x, y, triangle, i64(journey), speed, i64(transit.island[row]), i64(transit.entry[row]))
        exit, time = i64(_party_exit(destination, transit, row)), np.inf
        if exit != UNCHOSEN:
            time = _times(view, me, exit)[0]
        if time == np.inf:
            exit = i64(transit.exit[row])
            if exit != UNCHOSEN and (view.hopeful or transit.onward[row] < np.inf):
                time = _times(view, me, exit)[0]
            if time == np.inf:
                exit, time = _shortest(view, me)
            if time < np.inf and not view.hopeful:
                exit = _reconsidered(
                    view, me, exit, uniform(clock[0], body.id[row], clock[1], _SWITCH), tuning
                )
        if time == np.inf:
            rows[lost] = row
            lost += 1
            exit = transit.exit[row]  # in a closing door or a crack, one keeps to one's plan
        _take(transit, row, view, journey, max(exit, NONE), time < np.inf and not view.hopeful)
        transit.local_id[row] = destination.id[row] if exit < 0 else exit_destinations[exit]
    return lost


@inline
def _take(transit: Transit, row: int, view: ExitOutlook, journey: int, exit: int, is_open: bool) -> None:
    if exit != transit.exit[row]:
        transit.called[row] = NONE
    transit.exit[row], transit.onward[row] = exit, 0.0 if is_open else np.inf
    if exit != NONE:
        then = view.onward[journey, exit]
        transit.onward[row] += then.distance
        if then.goal != NONE:
            transit.goal[row], transit.next_exit[row] = then.goal, then.next


@kernel
def add_onward(destination: Destination, transit: Transit, desired: Desired, surfaces: Array) -> bool:
    """After routing across each island: make the goal and the distance those of the whole way.

    Returns whether anybody's goal is UNCHOSEN, as it is after a new destination in a lift.
    """
    undecided = False
    for row in range(len(transit.exit)):
        goal = transit.goal[row] if transit.goal[row] != NONE else UNCHOSEN
        if destination.id[row] < 0:
            destination.goal[row] = NONE
        elif surfaces[transit.island[row]].kind == LIFT:
            destination.goal[row] = goal
            desired.distance[row] = ELSEWHERE + min(transit.onward[row], 1e6)
        elif transit.exit[row] == NONE:
            destination.goal[row] = transit.local_goal[row]
        else:
            destination.goal[row], transit.to_exit[row] = goal, desired.distance[row]
            desired.distance[row] += ELSEWHERE + transit.onward[row]
        undecided |= destination.goal[row] == UNCHOSEN
    return undecided


@kernel
def count_ahead(transit: Transit, seams: Seams, ahead: Array, queues: Array) -> None:
    """Who is bound for each crossing, and the longest that any of them will wait there."""
    ahead[:] = 0
    for row in range(len(transit.exit)):
        if transit.exit[row] >= 0:
            ahead[transit.exit[row], _band(transit.to_exit[row])] += 1
    for exit in range(len(ahead)):
        queues[exit] = 0
        for band in range(1, BANDS):
            ahead[exit, band] += ahead[exit, band - 1]
            wait = ahead[exit, band] / seams.crossings[exit].capacity - band * band / (4 * NEUTRAL_SPEED)
            queues[exit] = max(queues[exit], wait)
