"""The move stage of the models that choose a velocity."""

import math

from ..core.batches import Batch, batch_from, read, write
from ..core.columns import Body, Desired, NextVelocity
from ..core.floor import Floor
from ..core.kernels import f32, inline, kernel
from ..core.people import People
from ..core.setting import Setting
from ..core.simd import WIDTH, maximum, where
from ..core.simd_math import length

_TURNING_TIME = f32(0.25)  # s for the body to follow its course
_LEAN_TO_WAY = f32(0.4)  # m/s: slower than this, people shuffle sideways or back without turning


class Mover:
    def __init__(self, setting: Setting, floor: Floor) -> None:
        left, _, right, _ = floor.walkable.bounds
        self._ends = (f32(left), f32(right)) if floor.wrap_x else (f32(-math.inf), f32(math.inf))
        self._step = f32(setting.step)
        self._workers = setting.workers

    def move(self, people: People) -> None:
        blocks = people[Body], people[Desired], people[NextVelocity]
        self._workers.run(_move, people.count, *blocks, self._step, *self._ends, light=True)


@inline
def _move_batch(
    batch: Batch, body: Body, desired: Desired, chosen: NextVelocity, step: float, left: float, right: float
) -> None:
    follow = min(f32(1), step / _TURNING_TIME)
    vx, vy = read(chosen.vx, batch), read(chosen.vy, batch)
    x = read(body.x, batch) + vx * step
    write(body.x, batch, where(x < left, x + (right - left), where(x >= right, x - (right - left), x)))
    write(body.y, batch, read(body.y, batch) + vy * step)
    write(body.vx, batch, vx)
    write(body.vy, batch, vy)
    fx, fy = read(body.facing_x, batch), read(body.facing_y, batch)
    to_x, to_y = vx + read(desired.x, batch) * _LEAN_TO_WAY, vy + read(desired.y, batch) * _LEAN_TO_WAY
    scale = 1 / maximum(length(to_x, to_y), _LEAN_TO_WAY)
    ahead, leftward = (fx * to_x + fy * to_y) * scale, (fx * to_y - fy * to_x) * scale
    # A course behind the back turns the body at the full rate.
    turn = where(leftward < 0, -follow, follow) * maximum(-ahead, abs(leftward))
    fx, fy = fx - fy * turn, fy + fx * turn
    scale = 1 / length(fx, fy)
    write(body.facing_x, batch, fx * scale)
    write(body.facing_y, batch, fy * scale)


@kernel
def _move(
    begin: int,
    end: int,
    body: Body,
    desired: Desired,
    chosen: NextVelocity,
    step: float,
    left: float,
    right: float,
) -> None:
    # Batches that are known to be whole need no masks, which are slow to store by on some processors.
    rest = end - (end - begin) % WIDTH
    for first in range(begin, rest, WIDTH):
        _move_batch(batch_from(first, first + WIDTH), body, desired, chosen, step, left, right)
    _move_batch(batch_from(rest, end), body, desired, chosen, step, left, right)
