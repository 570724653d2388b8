"""People a square metre, smoothed over the floor."""

from functools import cached_property

import numpy as np
import shapely

from ..scenery.site_plan import SitePlan

SMOOTHING = 0.8  # m, as a standard deviation; a cell's width where that is more
_FINEST = 0.25  # m
_MOST_CELLS = 400  # along a side
_FASTEST_FLOW = 0.3  # of a difference in one pass; diffusion is unstable from a half


class DensityField:
    """Each person is spread by diffusion, which keeps their sum and does not pass through walls."""

    def __init__(self, site: SitePlan) -> None:
        self._site = site
        low, high = np.reshape(site.floor.bounds, (2, 2))
        self.corner, self.extent = low, high - low
        self._cells = np.ceil(self.extent / max(_FINEST, site.size / _MOST_CELLS)).astype(int)
        self._cell = self.extent / self._cells
        self._variance = (max(SMOOTHING, self._cell.max()) / self._cell) ** 2  # in cells, along x and y
        self._passes = int(np.ceil(self._variance.max() / (2 * _FASTEST_FLOW)))
        self.values = np.zeros(self._cells, np.float32)  # by x, then y

    def measure(self, positions: np.ndarray) -> None:
        x, y = self._cell_of(positions)
        counts = np.bincount(x * self._cells[1] + y, minlength=self.values.size).reshape(self._cells)
        values = (counts / self._cell.prod()).astype(np.float32)
        for _ in range(self._passes):
            for axis, conductance in enumerate(self._conductances):
                flow = (np.roll(values, -1, axis) - values) * conductance
                values += flow - np.roll(flow, 1, axis)
        self.values = values

    def at(self, positions: np.ndarray) -> np.ndarray:
        return self.values[self._cell_of(positions)]

    def _cell_of(self, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cells = (positions - self._site.origin - self.corner) / self._cell
        x, y = np.clip(cells, 0, self._cells - 1).astype(int).T
        return x, y

    @cached_property
    def _conductances(self) -> list[np.ndarray]:
        """From each cell to the next in x, and to the next in y: zero unless the way is on the floor."""
        shapely.prepare(self._site.floor)
        centres = np.moveaxis(np.indices(self._cells), 0, -1) + 0.5
        conductances = []
        for axis, step in enumerate(np.eye(2)):
            passable = np.ones(self._cells, bool)
            for share in (0.2, 0.49, 0.8):
                cells = centres + share * step
                if self._site.wrap_x:
                    cells[..., 0] %= self._cells[0]
                points = cells * self._cell + self.corner
                passable &= shapely.contains_xy(self._site.floor, points[..., 0], points[..., 1])
            conductances.append(passable * np.float32(self._variance[axis] / (2 * self._passes)))
        return conductances
