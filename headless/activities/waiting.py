"""Waiting at a goal: each person takes a free spot there, and stays for their time."""

from typing import Any

from ..core.columns import LAST, Body, Desired
from ..core.kernels import f32, inline, kernel, subroutine
from ..core.people import Array
from ..core.rng import stream_named, uniform
from ..routing.fields.tables import Destination
from .columns import ALONE, NONE, Doing
from .interface import Activity, ActivityContext
from .moves import draw_wait, in_plain_sight, length, stand, tick_after, time_held_up, walk_straight
from .outlines import is_within
from .states import (
    CHOSE_SPOT,
    LOST_PLACE,
    REACHED_SPOT,
    READY,
    SETTLING,
    TIME_UP,
    WAITING,
    WALKING,
    after,
)
from .tables import WAIT

NOTICE = f32(1.5)  # m outside the ring of taken spots at which one picks a spot
STROLL = f32(0.6)  # m that one will walk into an area, for each second that one is to stay
ENTRY = f32(3.0)  # m before an area at which one picks a spot; half of it inside is left clear
AT_SPOT = f32(0.2)  # m
PATIENCE = f32(2.0)  # s of being held up, after which one stays where one is; more if the spot is far
WIDEST_RING = 8.0  # m of spots around a point; they hold some 400 people
_FARTHEST = f32(WIDEST_RING + 2 * NOTICE + 0.5)
_MOST_LOOKS = 48
_SPOT = stream_named("spot")


Who = tuple[float, float, float]  # x, y and radius
Wish = tuple[float, float, float, float, float]  # a place, the least and the most distance from it, and a lot


class Waiting(Activity):
    def __init__(self, context: ActivityContext) -> None:
        super().__init__(context)
        self.in_use = WAIT in context.tables.goals["kind"]

    def guide(self) -> int:
        run = self.context
        return wait_at_goals(*run.columns, *run.tables, run.step, run.seed, run.clock.tick)


@subroutine
def _best_spot(goal: Any, spots: Array, walls: Array, who: Who, wish: Wish, tick: int) -> int:
    """The free spot in plain sight that best meets a wish, and is least far out from the goal."""
    x, y, radius = who
    from_x, from_y, nearest, farthest, lot = wish
    standing = goal.spots - goal.seats
    count = min(goal.visitors + 24, standing) if goal.is_point else standing
    start = int(lot * count)
    best, least, looks = NONE, f32(1e9), 0
    for index in range(start, start + count):
        number = goal.first_spot + goal.seats + (index - count if index >= count else index)
        spot = spots[number]
        distance = length(spot.x - from_x, spot.y - from_y)
        cost = max(distance - farthest, nearest - distance, f32(0)) + f32(2) * spot.gap
        if cost < least and spot.held_until < tick:
            if in_plain_sight(walls, goal, x, y, spot.x, spot.y, radius):
                best, least = number, cost
            looks += 1
            if least == 0 or looks == _MOST_LOOKS:
                break
    return best


@inline
def _close_to(x: float, y: float) -> Wish:
    return x, y, f32(0), f32(0), f32(0)


@inline
def _anywhere_inside(who: Who, to_the_edge: float, wait: float, lot: float) -> Wish:
    """Whoever stays longer goes farther in, and if they can, nobody stops where the next must come in."""
    depth = f32(1) + STROLL * wait
    return who[0], who[1], to_the_edge + min(f32(0.3) * depth, f32(0.5) * ENTRY), to_the_edge + depth, lot


@inline
def spot_of_party(doing: Doing, destination: Destination, row: int) -> int:
    if destination.party[row] != ALONE:
        for other in range(max(row - 4, 0), min(row + 5, len(destination.party))):
            if destination.party[other] == destination.party[row] and doing.spot[other] != NONE:
                return doing.spot[other]
    return NONE


@inline
def _notice(goal: Any, spots: Array) -> float:
    """How near the goal one comes before picking a spot."""
    if goal.spots == 0:
        return f32(0)
    if not goal.is_point:
        return goal.entry
    return spots[goal.first_spot + min(goal.seats + goal.visitors, goal.spots - 1)].gap + NOTICE


@inline
def _look_from(desired: Desired, row: int, who: Who, spot: Any) -> None:
    """Face what a spot looks at, also when others have pushed one off it."""
    x, y = spot.x + spot.sight * spot.facing_x - who[0], spot.y + spot.sight * spot.facing_y - who[1]
    if length(x, y) > f32(0.25):
        stand(desired, row, x / length(x, y), y / length(x, y))


@kernel
def wait_at_goals(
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
    """Returns how many are done with their wait."""
    done = 0
    for row in range(len(free_speed)):
        activity, number, distance = doing.activity[row], doing.spot[row], desired.distance[row]
        stays = (activity == SETTLING) | (activity == WAITING)
        nearing = activity == WALKING and distance < _FARTHEST and goals[destination.goal[row]].kind == WAIT
        if not (nearing or stays or (activity == READY and number != NONE)):
            continue
        who, stops = (body.x[row], body.y[row], body.radius[row]), False
        goal = goals[destination.goal[row] if number == NONE else spots[number].goal]
        if nearing:
            notice = _notice(goal, spots)
            if distance > notice + NOTICE or doing.admitted_to[row] != goal.admits_for:
                continue
            if goal.seats and (goal.spots == goal.seats or distance > goal.entry):  # a seat comes first
                continue
            held_up = time_held_up(doing.held, body, row, free_speed[row], step) > PATIENCE
            stops = held_up and is_within(walls, goal.place, who[0], who[1])
            if distance <= notice or stops:
                wish, mate = _close_to(who[0], who[1]), spot_of_party(doing, destination, row)
                if mate != NONE:
                    wish = _close_to(spots[mate].x, spots[mate].y)
                elif not goal.is_point:
                    wait = draw_wait(goal, doing, destination.party[row], body.id[row], row, seed)
                    wish = _anywhere_inside(who, distance, wait, uniform(seed, body.id[row], tick, _SPOT))
                number = _best_spot(goal, spots, walls, who, wish, tick)
            there = distance <= (AT_SPOT if goal.is_point else who[2] * f32(goal.is_thin))
            if number == NONE and not stops and not there:
                continue
            activity, stops = after(activity, CHOSE_SPOT), number == NONE
            doing.held[row], destination.id[row] = 0, NONE
            goal.visitors += 1
        if activity == SETTLING and not stops:
            walk_straight(
                desired, row, spots[number].x - who[0], spots[number].y - who[1], free_speed[row], step
            )
            inside = is_within(walls, goal.place, who[0], who[1])
            stops = desired.distance[row] < (AT_SPOT if inside else f32(0.02))
            if time_held_up(doing.held, body, row, desired.speed[row], step) > PATIENCE + min(
                desired.distance[row], ENTRY
            ):
                spots[number].held_until = -1
                if not inside:  # a wait out here would be no visit, so routing takes over again
                    doing.activity[row], doing.spot[row] = after(activity, LOST_PLACE), NONE
                    doing.held[row], destination.id[row] = 0, goal.destination
                    destination.goal[row] = spots[number].goal  # their party asks before routing does
                    continue
                stops, number = True, _best_spot(goal, spots, walls, who, _close_to(who[0], who[1]), tick)
        if stops:
            wait = draw_wait(goal, doing, destination.party[row], body.id[row], row, seed)
            activity, doing.due[row] = after(activity, REACHED_SPOT), tick_after(wait, tick, step)
        if activity != SETTLING:
            stand(desired, row, f32(0), f32(0))
        if number != NONE:
            spots[number].held_until = tick + 1
            goal.counting += 1
            if activity != SETTLING:
                _look_from(desired, row, who, spots[number])
                x, y = spots[number].x - who[0], spots[number].y - who[1]
                if length(x, y) > f32(0.1) and not is_within(walls, goal.place, who[0], who[1]):
                    walk_straight(desired, row, x, y, free_speed[row], step)  # others have pushed them out
                    desired.distance[row] = LAST
        if activity == WAITING and doing.due[row] <= tick + 1:
            activity = after(activity, TIME_UP)
            done += 1
        doing.activity[row], doing.spot[row] = activity, number
    return done
