"""Reads `[[expect]]`: what a run of the scene must show."""

import math
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from ..protocol.commands import Spawn
from . import limits, values
from .errors import Invalid, Problem, SceneError
from .expectations import KINDS, Expectation
from .scene import Scene
from .shape_sources import names_file
from .shapes import ShapeReader
from .tables import Table, joined

EXPECT_KEYS = (*KINDS, *dict.fromkeys(key for keys in KINDS.values() for key in keys))

_seconds = values.number(0, unit="s")


def parse_expectations(tables: Any, scene: Scene) -> tuple[Expectation, ...]:
    """From one table or a list of them, written as in a scene file. Groups may have any name."""
    problems: list[Problem] = []
    found = read_expectations(Table({"expect": tables}, "", None, problems), scene, ShapeReader(Path()), None)
    if problems:
        raise SceneError.listing(problems, "")
    return found


def group_names(scene: Scene) -> list[str]:
    spawned = (event.command.group for event in scene.events if isinstance(event.command, Spawn))
    return [*(group.name for group in scene.groups), *(group.get("name", "spawned") for group in spawned)]


def read_expectations(
    top: Table, scene: Scene, shapes: ShapeReader, groups: Collection[str] | None
) -> tuple[Expectation, ...]:
    def tables(value: Any) -> Any:
        return [value] if isinstance(value, Mapping) else values.items(value, limits.ITEMS, "expectations")

    return tuple(
        expectation
        for index, data in enumerate(top.read("expect", tables, []))
        for expectation in _read_table(
            Table(data, joined("expect", index), EXPECT_KEYS, top.problems), scene, shapes, groups
        )
    )


def _read_table(
    table: Table, scene: Scene, shapes: ShapeReader, groups: Collection[str] | None
) -> Iterator[Expectation]:
    floor = scene.building.locate(table, "area", "nobody_in")

    def place(value: Any) -> dict[str, Any]:
        """A zone's name, or a shape."""
        if isinstance(value, str) and (value in scene.zones or not ("(" in value or names_file(value))):
            zone = scene.zones[values.one_of(scene.zones, "zone")(value)]
            if "floor" in table and floor != zone.floor:
                raise Invalid("the zone lies on another floor than `floor` names. Leave that key out.")
            return {"zone": zone.name, "area": zone.area, "floor": zone.floor}
        shape = shapes.area(value)
        if not shape.intersection(scene.building.plan(floor).walkable).area > 0:
            raise Invalid("it is not on its floor, so nobody could ever be in it.", shape)
        return {"area": shape, "floor": floor}

    kinds = [kind for kind in KINDS if kind in table]
    if table.lacks(*KINDS):
        table.refuse("", f"say what to expect, with one of: {', '.join(KINDS)}.")
    for key in table.data:
        if kinds and key not in KINDS and not any(key in KINDS[kind] for kind in kinds):
            table.refuse(key, f"this goes with {' or '.join(k for k in KINDS if key in KINDS[k])}.")
    if "flow" in table and table.lacks("line"):
        table.refuse("line", "this key is missing. Name the line whose flow is meant.")
    if "floor" in table and "density_under" in table and table.lacks("area"):
        table.refuse(
            "floor", "it says where an area lies. Give the area too, or leave it out for every floor."
        )
    narrowing: dict[str, Any] = {
        "group": table.read("group", values.name if groups is None else values.one_of(groups, "group"), None),
        "share": table.read("share", values.number(1e-9, 1), Expectation.share),
        "line": table.read("line", values.one_of(scene.lines, "line"), None),
        "after": table.read("after", _seconds, Expectation.after),
        "until": table.read("until", _seconds, Expectation.until),
    }
    if narrowing["after"] >= narrowing["until"]:
        table.refuse("until", "it must be later than `after`.")
    area = table.read("area", place, dict[str, Any]())
    readers = {
        "arrived_within": lambda value: {"most": _seconds(value)},
        "flow": _flow_range,
        "density_under": lambda value: {"most": values.number(0, unit="people/m²")(value), **area},
        "nobody_in": place,
        "no_contact": _only_true,
    }
    for kind in kinds:
        if (own := table.read(kind, readers[kind], None)) is not None:
            yield Expectation(
                kind, **{key: value for key, value in narrowing.items() if key in KINDS[kind]}, **own
            )


def _flow_range(value: Any) -> dict[str, Any]:
    def rate(end: Any) -> float:
        return end if isinstance(end, float) and end == math.inf else values.number(0, unit="people/s")(end)

    if not values.is_list(value):
        raise Invalid("give a range in people a second, such as [1.2, 2.0] or [1.2, inf].")
    least, most = values.span(rate)(value)
    return {"least": least, "most": most}


def _only_true(value: Any) -> dict[str, Any]:
    if not values.flag(value):
        raise Invalid("false expects nothing. Write true, or remove the key.")
    return {}
