"""The keys of a goal, in a scene or in a command."""

from typing import Any

import shapely

from .parts import Goal
from .shapes import ShapeReader
from .tables import Table
from .timing import read_timing

GOAL_KEYS = ("point", "area", "wait", "queue")


def read_goal(name: str, table: Table, shapes: ShapeReader) -> Goal | None:
    if table.lacks("point", "area"):
        table.refuse("", "say where the goal is, with point or area.")
    if "point" in table and "area" in table:
        table.refuse("point", "the goal has an area too. Keep one of the two.")
    area = table.read(
        "area", lambda value: shapes.area(value, "exits"), table.read("point", shapes.point, None)
    )
    wait = table.read("wait", read_timing, Goal.wait)

    def queue(value: Any) -> shapely.LineString | None:
        if isinstance(value, bool):
            return shapely.LineString() if value else None
        return shapes.path(value)

    line = table.read("queue", queue, None)
    return None if area is None else Goal(name, area, wait, line)
