"""Gives an exit that is drawn as a line an area to arrive in."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from .mending import mended, merged
from .outlines import NEAR_MISS
from .sketch import Sketch

DEPTH = 0.5  # m that a line reaches into the floor


def exit_places(sketch: Sketch, floor: BaseGeometry) -> list[BaseGeometry]:
    """The exits' areas, or else their points. Beside areas, only a line along the floor's edge is an exit."""
    if len(sketch.filled) + len(sketch.outlines) == 0:
        return [*(in_front_of(line, floor) for line in sketch.loose), *sketch.points]
    lines = sketch.loose
    is_doorway = np.ones(len(lines), bool)
    for share in (0.1, 0.5, 0.9):
        along = shapely.line_interpolate_point(lines, share, normalized=True)
        is_doorway &= shapely.dwithin(floor.boundary, along, NEAR_MISS)
    sketch.loose = lines[~is_doorway]
    return [*sketch.areas(), *(in_front_of(line, floor) for line in lines[is_doorway])]


def in_front_of(line: shapely.LineString, floor: BaseGeometry) -> BaseGeometry:
    """As wide as the line and no wider. It may lie on the wall's outer face, but no further off."""
    gap = line.distance(floor)
    strip = line.buffer(DEPTH + (gap if gap < DEPTH else 0), cap_style="flat", join_style="mitre")
    parts = shapely.get_parts(floor.intersection(strip))
    nearest = parts[shapely.dwithin(parts, line, gap + NEAR_MISS) & (shapely.area(parts) > 0)]
    return merged(mended(nearest.tolist())) if len(nearest) else strip
