"""Makes a scene's floors and links from a level's triangles."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from .borders import Stretch, corners_of, fit_to_model, traced_borders
from .flights import Flight, straight_flights, walled_in
from .footprints import SKIN
from .height_grids import HeightGrids
from .ledges import without_high_crossings
from .reach import Unreachable, reachable
from .sampling import WalkingLimits, grid_for, standing_room
from .sheets import at_foot_of_ledges, cut_into_sheets
from .surface import NONE, GridFrame, groups_of

log = logging.getLogger("jostle")

GROUND = "ground"
COARSE_CELL = 0.15  # m
NARROWEST_OPENING = 0.3  # m
SMALLEST_PART = 0.1  # m²
SHORTEST_RING = 0.12  # m: a smaller hole is a loop where two moved lines cross
DIGITS = 4


class Storeys(NamedTuple):
    keys: dict[str, Any]
    left_out: list[Unreachable]


def storeys_of(triangles: NDArray, body: WalkingLimits, starts: Sequence[Sequence[float]]) -> Storeys:
    frame = grid_for(triangles)
    if frame.cell > COARSE_CELL:
        log.warning(
            "the level is so large that it is sampled every %.2f m, and ways under %.1f m wide may be lost. "
            "Leave out its sky box and distant scenery.",
            frame.cell,
            0.4 + 2 * frame.cell,
        )
    triangles = np.concatenate([frame.from_level(triangles[..., :2]), triangles[..., 2:]], axis=2)
    surface, left_out = reachable(standing_room(triangles, frame, body), starts)
    surface = without_high_crossings(surface, body.step)
    flights = straight_flights(surface)
    surface, seams = walled_in(surface, flights)
    sheets, seams = cut_into_sheets(surface, seams)
    of_flights = [int(sheets[flight.squares[len(flight.squares) // 2]]) for flight in flights]
    kept = ~at_foot_of_ledges(surface, sheets)
    surface, sheets, seams = surface.only(kept), sheets[kept], seams[kept]
    rings = traced_borders(surface, sheets, seams)
    fit_to_model(rings, triangles, frame.cell, body.headroom)

    by_sheet: dict[int, list[list[Stretch]]] = defaultdict(list)
    for ring in rings:
        by_sheet[ring[0].sheet].append(ring)
    stairs = {
        sheet: ends
        for number, (sheet, flight) in enumerate(zip(of_flights, flights, strict=True))
        if (ends := _ends_of(flight, number, by_sheet[sheet], of_flights))
    }
    areas = {sheet: _area(own, frame) for sheet, own in by_sheet.items() if sheet not in stairs}
    areas = {sheet: area for sheet, area in areas.items() if not area.is_empty}
    squares, grids = groups_of(sheets), HeightGrids(surface)
    names = _names({sheet: surface.heights[squares[sheet]] for sheet in areas})
    floors = {
        name: {"walkable": {"exact": shapely.to_wkt(areas[sheet], rounding_precision=DIGITS)}}
        | grids.keys_for(squares[sheet], areas[sheet])
        for sheet, name in names.items()
    }
    openings = [
        (stretch, stretch.twin)
        for ring in rings
        for stretch in ring
        if stretch.twin and stretch.sheet < stretch.twin.sheet and _width(stretch) >= NARROWEST_OPENING
    ]
    risers = {sheet: flight.risers for sheet, flight in zip(of_flights, flights, strict=True)}
    climbs = [(*ends, {"steps": risers[sheet]}) for sheet, ends in stairs.items()]
    links = _links("stairs", climbs, names, frame) | _links(
        "opening", [(*pair, {}) for pair in openings], names, frame
    )
    keys = {"floor": floors.pop(GROUND), "floors": floors, "links": links}
    return Storeys({key: value for key, value in keys.items() if value}, left_out)


def _ends_of(
    flight: Flight, number: int, rings: list[list[Stretch]], of_flights: list[int]
) -> tuple[Stretch, Stretch] | None:
    """The floors' borders at its bottom and top. A flight that is no plain strip stays a floor."""
    seams = sorted(
        (stretch for ring in rings for stretch in ring if stretch.seam != NONE), key=lambda s: s.seam
    )
    if len(rings) != 1 or [stretch.seam for stretch in seams] != [2 * number, 2 * number + 1]:
        return None
    bottom, top = (stretch.twin for stretch in seams)
    if bottom is None or top is None or bottom.sheet in of_flights or top.sheet in of_flights:
        return None
    return (bottom, top) if abs(_width(bottom) - _width(top)) < 0.2 * _width(top) else None


def _width(stretch: Stretch) -> float:
    return 0.0 if stretch.shared is None else float(np.linalg.norm(stretch.shared[1] - stretch.shared[0]))


def _area(rings: list[list[Stretch]], frame: GridFrame) -> shapely.Geometry:
    """Rings that run anticlockwise enclose floor, and the others holes."""
    floors: list[shapely.Geometry] = []
    holes: list[shapely.Geometry] = []
    for ring in rings:
        corners = corners_of(ring)
        if len(corners) > 2:
            x, y = corners.T
            inside = shapely.Polygon(frame.to_level(corners).round(DIGITS))
            inside = shapely.make_valid(inside, method="structure", keep_collapsed=False)
            (floors if x @ np.roll(y, -1) > y @ np.roll(x, -1) else holes).append(inside)
    area = shapely.union_all(
        [
            floor.difference(shapely.union_all([hole for hole in holes if hole.area < floor.area]))
            for floor in floors
        ]
    )
    # Where the two sides of a ledge or a thin wall have been moved across each other, it must not be lost.
    walls = [stretch.ends for ring in rings for stretch in ring if stretch.seam == NONE]
    lines = shapely.linestrings(frame.to_level(np.reshape(walls, (-1, 2, 2))))
    inside = area.buffer(-SKIN / 3, join_style="mitre")
    shapely.prepare(inside)
    lost = lines[shapely.intersects(inside, lines)]
    area = area.difference(shapely.union_all(shapely.buffer(lost, SKIN, cap_style="square")))
    parts = shapely.get_parts(shapely.set_precision(area, 10.0**-DIGITS))
    parts = [
        shapely.Polygon(part.exterior, [hole for hole in part.interiors if hole.length >= SHORTEST_RING])
        for part in parts[shapely.area(parts) >= SMALLEST_PART]
    ]
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)


def _names(heights: dict[int, NDArray]) -> dict[int, str]:
    """The ground is the lowest of the large sheets. The others are numbered upwards."""
    upwards = sorted(heights, key=lambda sheet: float(np.median(heights[sheet])))
    largest = max(map(len, heights.values()))
    ground = next(sheet for sheet in upwards if len(heights[sheet]) >= largest / 2)
    upwards.remove(ground)
    return {ground: GROUND} | {sheet: f"floor{number}" for number, sheet in enumerate(upwards, 1)}


def _links(
    kind: str, ends: list[tuple[Stretch, Stretch, dict]], names: dict[int, str], frame: GridFrame
) -> dict[str, Any]:
    """From each link's bottom, its top, and its other keys."""

    def end(stretch: Stretch, order: int) -> dict[str, Any]:
        assert stretch.shared is not None
        return {
            "floor": names[stretch.sheet],
            "edge": frame.to_level(stretch.shared[::order]).round(DIGITS).tolist(),
        }

    joined = sorted(
        (pair for pair in ends if all(each.sheet in names for each in pair[:2])),
        key=lambda pair: pair[0].height,
    )
    return {
        f"{kind}{number}": {"kind": kind, "bottom": end(bottom, 1), "top": end(top, -1), **more}
        for number, (bottom, top, more) in enumerate(joined, 1)
    }
