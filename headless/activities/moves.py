"""Small parts that the kernels of itineraries share."""

import math
from typing import Any

from ..core.columns import Body, Desired
from ..core.kernels import f32, inline, subroutine
from ..core.people import Array
from ..core.rng import stream_named
from ..core.times import draw_time
from .columns import ALONE, Doing

BRAKING = f32(0.5)  # s; speed is at most the distance to a spot over this
_WAIT = stream_named("wait")


@inline
def length(x: float, y: float) -> float:
    return f32(math.sqrt(x * x + y * y))


@inline
def nearest_lap(offset: float, period: float) -> float:
    """What to take from a difference in x to make it the shortest way round."""
    return period * (f32(offset > f32(0.5) * period) - f32(offset < f32(-0.5) * period))


@inline
def stand(desired: Desired, row: int, facing_x: float, facing_y: float) -> None:
    desired.x[row], desired.y[row], desired.speed[row] = facing_x, facing_y, 0
    desired.distance[row] = desired.reach[row] = math.inf


@inline
def walk_straight(desired: Desired, row: int, x: float, y: float, free_speed: float, step: float) -> None:
    """Head for a place at (x, y) from the person, and slow down to stop there."""
    distance = max(length(x, y), f32(1e-6))
    desired.x[row], desired.y[row] = x / distance, y / distance
    desired.speed[row] = min(free_speed, distance / max(BRAKING, step))
    desired.distance[row] = desired.reach[row] = distance


@inline
def time_held_up(held: Array, body: Body, row: int, wanted_speed: float, step: float) -> float:
    """Count up while someone makes under a quarter of the speed that they want, and else down."""
    slow = length(body.vx[row], body.vy[row]) < f32(0.25) * wanted_speed
    held[row] = held[row] + step if slow else max(held[row] - step, f32(0))
    return held[row]


@inline
def draw_wait(goal: Any, doing: Doing, party: int, person: int, row: int, seed: int) -> float:
    """Seconds at this goal. It is the same throughout a leg, and for all of a party."""
    who = person if party == ALONE else party
    return f32(draw_time(goal.wait, seed, who, doing.due[row], _WAIT))


@inline
def tick_after(seconds: float, tick: int, step: float) -> int:
    return min(tick + int(seconds / step + f32(0.5)), 2**31 - 1)


@subroutine
def in_plain_sight(
    walls: Array, goal: Any, x: float, y: float, to_x: float, to_y: float, radius: float
) -> bool:
    """Whether a body can walk straight from one clear place to another, past the walls around a goal."""
    along_x, along_y = to_x - x, to_y - y
    squared = along_x * along_x + along_y * along_y
    margin = f32(0.9) * radius * length(along_x, along_y)
    for wall in range(goal.first_wall, goal.first_wall + goal.walls):
        a_x, a_y, b_x, b_y = walls[wall, 0] - x, walls[wall, 1] - y, walls[wall, 2] - x, walls[wall, 3] - y
        a_side, b_side = along_x * a_y - along_y * a_x, along_x * b_y - along_y * b_x
        a_along, b_along = along_x * a_x + along_y * a_y, along_x * b_x + along_y * b_y
        if abs(a_side) < margin and 0 < a_along < squared:
            return False
        crosses = (a_side > 0) != (b_side > 0)
        if crosses and 0 < a_along + (b_along - a_along) * a_side / (a_side - b_side) < squared:
            return False
    return True
