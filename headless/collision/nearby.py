"""Who is near a place now, for selectors and sensors. It is built on demand, and is no part of the state."""

import numpy as np

from ..core.columns import Body
from ..core.floor import Floor
from ..core.people import Array, People
from ..core.workers import Workers
from .grid import Grid, GridBuilder, X, Y


class Nearby:
    def __init__(self, people: People, floor: Floor, workers: Workers) -> None:
        self._people = people
        self._builder = GridBuilder(floor, workers)
        self._grid: Grid | None = None
        self._version = -1

    def forget(self) -> None:
        """Somebody has moved."""
        self._grid = None

    @property
    def grid(self) -> Grid:
        if self._grid is None or self._version != self._people.version:
            body, self._version = self._people[Body], self._people.version
            self._grid = self._builder.sort(body.x, body.y, body.vx, body.vy, body.radius)
        return self._grid

    def rows_within(self, x: float, y: float, radius: float) -> Array:
        """In ascending order: those whose centres are that near a local point, across a seam too."""
        grid = self.grid
        slots = grid.slots_between(y - radius, y + radius)
        dx, dy = grid.fields[X, slots] - np.float64(x), grid.fields[Y, slots] - np.float64(y)
        rows = grid.rows[slots][dx * dx + dy * dy <= radius * radius]
        return np.unique(np.maximum(rows, ~rows))
