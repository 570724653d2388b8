"""Makes a whole scene of a plan alone: people start on its start layer and take the quickest exit."""

import logging
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from .errors import Invalid, Problem, place
from .floors import FLOOR_KEYS, read_floor
from .overrides import overridden
from .placement import within_reach
from .plain_data import exact_wkt
from .plans.drawing import Drawing, Figure
from .plans.exits import exit_places
from .plans.files import listed_layers, role_layers
from .shape_sources import Choice
from .shapes import ShapeReader
from .tables import Table, noting

log = logging.getLogger("jostle")

DENSITY, MOST_PEOPLE = 1.0, 500  # people/m² in start areas that give no number, and their sum at most
DURATION = 3600.0
SETTINGS = {"number": "count", "count": "count", "people": "count", "radius": "radius", "speed": "speed"}
_SETTING = re.compile(rf"\b({'|'.join(SETTINGS)})\s*[=:]\s*(\d{{1,9}}(?:[.,]\d+)?)", re.IGNORECASE)


def drawn_scene(
    file: str, overrides: Mapping[str, Any], shapes: ShapeReader, problems: list[Problem]
) -> dict[str, Any]:
    """A scene file's keys. The overrides of the floor, which may say its units or layers, apply first."""
    data: dict[str, Any] = {"duration": DURATION, "floor": {"walkable": file}}
    early = overridden(
        data, {key: value for key, value in overrides.items() if key.split(".")[0] == "floor"}, []
    )
    floor = read_floor(Table(early.get("floor"), "floor", FLOOR_KEYS, []), shapes)
    if floor is None:
        return data
    with noting("", problems), shapes.opened(early["floor"]["walkable"]) as (drawing, of_floor):
        choice = of_floor.whole_level()
        exits, starts = (role_layers(drawing, role, shapes.layers) for role in ("exits", "starts"))
        goals = _goals(shapes, drawing, shapes.figures(drawing, choice, exits), floor.walkable)
        groups = _groups(shapes, drawing, choice, starts, floor.walkable)
        if not (goals and groups):
            raise Invalid(_how_to_go_on(drawing, file, floor.walkable, "exits" if not goals else "starts"))
        goals_from, groups_from = (
            f"{len(goals)} from {', '.join(exits)}",
            f"{len(groups)} from {', '.join(starts)}",
        )
        west, south, east, north = floor.walkable.bounds
        size = f"{east - west:,.1f} by {north - south:,.1f} m"
        log.info("%s: floor: %s; exits: %s; start areas: %s.", file, size, goals_from, groups_from)
        data |= {"goals": goals, "groups": [group | {"route": [list(goals)]} for group in groups]}
    return data


def _goals(
    shapes: ShapeReader, drawing: Drawing, figures: list[Figure], floor: BaseGeometry
) -> dict[str, Any]:
    places = exit_places(shapes.sketch(drawing, figures), floor)
    areas = [within_reach(shape, floor) for shape in places]
    return {f"exit{number}": {"area": {"exact": exact_wkt(area)}} for number, area in enumerate(areas, 1)}


def _groups(
    shapes: ShapeReader, drawing: Drawing, choice: Choice, layers: list[str], floor: BaseGeometry
) -> list[dict[str, Any]]:
    figures = shapes.figures(drawing, choice, layers)
    sketch = shapes.sketch(drawing, figures)
    areas = sketch.areas()
    if len(areas) == 0:
        points = {"file": choice.file, "units": choice.units}
        return [{"name": "start1", "positions": points}] if len(sketch.points) else []
    room = shapely.area(shapely.intersection(areas, floor))
    counts = room * min(DENSITY, MOST_PEOPLE / max(room.sum(), 1e-9))
    groups = [
        {"name": f"start{index + 1}", "count": max(1, int(counts[index])), "area": {"exact": exact_wkt(area)}}
        for index, area in enumerate(areas)
    ]
    labelled = [*layers, *(layer for layer in drawing.layers if "parameter" in layer.casefold())]
    labels = shapes.figures(drawing, choice, labelled, texts=True) if drawing.is_cad else figures
    tree = shapely.STRtree(areas)
    for label in labels:
        if settings := _settings(label.properties):
            groups[int(np.min(tree.query_nearest(label.geometry.representative_point())))] |= settings
    return groups


def _settings(properties: Mapping[str, Any]) -> dict[str, Any]:
    """From a feature's properties, or from a text such as "number=20"."""
    written = {
        key.casefold(): float(n.replace(",", ".")) for key, n in _SETTING.findall(str(properties.get("text")))
    }
    return {
        SETTINGS[key]: value
        for key, value in {**properties, **written}.items()
        if key in SETTINGS and value is not None
    }


def _how_to_go_on(drawing: Drawing, file: str, floor: BaseGeometry, role: str) -> str:
    west, south, east, north = floor.bounds
    x, y = (round(value, 1) for value in floor.representative_point().coords[0])
    naming = (
        f"{listed_layers(drawing)} Name one with --set floor.layers.{role}=NAME, or write"
        if any(drawing.layers)
        else "Write"
    )
    return (
        f"this is a floor from {place(west, south)} to {place(east, north)}, but it has no layer of {role}, "
        f"so it is not a whole scene. {naming} a .toml scene beside it:\n\n"
        f"    [floor]\n    walkable = {file!r}\n\n"
        f"    [goals.out]\n    point = [{x}, {y}]\n\n"
        f'    [[groups]]\n    count = 10\n    area = {{ file = {file!r} }}\n    route = ["out"]\n\n'
        "`jostle check` draws the plan with its coordinates."
    )
