"""A floor that names a plan with storeys stands for all of that plan's floors and links."""

import json
import logging
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import shapely

from ..protocol.storeys import GROUND
from . import limits
from .errors import Invalid, Problem, place, shown
from .figure_reader import FigureReader
from .plans.drawing import Drawing, Figure
from .plans.files import role_layers
from .plans.jupedsim_xml import read_geometry
from .plans.layers import ROLES
from .plans.levels import level_number, levels_of, link_kind
from .plans.mending import mended, merged
from .plans.sketch import Warn
from .plans.stairways import Stairway, Storey
from .plans.storey_keys import StoreyKeys
from .plans.subrooms import storeys_of_subrooms
from .plans.units import doubt_units, unit_name
from .shape_sources import Choice, layer_patterns, names_file, obstacle_shapes, read_choice
from .tables import Table

log = logging.getLogger("jostle")

STOREY_HEIGHT = 3.0  # m, where a map states no elevations
UNREADABLE = object()
LEVELLED = (".geojson", ".geojsonl", ".json")


def plan_storeys(data: Any, reader: FigureReader) -> StoreyKeys | None:
    """None unless `floor.walkable` is a JuPedSim geometry, or a map with several levels and none chosen."""
    floor = data.get("floor") if isinstance(data, Mapping) else None
    if not isinstance(floor, Mapping) or not names_file(value := floor.get("walkable")):
        return None
    try:
        choice = read_choice(value)
    except Invalid:
        return None  # reported with the floor's other faults
    if choice.file.lower().endswith(".xml"):
        path = reader.file(choice.file)
        try:
            geometry = read_geometry(path, lambda name: reader.file(path.absolute().parent / name))
            return storeys_of_subrooms(*geometry, partial(reader.warn, path.name))
        except Invalid as invalid:
            raise Invalid(f"{path.name}: {invalid}", invalid.where) from None
        except OSError as error:
            raise Invalid(f"cannot read {path}: {error.strerror}.") from None
    if not choice.file.lower().endswith(LEVELLED) or "level" in choice.where:
        return None
    table = Table(floor, "floor", None, [])  # its faults are reported when the floor itself is read
    reader.units = table.read("units", unit_name, None)
    layers = table.table("layers", ROLES)
    reader.layers = {role: layers.read(role, layer_patterns, ()) for role in layers.data}
    try:
        with reader.opened(value):
            pass
    except Invalid:
        return None
    with reader.opened(value) as (drawing, choice):
        return _storeys_of_levels(data, reader, drawing, choice)


def with_storeys(data: Mapping[str, Any], keys: StoreyKeys) -> dict[str, Any]:
    """What the scene itself says of a floor, link or goal is laid over what the plan says."""
    floors = dict(keys.floors)
    own = {key: value for key, value in data["floor"].items() if key != "walkable"}
    whole = {**data, "floor": _overlaid(floors.pop(GROUND), own)}
    for section, drawn in (("floors", floors), ("links", keys.links), ("goals", keys.goals)):
        if drawn and isinstance(written := data.get(section, {}), Mapping):
            whole[section] = drawn | {
                name: _overlaid(drawn.get(name, {}), table) for name, table in written.items()
            }
    return whole


def expanded(data: Any, reader: FigureReader, problems: list[Problem]) -> Any:
    """The scene with its plan's storeys written out; UNREADABLE if they can't be read."""
    try:
        keys = plan_storeys(data, reader)
        return data if keys is None else with_storeys(data, keys)
    except Invalid as invalid:
        problems.append(Problem("floor.walkable", str(invalid), invalid.where))
        return UNREADABLE


def _overlaid(drawn: Mapping[str, Any], written: Any) -> Any:
    if not isinstance(written, Mapping):
        return written
    both = {**({} if written.keys() & {"point", "area", "walkable"} else drawn), **written}
    if drawn.get("obstacles") and "obstacles" in written:
        both["obstacles"] = [*obstacle_shapes(written["obstacles"]), *drawn["obstacles"]]
    return both


def _storeys_of_levels(
    data: Mapping[str, Any], reader: FigureReader, drawing: Drawing, choice: Choice
) -> StoreyKeys | None:
    drawn = drawing.figures(drawing.layers, 1.0)
    if len({level for figure in drawn for level in levels_of(figure.properties)}) < 2:
        return None
    if not (choice.units or reader.units):  # before anything is measured in what may be degrees
        doubt_units(tuple(shapely.total_bounds([figure.geometry for figure in drawn])), None, None, np.inf)
    figures = reader.survey(drawing, Choice(choice.file, units=choice.units), drawing.layers)[0]
    own, doors = (
        set(reader.layers_of(drawing, choice, "walkable")),
        role_layers(drawing, "doors", reader.layers),
    )
    ignored = role_layers(drawing, "ignored", reader.layers)
    joining = [
        (figure, kind)
        for figure in figures
        if figure.layer not in ignored and (kind := link_kind(figure.properties))
    ]
    by_level: dict[str, list[Figure]] = {}
    for figure in choice.among(figures):
        levels = levels_of(figure.properties)
        if figure.layer in own and figure.geometry.area > 0 and not link_kind(figure.properties):
            for level in levels:
                by_level.setdefault(level, []).append(figure)
    if len(by_level) < 2 or not (joining or "links" in data):
        return None
    if len(by_level) > limits.FLOORS:
        raise Invalid(f"it has {len(by_level):,} levels, more than the limit of {limits.FLOORS:,}.")
    warn, keys, storeys = partial(reader.warn, drawing.name), StoreyKeys(), {}
    written = data["floor"]["walkable"]
    source = dict(written) if isinstance(written, Mapping) else {"file": written}
    for level in sorted(by_level, key=lambda level: (abs(level_number(level) or 0), level)):
        name = keys.add_floor(
            f"level{level}" if keys.floors else GROUND,
            {"walkable": source | {"where": {**choice.where, "level": level}}},
        )
        elevation = keys.floors[name]["elevation"] = _elevation(data, name, level, by_level[level], warn)
        own_doors = [
            f.geometry for f in figures if f.layer in doors and level in (levels_of(f.properties) or [level])
        ]
        area = merged(mended([figure.geometry for figure in by_level[level]]))
        storeys[level] = Storey(name, elevation, area, shapely.GeometryCollection(own_doors))
    for figure, kind in joining:
        if joined := _joined_by(figure, kind, storeys, warn):
            Stairway(keys, figure, kind, joined, warn).add()
    reader.unread.note_read(drawing, {figure.layer for figure, _ in joining})
    return keys


def _elevation(data: Mapping[str, Any], name: str, level: str, figures: list[Figure], warn: Warn) -> float:
    floors = data.get("floors")
    table = data["floor"] if name == GROUND else floors.get(name) if isinstance(floors, Mapping) else None
    given = [table.get("elevation")] if isinstance(table, Mapping) else []
    given += [figure.properties.get(key) for key in ("elevation", "ele") for figure in figures]
    for value in given:
        try:
            if abs(elevation := float(str(value).replace(",", ".").removesuffix("m"))) < limits.COORDINATE:
                return elevation
        except ValueError:
            continue
    if (number := level_number(level)) is None:
        raise Invalid(f"the level {shown(level)} is no number, so its features need an elevation in metres.")
    if number:
        warn(
            f"levels that state no elevation are taken to be {STOREY_HEIGHT:g} m apart. Give their "
            "features an elevation, or set one as in --set floors.level1.elevation=4.",
            None,
        )
    return number * STOREY_HEIGHT


def _joined_by(figure: Figure, kind: str, storeys: Mapping[str, Storey], warn: Warn) -> list[Storey]:
    """In rising order. A feature that names no level joins them all."""
    named = levels_of(figure.properties) or list(storeys)
    joined = sorted(
        (storeys[level] for level in named if level in storeys), key=lambda storey: storey.elevation
    )
    if len(joined) < 2:
        spot = place(*shapely.get_coordinates(figure.geometry)[0])
        warn(
            f"the {kind} at {spot} has the level {json.dumps(';'.join(named))}, "
            'so it joins no two floors and is no link. Give it both, as in level = "0;1".',
            figure.geometry,
        )
        return []
    return joined
