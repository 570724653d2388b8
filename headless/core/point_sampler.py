"""Candidate places for bodies in a part of the floor: at random, or on a lattice."""

import math
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from .kernels import kernel
from .people import Array
from .rng import stream_named, uniform

ROW_PITCH = math.sqrt(3) / 2  # of a hexagonal lattice, over the distance between its neighbours
_MOST_TILES = 8000
_MOST_BOXES = 32
_TILE, _ALONG, _ACROSS = (stream_named(f"place {what}") for what in ("tile", "x", "y"))
_QUARTERS = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])


class PointSampler:
    """Where centres of bodies may be put.

    Points are drawn in tiles that cover the shape, and kept if they are in it. So they depend on the
    shape by yes and no alone, and not on the last bits of its corners, which differ between machines.
    """

    def __init__(self, shape: BaseGeometry) -> None:
        shapely.prepare(shape)
        self.shape = shape
        self.area = shape.area
        self.bounds = np.round(shape.bounds, 4)
        self._size = np.maximum(self.bounds[2:] - self.bounds[:2], 1e-4)
        self._tiles = self.bounds[None, :2]
        while self._filled() < 0.3 and 0 < len(self._tiles) < _MOST_TILES:
            self._size = self._size / 2
            corners = (self._tiles[:, None] + _QUARTERS * self._size).reshape(-1, 2)
            self._tiles = corners[
                shapely.intersects(shape, shapely.box(*corners.T, *(corners + self._size).T))
            ]
        self._tiles, self._hit_rate = np.ascontiguousarray(self._tiles), max(round(self._filled(), 2), 0.01)

    @cached_property
    def boxes(self) -> Array:
        """A few that cover it. A gate on each side of a town is then not the whole town."""
        parts = shapely.get_parts(self.shape)
        return np.round(shapely.bounds(parts), 4) if len(parts) <= _MOST_BOXES else self.bounds[None]

    def draw(self, about: int, seed: int, batch: int) -> Array:
        """About so many points, uniformly at random. Each `batch` is another draw."""
        darts = np.empty((int(about / self._hit_rate) + 4, 2))
        _throw_darts(self._tiles, self._size, int(seed), int(batch), darts)
        return self.inside(darts)

    def lattice(self, pitch: float, anchor: Array, period: float = 0.0) -> Array:
        """The points of a hexagonal lattice through `anchor`, stretched in x to repeat with `period`."""
        across = pitch * ROW_PITCH
        along = period / max(period // pitch, 1) if period else pitch
        cell = np.array([along, across])
        first = np.floor((self._tiles - anchor) / cell).astype(np.int64) - 1
        columns, rows = (np.arange(int(count) + 3) for count in self._size / cell)
        column = (first[:, :1] + columns)[:, None, :]
        row = (first[:, 1:] + rows)[:, :, None]
        x, y = np.broadcast_arrays(anchor[0] + (column + row % 2 / 2) * along, anchor[1] + row * across)
        low, high = self._tiles[:, :, None, None], (self._tiles + self._size)[:, :, None, None]
        own = (x >= low[:, 0]) & (x < high[:, 0]) & (y >= low[:, 1]) & (y < high[:, 1])
        return self.inside(np.column_stack([x[own], y[own]]))

    def inside(self, points: Array) -> Array:
        return points[self.holds(points)]

    def holds(self, points: Array) -> Array:
        return shapely.contains_xy(self.shape, points[:, 0], points[:, 1])

    def _filled(self) -> float:
        return float(self.area / (max(len(self._tiles), 1) * self._size[0] * self._size[1]))


@kernel
def _throw_darts(tiles: Array, size: Array, seed: int, batch: int, darts: Array) -> None:
    for dart in range(len(darts)):
        tile = int(np.float64(uniform(seed, dart, batch, _TILE)) * len(tiles))
        darts[dart, 0] = tiles[tile, 0] + uniform(seed, dart, batch, _ALONG) * size[0]
        darts[dart, 1] = tiles[tile, 1] + uniform(seed, dart, batch, _ACROSS) * size[1]
