"""Half-planes of permitted velocities, and the small linear programs that choose among them.

A table of planes has a column a plane: velocity v is permitted where (NX, NY)·v >= LEAST. Only a few
planes ever bind, so the programs take in the most violated one, solve again, and repeat.
"""

import math

from ..core.intrinsics import scratch_table
from ..core.kernels import f32, inline, subroutine
from ..core.people import Array
from ..core.simd import WIDTH, first_set, highest, how_many, load, spread, store
from .grid import NEAR_COLUMNS

NX, NY, LEAST = range(3)
WALL_LIMIT = 64  # planes from walls, for one person
PLANE_COLUMNS = NEAR_COLUMNS + WALL_LIMIT + WIDTH
BINDING_LIMIT = 32
_REDUCED_LIMIT = WALL_LIMIT + BINDING_LIMIT
SLACK = f32(1e-5)  # m/s


@inline
def put_plane(planes: Array, place: int, nx: float, ny: float, least: float) -> None:
    planes[NX, place], planes[NY, place], planes[LEAST, place] = nx, ny, least


@inline
def end_planes(planes: Array, count: int) -> None:
    """Fill the lanes after the last plane with planes that permit everything."""
    store(planes, NX, count, spread(0))
    store(planes, NY, count, spread(0))
    store(planes, LEAST, count, spread(-1))


@inline
def shortened(x: float, y: float, limit: float) -> tuple[float, float]:
    square = x * x + y * y
    scale = limit / math.sqrt(square) if square > limit * limit else f32(1)
    return x * scale, y * scale


@inline
def _violation(planes: Array, place: int, vx: float, vy: float) -> float:
    return planes[LEAST, place] - planes[NX, place] * vx - planes[NY, place] * vy


@inline
def _most_violated(planes: Array, begin: int, end: int, vx: float, vy: float, allowed: float) -> int:
    """The plane that a velocity violates most, or -1 if none by more than `allowed`."""
    worst = -1
    while begin < end:
        depth = load(planes, LEAST, begin) - load(planes, NX, begin) * vx - load(planes, NY, begin) * vy
        if how_many(depth > allowed):
            allowed = highest(depth)
            worst = begin + first_set(depth == allowed)
        begin += WIDTH
    return worst


@inline
def _stretch_of_edge(planes: Array, edge: int, limit: float) -> tuple[float, float]:
    """The part of a plane's edge that the planes before it and the speed limit permit.

    It is measured along (-NY, NX) from the point nearest to zero, and is empty if low > high.
    """
    nx, ny, least = planes[NX, edge], planes[NY, edge], planes[LEAST, edge]
    square = limit * limit - least * least
    if square < f32(0):
        return f32(1), f32(0)
    high = math.sqrt(square)
    low = -high
    for other in range(edge):
        slope = planes[NY, other] * nx - planes[NX, other] * ny
        lack = _violation(planes, other, nx * least, ny * least)
        if abs(slope) > SLACK:
            bound = lack / slope
            low = max(low, bound if slope > f32(0) else low)
            high = min(high, high if slope > f32(0) else bound)
        elif lack > SLACK:
            return f32(1), f32(0)
    return low, high


@inline
def _on_edge(planes: Array, edge: int, along: float) -> tuple[float, float]:
    nx, ny, least = planes[NX, edge], planes[NY, edge], planes[LEAST, edge]
    return nx * least - ny * along, ny * least + nx * along


@subroutine
def nearest_permitted(
    planes: Array, count: int, x: float, y: float, limit: float
) -> tuple[bool, float, float]:
    """Whether any velocity up to `limit` is permitted, and the one nearest to (x, y)."""
    binding = scratch_table(3, BINDING_LIMIT)
    vx, vy = shortened(x, y, limit)
    for edge in range(BINDING_LIMIT):
        worst = _most_violated(planes, 0, count, vx, vy, SLACK)
        if worst < 0:
            return True, vx, vy
        put_plane(binding, edge, planes[NX, worst], planes[NY, worst], planes[LEAST, worst])
        low, high = _stretch_of_edge(binding, edge, limit)
        if low > high + SLACK:
            break
        vx, vy = _on_edge(binding, edge, min(max(binding[NX, edge] * y - binding[NY, edge] * x, low), high))
    return False, vx, vy


@inline
def _farthest_along(planes: Array, count: int, x: float, y: float, limit: float) -> tuple[bool, float, float]:
    vx, vy = x * limit, y * limit
    for edge in range(count):
        if _violation(planes, edge, vx, vy) > f32(0):
            low, high = _stretch_of_edge(planes, edge, limit)
            if low > high + SLACK:
                return False, vx, vy
            vx, vy = _on_edge(planes, edge, high if planes[NX, edge] * y > planes[NY, edge] * x else low)
    return True, vx, vy


@subroutine
def least_violating(planes: Array, firm: int, count: int, limit: float) -> tuple[float, float]:
    """The velocity that the first `firm` planes permit and whose worst violation of the rest is least.

    The firm planes must permit standing still.
    """
    binding, reduced = scratch_table(3, BINDING_LIMIT), scratch_table(3, _REDUCED_LIMIT)
    for wall in range(firm):
        put_plane(reduced, wall, planes[NX, wall], planes[NY, wall], planes[LEAST, wall])
    vx, vy, depth = f32(0), f32(0), f32(0)
    for taken in range(BINDING_LIMIT):
        worst = _most_violated(planes, firm, count, vx, vy, depth + SLACK)
        if worst < 0:
            break
        nx, ny, least = planes[NX, worst], planes[NY, worst], planes[LEAST, worst]
        size = firm
        for other in range(taken):
            # Where the other is violated no more than this one is.
            mx, my = binding[NX, other] - nx, binding[NY, other] - ny
            length = math.sqrt(mx * mx + my * my)
            if length > SLACK:
                scale = f32(1) / length
                put_plane(reduced, size, mx * scale, my * scale, (binding[LEAST, other] - least) * scale)
                size += 1
        put_plane(binding, taken, nx, ny, least)
        solved, x, y = _farthest_along(reduced, size, nx, ny, limit)
        if solved:
            vx, vy = x, y
        depth = max(depth, least - nx * vx - ny * vy)
    return vx, vy


@inline
def best_velocity(
    planes: Array, firm: int, count: int, x: float, y: float, limit: float
) -> tuple[float, float]:
    possible, vx, vy = nearest_permitted(planes, count, x, y, limit)
    if possible:
        return vx, vy
    return least_violating(planes, firm, count, limit)
