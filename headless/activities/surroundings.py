"""The floor around one goal, for laying out spots there."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..core.floor import Floor
from ..core.people import Array
from .goal_shapes import sides_of
from .tables import SPOT


class Surroundings:
    def __init__(self, floor: Floor) -> None:
        self.walkable = floor.walkable.difference(floor.stubs) if floor.stubs else floor.walkable
        self._outline = self.walkable.boundary
        self._doors = shapely.GeometryCollection(list(floor.doors.values()))
        shapely.prepare([self.walkable, self._outline, self._doors])
        self._walls = sides_of(self.walkable)

    def has_room(self, points: Array, clearance: float) -> Array:
        """Which points are on the floor, and that far from every wall."""
        room = shapely.contains_xy(self.walkable, points[:, 0], points[:, 1])
        room[room] = ~shapely.dwithin(self._outline, shapely.points(points[room]), clearance)
        return room

    def off_doors(self, points: Array, clearance: float) -> Array:
        return ~shapely.dwithin(self._doors, shapely.points(points), clearance)

    def are_open(self, lines: Array) -> Array:
        """Which of some Shapely lines stay on the floor."""
        return shapely.covers(self.walkable, lines)

    def clearance(self, points: Array) -> Array:
        return np.round(shapely.distance(self._outline, shapely.points(points)), 3)

    def on_floor(self, shape: BaseGeometry) -> BaseGeometry:
        return shape if self.walkable.covers(shape) else shape.intersection(self.walkable) or shape

    def walls_near(self, spots: Array, margin: float) -> Array:
        """Rows of (x, y, x, y): the walls that come within `margin` of the spots' bounds."""
        if len(spots) == 0:
            return self._walls[:0]
        near = np.ones(len(self._walls), np.bool_)
        for axis, values in enumerate((spots["x"], spots["y"])):
            ends = self._walls[:, axis::2]
            near &= (ends.max(axis=1) >= values.min() - margin) & (ends.min(axis=1) <= values.max() + margin)
        return self._walls[near]


def spot_records(points: Array, facing: Array, gaps: Array) -> Array:
    spots = np.zeros(len(points), SPOT)
    lengths = np.sqrt((facing * facing).sum(axis=1, keepdims=True))
    spots["x"], spots["y"] = points.T
    spots["facing_x"], spots["facing_y"] = np.where(lengths > 0.1, facing / np.maximum(lengths, 0.1), 0).T
    spots["sight"], spots["gap"], spots["held_until"] = lengths[:, 0], gaps, -1
    return spots
