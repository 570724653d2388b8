"""The parts of a scene: its floor, goals, doors, lines, groups and events."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from shapely import LineString
from shapely.geometry.base import BaseGeometry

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


@dataclass(frozen=True)
class Goal:
    name: str
    area: BaseGeometry  # a Point, Polygon or MultiPolygon
    wait: tuple[float, float] = (0.0, 0.0)
    queue: LineString | None = None  # from the counter backwards; empty when the simulation is to lay it


@dataclass(frozen=True)
class Door:
    name: str
    area: BaseGeometry
    open: bool = True


@dataclass(frozen=True, eq=False)
class Line:
    name: str
    points: NDArray[np.float64]  # (2, 2)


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
    delay: tuple[float, float] = (0.0, 0.0)
    route: tuple[Leg, ...] = ()
    loop: bool = False
    direction: tuple[float, float] | None = None  # of length 1
    personality: Personality = field(default_factory=Personality)
    speed: float = 1.45
    speed_spread: float = 0.0
    radius: float = 0.18
    party: tuple[int, int] = (1, 1)  # the least and the most who walk together


@dataclass(frozen=True)
class Event:
    at: float
    command: Command
