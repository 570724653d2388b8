"""The parts of a scene: its floor, goals, doors, lines, groups and events."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from shapely import LineString
from shapely.geometry.base import BaseGeometry

from ..protocol.storeys import GROUND, HeightGrid
from .timing import Timing

if TYPE_CHECKING:
    from ..protocol.commands import Command

Form = Literal["traits", "random", "preset", "pen", "adjectives", "factors", "preferences"]


class Spread(NamedTuple):
    """A normal distribution; `spread` is its standard deviation."""

    mean: float
    spread: float = 0.0


@dataclass(frozen=True)
class Personality:
    """How a group's personalities are drawn. A value that is left out is neutral."""

    form: Form = "traits"
    preset: str | None = None
    values: dict[str, Spread] = field(default_factory=dict)


@dataclass(frozen=True)
class FloorPlan:
    walkable: BaseGeometry  # a Polygon or MultiPolygon with the obstacles cut out, in Shapely's normal form
    obstacles: tuple[BaseGeometry, ...] = ()
    wrap_x: bool = False
    outline: BaseGeometry | None = None  # before the obstacles were cut out
    name: str = GROUND
    elevation: float = 0.0  # m; of an uneven floor, the lowest
    heights: HeightGrid | None = None

    def height_at(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        return self.heights.at(points) if self.heights else np.full(len(points), self.elevation)


@dataclass(frozen=True)
class Goal:
    name: str
    area: BaseGeometry  # a Point, Polygon or MultiPolygon
    wait: Timing = (0.0, 0.0)
    queue: LineString | None = None  # from the counter backwards; empty when the simulation is to lay it
    floor: str | None = None  # a floor or a sloped link; None is the scene's first floor


@dataclass(frozen=True)
class Door:
    name: str
    area: BaseGeometry
    open: bool = True
    floor: str | None = None


@dataclass(frozen=True, eq=False)
class Line:
    name: str
    points: NDArray[np.float64]  # (2, 2)
    floor: str | None = None


@dataclass(frozen=True)
class Leg:
    """One stop of a route: the quickest of `goals`, or one drawn by `shares`, which sum to 1."""

    goals: tuple[str, ...]
    shares: tuple[float, ...] | None = None


@dataclass(frozen=True, eq=False)
class Group:
    """People who start, walk and behave alike. It has an `area` or `positions`, never both."""

    name: str
    count: int | None = None  # None: endless. With `positions`, their number
    area: BaseGeometry | None = None
    positions: NDArray[np.float64] | None = None  # (count, 2)
    traits: NDArray[np.float64] | None = None  # (count, 5) in OCEAN order, in place of `personality`
    rate: float | None = None  # people a second; None: all are there at the start
    delay: Timing = (0.0, 0.0)
    route: tuple[Leg, ...] = ()
    loop: bool = False
    direction: tuple[float, float] | None = None  # of length 1
    personality: Personality = field(default_factory=Personality)
    speed: float = 1.45
    speed_spread: float = 0.0
    radius: float = 0.18
    party: tuple[int, int] = (1, 1)  # the least and the most who walk together
    floor: str | None = None
    heights: NDArray[np.float64] | None = None  # of `positions` that lie on several floors

    @property
    def places(self) -> NDArray[np.float64] | None:
        """The positions, with their heights if they have any."""
        if self.positions is None or self.heights is None:
            return self.positions
        return np.column_stack([self.positions, self.heights])


@dataclass(frozen=True)
class Event:
    at: float
    command: Command
