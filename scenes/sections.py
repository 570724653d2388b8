"""Reads the sections of a scene, format 1. What is sound is kept even when something else is not."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any, TypeVar

import shapely

from . import limits, values
from .building import BuildingPlan
from .doors_and_zones import DOOR_KEYS, ZONE_KEYS, read_door, read_zone
from .errors import Invalid, Problem
from .events import EventReader
from .expectation_reader import group_names, read_expectations
from .floors import read_building
from .goals import GOAL_KEYS, POINT_KEYS, read_goal
from .groups import GROUP_KEYS, read_group
from .journeys import with_a_start
from .parts import FloorPlan, Group, Line
from .placement import brought_in, misplaced
from .scene import FORMAT, MODELS, Scene
from .shapes import ShapeReader
from .tables import RUN_KEYS, Table, joined

SCENE_KEYS = (
    *RUN_KEYS,
    "expect",
    *(
        "name",
        "description",
        "floor",
        "floors",
        "links",
        "goals",
        "doors",
        "lines",
        "zones",
        "groups",
        "events",
        "tuning",
        "look",
    ),
)

Item = TypeVar("Item")


def read_sections(data: Any, name: str, shapes: ShapeReader, problems: list[Problem]) -> Scene | None:
    """The sound parts of the scene, or None when it has no floor to stand on."""
    if not _has_known_format(data, problems):
        return None
    top = Table(data, "", SCENE_KEYS, problems)
    building = read_building(top, shapes)
    floor = building.plan(None) if building else None
    goals = _read_named(top, "goals", GOAL_KEYS, read_goal, shapes, building)
    doors = _read_named(top, "doors", DOOR_KEYS, read_door, shapes, building)
    lines = _read_named(top, "lines", ("points",), _read_line, shapes, building)
    zones = _read_named(top, "zones", ZONE_KEYS, read_zone, shapes, building)
    links = building.links if building else {}
    for name in doors.keys() & links.keys():
        top.refuse(joined("doors", name), "a link has this name too. Rename one.")
    tuning = top.table("tuning", None)
    scene = Scene(
        name=top.read("name", values.name, name),
        description=top.read("description", values.text, Scene.description),
        model=top.read("model", _model, Scene.model),
        seed=top.read("seed", values.whole(0, 2**63 - 1), Scene.seed),
        duration=top.read("duration", _duration, Scene.duration),
        step=top.read("step", values.number(0.001, 1, "s"), None),
        floor=floor or FloorPlan(shapely.Polygon()),
        floors=dict(list(building.floors.items())[1:]) if building else {},
        links=links,
        goals={
            name: brought_in(goal, building.plan(goal.floor) if building else None)
            for name, goal in goals.items()
            if goal
        },
        doors={name: door for name, door in doors.items() if door},
        lines={name: line for name, line in lines.items() if line},
        zones={name: zone for name, zone in zones.items() if zone},
        groups=(groups := _read_groups(top, goals, zones, shapes, building)),
        events=EventReader(
            goals, [*doors, *links], floor, shapes, building, zones, [one.name for one in groups]
        ).read(top),
        tuning={constant: tuning.read(constant, values.number(), 0.0) for constant in tuning.data},
        look=top.read("look", _look, {}),
    )
    if floor is None:
        return None
    scene = replace(scene, groups=tuple(with_a_start(group, scene) for group in scene.groups))
    problems.extend(misplaced(scene))
    return replace(scene, expect=read_expectations(top, scene, shapes, group_names(scene)))


def _has_known_format(data: Any, problems: list[Problem]) -> bool:
    """Asked first, because the keys of a newer format would only be reported as misspelt."""
    version = Table({"format": data.get("format")} if isinstance(data, Mapping) else {}, "", None, problems)
    number = version.read("format", values.whole(1, 2**31), FORMAT)
    if number > FORMAT:
        version.refuse(
            "format", f"the scene is format {number}; this jostle reads format {FORMAT}. Upgrade it."
        )
    return number <= FORMAT


def _model(value: Any) -> str:
    return values.one_of(MODELS, "model")(values.text(value).lower())


def _duration(value: Any) -> float:
    return math.inf if isinstance(value, float) and value == math.inf else values.number(0, unit="s")(value)


def _look(value: Any) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise Invalid("expected a table of keys. Write it under [look].")
    return values.plain(value)


def _read_named(
    top: Table,
    section: str,
    keys: Collection[str],
    read: Callable[[str, Table, ShapeReader], Item | None],
    shapes: ShapeReader,
    building: BuildingPlan | None,
) -> dict[str, Item | None]:
    """Every name in the section, with None for a faulty item so that routes may still name it."""
    listed: Any = top.data.get(section)
    found: dict[str, Any] = (
        {str(item["name"]): None for item in listed if isinstance(item, Mapping) and "name" in item}
        if values.is_list(listed)
        else {}
    )
    for name, (parent, key) in top.names(section, limits.ITEMS).items():
        table = parent.table(key, (*keys, "floor"))
        floor = building.locate(table, *POINT_KEYS) if building else None
        shapes.use_floor(floor)
        item: Any = read(name, table, shapes)
        found[name] = item and replace(item, floor=floor)
    return found


def _read_line(name: str, table: Table, shapes: ShapeReader) -> Line | None:
    def ends(value: Any) -> Line:
        points = shapely.get_coordinates(shapes.path(value))
        if len(points) != 2:
            raise Invalid(f"a line has two points, but this has {len(points)}. Give its two ends.")
        return Line(name, points)

    return table.require("points", ends, "Give the line's two ends.")


def _read_groups(
    top: Table,
    goals: Collection[str],
    zones: Collection[str],
    shapes: ShapeReader,
    building: BuildingPlan | None,
) -> tuple[Group, ...]:
    def tables(value: Any) -> Any:
        if isinstance(value, Mapping):
            raise Invalid("groups are a list. Start each with [[groups]], in double brackets.")
        return values.items(value, limits.ITEMS, "groups")

    groups, people = [], 0
    for index, data in enumerate(top.read("groups", tables, [])):
        default_name = f"group{index}"
        name = Table(data, "", None, []).read("name", values.name, None)
        table = Table(data, joined("groups", name or index), GROUP_KEYS, top.problems)
        group = read_group(table, default_name, goals, shapes, building, zones)
        if (people := people + (group.count or 0)) > limits.PEOPLE:
            top.refuse("groups", f"together they hold more people than the limit of {limits.PEOPLE:,}.")
            break
        groups.append(replace(group, area=None) if group.positions is not None else group)
    for name, times in Counter(group.name for group in groups).items():
        if times > 1:
            top.refuse("groups", f"{times} groups are called '{name}'. Give each its own name.")
    return tuple(groups)
