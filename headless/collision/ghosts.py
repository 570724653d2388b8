"""Second copies of those who are near a seam, at the places where they are seen from across it."""

import numpy as np

from ..core.floor import Floor
from ..core.kernels import f32, kernel
from ..core.people import Array

SEAM_MARGIN = 30.0  # m: the farthest that anybody looks
_BAND = 1.0  # m of y, by which the views are listed

Ghosted = tuple[Array, Array, Array]  # x and y of the people and then of the ghosts, and each ghost's row


class GhostFinder:
    def __init__(self, floor: Floor) -> None:
        left, self._bottom, right, top = floor.walkable.bounds
        self._ends = (f32(left), f32(right)) if floor.wrap_x else None
        self._views = floor.views
        self._found = np.zeros(0, np.int32), np.zeros((2, 0), np.float32)
        bands = int((top - self._bottom) / _BAND) + 1
        spans = ((floor.views["span"] - self._bottom) / _BAND).astype(np.int64).clip(0, bands - 1)
        listed = sorted(
            (band, view)
            for view, (first, last) in enumerate(spans.tolist())
            for band in range(first, last + 1)
        )
        band_of, self._listed = np.array(listed, np.int32).reshape(-1, 2).T.copy()
        self._starts = np.searchsorted(band_of, np.arange(bands + 1))

    def with_ghosts(self, x: Array, y: Array) -> Ghosted:
        if self._ends:
            left, right = self._ends
            low, high = np.flatnonzero(x < left + SEAM_MARGIN), np.flatnonzero(x > right - SEAM_MARGIN)
            ghosts = np.concatenate([low, high], dtype=np.int32)
            x = np.concatenate([x, x[low] + (right - left), x[high] - (right - left)])
            return x, np.concatenate([y, y[ghosts]]), ghosts
        if not len(self._views):
            return x, y, self._found[0]
        while (
            count := _find(x, y, self._views, self._bottom, self._starts, self._listed, *self._found)
        ) > len(self._found[0]):
            self._found = np.zeros(2 * count, np.int32), np.zeros((2, 2 * count), np.float32)
        rows, (ghost_x, ghost_y) = self._found[0][:count], self._found[1][:, :count]
        return np.concatenate([x, ghost_x]), np.concatenate([y, ghost_y]), rows


@kernel
def _find(
    x: Array, y: Array, views: Array, bottom: float, starts: Array, listed: Array, rows: Array, places: Array
) -> int:
    """Returns how many ghosts there are, though `rows` may have no room for all."""
    count = 0
    for row in range(len(x)):
        band = min(max(int((y[row] - bottom) / _BAND), 0), len(starts) - 2)
        for entry in range(starts[band], starts[band + 1]):
            view = views[listed[entry]]
            dx, dy = x[row] - view.middle[0], y[row] - view.middle[1]
            past, aside = dx * view.into[0] + dy * view.into[1], dy * view.into[0] - dx * view.into[1]
            if view.extent[0] <= past <= view.extent[1] and abs(aside) <= view.extent[2] and view.is_on:
                if count < len(rows):
                    rows[count] = row
                    places[0, count], places[1, count] = x[row] + view.shift[0], y[row] + view.shift[1]
                count += 1
    return count
