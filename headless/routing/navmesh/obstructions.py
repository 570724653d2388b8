"""Sorts what is in the way: things at rest are cut out of the mesh, and moving ones are walked round."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...core.columns import Body
from ...core.floor import Blocker, Floor
from ...core.people import Array
from ...core.state import Saved, Stateful, require

CREEP = 0.25  # m/s; a slower obstacle counts as at rest
DRIFT = 0.05  # m that a thing at rest may shift and still be where it was
ALONE = 1.0  # m; an avatar with this much room all round blocks no way, and is left to steering
_SLOPE = math.sqrt(2) - 1
_OCTAGON = np.array(
    [
        (1, -_SLOPE),
        (1, _SLOPE),
        (_SLOPE, 1),
        (-_SLOPE, 1),
        (-1, _SLOPE),
        (-1, -_SLOPE),
        (-_SLOPE, -1),
        (_SLOPE, -1),
    ]
)


class MovingObstacles(NamedTuple):
    bounds: Array  # by obstacle
    velocity: Array
    starts: Array  # where each one's corners begin
    corners: Array  # of its convex hull


def _hulls_of(blockers: Sequence[Blocker], period: float) -> MovingObstacles:
    hulls = [shapely.get_coordinates(blocker.area.convex_hull) for blocker in blockers]
    shifts = (-period, 0, period) if period else (0,)
    hulls = [hull + (shift, 0) for shift in shifts for hull in hulls]
    return MovingObstacles(
        np.array([[*hull.min(axis=0), *hull.max(axis=0)] for hull in hulls]),
        np.array([blocker.velocity for blocker in blockers] * len(shifts), np.float64),
        np.cumsum([0] + [len(hull) for hull in hulls]),
        np.vstack(hulls),
    )


class Obstructions(Stateful):
    cached = ("version", "doors_version", "_closed", "_parked", "_standing", "_spots")

    def __init__(self, walkable: BaseGeometry, period: float, floor: Floor) -> None:
        self.moving: MovingObstacles | None = None
        self.version = 0  # rises when `at_rest` changes
        self.doors_version = 0
        self._walkable, self._period = walkable, period
        self._door_areas = floor.doors
        self._closed: frozenset[str] = frozenset()
        self._parked: dict[str, BaseGeometry] = {}
        self._standing: dict[int, BaseGeometry] = {}
        self._spots: dict[int, tuple[float, float]] = {}  # by avatar: where it last came to
        self._walls: BaseGeometry | None = None
        self.follow(floor)

    def restore(self, state: Saved) -> None:
        super().restore(state)
        require(self._closed <= set(self._door_areas), "closed doors")

    @property
    def _doors(self) -> list[BaseGeometry]:
        return [self._door_areas[name] for name in sorted(self._closed)]

    @property
    def at_rest(self) -> list[BaseGeometry]:
        return [*self._doors, *self._parked.values(), *self._standing.values()]

    def are_nearest_a_door(self, points: Array) -> Array:
        """Which of some Shapely points are nearer to a closed door than to anything else at rest."""
        doors = self._doors
        if not doors or len(doors) == len(self.at_rest):
            return np.full(len(points), bool(doors))
        return shapely.STRtree(self.at_rest).nearest(points) < len(doors)

    def follow(self, floor: Floor) -> None:
        if floor.closed != self._closed:
            self._closed = floor.closed
            self.version += 1
            self.doors_version += 1
        moving = [blocker for blocker in floor.obstacles.values() if _is_moving(blocker)]
        self.moving = _hulls_of(moving, self._period) if moving else None
        parked = {name: blocker.area for name, blocker in floor.obstacles.items() if not _is_moving(blocker)}
        if parked.keys() != self._parked.keys() or any(_shifted(parked[k], self._parked[k]) for k in parked):
            self._parked = parked
            self.version += 1

    def watch_avatars(self, body: Body) -> None:
        """Those that are where they were at the last look are standing."""
        rows = body.avatar.nonzero()[0]
        if not (len(rows) or self._spots):
            return
        spots, still = {}, {}
        columns = (column[rows].tolist() for column in (body.id, body.x, body.y, body.radius))
        for avatar, x, y, radius in zip(*columns, strict=True):
            last_x, last_y = self._spots.get(avatar, (math.inf, math.inf))
            stayed = abs(x - last_x) < DRIFT and abs(y - last_y) < DRIFT
            spots[avatar] = (last_x, last_y) if stayed else (x, y)
            if stayed:
                still[avatar] = self._standing.get(avatar) or shapely.Polygon(
                    _OCTAGON * radius + spots[avatar]
                )
        self._spots = spots
        standing = self._hemmed_in(still) if still else {}
        if standing.keys() != self._standing.keys():
            self._standing = standing
            self.version += 1

    def _hemmed_in(self, avatars: dict[int, BaseGeometry]) -> dict[int, BaseGeometry]:
        if self._walls is None:
            self._walls = self._walkable.boundary
            shapely.prepare(self._walls)
        shapes = list(avatars.values())
        tree = shapely.STRtree([*shapes, *self._doors, *self._parked.values()])
        neighbours = np.bincount(tree.query(shapes, "dwithin", ALONE)[0], minlength=len(shapes))
        close = (neighbours > 1) | shapely.dwithin(self._walls, shapes, ALONE)
        return {avatar: avatars[avatar] for avatar, is_close in zip(avatars, close, strict=True) if is_close}


def _is_moving(blocker: Blocker) -> bool:
    vx, vy = blocker.velocity
    return vx * vx + vy * vy > CREEP * CREEP


def _shifted(area: BaseGeometry, before: BaseGeometry) -> bool:
    return area is not before and not area.equals_exact(before, DRIFT)
