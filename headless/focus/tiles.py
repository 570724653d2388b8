"""A map of the floor in tiles, each with the level of detail that it needs. It is no part of the state."""

import math
from typing import NamedTuple

import numpy as np

from ..core.columns import Body
from ..core.floor import Floor
from ..core.kernels import f32, inline, intp, kernel, u32
from ..core.people import Array
from .columns import BORDER, CONGESTED, FULL, Detail

SIDE = 2.0  # m of a tile, unless the world is vast
MOST_TILES = 2**21
AROUND_CONGESTION = f32(2.0)  # m that are in full about somebody who is congested
AROUND_AVATAR = f32(4.0)  # m; those who make way for one must see it coming

# All within `radius` of a box, cut to a window. A circle is a box with no size.
PATCH = np.dtype(
    [("box", np.float32, 4), ("radius", np.float32), ("window", np.float32, 4), ("level", np.int32)]
)
EVERYWHERE = (-np.inf, -np.inf, np.inf, np.inf)


class Tiles(NamedTuple):
    levels: Array  # [line, column]
    left: float
    bottom: float
    side: float
    tiles_a_metre: float


def tiles_over(floor: Floor) -> Tiles:
    left, bottom, right, top = floor.walkable.bounds
    side = max(SIDE, math.sqrt((right - left) * (top - bottom) / MOST_TILES))
    levels = np.zeros((int((top - bottom) / side) + 1, int((right - left) / side) + 1), np.uint8)
    return Tiles(levels, f32(left), f32(bottom), f32(side), f32(1 / side))


@inline
def _column_at(tiles: Tiles, x: float) -> int:
    return intp(u32(min(f32(tiles.levels.shape[1] - 1), max(f32(0), (x - tiles.left) * tiles.tiles_a_metre))))


@inline
def _line_at(tiles: Tiles, y: float) -> int:
    place = (y - tiles.bottom) * tiles.tiles_a_metre
    return intp(u32(min(f32(tiles.levels.shape[0] - 1), max(f32(0), place))))


@inline
def level_at(tiles: Tiles, x: float, y: float) -> int:
    return tiles.levels[u32(_line_at(tiles, y)), u32(_column_at(tiles, x))]


@inline
def _raise_line(tiles: Tiles, line: int, left: float, right: float, level: int) -> None:
    for column in range(_column_at(tiles, left), _column_at(tiles, right) + 1):
        tiles.levels[line, column] = max(tiles.levels[line, column], level)


@inline
def _raise_square(tiles: Tiles, x: float, y: float, reach: float, level: int) -> None:
    for line in range(_line_at(tiles, y - reach), _line_at(tiles, y + reach) + 1):
        _raise_line(tiles, line, x - reach, x + reach, level)


@kernel
def paint_patches(tiles: Tiles, patches: Array) -> None:
    """Raise every tile that a patch touches to the patch's level."""
    east = tiles.left + f32(tiles.levels.shape[1]) * tiles.side
    for patch in patches:
        box, window, radius = patch.box, patch.window, patch.radius
        low, high = max(box[1] - radius, window[1]), min(box[3] + radius, window[3])
        for line in range(_line_at(tiles, low), _line_at(tiles, high) + 1):
            bottom = tiles.bottom + f32(line) * tiles.side
            off = max(bottom - box[3], box[1] - bottom - tiles.side, f32(0))
            if off <= radius and low <= high:
                half = math.sqrt(radius * radius - off * off)
                left, right = max(box[0] - half, window[0], tiles.left), min(box[2] + half, window[2], east)
                if left <= right:
                    _raise_line(tiles, line, left, right, intp(patch.level))


@kernel
def paint_congestion(tiles: Tiles, rows: Array, body: Body) -> None:
    """About those who are congested, and about avatars."""
    for row in rows:
        reach = body.radius[row] + (AROUND_AVATAR if body.avatar[row] else AROUND_CONGESTION)
        _raise_square(tiles, body.x[row], body.y[row], reach, intp(CONGESTED))


@kernel
def paint_border(tiles: Tiles, rows: Array, body: Body, reach: float) -> None:
    """All within `reach` of the bodies of those in full."""
    for row in rows:
        _raise_square(tiles, body.x[row], body.y[row], body.radius[row] + reach, intp(BORDER))


@kernel
def promote(begin: int, end: int, tiles: Tiles, body: Body, detail: Detail, most: int) -> None:
    """Give the coarse their tile's level, up to `most`. Those in full stay so until the next stride."""
    for row in range(u32(begin), u32(end)):
        if detail.level[row] < FULL:
            detail.level[row] = min(level_at(tiles, body.x[row], body.y[row]), most)
