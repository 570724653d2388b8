"""The kernels of sensors: rays from one point against walls, and against bodies."""

import math

from ..collision.grid import RADIUS, Grid, X, Y, row_of, span, strip_at
from ..core.kernels import f32, kernel
from ..core.people import Array

NOTHING = -1


@kernel
def cast_at_walls(x: float, y: float, rays: Array, walls: Array, hits: Array) -> None:
    """Shorten each ray to the first wall that it meets from the floor's side, and note that wall in `hits`.

    `rays` has a row each for the unit vector's x and y, and for where a ray begins and ends. `walls` has rows
    of two ends, with the floor to their left.
    """
    dx, dy, begin, end = rays[0], rays[1], rays[2], rays[3]
    reach = 0.0
    for ray in range(len(hits)):
        reach = max(reach, end[ray])
    for wall in range(len(walls)):
        ax, ay, bx, by = walls[wall, 0] - x, walls[wall, 1] - y, walls[wall, 2] - x, walls[wall, 3] - y
        moment = ax * by - ay * bx
        if moment < 0 or max(min(ax, bx), min(ay, by)) > reach or min(max(ax, bx), max(ay, by)) < -reach:
            continue
        for ray in range(len(hits)):
            after_a, before_b = ax * dy[ray] - ay * dx[ray], dx[ray] * by - dy[ray] * bx
            distance = moment / (after_a + before_b)
            met = (after_a >= 0) & (before_b >= 0) & (distance >= begin[ray]) & (distance < end[ray])
            end[ray], hits[ray] = distance if met else end[ray], wall if met else hits[ray]


@kernel
def cast_at_bodies(
    x: float, y: float, rays: Array, grid: Grid, own_row: int, widest: float, hits: Array
) -> None:
    """As `cast_at_walls`, noting rows of people. A ray that starts inside a body meets it at once."""
    dx, dy, begin, end = rays[0], rays[1], rays[2], rays[3]
    reach = 0.0
    for ray in range(len(hits)):
        reach = max(reach, end[ray] + widest)
    for strip in range(strip_at(grid, f32(y - reach)), strip_at(grid, f32(y + reach)) + 1):
        start, stop = span(grid, strip, f32(x - reach), f32(x + reach))
        for slot in range(start, stop):
            px, py, radius, row = (
                grid.fields[X, slot] - x,
                grid.fields[Y, slot] - y,
                float(grid.fields[RADIUS, slot]),
                row_of(grid, slot),
            )
            outside = px * px + py * py - radius * radius
            if row == own_row or outside > reach * reach:
                continue
            for ray in range(len(hits)):  # without branches, so that several rays go at once
                along = px * dx[ray] + py * dy[ray]
                half = math.sqrt(max(along * along - outside, 0.0))
                entry = max(along - half, begin[ray])
                met = (along * along >= outside) & (along + half > begin[ray]) & (entry < end[ray])
                end[ray], hits[ray] = entry if met else end[ray], row if met else hits[ray]
