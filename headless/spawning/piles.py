"""Spreads out people who were all given one start, whom parting step by step would cost too much."""

import math

import numpy as np
import shapely

from ..core.people import Array
from ..core.point_sampler import PointSampler
from .scatter import Scatter, in_strips

SMALLEST_PILE = 4  # people in a square as wide as a body's radius, where no two fit
MOST_PILED = 24  # people in all piles, up to which they part by themselves
MOST_PILES = 2000
GAP = 0.04  # m between the bodies that are spread out


def spread_piles(points: Array, radius: float, scatter: Scatter) -> Array:
    """The points, with each pile laid out around its place as room allows. Tells `scatter` of all."""
    squares = np.floor(points / radius).astype(np.int64)
    _, square, sizes = np.unique(squares @ (1 << 32, 1), return_inverse=True, return_counts=True)
    piles = np.flatnonzero(sizes >= SMALLEST_PILE)[:MOST_PILES]
    if sizes[piles].sum() <= MOST_PILED:
        scatter.avoid(points, radius)
        return points
    points, piled = points.copy(), np.flatnonzero(np.isin(square, piles))
    scatter.avoid(np.delete(points, piled, axis=0), radius)
    for rows in np.split(piled[np.argsort(square[piled], kind="stable")], np.cumsum(sizes[piles])[:-1]):
        places = _places_around(points[rows[0]], len(rows), radius, scatter)
        points[rows[: len(places)]] = in_strips(places)
        scatter.avoid(points[rows], radius)
    return points


def _places_around(centre: Array, count: int, radius: float, scatter: Scatter) -> Array:
    """The nearest free ones, with no wall or closed door between."""
    dynamic_floor, pitch, spot = scatter.dynamic_floor, 2 * radius + GAP, shapely.Point(centre)
    reach, found, area = pitch * (1 + 0.6 * math.sqrt(count)), np.empty((0, 2)), 0.0
    blocked = shapely.union_all([blocker.area for blocker in dynamic_floor.floor.blockers])
    while len(found) < count:
        rooms = shapely.get_parts(dynamic_floor.standing_room(spot.buffer(reach), radius).difference(blocked))
        room = rooms[shapely.distance(rooms, spot).argmin()] if len(rooms) else shapely.Polygon()
        if room.area <= area + 1e-6:
            break
        sites = PointSampler(room).lattice(pitch, np.round(centre, 4), dynamic_floor.period)
        sites = sites[np.argsort(np.square(sites - centre).sum(axis=1).round(6), kind="stable")]
        found, area, reach = scatter.free_among(sites, radius, count), room.area, 1.5 * reach
    return found
