"""A scene's events: commands with a time."""

import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..protocol import arguments as check
from ..protocol import selectors
from ..protocol.commands import COMMANDS, Bookmark, Pacing, Query, parse_command
from ..protocol.errors import CommandError
from . import limits, values
from .building import BuildingPlan
from .errors import Invalid
from .goals import GOAL_KEYS, read_added_goal
from .groups import GROUP_KEYS, read_group, read_route
from .parts import Event, FloorPlan
from .personalities import read_personality
from .placement import misplaced_starts, stray_positions
from .plain_data import exact_wkt, goal_data, timetable_data
from .plans.units import PROJECTIONS
from .shape_sources import names_file
from .shapes import ShapeReader
from .tables import MOVE_UP, RUN_KEYS, Table, joined
from .timing import read_timing


@dataclass(frozen=True)
class EventReader:
    """Checks what a command can't know by itself, and writes out files, which a command may not name."""

    goals: Collection[str]
    doors: Collection[str]
    floor: FloorPlan | None
    shapes: ShapeReader
    building: BuildingPlan | None = None
    zones: Collection[str] = ()
    groups: Collection[str] = ()

    def read(self, top: Table) -> tuple[Event, ...]:
        listed = top.read("events", lambda value: values.items(value, limits.EVENTS, "events"), [])
        tables = (
            Table(data, joined("events", index), None, top.problems) for index, data in enumerate(listed)
        )
        goals, groups = _named_by(listed, "add_goal"), _named_by(listed, "spawn")
        reader = (
            replace(self, goals={*self.goals, *goals}, groups={*self.groups, *groups}) if listed else self
        )
        return tuple(sorted(filter(None, map(reader._event, tables)), key=lambda event: event.at))

    def _event(self, table: Table) -> Event | None:
        at = table.require("at", values.number(0, unit="s"), "Give the time in seconds.")
        name = table.require("command", _command_name, 'Name one, such as "close_door".')
        if name is None:
            return None
        known = len(table.problems)
        given = {key: value for key, value in table.data.items() if key not in ("at", "command")}
        if name == "spawn":
            given |= self._spawn_arguments(Table(given, table.key, GROUP_KEYS, table.problems))
        elif name == "add_goal" and self.building is not None:
            given = self._goal_arguments(
                Table(given, table.key, ("name", *GOAL_KEYS, "floor"), table.problems)
            )
        elif strays := [
            key for key in RUN_KEYS if key in given and key not in COMMANDS[name].argument_names()
        ]:
            table.refuse(strays[0], f"unknown key. {MOVE_UP}")
        else:
            given |= self._other_arguments(name, table)
        if len(table.problems) > known:
            return None
        try:
            command = parse_command(name, values.plain(given))
        except (CommandError, Invalid) as error:
            table.refuse("", str(error))
            return None
        return None if at is None else Event(at, command)

    def _spawn_arguments(self, table: Table) -> dict[str, Any]:
        group = read_group(table, "spawned", self.goals, self.shapes, self.building, self.zones)
        if self.building is not None:
            table.problems.extend(misplaced_starts(table.key, group, self.building))
        found: dict[str, Any] = {"positions": group.places, "traits": group.traits, "floor": group.floor}
        found["timetable"] = timetable_data(group)
        resolved = {key: value for key, value in found.items() if value is not None}
        return resolved | self._area_argument(table, "area", group.area)

    def _goal_arguments(self, table: Table) -> dict[str, Any]:
        assert self.building is not None
        name = table.require("name", values.name, "Name the goal.")
        goal = read_added_goal(name or "", table, self.shapes, self.building)
        return {"name": name} | (goal_data(goal) if goal else {})

    def _other_arguments(self, name: str, table: Table) -> dict[str, Any]:
        resolved: dict[str, Any] = {}
        if self.building is not None:
            placed = [one.key for one in COMMANDS[name].declared if one.kind in (check.point, check.area)]
            self.shapes.use_floor(floor := self.building.locate(table, *placed))
            table.data["floor"] = floor
        for argument in COMMANDS[name].declared:
            if table.data.get(argument.key) is not None:
                resolved |= self._argument(table, argument.key, argument.kind)
        return resolved

    def _argument(self, table: Table, key: str, kind: object) -> dict[str, Any]:
        """Checks it against the scene, by its kind. Returns it if the command needs it in another form."""
        place = joined(table.key, key)
        if kind is check.door:
            table.read(key, values.one_of(self.doors, "door"), None)
        elif kind is check.route:
            read_route(table.data[key], place, self.goals, table.problems)
        elif kind is check.personality:
            read_personality(table.data[key], place, table.problems)
        elif kind is check.area:
            return self._area_argument(table, key, table.read(key, self.shapes.area, None))
        elif kind is check.point:
            return self._point_argument(table, key)
        elif kind is check.timing:
            table.read(key, read_timing, None)
        elif kind is selectors.points and _is_flat_point(table.data[key]):
            return self._point_argument(table, key)
        elif (
            kind in (selectors.points, selectors.spot, selectors.target) and self.shapes.units in PROJECTIONS
        ):
            return {key: table.read(key, self._projected, None)}
        elif kind is selectors.selection and isinstance(table.data[key], Mapping):
            return {key: self._selector(table.table(key, selectors.SELECTOR_KEYS))}
        return {}

    def _selector(self, table: Table) -> dict[str, Any]:
        resolved, group = dict(table.data), values.one_of(self.groups, "group")
        table.read("group", lambda names: list(map(group, names if values.is_list(names) else [names])), None)
        if "area" in table and (names_file(table.data["area"]) or self.shapes.units in PROJECTIONS):
            resolved |= self._area_argument(table, "area", table.read("area", self.shapes.area, None))
        if "near" in table and self.shapes.units in PROJECTIONS:
            resolved["near"] = table.read("near", self._projected, None)
        return resolved

    def _projected(self, value: Any) -> Any:
        """A point or a list of them in metres. An id stays as it is."""
        if not values.is_list(value) or not len(value):
            return value
        if values.is_list(value[0]):
            return [self._projected(point) for point in value]
        return [*self.shapes.point(value[:2]).coords[0], *value[2:]]

    def _point_argument(self, table: Table, key: str) -> dict[str, Any]:
        spot = table.read(key, self.shapes.point, None)
        if spot is None or self.building is None:
            return {}
        point = [spot.x, spot.y]
        table.problems.extend(
            stray_positions(
                joined(table.key, key), np.array([point]), self.building.plan(table.data["floor"])
            )
        )
        return {key: point} if self.shapes.units in PROJECTIONS else {}

    def _area_argument(self, table: Table, key: str, area: Any) -> dict[str, Any]:
        if area is None or not (names_file(table.data[key]) or self.shapes.units in PROJECTIONS):
            return {}
        return {key: exact_wkt(area)}


def _is_flat_point(value: Any) -> bool:
    return values.is_list(value) and len(value) == 2 and not values.is_list(value[0])


def _named_by(events: Any, command: str) -> list[str]:
    """The names that these events give, which others may use."""
    given = (
        one.get("name", "spawned")
        for one in events
        if isinstance(one, Mapping) and one.get("command") == command
    )
    return [unicodedata.normalize("NFC", name) for name in given if isinstance(name, str)]


def _command_name(value: Any) -> str:
    if values.name(value) in COMMANDS and issubclass(COMMANDS[value], Pacing | Query | Bookmark):
        raise Invalid(f"'{value}' is for a running server, not for a scene. Send it with `jostle ctl`.")
    return values.one_of(COMMANDS, "command")(value)
