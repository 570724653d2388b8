"""Walking: gives everybody their speed, and sees who has come to a goal with no wait."""

import math
from typing import Any

from ..core.columns import Body, Desired
from ..core.kernels import f32, inline, kernel
from ..core.people import Array
from ..routing.fields.tables import Destination
from .columns import ALONE, NONE, Doing
from .interface import Activity
from .moves import length, stand, time_held_up
from .states import (
    HEADING,
    IDLE,
    PARTY_DONE,
    REACHED_GOAL,
    READY,
    STANDING,
    STEERED,
    TIME_UP,
    WALKING,
    after,
    among,
)
from .tables import PASS

NEAR = f32(5.0)  # m from a goal, beyond which nobody has arrived


class Walking(Activity):
    def guide(self) -> int:
        run = self.context
        tables = run.tables.goals, run.legs.table
        return walk(*run.columns, *tables, run.tuning.point_reach, run.step, run.clock.tick)


@inline
def _point_reach(goal: Any, alone: float, held: float, last: bool) -> float:
    """A crowd cannot all stand on one point, so it counts as reached from farther off as the crowd grows.

    Those who leave there make room at once. Those who go on must come back out through the others.
    """
    others = f32(math.sqrt(f32(max(goal.visitors - 1, 0))))
    crowd = min(f32(0.1) * others, f32(0.3)) if last else f32(0.3) * others
    return alone + crowd + min(f32(0.25) * max(held - f32(1), f32(0)), f32(1))


@inline
def _area_reach(goal: Any, radius: float, held: float, last: bool) -> float:
    """Someone who cannot get in has arrived once they touch the area, or, in a lasting knot, are close."""
    if held > f32(5):
        return radius + (f32(0.05) if last else f32(0.8))
    return radius + f32(0.05) if goal.is_thin else f32(0)


@inline
def _go(desired: Desired, row: int, x: float, y: float, speed: float) -> None:
    desired.x[row], desired.y[row], desired.speed[row] = x, y, speed


@kernel
def walk(
    body: Body,
    free_speed: Array,
    desired: Desired,
    doing: Doing,
    destination: Destination,
    goals: Array,
    legs: Array,
    point_reach: float,
    step: float,
    tick: int,
) -> int:
    """Returns how many are done with their leg."""
    for goal in goals:
        goal.visitors, goal.tail, goal.counting, goal.growing_tail = goal.counting, goal.growing_tail, 0, 0
    done = 0
    for row in range(len(free_speed)):
        activity, speed = doing.activity[row], free_speed[row]
        if activity == WALKING:
            distance = desired.distance[row]
            desired.speed[row] = (
                0
                if distance == math.inf
                and (desired.reach[row] == 0 or not (desired.x[row] or desired.y[row]))
                else speed
            )
            if distance >= NEAR + point_reach or goals[destination.goal[row]].kind != PASS:
                continue
            goal, last = goals[destination.goal[row]], legs[doing.leg[row]].next == NONE
            goal.counting += 1
            held = time_held_up(doing.held, body, row, speed, step)
            alone = max(point_reach, body.radius[row], f32(0.6) * speed * step)
            reach = (
                _point_reach(goal, alone, held, last)
                if goal.is_point
                else _area_reach(goal, body.radius[row], held, last)
            )
            if distance <= reach:
                doing.activity[row] = after(activity, REACHED_GOAL)
                done += 1
                _go(desired, row, body.facing_x[row], body.facing_y[row], speed)
        elif activity == HEADING:
            _go(desired, row, doing.aim_x[row], doing.aim_y[row], speed)
        elif activity == STEERED:
            speed = length(doing.aim_x[row], doing.aim_y[row])
            scale = f32(1) / speed if speed > f32(1e-6) else f32(0)
            _go(desired, row, doing.aim_x[row] * scale, doing.aim_y[row] * scale, speed)
        elif among(activity, IDLE):
            stand(desired, row, f32(0), f32(0))
            over = destination.party[row] == ALONE if activity == READY else doing.due[row] <= tick + 1
            if over and activity != STANDING:
                doing.activity[row] = after(activity, PARTY_DONE if activity == READY else TIME_UP)
                done += 1
    return done
