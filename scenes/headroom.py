"""Cuts out of floors what links leave no headroom for, and finds floors too close above each other."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..protocol.storeys import Link
from .building import BuildingPlan
from .errors import Problem, place
from .links import beyond
from .parts import FloorPlan
from .plans.mending import cut_out
from .tables import joined

HEADROOM = 2.1  # m between a link and a floor above or below it, the slab included
LEAST_HEADROOM = 1.8  # m between two floors
LINK_WALL = 0.04  # m: the thickness of the walls along a link
APRON = 0.06  # m of floor added before an edge, so that a drawing's small gap is no wall
_GRID = 2**-14  # m
SLIVER = 0.25  # m; floors may overlap by less than this at any height


def with_wells(floor: FloorPlan, links: Mapping[str, Link]) -> FloorPlan:
    stops = [stop for link in links.values() for stop in link.stops if stop.floor == floor.name]
    wells = [well for link in links.values() if (well := _well(floor, link)) is not None]
    if not stops and not wells:
        return floor
    aprons = shapely.union_all([beyond(stop, -APRON, _GRID) for stop in stops])
    walkable = cut_out(floor.walkable, wells)
    # On a fine grid, so that a slanted edge leaves no crack. The apron still covers the edge itself.
    return replace(floor, walkable=_areas(shapely.union(walkable, aprons, grid_size=_GRID / 4)))


def _areas(shape: BaseGeometry) -> BaseGeometry:
    parts = [part for part in shapely.get_parts(shape) if part.area > 1e-4]
    return (parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)).normalize()


def _well(floor: FloorPlan, link: Link) -> BaseGeometry | None:
    if link.kind == "opening":
        return None
    strip = shapely.Polygon(link.outline)
    if not floor.walkable.dwithin(strip, LINK_WALL):
        return None
    own = [stop for stop in link.stops if stop.floor == floor.name]
    nearest = shapely.get_coordinates(shapely.shortest_line(floor.walkable, strip.centroid))[:1]
    height = own[0].elevation if own else float(floor.height_at(nearest)[0])
    bottom, top = link.stops[0], link.stops[-1]
    if not bottom.elevation - HEADROOM < height < top.elevation + HEADROOM:
        return None
    if link.kind == "lift":
        return strip.buffer(LINK_WALL, join_style="mitre")
    rise = max(link.rise, 1e-9)
    shares = np.clip([(height + way * HEADROOM - bottom.elevation) / rise for way in (-1, 1)], 0, 1)
    if len(own) == 2:  # an uneven floor that climbs beside the link
        shares = np.array([0.0, 1.0])
    across = (bottom.edge[1] - bottom.edge[0]) / bottom.width * LINK_WALL
    low, high = bottom.edge + [-across, across], top.edge[::-1] + [-across, across]
    near, far = (low + share * (high - low) for share in shares)
    return shapely.Polygon([*near, *far[::-1]]).convex_hull


def headroom_problems(building: BuildingPlan) -> Iterator[Problem]:
    """Between two floors, or two sloped links. Between a floor and a link, the floor is cut out instead."""
    for section, names in (
        ("floors", list(building.floors)),
        ("links", list(building.surfaces)[len(building.floors) :]),
    ):
        shapes = np.array([building.surfaces[name].walkable for name in names], object)
        spans = [_span(building, name) for name in names]
        for one, other in shapely.STRtree(shapes).query(shapes).T:
            if (
                one >= other
                or max(spans[one][0] - spans[other][1], spans[other][0] - spans[one][1]) >= LEAST_HEADROOM
            ):
                continue
            overlap = shapes[one].intersection(shapes[other]).buffer(-SLIVER / 2)
            if overlap.is_empty:
                continue
            inside = shapely.point_on_surface(shapely.get_parts(overlap))
            points = shapely.get_coordinates([*inside, shapely.segmentize(overlap, 1.0)])
            gaps = abs(building.height_at(names[one], points) - building.height_at(names[other], points))
            if gaps.min() < LEAST_HEADROOM - 1e-6:
                message = (
                    f"at {place(*points[gaps.argmin()])} it is {gaps.min():.3g} m from the {section[:-1]} "
                    f"'{names[one]}', which leaves no headroom. Put them at least {LEAST_HEADROOM:g} m apart "
                    "in height, or side by side."
                )
                yield Problem(joined(section, names[other]), message, overlap)


def _span(building: BuildingPlan, name: str) -> tuple[float, float]:
    """The least and the greatest height."""
    plan = building.surfaces[name]
    top = building.links[name].stops[-1].elevation if name in building.links else plan.elevation
    return plan.elevation, float(plan.heights.rows.max()) if plan.heights else top
