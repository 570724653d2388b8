"""Reads a scene's floors and the links between them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from ..protocol.storeys import GROUND, HeightGrid
from . import limits, values
from .building import BuildingPlan
from .errors import Invalid, Problem
from .headroom import headroom_problems, with_wells
from .links import LINK_KEYS, read_link
from .parts import FloorPlan
from .placement import wrap_problems
from .plans.layers import ROLES
from .plans.mending import cut_out
from .plans.units import unit_name
from .shape_sources import layer_patterns, obstacle_shapes
from .shapes import ShapeReader
from .tables import Table, joined, noting

FLOOR_KEYS = ("walkable", "obstacles", "wrap_x", "units", "layers", "elevation", "heights")
HIGHEST = 1e5  # m


def read_building(top: Table, shapes: ShapeReader) -> BuildingPlan | None:
    """None unless every floor could be read."""
    names = top.names("floors", limits.FLOORS)
    tables = {name: table.table(key, FLOOR_KEYS) for name, (table, key) in names.items()}
    if GROUND in tables and "floor" in top:
        top.refuse("floors.ground", "[floor] is already called 'ground'. Keep one of the two.")
    if "floor" in top or not tables:
        tables = {GROUND: top.table("floor", FLOOR_KEYS)} | {n: t for n, t in tables.items() if n != GROUND}
    floors = {}
    for name in sorted(tables, key=lambda name: name != GROUND):
        if floor := read_floor(tables[name], shapes):
            floors[name] = replace(floor, name=name)
            shapes.remember_floor(name)
    if len(floors) < len(tables):
        return None
    shapes.use_floor(None)
    bare, links = BuildingPlan(floors, {}), {}
    for name, (table, key) in top.names("links", limits.ITEMS).items():
        if name in floors:
            table.refuse(key, "a floor has this name too. Rename one.")
        elif link := read_link(table.table(key, LINK_KEYS), bare, shapes):
            links[name] = link
    building = BuildingPlan({name: with_wells(floor, links) for name, floor in floors.items()}, links)
    top.problems.extend(_storey_problems(building, tables))
    return building


def _storey_problems(building: BuildingPlan, tables: Mapping[str, Table]) -> Iterator[Problem]:
    if building.has_storeys:
        for name, floor in building.floors.items():
            if floor.wrap_x:
                yield Problem(
                    joined(tables[name].key, "wrap_x"), "a scene with storeys cannot wrap. Leave it out."
                )
        yield from headroom_problems(building)


def read_floor(table: Table, shapes: ShapeReader) -> FloorPlan | None:
    shapes.units = table.read("units", unit_name, shapes.units)
    layers = table.table("layers", ROLES)
    shapes.layers = {role: layers.read(role, layer_patterns, ()) for role in layers.data} or shapes.layers
    remedy = "Give the floor as a list of points, WKT text or a plan's file name."
    outline, obstacles = table.require("walkable", shapes.floor, remedy) or (None, [])
    for index, shape in enumerate(table.read("obstacles", obstacle_shapes, [])):
        with noting(joined(table.key, "obstacles", index), table.problems):
            obstacles.extend(shapes.obstacles(shape))
    wrap_x = table.read("wrap_x", values.flag, False)
    elevation = table.read("elevation", values.number(-HIGHEST, HIGHEST, "m"), 0.0)
    heights = (
        _read_heights(table.table("heights", ("origin", "cell", "rows"))) if "heights" in table else None
    )
    if heights and "elevation" in table:
        table.refuse("elevation", "the floor has heights too. Keep one of the two.")
    if outline is None:
        return None
    walkable: BaseGeometry = cut_out(outline, obstacles)
    if walkable.is_empty:
        table.refuse("obstacles", "they cover the whole floor. Remove the one that does.")
        return None
    floor = FloorPlan(
        walkable,
        tuple(obstacles),
        wrap_x,
        outline,
        GROUND,
        float(heights.rows.min()) if heights else elevation,
        heights,
    )
    table.problems.extend(wrap_problems(floor))
    return floor


def _read_heights(table: Table) -> HeightGrid | None:
    def rows(value: Any) -> NDArray[np.float64]:
        width = (
            len(values.items(value[0], limits.HEIGHTS, "heights"))
            if values.is_list(value) and len(value)
            else 0
        )
        if width == 0:
            raise Invalid("expected rows of heights, such as [[0, 0.1], [0.2, 0.3]].")
        return values.rows(value, width, HIGHEST, limits.HEIGHTS // width, f"{width} heights")

    origin = table.require("origin", values.point, "Give the [x, y] of the first height.")
    cell = table.require("cell", values.number(0.01, 1000, "m"), "Give the distance between two heights.")
    grid = table.require("rows", rows, "Give a list of heights along x for each y.")
    return HeightGrid(origin, cell, grid) if origin and cell and grid is not None else None
