"""What a person makes of the eight directions: the gap in each, and their intent to go that way."""

from typing import NamedTuple

from ...collision.contact import GRAZE
from ...collision.grid import RADIUS, VX, VY, X, Y
from ...core.intrinsics import scratch_table
from ...core.kernels import f32, inline, subroutine
from ...core.people import Array
from ...core.simd import WIDTH, how_many, load, maximum, minimum, numbered, root, spread, store, total, where
from ...fuzzy import chattaraj
from ...fuzzy.inference import inference
from .columns import MOST_CELLS, FicapedTuning
from .lattice import CELL, DIRECTIONS, UNIT_X, UNIT_Y, Lattice, trace, wall_closeness

ZONE_DEPTH = f32(MOST_CELLS * CELL)  # m
# The rows of a table of zones, which has a column a direction.
INTENT, OPEN, FREE, ALIGNMENT, POTENTIAL, HEADS, FLOW, ZONE_FIELDS = range(8)

_HALF_ZONE_COSINE = f32(0.9239)
_GREATEST_SPEED = f32(2.2)  # m/s
_POTENTIAL_CELLS = 2
_BRUSH = 0.7  # share of two bodies' breadth that is enough to slip between, as on a diagonal

_intent_to_go = inference(chattaraj.BOOK, chattaraj.INTENT_TO_GO)


class CellWalker(NamedTuple):
    x: float
    y: float
    radius: float
    aim_x: float  # unit vector
    aim_y: float
    speed: float  # m/s with nobody about


@subroutine
def free_cells(near: Array, count: int, radius: float, path: Array, cells: int) -> int:
    """How many of a path's first `cells` come before one that somebody stands in or before."""
    from_x = from_y = f32(0)
    for cell in range(cells):
        dx, dy = path[cell, 0] - from_x, path[cell, 1] - from_y
        scale = f32(1) / max(dx * dx + dy * dy, f32(1e-6))
        for start in range(0, count, WIDTH):
            px, py = load(near, X, start) - from_x, load(near, Y, start) - from_y
            breadth = load(near, RADIUS, start) + (radius - GRAZE)
            taken = (px - dx) * (px - dx) + (py - dy) * (py - dy) < breadth * breadth
            along = minimum((px * dx + py * dy) * scale, 1)
            px, py = px - along * dx, py - along * dy
            if how_many(taken | (along > 0) & (px * px + py * py < _BRUSH * _BRUSH * breadth * breadth)):
                return cell
        from_x, from_y = path[cell, 0], path[cell, 1]
    return cells


@inline
def _count_crowd(near: Array, count: int, direction: int, zones: Array) -> None:
    x, y, heads, flow = UNIT_X[direction], UNIT_Y[direction], 0, spread(0)
    for start in range(0, count, WIDTH):
        dx, dy = load(near, X, start), load(near, Y, start)
        distance = root(dx * dx + dy * dy)
        within = (dx * x + dy * y > _HALF_ZONE_COSINE * distance) & (distance < ZONE_DEPTH)
        heads += how_many(within)
        flow += where(within, load(near, VX, start) * x + load(near, VY, start) * y, 0)
    zones[HEADS, direction], zones[FLOW, direction] = heads, total(flow)


@inline
def _wall_potential(lattice: Lattice, me: CellWalker, path: Array, cells: int) -> float:
    """The mean of the greatest and the least along a direction. A cell in a wall counts in full."""
    least, greatest = f32(1), f32(1 if cells < _POTENTIAL_CELLS else 0)
    for cell in range(cells):
        closeness = wall_closeness(lattice, me.x + path[cell, 0], me.y + path[cell, 1], me.radius)
        least, greatest = min(least, closeness), max(greatest, closeness)
    return f32(0.5) * (least + greatest)


@subroutine
def survey(
    lattice: Lattice, near: Array, count: int, me: CellWalker, tuning: FicapedTuning, zones: Array
) -> None:
    """Fill a table of zones. OPEN says if walls allow a first cell, and FREE if people do too."""
    path = scratch_table(MOST_CELLS, 2)
    for direction in range(DIRECTIONS):
        cells = trace(lattice, me.x, me.y, me.radius, direction, len(path[:_POTENTIAL_CELLS]), path)
        zones[OPEN, direction] = cells > 0
        zones[FREE, direction] = free_cells(near, count, me.radius, path, min(cells, 1))
        zones[ALIGNMENT, direction] = alignment = UNIT_X[direction] * me.aim_x + UNIT_Y[direction] * me.aim_y
        zones[POTENTIAL, direction] = (
            tuning.wall_potential * _wall_potential(lattice, me, path, cells) - alignment
        )
        _count_crowd(near, count, direction, zones)
    # Equations 1 and 2, which have no value where zones are empty: `crowd_heed` gives them one.
    heads = where(numbered(0) < DIRECTIONS, load(zones, HEADS, 0), 0)
    level = heads / maximum(total(heads) + f32(DIRECTIONS) * tuning.crowd_heed, 1)
    movement = load(zones, FLOW, 0) / (maximum(heads + tuning.crowd_heed, 1) * _GREATEST_SPEED)
    store(zones, INTENT, 0, _intent_to_go(load(zones, POTENTIAL, 0), level, movement))
