"""The shapes around a goal that say who is at it, who is in its way, and where others wait their turn."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..core.geometry import areas
from ..core.people import Array

WIDEST_DOOR = 1.5  # m; a wider opening does not part two rooms
STAND_OFF = 1.5  # m kept clear around a full place, for those who come out
SMALL_ROOM = 6.0  # m² beside a goal, in which nobody can wait
HORIZON = 40.0  # m from a goal, beyond which the end of a blind passage is not looked for
_GROWTH = 0.3  # m


def room_around(point: BaseGeometry, floor: BaseGeometry, reach: float) -> BaseGeometry:
    """The floor within reach of a point that no door parts from it."""
    near = _connected(floor.intersection(point.buffer(reach, quad_segs=4)), point, 0.5)
    rooms = _roomy(_around(point, floor, reach + WIDEST_DOOR), WIDEST_DOOR)
    room = _connected(rooms, point, WIDEST_DOOR / 3)
    return near if room.is_empty else _connected(near.intersection(room.buffer(0.01)), point, 0.5) or near


def blind_passage(goal: BaseGeometry, floor: BaseGeometry, width: float) -> BaseGeometry | None:
    """The passage narrower than `width` that a goal lies in, if it has only one way in and out."""
    if shapely.dwithin(_roomy(_around(goal, floor, 2 * width), width), goal, width / 2):
        return None
    around = _around(goal, floor, HORIZON)
    roomy = _roomy(around, width)
    passage = _connected(_narrow(around, roomy), goal, width)
    mouths = shapely.get_parts(areas(passage.buffer(0.02).intersection(roomy)))
    return passage if len(mouths) == 1 else None


def kept_clear(place: BaseGeometry, floor: BaseGeometry, width: float) -> BaseGeometry:
    """Where nobody waits for a place: near it, and in the narrow ways and the small room that lead there."""
    clear = _grown(place, _around(place, floor, 2 * STAND_OFF), STAND_OFF)
    nearby = _around(clear, floor, 3 * STAND_OFF)
    own_room = _connected(_roomy(nearby, width), place, 0.0)
    if own_room.difference(clear).area < SMALL_ROOM:
        place = shapely.union_all([place, own_room])
    around = _around(place, floor, HORIZON)
    roomy = _roomy(around, width)
    if roomy.is_empty:
        return clear
    ways = shapely.get_parts(_connected(_narrow(around, roomy), shapely.union_all([clear, place]), 0.02))
    ways = ways[shapely.area(ways) > 0.1 * width * width]  # the corner of a room is no way
    return _grown(shapely.union_all([place, *shapely.buffer(ways, 0.02)]), around, STAND_OFF)


def open_sides(shape: BaseGeometry, floor: BaseGeometry) -> Array:
    """The sides of a shape that run along no wall, as `sides_of` gives them."""
    sides = sides_of(shape)
    middles = shapely.points((sides[:, :2] + sides[:, 2:]) / 2)
    return sides[shapely.covers(floor, shapely.buffer(middles, 0.05, quad_segs=1))]


def sides_of(shape: BaseGeometry) -> Array:
    """Rows of (x, y, x, y)."""
    rings = shapely.get_rings(shapely.get_parts(areas(shape)))
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    return np.round(np.hstack([corners[:-1], corners[1:]])[ring[:-1] == ring[1:]], 4)


def _around(shape: BaseGeometry, floor: BaseGeometry, margin: float) -> BaseGeometry:
    west, south, east, north = shape.bounds
    return areas(
        floor.intersection(shapely.box(west - margin, south - margin, east + margin, north + margin))
    )


def _roomy(floor: BaseGeometry, width: float) -> BaseGeometry:
    return floor.buffer(-width / 2, join_style="mitre").buffer(width / 2, join_style="mitre", mitre_limit=1.5)


def _narrow(floor: BaseGeometry, roomy: BaseGeometry) -> BaseGeometry:
    return areas(floor.difference(roomy.buffer(0.005, join_style="mitre")))


def _connected(floor: BaseGeometry, shape: BaseGeometry, slack: float) -> BaseGeometry:
    """The parts of a floor that meet a shape, or else the nearest, if that is within `slack` of it."""
    parts = shapely.get_parts(areas(floor))
    distances = shapely.distance(parts, shape)
    nearest = distances <= min(distances.min(initial=np.inf) + 0.01, slack)
    return shapely.multipolygons(parts[nearest]) or shapely.MultiPolygon()


def _grown(shape: BaseGeometry, floor: BaseGeometry, distance: float) -> BaseGeometry:
    """All within a walk of a shape. It grows a little at a time, so as not to pass through walls."""
    floor = _around(shape, floor, distance + _GROWTH)
    for _ in range(round(distance / _GROWTH)):
        wider = shape.buffer(_GROWTH, quad_segs=2).simplify(0.03).intersection(floor)
        shape = _connected(wider, shape, _GROWTH) or shape
    return shape
