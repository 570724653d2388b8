"""The hard constraints, which keep bodies out of walls and out of each other.

Nobody closes more than half the gap to a neighbour in a step, nor more than the gap to a wall.
Standing still meets them all, so there is always an answer and an overlap cannot arise.
"""

from ..core.kernels import f32, inline, intp
from ..core.people import Array
from ..core.simd import WIDTH, load, lowest, maximum, minimum, root, spread, store
from .grid import RADIUS, X, Y
from .linear_program import LEAST, NX, NY, WALL_LIMIT, end_planes, nearest_permitted, put_plane
from .walls import UX, UY, Walls, clearance, listed_at

GRAZE = f32(0.002)  # m of overlap that is put down to rounding


@inline
def touching_reach(radius: float, widest: float, speed: float, step: float) -> float:
    """Everybody who could constrain a person is within this distance."""
    return radius + widest + f32(2) * speed * step


@inline
def add_plane(planes: Array, count: int, nx: float, ny: float, least: float) -> int:
    """Add a wall's plane. When the table is full, it takes the place of one that asks for less."""
    place = count
    if count == WALL_LIMIT:
        place = 0
        for other in range(count):
            place = other if planes[LEAST, other] < planes[LEAST, place] else place
        if least < planes[LEAST, place]:
            return count
    put_plane(planes, place, nx, ny, least)
    return min(count + 1, WALL_LIMIT)


@inline
def wall_limits(
    walls: Walls, x: float, y: float, radius: float, speed: float, step: float, planes: Array, count: int
) -> tuple[int, bool]:
    """Add the planes of walls within a step at `speed`. Also says if one is, or soon is, inside the body."""
    pressed = False
    begin, end = listed_at(walls, x, y)
    for member in range(begin, end):
        wall = walls.segments[walls.members[member]]
        distance, nx, ny = clearance(wall, x, y)
        gap = distance - radius - max(f32(0), wall[UX] * nx + wall[UY] * ny) * step
        if gap < speed * step:
            pressed |= gap < -GRAZE
            count = add_plane(planes, count, nx, ny, -max(gap, f32(0)) / step)
    return count, pressed


@inline
def _body_limits(near: Array, count: int, radius: float, step: float, planes: Array, first: int) -> bool:
    narrowest = spread(1)
    for start in range(0, count, WIDTH):
        dx, dy = load(near, X, start), load(near, Y, start)
        distance = root(dx * dx + dy * dy)
        gap = distance - radius - load(near, RADIUS, start)
        scale = -1 / maximum(distance, 1e-6)
        store(planes, NX, first + start, dx * scale)
        store(planes, NY, first + start, dy * scale)
        store(planes, LEAST, first + start, maximum(gap, 0) * (f32(-0.5) / step))
        narrowest = minimum(narrowest, gap)
    return lowest(narrowest) < -GRAZE


@inline
def clear_velocity(
    walls: Walls,
    blockers: Walls,
    near: Array,
    count: int,
    body: tuple[float, float, float],
    wanted: tuple[float, float],
    limit: float,
    step: float,
    planes: Array,
) -> tuple[float, float, bool]:
    """The safe velocity up to `limit` that is nearest to the wanted one, and whether the body is pressed.

    `body` is x, y and radius. `near` must hold everybody within `touching_reach` at the speed `limit`.
    A pressed body overlaps something, which takes depenetration to put right.
    """
    x, y, radius = body
    size, by_wall = wall_limits(walls, x, y, radius, limit, step, planes, intp(0))
    size, by_blocker = wall_limits(blockers, x, y, radius, limit, step, planes, size)
    by_body = _body_limits(near, count, radius, step, planes, size)
    end_planes(planes, size + count)
    solved, vx, vy = nearest_permitted(planes, size + count, wanted[0], wanted[1], limit)
    return vx if solved else f32(0), vy if solved else f32(0), by_wall or by_blocker or by_body
