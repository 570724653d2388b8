"""Tells the floor from its walls in a CAD drawing that has both on one layer."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..errors import Invalid
from .door_swings import door_swings
from .drawing import Figure
from .enclosure import are_roomy, enclosed_floor
from .mending import CRACK, Geometries, cut_out, mended, merged
from .outlines import NEAR_MISS, are_closed
from .sketch import STRAY, Sketch, Warn, distinct, inner_walls, warn_of, with_holes

DOUBLE_LINE = 0.35  # m: nobody fits between lines that are closer, so they are the two faces of one wall
_REMEDY = "If that is wrong, give the file as { file = ..., holes = false }"


def floor_with_walls(
    figures: Sequence[Figure], exits: Sequence[Figure], holes: bool, warn: Warn
) -> tuple[BaseGeometry, list[BaseGeometry]]:
    """The outline, and the walls in it: lines, pairs of lines, and outlines too thin to be rooms."""
    if swings := door_swings(figures):
        symbols = np.array([figures[index].geometry for index in sorted(swings)], dtype=object)
        warn_of(warn, symbols, "line", "taken as part of a door's swing, and the doorway as open")
        figures = [figure for index, figure in enumerate(figures) if index not in swings]
    sketch = Sketch(figures, warn)
    areas = distinct(np.concatenate([sketch.filled, sketch.outlines]))
    roomy = are_roomy(areas)
    rooms = merged(areas[roomy])
    if _has_doorways(rooms, np.concatenate([sketch.loose, areas[~roomy]]), exits):
        try:
            floor = enclosed_floor(figures, exits)
        except Invalid:
            return sketch.floor(holes=holes), []
        warn(f"the floor is the space that its lines enclose, as walls. {_REMEDY}.", None)
        half = DOUBLE_LINE / 2
        opened = floor.buffer(-half, join_style="mitre").buffer(half + CRACK, join_style="mitre")
        return cut_out(floor, [floor.difference(opened)]), []
    # A thin outline beside the rooms is a passage between them; in a room it is a wall.
    is_wall = ~roomy
    is_wall[is_wall] = (
        shapely.area(shapely.intersection(areas[is_wall], rooms)) > shapely.area(areas[is_wall]) / 2
    )
    outline = _outline(areas[~is_wall], sketch, holes, warn)
    walls = _walls(figures, areas[is_wall], outline, sketch.bands())
    if len(walls):
        warn_of(warn, walls, "line or thin outline", f"taken as a wall. {_REMEDY}")
    if len(strays := sketch.loose[~shapely.dwithin(sketch.loose, outline, NEAR_MISS)]):
        warn_of(warn, strays, "loose line", "left out. Close it, if it is part of an outline")
    return outline, list(walls)


def _has_doorways(rooms: BaseGeometry, strokes: Geometries, exits: Sequence[Figure]) -> bool:
    """An outer wall with a doorway is no outline of the floor: most of it lies outside whatever is closed."""
    if rooms.is_empty:
        return bool(exits) or shapely.area(strokes).any() or len(strokes) == 0
    lines = np.where(shapely.area(strokes) > 0, shapely.boundary(strokes), strokes)
    outside = shapely.length(shapely.difference(lines, rooms.buffer(2 * DOUBLE_LINE, join_style="mitre")))
    ways_out = [figure.geometry for figure in exits]
    return outside.sum() > rooms.length and bool(ways_out) and not shapely.intersects(rooms, ways_out).all()


def _outline(areas: Geometries, sketch: Sketch, holes: bool, warn: Warn) -> BaseGeometry:
    chains = sketch.loose[shapely.get_num_points(sketch.loose) > 2]
    if len(areas) == 0 or not shapely.intersects(merged(areas), chains[shapely.length(chains) > 0]).all():
        sketch.refuse_open_outline(areas)
    if len(areas) == 0:
        return sketch.area()
    outer, inner = shapely.STRtree(areas).query(
        shapely.buffer(areas, NEAR_MISS / 5, join_style="mitre"), "covers"
    )
    nested = shapely.area(areas[outer]) > shapely.area(areas[inner])
    outer, inner = outer[nested], inner[nested]
    # An outline that holds next to nothing but other outlines is the outer face of their walls.
    around = np.unique(outer)
    rests = [cut_out(areas[index], areas[inner[outer == index]].tolist()) for index in around]
    faces = around[~are_roomy(np.array(rests, dtype=object))]
    kept = np.setdiff1d(np.arange(len(areas)), faces)
    depth = np.bincount(inner[~np.isin(outer, faces)], minlength=len(areas))[kept]
    if depth.any():
        fate = f"taken as {'a hole in it' if holes else 'more floor'}. If that is wrong, give the file as "
        fate += f"{{ file = ..., holes = {str(not holes).lower()} }}"
        warn_of(warn, areas[kept][depth == 1], "inner outline", fate)
    return merged(with_holes(areas[kept], depth) if holes else areas[kept])


def _walls(
    figures: Sequence[Figure], thin: Geometries, outline: BaseGeometry, bands: Geometries
) -> Geometries:
    lines = np.array(
        [f.geometry for f in figures if isinstance(f.geometry, shapely.LineString)], dtype=object
    )
    bands = bands[shapely.intersects(outline.buffer(-NEAR_MISS, join_style="mitre"), bands)]
    solids = np.concatenate([inner_walls(lines[~are_closed(lines)], outline), thin, bands])
    if len(solids) == 0:
        return solids
    grown = shapely.union_all(shapely.buffer(solids, DOUBLE_LINE / 2, join_style="mitre"))
    filled = shapely.buffer(shapely.get_parts(grown), -DOUBLE_LINE / 2, join_style="mitre")
    walls = shapely.get_parts(merged(mended([*solids, *filled[~shapely.is_empty(filled)]])))
    walls = walls[shapely.length(walls) >= 2 * STRAY]
    # Between the faces of a thicker wall, floor is left that has no way in.
    spaces = shapely.get_parts(cut_out(outline, walls.tolist()))
    return np.concatenate([walls, spaces[~are_roomy(spaces)]]) if len(walls) else walls
