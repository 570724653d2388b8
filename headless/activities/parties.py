"""Parties: they choose alike, walk abreast, and go on from a goal together."""

import math

import numpy as np

from ...scenes import Group
from ..core.columns import Body, Desired
from ..core.intrinsics import scratch
from ..core.kernels import f32, inline, kernel
from ..core.people import Array
from ..routing.fields.tables import Destination
from .columns import ALONE, NONE, Doing
from .interface import Activity, ActivityContext
from .moves import length, nearest_lap, stand
from .states import (
    AT_GOAL,
    DONE,
    FINISHED_LEG,
    HEADING,
    JOINING,
    PARTY_BUSY,
    PARTY_DONE,
    QUEUEING,
    WALKING,
    after,
    among,
)
from .tables import PASS

LARGEST = 5
WITH_THE_OTHERS = f32(2.5)  # m from a goal, within which it counts as passed once another has passed it
# Three and more bend their line forwards at its ends, so that all can talk (Moussaïd et al. 2010).
BEND = f32(0.2)  # m forwards for each m to the side
SLOWEST, FASTEST = f32(0.35), f32(1.2)  # of the party's pace, for those ahead and behind
DAWDLING = f32(0.15)  # of its pace, while one is far behind; never zero, or a party could block a door
SHARPEST_TURN = f32(0.6)  # sideways for each unit forwards
_FAR = f32(math.inf)


class Parties(Activity):
    lasting = ("in_use",)

    def __init__(self, context: ActivityContext) -> None:
        super().__init__(context)
        self.in_use = False

    def welcome(self, rows: slice, group: Group) -> None:
        self.in_use |= group.party[1] > 1

    def guide(self) -> int:
        run = self.context
        tables, tuning = (run.tables.goals, run.legs.table), run.tuning
        return keep_together(*run.columns, *tables, run.period, tuning.party_gap, tuning.party_range)


def part_company(parties: Array, rows: Array) -> None:
    """Take people out of their parties, unless all of a party is among them."""
    if parties[rows].any():
        parties[rows[np.isin(parties[rows], np.delete(parties, rows))]] = ALONE


def party_of(parties: Array, row: int) -> slice:
    """The rows of someone's party; none if they are alone."""
    first, end = row, row + 1
    while parties[row] != ALONE and first > 0 and parties[first - 1] == parties[row]:
        first -= 1
    while parties[row] != ALONE and end < len(parties) and parties[end] == parties[row]:
        end += 1
    return slice(first, end if end - first > 1 else first)


@inline
def _clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@inline
def _muster(
    body: Body,
    desired: Desired,
    doing: Doing,
    parties: Array,
    first: int,
    period: float,
    farthest: float,
    xs: Array,
    ys: Array,
) -> tuple[int, int]:
    """How many of a party are with its first member, and how many of those are under way.

    Writes where they are from their centre. Whoever is far behind, on another leg or on the other side
    of a closed door is no longer waited for, and forms a party with those in the rows after.
    """
    size = walking = 0
    sum_x = sum_y = f32(0)
    first_shut_in = doing.activity[first] == WALKING and desired.distance[first] == _FAR
    for row in range(first, min(first + LARGEST, len(parties))):
        x, y = body.x[row] - body.x[first], body.y[row] - body.y[first]
        x -= nearest_lap(x, period)
        routed, no_way = doing.activity[row] == WALKING, desired.distance[row] == _FAR
        alike = (parties[row] == parties[first]) & (doing.leg[row] == doing.leg[first])
        if not (alike & (x * x + y * y <= farthest * farthest) & ((routed & no_way) == first_shut_in)):
            break
        xs[size], ys[size], sum_x, sum_y = x, y, sum_x + x, sum_y + y
        size += 1
        has_way = (desired.x[row] != 0) | (desired.y[row] != 0)
        walking += (routed & (not no_way) & has_way) | (doing.activity[row] == HEADING)
    share = f32(1) / f32(size)
    for member in range(LARGEST):
        xs[member] -= sum_x * share
        ys[member] -= sum_y * share
    return size, walking


@inline
def _break_away(ids: Array, parties: Array, first: int) -> None:
    """Make a party of its own from one member and those after them."""
    old, row = parties[first], first
    while row < len(parties) and parties[row] == old:
        parties[row] = ids[first] + 1
        row += 1


@inline
def _choose_alike(
    ids: Array,
    desired: Desired,
    doing: Doing,
    destination: Destination,
    goals: Array,
    any_of_them: int,
    row: int,
) -> None:
    """Where the quickest of several goals is wanted, the first chooses and each follows the one before."""
    follows = (
        row > 0
        and destination.party[row - 1] == destination.party[row]
        and doing.leg[row - 1] == doing.leg[row]
    )
    no_way = desired.distance[row] == _FAR
    if follows and destination.id[row - 1] != NONE and desired.distance[row - 1] < _FAR:
        chosen = goals[destination.goal[row - 1]].destination
        if no_way and destination.id[row] == chosen:
            _break_away(ids, destination.party, row)
            chosen = any_of_them
        destination.id[row] = chosen
    elif no_way or not (follows or doing.admitted_to[row] != NONE):
        destination.id[row] = any_of_them


@inline
def _go_on_together(
    desired: Desired,
    doing: Doing,
    destination: Destination,
    goals: Array,
    last: bool,
    first: int,
    size: int,
) -> int:
    """Hold back those who are done until all are. Returns how many were done."""
    finished = lagging = 0
    for row in range(first, first + size):
        activity = doing.activity[row]
        if among(activity, FINISHED_LEG):
            finished += 1
        elif activity == WALKING:
            lagging += (
                last or desired.distance[row] > WITH_THE_OTHERS or goals[destination.goal[row]].kind != PASS
            )
        else:
            lagging += activity != JOINING and activity != QUEUEING  # a party is served as one
    for row in range(first, first + size if finished else first):
        stays = destination.id[row] == NONE
        if lagging == 0:
            doing.activity[row] = after(doing.activity[row], PARTY_DONE)
        elif doing.activity[row] == DONE and (stays or not last):
            doing.activity[row], doing.spot[row] = after(DONE, PARTY_BUSY), doing.spot[row] if stays else NONE
            stand(desired, row, f32(0), f32(0))
    return finished


@inline
def _face_each_other(desired: Desired, doing: Doing, first: int, size: int, xs: Array, ys: Array) -> None:
    for member in range(size):
        row, distance = first + member, length(xs[member], ys[member])
        if among(doing.activity[row], AT_GOAL) and distance > f32(0.1):
            desired.x[row], desired.y[row] = -xs[member] / distance, -ys[member] / distance


@inline
def _stay_with_the_first(desired: Desired, first: int, size: int, xs: Array, ys: Array) -> None:
    """Where the shortest ways of a party fork in the open, the others take that of the first."""
    for member in range(1, size):
        row, x, y = first + member, xs[0] - xs[member], ys[0] - ys[member]
        forks = desired.x[row] * desired.x[first] + desired.y[row] * desired.y[first] < f32(0.8)
        if (
            forks
            and min(desired.reach[row], desired.reach[first]) > WITH_THE_OTHERS
            and length(x, y) < f32(4)
        ):
            x, y = desired.x[first] + f32(0.2) * x, desired.y[first] + f32(0.2) * y
            desired.x[row], desired.y[row] = x / length(x, y), y / length(x, y)


@inline
def _common_way(
    free_speed: Array, desired: Desired, first: int, size: int
) -> tuple[float, float, float, float, float]:
    """Its direction, the mean distance to go, the pace, and how well they can keep their line (0 to 1)."""
    x = y = distance = f32(0)
    pace = reach = _FAR
    for row in range(first, first + size):
        x, y, distance = x + desired.x[row], y + desired.y[row], distance + desired.distance[row]
        pace, reach = min(pace, free_speed[row]), min(reach, desired.reach[row])
    norm = max(length(x, y), f32(1e-6))
    # The line gives way to single file as a corner or a door comes near, and when their ways differ.
    order = _clip(f32(0.5) * reach - f32(0.5), f32(0), f32(1)) * f32(norm > f32(0.85) * f32(size))
    return x / norm, y / norm, distance / f32(size), pace, order


@inline
def _walk_abreast(
    free_speed: Array, desired: Desired, first: int, size: int, xs: Array, ys: Array, pitch: float
) -> None:
    ahead_x, ahead_y, to_go, pace, order = _common_way(free_speed, desired, first, size)
    sides = scratch(LARGEST, f32)
    for member in range(LARGEST):  # of two in line, the earlier counts as on the right
        side = ys[member] * ahead_x - xs[member] * ahead_y + f32(1e-4) * f32(member)
        sides[member] = side if member < size else _FAR
    slack = f32(0.3) * f32(size)  # m that a file may stretch to either side of its middle
    hindmost = f32(0)
    for row in range(first, first + size):
        hindmost = max(hindmost, desired.distance[row])
    for member in range(size):
        row, on_the_right = first + member, 0
        for other in range(LARGEST):
            on_the_right += sides[other] < sides[member]
        place = pitch * (f32(on_the_right) - f32(0.5) * f32(size - 1))
        lead = xs[member] * ahead_x + ys[member] * ahead_y - BEND * (abs(place) - f32(0.5) * slack)
        in_file = to_go - desired.distance[row] if to_go < _FAR else lead
        lead = order * lead + (f32(1) - order) * (in_file - _clip(in_file, -slack, slack))
        desired.speed[row] = pace * _clip(f32(1) - f32(0.4) * lead, SLOWEST, FASTEST)
        if hindmost < _FAR:  # one who is held up at a door hardly moves the middle of a large party
            too_far = hindmost - desired.distance[row] - slack - f32(0.7)
            desired.speed[row] = min(desired.speed[row], pace * max(f32(1) - f32(0.5) * too_far, DAWDLING))
        turn = order * _clip(f32(0.6) * (place - sides[member]), -SHARPEST_TURN, SHARPEST_TURN)
        x, y = desired.x[row] - turn * ahead_y, desired.y[row] + turn * ahead_x
        scale = f32(1) / length(x, y)
        desired.x[row], desired.y[row] = x * scale, y * scale


@kernel
def keep_together(
    body: Body,
    free_speed: Array,
    desired: Desired,
    doing: Doing,
    destination: Destination,
    goals: Array,
    legs: Array,
    period: float,
    gap: float,
    farthest: float,
) -> int:
    """Returns how many may be done with their leg."""
    xs, ys = scratch(LARGEST, f32), scratch(LARGEST, f32)
    for member in range(LARGEST):
        xs[member] = ys[member] = 0
    done = first = 0
    while first < len(free_speed):
        size, leg = 1, doing.leg[first]
        if destination.party[first] != ALONE:
            size, walking = _muster(body, desired, doing, destination.party, first, period, farthest, xs, ys)
            if leg != NONE and legs[leg].options:
                for row in range(first, first + size):
                    if doing.activity[row] == WALKING:
                        _choose_alike(body.id, desired, doing, destination, goals, legs[leg].destination, row)
            if walking < size and leg != NONE:
                done += _go_on_together(
                    desired, doing, destination, goals, legs[leg].next == NONE, first, size
                )
                _face_each_other(desired, doing, first, size, xs, ys)
            elif walking == size > 1:
                _stay_with_the_first(desired, first, size, xs, ys)
                _walk_abreast(free_speed, desired, first, size, xs, ys, f32(2) * body.radius[first] + gap)
        first += max(size, 1)
    return done
