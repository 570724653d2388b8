"""The part of the floor that a stimulus acts on, and the shapes that people flee from and to."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..core.dynamic_floor import DynamicFloor
from ..core.geometry import areas
from ..routing.navmesh.mesh import outline
from .stimulus import Stimulus

BERTH = 0.7  # m outside a threat's radius that routes keep clear of, so that nobody who passes strays in
SAFE_FROM, SAFE_TO = 1.5, 3.5  # m outside it: the band that people flee to
SURROUNDINGS = 10.0  # m outside it that are looked at
LEAST_REFUGE = 0.1  # of a closed room that must lie outside a threat's radius; else the radius is halved
_MM = 2.0**-10


class Reach(NamedTuple):
    seen: BaseGeometry  # the floor from which it is in sight, out to a little beyond its radius
    keep_out: float  # m: the radius that people leave
    shunned: BaseGeometry  # what is cut out of everybody's routes
    danger: BaseGeometry  # all floor that a flight leads out of, hidden corners included
    refuge: BaseGeometry


def reach_of(stimulus: Stimulus, place: DynamicFloor) -> Reach:
    floor = place.floor
    centre, nothing = shapely.Point(stimulus.x, stimulus.y), shapely.MultiPolygon()
    window = _disc(centre, stimulus.radius + SURROUNDINGS).envelope
    still = [one.area for one in floor.blockers if not any(one.velocity) and one.area.intersects(window)]
    room = _nearest_parts(floor.walkable.intersection(window).difference(shapely.union_all(still)), centre)
    seen = _seen_from(centre, room, stimulus.radius + BERTH)
    shapely.prepare(seen)
    keep_out = stimulus.radius * min(stimulus.strength, 1)
    if stimulus.kind != "threat" or seen.is_empty or not keep_out:
        return Reach(seen, 0.0, nothing, nothing, nothing)
    stubs = areas(room.intersection(_ways_to_other_floors(place)))
    is_closed = stubs.is_empty and not room.intersects(window.boundary)
    while is_closed and keep_out > 1 and _share_outside(room, centre, keep_out + SAFE_FROM) < LEAST_REFUGE:
        keep_out /= 2
    danger = _nearest_parts(room.intersection(_disc(centre, keep_out + SAFE_FROM)), centre)
    band = _nearest_parts(room.intersection(_disc(centre, keep_out + SAFE_TO)), centre).difference(danger)
    shunned = seen.intersection(_disc(centre, keep_out + BERTH)).buffer(0.02, join_style="mitre")
    return Reach(seen, keep_out, _tidy(shunned), _tidy(danger.difference(stubs)), _tidy(band.union(stubs)))


def _ways_to_other_floors(place: DynamicFloor) -> BaseGeometry:
    """The stubs of those links that anybody can run onto. Nobody in flight waits for a lift."""
    islands, links = place.islands, list(place.building.links.items())
    stubs = [
        islands.moved(islands.stub(crossing), crossing.source)
        for crossing in islands.crossings
        for name, link in [links[crossing.link]]
        if link.kind not in ("lift", "escalator") and name not in place.closed_links
    ]
    return areas(shapely.union_all(stubs))


def _disc(centre: BaseGeometry, radius: float) -> BaseGeometry:
    """A polygon round a circle, rounded so that it is the same on every machine."""
    return shapely.transform(
        centre.buffer(1.005 * radius, quad_segs=8), lambda points: np.round(points / _MM) * _MM
    )


def _tidy(shape: BaseGeometry) -> BaseGeometry:
    return areas(shapely.set_precision(shapely.set_precision(areas(shape), _MM), 0))


def _share_outside(room: BaseGeometry, centre: BaseGeometry, radius: float) -> float:
    return room.difference(_disc(centre, radius)).area / room.area


def _nearest_parts(shape: BaseGeometry, point: BaseGeometry) -> BaseGeometry:
    parts = shapely.get_parts(areas(shape))
    distances = shapely.distance(parts, point)
    return shapely.MultiPolygon(list(parts[distances <= distances.min(initial=np.inf) + 0.01]))


def _seen_from(centre: BaseGeometry, room: BaseGeometry, radius: float) -> BaseGeometry:
    """Only walls that face the point cast shadows, so a threat inside an obstacle is seen from round it."""
    disc, eye = _disc(centre, radius), shapely.get_coordinates(centre)
    starts, ends = outline(room)
    first, last = starts - eye, ends - eye
    facing = first[:, 0] * last[:, 1] - first[:, 1] * last[:, 0] > 1e-9
    starts, ends = starts[facing], ends[facing]
    near = shapely.dwithin(shapely.linestrings(np.stack([starts, ends], axis=1)), centre, 1.01 * radius)
    starts, ends = starts[near], ends[near]
    # A wall close by spans nearly half a turn, so the far edge of its shadow needs a point in the middle.
    first, last = _scaled(starts - eye, 1), _scaled(ends - eye, 1)
    middle = first + last + _scaled((last - first)[:, ::-1] * (1, -1), 1e-3)
    far = 4 * radius + 4 * SURROUNDINGS
    beyond = [eye + _scaled(way, far) for way in (last, middle, first)]
    shadows = shapely.make_valid(shapely.polygons(np.stack([starts, ends, *beyond], axis=1)))
    lit = room.intersection(disc).difference(areas(shapely.union_all(shadows)))
    parts = shapely.get_parts(areas(lit.buffer(-0.005, join_style="mitre").buffer(0.005, join_style="mitre")))
    return shapely.MultiPolygon(list(parts))


def _scaled(vectors: np.ndarray, length: float) -> np.ndarray:
    return vectors * (length / np.sqrt((vectors * vectors).sum(axis=1, keepdims=True)))
