"""The greatest radius and speeds in a crowd, which decide how far anybody must look."""

import math
from typing import NamedTuple

from ..core.batches import batch_from, read
from ..core.columns import Body
from ..core.kernels import f32, inline, kernel
from ..core.people import Array
from ..core.simd import WIDTH, highest, maximum, spread


class Extremes(NamedTuple):
    radius: float  # m
    speed: float  # m/s that anybody wants, or has when free
    avatar_speed: float  # m/s, as they now move


@inline
def _greatest(column: Array) -> float:
    most = spread(0)
    for first in range(0, len(column), WIDTH):
        most = maximum(read(column, batch_from(first, len(column))), most)
    return highest(most)


@kernel
def greatest_of(one: Array, other: Array) -> tuple[float, float]:
    """Of two columns that hold nothing negative. For a small crowd, NumPy takes several times as long."""
    return _greatest(one), _greatest(other)


@kernel
def _measure(body: Body, desired_speed: Array, free_speed: Array) -> tuple[float, float, float]:
    avatars, square = 0, f32(0)
    for row in range(len(body.avatar)):
        avatars |= body.avatar[row]
    for row in range(len(body.avatar) if avatars else 0):
        if body.avatar[row]:
            square = max(square, body.vx[row] * body.vx[row] + body.vy[row] * body.vy[row])
    return _greatest(body.radius), max(_greatest(desired_speed), _greatest(free_speed)), math.sqrt(square)


def extremes_of(body: Body, desired_speed: Array, free_speed: Array) -> Extremes:
    radius, speed, avatar_speed = _measure(body, desired_speed, free_speed)
    return Extremes(f32(radius), f32(speed), f32(avatar_speed))
