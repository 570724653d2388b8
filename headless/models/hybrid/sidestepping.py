"""The small sideways moves of people in a crowd: keeping apart and stepping out of line."""

import math

from ...collision.walls import HALF_LANE, LANE, UX, UY, Walls, clearance, listed_at
from ...core.intrinsics import scratch_table
from ...core.kernels import f32, inline
from ...core.simd import WIDTH, Simd, lane, load, maximum, minimum, spread, where
from ...core.simd_math import capped, ramp
from .constants import LAST_RANK, TINY, HybridTuning
from .neighbours import Neighbours, other_at
from .walker import WalkerBatch


@inline
def keep_apart(near: Neighbours, me: WalkerBatch) -> tuple[Simd, Simd]:
    """A push, up to length 1, away from those inside the walker's personal space."""
    x, y, fading = spread(0), spread(0), 1 / maximum(me.space, TINY)
    for line in range(near.lines):
        them = other_at(near, line, me)
        push = ramp(1 - (them.distance - them.breadth) * fading) / them.distance
        push = where((me.speed > 0) | (them.rank == LAST_RANK), push, 0)  # a walker has to ask for room
        x, y = x - them.dx * push, y - them.dy * push
    return capped(x, y, spread(1))


@inline
def step_out_of_line(
    near: Neighbours, me: WalkerBatch, stride: Simd, room: Simd, tuning: HybridTuning
) -> Simd:
    """A push, -1 to 1, to the left: out of line with those ahead who are slower or going another way.

    Leaving the oncoming and staying behind one's like is what sorts two streams into lanes.
    """
    push, fading = spread(0), f32(1) / tuning.line_of_sight
    # At close quarters all follow the custom, whatever their own lot: else two streams would lock.
    custom = -tuning.passing_side if tuning.keep_right >= f32(1 / 2) else tuning.passing_side
    urge = tuning.jostling * room * (1 - me.order)
    for line in range(near.lines):
        them = other_at(near, line, me)
        oncoming, narrowness = maximum(-them.along, 0), 1 / them.breadth
        # Somebody who is crossing counts as where they will be, so that one passes behind them.
        offset = them.leftward + tuning.aiming_off * them.across * them.ahead
        in_line = ramp(2 - abs(offset) * narrowness) * ramp(1 - them.distance * fading)
        lean = (custom * oncoming - offset) * narrowness
        lean = minimum(maximum(lean * tuning.sharpness, -1), 1)
        pace = (them.vx * me.course_x + them.vy * me.course_y) * (1 / stride)
        hindrance = maximum(1 - them.along, minimum(tuning.overtaking * (1 - pace), urge))
        merging = them.defers | (them.precedes & them.faces_me)
        push += where(merging | (them.ahead <= 0), 0, lean * in_line * hindrance)
    # With room to spare, the course sees to this, and earlier.
    crowding = me.accustomed / tuning.crowded
    readiness = ramp(crowding * crowding) * (1 + tuning.manner * me.courtesy) * (1 - tuning.manner * me.order)
    return minimum(maximum(push * me.care, -1), 1) * readiness


@inline
def keep_off_walls(walls: Walls, me: WalkerBatch, tuning: HybridTuning) -> Simd:
    """A push, -1 to 1, to the left. It is never backward, which would shut people out of narrow doors."""
    pushes = scratch_table(1, WIDTH)
    for walker in range(WIDTH):
        x, y, to_left, to_right = lane(me.x, walker), lane(me.y, walker), f32(0), f32(0)
        begin, end = listed_at(walls, x, y)
        for member in range(begin, end):
            distance, nx, ny = clearance(walls.segments[walls.members[member]], x, y)
            gap = distance - lane(me.radius, walker)
            if gap < tuning.wall_space:
                leftward = ny * lane(me.course_x, walker) - nx * lane(me.course_y, walker)
                push = (f32(1) - gap / tuning.wall_space) * leftward
                to_left, to_right = max(to_left, push), max(to_right, -push)
        pushes[0, walker] = min(to_left, f32(1)) - min(to_right, f32(1))
    return load(pushes, 0, 0)


@inline
def _way_out_of_lane(
    blockers: Walls, x: float, y: float, radius: float, tuning: HybridTuning
) -> tuple[float, float]:
    out_x = out_y = urgency = f32(0)
    begin, end = listed_at(blockers, x, y)
    for member in range(begin, end):
        wall = blockers.segments[blockers.members[member]]
        if not wall[HALF_LANE]:
            continue
        distance, nx, ny = clearance(wall, x, y)
        speed = math.sqrt(wall[UX] * wall[UX] + wall[UY] * wall[UY])
        leftward = (y * wall[UX] - x * wall[UY]) / speed - wall[LANE]
        inside = (wall[HALF_LANE] + radius - abs(leftward)) / tuning.asking_gap + f32(1)
        soon = f32(2) - f32(2) * (distance - radius) / (tuning.cart_warning * min(f32(1), speed))
        if nx * wall[UX] + ny * wall[UY] > speed / tuning.sharpness and min(inside, soon) > urgency:
            urgency = min(inside, soon, f32(1))
            aside = math.copysign(urgency / speed, leftward)
            out_x, out_y = -wall[UY] * aside, wall[UX] * aside
    return out_x, out_y


@inline
def leave_lane(blockers: Walls, me: WalkerBatch, tuning: HybridTuning) -> tuple[Simd, Simd]:
    """The way, of length up to 1, out of the lane of a moving obstacle that is coming."""
    if not len(blockers.segments):
        return spread(0), spread(0)
    ways = scratch_table(2, WIDTH)
    for walker in range(WIDTH):
        x, y, radius = lane(me.x, walker), lane(me.y, walker), lane(me.radius, walker)
        ways[0, walker], ways[1, walker] = _way_out_of_lane(blockers, x, y, radius, tuning)
    return load(ways, 0, 0), load(ways, 1, 0)
