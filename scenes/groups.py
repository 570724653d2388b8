"""The keys of a group: who they are, where they start and where they go."""

from collections.abc import Collection, Mapping
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..protocol.world import AGES
from . import limits, values
from .building import BuildingPlan, with_heights
from .errors import Invalid, Problem, shown
from .parts import Group, Leg, TimetableRow
from .people_csv import CSV_SUFFIXES, read_people
from .personalities import TRAITS, read_personality
from .shapes import ShapeReader
from .tables import Table, joined, noting
from .timetables import listed_timetable, read_timetable
from .timing import read_timing
from .vectors import shares_of_one, unit_vector

GROUP_KEYS = tuple(field.name for field in fields(Group) if field.name != "heights")
LARGEST_PARTY = 5

Rows = NDArray[np.float64]


def read_group(
    table: Table,
    name: str,
    goals: Collection[str],
    shapes: ShapeReader,
    building: BuildingPlan | None = None,
    zones: Collection[str] = (),
) -> Group:
    floor, heights = _locate(table, building) if building else (None, None)
    shapes.use_floor(floor)
    positions, traits = _read_people(table, shapes)
    timetable = _read_timetable(table, goals, zones, shapes)
    if "timetable" in table:
        count: int | None = _count_by_timetable(table, timetable, positions, traits)
    else:
        count = _settle_count(table, positions, traits)
    if positions is not None and count is not None and len(positions) == 1:
        positions = np.broadcast_to(positions, (count, 2)).copy()
    has_origins = "timetable" in table and all(batch.origin for batch in timetable)
    _refuse_conflicts(table, has_traits=traits is not None, has_origins=has_origins)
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
        direction=table.read("direction", unit_vector("Leave the key out for people who stand."), None),
        personality=read_personality(table.data.get("personality"), personality_key, table.problems),
        speed=table.read("speed", values.number(0.01, 10, "m/s"), Group.speed),
        speed_spread=table.read("speed_spread", values.number(0, 5, "m/s"), Group.speed_spread),
        radius=table.read("radius", values.number(0.05, 2, "m"), Group.radius),
        party=table.read("party", _party, Group.party),
        floor=floor,
        heights=None if positions is None else heights,
        age=table.read("age", _age, None),
        timetable=timetable,
        wait=table.read("wait", _waits_outside, Group.wait),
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
        return Leg(tuple(map(goal, data)), shares_of_one(list(data.values()), data))
    if not values.is_list(data):
        return Leg((goal(data),))
    if len(data) == 0:
        raise Invalid("an inner list is empty. Name the goals to choose from.")
    return Leg(tuple(dict.fromkeys(map(goal, data))))


def _age(value: Any) -> tuple[float, ...] | None:
    age = values.one_of(AGES, "age")
    table = value if isinstance(value, Mapping) else {values.text(value): 1}
    named = {age(values.text(name).lower()): share for name, share in table.items()}
    shares = shares_of_one([named.get(name, 0) for name in AGES], value)
    return shares if any(shares[1:]) else None


def _read_timetable(
    table: Table, goals: Collection[str], zones: Collection[str], shapes: ShapeReader
) -> tuple[TimetableRow, ...]:
    def timetable(value: Any) -> tuple[TimetableRow, ...]:
        if values.is_list(value):
            return listed_timetable(value, [*zones, *goals], goals)
        path = shapes.file(values.text(value))
        return read_timetable(path, [*zones, *goals], goals, lambda message: shapes.warn(path.name, message))

    return table.read("timetable", timetable, ())


def _count_by_timetable(
    table: Table, timetable: tuple[TimetableRow, ...], positions: Rows | None, traits: Rows | None
) -> int:
    count = sum(batch.count for batch in timetable)
    for key in ("count", "rate"):
        if key in table:
            table.refuse(key, "the timetable says how many come, and when. Keep one of the two.")
    for key, rows in (("positions", positions), ("traits", traits)):
        if not timetable or rows is None or (key == "positions" and len(rows) == 1):
            continue
        if any(batch.origin or batch.destination for batch in timetable):
            table.refuse(key, "a row a person does not go with a timetable's origins or destinations.")
        elif len(rows) != count:
            table.refuse(
                key, f"{len(rows):,} rows, but the timetable brings {count:,} people. Make them agree."
            )
    if any(batch.destination for batch in timetable) and ("direction" in table or table.data.get("loop")):
        table.refuse("timetable", "its destinations end a route, so leave direction and loop out.")
    return count


def _waits_outside(value: Any) -> bool:
    if not isinstance(value, bool):
        raise Invalid(f"expected true or false, but got {shown(value)}. For a time, give a delay.")
    return value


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


def _refuse_conflicts(table: Table, *, has_traits: bool, has_origins: bool) -> None:
    route = table.data.get("route", ())
    has_route = not values.is_list(route) or len(route) > 0
    if table.lacks("area", "positions") and not has_origins:
        table.refuse("area", "this key is missing. Say where the group starts, with area or positions.")
    if "area" in table and "positions" in table:
        table.refuse("positions", "the group has an area too. Keep one of the two.")
    if has_route and "direction" in table:
        table.refuse("direction", "the group has a route too. Keep one of the two.")
    if table.data.get("loop") is True and not has_route:
        table.refuse("loop", "there is no route to repeat. Give a route, or leave loop out.")
    if has_traits and "personality" in table:
        table.refuse("personality", "each person's traits are given too. Keep one of the two.")
