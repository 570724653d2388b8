"""A scene's floors and links together, and which of them a point with a height lies on."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from ..protocol.storeys import GROUND, Link
from . import limits, values
from .errors import Invalid, place
from .parts import FloorPlan
from .tables import Table, joined, noting

NEAR_IN_HEIGHT = 1.0  # m between a point and the surface that it belongs to
BESIDE = 1.0  # m in plan: an exit or a line may be drawn just off its floor

Floats = NDArray[np.float64]


class BuildingPlan:
    """A surface is a floor or a sloped link: something that goals, doors and people can be put on."""

    def __init__(self, floors: Mapping[str, FloorPlan], links: Mapping[str, Link]) -> None:
        self.floors = dict(floors)
        self.links = dict(links)
        self.first = next(iter(floors), GROUND)
        self.surfaces = self.floors | {
            name: FloorPlan(shapely.Polygon(link.outline), name=name, elevation=link.stops[0].elevation)
            for name, link in links.items()
            if link.is_sloped
        }

    @property
    def has_storeys(self) -> bool:
        ground = self.floors[self.first]
        return bool(self.links or list(self.floors) != [GROUND] or ground.elevation or ground.heights)

    def plan(self, surface: str | None) -> FloorPlan:
        return self.surfaces[surface or self.first]

    def named(self, value: Any) -> str | None:
        """A surface's name, checked. None stands for the first floor."""
        name = self.first if value is None else values.one_of(self.surfaces, "floor")(value)
        return None if name == self.first else name

    def height_at(self, surface: str, points: Floats) -> Floats:
        return (self.floors.get(surface) or self.links[surface]).height_at(points)

    def surfaces_at(self, points: Floats) -> NDArray[np.intp]:
        """For each [x, y, z], the index of the nearest of `surfaces`. Raises `Invalid` if one has none."""
        found, least = np.full(len(points), -1), np.full(len(points), np.inf)
        for index, (name, plan) in enumerate(self.surfaces.items()):
            bounds = np.array(plan.walkable.bounds)
            rows = np.flatnonzero(
                ((points[:, :2] >= bounds[:2] - BESIDE) & (points[:, :2] <= bounds[2:] + BESIDE)).all(axis=1)
            )
            gaps = abs(self.height_at(name, points[rows, :2]) - points[rows, 2])
            rows, gaps = rows[gaps <= NEAR_IN_HEIGHT], gaps[gaps <= NEAR_IN_HEIGHT]
            off = ~shapely.intersects_xy(plan.walkable, points[rows, 0], points[rows, 1])
            # Any surface that the point is over comes before those that it is beside.
            aside = shapely.distance(plan.walkable, shapely.points(points[rows[off], :2]))
            gaps[off] = 2 * NEAR_IN_HEIGHT + aside + gaps[off] / 100
            better = gaps < least[rows]
            found[rows[better]], least[rows[better]] = index, gaps[better]
        if (found < 0).any():
            x, y, z = points[found.argmin()]
            raise Invalid(
                f"there is no floor within {NEAR_IN_HEIGHT:g} m of the height {z:g} m at {place(x, y)}. "
                "Correct the height, or leave it out and name a floor.",
                shapely.Point(x, y),
            )
        return found

    def surface_of(self, points: Floats, named: str | None) -> str | None:
        """The one surface of a point or a shape with heights: the one that most of its points are on."""
        # The corners of a shape may lie far off its floor, but its middle should not.
        tried = (
            points
            if len(points) == 1
            else np.vstack([points.mean(axis=0), (points + points.mean(axis=0)) / 2])
        )
        try:
            votes = self.surfaces_at(tried)
        except Invalid:
            votes = self.surfaces_at(tried[:1])
        name = list(self.surfaces)[np.bincount(votes).argmax()]
        if named is not None and name != named:
            raise Invalid(f"its height puts it on '{name}', but floor says '{named}'. Keep one of the two.")
        return self.named(name)

    def flattened(self, value: Any, named: str | None) -> tuple[Any, str | None]:
        """A point or a list of points without their heights, and the surface that it lies on."""
        surface = self.named(named)
        if (points := with_heights(value)) is None:
            return value, surface
        return _in_plan(points, value), self.surface_of(points, named and (surface or self.first))

    def locate(self, table: Table, *keys: str) -> str | None:
        """The surface of a table with a `floor` key. It takes the heights out of the points under `keys`."""
        surface = table.read("floor", self.named, None)
        named = (surface or self.first) if "floor" in table else None
        for key in keys:
            with noting(joined(table.key, key), table.problems):
                if (points := with_heights(value := table.data.get(key))) is not None:
                    table.data[key] = _in_plan(points, value)
                    surface = self.surface_of(points, named)
                    named = surface or self.first
        return surface


def with_heights(value: Any) -> Floats | None:
    """Rows of x, y and z, if that is how a point or a list of points is written."""
    if not values.is_list(value) or len(value) == 0:
        return None
    listed = value if values.is_list(value[0]) else [value]
    if len(listed[0]) != 3 or not values.is_number(listed[0][0]):
        return None
    return values.rows(listed, 3, limits.COORDINATE, limits.PEOPLE, "[x, y, z]")


def _in_plan(points: Floats, written: Any) -> Any:
    return points[:, :2].tolist() if values.is_list(written[0]) else points[0, :2].tolist()
