"""The cells, which are never stored: memory follows the crowd and the walls, not the size of the floor.

A person stands in the middle of a cell, or as near to it as walls let their body come. So doors and
passages work at any width and angle, and a cell with no room for a body is simply never reached.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...collision.contact import wall_limits
from ...collision.linear_program import LEAST, WALL_LIMIT, end_planes, nearest_permitted
from ...collision.walls import AX, AY, DX, DY, LENGTH, Walls, listed_at
from ...core.floor import Floor
from ...core.intrinsics import scratch_table
from ...core.kernels import f32, inline, subroutine
from ...core.people import Array
from ...core.rng import stream_named, uniform
from ...core.simd import WIDTH

CELL = 0.4  # m
WALL_REACH = 1.0  # m beyond a body for which walls must be listed
DIRECTIONS = 8
STEP_X = np.array([1, 1, 0, -1, -1, -1, 0, 1], np.float32)
STEP_Y = np.roll(STEP_X, 2)
PITCH = (CELL * np.sqrt(STEP_X * STEP_X + STEP_Y * STEP_Y)).astype(np.float32)  # m from cell to cell
UNIT_X, UNIT_Y = STEP_X * f32(CELL) / PITCH, STEP_Y * f32(CELL) / PITCH

intp: Any = np.intp  # one type of index in every call, so that each part is compiled once

_OFFSET = stream_named("offset in the cell")
_WALL_SPACE = f32(0.4)  # m of gap within which a wall repels
_PLANE_COLUMNS = WALL_LIMIT + WIDTH


class Lattice(NamedTuple):
    left: float
    bottom: float
    width: float  # of a cell: a little over CELL where a whole number of them must go round `wrap_x`
    walls: Walls
    blockers: Walls


def lattice_on(floor: Floor, walls: Walls, blockers: Walls) -> Lattice:
    left, bottom, right, _ = floor.walkable.bounds
    width = (right - left) / max(1, int((right - left) / CELL + 1e-3)) if floor.wrap_x else CELL
    return Lattice(f32(left), f32(bottom), f32(width), walls, blockers)


@inline
def offset_for(lattice: Lattice, seed: int, person: int) -> Lattice:
    """The cells moved by a hair. Exactly in line with a pillar, everybody would be routed round one side."""
    hair = (uniform(seed, person, 0, _OFFSET) - f32(0.5)) * f32(0.001)
    return Lattice(lattice.left + hair, lattice.bottom + hair, lattice.width, lattice.walls, lattice.blockers)


@inline
def middle_of_cell(lattice: Lattice, x: float, y: float) -> tuple[float, float]:
    column, row = np.floor((x - lattice.left) / lattice.width), np.floor((y - lattice.bottom) / f32(CELL))
    return lattice.left + (column + f32(0.5)) * lattice.width, lattice.bottom + (row + f32(0.5)) * f32(CELL)


@inline
def _planes_near(lattice: Lattice, x: float, y: float, radius: float, reach: float, planes: Array) -> int:
    count = wall_limits(lattice.walls, x, y, radius, reach, f32(1), planes, intp(0))[0]
    return wall_limits(lattice.blockers, x, y, radius, reach, f32(1), planes, count)[0]


@subroutine
def slide(
    lattice: Lattice, x: float, y: float, radius: float, to_x: float, to_y: float
) -> tuple[float, float]:
    """Where a body ends that makes for a point within WALL_REACH, sliding along any wall in its way."""
    planes = scratch_table(3, _PLANE_COLUMNS)
    for _ in range(4):
        dx, dy = to_x - x, to_y - y
        length = min(math.sqrt(dx * dx + dy * dy), f32(WALL_REACH))
        count = _planes_near(lattice, x, y, radius, length, planes)
        if not count:
            return to_x, to_y
        end_planes(planes, count)
        solved, dx, dy = nearest_permitted(planes, count, dx, dy, length)
        if not solved or dx * dx + dy * dy < f32(1e-6):
            break
        x, y = x + dx, y + dy
    return x, y


@inline
def wall_closeness(lattice: Lattice, x: float, y: float, radius: float) -> float:
    """1 for a body that touches a wall, falling to 0."""
    planes = scratch_table(3, _PLANE_COLUMNS)
    gap = _WALL_SPACE
    for plane in range(_planes_near(lattice, x, y, radius, _WALL_SPACE, planes)):
        gap = min(gap, -planes[LEAST, plane])
    return f32(1) - gap / _WALL_SPACE


@inline
def _meets(walls: Walls, near_x: float, near_y: float, x: float, y: float, dx: float, dy: float) -> bool:
    begin, end = listed_at(walls, near_x, near_y)
    for member in range(begin, end):
        wall = walls.segments[walls.members[member]]
        px, py = x - wall[AX], y - wall[AY]
        out, closing = px * wall[DY] - py * wall[DX], dy * wall[DX] - dx * wall[DY]
        if f32(0) <= out < closing:
            along = px * wall[DX] + py * wall[DY] + out / closing * (dx * wall[DX] + dy * wall[DY])
            if f32(-0.01) < along < wall[LENGTH] + f32(0.01):
                return True
    return False


@subroutine
def crosses_wall(lattice: Lattice, x: float, y: float, dx: float, dy: float) -> bool:
    """Whether the straight line of a move passes through a wall."""
    parts = int(math.sqrt(dx * dx + dy * dy) / f32(WALL_REACH)) + 1
    for part in range(parts):
        share = (f32(part) + f32(0.5)) / f32(parts)
        near_x, near_y = x + share * dx, y + share * dy
        if _meets(lattice.walls, near_x, near_y, x, y, dx, dy):
            return True
        if _meets(lattice.blockers, near_x, near_y, x, y, dx, dy):
            return True
    return False


@subroutine
def trace(
    lattice: Lattice, x: float, y: float, radius: float, direction: int, cells: int, path: Array
) -> int:
    """Fill `path` with the offsets of up to `cells` cells in a direction. Returns how many walls allow."""
    middle_x, middle_y = middle_of_cell(lattice, x, y)
    at_x, at_y = x, y
    for cell in range(cells):
        middle_x += STEP_X[direction] * lattice.width
        middle_y += STEP_Y[direction] * f32(CELL)
        at_x, at_y = slide(lattice, at_x, at_y, radius, middle_x, middle_y)
        reached = max(abs(at_x - middle_x), abs(at_y - middle_y)) < f32(0.499 * CELL)
        if not reached or crosses_wall(lattice, x, y, at_x - x, at_y - y):
            return cell
        path[cell, 0], path[cell, 1] = at_x - x, at_y - y
    return cells
