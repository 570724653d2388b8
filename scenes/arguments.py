"""The parts of a scene that commands carry. A command may come from the network, so files are refused."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from .errors import Invalid, Problem, SceneError
from .goals import GOAL_KEYS, read_added_goal
from .groups import GROUP_KEYS, read_group, read_route
from .journeys import with_a_start
from .parts import Goal, Group, Leg, Personality
from .personalities import read_personality
from .placement import misplaced_starts, stray_positions
from .scene import Scene
from .shapes import ShapeReader
from .tables import Table
from .timing import Timing, read_timing

Part = TypeVar("Part")


def parse_group(data: Any, scene: Scene) -> Group:
    """A group from its keys, checked against the scene. With no `name` it is called "spawned"."""

    def read(problems: list[Problem]) -> Group:
        table = Table(data, "", GROUP_KEYS, problems)
        group = read_group(table, "spawned", scene.goals, ShapeReader(None), scene.building, scene.zones)
        group = with_a_start(group, scene)
        problems.extend(misplaced_starts("", group, scene.building))
        return group

    return _or_raise(read)


def parse_route(data: Any, scene: Scene) -> tuple[Leg, ...]:
    return _or_raise(lambda problems: read_route(data, "route", scene.goals, problems))


def parse_goal(name: str, data: Any, scene: Scene) -> Goal:
    goal = _or_raise(
        lambda problems: read_added_goal(
            name, Table(dict(data), "", (*GOAL_KEYS, "floor"), problems), ShapeReader(None), scene.building
        )
    )
    assert goal
    return goal


def parse_timing(key: str, data: Any) -> Timing:
    try:
        return read_timing(data)
    except Invalid as invalid:
        raise SceneError(f"{key}: {invalid}") from None


def parse_personality(data: Any) -> Personality:
    return _or_raise(lambda problems: read_personality(data, "personality", problems))


def parse_shape(data: Any) -> BaseGeometry:
    """A Polygon or MultiPolygon from a list of points or WKT text."""
    try:
        return ShapeReader(None).area(data)
    except Invalid as invalid:
        raise SceneError.listing([Problem("area", str(invalid), invalid.where)]) from None


def parse_area(data: Any, floor: str | None, scene: Scene) -> tuple[BaseGeometry, str | None]:
    """A shape, and the floor that its heights or `floor` put it on."""
    data, floor = _flattened(data, floor, scene)
    return parse_shape(data), floor


def parse_place(point: Any, floor: str | None, scene: Scene) -> tuple[NDArray[np.float64], str | None]:
    """[x, y] on the walkable part of a floor, and that floor."""
    point, floor = _flattened(point, floor, scene)
    for problem in stray_positions("", np.array([point]), scene.building.plan(floor)):
        raise SceneError(problem.message.replace("position 1, ", "the position, "))
    return np.array(point, np.float64), floor


def parse_spot(point: Any, floor: str | None, scene: Scene) -> tuple[NDArray[np.float64], str | None]:
    """As `parse_place`, for a point that need not be walkable."""
    point, floor = _flattened(point, floor, scene)
    return np.array(point, np.float64), floor


def _flattened(data: Any, floor: str | None, scene: Scene) -> tuple[Any, str | None]:
    try:
        return scene.building.flattened(data, floor)
    except Invalid as invalid:
        raise SceneError(str(invalid)) from None


def _or_raise(read: Callable[[list[Problem]], Part]) -> Part:
    problems: list[Problem] = []
    part = read(problems)
    if problems:
        raise SceneError.listing(problems)
    return part
