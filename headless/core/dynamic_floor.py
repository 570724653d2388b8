"""The scene's floor in local coordinates, with the doors and obstacles that commands change."""

import dataclasses
import math
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from ...scenes import Door, Scene, SceneError, limits
from ...scenes.errors import Invalid, place
from ...scenes.links import beyond
from .floor import Blocker, Floor, Passing
from .geometry import areas
from .islands import Islands
from .kernels import kernel
from .people import Array
from .state import Saved, Stateful, require, saved
from .surfaces import heights_at, surfaces_of
from .views import views_of

# An obstacle that is set again this soon, and no faster than this, is moving rather than put down anew.
LONGEST_INTERVAL = 1.5  # s
FASTEST_OBSTACLE = 15.0  # m/s


class _Sighting(NamedTuple):
    time: float
    x: float
    y: float


class DynamicFloor(Stateful):
    lasting = ("_stops", "closed_links")

    def __init__(self, scene: Scene) -> None:
        self.building = scene.building
        self.has_storeys = self.building.has_storeys
        self.islands = Islands(self.building)
        self.surfaces = surfaces_of(self.building, self.islands)
        self.origin = -self.islands.offsets[0] + 0.0  # of the first floor alone
        west, _, east, _ = scene.floor.walkable.bounds
        self.period = east - west if scene.floor.wrap_x else 0.0
        self.goals = {
            name: self.local(goal.way_out or goal.area, goal.floor) for name, goal in scene.goals.items()
        }
        walkable, own = self.islands.floors() if self._is_split else (self.local(scene.floor.walkable), None)
        self.floor = Floor(
            origin=(float(self.origin[0]), float(self.origin[1])),
            walkable=walkable,
            wrap_x=scene.floor.wrap_x,
            doors={name: self._door(door.area, door.floor) for name, door in scene.doors.items()},
            closed=frozenset(name for name, door in scene.doors.items() if not door.open),
            stubs=None if own is None else areas(walkable.difference(own)),
            views=views_of(self.islands),
            passings=tuple(self._passing(door) for door in scene.doors.values() if door.has_rules),
            weights=tuple(
                (self._door(zone.area, zone.floor), zone.cost / zone.speed)
                for zone in scene.zones.values()
                if zone.cost != zone.speed
            ),
        )
        self.closed_links = {name for name, link in scene.links.items() if not link.open}
        shapely.prepare(self.floor.walkable)
        self._sightings: dict[str, tuple[_Sighting, _Sighting]] = {}  # the one before last, and the last
        self._stops: dict[str, float] = {}  # when each moving obstacle halts, unless it is set again

    def state(self) -> Saved:
        obstacles = [
            [name, one.area, list(one.velocity), saved(self._sightings[name]), one.floor]
            for name, one in self.floor.obstacles.items()
        ]
        return {
            **super().state(),
            "closed": sorted(self.floor.closed),
            "obstacles": obstacles,
            "version": self.floor.version,
        }

    def restore(self, state: Saved) -> None:
        super().restore(state)
        require(set(state["closed"]) <= set(self.floor.doors), "closed doors")
        require(self.closed_links <= set(self.building.links), "closed links")
        require(len(state["obstacles"]) <= limits.ITEMS, "obstacles")
        obstacles = {}
        for name, area, (vx, vy), (before, last), *floor in state["obstacles"]:
            require(area.area and max(map(abs, area.bounds)) <= limits.EXTENT, "obstacles")
            require(max(abs(vx), abs(vy)) <= FASTEST_OBSTACLE, "obstacles")
            obstacles[name] = self._blocker(area, (vx, vy), *floor)
            self._sightings[name] = _Sighting(*map(float, before)), _Sighting(*map(float, last))
        require(set(self._stops) <= set(obstacles), "obstacles")
        self.floor = dataclasses.replace(
            self.floor, closed=frozenset(state["closed"]), obstacles=obstacles, version=int(state["version"])
        )

    @property
    def _is_split(self) -> bool:
        return len(self.islands.all) > 1

    def island_of(self, floor: str | None) -> int:
        return self.islands.index[floor] if floor else 0

    def local(self, shape: BaseGeometry, floor: str | None = None) -> BaseGeometry:
        """From the scene's coordinates, on a floor or a sloped link. An area is cut to that island's own."""
        island = self.island_of(floor)
        if self._is_split and shape.area and not (own := self.islands.own_part(shape, island)).is_empty:
            shape = own
        return self.islands.moved(shape, island)

    def mirrors(self, shape: BaseGeometry, floor: str | None) -> list[BaseGeometry]:
        """For a shape of the scene near a seam: its parts as the islands across it have them."""
        island, found = self.island_of(floor), []
        for crossing in self.islands.leaving[island]:
            zone = beyond(crossing.edge, -crossing.depth, 0.1, 0.1)
            if (part := shape.intersection(zone)).length > 0 and part.area >= 1e-6 * bool(shape.area):
                found.append(self.islands.moved(areas(part) if shape.area else part, crossing.target))
        return found

    def local_points(self, points: Array, floor: str | None = None) -> Array:
        """From rows of [x, y] on a floor, or of [x, y, z]."""
        if points.shape[1] == 2:
            return points + self.islands.offsets[self.island_of(floor)]
        try:
            surfaces = self.building.surfaces_at(points)
        except Invalid as invalid:
            raise SceneError(str(invalid)) from None
        islands = np.array([self.islands.index[name] for name in self.building.surfaces])
        return points[:, :2] + self.islands.offsets[islands[surfaces]]

    def scene_points(self, x: Array, y: Array) -> Array:
        """Rows of [x, y] in the scene's coordinates."""
        return np.column_stack([x, y]) - self.islands.offsets[self.islands.at(x, y)]

    def in_scene(self, shape: BaseGeometry) -> BaseGeometry:
        return shapely.transform(shape, lambda points: self.scene_points(*points.T))

    def heights_at(self, x: Array, y: Array) -> tuple[Array, Array, Array]:
        """For local points: what `Frame` has as `elevations`, `floors` and `links`."""
        if not self.has_storeys:
            return np.zeros(len(x)), np.zeros(len(x), np.int32), np.zeros(len(x), np.int32)
        return heights_at(self.surfaces, self.islands.at(x, y), x, y)

    def floors_at(self, x: Array, y: Array) -> Array:
        """Indexes into the building's floors. On a link it is the nearer one."""
        return self.heights_at(x, y)[1]

    def describe(self, x: float, y: float) -> str:
        """A local point, for a message."""
        xs, ys = np.array([x]), np.array([y])
        where = f" on '{self.islands.all[self.islands.at(xs, ys)[0]].name}'" if self._is_split else ""
        return place(*self.scene_points(xs, ys)[0]) + where

    def _passing(self, door: Door) -> Passing:
        share = door.cycle[0] / sum(door.cycle) if door.cycle else 1.0
        return Passing(self._door(door.area, door.floor), door.one_way, door.rate or math.inf, share)

    def _door(self, area: BaseGeometry, floor: str | None) -> BaseGeometry:
        own = self.islands.moved(area, self.island_of(floor))
        return shapely.union_all([own, *mirrors]) if (mirrors := self.mirrors(area, floor)) else own

    def set_door(self, name: str, *, closed: bool) -> None:
        if name in self.building.links:
            self.closed_links = self.closed_links - {name} | ({name} if closed else set())
        elif closed != (name in self.floor.closed):
            self._change(closed=self.floor.closed ^ {name})

    def set_obstacle(self, name: str, area: BaseGeometry, time: float, floor: str | None = None) -> None:
        """Add or move an obstacle. Its velocity is how far its centroid has come since it was last set."""
        centre = area.centroid
        now = _Sighting(time, centre.x, centre.y)
        before, last = self._sightings.get(name, (now, now))
        before = last if last.time < time else before
        self._sightings[name] = (before, now)
        velocity = _velocity(before, now)
        self._stops.pop(name, None)
        if any(velocity):
            self._stops[name] = time + 2 * (time - before.time) + 0.1
        self._put(name, self._blocker(area, velocity, floor))

    def remove_obstacle(self, name: str) -> None:
        del self._sightings[name]
        self._stops.pop(name, None)
        others = {other: blocker for other, blocker in self.floor.obstacles.items() if other != name}
        self._change(obstacles=others)

    def halt_obstacles(self, time: float) -> None:
        """Take the velocity from obstacles that are no longer being moved."""
        if self._stops:
            for name in [name for name, stop in self._stops.items() if stop <= time]:
                del self._stops[name]
                self._put(name, dataclasses.replace(self.floor.obstacles[name], velocity=(0.0, 0.0)))

    def standing_room(self, area: BaseGeometry, radius: float) -> BaseGeometry:
        """The part of an area where the centre of a body can be."""
        floor, period = self.floor.walkable, self.period
        west, south, east, north = area.bounds
        around = shapely.box(west - 2 * radius, south - 2 * radius, east + 2 * radius, north + 2 * radius)
        if period:
            area = area.intersection(floor.envelope)
            # A hair's overlap, so that rounding leaves no crack at the seam.
            floor = shapely.union_all([translate(floor, lap * (period - 1e-7)) for lap in (-1, 0, 1)])
        return areas(floor.intersection(around).buffer(-radius).intersection(area))

    def clear_of_blockers(self, points: Array, radius: float) -> Array:
        """Which points are more than `radius` from every closed door and movable obstacle."""
        clear = np.ones(len(points), np.bool_)
        if not self.floor.blockers:
            return clear
        bounds, points = self.floor.blocker_bounds, np.ascontiguousarray(points, np.float64)
        has_some = np.zeros(len(bounds), np.bool_)
        _mark_boxes_near(bounds, points, float(radius), has_some)
        for index in has_some.nonzero()[0]:
            inside = (points >= bounds[index, :2] - radius) & (points <= bounds[index, 2:] + radius)
            near = np.flatnonzero(inside.all(axis=1))
            clear[near] &= ~shapely.dwithin(
                self.floor.blockers[index].area, shapely.points(points[near]), radius
            )
        return clear

    def _blocker(
        self, area: BaseGeometry, velocity: tuple[float, float], floor: str | None = None
    ) -> Blocker:
        mirrors = self.mirrors(self.in_scene(area), floor) if self._is_split else []
        return Blocker(area, velocity, floor, tuple(mirrors))

    def _change(self, **changes: Any) -> None:
        self.floor = dataclasses.replace(self.floor, version=self.floor.version + 1, **changes)

    def _put(self, name: str, blocker: Blocker) -> None:
        self._change(obstacles={**self.floor.obstacles, name: blocker})


@kernel
def _mark_boxes_near(boxes: Array, points: Array, reach: float, has_some: Array) -> None:
    for box in range(len(boxes)):
        for index in range(len(points)):
            x, y = points[index, 0], points[index, 1]
            if (
                boxes[box, 0] - reach <= x <= boxes[box, 2] + reach
                and boxes[box, 1] - reach <= y <= boxes[box, 3] + reach
            ):
                has_some[box] = True
                break


def _velocity(before: _Sighting, now: _Sighting) -> tuple[float, float]:
    elapsed = now.time - before.time
    if not 0 < elapsed <= LONGEST_INTERVAL:
        return 0.0, 0.0
    x, y = (now.x - before.x) / elapsed, (now.y - before.y) / elapsed
    return (x, y) if math.sqrt(x * x + y * y) <= FASTEST_OBSTACLE else (0.0, 0.0)
