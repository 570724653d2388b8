"""The coarse way of walking: in straight strides, each over floor that is reserved for it.

A stride reserves the capsule that the body will sweep. No two capsules meet, and none meets a wall, so nobody
need look again until the next stride, and anybody may slow down or stop on the way. People choose one after
another, each among a fan of directions, a lane each.
"""

from typing import NamedTuple

from ..collision.grid import NEAR_COLUMNS, NEAR_LIMIT, RADIUS, VX, VY, Grid, X, Y, span, strip_at
from ..collision.walls import AX, AY, DX, DY, LENGTH, Walls, clearance, listed_at
from ..core.intrinsics import scratch
from ..core.kernels import f32, inline, intp, kernel, u32
from ..core.people import Array
from ..core.simd import (
    WIDTH,
    Simd,
    first_set,
    highest,
    lane,
    list_chosen,
    load,
    maximum,
    minimum,
    numbered,
    spread,
)
from .columns import FULL, Detail, Headway
from .neighbourhoods import CROWD_X, CROWD_Y, DUE, NEIGHBOURS, OPPOSED, WAY_X, WAY_Y
from .pace import CONGESTED_STRIDES, company_of
from .rays import FAR, Fan, to_capsule, to_disc, turns

# The lines of the table of capsules, by slot. It has WIDTH spare columns.
# The first three are a circle round each.
MIDDLE_X, MIDDLE_Y, EXTENT, STRIDE, HEADING_X, HEADING_Y, CONGESTION, CAPSULE_LINES = range(8)

BODY_GAP = f32(0.05)  # m kept between capsules
WALL_GAP = f32(0.03)
OVERLAP = f32(0.02)  # m of it, from which only the model can part two bodies
# These were fitted so that few fall behind in four streams that cross. They do not set the pace.
LOOK_AHEAD = f32(1.1)  # times as far as one is due to go
SLANT = f32(1.4)  # times as long as that, which a stride to one side may be
SHORT_OF = f32(0.06)  # m before whatever ends a stride, which leaves room to turn
SIDESTEP = f32(0.35)  # what a metre in any direction is worth, besides 1 for a metre along the way
STEADINESS = f32(0.15)  # s/m: and one along the present velocity
SHUNNING = f32(0.45)  # m: and one away from where the neighbours will be
KEEP_RIGHT = f32(0.01)
# What makes a bottleneck.
NARROW = f32(1.5)  # m to a wall on either side
CROWD_IN_NARROWS = 3  # neighbours
CROWD_AT_WALL = 16
RECENCY = f32(0.3)  # weight of the latest count of neighbours


class StrideInputs(NamedTuple):
    grid: Grid
    neighbourhoods: Array
    walls: Walls
    widest: float  # m: the largest radius
    longest: float  # m of a stride
    band: int  # strips that no two capsules can meet across


@inline
def _in_the_way(inputs: StrideInputs, capsules: Array, slot: int, most: float, found: Array) -> int:
    """List in `found` those whose capsules a stride might meet. Returns how many they are."""
    grid, fields, count = inputs.grid, inputs.grid.fields, 0
    x, y, way_x, way_y = fields[X, slot], fields[Y, slot], fields[WAY_X, slot], fields[WAY_Y, slot]
    radius = fields[RADIUS, slot] + BODY_GAP
    reach = radius + most + inputs.widest + inputs.longest
    for strip in range(strip_at(grid, y - reach), strip_at(grid, y + reach) + 1):
        start, stop = span(grid, strip, x - reach, x + reach)
        while start < stop and count < NEAR_LIMIT:
            dx, dy = load(capsules, MIDDLE_X, start) - x, load(capsules, MIDDLE_Y, start) - y
            touching = load(capsules, EXTENT, start) + radius
            # Each must be positive. Without AVX-512, a mask for each would cost more than all the sums.
            is_near = (touching + most) * (touching + most) - (dx * dx + dy * dy)
            is_ahead = dx * way_x + dy * way_y + touching
            is_other = minimum(f32(stop - start) - numbered(0), abs(numbered(0) - f32(slot - start)))
            count = list_chosen(found, count, minimum(minimum(is_near, is_ahead), is_other) > 0, start)
            start += WIDTH
    return count


@inline
def _is_in_bottleneck(walls: Walls, x: float, y: float, radius: float, neighbours: float) -> bool:
    """A few people between two walls, a crowd against one, or a body inside one."""
    begin, end = listed_at(walls, x, y)
    nearest, away_x, away_y = NARROW, f32(0), f32(0)
    for member in range(begin, end):
        distance, nx, ny = clearance(walls.segments[walls.members[member]], x, y)
        if distance < nearest:
            nearest, away_x, away_y = distance, nx, ny
    if nearest < radius - OVERLAP or (nearest < NARROW and neighbours >= CROWD_AT_WALL):
        return True
    if nearest < NARROW and neighbours >= CROWD_IN_NARROWS:
        for member in range(begin, end):
            distance, nx, ny = clearance(walls.segments[walls.members[member]], x, y)
            if distance < NARROW and nx * away_x + ny * away_y < f32(-0.3):
                return True
    return False


@inline
def _free_runs(inputs: StrideInputs, capsules: Array, slot: int, fan: Fan, most: float) -> tuple[Simd, bool]:
    """How far each direction is free, if less than `most`, and whether the body overlaps another."""
    fields, walls, found = inputs.grid.fields, inputs.walls, scratch(NEAR_COLUMNS, u32)
    x, y, radius = fields[X, slot], fields[Y, slot], fields[RADIUS, slot]
    count = _in_the_way(inputs, capsules, slot, most, found)
    free, overlaps = spread(FAR), count >= NEAR_LIMIT
    for place in range(count):
        other = found[place]
        dx, dy, breadth = fields[X, other] - x, fields[Y, other] - y, radius + fields[RADIUS, other]
        overlaps |= dx * dx + dy * dy < (breadth - OVERLAP) * (breadth - OVERLAP)
        length = capsules[STRIDE, other]
        if length > 0:
            ux, uy = capsules[HEADING_X, other], capsules[HEADING_Y, other]
            free = minimum(free, to_capsule(fan, dx, dy, ux, uy, length, breadth + BODY_GAP))
        else:
            free = minimum(free, to_disc(fan, dx, dy, breadth + BODY_GAP))
    begin, end = listed_at(walls, x, y)
    for member in range(begin, end):
        wall = walls.segments[walls.members[member]]
        dx, dy = wall[AX] - x, wall[AY] - y
        if abs(dx * wall[DY] - dy * wall[DX]) < radius + WALL_GAP + most:
            free = minimum(free, to_capsule(fan, dx, dy, wall[DX], wall[DY], wall[LENGTH], radius + WALL_GAP))
    return maximum(free, 0), overlaps


@inline
def _choose(inputs: StrideInputs, capsules: Array, slot: int) -> bool:
    """Reserve a stride. Returns whether the body overlaps another, and then stays where it is."""
    fields, (cosine, sine) = inputs.grid.fields, turns()
    way_x, way_y, due = fields[WAY_X, slot], fields[WAY_Y, slot], fields[DUE, slot]
    most = min(SLANT * due, inputs.longest)
    fan = Fan(way_x * cosine - way_y * sine, way_y * cosine + way_x * sine)
    lean_x = STEADINESS * fields[VX, slot] - SHUNNING * inputs.neighbourhoods[CROWD_X, slot]
    lean_y = STEADINESS * fields[VY, slot] - SHUNNING * inputs.neighbourhoods[CROWD_Y, slot]
    worth = cosine + SIDESTEP - KEEP_RIGHT * sine + fan.x * lean_x + fan.y * lean_y
    free, overlaps = _free_runs(inputs, capsules, slot, fan, most)
    worth *= minimum(free, LOOK_AHEAD * due)
    best = min(first_set(worth == highest(worth)), WIDTH - 1)
    run, x, y = lane(free, best), lane(fan.x, best), lane(fan.y, best)
    ahead = max(x * way_x + y * way_y, f32(0.1))
    length = min(max(run - SHORT_OF, f32(0.5) * run), most, due / ahead)
    length = f32(0) if overlaps else length
    capsules[HEADING_X, slot], capsules[HEADING_Y, slot], capsules[STRIDE, slot] = x, y, length
    capsules[MIDDLE_X, slot] += f32(0.5) * length * x
    capsules[MIDDLE_Y, slot] += f32(0.5) * length * y
    capsules[EXTENT, slot] += f32(0.5) * length
    return overlaps


@kernel
def clear_capsules(begin: int, end: int, fields: Array, capsules: Array) -> None:
    """Until somebody has chosen, their capsule is their body."""
    for line, field in ((MIDDLE_X, X), (MIDDLE_Y, Y), (EXTENT, RADIUS)):
        for slot in range(u32(begin), u32(end)):
            capsules[line, slot] = fields[field, slot]
    for slot in range(u32(begin), u32(end)):
        capsules[STRIDE, slot] = 0


@kernel
def choose_strides(
    begin: int, end: int, inputs: StrideInputs, parity: int, backwards: bool, capsules: Array
) -> None:
    """For every other band of strips. Those are out of each other's reach, so threads may share them out.

    Who chooses first has more room, so the order is turned round from one stride to the next.
    """
    starts, fields, strips = inputs.grid.strip_starts, inputs.grid.fields, len(inputs.grid.strip_cells)
    for strip in range(parity * inputs.band, strips, 2 * inputs.band):
        first, last = intp(starts[strip]), intp(starts[min(strip + inputs.band, strips)])
        if not begin <= first < end:
            continue
        for place in range(first, last):
            slot = intp(u32(first + last - 1 - place if backwards else place))
            x, y, radius = fields[X, slot], fields[Y, slot], fields[RADIUS, slot]
            crowd = (
                inputs.neighbourhoods[NEIGHBOURS, slot]
                if fields[WAY_X, slot] or fields[WAY_Y, slot]
                else f32(0)
            )
            is_congested = _is_in_bottleneck(inputs.walls, x, y, radius, crowd)
            capsules[CONGESTION, slot] = is_congested or _choose(inputs, capsules, slot)


@kernel
def take_strides(
    begin: int,
    end: int,
    slots: Array,
    neighbourhoods: Array,
    capsules: Array,
    detail: Detail,
    headway: Headway,
    duration: float,
    clumping: float,
) -> None:
    """From the tables by slot to the table of people."""
    rate = f32(1) / duration
    for row in range(u32(begin), u32(end)):
        slot = u32(slots[row])
        if capsules[CONGESTION, slot]:
            detail.congested_for[row] = CONGESTED_STRIDES
            detail.vx[row] = detail.vy[row] = 0
        else:
            speed = capsules[STRIDE, slot] * rate
            detail.vx[row], detail.vy[row] = (
                capsules[HEADING_X, slot] * speed,
                capsules[HEADING_Y, slot] * speed,
            )
        weight = RECENCY if headway.neighbours[row] >= 0 else f32(1)
        headway.neighbours[row] += weight * (neighbourhoods[NEIGHBOURS, slot] - headway.neighbours[row])
        headway.opposed[row] += weight * (neighbourhoods[OPPOSED, slot] - headway.opposed[row])
        factor = clumping if detail.level[row] < FULL else f32(1)
        headway.company[row] = company_of(factor * headway.neighbours[row], factor * headway.opposed[row])
