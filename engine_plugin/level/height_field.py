"""The ground of a level on a grid, quick enough to ask for everybody's height in every frame."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

FINEST_CELL = 0.1  # m
MOST_CELLS = 2_000_000
_BATCH = 500_000  # grid points tested at once


class HeightField:
    """At each point, the lowest of some triangles that has headroom under the next."""

    def __init__(self, triangles: NDArray, *, step: float, slope: float, headroom: float) -> None:
        low, high = triangles.min(axis=(0, 1)), triangles.max(axis=(0, 1))
        size = high[:2] - low[:2]
        self.cell = max(FINEST_CELL, float(np.sqrt(size.prod() / MOST_CELLS)), size.max() / 20_000)
        self.lowest = float(low[2])
        self._corner = low[:2] - 1.5 * self.cell
        self._climb = step + 1.5 * self.cell * np.tan(np.radians(slope))
        self._heights = np.full((size / self.cell).astype(int) + 5, np.inf, np.float32)

        points, heights = map(np.concatenate, zip(*self._samples(triangles), strict=True))
        flat = self._heights.reshape(-1)
        np.minimum.at(flat, points, heights)
        # Whatever lies too close above is the real ground: a kerb, a ramp or a crate on the floor.
        while len(points):
            above = heights > flat[points]
            points, heights = points[above], heights[above]
            close = heights < flat[points] + headroom
            if not close.any():
                break
            np.maximum.at(flat, points[close], heights[close])

    def at(self, x: NDArray, y: NDArray) -> NDArray:
        corners, (across, along) = self._around(x, y)
        lowest = corners.min(axis=0)
        lowest = np.where(np.isfinite(lowest), lowest, self.lowest)
        # Beside a wall, its top must not lift those at its foot.
        a, b, c, d = np.where(corners > lowest + self._climb, lowest, corners)
        return (a + (b - a) * across) * (1 - along) + (c + (d - c) * across) * along

    def nearest(self, points: NDArray) -> NDArray:
        """At the grid point nearest to each (x, y). Infinite where there is no ground."""
        grid = np.clip(np.rint((points - self._corner) / self.cell), 0, np.subtract(self._heights.shape, 1))
        return self._heights[grid[..., 0].astype(int), grid[..., 1].astype(int)]

    def ledges(self) -> NDArray:
        """(segment, end, xy) between neighbouring grid points that are too far above one another."""
        segments = []
        for axis, half in enumerate(np.eye(2) / 2):
            with np.errstate(invalid="ignore"):
                rise = np.abs(np.diff(self._heights, axis=axis))
            middles = np.argwhere(np.isfinite(rise) & (rise > self._climb)) + half
            segments.append(np.stack([middles - half[::-1], middles + half[::-1]], axis=1))
        return np.concatenate(segments) * self.cell + self._corner

    def _around(self, x: NDArray, y: NDArray) -> tuple[NDArray, tuple[NDArray, NDArray]]:
        wide, long = self._heights.shape
        u = np.clip((x - self._corner[0]) / self.cell, 0, wide - 1.001)
        v = np.clip((y - self._corner[1]) / self.cell, 0, long - 1.001)
        i, j = u.astype(np.intp), v.astype(np.intp)
        corners = self._heights.take([i * long + j + offset for offset in (0, long, 1, long + 1)])
        return corners, (u - i, v - j)

    def _samples(self, triangles: NDArray) -> Iterator[tuple[NDArray, NDArray]]:
        """The grid points under each triangle, and its height at them."""
        flat = (triangles[..., :2] - self._corner) / self.cell
        first = np.ceil(flat.min(axis=1) - 1e-6).astype(int)
        spans = np.floor(flat.max(axis=1) + 1e-6).astype(int) - first + 1
        to_weights = np.linalg.inv(flat[:, 1:] - flat[:, :1])
        ends = np.cumsum(spans.prod(axis=1))
        starts = ends - spans.prod(axis=1)
        for start in range(0, max(ends[-1], 1), _BATCH):
            count = np.arange(start, min(start + _BATCH, ends[-1]))
            owner = np.searchsorted(ends, count, side="right")
            grid = first[owner] + np.column_stack(np.divmod(count - starts[owner], spans[owner, 1]))
            weights = np.einsum("ni,nij->nj", grid - flat[owner, 0], to_weights[owner])
            inside = (weights[:, 0] >= -1e-6) & (weights[:, 1] >= -1e-6) & (weights.sum(axis=1) <= 1 + 1e-6)
            z = triangles[owner[inside], :, 2]
            heights = z[:, 0] + ((z[:, 1:] - z[:, :1]) * weights[inside]).sum(axis=1)
            yield grid[inside] @ (self._heights.shape[1], 1), heights.astype(np.float32)
