"""What walls and moving obstacles mean to a batch of walkers. Only those who have any near are looked at."""

import math
from typing import NamedTuple

from ...collision.walls import HALF_LANE, LANE, UX, UY, Walls, clearance, listed_at
from ...core.intrinsics import scratch, scratch_table
from ...core.kernels import f32, i32, inline, subroutine
from ...core.people import Array
from ...core.simd import WIDTH, Mask, Simd, load, spread, store
from .constants import HybridTuning
from .walker import WalkerBatch

_X, _Y, _RADIUS, _COURSE_X, _COURSE_Y, _LEFTWARD, _OUT_X, _OUT_Y, _GAP, _ROWS = range(10)


class Obstacles(NamedTuple):
    leftward: Simd  # -1..1: a push off walls. It is never backward, which would shut people out of doors
    out_x: Simd  # the way, of length up to 1, out of the lane of a moving obstacle that is coming
    out_y: Simd
    within_a_step: Mask


@inline
def _list_near(walls: Walls, table: Array, walkers: Array, begins: Array, ends: Array) -> int:
    """The walkers who have walls listed, and which. A loop of its own lets the waits for memory overlap."""
    count = 0
    for walker in range(WIDTH if len(walls.segments) else 0):
        begin, end = listed_at(walls, table[_X, walker], table[_Y, walker])
        walkers[count], begins[count], ends[count] = walker, begin, end
        count += begin < end
    return count


@inline
def _keep_off(walls: Walls, members: Array, table: Array, walker: int, tuning: HybridTuning) -> None:
    to_left = to_right = f32(0)
    for member in members:
        distance, nx, ny = clearance(walls.segments[member], table[_X, walker], table[_Y, walker])
        gap = distance - table[_RADIUS, walker]
        table[_GAP, walker] = min(table[_GAP, walker], gap)
        leftward = ny * table[_COURSE_X, walker] - nx * table[_COURSE_Y, walker]
        push = max(f32(1) - gap / tuning.wall_space, f32(0)) * leftward
        to_left, to_right = max(to_left, push), max(to_right, -push)
    table[_LEFTWARD, walker] = min(to_left, f32(1)) - min(to_right, f32(1))


@inline
def _leave_lane(
    blockers: Walls, members: Array, table: Array, walker: int, step: float, tuning: HybridTuning
) -> None:
    x, y, radius, urgency = table[_X, walker], table[_Y, walker], table[_RADIUS, walker], f32(0)
    for member in members:
        wall = blockers.segments[member]
        distance, nx, ny = clearance(wall, x, y)
        closing = nx * wall[UX] + ny * wall[UY]
        table[_GAP, walker] = min(table[_GAP, walker], distance - radius - max(f32(0), closing) * step)
        if not wall[HALF_LANE]:
            continue
        speed = math.sqrt(wall[UX] * wall[UX] + wall[UY] * wall[UY])
        leftward = (y * wall[UX] - x * wall[UY]) / speed - wall[LANE]
        inside = (wall[HALF_LANE] + radius - abs(leftward)) / tuning.asking_gap + f32(1)
        soon = f32(2) - f32(2) * (distance - radius) / (tuning.cart_warning * min(f32(1), speed))
        if closing > speed / tuning.sharpness and min(inside, soon) > urgency:
            urgency = min(inside, soon, f32(1))
            aside = math.copysign(urgency / speed, leftward)
            table[_OUT_X, walker], table[_OUT_Y, walker] = -wall[UY] * aside, wall[UX] * aside


@subroutine
def _feel(walls: Walls, blockers: Walls, table: Array, step: float, tuning: HybridTuning) -> None:
    walkers, begins, ends = scratch(WIDTH, i32), scratch(WIDTH, i32), scratch(WIDTH, i32)
    for each in range(_list_near(walls, table, walkers, begins, ends)):
        _keep_off(walls, walls.members[begins[each] : ends[each]], table, walkers[each], tuning)
    for each in range(_list_near(blockers, table, walkers, begins, ends)):
        _leave_lane(blockers, blockers.members[begins[each] : ends[each]], table, walkers[each], step, tuning)


@inline
def obstacles_near(
    walls: Walls, blockers: Walls, me: WalkerBatch, speed: Simd, step: float, tuning: HybridTuning
) -> Obstacles:
    """`speed` is the most at which each may walk."""
    table = scratch_table(_ROWS, WIDTH)
    store(table, _X, 0, me.x)
    store(table, _Y, 0, me.y)
    store(table, _RADIUS, 0, me.radius)
    store(table, _COURSE_X, 0, me.course_x)
    store(table, _COURSE_Y, 0, me.course_y)
    for row in range(_LEFTWARD, _GAP):
        store(table, row, 0, spread(0))
    store(table, _GAP, 0, spread(math.inf))
    _feel(walls, blockers, table, step, tuning)
    out_x, out_y = load(table, _OUT_X, 0), load(table, _OUT_Y, 0)
    return Obstacles(load(table, _LEFTWARD, 0), out_x, out_y, load(table, _GAP, 0) < speed * step)
