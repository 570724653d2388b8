"""Kernel parts that read shapes from a table of sides, whose rows are (x, y, x, y).

A shape is a span of rows: its first, and the one after its last.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..core.kernels import f32, inline, subroutine
from ..core.people import Array
from .goal_shapes import sides_of


class AreaTable(NamedTuple):
    sides: Array
    spans: Array  # by area
    bounds: Array


def area_table(areas: Sequence[BaseGeometry]) -> AreaTable:
    sides = [np.zeros((0, 4)), *map(sides_of, areas)]
    starts = np.cumsum([len(own) for own in sides], dtype=np.int32)
    bounds = shapely.bounds(np.array(areas, object)).astype(np.float32).reshape(-1, 4)
    return AreaTable(
        np.concatenate(sides).astype(np.float32), np.column_stack([starts[:-1], starts[1:]]), bounds
    )


@subroutine
def is_within(sides: Array, span: Array, x: float, y: float) -> bool:
    inside = False
    for side in range(span[0], span[1]):
        a_x, a_y, b_x, b_y = sides[side, 0], sides[side, 1], sides[side, 2], sides[side, 3]
        if (a_y > y) != (b_y > y) and x < a_x + (y - a_y) / (b_y - a_y) * (b_x - a_x):
            inside = not inside
    return inside


@inline
def to_side(sides: Array, side: int, x: float, y: float) -> tuple[float, float]:
    """The way from a point to the nearest point of one side."""
    a_x, a_y = sides[side, 0] - x, sides[side, 1] - y
    along_x, along_y = sides[side, 2] - sides[side, 0], sides[side, 3] - sides[side, 1]
    part = -(a_x * along_x + a_y * along_y) / max(along_x * along_x + along_y * along_y, f32(1e-12))
    part = min(max(part, f32(0)), f32(1))
    return a_x + part * along_x, a_y + part * along_y


@subroutine
def to_outline(sides: Array, span: Array, x: float, y: float) -> tuple[float, float, float]:
    """The way from a point to the nearest of some sides, and its length, which is infinite with none."""
    best_x, best_y, least = f32(0), f32(0), f32(math.inf)
    for side in range(span[0], span[1]):
        to_x, to_y = to_side(sides, side, x, y)
        if to_x * to_x + to_y * to_y < least:
            best_x, best_y, least = to_x, to_y, to_x * to_x + to_y * to_y
    return best_x, best_y, f32(math.sqrt(least))


@subroutine
def first_crossing(sides: Array, span: Array, x: float, y: float, way_x: float, way_y: float) -> float:
    """How many times a way leads from a point to the first of some sides; infinite if it meets none."""
    least = f32(math.inf)
    for side in range(span[0], span[1]):
        a_x, a_y, b_x, b_y = sides[side, 0] - x, sides[side, 1] - y, sides[side, 2] - x, sides[side, 3] - y
        a_left, b_left = way_x * a_y - way_y * a_x, way_x * b_y - way_y * b_x
        if (a_left > 0) != (b_left > 0):
            times = (a_x * b_y - a_y * b_x) / (b_left - a_left)
            least = min(least, times) if times >= 0 else least
    return least
