"""The floor as the stages see it: in metres about a local origin, where float32 is fine enough."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from .people import Array
from .views import VIEW


@dataclass(frozen=True)
class Blocker:
    """A closed door, or an obstacle set by a command."""

    area: BaseGeometry
    velocity: tuple[float, float] = (0.0, 0.0)  # m/s, while commands keep moving it
    floor: str | None = None  # of the scene
    mirrors: tuple[BaseGeometry, ...] = ()  # its parts in the stubs of other islands


@dataclass(frozen=True)
class Passing:
    """A door with rules, as routing sees it."""

    area: BaseGeometry
    way: tuple[float, float] | None  # the one direction in which it passes
    rate: float  # people/s at most
    open_share: float  # of the time


@dataclass(frozen=True)
class Floor:
    """A new `Floor` replaces the old when a blocker changes; `walkable` stays the same object."""

    origin: tuple[float, float]  # in the scene's coordinates
    walkable: BaseGeometry  # a Polygon or MultiPolygon, less the scene's obstacles
    wrap_x: bool = False  # the least and the greatest x of `walkable` are one place, with no wall
    doors: dict[str, BaseGeometry] = field(default_factory=dict)  # every door's area, open or not
    closed: frozenset[str] = frozenset()  # names of doors
    obstacles: dict[str, Blocker] = field(default_factory=dict)
    version: int = 0  # rises with each change
    stubs: BaseGeometry | None = None  # with storeys: the parts of `walkable` that stand for other islands
    views: Array = field(default_factory=lambda: np.zeros(0, VIEW))  # across the seams between islands
    passings: tuple[Passing, ...] = ()
    weights: tuple[tuple[BaseGeometry, float], ...] = ()  # zones, and what a metre in each counts for

    @cached_property
    def blocker_bounds(self) -> Array:
        return shapely.bounds([blocker.area for blocker in self.blockers]).reshape(-1, 4)

    @cached_property
    def blockers(self) -> list[Blocker]:
        return [Blocker(self.doors[name]) for name in sorted(self.closed)] + [
            Blocker(area, one.velocity)
            for one in self.obstacles.values()
            for area in (one.area, *one.mirrors)
        ]
