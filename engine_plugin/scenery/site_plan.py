"""Fits a look to a floor: where each building stands, and which obstacle each prop dresses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from ...protocol import Area, World
from ...protocol.spelling import did_you_mean
from ...protocol.storeys import GROUND
from ..placing import local_origin
from ..storeys import storeys_of
from .look import Building, Look, LookError, Patch, Prop, PropKind, Track, read_look

MOST_FRONTAGE = 3000.0  # m, of all buildings together
MOST_PROPS = 2000
LARGEST_PROP = 60.0  # m
LONGEST_BUNTING = 100.0  # m
TRACK_WIDTH = 3.0  # m that a track and its train take
_NARROWEST = {"houses": 3.0, "gate": 6.0, "hall": 14.0}  # m
_CLEARANCE = 0.05  # m by which a building may stand on the floor, for rounded coordinates
_DOORWAY_REACH = 1.1  # m from its exit
_NOTHING = Polygon()


@dataclass(frozen=True)
class Plot:
    """A building's ground. Its own x runs along the front from `corner`, and its own y to the back."""

    building: Building
    corner: np.ndarray
    angle: float
    width: float
    footprint: Polygon
    passage: float  # m of a gate's width that are open


@dataclass(frozen=True)
class Spot:
    """A prop's obstacle. The prop's own x runs along the obstacle, and its front is to its own -y."""

    kind: PropKind
    colour: str | None
    outline: Polygon
    centre: np.ndarray
    angle: float
    length: float
    width: float


class SitePlan:
    """A floor and its look, about a local origin. Raises `LookError` if the two don't fit."""

    def __init__(
        self,
        look: Look,
        floor: BaseGeometry,
        wrap_x: bool = False,
        origin: Sequence[float] = (0.0, 0.0),
        names: Sequence[str | None] = (None,),
        goals: BaseGeometry = _NOTHING,
    ) -> None:
        """`names` are the values of a prop's or a patch's `floor` that mean this one. The first has None.

        A run's floor has doorways beside its `goals`, and those may lead into a building or a train.
        """
        self._names = names
        if None not in names:
            look = look.model_copy(update={"buildings": (), "bunting": (), "town": 0})
        self.look, self.wrap_x, self.origin = look, wrap_x, np.array(origin, dtype=float)
        self.floor = self.local(floor)
        self._doorways = self.local(goals).buffer(_DOORWAY_REACH, join_style="mitre")
        left, bottom, right, top = self.floor.bounds
        self.size = max(right - left, top - bottom)
        self._problems: list[str] = []
        _check_size(look)
        self.plots = [self._plot(f"look.buildings[{i}]", each) for i, each in enumerate(look.buildings)]
        self.spots = self._spots()
        self.track_beds = [self._track_bed(i, each) for i, each in enumerate(look.tracks) if self.has(each)]
        for i, (start, end) in enumerate(look.bunting):
            if not 1 <= np.hypot(*np.subtract(end, start)) <= LONGEST_BUNTING:
                self._problems.append(f"look.bunting[{i}]: a string is 1 to {LONGEST_BUNTING:g} m long.")
        if self._problems:
            raise LookError("\n".join(self._problems[:20]))

    def face_seats(self, seats: np.ndarray) -> None:
        """Turn round each bench that has its back where the seats on it, as (x, y, heading), face."""
        for index, spot in enumerate(self.spots):
            headings = seats[shapely.intersects_xy(spot.outline, *(seats[:, :2] - self.origin).T), 2]
            if spot.kind == "bench" and np.sin(headings - spot.angle).sum() > 0:
                self.spots[index] = replace(spot, angle=spot.angle + np.pi)

    def has(self, thing: Prop | Patch | Track) -> bool:
        return thing.floor in self._names

    def local(self, shape: BaseGeometry) -> BaseGeometry:
        return shapely.transform(shape, lambda points: points - self.origin)

    def _walked_part(self, shape: BaseGeometry) -> BaseGeometry:
        return (shape.buffer(-_CLEARANCE) & self.floor) - self._doorways

    def _plot(self, key: str, building: Building) -> Plot:
        ends = np.array(building.front) - self.origin
        width = float(np.hypot(*(ends[1] - ends[0])))
        if width < _NARROWEST[building.style]:
            raise LookError(
                f"{key}.front: it is {width:.3g} m long, and the style {building.style!r} "
                f"needs {_NARROWEST[building.style]:g} m."
            )
        start, end = min(ends, ends[::-1], key=lambda way: (_behind(way[0], way[1], 1.0) & self.floor).area)
        footprint = _behind(start, end, building.depth)
        solid, passage = footprint, 0.0
        if building.style == "gate":
            passage = (_behind(start, end, 1.0) & self.floor).area
            along = (end - start) / width * (width - passage) / 2
            solid = footprint - _behind(start + along, end - along, building.depth)
            if passage > width - 1.5:
                self._problems.append(f"{key}.front: a gate must be 1.5 m wider than the way through it.")
        overlap = self._walked_part(solid)
        if not overlap.is_empty:
            x, y = shapely.get_coordinates(overlap.representative_point())[0] + self.origin
            self._problems.append(
                f"{key}: people would walk through it at ({x:.1f}, {y:.1f}). "
                "Move its front to the floor's edge, lessen its depth, or put an obstacle under it."
            )
        return Plot(building, start, float(np.arctan2(*(end - start)[::-1])), width, footprint, passage)

    def _track_bed(self, index: int, track: Track) -> BaseGeometry:
        bed = self.local(shapely.LineString(track.line)).buffer(TRACK_WIDTH / 2, cap_style="flat")
        if not (overlap := self._walked_part(bed)).is_empty:
            x, y = shapely.get_coordinates(overlap.representative_point())[0] + self.origin
            self._problems.append(
                f"look.tracks[{index}]: people would walk on it at ({x:.1f}, {y:.1f}). "
                f"Keep its line {TRACK_WIDTH / 2:g} m from the floor."
            )
        return bed

    def _spots(self) -> list[Spot]:
        if not any(map(self.has, self.look.props)):
            return []
        holes = [Polygon(ring) for part in shapely.get_parts(self.floor) for ring in part.interiors]
        tree, spots = shapely.STRtree(holes), []
        dressed: dict[int, str] = {}
        for i, prop in enumerate(self.look.props):
            for j, point in enumerate(prop.at if self.has(prop) else ()):
                key = f"look.props[{i}].at[{j}]"
                under = tree.query(shapely.Point(point - self.origin), "intersects")
                hole = min(under, key=lambda index: holes[index].area, default=None)
                if hole is None:
                    self._problems.append(
                        f"{key}: no free-standing obstacle lies under ({point[0]:.10g}, {point[1]:.10g}). "
                        f"Add one to floor.obstacles, so that people walk round the {prop.kind}."
                    )
                elif hole in dressed:
                    self._problems.append(f"{key}: {dressed[hole]} already dresses this obstacle.")
                else:
                    dressed[hole] = key
                    spots.append(self._spot(prop, j, holes[hole]))
                    if spots[-1].length > LARGEST_PROP:
                        self._problems.append(f"{key}: a prop is at most {LARGEST_PROP:g} m long.")
        return spots

    def _spot(self, prop: Prop, index: int, outline: Polygon) -> Spot:
        corners = shapely.get_coordinates(shapely.oriented_envelope(outline))
        centre = corners[:4].mean(axis=0)
        short, long = sorted(np.diff(corners[:3], axis=0), key=lambda side: np.hypot(*side))
        middle = np.reshape(self.floor.bounds, (2, 2)).mean(axis=0)
        towards = (middle if prop.facing is None else prop.facing - self.origin) - centre
        if long[1] * towards[0] - long[0] * towards[1] < 0:
            long = -long
        colour = prop.colours[index % len(prop.colours)] if prop.colours else None
        angle = float(np.arctan2(long[1], long[0]))
        return Spot(
            prop.kind, colour, outline, centre, angle, float(np.hypot(*long)), float(np.hypot(*short))
        )


def check_look(look: Mapping[str, Any], floor: BaseGeometry | Mapping[str, BaseGeometry]) -> None:
    """Raises `LookError` unless a scene's `[look]` is sound and fits its floor, or its floors by name."""
    _sites(read_look(look), floor if isinstance(floor, Mapping) else {GROUND: floor}, False, (0, 0))


def site_of(world: World, look: Look | None = None) -> SitePlan:
    """Of the first floor."""
    return sites_of(world, look)[world.floors[0]]


def sites_of(world: World, look: Look | None = None) -> dict[str, SitePlan]:
    """Of each floor and each sloped link, by name."""
    shapes = {each.name: shape_of(each.area) for each in storeys_of(world).surfaces if each.area}
    shapes = {world.floors[0]: shapely.box(*world.bounds)} | shapes
    goals = shapely.union_all([shape_of(goal.area) for goal in world.goals.values() if goal.area])
    sites = _sites(look or read_look(world.look), shapes, world.wrap_x, local_origin(world), goals)
    for goal, seats in world.seats.items():
        if site := sites.get(world.floor_of("goals", goal)):
            site.face_seats(seats)
    return sites


def _sites(
    look: Look,
    floors: Mapping[str, BaseGeometry],
    wrap_x: bool,
    origin: Sequence[float],
    goals: BaseGeometry = _NOTHING,
) -> dict[str, SitePlan]:
    lists: dict[str, Sequence[Patch | Prop | Track]] = {
        "paving": look.paving,
        "props": look.props,
        "tracks": look.tracks,
    }
    for key, things in lists.items():
        for i, thing in enumerate(things):
            if thing.floor is not None and thing.floor not in floors:
                remedy = did_you_mean(thing.floor, floors) or "Name one of the scene's floors."
                raise LookError(f"look.{key}[{i}].floor: there is no floor {thing.floor[:40]!r}. {remedy}")
    return {
        name: SitePlan(look, shape, wrap_x, origin, (name,) if index else (name, None), goals)
        for index, (name, shape) in enumerate(floors.items())
    }


def shape_of(area: Area) -> BaseGeometry:
    parts = [Polygon(rings[0], rings[1:]) for rings in area]
    return shapely.union_all(shapely.make_valid(parts, method="structure", keep_collapsed=False))


def _behind(start: np.ndarray, end: np.ndarray, depth: float) -> Polygon:
    along = (end - start) / max(np.hypot(*(end - start)), 1e-9)
    back = np.array([-along[1], along[0]]) * depth
    return Polygon([start, end, end + back, start + back])


def _check_size(look: Look) -> None:
    frontage = sum(np.hypot(*np.subtract(*building.front)) for building in look.buildings)
    if frontage > MOST_FRONTAGE:
        raise LookError(
            f"look.buildings: the fronts add up to {frontage:.0f} m, past the limit of {MOST_FRONTAGE:g} m."
        )
    props = sum(len(prop.at) for prop in look.props)
    if props > MOST_PROPS:
        raise LookError(f"look.props: there are {props}, past the limit of {MOST_PROPS}.")
