"""What the coarse do in each step: carry on along their stride, and keep clear of those in full."""

import math

from ..collision.contact import touching_reach
from ..collision.grid import NEAR_COLUMNS, RADIUS, Grid, X, Y, find
from ..core.batches import Batch, batch_from, read, write
from ..core.columns import Desired, NextVelocity
from ..core.intrinsics import scratch
from ..core.kernels import f32, inline, intp, kernel, u32
from ..core.people import Array
from ..core.simd import WIDTH, maximum, minimum, where
from ..core.simd_math import length
from .columns import FULL, Detail, Headway
from .pace import HASTE

LEVEL = RADIUS + 1  # a field of the grid of those whom the model is shown
_TURNED_BACK = -0.3  # cosine between a stride and the way, below which the stride is given up


@inline
def _glide(
    batch: Batch, desired: Desired, detail: Detail, headway: Headway, chosen: NextVelocity, step: float
) -> None:
    way_x, way_y = read(desired.x, batch), read(desired.y, batch)
    speed = where(abs(way_x) + abs(way_y) > 0, read(desired.speed, batch), 0)
    vx, vy = read(detail.vx, batch), read(detail.vy, batch)
    planned, along = maximum(length(vx, vy), 1e-6), vx * way_x + vy * way_y
    share = where(along < _TURNED_BACK * planned, 0, minimum(HASTE * speed / planned, 1))
    write(chosen.vx, batch, vx * share)
    write(chosen.vy, batch, vy * share)
    write(headway.wished, batch, read(headway.wished, batch) + speed * step)
    write(headway.made, batch, read(headway.made, batch) + along * share * step)


@kernel
def glide(
    begin: int,
    end: int,
    desired: Desired,
    detail: Detail,
    headway: Headway,
    chosen: NextVelocity,
    step: float,
) -> None:
    """Speed is held to what each now wants, so a door or an order stops them at once."""
    rest = end - (end - begin) % WIDTH
    for first in range(begin, rest, WIDTH):
        _glide(batch_from(first, first + WIDTH), desired, detail, headway, chosen, step)
    _glide(batch_from(rest, end), desired, detail, headway, chosen, step)


@inline
def _share_left(grid: Grid, slot: int, vx: float, vy: float, widest: float, step: float) -> float:
    """Of a velocity, so that it closes at most half the gap to anybody in full, as they do."""
    fields, found, share = grid.fields, scratch(NEAR_COLUMNS, u32), f32(1)
    radius = fields[RADIUS, slot]
    for place in range(
        find(grid, slot, touching_reach(radius, widest, math.sqrt(vx * vx + vy * vy), step), found)
    ):
        other = found[place]
        dx, dy = fields[X, other] - fields[X, slot], fields[Y, other] - fields[Y, slot]
        closing = f32(2) * (dx * vx + dy * vy) * step
        if fields[LEVEL, other] >= FULL and closing > 0:
            distance = math.sqrt(dx * dx + dy * dy)
            share = min(share, max(distance - radius - fields[RADIUS, other], f32(0)) * distance / closing)
    return share


@kernel
def merge(
    begin: int,
    end: int,
    rows: Array,
    grid: Grid,
    modelled: NextVelocity,
    desired: Desired,
    chosen: NextVelocity,
    made: Array,
    widest: float,
    step: float,
) -> None:
    """Those in full take the model's velocity, and the border slows down for them.

    `grid`, `modelled` and `desired` are of these `rows` alone.
    """
    for place in range(begin, end):
        row, slot = rows[place], intp(grid.slots[place])
        vx, vy = modelled.vx[place], modelled.vy[place]
        if grid.fields[LEVEL, slot] < FULL:
            share = _share_left(grid, slot, chosen.vx[row], chosen.vy[row], widest, step)
            vx, vy = chosen.vx[row] * share, chosen.vy[row] * share
        made[row] += (
            (vx - chosen.vx[row]) * desired.x[place] + (vy - chosen.vy[row]) * desired.y[place]
        ) * step
        chosen.vx[row], chosen.vy[row] = vx, vy
