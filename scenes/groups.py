"""The keys of a group: who they are, where they start and where they go."""

import math
from collections.abc import Collection, Mapping
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import limits, values
from .building import BuildingPlan, with_heights
from .errors import Invalid, Problem, shown
from .parts import Group, Leg
from .people_csv import CSV_SUFFIXES, read_people
from .personalities import TRAITS, read_personality
from .shapes import ShapeReader
from .tables import Table, joined, noting
from .timing import read_timing

GROUP_KEYS = tuple(field.name for field in fields(Group) if field.name != "heights")
LARGEST_PARTY = 5

Rows = NDArray[np.float64]


def read_group(
    table: Table, name: str, goals: Collection[str], shapes: ShapeReader, building: BuildingPlan | None = None
) -> Group:
    floor, heights = _locate(table, building) if building else (None, None)
    shapes.use_floor(floor)
    positions, traits = _read_people(table, shapes)
    count = _settle_count(table, positions, traits)
    if positions is not None and count is not None and len(positions) == 1:
        positions = np.broadcast_to(positions, (count, 2)).copy()
    _refuse_conflicts(table, has_traits=traits is not None)
    personality_key = joined(table.key, "personality")
    return Group(
        name=table.read("name", values.name, name),
        count=count,
        area=table.read("area", lambda value: shapes.area(value, "starts"), None),
        positions=positions,
        traits=traits,
        rate=table.read("rate", values.number(1e-6, 1e6, "people a second"), None),
        delay=table.read("delay", read_timing, Group.delay),
        route=read_route(table.data.get("route", ()), joined(table.key, "route"), goals, table.problems),
        loop=table.read("loop", values.flag, Group.loop),
        direction=table.read("direction", _direction, None),
        personality=read_personality(table.data.get("personality"), personality_key, table.problems),
        speed=table.read("speed", values.number(0.01, 10, "m/s"), Group.speed),
        speed_spread=table.read("speed_spread", values.number(0, 5, "m/s"), Group.speed_spread),
        radius=table.read("radius", values.number(0.05, 2, "m"), Group.radius),
        party=table.read("party", _party, Group.party),
        floor=floor,
        heights=None if positions is None else heights,
    )


def _locate(table: Table, building: BuildingPlan) -> tuple[str | None, Rows | None]:
    """The group's floor, or the heights of positions that lie on several."""
    with noting(joined(table.key, "positions"), table.problems):
        points = with_heights(table.data.get("positions"))
        if points is not None and len(points) > 1 and values.is_list(table.data["positions"][0]):
            table.data["positions"] = points[:, :2]
            surfaces = building.surfaces_at(points)
            if surfaces.min() == surfaces.max():
                return building.flattened(points[0], table.data.get("floor"))[1], None
            if "floor" in table:
                raise Invalid("their heights put them on several floors. Leave floor out.")
            return None, points[:, 2]
    return building.locate(table, "area", "positions"), None


def read_route(data: Any, key: str, goals: Collection[str], problems: list[Problem]) -> tuple[Leg, ...]:
    legs = []
    with noting(key, problems):
        for leg in values.items([data] if isinstance(data, str | Mapping) else data, limits.ITEMS, "goals"):
            with noting(key, problems):
                legs.append(_leg(leg, goals))
    return tuple(legs)


def _leg(data: Any, goals: Collection[str]) -> Leg:
    goal = values.one_of(goals, "goal")
    if isinstance(data, Mapping):
        names, shares = tuple(map(goal, data)), tuple(map(values.number(0), data.values()))
        if (total := math.fsum(shares)) == 0:
            raise Invalid(f"the shares in {shown(data)} add up to nothing. Give at least one above 0.")
        return Leg(names, shares if _is_one(total) else tuple(share / total for share in shares))
    if not values.is_list(data):
        return Leg((goal(data),))
    if len(data) == 0:
        raise Invalid("an inner list is empty. Name the goals to choose from.")
    return Leg(tuple(dict.fromkeys(map(goal, data))))


def _is_one(length: float) -> bool:
    # Dividing again what is already normalised would change its last bits on each round trip.
    return abs(length - 1) < 1e-9


def _direction(value: Any) -> tuple[float, float]:
    x, y = values.point(value)
    if (length := math.sqrt(x * x + y * y)) == 0:
        raise Invalid("[0, 0] points nowhere. Leave the key out for people who stand.")
    return (x, y) if _is_one(length) else (x / length, y / length)


def _party(value: Any) -> tuple[int, int]:
    if isinstance(value, bool):
        return (2, LARGEST_PARTY) if value else Group.party
    return values.span(values.whole(1, LARGEST_PARTY))(value)


def _read_people(table: Table, shapes: ShapeReader) -> tuple[Rows | None, Rows | None]:
    """Positions and traits. One CSV file may give both."""

    def from_csv(name: Any) -> tuple[Rows | None, Rows | None]:
        path = shapes.file(values.text(name))
        return read_people(path, lambda message: shapes.warn(path.name, message))

    def positions(value: Any) -> tuple[Rows, Rows | None]:
        if values.is_list(value):
            return shapes.placed(values.points(value, limits.PEOPLE)), None
        if not isinstance(value, str) or not value.lower().endswith(CSV_SUFFIXES):
            return shapes.points(value), None
        places, their_traits = from_csv(value)
        if places is None:
            raise Invalid(f"{value} has no columns x and y. Add them, or name it under traits.")
        return shapes.placed(places), their_traits

    def traits(value: Any) -> Rows:
        if values.is_list(value):
            return values.rows(value, len(TRAITS), 100, limits.PEOPLE, "[O, C, E, A, N]")
        if (found := from_csv(value)[1]) is None:
            raise Invalid(f"{value} has no column of traits. Name one of: {', '.join(TRAITS)}.")
        return found

    places, their_traits = table.read("positions", positions, (None, None))
    return places, table.read("traits", traits, their_traits)


def _settle_count(table: Table, positions: Rows | None, traits: Rows | None) -> int | None:
    count = table.read("count", values.whole(0, limits.PEOPLE), None)
    if table.lacks("count", "positions", "traits", "rate"):
        table.refuse(
            "count", "this key is missing. Say how many people, or give a rate for an endless stream."
        )
    if count is None and traits is not None:
        count = len(traits)
    if count is None and positions is not None:
        count = len(positions)
    if traits is not None and len(traits) != count:
        table.refuse("count", f"{count:,} people, but {len(traits):,} rows of traits. Leave count out.")
    elif positions is not None and len(positions) not in (1, count):
        key = "count" if "count" in table else "traits"
        table.refuse(key, f"{count:,} people, but {len(positions):,} positions. Make them agree.")
    return count


def _refuse_conflicts(table: Table, *, has_traits: bool) -> None:
    route = table.data.get("route", ())
    has_route = not values.is_list(route) or len(route) > 0
    if table.lacks("area", "positions"):
        table.refuse("area", "this key is missing. Say where the group starts, with area or positions.")
    if "area" in table and "positions" in table:
        table.refuse("positions", "the group has an area too. Keep one of the two.")
    if has_route and "direction" in table:
        table.refuse("direction", "the group has a route too. Keep one of the two.")
    if table.data.get("loop") is True and not has_route:
        table.refuse("loop", "there is no route to repeat. Give a route, or leave loop out.")
    if has_traits and "personality" in table:
        table.refuse("personality", "each person's traits are given too. Keep one of the two.")
