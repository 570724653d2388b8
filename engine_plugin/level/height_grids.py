"""A sheet's heights as a scene gives them: one elevation, or the coarsest grid that follows the surface."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from .surface import NONE, Indices, WalkableSurface

EVEN = 0.02  # m: a floor whose heights differ by less has one elevation
BLUR = 0.11  # m, the standard deviation: it makes a slope of stairs, through the middle of each riser
CELLS = (2.0, 1.0, 0.5, 0.3, 0.2, 0.15, 0.1)  # m
SLACK = 0.03  # m that a grid may be further from the surface than the blurred heights are
CLOSE = 0.05  # m that it may always be
FAR, RARELY = 0.13, 0.002  # m that it may be in so small a share of places
BODY = 0.17  # m from the borders, within which nobody's middle comes
MOST_POINTS = 1_000_000


def blurred_heights(surface: WalkableSurface) -> NDArray[np.float64]:
    """Along links only, so that no ledge or wall is blurred over."""
    heights = surface.heights
    for _ in range(round(1.5 * (BLUR / surface.frame.cell) ** 2)):
        for side in (0, 1):
            one, other = surface.neighbours[:, side], surface.neighbours[:, side + 2]
            heights = np.where(
                (one == NONE) | (other == NONE), heights, (heights[one] + heights + heights[other]) / 3
            )
    return heights


class HeightGrids:
    def __init__(self, surface: WalkableSurface) -> None:
        self._surface = surface
        self._blurred = blurred_heights(surface)
        self._inner = surface.inner(surface.cells_in(BODY) + 1)

    def keys_for(self, squares: Indices, area: shapely.Geometry) -> dict[str, Any]:
        from scipy.ndimage import map_coordinates

        surface, frame = self._surface, self._surface.frame
        # Beside a ledge, grid points take the height of whichever side has its walkers nearer.
        walked, is_walked = area.buffer(-BODY), self._inner[squares]
        outer = frame.to_level(surface.centres(squares[~is_walked]))
        shapely.prepare(walked)
        is_walked[~is_walked] = shapely.contains_xy(walked, *outer.T)
        squares = squares[is_walked] if is_walked.any() else squares
        if np.ptp(surface.heights[squares]) <= EVEN:
            return {"elevation": round(float(np.median(surface.heights[squares])), 3)}
        filled, first = self._filled(squares)

        def heights_at(points: NDArray) -> NDArray[np.float64]:
            where = np.moveaxis(frame.from_level(points) / frame.cell - 0.5 - first, -1, 0)
            nearest, between = (
                map_coordinates(filled, where, order=order, mode="nearest") for order in (0, 1)
            )
            return np.where(np.abs(between - nearest) > frame.cell, nearest, between)

        rim = shapely.get_coordinates(shapely.segmentize(walked, 0.1))
        spots = np.concatenate([frame.to_level(surface.centres(squares)), rim])
        truth = np.concatenate([surface.heights[squares], heights_at(rim)])
        allowed = np.maximum(CLOSE, np.abs(self._blurred[squares] - surface.heights[squares]) + SLACK)
        allowed = np.concatenate([allowed, np.full(len(rim), 2 * CLOSE)])
        origin = np.floor(np.array(area.bounds[:2]) * 10) / 10
        size = np.array(area.bounds[2:]) - origin
        finest = max(np.sqrt(size.prod() / MOST_POINTS), frame.cell / 2)
        for cell in [cell for cell in CELLS if cell >= finest] or [round(finest, 2)]:
            x, y = (
                start + cell * np.arange(int(span / cell) + 2)
                for start, span in zip(origin, size, strict=True)
            )
            rows = heights_at(np.stack(np.meshgrid(x, y), axis=-1)).round(2)
            found = map_coordinates(rows, ((spots - origin) / cell).T[::-1], order=1, mode="nearest")
            errors = np.abs(found - truth)
            if (errors > allowed).mean() <= RARELY and (errors <= np.maximum(allowed, FAR)).all():
                break
        return {"heights": {"origin": origin.round(1).tolist(), "cell": cell, "rows": (rows + 0.0).tolist()}}

    def _filled(self, squares: Indices) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        """The heights on the level's grid, and its first cell. They go on across seams, then stay level."""
        from scipy.ndimage import distance_transform_edt

        surface = self._surface
        own = np.zeros(len(surface), bool)
        own[squares] = True
        beyond = np.flatnonzero(surface.grown(own, surface.cells_in(0.3)) & ~own & self._inner)
        order = np.concatenate([beyond, squares])  # where both have a cell, the last one counts
        first = surface.cells[order].min(axis=0)
        heights = np.full(surface.cells[order].max(axis=0) - first + 1, np.nan)
        heights[tuple((surface.cells[order] - first).T)] = self._blurred[order]
        nearest = distance_transform_edt(np.isnan(heights), return_distances=False, return_indices=True)
        return heights[tuple(nearest)], first
