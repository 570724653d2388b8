"""What seldom changes: the place, and who the people are.

`World` and `Roster` are immutable. A change makes a new object, so `is` tells whether to redraw.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .actions import ACTIONS
from .columns import PersonRows, column
from .storeys import GROUND, HeightGrid, Link

Ring = NDArray[np.float64]  # (k, 2); the last point does not repeat the first
Polygon = list[Ring]  # the outer ring, then the holes, in either winding
Area = list[Polygon]

TRAITS = ("openness", "conscientiousness", "extraversion", "agreeableness", "neuroticism")
AGES = ("adult", "child", "elderly")
PREFERENCES = ("neighbour_distance", "max_neighbours", "time_horizon", "personal_radius", "preferred_speed")

# For whatever gives figures of such a run.
FOCUS_NOTE = (
    "the run had a focus, outside which people were stepped coarsely, so its figures are approximate."
)


def area_of(geometry: Any) -> Area:
    """The polygons of a Shapely geometry. Points and lines have none."""
    if hasattr(geometry, "geoms"):
        return [polygon for part in geometry.geoms for polygon in area_of(part)]
    if geometry.geom_type != "Polygon" or geometry.is_empty:
        return []
    return [[np.array(ring.coords)[:-1, :2] for ring in (geometry.exterior, *geometry.interiors)]]


class WorldGoal(NamedTuple):
    area: Area  # empty if the goal is a point
    point: tuple[float, float]  # the goal itself, or a point inside its area


class WorldStimulus(NamedTuple):
    kind: str  # "threat" or "attraction"
    position: tuple[float, float]
    elevation: float
    radius: float
    strength: float


class WorldDoor(NamedTuple):
    area: Area
    open: bool


class WorldDoorRules(NamedTuple):
    """A door with a cycle is shown closed while it bars the way, but it is never a wall."""

    one_way: tuple[float, float] | None  # the direction in which it passes
    rate: float | None  # people a second
    cycle: tuple[float, float] | None  # s open, then s closed


class WorldZone(NamedTuple):
    area: Area
    speed: float = 1.0  # times the usual
    cost: float = 1.0  # of a metre here, in metres elsewhere


class WorldFloor(NamedTuple):
    area: Area  # where people can walk: obstacles, and what links take, are already cut out
    obstacles: Area
    elevation: float  # m; of an uneven floor, the lowest
    heights: HeightGrid | None = None

    def height_at(self, points: ArrayLike) -> NDArray[np.float64]:
        count = np.size(points) // 2
        return self.heights.at(points) if self.heights else np.full(count, self.elevation)


@dataclass(frozen=True, eq=False)
class World:
    """The place, in the scene's coordinates.

    When only doors, movable obstacles, groups or the seed change, the new `World` has the same `floor`.
    """

    name: str
    model: str
    step: float  # s
    seed: int
    bounds: tuple[float, float, float, float]  # least x, least y, greatest x, greatest y
    wrap_x: bool = False
    floor: Area = field(default_factory=list)  # where people can walk: `obstacles` are already cut out
    obstacles: Area = field(default_factory=list)
    goals: dict[str, WorldGoal] = field(default_factory=dict)
    doors: dict[str, WorldDoor] = field(default_factory=dict)
    lines: dict[str, NDArray[np.float64]] = field(default_factory=dict)  # (2, 2) each
    movable: dict[str, Area] = field(default_factory=dict)  # obstacles set by commands
    groups: tuple[str, ...] = ()  # names, by the index in `Roster.groups`
    look: dict[str, Any] = field(default_factory=dict)  # the scene's [look]
    # Names, by the index in `Frame.actions`: jostle's own, then any that the scene or commands gave.
    actions: tuple[str, ...] = field(default=ACTIONS, kw_only=True)
    stimuli: dict[str, WorldStimulus] = field(default_factory=dict, kw_only=True)  # set by commands
    # In a recording of one region, that rectangle. The people outside it are left out.
    region: tuple[float, float, float, float] | None = field(default=None, kw_only=True)
    had_focus: bool = field(default=False, kw_only=True)  # at any time in this run so far: see FOCUS_NOTE
    zones: dict[str, WorldZone] = field(default_factory=dict)
    seats: dict[str, NDArray[np.float64]] = field(default_factory=dict)  # by goal: rows of x, y and heading
    capacities: dict[str, int] = field(default_factory=dict)  # of the goals that are given one
    door_rules: dict[str, WorldDoorRules] = field(default_factory=dict)  # of the doors that have any
    # Only a scene with storeys has these. `floor` and `obstacles` are then those of its first floor.
    storeys: dict[str, WorldFloor] = field(default_factory=dict)
    links: dict[str, Link] = field(default_factory=dict)
    # By "goals", "doors", "lines", "zones" or "movable", and then by name: see `floor_of`.
    placed: dict[str, dict[str, str]] = field(default_factory=dict)

    @property
    def floors(self) -> tuple[str, ...]:
        """Names, by the index in `Frame.floors`."""
        return tuple(self.storeys) or (GROUND,)

    def floor_of(self, section: str, name: str) -> str:
        """The floor, or the sloped link, on which one of `goals`, `doors`, `lines` or `movable` lies."""
        return self.placed.get(section, {}).get(name) or self.floors[0]

    def __repr__(self) -> str:
        return f"World(name={self.name!r}, model={self.model!r}, bounds={self.bounds})"


@dataclass(frozen=True, eq=False)
class Roster(PersonRows):
    """Row i of every column is one person. Everybody in a frame is in the roster that comes with it."""

    ids: NDArray[np.uint32] = column("<u4", "id")  # ascending
    groups: NDArray[np.integer] = column("<i4", "group")  # index into `World.groups`; negative for none
    radii: NDArray[np.floating] = column("<f4", "radius")  # of the body, m
    traits: NDArray[np.floating] = column("<f4", "traits", shape=(5,))  # in the order of TRAITS, -100 to 100
    preferences: NDArray[np.floating] = column(
        "<f4", "preferences", shape=(5,)
    )  # in the order of PREFERENCES
    looks: NDArray[np.uint32] = column("<u4", "look")  # a seed for build and clothes
    ages: NDArray[np.uint8] = column("u1", "age", optional=True)  # index into AGES

    def __repr__(self) -> str:
        return f"Roster(people={len(self)})"

    def rows(self, ids: ArrayLike) -> NDArray[np.intp]:
        """The rows of people who are known to be in the roster, such as `frame.ids`."""
        return np.searchsorted(self.ids, np.asarray(ids, np.uint32))
