"""Kernels that turn the table's columns into the arrays that users and viewers get."""

import math

import numpy as np

from ..core.angles import angle_of
from ..core.columns import Body
from ..core.dynamic_floor import DynamicFloor
from ..core.kernels import kernel
from ..core.people import Array


def pairs(x: Array, y: Array, origin: Array | tuple[float, float] = (0.0, 0.0)) -> Array:
    """Two float32 columns as float64 rows about an origin."""
    out = np.empty((len(x), 2))
    _interleave(x, y, float(origin[0]), float(origin[1]), out.reshape(-1))
    return out


def positions(body: Body, dynamic_floor: DynamicFloor) -> Array:
    """In the scene's coordinates."""
    if dynamic_floor.has_storeys:
        return dynamic_floor.scene_points(body.x, body.y)
    return pairs(body.x, body.y, dynamic_floor.origin)


def headings_and_speeds(body: Body) -> tuple[Array, Array]:
    headings, speeds = np.empty(len(body.x), np.float32), np.empty(len(body.x), np.float32)
    _polar(body.facing_x, body.facing_y, body.vx, body.vy, headings, speeds)
    return headings, speeds


@kernel
def _interleave(x: Array, y: Array, origin_x: float, origin_y: float, out: Array) -> None:
    for row in range(len(x)):
        out[2 * row], out[2 * row + 1] = origin_x + x[row], origin_y + y[row]


@kernel
def _polar(facing_x: Array, facing_y: Array, vx: Array, vy: Array, headings: Array, speeds: Array) -> None:
    for row in range(len(headings)):
        headings[row] = angle_of(facing_x[row], facing_y[row])
    for row in range(len(speeds)):
        speeds[row] = math.sqrt(vx[row] * vx[row] + vy[row] * vy[row])
