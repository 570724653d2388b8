"""Reads the sections of a scene, format 1. What is sound is kept even when something else is not."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any, TypeVar

import shapely
from shapely.geometry.base import BaseGeometry

from . import limits, values
from .errors import Invalid, Problem
from .events import EventReader
from .groups import GROUP_KEYS, read_group
from .parts import Door, FloorPlan, Goal, Group, Line
from .placement import brought_in, misplaced, wrap_problems
from .plans.layers import ROLES
from .plans.mending import cut_out
from .plans.units import unit_name
from .scene import FORMAT, MODELS, Scene
from .shape_sources import layer_patterns
from .shapes import ShapeReader
from .tables import RUN_KEYS, Table, joined, noting

SCENE_KEYS = (
    *RUN_KEYS,
    *("name", "description", "floor", "goals", "doors", "lines", "groups", "events", "tuning", "look"),
)
FLOOR_KEYS = ("walkable", "obstacles", "wrap_x", "units", "layers")

Item = TypeVar("Item")


def read_sections(data: Any, name: str, shapes: ShapeReader, problems: list[Problem]) -> Scene | None:
    """The sound parts of the scene, or None when it has no floor to stand on."""
    if not _has_known_format(data, problems):
        return None
    top = Table(data, "", SCENE_KEYS, problems)
    floor = read_floor(top.table("floor", FLOOR_KEYS), shapes)
    goals = _read_named(top, "goals", ("point", "area", "wait", "queue"), _read_goal, shapes)
    doors = _read_named(top, "doors", ("area", "open"), _read_door, shapes)
    lines = _read_named(top, "lines", ("points",), _read_line, shapes)
    tuning = top.table("tuning", None)
    scene = Scene(
        name=top.read("name", values.name, name),
        description=top.read("description", values.text, Scene.description),
        model=top.read("model", _model, Scene.model),
        seed=top.read("seed", values.whole(0, 2**63 - 1), Scene.seed),
        duration=top.read("duration", _duration, Scene.duration),
        step=top.read("step", values.number(0.001, 1, "s"), None),
        floor=floor or FloorPlan(shapely.Polygon()),
        goals={name: brought_in(goal, floor) for name, goal in goals.items() if goal},
        doors={name: door for name, door in doors.items() if door},
        lines={name: line for name, line in lines.items() if line},
        groups=_read_groups(top, goals, shapes),
        events=EventReader(goals, doors, floor, shapes).read(top),
        tuning={constant: tuning.read(constant, values.number(), 0.0) for constant in tuning.data},
        look=top.read("look", _look, {}),
    )
    if floor is None:
        return None
    problems.extend(misplaced(scene))
    return scene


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


def read_floor(table: Table, shapes: ShapeReader) -> FloorPlan | None:
    shapes.units = table.read("units", unit_name, None)
    layers = table.table("layers", ROLES)
    shapes.layers = {role: layers.read(role, layer_patterns, ()) for role in layers.data}
    remedy = "Give the floor as a list of points, WKT text or a plan's file name."
    outline, obstacles = table.require("walkable", shapes.floor, remedy) or (None, [])
    for index, shape in enumerate(table.read("obstacles", _obstacle_shapes, [])):
        with noting(joined(table.key, "obstacles", index), table.problems):
            obstacles.extend(shapes.obstacles(shape))
    wrap_x = table.read("wrap_x", values.flag, False)
    if outline is None:
        return None
    walkable: BaseGeometry = cut_out(outline, obstacles)
    if walkable.is_empty:
        table.refuse("obstacles", "they cover the whole floor. Remove the one that does.")
        return None
    floor = FloorPlan(walkable, tuple(obstacles), wrap_x, outline)
    table.problems.extend(wrap_problems(floor))
    return floor


def _obstacle_shapes(value: Any) -> Any:
    """A lone shape stands for a list of one."""
    if not values.is_list(value):
        return [value]
    if len(value) and values.is_list(value[0]) and len(value[0]) and values.is_number(value[0][0]):
        return [value]
    return values.items(value, limits.ENTITIES, "shapes")


def _read_named(
    top: Table,
    section: str,
    keys: Collection[str],
    read: Callable[[str, Table, ShapeReader], Item | None],
    shapes: ShapeReader,
) -> dict[str, Item | None]:
    """Every name in the section, with None for a faulty item so that routes may still name it."""
    if values.is_list(listed := top.data.get(section, {})):
        top.refuse(section, f"{section} go by name. Start each with [{section}.NAME], in single brackets.")
        return {str(item["name"]): None for item in listed if isinstance(item, Mapping) and "name" in item}
    table = top.table(section, None)
    if len(table.data) > limits.ITEMS:
        table.refuse("", f"{len(table.data):,} {section} are more than the limit of {limits.ITEMS:,}.")
        return {}
    found = {}
    for key in table.data:
        with noting(section, top.problems):
            name = values.name(key)
            if name in found:
                raise Invalid(f"two are called '{name}'. Rename one.")
            found[name] = read(name, table.table(key, keys), shapes)
    return found


def _read_goal(name: str, table: Table, shapes: ShapeReader) -> Goal | None:
    if table.lacks("point", "area"):
        table.refuse("", "say where the goal is, with point or area.")
    if "point" in table and "area" in table:
        table.refuse("point", "the goal has an area too. Keep one of the two.")
    area = table.read(
        "area", lambda value: shapes.area(value, "exits"), table.read("point", shapes.point, None)
    )
    wait = table.read("wait", values.span(values.number(0, 1e7, "s")), Goal.wait)

    def queue(value: Any) -> shapely.LineString | None:
        if isinstance(value, bool):
            return shapely.LineString() if value else None
        return shapes.path(value)

    line = table.read("queue", queue, None)
    return None if area is None else Goal(name, area, wait, line)


def _read_door(name: str, table: Table, shapes: ShapeReader) -> Door | None:
    area = table.require("area", shapes.area, "Give the shape that the door fills when closed.")
    is_open = table.read("open", values.flag, Door.open)
    return None if area is None else Door(name, area, is_open)


def _read_line(name: str, table: Table, shapes: ShapeReader) -> Line | None:
    def ends(value: Any) -> Line:
        points = shapely.get_coordinates(shapes.path(value))
        if len(points) != 2:
            raise Invalid(f"a line has two points, but this has {len(points)}. Give its two ends.")
        return Line(name, points)

    return table.require("points", ends, "Give the line's two ends.")


def _read_groups(top: Table, goals: Collection[str], shapes: ShapeReader) -> tuple[Group, ...]:
    def tables(value: Any) -> Any:
        if isinstance(value, Mapping):
            raise Invalid("groups are a list. Start each with [[groups]], in double brackets.")
        return values.items(value, limits.ITEMS, "groups")

    groups, people = [], 0
    for index, data in enumerate(top.read("groups", tables, [])):
        default_name = f"group{index}"
        name = Table(data, "", None, []).read("name", values.name, None)
        table = Table(data, joined("groups", name or index), GROUP_KEYS, top.problems)
        group = read_group(table, default_name, goals, shapes)
        if (people := people + (group.count or 0)) > limits.PEOPLE:
            top.refuse("groups", f"together they hold more people than the limit of {limits.PEOPLE:,}.")
            break
        groups.append(replace(group, area=None) if group.positions is not None else group)
    for name, times in Counter(group.name for group in groups).items():
        if times > 1:
            top.refuse("groups", f"{times} groups are called '{name}'. Give each its own name.")
    return tuple(groups)
