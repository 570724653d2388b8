"""Fruin's levels of service, and the squares in which density is measured for them.

The limits are those of Pedestrian Planning and Design (1971), which gives square feet a person.
"""

import math

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from ....protocol.storeys import Link
from ..storey_plans import StoreyPlan
from ..tracks import Floats

LEVELS = "ABCDEF"
SCALES = WALKWAY, STAIRWAY, QUEUE = range(3)
SCALE_NAMES = ("walkways", "stairs", "queues")
SQUARE_FOOT = 0.09290304  # m²
# People/m² at which each of B to F begins, on each scale.
LIMITS = 1 / (SQUARE_FOOT * np.array([[35, 25, 15, 10, 5], [20, 15, 10, 7, 4], [13, 10, 7, 3, 2]]))

SIDE = 2.0  # m
MOST_SQUARES = 20_000  # on a plan: on a larger one they grow
_SCALE_OF_LINK = {"stairs": STAIRWAY, "escalator": STAIRWAY, "lift": QUEUE}


def level_numbers(densities: Floats, scales: NDArray[np.intp]) -> NDArray[np.intp]:
    """0 for A, up to 5 for F."""
    return (densities[:, None] > LIMITS[scales]).sum(axis=1)


class MeasuringSquares:
    """A plan cut by a grid. No square reaches through a wall, or from a floor onto a link."""

    def __init__(self, plan: StoreyPlan, links: dict[str, Link]) -> None:
        west, south, east, north = plan.area.bounds
        self.side = SIDE * math.ceil(math.sqrt((east - west) * (north - south) / MOST_SQUARES) / SIDE)
        x, y = np.meshgrid(np.arange(west, east, self.side), np.arange(south, north, self.side))
        grid = shapely.STRtree(shapely.box(x, y, x + self.side, y + self.side).ravel())
        surfaces = [(WALKWAY, plan.parts[floor, None]) for floor in plan.floors]
        surfaces += [
            (_SCALE_OF_LINK.get(links[name].kind, WALKWAY), area) for name, area in plan.links.items()
        ]
        pieces = [(scale, piece) for scale, area in surfaces for piece in _cut(area, grid, self.side**2 / 2)]
        self.scales = np.array([scale for scale, _ in pieces], np.intp)
        self.shapes = np.array([piece for _, piece in pieces], object)
        self.areas: Floats = shapely.area(self.shapes)
        self._tree = shapely.STRtree(self.shapes)

    def holding(self, positions: Floats) -> NDArray[np.intp]:
        """The number of each point's square, or of the nearest."""
        points, numbers = shapely.points(positions), np.full(len(positions), -1)
        rows, found = self._tree.query(points, "intersects")
        numbers[rows] = found
        numbers[numbers < 0] = self._tree.query_nearest(points[numbers < 0], all_matches=False)[1]
        return numbers


def _cut(area: BaseGeometry, grid: shapely.STRtree, least: float) -> list[BaseGeometry]:
    """One person on a sliver would be a crush, so a small piece joins the one it shares most border with."""
    boxes = grid.geometries[np.sort(grid.query(area, "intersects"))]
    shapely.prepare(area)
    at_walls = ~shapely.contains(area, boxes)
    boxes[at_walls] = shapely.intersection(area, boxes[at_walls])
    pieces = shapely.get_parts(boxes)
    pieces = pieces[shapely.area(pieces) > 1e-9]
    tree, sizes, owners = shapely.STRtree(pieces), shapely.area(pieces), np.arange(len(pieces))
    joined = pieces.copy()
    for _ in range(2):  # two slivers that have joined may still be too small
        for index in np.argsort(sizes, kind="stable")[: np.count_nonzero(sizes < least)]:
            if owners[index] != index or sizes[index] >= least:
                continue
            rim = joined[index].buffer(1e-4)
            near = tree.query(rim, "intersects")
            near = near[owners[near] != index]
            borders = shapely.area(shapely.intersection(rim, pieces[near]))
            if borders.max(initial=0) > 1e-6:  # more than a corner
                owner = owners[near[borders.argmax()]]
                joined[owner], sizes[owner] = joined[owner].union(joined[index]), sizes[owner] + sizes[index]
                owners[owners == index] = owner
    return list(joined[(owners == np.arange(len(pieces))) & (sizes > 1e-3)])
