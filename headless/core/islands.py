"""Lays floors and links apart from each other in one plane, so that kernels stay two-dimensional.

Each is an island, moved by whole metres. Where two meet at a seam, each has a stub: a short copy of the
other's floor. Whoever steps into a stub is handed over to the other island.
"""

from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...protocol.storeys import Link, Stop
from ...scenes import SceneError, limits
from ...scenes.building import BuildingPlan
from ...scenes.headroom import LINK_WALL
from ...scenes.links import beyond, reversed_stop
from .geometry import areas
from .people import Array

GAP = 32  # m between islands: farther than anybody looks
STUB = 1.0  # m deep
SHORTEST_STUB = 0.45  # m; a longer one is not worth cutting the island's own floor for
_OVERLAP = 0.002  # m by which a stub starts before its seam, so that rounding leaves no crack
_PARTITION = 0.005  # m of wall that each keeps where the stubs of two links touch
_LONGEST_COLUMN = 8000  # m; float32 is fine to a quarter of a millimetre there


class Island(NamedTuple):
    name: str
    area: BaseGeometry  # in the scene's coordinates
    link: Link | None


class Crossing(NamedTuple):
    """One way across a seam."""

    source: int  # islands
    target: int
    link: int  # its place among the building's links
    stop: int  # and that of the edge among the link's stops
    edge: Stop  # in the scene's coordinates, with the target to its left
    depth: float = STUB  # of the stub


class Islands:
    """The floors come first, in the building's order. A scene with no storeys is one island."""

    def __init__(self, building: BuildingPlan) -> None:
        self.all = [Island(name, floor.walkable, None) for name, floor in building.floors.items()]
        self.all += [
            Island(name, shapely.Polygon(link.outline), link)
            for name, link in building.links.items()
            if link.kind != "opening"
        ]
        self.index = {island.name: number for number, island in enumerate(self.all)}
        self.crossings = [self._with_depth(crossing) for crossing in self._crossings(building)]
        self.leaving: list[list[Crossing]] = [[] for _ in self.all]
        for crossing in self.crossings:
            self.leaving[crossing.source].append(crossing)
        self._shelve(shapely.bounds([island.area for island in self.all]))

    def at(self, x: Array, y: Array) -> Array:
        """The island of each local point."""
        shelf = np.searchsorted(self._shelf_starts, y)
        return np.searchsorted(self._starts, shelf * self._shelf_stride + np.asarray(x, np.float64))

    def moved(self, shape: BaseGeometry, island: int) -> BaseGeometry:
        """From the scene's coordinates to an island's."""
        return shapely.transform(shape, lambda points: points + self.offsets[island])

    def stub(self, crossing: Crossing, margin: float = 0.0) -> BaseGeometry:
        return beyond(crossing.edge, 0, crossing.depth + margin, margin)

    def own_part(self, shape: BaseGeometry, island: int) -> BaseGeometry:
        """An area in the scene's coordinates, less what would fall in a stub or toward other islands."""
        near = shapely.box(*(self.cells[island] - np.tile(self.offsets[island], 2)))
        stubs = [self.stub(crossing, LINK_WALL) for crossing in self.leaving[island]]
        if near.covers(shape) and not shapely.intersects(shape, stubs).any():
            return shape
        return areas(shape.intersection(near).difference(shapely.union_all(stubs)))

    def floors(self) -> tuple[BaseGeometry, BaseGeometry]:
        """All islands in local coordinates: with their stubs, and without."""
        own = [self.own_part(island.area, number) for number, island in enumerate(self.all)]
        whole = own
        for _ in range(2):  # twice, so that a stub runs on through a link that is shorter than it
            whole = [self._with_stubs(area, number, whole) for number, area in enumerate(own)]
        joined = (
            shapely.multipolygons(
                [
                    part
                    for number, area in enumerate(shapes)
                    for part in shapely.get_parts(self.moved(area, number))
                ]
            )
            for shapes in (whole, own)
        )
        return next(joined), next(joined)

    def _with_stubs(self, area: BaseGeometry, island: int, others: list[BaseGeometry]) -> BaseGeometry:
        stubs, crossings = [], self.leaving[island]
        zones = [self.stub(crossing, _PARTITION) for crossing in crossings]
        for crossing in crossings:
            stub = areas(self.stub(crossing).intersection(others[crossing.target]))
            stub = stub.union(beyond(crossing.edge, -_OVERLAP, _OVERLAP))
            for other, zone in zip(crossings, zones, strict=True):
                if crossing.link != other.link and crossing.target != other.target and stub.intersects(zone):
                    stub = areas(stub.difference(zone))
            stubs.append(stub)
        # Simplified, so that a stub's sides are one wall with the link's.
        return areas(shapely.union_all([area, *stubs], grid_size=2**-14).simplify(2**-12)) if stubs else area

    def _crossings(self, building: BuildingPlan) -> list[Crossing]:
        crossings = []
        for number, (name, link) in enumerate(building.links.items()):
            for place, stop in enumerate(link.stops):
                floor = self.index[stop.floor]
                if link.kind == "opening":
                    crossings.append(
                        Crossing(floor, self.index[link.stops[1 - place].floor], number, place, stop)
                    )
                else:
                    crossings.append(Crossing(floor, self.index[name], number, place, stop))
                    crossings.append(Crossing(self.index[name], floor, number, place, reversed_stop(stop)))
        return crossings

    def _with_depth(self, crossing: Crossing) -> Crossing:
        return (
            crossing
            if self.is_clear(crossing, STUB + LINK_WALL, 0)
            else crossing._replace(depth=SHORTEST_STUB)
        )

    def is_clear(self, crossing: Crossing, depth: float, margin: float) -> bool:
        """Whether the target's floor beyond a seam lies over none of the source's own."""
        theirs = beyond(crossing.edge, 0.1, depth, margin).intersection(self.all[crossing.target].area)
        return bool(theirs.intersection(self.all[crossing.source].area).area < 0.01)

    def _shelve(self, bounds: Array) -> None:
        """Large floors get a shelf each, which suits the grid's strips. Small islands share one."""
        low, high = np.floor(bounds[:, :2]) - GAP / 2, np.ceil(bounds[:, 2:]) + GAP / 2
        sizes = high - low
        width = max(sizes[:, 0].max(), sizes.prod(axis=1).sum() / _LONGEST_COLUMN)
        corners, shelves, x, y, tallest = [], [], 0.0, 0.0, 0.0
        for across, up in sizes:
            if x + across > width:
                x, y, tallest = 0.0, y + tallest, 0.0
            corners.append((x, y))
            shelves.append(y)
            x, tallest = x + across, max(tallest, up)
        if len(bounds) > 1 and max(width, y + tallest) > limits.EXTENT:
            raise SceneError(
                f"side by side, the floors cover more than {limits.EXTENT:,.0f} m square. Remove some."
            )
        middle = np.round([width / 2, (y + tallest) / 2])
        self.offsets = np.array(corners) - middle - low
        if len(bounds) == 1:
            self.offsets = -np.array(
                [[round(centre) for centre in (bounds[0, :2] + bounds[0, 2:]) / 2]], np.float64
            )
        self.cells = np.hstack([low + self.offsets, high + self.offsets])  # all that belongs to each island
        bottoms, shelf = np.unique(shelves, return_inverse=True)
        self._shelf_starts, self._shelf_stride = bottoms[1:] - middle[1], 4 * width
        first = np.append(True, shelf[1:] != shelf[:-1])
        self._starts = (shelf * self._shelf_stride + np.where(first, -2 * width, self.cells[:, 0]))[1:]
