"""Seating: someone admitted to a goal with seats picks a free one, walks to it and sits for their time."""

import math
from typing import Any

from ..core.columns import LAST, Body, Desired
from ..core.kernels import f32, inline, kernel, subroutine
from ..core.people import Array
from ..core.rng import stream_named, uniform
from ..routing.fields.tables import Destination
from .columns import NONE, Doing
from .interface import Activity, ActivityContext
from .moves import draw_wait, in_plain_sight, length, stand, tick_after, time_held_up, walk_straight
from .states import CHOSE_SEAT, LOST_PLACE, REACHED_SPOT, SITTING, TAKING_SEAT, TIME_UP, WALKING, after
from .waiting import Who, spot_of_party

AT_SEAT = f32(0.06)  # m
NEARLY_AT_SEAT = f32(0.3)  # m, within which someone who is held up sits, and a sitter stays put
WHIM = f32(4.0)  # m that a seat may seem farther or not, so that people spread over them
PATIENCE = f32(10.0)  # s of being held up, after which one thinks again
_SEAT = stream_named("seat")


class Seating(Activity):
    def __init__(self, context: ActivityContext) -> None:
        super().__init__(context)
        self.in_use = bool(context.tables.goals["seats"].any())

    def guide(self) -> int:
        run = self.context
        return take_seats(*run.columns, *run.tables, run.step, run.seed, run.clock.tick)


@inline
def _free_seat(goal: Any, spots: Array, x: float, y: float, whim: float, draw: tuple[int, int, int]) -> int:
    seed, person, tick = draw
    best, least = NONE, f32(math.inf)
    for number in range(goal.first_spot, goal.first_spot + goal.seats):
        cost = length(spots[number].x - x, spots[number].y - y)
        if cost < least and spots[number].held_until < tick:
            cost += whim * f32(uniform(seed, person, tick + number, _SEAT))
            if cost < least:
                best, least = number, cost
    return best


@subroutine
def _next_corner(goal: Any, seat: Any, walls: Array, who: Who) -> tuple[float, float, float]:
    """Where to make for on the way to a seat, and how far the seat is from there."""
    x, y, radius = who
    best_x, best_y, rest, least = seat.x, seat.y, f32(0), f32(math.inf)
    if in_plain_sight(walls, goal, x, y, seat.x, seat.y, radius):
        return best_x, best_y, rest
    for way in range(seat.ways[0], seat.ways[1]):
        to_x, to_y, onward = walls[way, 0], walls[way, 1], walls[way, 2]
        if onward > least:
            break
        total = length(to_x - x, to_y - y) + onward
        if total < least - f32(0.05) and in_plain_sight(walls, goal, x, y, to_x, to_y, radius):
            best_x, best_y, rest, least = to_x, to_y, onward, total
    return best_x, best_y, rest


@kernel
def take_seats(
    body: Body,
    free_speed: Array,
    desired: Desired,
    doing: Doing,
    destination: Destination,
    goals: Array,
    spots: Array,
    walls: Array,
    step: float,
    seed: int,
    tick: int,
) -> int:
    """Returns how many have sat for their time."""
    done = 0
    for row in range(len(free_speed)):
        activity, number = doing.activity[row], doing.spot[row]
        who = (body.x[row], body.y[row], body.radius[row])
        if activity == WALKING and doing.admitted_to[row] != NONE and destination.goal[row] >= 0:
            goal = goals[destination.goal[row]]
            if goal.admits_for != doing.admitted_to[row] or desired.distance[row] > goal.entry:
                continue
            mate, draw = spot_of_party(doing, destination, row), (seed, body.id[row], tick)
            x, y = (who[0], who[1]) if mate == NONE else (spots[mate].x, spots[mate].y)
            number = _free_seat(goal, spots, x, y, WHIM if mate == NONE else f32(0), draw)
            if number == NONE:
                continue
            activity, doing.held[row], destination.id[row] = after(activity, CHOSE_SEAT), 0, NONE
        elif activity != TAKING_SEAT and activity != SITTING:
            continue
        seat, goal = spots[number], goals[spots[number].goal]
        seat.held_until, away = tick + 1, length(seat.x - who[0], seat.y - who[1])
        if activity == TAKING_SEAT or away > NEARLY_AT_SEAT:
            x, y, rest = _next_corner(goal, seat, walls, who)
            walk_straight(desired, row, x - who[0], y - who[1], free_speed[row], step)
            desired.speed[row] = free_speed[row] if rest else desired.speed[row]
            desired.distance[row] = desired.distance[row] + rest if activity == TAKING_SEAT else LAST
        if activity == TAKING_SEAT:
            held = time_held_up(doing.held, body, row, desired.speed[row], step)
            if away < AT_SEAT or (away < NEARLY_AT_SEAT and held > 1):
                wait = draw_wait(goal, doing, destination.party[row], body.id[row], row, seed)
                activity, doing.due[row] = after(activity, REACHED_SPOT), tick_after(wait, tick, step)
            elif held > PATIENCE:
                activity, number, doing.held[row] = after(activity, LOST_PLACE), NONE, 0
                destination.id[row], destination.goal[row] = goal.destination, seat.goal
        if activity == SITTING:
            if away <= NEARLY_AT_SEAT:
                stand(desired, row, seat.facing_x, seat.facing_y)
            if doing.due[row] <= tick + 1:
                activity = after(activity, TIME_UP)
                done += 1
        doing.activity[row], doing.spot[row] = activity, number
    return done
