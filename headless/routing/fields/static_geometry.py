"""What routing knows of a place that no door or obstacle changes: its floor and its goals."""

import copy
import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...core.floor import Floor
from ...core.geometry import areas
from ...core.people import Array
from ..navmesh.mesh import outline, snap_step
from ..navmesh.terrain import Terrain
from .tables import Outlines
from .targets import standing_part

SIZE_STEP = 0.005  # m; radii are rounded up to this, so that alike bodies share their fields
PLAY = 0.01  # m; what a gap needs beyond the width of a body


def least_gap(radius: float) -> float:
    """The narrowest gap that a body is led through."""
    return 2 * SIZE_STEP * math.ceil(radius / SIZE_STEP - 0.01) + PLAY


class StaticGeometry:
    """A corridor that wraps is laid out three times over, and people walk in the middle copy."""

    def __init__(self, floor: Floor, goals: Mapping[str, BaseGeometry]) -> None:
        self.period = 0.0
        self.walkable = floor.walkable
        if floor.wrap_x:
            step = 4 * snap_step(floor.walkable)
            snapped = shapely.set_precision(floor.walkable, step)
            self.period = snapped.bounds[2] - snapped.bounds[0]
            self.walkable = self.repeated(snapped)
        self.goals = [self.repeated(goal) for goal in goals.values()]
        self.outlines = _outlines(self.goals)
        self.breadths = np.array([_breadth(goal) for goal in goals.values()])
        self.terrain = Terrain(
            tuple(replace(door, area=self.repeated(door.area)) for door in floor.passings),
            tuple((self.repeated(area), weight) for area, weight in floor.weights),
        )
        self.frame = floor.walkable.envelope
        self.keys = [goal.wkb for goal in self.goals]  # by which fields know their goals
        self._rooms: dict[float, Array] = {}
        self._targets: dict[tuple[int, float], BaseGeometry] = {}

    def with_goals(self, shapes: Mapping[int, BaseGeometry]) -> "StaticGeometry":
        """A copy, since a rebuild on another thread may be reading this one. A gap in numbers is filled."""
        other, more = copy.copy(self), max(max(shapes) + 1 - len(self.goals), 0)
        other.goals, other.breadths = (
            self.goals + [shapely.MultiPoint()] * more,
            np.pad(self.breadths, (0, more)),
        )
        other.keys = self.keys + [b""] * more
        bounds, starts, sides = self.outlines
        bounds, starts = np.pad(bounds, ((0, more), (0, 0))), np.pad(starts, (0, more), "edge")
        for goal, shape in shapes.items():
            other.goals[goal], other.breadths[goal] = self.repeated(shape), _breadth(shape)
            other.keys[goal] = other.goals[goal].wkb
            own = _outlines([other.goals[goal]])
            bounds[goal], sides = (
                own.bounds[0],
                np.vstack([sides[: starts[goal]], own.sides, sides[starts[goal + 1] :]]),
            )
            starts[goal + 1 :] += len(own.sides) - (starts[goal + 1] - starts[goal])
        other.outlines = Outlines(np.nan_to_num(bounds), starts, sides)
        other._targets = {key: target for key, target in self._targets.copy().items() if key[0] not in shapes}
        return other

    def repeated(self, shape: BaseGeometry) -> BaseGeometry:
        if not self.period:
            return shape
        shifts = [np.array([side * self.period, 0.0]) for side in (-1, 0, 1)]
        return shapely.union_all([shapely.transform(shape, shift.__add__) for shift in shifts])

    def target(self, goal: int, gap: float) -> BaseGeometry:
        if (goal, gap) not in self._targets:
            self._targets[goal, gap] = standing_part(self.goals[goal], self.walkable, gap)
        return self._targets[goal, gap]

    def rooms(self, gap: float) -> Array:
        """The separate parts of the floor where the centre of a body can be. A one-way door parts two."""
        if gap not in self._rooms:
            room = self.walkable.buffer(-gap / 2, quad_segs=8)
            if one_way := [door.area.boundary for door in self.terrain.doors if door.way]:
                room = room.difference(shapely.union_all(shapely.buffer(one_way, 0.001, quad_segs=1)))
            self._rooms[gap] = shapely.get_parts(areas(room))
        return self._rooms[gap]


def _breadth(goal: BaseGeometry) -> float:
    bounds = shapely.bounds(shapely.get_parts(goal))
    return float((bounds[:, 2:] - bounds[:, :2]).max(initial=0)) / 2


def _outlines(goals: list[BaseGeometry]) -> Outlines:
    sides = [np.zeros((0, 4))] + [np.hstack(outline(areas(goal))) for goal in goals]
    bounds = np.array([goal.bounds for goal in goals]).reshape(-1, 4)
    return Outlines(bounds, np.cumsum([len(part) for part in sides]), np.vstack(sides))
