"""Lays out the stairs, escalators, ramps and lifts that a map draws as a line, a polygon or a point."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from ..errors import Invalid, place
from .drawing import Figure
from .rooms import DOOR_REACH, stated_width
from .sketch import Warn
from .storey_keys import StoreyKeys, exact, stop

WIDTHS = {"stairs": 1.5, "ramp": 1.5, "escalator": 1.0, "lift": 1.6}  # m, where a line or a point states none
STEEPEST = 1.0  # rise over run; a stairwell that would be steeper has two flights
BETWEEN_FLIGHTS = 0.1  # m
PORCH = 0.5  # m before an edge, in which its floor is looked for

Points = NDArray[np.float64]


class Storey(NamedTuple):
    name: str
    elevation: float
    area: BaseGeometry  # without the polygons of links
    doors: BaseGeometry


class Stairway:
    """One feature that joins `storeys`, which are in rising order."""

    def __init__(
        self, keys: StoreyKeys, figure: Figure, kind: str, storeys: Sequence[Storey], warn: Warn
    ) -> None:
        self._keys, self._kind, self._storeys, self._warn = keys, kind, storeys, warn
        self._shape, self._properties = figure.geometry, figure.properties
        self._caption = str(figure.properties.get("name") or kind)
        self._where = f"the {kind} at {place(*shapely.get_coordinates(self._shape)[0])}"

    def add(self) -> None:
        if self._kind == "lift":
            self._add_lift()
        elif isinstance(self._shape, shapely.Polygon):
            self._add_in_polygon()
        elif self._shape.length > 0:
            self._add_along_line()
        else:
            raise Invalid(
                f"{self._where} is a point. Draw it as a line from end to end, or as a polygon.", self._shape
            )

    def _add_along_line(self) -> None:
        width = self._width()
        points = shapely.get_coordinates(self._shape.simplify(width / 10))
        ends = [_edge(points[0], points[1], width), _edge(points[-1], points[-2], width)]
        incline = str(self._properties.get("incline", "")).strip().casefold()
        is_drawn_upwards = not incline.startswith(("down", "-"))
        if not incline:
            is_drawn_upwards = self._rises_from_first(
                ends, points[[1, -2]], "is taken to rise as it is drawn. If not, give it incline = down"
            )
        points = points if is_drawn_upwards else points[::-1]
        direction = self._direction(is_drawn_upwards)
        # Each bend gets a landing, as far along both flights as their inner sides would overlap.
        runs = np.diff(points, axis=0)
        lengths = np.linalg.norm(runs, axis=1)
        runs /= lengths[:, None]
        turns = np.arccos(np.clip((runs[:-1] * runs[1:]).sum(axis=1), -1, 1))
        trims = np.pad(width / 2 * np.tan(np.minimum(turns, 2.5) / 2) + BETWEEN_FLIGHTS, 1)
        climbs = np.maximum(lengths - trims[:-1] - trims[1:], 0)
        if climbs[0] == 0 or climbs[-1] == 0:
            raise Invalid(
                f"{self._where} bends too close to its end for a width of {width:g} m.", self._shape
            )
        flights = np.flatnonzero(climbs > 0.25)
        shares = np.cumsum(climbs[flights]) / climbs[flights].sum()
        for lower, upper in pairwise(self._storeys):
            floor = lower.name
            for index, following, share in zip(flights, [*flights[1:], None], shares, strict=True):
                start, end = (
                    points[index] + trims[index] * runs[index],
                    points[index + 1] - trims[index + 1] * runs[index],
                )
                above = upper.name
                if following is not None:
                    onward = points[following] + trims[following] * runs[following]
                    path = shapely.LineString([end, *points[index + 1 : following + 1], onward])
                    landing = path.buffer(width / 2, cap_style="flat", join_style="mitre")
                    above = self._add_landing(
                        landing, lower.elevation + share * (upper.elevation - lower.elevation)
                    )
                self._add_flight(floor, _edge(start, end, width), above, _edge(end, start, width), direction)
                floor = above

    def _add_in_polygon(self) -> None:
        corners = shapely.get_coordinates(self._shape.oriented_envelope)[:4]
        if math.dist(*corners[:2]) > math.dist(*corners[1:3]):
            corners = np.roll(corners, 1, axis=0)
        lower, upper = self._storeys[0], self._storeys[-1]
        centre = corners.mean(axis=0)[None].repeat(2, axis=0)
        # Stairs can be wider than they are long.
        choices = [(corners[:2], corners[[3, 2]]), (corners[1:3], corners[[0, 3]])]
        fits = [
            max(_access(lower, a, centre[0]) + _access(upper, b, centre[0]) for a, b in (ends, ends[::-1]))
            for ends in choices
        ]
        ends = list(choices[fits[1] > fits[0] + 0.5])
        run = math.dist(ends[0][0], ends[1][0])
        nearer = [_nearer_end(storey, ends, self._shape) for storey in (lower, upper)]
        comes_back = len(self._storeys) > 2 or (nearer[0] is not None and nearer[0] == nearer[1])
        if self._kind == "stairs" and (comes_back or upper.elevation - lower.elevation > STEEPEST * run):
            ends = list(choices[0])
            access = [sum(_access(storey, end, centre[0]) for storey in self._storeys) for end in ends]
            door = _nearer_end(lower, ends, self._shape)
            self._add_switchbacks(
                *(ends[::-1] if (access[1] > access[0] if door is None else door) else ends)
            )
            return
        guess = (
            f"is taken to rise from {place(*ends[0].mean(axis=0))}. If not, draw it as a line with an incline"
        )
        bottom, top = ends if self._rises_from_first(ends, centre, guess) else ends[::-1]
        for storey in self._storeys:
            self._cut(storey, self._shape.difference(storey.area))
        for lower, upper in pairwise(self._storeys):
            self._add_flight(lower.name, bottom, upper.name, top, self._direction(None))

    def _add_switchbacks(self, near: Points, far: Points) -> None:
        """Two flights a storey. The floors keep a landing at the `near` end; the half landing is `far`."""
        width, length = math.dist(*near), math.dist(near[0], far[0])
        depth, gap = min(width / 2 / length, 0.3), BETWEEN_FLIGHTS / 2 / width

        def across(along: float, start: float, end: float) -> Points:
            left, right = near + along * (far - near)
            return left + np.array([[start], [end]]) * (right - left)

        self._warn(
            f"{self._where} is taken as a stairwell, with two flights a storey and a landing between them.",
            self._shape,
        )
        for storey in self._storeys:
            self._cut(storey, shapely.Polygon([*across(depth, 0, 1), *far[::-1]]))
        for lower, upper in pairwise(self._storeys):
            half = shapely.Polygon([*across(1 - depth, 0, 1), *far[::-1]])
            landing = self._add_landing(half, (lower.elevation + upper.elevation) / 2)
            self._add_flight(
                lower.name, across(depth, 0, 0.5 - gap), landing, across(1 - depth, 0, 0.5 - gap)
            )
            self._add_flight(
                landing, across(1 - depth, 0.5 + gap, 1), upper.name, across(depth, 0.5 + gap, 1)
            )

    def _add_lift(self) -> None:
        car = (
            self._shape.oriented_envelope
            if self._shape.area
            else self._shape.centroid.buffer(self._width() / 2, cap_style="square")
        )
        corners = shapely.get_coordinates(car)
        sides, centre = [corners[index : index + 2] for index in range(4)], corners[:4].mean(axis=0)
        access = np.array([[_access(storey, side, centre) for side in sides] for storey in self._storeys])
        access += access.sum(axis=0) / (100 * len(access))  # the same side on every floor, if it is as good
        if (
            not any(storey.doors.dwithin(car, DOOR_REACH) for storey in self._storeys)
            and ((access > 0.9).sum(axis=1) > 1).any()
        ):
            door = sides[access[0].argmax()].mean(axis=0)
            self._warn(
                f"{self._where} is taken to open at {place(*door)}. If it does not, draw its door.", car
            )
        stops = [
            stop(storey.name, sides[own.argmax()]) for storey, own in zip(self._storeys, access, strict=True)
        ]
        capacity = str(self._properties.get("capacity", ""))
        given: dict[str, Any] = (
            {"capacity": int(capacity)} if capacity.isdecimal() and len(capacity) < 4 else {}
        )
        self._keys.add_link(self._caption, "lift", stops=stops, car=exact(car), **given)

    def _rises_from_first(self, ends: Sequence[Points], inner: Points, guess: str) -> bool:
        """By where the floors and their doors are. `inner` has a point behind each end."""
        lower, upper = self._storeys[0], self._storeys[-1]
        one_way, other_way = (
            _access(lower, ends[first], inner[first]) + _access(upper, ends[1 - first], inner[1 - first])
            for first in (0, 1)
        )
        if abs(one_way - other_way) > 0.3:
            return one_way > other_way
        self._warn(f"{self._where} {guess}.", self._shape)
        return True

    def _direction(self, is_drawn_upwards: bool | None) -> str | None:
        stated = str(self._properties.get("direction", "")).casefold()
        conveying = str(self._properties.get("conveying", "")).casefold()
        if stated in ("up", "down"):
            return stated
        if self._kind != "escalator":
            return None
        if conveying in ("forward", "backward") and is_drawn_upwards is not None:
            return "up" if (conveying == "forward") == is_drawn_upwards else "down"
        self._warn(
            f"{self._where} is taken to run up. If it does not, give it direction = down.", self._shape
        )
        return "up"

    def _width(self) -> float:
        if width := stated_width(self._properties.get("width")):
            return width
        self._warn(
            f"{self._where} is taken as {WIDTHS[self._kind]:g} m wide. Give it a width in metres.",
            self._shape,
        )
        return WIDTHS[self._kind]

    def _add_landing(self, area: BaseGeometry, elevation: float) -> str:
        for storey in self._storeys:
            if abs(storey.elevation - elevation) < 2.1:  # m of headroom, with the slab
                self._cut(storey, area)
        return self._keys.add_floor(
            f"{self._caption}_landing", {"walkable": exact(area), "elevation": round(float(elevation), 3)}
        )

    def _add_flight(
        self, lower: str, bottom: Points, upper: str, top: Points, direction: str | None = None
    ) -> None:
        one_way = {"direction": direction} if direction else {}
        self._keys.add_link(
            self._caption, self._kind, bottom=stop(lower, bottom), top=stop(upper, top), **one_way
        )

    def _cut(self, storey: Storey, area: BaseGeometry) -> None:
        parts = shapely.get_parts(area)
        self._keys.floors[storey.name].setdefault("obstacles", []).extend(
            map(exact, parts[shapely.area(parts) > 0.01])
        )


def _edge(middle: Points, toward: Points, width: float) -> Points:
    across = (toward - middle)[::-1] * (1, -1) * width / 2 / math.dist(middle, toward)
    return np.array([middle - across, middle + across])


def _access(storey: Storey, edge: Points, behind: Points) -> float:
    """The share of the ground before an edge that is the storey's floor, and 1 more for a door in it."""
    outward = (edge[1] - edge[0])[::-1] * (1, -1) / math.dist(*edge)
    outward *= PORCH * np.sign(outward @ (edge.mean(axis=0) - behind))
    porch = shapely.Polygon([*edge, *edge[::-1] + outward])
    return float(
        storey.area.intersection(porch).area / porch.area
        + storey.doors.dwithin(shapely.LineString(edge), DOOR_REACH)
    )


def _nearer_end(storey: Storey, ends: Sequence[Points], outline: BaseGeometry) -> int | None:
    """To the storey's door into the outline, if it has one."""
    doors = storey.doors.intersection(outline.buffer(DOOR_REACH))
    return (
        None if doors.is_empty else int(np.argmin([doors.distance(shapely.LineString(end)) for end in ends]))
    )
