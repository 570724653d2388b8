"""The surfaces of a world with storeys: which one is under a point, which a ray meets, which are cut away."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..protocol import Area, JostleError, World
from ..protocol.spelling import did_you_mean
from ..protocol.world import WorldFloor

CUT_HEIGHT = 1.2  # m over a chosen floor, above which other floors are cut away, as on an architect's plan
LARGEST_LANDING = 0.1  # of the largest floor's area, and at most 30 m²; a landing is not a storey
_RAY_SAMPLES, _RAY_LENGTH = 200, 2000.0


class WalkingSurface(NamedTuple):
    """A floor, or a link. A lift or an opening has no area of its own."""

    name: str
    area: Area
    low: float
    high: float
    height_at: Callable[[ArrayLike], NDArray[np.float64]]
    is_link: bool = False

    def contains(self, point: ArrayLike) -> bool:
        x, y = np.asarray(point, float)[:2]
        crossings = 0
        for ring in (ring for polygon in self.area for ring in polygon):
            (x0, y0), (x1, y1) = (ring - (x, y)).T, (np.roll(ring, -1, axis=0) - (x, y)).T
            crossings += int((((y0 > 0) != (y1 > 0)) & ((x0 * y1 > x1 * y0) == (y1 > y0))).sum())
        return crossings % 2 == 1


class SurfacePoint(NamedTuple):
    name: str  # of the floor or link
    point: NDArray[np.float64]  # x, y, z


class WorldSurfaces:
    """`surfaces` has the world's floors and then its links, in order. A flat world has one floor."""

    def __init__(self, world: World) -> None:
        floors = world.storeys or {world.floors[0]: WorldFloor(world.floor, world.obstacles, 0.0)}
        self.floors = [
            WalkingSurface(name, floor.area, floor.elevation, _highest(floor), floor.height_at)
            for name, floor in floors.items()
        ]
        self.surfaces = list(self.floors)
        for name, link in world.links.items():
            area = [[link.outline]] if link.is_sloped else []
            low, high = link.stops[0].elevation, link.stops[-1].elevation
            self.surfaces.append(WalkingSurface(name, area, low, high, link.height_at, is_link=True))
        self.by_name = {surface.name: surface for surface in self.surfaces}
        sizes = [_size(floor.area) for floor in self.floors]
        least = min(LARGEST_LANDING * max(sizes), 30)
        # One floor for each level of the building, the largest there, from the lowest up.
        self.levels: list[WalkingSurface] = []
        for index in np.argsort(np.negative(sizes), kind="stable"):
            floor = self.floors[index]
            if sizes[index] >= least and all(
                abs(floor.low - other.low) > CUT_HEIGHT for other in self.levels
            ):
                self.levels.append(floor)
        self.levels.sort(key=lambda floor: floor.low)

    def floor(self, name: str) -> WalkingSurface:
        names = [floor.name for floor in self.floors]
        if name not in names:
            remedy = did_you_mean(name, names) or f"The floors are {', '.join(names[:40])}."
            raise JostleError(f"there is no floor {name!r}. {remedy}")
        return self.by_name[name]

    def level_at(self, height: float) -> WalkingSurface:
        """The level of someone at a height, who may be on the way to the next."""
        return next((level for level in self.levels[::-1] if level.low < height + 0.4), self.levels[0])

    def ceiling(self, floor: str | None) -> float:
        """The height from which everything is cut away, to show a floor. None shows them all."""
        if floor is None or floor not in self.by_name:
            return math.inf
        cut = self.by_name[floor].low + CUT_HEIGHT
        return min((level.low - 0.01 for level in self.levels if level.low > cut), default=math.inf)

    def indices(self, floors: NDArray, links: NDArray) -> NDArray[np.intp]:
        """Into `surfaces`, from a frame's columns."""
        indices = np.where(links > 0, links.astype(np.intp) + len(self.floors) - 1, floors)
        return np.minimum(indices, len(self.surfaces) - 1)

    def cut_away(
        self, floors: NDArray, links: NDArray, elevations: NDArray, ceiling: float
    ) -> NDArray[np.bool_]:
        """Which people go with what is cut away."""
        lows = np.array([surface.low for surface in self.surfaces])[self.indices(floors, links)]
        return np.where(links > 0, elevations, lows) >= ceiling

    def under(self, point: ArrayLike) -> SurfacePoint | None:
        """The highest surface below (x, y, z), or a little above: a game's node may have sunk into a step."""
        x, y, z = np.asarray(point, float)
        heights = [
            (float(surface.height_at((x, y))[0]), surface.name)
            for surface in self.surfaces
            if surface.low < z + 0.5 and surface.high > z - 3 and surface.contains((x, y))
        ]
        found = max((each for each in heights if z - 3 < each[0] < z + 0.5), default=None)
        return found and SurfacePoint(found[1], np.array([x, y, found[0]]))

    def hit(self, start: ArrayLike, direction: ArrayLike, ceiling: float = math.inf) -> SurfacePoint | None:
        """Where a ray first meets a surface that is not cut away."""
        start, way = np.asarray(start, float), np.asarray(direction, float) / np.linalg.norm(direction)
        nearest, found = math.inf, None
        for surface in self.surfaces:
            if not surface.area or surface.low >= ceiling:
                continue
            span = (np.array([surface.low - 0.01, surface.high + 0.01]) - start[2]) / (way[2] or 1e-9)
            near, far = np.clip(np.sort(span), 0, _RAY_LENGTH)
            steps = np.linspace(near, far, 2 if surface.low == surface.high else _RAY_SAMPLES)
            points = start + steps[:, None] * way
            over = points[:, 2] - surface.height_at(points[:, :2])
            for i in np.flatnonzero(over[:-1] * over[1:] < 0):
                distance = steps[i] + (steps[i + 1] - steps[i]) * over[i] / (over[i] - over[i + 1])
                if distance < nearest and surface.contains(start + distance * way):
                    nearest, found = distance, SurfacePoint(surface.name, start + distance * way)
        return found


_latest: list[tuple[World, WorldSurfaces]] = []


def storeys_of(world: World) -> WorldSurfaces:
    """The same object for as long as a world changes in no more than its doors and movable things."""
    for known, storeys in _latest:
        if known.floor is world.floor and known.storeys is world.storeys:
            return storeys
    _latest[:] = [(world, WorldSurfaces(world)), *_latest[:3]]
    return _latest[0][1]


def _highest(floor: WorldFloor) -> float:
    return float(floor.heights.rows.max()) if floor.heights else floor.elevation


def _size(area: Area) -> float:
    """Square metres within its outer rings."""
    rings = [polygon[0] - polygon[0][0] for polygon in area]
    return sum(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 for x, y in map(np.transpose, rings))
