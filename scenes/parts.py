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
    seats: tuple[tuple[float, float, float], ...] = ()  # x, y and heading
    capacity: int | None = None  # how many may be there at once
    action: str | None = None  # what they are seen to do there
    doorway: bool | None = None  # whether it marks an opening in the wall; None: its shape tells
    # No key: where people leave, once `with_doorways` has opened the wall.
    way_out: BaseGeometry | None = None


@dataclass(frozen=True)
class Door:
    name: str
    area: BaseGeometry
    open: bool = True
    floor: str | None = None
    one_way: tuple[float, float] | None = None  # of length 1
    rate: float | None = None  # people a second
    cycle: tuple[float, float] | None = None  # s open, then s closed

    @property
    def has_rules(self) -> bool:
        return bool(self.one_way or self.rate or self.cycle)


@dataclass(frozen=True)
class Zone:
    name: str
    area: BaseGeometry
    speed: float = 1.0  # times the usual
    cost: float = 1.0  # of a metre here, in metres elsewhere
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


class TimetableRow(NamedTuple):
    """A row of a timetable."""

    time: float  # s after the group is added
    count: int  # type: ignore[assignment]
    origin: str = ""  # a zone or a goal, in place of the group's own start
    destination: str = ""  # a goal, after the group's own route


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
    age: tuple[float, ...] | None = None  # shares, in the order of `AGES`; None: all are adults
    timetable: tuple[TimetableRow, ...] = ()  # in order of time
    wait: bool = False  # whether those who find no room wait outside, and are not refused

    @property
    def comes_over_time(self) -> bool:
        return bool(self.rate or self.timetable)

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
