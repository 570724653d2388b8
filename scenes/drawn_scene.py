"""Makes a whole scene of a plan alone: people start on its start layer and take the quickest exit."""

import logging
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..protocol.storeys import GROUND
from .errors import Invalid, Problem, place
from .floors import FLOOR_KEYS, read_floor
from .overrides import overridden
from .parts import FloorPlan
from .placement import within_reach
from .plain_data import exact_wkt
from .plan_storeys import plan_storeys, with_storeys
from .plans.drawing import Drawing
from .plans.exits import exit_places
from .plans.files import listed_layers, role_layers
from .shape_sources import Choice, names_file, read_choice
from .shapes import ShapeReader
from .tables import Table, noting

log = logging.getLogger("jostle")

DENSITY, MOST_PEOPLE = 1.0, 500  # people/m² in start areas that give no number, and their sum at most
SMALLEST_FLOOR = 30.0  # m²: a smaller one is a landing
DURATION = 3600.0
SETTINGS = {"number": "count", "count": "count", "people": "count", "radius": "radius", "speed": "speed"}
_SETTING = re.compile(rf"\b({'|'.join(SETTINGS)})\s*[=:]\s*(\d{{1,9}}(?:[.,]\d+)?)", re.IGNORECASE)


def drawn_scene(
    file: str, overrides: Mapping[str, Any], shapes: ShapeReader, problems: list[Problem]
) -> dict[str, Any]:
    """A scene file's keys. The overrides of the floors, which may say their units or layers, apply first."""
    data: dict[str, Any] = {"duration": DURATION, "floor": {"walkable": file}}
    of_floors = {key: value for key, value in overrides.items() if key.split(".")[0] == "floor"}
    early = overridden(data, of_floors, [])
    try:
        storeys = plan_storeys(early | {"floors": _elevations(overrides)}, shapes)
        if storeys is not None:
            data, early = with_storeys(data, storeys), with_storeys(early, storeys)
    except Invalid:
        return data  # the fault is met again, and reported, when the scene is read
    tables = {GROUND: early.get("floor"), **early.get("floors", {})}
    floors = {}
    for name, table in tables.items():
        if (floor := read_floor(Table(table, "floor", FLOOR_KEYS, []), shapes)) is None:
            return data
        floors[name] = floor
    ground = floors[GROUND].walkable
    with noting("", problems):
        if file.lower().endswith(".xml"):
            goals, groups = data.get("goals", {}), _on_every_floor(floors)
            if not goals:
                raise Invalid(
                    f"{file}: no transition leads outside, so it is not a whole scene. "
                    "Give it as floor.walkable in a .toml scene, with goals and groups."
                )
            sources = f"exits: {len(goals)}; people start on every floor"
        else:
            drawn = {
                name: table["walkable"] for name, table in tables.items() if names_file(table["walkable"])
            }
            goals, groups, sources = _from_layers(shapes, drawn, floors, file)
        west, south, east, north = ground.bounds
        size = f"floor: {east - west:,.1f} by {north - south:,.1f} m"
        if storeys is not None:
            listed = ", ".join(
                f"{name} at {floor.elevation:g} m"
                for name, floor in floors.items()
                if floor.walkable.area >= SMALLEST_FLOOR
            )
            size = f"floors: {len(floors)}, among them {listed}; links: {len(storeys.links)}"
        log.info("%s: %s; %s.", file, size, sources)
        data |= {"goals": goals, "groups": [group | {"route": [list(goals)]} for group in groups]}
    return data


def _elevations(overrides: Mapping[str, Any]) -> dict[str, Any]:
    """The heights of a stair's landings follow from them."""
    found = (re.fullmatch(r"floors\.([^.]+)\.elevation", key) for key in overrides)
    return {key[1]: {"elevation": overrides[key[0]]} for key in found if key}


def _on_every_floor(floors: Mapping[str, FloorPlan]) -> list[dict[str, Any]]:
    """A geometry of JuPedSim says nothing of people."""
    least = min(SMALLEST_FLOOR, max(floor.walkable.area for floor in floors.values()))
    areas = {name: floor.walkable for name, floor in floors.items() if floor.walkable.area >= least}
    density = min(DENSITY, MOST_PEOPLE / sum(area.area for area in areas.values()))
    return [
        {
            "name": name,
            "floor": name,
            "count": max(1, int(area.area * density)),
            "area": {"exact": exact_wkt(area)},
        }
        for name, area in areas.items()
    ]


def _from_layers(
    shapes: ShapeReader, drawn: Mapping[str, Any], floors: Mapping[str, FloorPlan], file: str
) -> tuple[dict[str, Any], list[dict[str, Any]], str]:
    """The goals, the groups, and words for where they come from. `drawn` has each floor's `walkable`."""
    goals: list[dict[str, Any]] = []
    groups: list[dict[str, Any]] = []
    with shapes.opened(drawn.get(GROUND, file)) as (drawing, _):
        exits, starts = (role_layers(drawing, role, shapes.layers) for role in ("exits", "starts"))
        for name, value in drawn.items():
            floor, choice = floors[name].walkable, read_choice(value)
            # What names no level is on the ground.
            choice, on_floor = (
                (choice.whole_level(), {}) if name == GROUND else (choice.only_level(), {"floor": name})
            )
            places = exit_places(shapes.sketch(drawing, shapes.figures(drawing, choice, exits)), floor)
            goals += [
                {"area": {"exact": exact_wkt(within_reach(shape, floor))}} | on_floor for shape in places
            ]
            groups += [group | on_floor for group in _groups(shapes, drawing, choice, starts, floor)]
        if not (goals and groups):
            raise Invalid(
                _how_to_go_on(drawing, file, floors[GROUND].walkable, "starts" if goals else "exits")
            )
    return (
        {f"exit{number}": goal for number, goal in enumerate(goals, 1)},
        [group | {"name": f"start{number}"} for number, group in enumerate(groups, 1)],
        f"exits: {len(goals)} from {', '.join(exits)}; start areas: {len(groups)} from {', '.join(starts)}",
    )


def _groups(
    shapes: ShapeReader, drawing: Drawing, choice: Choice, layers: list[str], floor: BaseGeometry
) -> list[dict[str, Any]]:
    figures = shapes.figures(drawing, choice, layers)
    sketch = shapes.sketch(drawing, figures)
    areas = sketch.areas()
    if len(areas) == 0:
        is_levelled = choice.level is not None
        points = {
            "file": choice.file,
            "units": choice.units,
            "where": {"level": choice.level} if is_levelled else {},
        }
        return [{"positions": points}] if len(sketch.points) else []
    room = shapely.area(shapely.intersection(areas, floor))
    counts = room * min(DENSITY, MOST_PEOPLE / max(room.sum(), 1e-9))
    groups = [
        {"count": max(1, int(counts[index])), "area": {"exact": exact_wkt(area)}}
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
