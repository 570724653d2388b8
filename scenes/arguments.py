"""The parts of a scene that commands carry. A command may come from the network, so files are refused."""

from collections.abc import Callable
from typing import Any, TypeVar

from shapely.geometry.base import BaseGeometry

from .errors import Invalid, Problem, SceneError
from .groups import GROUP_KEYS, read_group, read_route
from .parts import Group, Leg, Personality
from .personalities import read_personality
from .placement import misplaced_group
from .scene import Scene
from .shapes import ShapeReader
from .tables import Table

Part = TypeVar("Part")


def parse_group(data: Any, scene: Scene) -> Group:
    """A group from its keys, checked against the scene. With no `name` it is called "spawned"."""

    def read(problems: list[Problem]) -> Group:
        group = read_group(Table(data, "", GROUP_KEYS, problems), "spawned", scene.goals, ShapeReader(None))
        problems.extend(misplaced_group("", group, scene.floor))
        return group

    return _or_raise(read)


def parse_route(data: Any, scene: Scene) -> tuple[Leg, ...]:
    return _or_raise(lambda problems: read_route(data, "route", scene.goals, problems))


def parse_personality(data: Any) -> Personality:
    return _or_raise(lambda problems: read_personality(data, "personality", problems))


def parse_shape(data: Any) -> BaseGeometry:
    """A Polygon or MultiPolygon from a list of points or WKT text."""
    try:
        return ShapeReader(None).area(data)
    except Invalid as invalid:
        raise SceneError.listing([Problem("area", str(invalid), invalid.where)]) from None


def _or_raise(read: Callable[[list[Problem]], Part]) -> Part:
    problems: list[Problem] = []
    part = read(problems)
    if problems:
        raise SceneError.listing(problems)
    return part
