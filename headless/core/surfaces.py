"""The height of each island's surface, as a table that kernels read."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...scenes.building import BuildingPlan
from .islands import Islands
from .kernels import inline, kernel
from .people import Array

FLAT, UNEVEN, STAIRS, RAMP, ESCALATOR, LIFT = range(6)
_KINDS = {"stairs": STAIRS, "ramp": RAMP, "escalator": ESCALATOR, "lift": LIFT}

SURFACE = np.dtype(
    [
        ("kind", np.int32),
        ("link", np.int32),  # 1 + its place among the links, or 0 for a floor
        ("floors", np.int32, 2),  # at the bottom and at the top; for a lift, the nearest to its car
        ("cell", np.float64, 4),  # bounds of all that belongs to the island
        ("base", np.float64),  # m: the height of a flat floor, the bottom of a link, or a lift's car
        ("rise", np.float64),
        ("edges", np.float64, (2, 4)),  # of a link: the middle of each, and the unit vector inward
        ("grid", np.float64, 3),  # of an uneven floor: x and y of its first height, and the cell
        ("heights", np.int64, 3),  # where they begin, and their columns and rows
    ]
)


class Surfaces(NamedTuple):
    table: Array  # a SURFACE record an island
    heights: Array  # of all uneven floors, end to end


def surfaces_of(building: BuildingPlan, islands: Islands) -> Surfaces:
    table, heights, begin = np.zeros(len(islands.all), SURFACE), [np.zeros(0)], 0
    table["cell"], links = islands.cells, {name: number for number, name in enumerate(building.links, 1)}
    for number, (record, island, offset) in enumerate(zip(table, islands.all, islands.offsets, strict=True)):
        if link := island.link:
            ends = link.stops[0], link.stops[-1]
            record["kind"], record["link"] = _KINDS[link.kind], links[island.name]
            record["base"], record["rise"] = ends[0].elevation, link.rise if link.is_sloped else 0
            record["floors"] = [islands.index[stop.floor] for stop in ends]
            record["edges"] = [[*(stop.middle + offset), *stop.inward] for stop in ends]
            continue
        floor = building.floors[island.name]
        record["floors"], record["base"] = number, floor.elevation
        if grid := floor.heights:
            record["kind"], record["grid"] = UNEVEN, [*(offset + grid.origin), grid.cell]
            record["heights"] = begin, *grid.rows.shape[::-1]
            heights.append(grid.rows.ravel())
            begin += grid.rows.size
    return Surfaces(table, np.concatenate(heights))


def heights_at(surfaces: Surfaces, islands: Array, x: Array, y: Array) -> tuple[Array, Array, Array]:
    """For local points on known islands: the elevation, the nearer floor, and 1 + the link or 0."""
    elevations, floors = np.empty(len(x)), np.empty(len(x), np.int32)
    _read_heights(surfaces, islands, np.asarray(x, np.float32), np.asarray(y, np.float32), elevations, floors)
    return elevations, floors, surfaces.table["link"][islands]


@inline
def share_up(surface: Any, x: float, y: float) -> float:
    """As `Link.share_at`."""
    edges = surface.edges
    below = max((x - edges[0, 0]) * edges[0, 2] + (y - edges[0, 1]) * edges[0, 3], 0.0)
    above = max((x - edges[1, 0]) * edges[1, 2] + (y - edges[1, 1]) * edges[1, 3], 0.0)
    return below / max(below + above, 1e-9)


@inline
def height_on(surface: Any, heights: Array, x: float, y: float) -> float:
    if surface.kind != UNEVEN:
        return surface.base + surface.rise * share_up(surface, x, y)
    begin, columns, rows = surface.heights[0], surface.heights[1], surface.heights[2]
    u = min(max((x - surface.grid[0]) / surface.grid[2], 0.0), columns - 1.0)
    v = min(max((y - surface.grid[1]) / surface.grid[2], 0.0), rows - 1.0)
    i, j = math.floor(u), math.floor(v)
    first, across, up = begin + j * columns + i, int(i + 1 < columns), columns * int(j + 1 < rows)
    near = heights[first] + (heights[first + across] - heights[first]) * (u - i)
    far = heights[first + up] + (heights[first + up + across] - heights[first + up]) * (u - i)
    return near + (far - near) * (v - j)


@kernel
def _read_heights(surfaces: Surfaces, islands: Array, x: Array, y: Array, out: Array, floors: Array) -> None:
    for row in range(len(x)):
        surface = surfaces.table[islands[row]]
        out[row] = height_on(surface, surfaces.heights, x[row], y[row])
        floors[row] = surface.floors[int(surface.kind != LIFT and share_up(surface, x[row], y[row]) > 0.5)]
