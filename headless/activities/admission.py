"""Admission: a goal takes only so many at once, and the others stand by outside until it is their turn.

Someone holds their admission from when they come near the goal until they are out of it again.
"""

import math
from typing import Any

import numpy as np

from ..collision.grid import Grid, X, Y, row_of, span, strip_at
from ..core.columns import LAST, Body, Desired
from ..core.kernels import f32, inline, kernel, subroutine
from ..core.people import Array
from ..routing.fields.tables import Destination
from .columns import ALONE, NONE, Doing
from .interface import Activity, ActivityContext
from .moves import length, stand
from .outlines import is_within, to_outline
from .parties import LARGEST
from .queueing import CHANGEOVER
from .states import (
    ADMITTED,
    AT_GOAL,
    FINISHED_LEG,
    FOUND_FULL,
    LOST_PLACE,
    STANDING_BY,
    WALKING,
    after,
    among,
)
from .tables import PASS, QUEUE, WAIT

GAP = f32(0.7)  # m before those who stand by, so that others can walk between them
SENIORITY = f32(0.1)  # m nearer the goal that each second of standing by counts for
STRAYED = f32(8.0)  # m beyond the approach, at which someone loses their admission
MOVING_UP = f32(0.7)  # of the free speed
_UNASKED = f32(math.inf)


class Admission(Activity):
    def __init__(self, context: ActivityContext) -> None:
        super().__init__(context)
        self.in_use = bool(context.tables.goals["capacity"].any())

    def guide(self) -> int:
        run, (goals, spots, walls) = self.context, self.context.tables
        body, _, desired, doing, destination = run.columns
        away = np.empty(run.people.count, np.float32)  # m to go, of those who ask to be admitted
        asking = take_stock(body, desired, doing, destination, goals, run.legs.table, spots, walls, away)
        if asking:
            rows, ranks = np.empty(asking, np.int64), np.empty(asking, np.float32)
            _rank_askers(doing, away, rows, ranks)
            rows = rows[ranks.argsort(kind="stable")]
            if admit(rows, doing, destination, goals, away):
                run.nearby.forget()
                stand_by(rows, *run.columns, goals, walls, run.nearby.grid, away, run.step)
        if run.clock.tick % 10 == 0:
            _expect_waits(goals, run.router.goal_waits)
        return 0


@kernel
def _expect_waits(goals: Array, waits: Array) -> None:
    """Seconds by goal before a newcomer's own visit begins."""
    for number, goal in enumerate(goals):
        shared = goals[goal.admits_for]
        beyond = max(shared.admitted + shared.standing_by + 1 - shared.capacity, 0) / max(shared.capacity, 1)
        rounds = goal.visitors + shared.standing_by if goal.kind == QUEUE else beyond
        waits[number] = 0 if goal.kind == PASS else rounds * (goal.mean_wait + CHANGEOVER)


@inline
def _limited_goal(doing: Doing, destination: Destination, goals: Array, legs: Array, row: int) -> int:
    """The goal that someone is bound for, if it takes only so many. Whoever leaves there takes no room."""
    number = destination.goal[row]
    if number < 0 or goals[number].capacity == 0:
        return NONE
    return NONE if goals[number].kind == PASS and legs[doing.leg[row]].next == NONE else number


@kernel
def take_stock(
    body: Body,
    desired: Desired,
    doing: Doing,
    destination: Destination,
    goals: Array,
    legs: Array,
    spots: Array,
    walls: Array,
    away: Array,
) -> int:
    """Count each goal's admissions. Returns how many ask for one, and writes how far away they are."""
    for goal in goals:
        goal.admitted, goal.standing_by, goal.is_full = 0, 0, 0
        goal.outermost, goal.growing_outermost = goal.growing_outermost, 0
    asking = 0
    for row in range(len(away)):
        activity, held, distance = doing.activity[row], doing.admitted_to[row], desired.distance[row]
        away[row] = _UNASKED
        if doing.spot[row] != NONE:
            held = goals[spots[doing.spot[row]].goal].admits_for
        elif (activity == WALKING) | (activity == STANDING_BY):
            wanted = _limited_goal(doing, destination, goals, legs, row)
            near = has_it = False
            if wanted != NONE:
                goal = goals[wanted]
                near = distance < max(goal.approach, f32(goals[goal.admits_for].outermost + 3))
                has_it = (
                    held == goal.admits_for and distance < max(goal.approach, f32(goal.outermost)) + STRAYED
                )
            if held != NONE and not has_it:
                on_the_way_out = is_within(walls, goals[held].occupied, body.x[row], body.y[row])
                if not on_the_way_out or (near and not goals[held].is_blind):
                    held = NONE
                    if wanted != NONE and destination.party[row] == ALONE:
                        destination.id[row] = legs[doing.leg[row]].destination
            if near and held == NONE:
                away[row] = distance
                asking += 1
            elif activity == STANDING_BY:
                doing.activity[row], doing.held[row] = after(activity, LOST_PLACE), 0
        elif not among(activity, AT_GOAL | FINISHED_LEG):
            held = NONE
        doing.admitted_to[row] = held
        if held != NONE:
            goals[held].admitted += 1
    return asking


@kernel
def _rank_askers(doing: Doing, away: Array, rows: Array, ranks: Array) -> None:
    """The lower goes first: the nearer, and who has stood by for longer."""
    count = 0
    for row in range(len(away)):
        if away[row] < _UNASKED:
            waited = doing.held[row] if doing.activity[row] == STANDING_BY else f32(0)
            rows[count], ranks[count] = row, away[row] - SENIORITY * waited
            count += 1


@inline
def _party_around(doing: Doing, parties: Array, row: int) -> tuple[int, int]:
    first, end = row, row + 1
    if parties[row] != ALONE:
        while first > max(row - LARGEST + 1, 0) and _are_together(doing, parties, row, first - 1):
            first -= 1
        while end < min(first + LARGEST, len(parties)) and _are_together(doing, parties, row, end):
            end += 1
    return first, end


@inline
def _are_together(doing: Doing, parties: Array, row: int, other: int) -> bool:
    return parties[other] == parties[row] and doing.leg[other] == doing.leg[row]


@kernel
def admit(rows: Array, doing: Doing, destination: Destination, goals: Array, away: Array) -> int:
    """Let in as many of those who ask as there is room for, in order. Returns how many are left outside.

    A party goes in together, or else its first would wait there for those whom they keep out.
    """
    refused = 0
    for row in rows:
        wanted = goals[destination.goal[row]]
        number, goal = wanted.admits_for, goals[wanted.admits_for]
        first, end = _party_around(doing, destination.party, row)
        if end - first > goal.capacity:
            for member in range(first, end):
                destination.party[member] = ALONE
            first, end = row, row + 1
        needed = 0
        for member in range(first, end):
            needed += doing.admitted_to[member] != number
        if needed == end - first and (goal.is_full or goal.admitted + needed > goal.capacity):
            goal.is_full = 1  # nobody slips past a party for which there is no room yet
            refused += 1
            continue
        goal.admitted += needed
        for member in range(first, end):
            doing.admitted_to[member] = number
            if doing.activity[member] == STANDING_BY:
                doing.activity[member], doing.held[member] = after(STANDING_BY, ADMITTED), 0
        if wanted.kind == WAIT:  # or they would take the goal for full, and turn to another
            destination.id[row] = wanted.destination
        away[row] = _UNASKED
    return refused


@subroutine
def _is_behind_another(
    grid: Grid, goal_of: Array, away: Array, row: int, x: float, y: float, gap: float
) -> bool:
    for strip in range(strip_at(grid, y - gap), strip_at(grid, y + gap) + 1):
        start, stop = span(grid, strip, x - gap, x + gap)
        for slot in range(start, stop):
            other = row_of(grid, slot)
            before = away[other] < away[row] and goal_of[other] == goal_of[row]
            if before and length(grid.fields[X, slot] - x, grid.fields[Y, slot] - y) < gap:
                return True
    return False


@inline
def _way_out(goal: Any, walls: Array, desired: Desired, row: int, x: float, y: float) -> tuple[float, float]:
    """Off the ground that is kept clear: to its edge if that is near, and else back the way one came."""
    to_x, to_y, distance = to_outline(walls, goal.clear_edge, x, y)
    if f32(1e-3) < distance < f32(1.6):
        return to_x / distance, to_y / distance
    return -desired.x[row], -desired.y[row]


@kernel
def stand_by(
    rows: Array,
    body: Body,
    free_speed: Array,
    desired: Desired,
    doing: Doing,
    destination: Destination,
    goals: Array,
    walls: Array,
    grid: Grid,
    away: Array,
    step: float,
) -> None:
    """Those who were refused move up as far as they may, and stand facing their way."""
    for row in rows:
        if away[row] == _UNASKED:
            continue
        goal, x, y = goals[goals[destination.goal[row]].admits_for], body.x[row], body.y[row]
        if doing.activity[row] == WALKING:
            doing.activity[row], doing.held[row] = after(WALKING, FOUND_FULL), 0
        doing.held[row] += step
        goal.standing_by += 1
        goal.growing_outermost = max(goal.growing_outermost, int(away[row]))
        way_x, way_y = desired.x[row], desired.y[row]
        # Whoever stands needs more room to set off than they would to go on, so nobody dithers.
        ahead = GAP if body.vx[row] * way_x + body.vy[row] * way_y > f32(0.2) else f32(1.4) * GAP
        speed = MOVING_UP * free_speed[row]
        if is_within(walls, goal.clear, x, y):
            way_x, way_y = _way_out(goal, walls, desired, row, x, y)
        elif (
            away[row] < goal.stand_off + ahead
            or is_within(walls, goal.clear, x + ahead * way_x, y + ahead * way_y)
            or _is_behind_another(grid, destination.goal, away, row, x, y, ahead + f32(2) * body.radius[row])
        ):
            speed = f32(0)
        stand(desired, row, way_x, way_y)
        if speed:
            desired.speed[row], desired.distance[row] = speed, LAST
