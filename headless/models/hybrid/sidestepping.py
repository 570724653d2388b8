"""The small sideways moves of people in a crowd: keeping apart and stepping out of line."""

import math

from ...collision.walls import HALF_LANE, LANE, UX, UY, Walls, clearance, listed_at
from ...core.intrinsics import scratch_table
from ...core.kernels import f32, inline
from ...core.simd import WIDTH, Simd, lane, load, maximum, minimum, root, spread, where
from ...core.simd_math import capped, ramp
from .constants import HybridTuning
from .neighbours import Neighbours, other_at
from .walker import WalkerBatch

CART_WARNING = 3.0  # m ahead of a moving obstacle at which people leave its lane
_LINE_OF_SIGHT = 2.5  # m within which somebody in line is stepped round


@inline
def keep_apart(near: Neighbours, me: WalkerBatch) -> tuple[Simd, Simd]:
    """A push, up to length 1, away from those inside the walker's personal space."""
    x, y, fading = spread(0), spread(0), 1 / maximum(me.space, 0.01)
    for line in range(near.lines):
        them = other_at(near, line, me)
        push = ramp(1 - (them.distance - them.breadth) * fading)
        push = push * where(them.ahead < -0.5 * them.distance, 0.3, 1) / them.distance
        x, y = x - them.dx * push, y - them.dy * push
    return capped(x, y, spread(1))


@inline
def step_out_of_line(
    near: Neighbours, me: WalkerBatch, stride: Simd, room: Simd, tuning: HybridTuning
) -> Simd:
    """A push, -1 to 1, to the left: out of line with those ahead who are slower or going another way.

    Leaving the oncoming and staying behind one's like is what sorts two streams into lanes.
    """
    push, fading = spread(0), 1 / minimum(maximum(me.attention, 1.5), _LINE_OF_SIGHT)
    # At close quarters all follow the custom, whatever their own lot: else two streams would lock.
    custom = -tuning.passing_side if tuning.keep_right >= f32(0.5) else tuning.passing_side
    for line in range(near.lines):
        them = other_at(near, line, me)
        along, offset = them.along, them.leftward + 0.7 * them.across * them.ahead
        in_line = ramp(2 + tuning.berth * maximum(-along, 0) - abs(offset) / (them.breadth + 2 * me.shyness))
        in_line *= ramp(1 - them.distance * fading)
        lean = custom * maximum(-along, 0) - offset
        lean = minimum(maximum(lean * 8, -1), 1)
        pace = (them.vx * me.course_x + them.vy * me.course_y) * (1 / stride)
        hindrance = maximum(1 - along, minimum(tuning.overtaking * (1 - pace), tuning.jostling * room))
        hindrance *= 1 + 0.5 * me.courtesy * maximum(-along, 0) * room
        merging = them.defers | (them.precedes & them.faces_me)
        push += where(merging | (them.ahead <= 0), 0, lean * in_line * hindrance)
    return minimum(maximum(push * root(me.care), -1), 1)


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
def _way_out_of_lane(blockers: Walls, x: float, y: float, radius: float) -> tuple[float, float]:
    out_x = out_y = urgency = f32(0)
    begin, end = listed_at(blockers, x, y)
    for member in range(begin, end):
        wall = blockers.segments[blockers.members[member]]
        if not wall[HALF_LANE]:
            continue
        distance, nx, ny = clearance(wall, x, y)
        speed = math.sqrt(wall[UX] * wall[UX] + wall[UY] * wall[UY])
        leftward = (y * wall[UX] - x * wall[UY]) / speed - wall[LANE]
        inside = f32(4) * (wall[HALF_LANE] + radius + f32(0.25) - abs(leftward))
        soon = f32(2) - f32(2) * (distance - radius) / min(f32(CART_WARNING), f32(3) * speed)
        if nx * wall[UX] + ny * wall[UY] > f32(0.2) * speed and min(inside, soon) > urgency:
            urgency = min(inside, soon, f32(1))
            aside = math.copysign(urgency / speed, leftward)
            out_x, out_y = -wall[UY] * aside, wall[UX] * aside
    return out_x, out_y


@inline
def leave_lane(blockers: Walls, me: WalkerBatch) -> tuple[Simd, Simd]:
    """The way, of length up to 1, out of the lane of a moving obstacle that is coming."""
    if not len(blockers.segments):
        return spread(0), spread(0)
    ways = scratch_table(2, WIDTH)
    for walker in range(WIDTH):
        x, y, radius = lane(me.x, walker), lane(me.y, walker), lane(me.radius, walker)
        ways[0, walker], ways[1, walker] = _way_out_of_lane(blockers, x, y, radius)
    return load(ways, 0, 0), load(ways, 1, 0)
