"""Splits a group by the origins and destinations in its timetable."""

from dataclasses import replace
from typing import Any

from shapely.geometry.base import BaseGeometry

from .parts import Group, Leg, TimetableRow
from .scene import Scene

AROUND_A_POINT = 1.5  # m within which people come in
AROUND_AN_AREA = 0.3  # m, so that a body fits in one that is drawn thin


def journeys(group: Group, scene: Scene) -> list[Group]:
    """Groups of one name, each with one start, one route, and a timetable of times and counts alone."""
    by_ends: dict[tuple[str, str], list[TimetableRow]] = {}
    for time, count, origin, destination in group.timetable:
        by_ends.setdefault((origin, destination), []).append(TimetableRow(time, count))
    if set(by_ends) <= {("", "")}:
        return [group]
    found = []
    for (origin, destination), batches in by_ends.items():
        count = sum(batch.count for batch in batches)
        route = (*group.route, Leg((destination,))) if destination else group.route
        start = _start_at(origin, scene) if origin in scene.zones or origin in scene.goals else {}
        if not origin and group.positions is not None:
            start = {"positions": group.positions[:count]}
        found.append(replace(group, timetable=tuple(batches), count=count, route=route, **start))
    return found


def with_a_start(group: Group, scene: Scene) -> Group:
    """A group that starts only at the origins in its timetable takes the first for its own area."""
    origin = group.timetable[0].origin if group.timetable else ""
    is_known = origin in scene.zones or origin in scene.goals
    has_none = group.area is None and group.positions is None
    return replace(group, **_start_at(origin, scene)) if has_none and is_known else group


def _start_at(origin: str, scene: Scene) -> dict[str, Any]:
    """A group's keys for starting at a zone or a goal."""
    place = scene.zones.get(origin) or scene.goals[origin]
    area: BaseGeometry = place.area
    if origin not in scene.zones and area.buffer(-AROUND_AN_AREA).is_empty:
        area = area.buffer(AROUND_AN_AREA if area.area else AROUND_A_POINT, quad_segs=2).normalize()
    return {"area": area, "positions": None, "heights": None, "floor": place.floor}
