"""Queueing: people walk to the back, move up as the place ahead comes free, and are served."""

import math
from typing import Any

from ..core.columns import LAST, Body, Desired
from ..core.kernels import f32, inline, kernel, subroutine
from ..core.people import Array
from ..routing.fields.tables import Destination
from .columns import NONE, Doing
from .interface import Activity, ActivityContext
from .moves import draw_wait, in_plain_sight, length, stand, tick_after, time_held_up, walk_straight
from .states import (
    IN_QUEUE,
    JOINING,
    LOST_PLACE,
    QUEUEING,
    REACHED_COUNTER,
    REACHED_QUEUE,
    SAW_QUEUE,
    SERVED,
    TIME_UP,
    WALKING,
    after,
    among,
)
from .tables import QUEUE

SIGHT = 8.0  # m; one heads straight for a place in a queue only from this near
AT_COUNTER = f32(3.0)  # m from which one walks back along a queue whose end is out of sight
AT_TAIL = f32(2.0)  # m from which one takes the last place
AT_PLACE = f32(0.35)  # m
NEARLY_THERE = f32(0.8)  # m from one's place, from which one may go on to the next
SHUFFLING = f32(0.7)  # of the free speed
PATIENCE = f32(3.0)  # s
CHANGEOVER = f32(1.5)  # s that the next in line takes to step up
_LOOK_EVERY = 4  # ticks

Who = tuple[float, float, float]  # x, y and radius


class Queueing(Activity):
    def __init__(self, context: ActivityContext) -> None:
        super().__init__(context)
        self.in_use = QUEUE in context.tables.goals["kind"]

    def guide(self) -> int:
        run, (goals, spots, walls) = self.context, self.context.tables
        return queue_up(*run.columns, goals, run.legs.table, spots, walls, run.step, run.seed, run.clock.tick)


@inline
def _tail(goal: Any) -> int:
    return goal.first_spot + min(goal.tail, goal.spots - 1)


@subroutine
def _last_in_sight(goal: Any, spots: Array, walls: Array, who: Who, first: int) -> int:
    """The place nearest the back of a queue, but not before `first`, that one can walk straight to."""
    x, y, radius = who
    for number in range(_tail(goal), first - 1, -1):
        spot = spots[number]
        if length(spot.x - x, spot.y - y) < SIGHT and in_plain_sight(
            walls, goal, x, y, spot.x, spot.y, radius
        ):
            return number
    return NONE


@subroutine
def _shortest_queue(
    goals: Array, legs: Array, leg: int, spots: Array, walls: Array, who: Who, best: int
) -> int:
    """The back of the queue in sight, among a leg's goals, at which one expects to be served soonest."""
    least = f32(math.inf)
    for option in range(leg + 1, leg + 1 + legs[leg].options):
        goal = goals[legs[option].goal]
        has_room = goal.admitted < goal.capacity or goal.admits_for == spots[best].goal
        if goal.kind == QUEUE and has_room and _last_in_sight(goal, spots, walls, who, _tail(goal)) != NONE:
            tail = spots[_tail(goal)]
            time = f32(goal.visitors) * (goal.mean_wait + CHANGEOVER)
            time += length(tail.x - who[0], tail.y - who[1])
            if time < least:
                best, least = _tail(goal), time
    return best


@inline
def _keep_place(
    body: Body, free_speed: float, desired: Desired, doing: Doing, row: int, spot: Any, step: float
) -> float:
    """Stand at a place, or shuffle up to it. Returns how far off it is."""
    x, y = spot.x - body.x[row], spot.y - body.y[row]
    distance = length(x, y)
    # `held` is zero only at rest, so that someone who has begun to move up goes all the way.
    if distance < (f32(0.12) if doing.held[row] else AT_PLACE):
        stand(desired, row, spot.facing_x, spot.facing_y)
        doing.held[row] = 0
    else:
        walk_straight(desired, row, x, y, free_speed if distance > AT_TAIL else SHUFFLING * free_speed, step)
        doing.held[row] = max(time_held_up(doing.held, body, row, desired.speed[row], step), f32(1e-3))
        desired.distance[row] = LAST if distance < AT_TAIL else distance
    return distance


@inline
def _at_the_back(goal: Any, spots: Array, who: Who, in_sight: int) -> bool:
    tail = spots[_tail(goal)]
    return in_sight >= _tail(goal) - 1 and length(tail.x - who[0], tail.y - who[1]) < AT_TAIL


@inline
def _hold_or_move_up(goal: Any, spots: Array, number: int, near_it: bool, tick: int) -> int:
    """The place that someone has now. One left behind stays taken for a step, so moving up ripples."""
    spots[number].held_until = tick + 1
    if near_it and number > goal.first_spot and spots[number - 1].held_until < tick:
        number -= 1
        spots[number].held_until = tick + 1
    goal.growing_tail = max(goal.growing_tail, number - goal.first_spot + 1)
    return number


@kernel
def queue_up(
    body: Body,
    free_speed: Array,
    desired: Desired,
    doing: Doing,
    destination: Destination,
    goals: Array,
    legs: Array,
    spots: Array,
    walls: Array,
    step: float,
    seed: int,
    tick: int,
) -> int:
    """Returns how many have been served."""
    done = 0
    for row in range(len(free_speed)):
        activity, number = doing.activity[row], doing.spot[row]
        looks, cut_off = (tick + body.id[row]) % _LOOK_EVERY == 0, desired.distance[row] == math.inf
        bound_for_one = activity == WALKING and not cut_off and goals[destination.goal[row]].kind == QUEUE
        if not (among(activity, IN_QUEUE) or (bound_for_one and looks)):
            continue
        who, leg = (body.x[row], body.y[row], body.radius[row]), doing.leg[row]
        if activity == WALKING:
            goal = goals[destination.goal[row]]
            if doing.admitted_to[row] != goal.admits_for:
                continue
            first = goal.first_spot if desired.distance[row] < AT_COUNTER else _tail(goal)
            number = _last_in_sight(goal, spots, walls, who, first)
            if number == NONE:
                continue
            if destination.id[row] == legs[leg].destination:  # else their party has chosen
                number = _shortest_queue(goals, legs, leg, spots, walls, who, number)
            goal = goals[spots[number].goal]
            goal.visitors += 1
            activity, destination.id[row], doing.held[row] = after(activity, SAW_QUEUE), goal.destination, 0
        goal = goals[spots[number].goal]
        if activity == JOINING and looks:
            number = _last_in_sight(goal, spots, walls, who, goal.first_spot)
        goal.counting += 1
        stand(desired, row, f32(0), f32(0))
        if number == NONE or (cut_off and activity != SERVED) or doing.held[row] > f32(4) * PATIENCE:
            # Something has come between: routing takes over until the queue is in sight again.
            activity, number, doing.held[row] = after(activity, LOST_PLACE), NONE, 0
            destination.id[row] = legs[leg].destination
        elif activity == SERVED:
            stand(desired, row, spots[number].facing_x, spots[number].facing_y)
            _hold_or_move_up(goal, spots, number, False, tick)
            if doing.due[row] <= tick + 1:
                activity = after(activity, TIME_UP)
                done += 1
        elif activity == JOINING and _at_the_back(goal, spots, who, number):
            if goal.tail < goal.spots:  # else the last has yet to move up
                activity = after(activity, REACHED_QUEUE)
                number = _hold_or_move_up(goal, spots, _tail(goal), False, tick)
                goal.tail += 1
            desired.x[row], desired.y[row] = body.facing_x[row], body.facing_y[row]
            desired.speed[row] = length(body.vx[row], body.vy[row]) if activity == QUEUEING else 0
        else:
            distance = _keep_place(body, free_speed[row], desired, doing, row, spots[number], step)
            there = distance < AT_PLACE or (doing.held[row] > PATIENCE and distance < AT_TAIL)
            if activity == QUEUEING and there and number == goal.first_spot:
                wait = draw_wait(goal, doing, destination.party[row], body.id[row], row, seed)
                activity, doing.due[row] = after(activity, REACHED_COUNTER), tick_after(wait, tick, step)
            if activity != JOINING:
                doing.held[row] = min(doing.held[row], PATIENCE) if there else doing.held[row]
                number = _hold_or_move_up(goal, spots, number, there or distance < NEARLY_THERE, tick)
        doing.activity[row], doing.spot[row] = activity, number
    return done
