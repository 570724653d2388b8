"""The keys of a goal, in a scene or in a command."""

import math
from dataclasses import replace
from typing import Any

import shapely

from . import limits, values
from .building import BuildingPlan
from .errors import Invalid
from .parts import Goal
from .placement import brought_in, misplaced
from .scene import Scene
from .shapes import ShapeReader
from .tables import Table, joined
from .timing import read_timing

POINT_KEYS = ("point", "area", "points", "queue")  # whose points may have heights
GOAL_KEYS = ("point", "area", "wait", "queue", "seats", "capacity", "action", "doorway")
AROUND_SEATS = 1.0  # m of the area of a goal that gives seats alone
MOST_SEATS = 100_000


def read_goal(name: str, table: Table, shapes: ShapeReader) -> Goal | None:
    if table.lacks("point", "area", "seats"):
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
    seats = table.read("seats", lambda value: _seats(value, shapes), ())
    if seats and table.lacks("point", "area"):
        places = shapely.MultiPoint([seat[:2] for seat in seats])
        area = places.convex_hull.buffer(AROUND_SEATS, cap_style="square", join_style="bevel").normalize()
    capacity = table.read("capacity", values.whole(1, limits.PEOPLE), None)
    action, doorway = table.read("action", values.name, None), table.read("doorway", values.flag, None)
    for key in ("seats", "capacity", "action"):
        if key in table and table.lacks("wait"):
            table.refuse(key, "people stay no time at this goal. Say how long with wait.")
    if line and (seats or (capacity or 1) > 1):
        table.refuse("queue", "a queue's line leads to one counter. For several places, write queue = true.")
    if doorway and (wait[1] or line is not None or "point" in table):
        table.refuse("doorway", "only an area with no wait and no queue can mark one. Leave it out.")
    if area is None:
        return None
    return Goal(name, area, wait, line, seats=seats, capacity=capacity, action=action, doorway=doorway)


def _seats(value: Any, shapes: ShapeReader) -> tuple[tuple[float, float, float], ...]:
    rows = values.rows(value, 3, limits.COORDINATE, MOST_SEATS, "[x, y, heading]")
    if len(rows) == 0:
        raise Invalid("the list is empty. Give [x, y, heading] for each seat, or leave seats out.")
    if (largest := abs(rows[:, 2]).max()) > 2 * math.pi + 0.01:
        raise Invalid(f"a heading of {largest:g} is more than a turn. Give radians: 1.57 faces +y.")
    places = shapes.placed(rows[:, :2]).tolist()
    return tuple((x, y, heading) for (x, y), heading in zip(places, rows[:, 2].tolist(), strict=True))


def read_added_goal(name: str, table: Table, shapes: ShapeReader, building: BuildingPlan) -> Goal | None:
    """A goal that a command gives, put on its floor and checked against it."""
    shapes.use_floor(floor := building.locate(table, *POINT_KEYS))
    if (goal := read_goal(name, table, shapes)) is None:
        return None
    if goal.doorway:
        table.refuse("doorway", "a wall can't be opened during a run. Leave it out.")
    goal = brought_in(replace(goal, floor=floor), building.plan(floor))
    others = dict(list(building.floors.items())[1:])
    for problem in misplaced(
        Scene(floor=building.plan(None), floors=others, links=building.links, goals={name: goal})
    ):
        key = problem.key.removeprefix(f"{joined('goals', name)}.")
        table.problems.append(replace(problem, key=joined(table.key, key)))
    return goal
