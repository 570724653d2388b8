"""ORCA's half-planes (van den Berg, Guy, Lin and Manocha 2011).

The velocities that lead to a collision within a time horizon form a cone with a rounded tip. The
permitted half-plane touches that cone at the point nearest to the present velocity.
"""

import math
from typing import NamedTuple

import numpy as np

from ..core.intrinsics import scratch
from ..core.kernels import f32, i32, inline, subroutine
from ..core.people import Array
from ..core.simd import Simd, maximum, root, where
from .linear_program import LEAST, NX, NY, WALL_LIMIT, put_plane
from .walls import AFTER_X, AFTER_Y, AX, AY, BEFORE_X, BEFORE_Y, DX, DY, LENGTH, Walls, clearance, listed_at

_FAR = f32(np.inf)


class Disc(NamedTuple):
    x: float
    y: float
    vx: float
    vy: float
    radius: float


@inline
def way_out_of_cone(
    px: Simd, py: Simd, wx: Simd, wy: Simd, radius: Simd, rate: float, step_rate: float
) -> tuple[Simd, Simd, Simd]:
    """For others at p, approached at velocity w: the cone's outward normal, and how deep w is inside.

    `radius` is the two radii together and `rate` is one over the horizon. Those who overlap already
    have one step to part, at `step_rate`.
    """
    square = px * px + py * py
    apart = square > radius * radius
    tip_rate = where(apart, rate, step_rate)
    tx, ty = wx - px * tip_rate, wy - py * tip_rate  # from the centre of the tip
    from_tip, toward = tx * tx + ty * ty, tx * px + ty * py
    at_tip = (square <= radius * radius) | ((toward < 0) & (toward * toward > radius * radius * from_tip))
    length = root(where(at_tip, from_tip, square - radius * radius))
    leg = where(px * ty > py * tx, length, -length)
    scale = 1 / maximum(where(at_tip, length, square), 1e-12)
    nx = where(at_tip, tx, -(radius * px + leg * py)) * scale
    ny = where(at_tip, ty, leg * px - radius * py) * scale
    return nx, ny, where(at_tip, radius * tip_rate - length, -(wx * nx + wy * ny))


class _Side(NamedTuple):
    """One side of a wall's cone: the centre of its rounded corner, and the leg that leaves it."""

    x: float
    y: float
    leg_x: float
    leg_y: float
    own: bool  # false where the leg runs along the next wall, which will speak for itself


@inline
def _side(px: float, py: float, corner: tuple[float, ...], turn: float, radius: float, rate: float) -> _Side:
    """`corner` holds the directions of the walls into and out of it; `turn` is 1 left and -1 right."""
    in_x, in_y, out_x, out_y = corner
    next_x, next_y = (-in_x, -in_y) if turn > f32(0) else (out_x, out_y)
    if not _juts_out(corner):
        back_x, back_y = (-out_x, -out_y) if turn > f32(0) else (in_x, in_y)
        return _Side(px * rate, py * rate, back_x, back_y, True)
    square = px * px + py * py
    leg = math.sqrt(max(square - radius * radius, f32(0)))
    leg_x, leg_y = (px * leg - turn * py * radius) / square, (py * leg + turn * px * radius) / square
    if turn * (leg_x * next_y - leg_y * next_x) >= f32(0):
        return _Side(px * rate, py * rate, next_x, next_y, False)
    return _Side(px * rate, py * rate, leg_x, leg_y, True)


@inline
def _juts_out(corner: tuple[float, ...]) -> bool:
    return corner[0] * corner[3] >= corner[1] * corner[2]


@inline
def _touching_at(x: float, y: float, nx: float, ny: float, rounding: float) -> tuple[float, float, float]:
    return nx, ny, nx * x + ny * y + rounding


@inline
def _unit(x: float, y: float) -> tuple[float, float]:
    scale = f32(1) / max(math.sqrt(x * x + y * y), f32(1e-12))
    return x * scale, y * scale


@inline
def _tangent(left: _Side, right: _Side, wall: Array, me: Disc, rounding: float) -> tuple[float, float, float]:
    """The plane at the point of the cone's outline nearest to the velocity; a zero normal for none."""
    lx, ly, rx, ry = me.vx - left.x, me.vy - left.y, me.vx - right.x, me.vy - right.y
    up_left, up_right = lx * left.leg_x + ly * left.leg_y, rx * right.leg_x + ry * right.leg_y
    end_on = left.x == right.x and left.y == right.y
    before = not end_on and lx * wall[DX] + ly * wall[DY] < f32(0)
    after = not end_on and rx * wall[DX] + ry * wall[DY] > f32(0)
    if up_left < f32(0) and (before or (end_on and up_right < f32(0))):
        nx, ny = _unit(lx, ly)
        return _touching_at(left.x, left.y, nx, ny, rounding)
    if up_right < f32(0) and after:
        nx, ny = _unit(rx, ry)
        return _touching_at(right.x, right.y, nx, ny, rounding)
    to_face = _FAR if before or after or end_on else abs(lx * wall[DY] - ly * wall[DX])
    to_left = _FAR if up_left < f32(0) else abs(lx * left.leg_y - ly * left.leg_x)
    to_right = _FAR if up_right < f32(0) else abs(rx * right.leg_y - ry * right.leg_x)
    if to_face <= min(to_left, to_right):
        return _touching_at(left.x, left.y, wall[DY], -wall[DX], rounding)
    side, turn = (left, f32(1)) if to_left <= to_right else (right, f32(-1))
    turn = turn if side.own else f32(0)
    return _touching_at(side.x, side.y, -turn * side.leg_y, turn * side.leg_x, rounding)


@inline
def _wall_plane(wall: Array, me: Disc, rate: float) -> tuple[float, float, float]:
    ax, ay = wall[AX] - me.x, wall[AY] - me.y
    bx, by = ax + wall[DX] * wall[LENGTH], ay + wall[DY] * wall[LENGTH]
    start = (wall[BEFORE_X], wall[BEFORE_Y], wall[DX], wall[DY])
    end = (wall[DX], wall[DY], wall[AFTER_X], wall[AFTER_Y])
    if abs(ax * wall[DY] - ay * wall[DX]) <= me.radius:
        along = -(ax * wall[DX] + ay * wall[DY])
        if f32(0) <= along <= wall[LENGTH]:
            return wall[DY], -wall[DX], f32(0)
        # Seen end on, the wall hides behind its nearer corner.
        ax, ay, start = (ax, ay, start) if along < f32(0) else (bx, by, end)
        bx, by, end = ax, ay, start
        if not _juts_out(start):
            return f32(0), f32(0), f32(0)
        if ax * ax + ay * ay <= me.radius * me.radius:
            if along > f32(0) and ax * wall[AFTER_Y] < ay * wall[AFTER_X]:
                return f32(0), f32(0), f32(0)
            nx, ny = _unit(-ax, -ay)
            return nx, ny, f32(0)
    left, right = _side(ax, ay, start, f32(1), me.radius, rate), _side(bx, by, end, f32(-1), me.radius, rate)
    return _tangent(left, right, wall, me, me.radius * rate)


@inline
def _already_barred(planes: Array, count: int, wall: Array, me: Disc, rate: float) -> bool:
    ax, ay = wall[AX] - me.x, wall[AY] - me.y
    for plane in range(count):
        nx, ny = planes[NX, plane], planes[NY, plane]
        foremost = nx * ax + ny * ay + max(f32(0), (nx * wall[DX] + ny * wall[DY]) * wall[LENGTH])
        if (foremost + me.radius) * rate <= planes[LEAST, plane] + f32(1e-5):
            return True
    return False


@subroutine
def wall_planes(walls: Walls, blockers: Walls, me: Disc, horizon: float, speed: float, planes: Array) -> int:
    """Put first in `planes` those of the walls that can be reached in time, nearest first."""
    distances, found = scratch(WALL_LIMIT, f32), scratch(WALL_LIMIT, i32)
    seen = 0
    for kind in range(2):
        listing = blockers if kind else walls
        begin, end = listed_at(listing, me.x, me.y)
        for member in range(begin, end):
            index = listing.members[member]
            distance = clearance(listing.segments[index], me.x, me.y)[0]
            if distance < (distances[seen - 1] if seen == WALL_LIMIT else horizon * speed + me.radius):
                seen = min(seen + 1, WALL_LIMIT)
                place = seen - 1
                while place > 0 and distances[place - 1] > distance:
                    distances[place], found[place] = distances[place - 1], found[place - 1]
                    place -= 1
                distances[place], found[place] = distance, ~index if kind else index
    count, rate = 0, f32(1) / horizon
    for place in range(seen):
        wall = walls.segments[found[place]] if found[place] >= 0 else blockers.segments[~found[place]]
        if not _already_barred(planes, count, wall, me, rate):
            nx, ny, least = _wall_plane(wall, me, rate)
            put_plane(planes, count, nx, ny, least)
            count += nx != f32(0) or ny != f32(0)
    return count
