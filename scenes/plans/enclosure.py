"""Finds the floor of a drawing that has only walls, as most architects' drawings do."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from ..errors import Invalid, setting
from .drawing import Figure
from .mending import Geometries, cut_out, mended, merged, refuse_tangles
from .outlines import NEAR_MISS
from .sketch import WALL_THICKNESS

WIDEST_OPENING = 6.0  # m: a wider gap in the outer wall leaves the building open
THICKEST_WALL = 0.6  # m: what is narrower everywhere is the inside of a wall
EXIT_REACH = 0.5  # m


def enclosed_floor(walls: Sequence[Figure], exits: Sequence[Figure]) -> BaseGeometry:
    """The spaces between the walls that have an exit, or else the largest.

    Nothing tells a room's outline from a pillar's: every line is a wall, and what has no way in is solid.
    """
    solid, ways_out = _drawn_thick(walls), _drawn_thick(exits)
    footprint = _footprint(np.concatenate([solid, ways_out]))
    spaces = shapely.get_parts(cut_out(footprint, solid.tolist()))
    spaces = spaces[are_roomy(spaces)]
    if len(spaces) == 0:
        raise Invalid(
            f"its walls enclose no floor. Close the gaps over {WIDEST_OPENING:g} m in the outer wall, or "
            f"draw the floor's outline and name its layer with {setting('floor.layers.walkable', 'NAME')}."
        )
    with_exit = np.unique(shapely.STRtree(spaces).query(ways_out, "dwithin", EXIT_REACH)[1])
    return merged(spaces[with_exit if len(with_exit) else [np.argmax(shapely.area(spaces))]])


def are_roomy(spaces: Geometries) -> NDArray[np.bool_]:
    # The mean width settles most, which spares shrinking a floor with thousands of holes.
    roomy = 2 * shapely.area(spaces) > THICKEST_WALL * shapely.length(spaces)
    roomy[~roomy] = ~shapely.is_empty(shapely.buffer(spaces[~roomy], -THICKEST_WALL / 2, quad_segs=2))
    return roomy


def _drawn_thick(figures: Sequence[Figure]) -> Geometries:
    areas = [figure.geometry for figure in figures if isinstance(figure.geometry, shapely.Polygon)]
    strokes = [figure for figure in figures if not isinstance(figure.geometry, shapely.Polygon)]
    # Joined first, or each piece of a curve would leave the corners of its ends sticking out.
    lines = [f.geometry for f in strokes if f.width <= WALL_THICKNESS and f.geometry.length > 0]
    refuse_tangles(lines)
    chains = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(lines)))
    others = [f for f in strokes if f.width > WALL_THICKNESS or f.geometry.length == 0]
    widths = [WALL_THICKNESS] * len(chains) + [max(figure.width, WALL_THICKNESS) for figure in others]
    shapes = np.array([*chains, *(figure.geometry for figure in others)], dtype=object)
    return mended(
        [*areas, *shapely.buffer(shapes, np.divide(widths, 2), cap_style="square", join_style="mitre")]
    )


def _footprint(solid: Geometries) -> BaseGeometry:
    """All that lies within the outer wall, with its doorways bridged."""
    # Each part is grown by itself, because growing thousands as one shape takes quadratic time.
    walls, reach = shapely.get_parts(_filled(solid)), WIDEST_OPENING / 2
    square = _filled(shapely.union_all(shapely.buffer(walls, reach, join_style="mitre")))
    rounded = _filled(shapely.union_all(shapely.buffer(walls, reach)))
    # Half a wall further in, so that rounding leaves no strip of floor along the outer face.
    straight = square.buffer(-reach - WALL_THICKNESS / 2, join_style="mitre")
    # Mitres bridge a doorway straight, but on a jagged wall they can cut deep into a room. Arcs can't.
    return straight.union(rounded.buffer(-reach - NEAR_MISS))


def _filled(shape: BaseGeometry | Geometries) -> BaseGeometry:
    return shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(shape))))
