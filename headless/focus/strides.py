"""The coarse way of walking: in straight strides, each over floor that is reserved for it.

A stride reserves the capsule that the body will sweep. No two capsules meet, and none meets a wall, so nobody
need look again until the next stride, and anybody may slow down or stop on the way. People choose one after
another, each among sixteen directions, a lane each.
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
    root,
    spread,
    total,
    where,
)
from .columns import Detail, Headway
from .pace import CONGESTED_STRIDES, NEIGHBOURHOOD, company_of

# The grid's fields after the first five.
WAY_X, WAY_Y, MOST, DUE = range(RADIUS + 1, RADIUS + 5)
# The lines of the table of results, by slot. It has WIDTH spare columns.
# The first three are a circle round each capsule, and begin as the body. The next three begin as 0.
MIDDLE_X, MIDDLE_Y, EXTENT, HEADING_X, HEADING_Y, STRIDE, NEIGHBOURS, OPPOSED, CONGESTION, RESULTS = range(10)

BODY_GAP = f32(0.05)  # m kept between capsules
WALL_GAP = f32(0.03)
OVERLAP = f32(0.02)  # m of it, from which only the model can part two bodies
# These were fitted so that few fall behind in four streams that cross. They do not set the pace.
LOOK_AHEAD = f32(1.1)  # strides
SHORT_OF = f32(0.06)  # m before whatever ends a stride, which leaves room to turn
SIDESTEP = f32(0.35)  # what a metre in any direction is worth, besides 1 for a metre along the way
STEADINESS = f32(0.15)  # s/m: and one along the present velocity
KEEP_RIGHT = f32(0.01)
SHUNNING = f32(0.45)  # m: and one away from where the neighbours will be
ANTICIPATION = f32(0.55)  # m that everybody will have walked by then
_SOFTNESS = f32(0.12)  # m²
_FADING = f32(1 / NEIGHBOURHOOD**2)
NARROW = f32(1.5)  # m to a wall on either side
CROWD_IN_NARROWS = 3  # neighbours
CROWD_AT_WALL = 16
RECENCY = f32(0.3)  # weight of the latest count of neighbours
_FAR = 1e3


class StrideInputs(NamedTuple):
    grid: Grid
    walls: Walls
    reach: float  # m within which another's capsule, or another who counts, may be
    band: int  # strips that are deeper together than `reach`


class _Fan(NamedTuple):
    """The directions to choose from."""

    x: Simd
    y: Simd


class _Outlook(NamedTuple):
    in_the_way: int  # how many may be
    crowd_x: float  # 1/m, towards where the neighbours will be
    crowd_y: float


@inline
def _turns() -> tuple[Simd, Simd]:
    """Cosines and sines: straight on in lane 7, and ever more sparsely to a right angle on either side."""
    share = minimum(numbered(-7) * (1 / 7), 1)
    half = share * (0.45 + 0.55 * share * share)  # the tangent of half the angle
    scale = 1 / (1 + half * half)
    return (1 - half * half) * scale, 2 * half * scale


@inline
def _to_disc(fan: _Fan, x: Simd, y: Simd, radius: float) -> Simd:
    """How far each ray from the origin runs. From inside the disc, only the rays that lead away are free."""
    along = fan.x * x + fan.y * y
    square = along * along - (x * x + y * y - radius * radius)
    return where(minimum(along, square) > 0, along - root(maximum(square, 0)), _FAR)


@inline
def _to_capsule(fan: _Fan, x: float, y: float, ux: float, uy: float, length: float, radius: float) -> Simd:
    """It runs from (x, y) along a unit vector. Of its discs, a ray meets the one where it meets its side."""
    off = y * ux - x * uy
    sign = f32(1) if off > 0 else f32(-1)
    run = max(abs(off) - radius, f32(0)) / maximum(fan.y * (sign * ux) - fan.x * (sign * uy), 1e-6)
    along = minimum(maximum(run * (fan.x * ux + fan.y * uy) - (x * ux + y * uy), 0), length)
    return _to_disc(fan, x + ux * along, y + uy * along, radius)


@inline
def _look_around(around: StrideInputs, results: Array, slot: int, found: Array) -> _Outlook:
    """Weigh the neighbours where they will soon be, and list in `found` those who may be in the way.

    Conditions are sums that must be positive, since without AVX-512 each mask costs a dozen instructions.
    """
    grid, fields, reach = around.grid, around.grid.fields, around.reach
    x, y, way_x, way_y = fields[X, slot], fields[Y, slot], fields[WAY_X, slot], fields[WAY_Y, slot]
    radius, ahead = fields[RADIUS, slot], LOOK_AHEAD * fields[MOST, slot] + BODY_GAP
    own_x, own_y = x + ANTICIPATION * way_x, y + ANTICIPATION * way_y
    count, neighbours, agreed, crowd_x, crowd_y = 0, spread(0), spread(0), spread(0), spread(0)
    for strip in range(strip_at(grid, y - reach), strip_at(grid, y + reach) + 1):
        start, stop = span(grid, strip, x - reach, x + reach)
        while start < stop and count < NEAR_LIMIT:
            is_other = minimum(f32(stop - start) - numbered(0), abs(numbered(0) - f32(slot - start)))
            their_x, their_y = load(fields, WAY_X, start), load(fields, WAY_Y, start)
            dx = load(fields, X, start) + ANTICIPATION * their_x - own_x
            dy = load(fields, Y, start) + ANTICIPATION * their_y - own_y
            square = dx * dx + dy * dy
            weight = maximum(minimum(1 - square * _FADING, is_other), 0)
            neighbours += weight
            agreed += weight * (their_x * way_x + their_y * way_y)
            weight /= square + _SOFTNESS
            crowd_x, crowd_y = crowd_x + weight * dx, crowd_y + weight * dy

            dx, dy = load(results, MIDDLE_X, start) - x, load(results, MIDDLE_Y, start) - y
            touching = load(results, EXTENT, start) + radius
            is_near = (touching + ahead) * (touching + ahead) - (dx * dx + dy * dy)
            is_ahead = dx * way_x + dy * way_y + touching
            count = list_chosen(found, count, minimum(minimum(is_near, is_ahead), is_other) > 0, start)
            start += WIDTH
    # Doubled, the weights come to the number of people in the neighbourhood.
    results[NEIGHBOURS, slot] = f32(2) * total(neighbours)
    results[OPPOSED, slot] = f32(2) * total(neighbours - agreed)
    return _Outlook(count, total(crowd_x), total(crowd_y))


@inline
def _is_congested_by_walls(walls: Walls, x: float, y: float, radius: float, neighbours: float) -> bool:
    """Bottlenecks are left to the model: a few people between two walls, or a crowd against one."""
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
def _free_runs(
    around: StrideInputs, results: Array, slot: int, fan: _Fan, found: Array, count: int
) -> tuple[Simd, bool]:
    """How far each direction is free, and whether the body overlaps another."""
    fields, walls = around.grid.fields, around.walls
    x, y, radius = fields[X, slot], fields[Y, slot], fields[RADIUS, slot]
    free, overlaps = spread(_FAR), count >= NEAR_LIMIT
    for place in range(count):
        other = found[place]
        dx, dy, breadth = fields[X, other] - x, fields[Y, other] - y, radius + fields[RADIUS, other]
        overlaps |= dx * dx + dy * dy < (breadth - OVERLAP) * (breadth - OVERLAP)
        ux, uy, length = results[HEADING_X, other], results[HEADING_Y, other], results[STRIDE, other]
        free = minimum(free, _to_capsule(fan, dx, dy, ux, uy, length, breadth + BODY_GAP))
    begin, end = listed_at(walls, x, y)
    for member in range(begin, end):
        wall = walls.segments[walls.members[member]]
        dx, dy = wall[AX] - x, wall[AY] - y
        if abs(dx * wall[DY] - dy * wall[DX]) < radius + WALL_GAP + LOOK_AHEAD * fields[MOST, slot]:
            free = minimum(
                free, _to_capsule(fan, dx, dy, wall[DX], wall[DY], wall[LENGTH], radius + WALL_GAP)
            )
    return maximum(free, 0), overlaps


@inline
def _choose(around: StrideInputs, results: Array, slot: int, found: Array, outlook: _Outlook) -> bool:
    """Reserve a stride. Returns whether the body overlaps another, and then stays where it is."""
    fields, (cosine, sine) = around.grid.fields, _turns()
    way_x, way_y, most, due = fields[WAY_X, slot], fields[WAY_Y, slot], fields[MOST, slot], fields[DUE, slot]
    fan = _Fan(way_x * cosine - way_y * sine, way_y * cosine + way_x * sine)
    free, overlaps = _free_runs(around, results, slot, fan, found, outlook.in_the_way)
    lean_x = STEADINESS * fields[VX, slot] - SHUNNING * outlook.crowd_x
    lean_y = STEADINESS * fields[VY, slot] - SHUNNING * outlook.crowd_y
    worth = cosine + SIDESTEP - KEEP_RIGHT * sine + fan.x * lean_x + fan.y * lean_y
    worth *= minimum(free, LOOK_AHEAD * due)
    best = min(first_set(worth == highest(worth)), WIDTH - 1)
    length = minimum(minimum(maximum(free - SHORT_OF, 0.5 * free), most), due / maximum(cosine, 0.1))
    own, x, y = f32(0) if overlaps else lane(length, best), lane(fan.x, best), lane(fan.y, best)
    results[HEADING_X, slot], results[HEADING_Y, slot], results[STRIDE, slot] = x, y, own
    results[MIDDLE_X, slot] += f32(0.5) * own * x
    results[MIDDLE_Y, slot] += f32(0.5) * own * y
    results[EXTENT, slot] += f32(0.5) * own
    return overlaps


@kernel
def choose_strides(
    begin: int, end: int, around: StrideInputs, parity: int, backwards: bool, results: Array
) -> None:
    """For every other band of strips. Those are out of each other's reach, so threads may share them out.

    Who chooses first has more room, so the order is turned round from one stride to the next.
    """
    grid, fields, found = around.grid, around.grid.fields, scratch(NEAR_COLUMNS, u32)
    strips = len(grid.strip_cells)
    for strip in range(parity * around.band, strips, 2 * around.band):
        first, last = (
            intp(grid.strip_starts[strip]),
            intp(grid.strip_starts[min(strip + around.band, strips)]),
        )
        if not begin <= first < end:
            continue
        for place in range(first, last):
            slot = intp(u32(first + last - 1 - place if backwards else place))
            outlook = _look_around(around, results, slot, found)
            x, y, radius = fields[X, slot], fields[Y, slot], fields[RADIUS, slot]
            walks = fields[WAY_X, slot] or fields[WAY_Y, slot]
            crowd = results[NEIGHBOURS, slot] if walks else f32(0)
            is_congested = _is_congested_by_walls(around.walls, x, y, radius, crowd)
            results[CONGESTION, slot] = is_congested or _choose(around, results, slot, found, outlook)


@kernel
def take_strides(
    begin: int,
    end: int,
    slots: Array,
    results: Array,
    detail: Detail,
    headway: Headway,
    duration: float,
) -> None:
    """From the results to the table of people."""
    rate = f32(1) / duration
    for row in range(u32(begin), u32(end)):
        slot = u32(slots[row])
        speed = results[STRIDE, slot] * rate
        detail.vx[row], detail.vy[row] = results[HEADING_X, slot] * speed, results[HEADING_Y, slot] * speed
        if results[CONGESTION, slot]:
            detail.congested_for[row] = CONGESTED_STRIDES
        weight = RECENCY if headway.neighbours[row] >= 0 else f32(1)
        headway.neighbours[row] += weight * (results[NEIGHBOURS, slot] - headway.neighbours[row])
        headway.opposed[row] += weight * (results[OPPOSED, slot] - headway.opposed[row])
        headway.company[row] = company_of(headway.neighbours[row], headway.opposed[row])
