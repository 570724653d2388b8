"""Indoor maps draw rooms side by side, and doors as points or lines. The walls are only implied."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from .drawing import Figure
from .layers import is_door, is_room, role_of
from .levels import link_kind
from .mending import CRACK, Geometries, cut_out, mended, merged, segments_of
from .outlines import NEAR_MISS
from .sketch import STRAY, Warn, inner_walls, warn_of
from .units import LENGTHS
from .unread import remedy

DOOR_WIDTH = 0.9  # m, of a door that states none
DOOR_REACH = 0.35  # m: how far a door may lie from its wall, which is also half the thickest wall
OPEN_UNITS = {"walkway", "unenclosedarea", "lobby", "platform", "ramp", "steps"}  # IMDF's categories
_LENGTH = re.compile(r"(\d+(?:[.,]\d+)?)\s*(mm|cm|m|in|ft|)")


def rooms_with_walls(
    figures: Sequence[Figure],
    doors: Sequence[Figure],
    outline: BaseGeometry,
    obstacles: list[BaseGeometry],
    warn: Warn,
) -> tuple[BaseGeometry, list[BaseGeometry]]:
    """Rooms have walls, and so has any border between two areas that a door stands in."""
    spaces = [
        figure
        for figure in figures
        if figure.geometry.area > 0
        and role_of(figure.layer) in (None, "walkable")
        and not is_door(figure.layer)
    ]
    borders = np.array([figure.geometry.boundary for figure in spaces], dtype=object)
    walled = np.array([_is_walled(figure) for figure in spaces], dtype=bool)
    if not doors:
        bare = (
            inner_walls(_shared(borders, walled, walled), cut_out(outline, obstacles))
            if walled.any()
            else borders[:0]
        )
        if len(bare):
            fate = "open, because the plan has no doors. Draw them as points with a property door, or name "
            warn_of(warn, bare, "border between rooms", fate + "their layer in floor.layers.doors")
        return outline, obstacles
    openings = _openings(doors, np.array([*borders, outline.boundary], dtype=object), warn)
    everything = np.ones(len(spaces), bool)
    shared = _shared(borders, everything, everything)
    with_door = np.unique(shapely.STRtree(shared).query(shapely.centroid(openings), "dwithin", NEAR_MISS)[1])
    walls = inner_walls(np.concatenate([borders[walled], shared[with_door]]), outline)
    solids = np.array([*obstacles, *walls], dtype=object)
    for opening, solid in shapely.STRtree(solids).query(openings, "intersects").T:
        if solid >= len(obstacles) or solids[solid].dwithin(openings[opening].centroid, NEAR_MISS):
            solids[solid] = solids[solid].difference(openings[opening])
    # Where the rooms stand a wall's thickness apart, the doorway itself is missing from the floor.
    sides = shapely.intersection(openings, outline)
    thresholds = shapely.convex_hull(sides[shapely.get_num_geometries(sides) > 1])
    return merged(mended([outline, *thresholds])), list(mended(solids.tolist()))


def filled_rooms(figures: Sequence[Figure]) -> list[Figure]:
    """A CAD drawing's closed outlines on its layers of rooms, as areas."""
    return [
        figure._replace(geometry=area)
        for figure in figures
        if is_room(figure.layer) and (figure.geometry.area > 0 or figure.geometry.is_ring)
        for area in mended([figure.geometry if figure.geometry.area else shapely.Polygon(figure.geometry)])
    ]


def warn_of_idle_layers(figures: Sequence[Figure], solid: Sequence[str], warn: Warn) -> None:
    """A polygon of an unknown kind that lies on floor adds nothing to it, and may well be an obstacle."""
    areas = [figure for figure in figures if figure.geometry.area > 0]
    shapes = np.array([figure.geometry for figure in areas], dtype=object)
    shapes = shapely.make_valid(shapes, method="structure")
    idle: dict[str, list[BaseGeometry]] = {}
    for outer, inner in shapely.STRtree(shapes).query(shapes, "contains").T:
        layer = areas[inner].layer
        is_known = role_of(layer) or is_door(layer) or _is_walled(areas[inner]) or layer in ("", "area")
        is_known = bool(is_known or link_kind(areas[inner].properties))
        if not is_known and areas[outer].layer != layer and role_of(areas[outer].layer) in (None, "walkable"):
            idle.setdefault(layer, []).append(shapes[inner])
    for layer, found in idle.items():
        fate = f"taken as floor. {remedy(solid, layer)}".removesuffix(".")
        warn_of(warn, np.array(found, dtype=object), f"shape on the layer '{layer}'", fate)


def _is_walled(figure: Figure) -> bool:
    properties = figure.properties
    if properties.get("feature_type") == "unit":
        return str(properties.get("category")) not in OPEN_UNITS
    return is_room(figure.layer) or is_room(str(properties.get("indoor", "")))


def _shared(borders: Geometries, these: np.ndarray, those: np.ndarray) -> Geometries:
    """Each stretch along which one of `these` borders runs beside one of `those`."""
    first, second = shapely.STRtree(borders).query(borders, "dwithin", CRACK)
    pairs = (first < second) & these[first] & those[second]
    near = shapely.buffer(borders[second[pairs]], CRACK, cap_style="flat", join_style="mitre")
    stretches = shapely.get_parts(shapely.line_merge(shapely.intersection(borders[first[pairs]], near)))
    return stretches[shapely.length(stretches) >= STRAY]


def _openings(doors: Sequence[Figure], borders: Geometries, warn: Warn) -> Geometries:
    """For each door, a rectangle across the nearest wall."""
    ends = segments_of(shapely.get_parts(borders))
    ends = ends[(ends[:, 0] != ends[:, 1]).any(axis=1)]
    walls = shapely.linestrings(ends)
    tree = shapely.STRtree(walls)
    openings, strays, guessed = [], [], []
    for door in doors:
        middle = door.geometry.centroid
        index = tree.nearest(middle)
        if not walls[index].dwithin(middle, DOOR_REACH):
            strays.append(middle)
            continue
        along = (ends[index, 1] - ends[index, 0]) / walls[index].length
        width = float(np.ptp(shapely.get_coordinates(door.geometry) @ along))
        if width < STRAY and not (width := stated_width(door.properties.get("width"))):
            width = DOOR_WIDTH
            guessed.append(middle)
        centre = ends[index, 0] + along * ((middle.coords[0] - ends[index, 0]) @ along)
        span = shapely.LineString([centre - along * width / 2, centre + along * width / 2])
        openings.append(span.buffer(DOOR_REACH, cap_style="flat"))
    if strays:
        warn_of(warn, np.array(strays), "door", "on no wall, and is left out. Move it onto a room's border")
    if guessed:
        warn_of(warn, np.array(guessed), "door", f"taken as {DOOR_WIDTH:g} m wide. Give it a width in metres")
    return np.array(openings, dtype=object)


def stated_width(value: Any) -> float:
    """0 if there is none that a door can have."""
    found = _LENGTH.fullmatch(str(value).strip().casefold())
    width = float(found[1].replace(",", ".")) * LENGTHS[found[2] or "m"] if found else 0.0
    return width if STRAY <= width <= 20 else 0.0
