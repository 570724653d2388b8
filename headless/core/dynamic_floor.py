"""The scene's floor in local coordinates, with the doors and obstacles that commands change."""

import dataclasses
import math
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from ...scenes import Scene, limits
from .floor import Blocker, Floor
from .geometry import areas
from .people import Array
from .state import Saved, Stateful, require, saved

# An obstacle that is set again this soon, and no faster than this, is moving rather than put down anew.
LONGEST_INTERVAL = 1.5  # s
FASTEST_OBSTACLE = 15.0  # m/s


class _Sighting(NamedTuple):
    time: float
    x: float
    y: float


class DynamicFloor(Stateful):
    lasting = ("_stops",)

    def __init__(self, scene: Scene) -> None:
        west, south, east, north = scene.floor.walkable.bounds
        self.origin = np.array([round((west + east) / 2), round((south + north) / 2)], np.float64)
        self.period = east - west if scene.floor.wrap_x else 0.0
        self.goals = {name: self.local(goal.area) for name, goal in scene.goals.items()}
        self.floor = Floor(
            origin=(float(self.origin[0]), float(self.origin[1])),
            walkable=self.local(scene.floor.walkable),
            wrap_x=scene.floor.wrap_x,
            doors={name: self.local(door.area) for name, door in scene.doors.items()},
            closed=frozenset(name for name, door in scene.doors.items() if not door.open),
        )
        shapely.prepare(self.floor.walkable)
        self._sightings: dict[str, tuple[_Sighting, _Sighting]] = {}  # the one before last, and the last
        self._stops: dict[str, float] = {}  # when each moving obstacle halts, unless it is set again

    def state(self) -> Saved:
        obstacles = [
            [name, one.area, list(one.velocity), saved(self._sightings[name])]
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
        require(len(state["obstacles"]) <= limits.ITEMS, "obstacles")
        obstacles = {}
        for name, area, (vx, vy), (before, last) in state["obstacles"]:
            require(area.area and max(map(abs, area.bounds)) <= limits.EXTENT, "obstacles")
            require(max(abs(vx), abs(vy)) <= FASTEST_OBSTACLE, "obstacles")
            obstacles[name] = Blocker(area, (vx, vy))
            self._sightings[name] = _Sighting(*map(float, before)), _Sighting(*map(float, last))
        require(set(self._stops) <= set(obstacles), "obstacles")
        self.floor = dataclasses.replace(
            self.floor, closed=frozenset(state["closed"]), obstacles=obstacles, version=int(state["version"])
        )

    def local(self, shape: BaseGeometry) -> BaseGeometry:
        return shapely.transform(shape, lambda points: points - self.origin)

    def in_scene(self, shape: BaseGeometry) -> BaseGeometry:
        return shapely.transform(shape, lambda points: points + self.origin)

    def set_door(self, name: str, *, closed: bool) -> None:
        if closed != (name in self.floor.closed):
            self._change(closed=self.floor.closed ^ {name})

    def set_obstacle(self, name: str, area: BaseGeometry, time: float) -> None:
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
        self._put(name, Blocker(area, velocity))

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
                self._put(name, Blocker(self.floor.obstacles[name].area))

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
        for blocker in self.floor.blockers:
            west, south, east, north = blocker.area.bounds
            inside = (points >= (west - radius, south - radius)) & (points <= (east + radius, north + radius))
            near = np.flatnonzero(inside.all(axis=1))
            if len(near):
                clear[near] &= ~shapely.dwithin(blocker.area, shapely.points(points[near]), radius)
        return clear

    def _change(self, **changes: Any) -> None:
        self.floor = dataclasses.replace(self.floor, version=self.floor.version + 1, **changes)

    def _put(self, name: str, blocker: Blocker) -> None:
        self._change(obstacles={**self.floor.obstacles, name: blocker})


def _velocity(before: _Sighting, now: _Sighting) -> tuple[float, float]:
    elapsed = now.time - before.time
    if not 0 < elapsed <= LONGEST_INTERVAL:
        return 0.0, 0.0
    x, y = (now.x - before.x) / elapsed, (now.y - before.y) / elapsed
    return (x, y) if math.sqrt(x * x + y * y) <= FASTEST_OBSTACLE else (0.0, 0.0)
