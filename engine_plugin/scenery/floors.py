"""What a floor needs in a world with storeys: a slab, railings where one could fall, and gaps for links."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...protocol import World, WorldDoor
from ...protocol.storeys import Stop
from ..storeys import CUT_HEIGHT, WalkingSurface, storeys_of
from .ground import WALL_THICKNESS
from .materials import Paint, paint
from .mesh import NORMAL, POSITION, MeshBuilder, edges, lifted, polygons, unit
from .site_plan import TRACK_WIDTH, SitePlan, shape_of

_MOST_CELLS = 160  # along a side of an uneven floor's mesh
_COLUMNS_APART, _MOST_COLUMNS = 8.0, 400  # m at most; of one floor
_LEAST_COLUMN_GAP = 2.5  # m, roughly
_TALLEST_COLUMN = 6.5  # m; over a deeper void, as in an underground station, stilts would hide the floors
_SMALLEST_VOID = 12.0  # m²; a smaller hole in an upper floor is a column or a wall


def world_on(world: World, surface: WalkingSurface) -> World:
    """One floor or sloped link as a flat world of its own. A closed link is a closed door at each end."""
    if not world.storeys:
        return world
    things: dict[str, Any] = {
        section: {
            name: thing
            for name, thing in getattr(world, section).items()
            if world.floor_of(section, name) == surface.name
        }
        for section in ("goals", "doors", "lines", "movable")
    }
    for name, link in world.links.items():
        for index, stop in enumerate(() if link.open else link.stops):
            if stop.floor == surface.name:
                things["doors"][f"{name} {index}"] = WorldDoor([[_strip(stop, -0.16, -0.08)]], False)
    return replace(world, floor=surface.area, storeys={}, links={}, placed={}, **things)


def open_sides(world: World, surface: WalkingSurface, site: SitePlan) -> tuple[BaseGeometry, BaseGeometry]:
    """Where a floor has no wall; and the lines, within that, along which it has a railing."""
    mouths, passed, wells = [], [], []
    for link in world.links.values():
        mouths += [
            _strip(stop, -0.1, 2 * WALL_THICKNESS) for stop in link.stops if stop.floor == surface.name
        ]
        low, high = link.stops[0].elevation, link.stops[-1].elevation
        if len(link.outline) and low - 2.1 < surface.low < high + 2.1:
            passed.append(link.outline)
            wells += [link.outline] * (link.is_sloped and surface.low > low + 0.3)
    mouth, taken, well = (
        shapely.union_all(
            [shapely.Polygon(ring - site.origin).buffer(gap, join_style="mitre") for ring in rings]
        )
        for rings, gap in ((mouths, 0.001), (passed, 0.1), (wells, 0.1))
    )
    drop = _drop(world, surface, site)
    # Beside a link that climbs from here, its own side is the wall.
    rails = (site.floor.boundary & (drop | well)) - mouth.buffer(0.06, join_style="mitre")
    return shapely.union_all([mouth, taken, drop]), rails


def under_links(world: World, surface: WalkingSurface, site: SitePlan) -> BaseGeometry:
    """The holes in a floor where a link climbs from it. Nobody walks there, but they are paved."""
    rising = [link for link in world.links.values() if link.is_sloped and link.stops[0].floor == surface.name]
    strips = shapely.union_all([shapely.Polygon(link.outline - site.origin) for link in rising])
    arriving = [
        link for link in world.links.values() if link.is_sloped and link.stops[1].floor == surface.name
    ]
    wells = shapely.union_all([shapely.Polygon(link.outline - site.origin) for link in arriving])
    outline = shapely.union_all([shapely.Polygon(part.exterior) for part in polygons(site.floor)])
    return (
        (strips.buffer(0.1, join_style="mitre") & outline)
        - site.floor
        - wells.buffer(0.1, join_style="mitre")
    )


def _drop(world: World, surface: WalkingSurface, site: SitePlan) -> BaseGeometry:
    """Where the edge of a floor looks down on another, as a gallery's does."""
    storeys = storeys_of(world)
    if all(abs(surface.low - level.low) > CUT_HEIGHT for level in storeys.levels):  # a landing
        return site.floor.buffer(2 * WALL_THICKNESS, join_style="mitre")
    is_raised = surface.low > storeys.levels[0].low + CUT_HEIGHT
    below = [floor for floor in storeys.floors if CUT_HEIGHT < surface.low - floor.low < 12 and floor.area]
    outlines = [shapely.Polygon(polygon[0] - site.origin) for floor in below for polygon in floor.area]
    overlooked = shapely.union_all(shapely.make_valid(outlines)).buffer(
        -2 * WALL_THICKNESS, join_style="mitre"
    )
    if site.look.railings and is_raised:
        overlooked = site.floor.envelope.buffer(1, join_style="mitre")
    holes = [shapely.Polygon(ring) for part in polygons(site.floor) for ring in part.interiors]
    obstacles = site.local(shape_of(world.storeys[surface.name].obstacles))
    solid = [obstacles, *(hole for hole in holes if hole.area < _SMALLEST_VOID)]
    return overlooked - shapely.union_all(solid).buffer(0.02, join_style="mitre")


def columns(world: World, surface: WalkingSurface, site: SitePlan, ground: float) -> MeshBuilder:
    """Under the rim of a level floor, down to the next floor or the ground, and in nobody's way."""
    mesh, storeys = MeshBuilder(), storeys_of(world)
    if surface.low < surface.high or surface.low - ground < 2:
        return mesh
    rim = shapely.union_all([shapely.Polygon(part.exterior) for part in polygons(site.floor)])
    starts, ends = edges(rim.simplify(0.3).buffer(WALL_THICKNESS / 2, join_style="mitre"))
    spots = [
        spot
        for start, end, length in zip(starts, ends, np.hypot(*(ends - starts).T), strict=True)
        if length > 1
        for spot in np.linspace(start, end, math.ceil(length / _COLUMNS_APART), endpoint=False)
    ]
    corners = np.reshape(spots, (-1, 2))
    apart = np.unique(np.round(corners / _LEAST_COLUMN_GAP), axis=0, return_index=True)[1][:_MOST_COLUMNS]
    points = shapely.points(corners[apart] + site.origin)
    feet, free = np.full(len(points), ground), np.ones(len(points), bool)
    for below in sorted(storeys.surfaces, key=lambda each: each.low):
        if below.area and below.low < surface.low - 0.5:
            gaps = shapely.distance(shape_of(below.area), points)
            stands = (gaps < 0.4) & (not below.is_link)
            feet, free = np.where(stands, below.low, feet), np.where(stands, gaps > 0.1, free & (gaps > 0.1))
    free &= surface.low - feet < _TALLEST_COLUMN
    for track in site.look.tracks:
        free &= ~shapely.dwithin(shapely.LineString(track.line), points, TRACK_WIDTH / 2 + 0.1)
    for (x, y), foot in zip(shapely.get_coordinates(points[free]) - site.origin, feet[free], strict=True):
        half = WALL_THICKNESS / 2 - 0.01
        mesh.box(
            (x - half, y - half, foot - surface.low),
            (x + half, y + half, -0.01),
            paint(site.look.wall_colour),
        )
    return mesh


def lines_of(rails: BaseGeometry) -> tuple[np.ndarray, np.ndarray]:
    """The starts and ends of its straight pieces, as (x, y, 0)."""
    parts = shapely.get_parts(shapely.line_merge(rails))
    parts = shapely.simplify(parts[shapely.length(parts) > 0.15], 0.02)
    points, line = shapely.get_coordinates(parts, return_index=True)
    joined = line[:-1] == line[1:]
    return lifted(points[:-1][joined], 0), lifted(points[1:][joined], 0)


def slab(area: BaseGeometry, depth: float, colour: Paint) -> MeshBuilder:
    """The edge and the underside of a floor."""
    mesh, top = MeshBuilder(), MeshBuilder()
    start, end = edges(area)
    mesh.faces(
        np.stack([lifted(start, -depth), lifted(end, -depth), lifted(end, 0), lifted(start, 0)], 1), colour
    )
    rows = top.flat(area, -depth, colour)
    mesh.faces(rows[:, POSITION].reshape(-1, 3, 3)[:, ::-1], colour)
    return mesh


def in_cells(site: SitePlan, surface: WalkingSurface) -> BaseGeometry:
    """A floor cut into pieces that are small enough to follow its heights."""
    if surface.low == surface.high:
        return site.floor
    left, bottom, right, top = site.floor.bounds
    cell = max(0.4, site.size / _MOST_CELLS)
    x, y = (grid.ravel() for grid in np.meshgrid(np.arange(left, right, cell), np.arange(bottom, top, cell)))
    cells = shapely.box(x, y, x + cell, y + cell)
    shapely.prepare(site.floor)
    whole = shapely.covers(site.floor, cells)
    parts = shapely.intersection(cells[~whole & shapely.intersects(site.floor, cells)], site.floor)
    return shapely.geometrycollections([*cells[whole], *polygons(parts)])


def draped(mesh: MeshBuilder, site: SitePlan, surface: WalkingSurface, lift: float = 0.0) -> MeshBuilder:
    """Bent to follow an uneven floor or a slope, and `lift` higher. Heights are from its lowest point."""
    rows, _ = mesh.arrays()
    if surface.low < surface.high and len(rows):
        points = rows[:, :2] + site.origin
        rows[:, 2] += surface.height_at(points) - surface.low + lift
        slope = [
            surface.height_at(points - step) - surface.height_at(points + step) for step in 0.1 * np.eye(2)
        ]
        upward = rows[:, NORMAL][:, 2] > 0.99
        rows[upward, NORMAL] = unit(np.column_stack([*slope, np.full(len(rows), 0.2)]))[upward]
    return mesh


def _strip(stop: Stop, start: float, end: float) -> np.ndarray:
    """The rectangle from `start` to `end` metres past an edge into its link."""
    return np.vstack([stop.edge + start * stop.inward, stop.edge[::-1] + end * stop.inward])
