"""Lays out a goal's seats, and the ways to each round whatever stands between."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..core.geometry import areas
from ..core.people import Array
from .surroundings import Surroundings, spot_records

LEEWAY = 0.03  # m between a sitter's body and the bench
AROUND = 4.0  # m beyond the goal and its seats, within which ways to them are sought
MOST_CORNERS = 1500
MOST_WAYS = 2_000_000  # pairs of a seat and a corner
FAR_SIGHT = 100.0  # m to what a sitter looks at, so that their heading is the seat's


def seat_spots(
    seats: Array, goal: BaseGeometry, around: Surroundings, radius: float
) -> tuple[Array, list[Array]]:
    """`SPOT` records for rows of x, y and heading, less any that no body can get to.

    For each there are also rows of (x, y, distance, 0): corners that lead to it, the nearest first.
    """
    region = shapely.GeometryCollection([goal, shapely.MultiPoint(seats[:, :2])]).envelope.buffer(AROUND, 1)
    floor = areas(around.walkable.intersection(region))
    rooms = shapely.get_parts(floor.buffer(-radius - LEEWAY, join_style="mitre", mitre_limit=2))
    room = shapely.MultiPolygon(list(rooms[shapely.dwithin(rooms, goal, 2 * radius + LEEWAY)]))
    if room.is_empty:
        return spot_records(seats[:0, :2], seats[:0, :2], seats[:0, 0]), []
    facing = np.column_stack([np.cos(seats[:, 2]), np.sin(seats[:, 2])]).round(
        4
    )  # last digits differ by machine
    places = _standing_places(seats[:, :2], facing, room)
    usable = np.square(places - seats[:, :2]).sum(axis=1) < 1
    places, facing = places[usable], facing[usable]
    return spot_records(places, FAR_SIGHT * facing, np.zeros(len(places))), _ways(places, room)


def _standing_places(seats: Array, facing: Array, room: BaseGeometry) -> Array:
    """A body cannot enter a bench, so its feet are before it: straight ahead of the seat if there is room."""
    ahead = shapely.intersection(shapely.linestrings(np.stack([seats, seats + facing], axis=1)), room)
    ahead[shapely.is_empty(ahead)] = room
    return np.round(shapely.get_coordinates(shapely.shortest_line(ahead, shapely.points(seats)))[::2], 3)


def _ways(places: Array, room: BaseGeometry) -> list[Array]:
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(room.simplify(0.02))))
    corners = np.round(np.concatenate([np.empty((0, 2)), *map(_jutting_corners, rings)]), 3)
    nearest = np.argsort(
        shapely.distance(shapely.points(corners), shapely.multipoints(places)).round(3), kind="stable"
    )
    corners = corners[nearest[: min(MOST_CORNERS, MOST_WAYS // max(len(places), 1))]]
    clear = room.buffer(LEEWAY, join_style="mitre")
    shapely.prepare(clear)
    between = _shortest_ways(_sight_lengths(corners, corners, clear))
    ways = []
    for direct in _sight_lengths(places, corners, clear):
        seen = np.isfinite(direct)
        distances = np.round((direct[seen, None] + between[seen]).min(axis=0, initial=np.inf), 3)
        order = np.argsort(distances, kind="stable")[: np.isfinite(distances).sum()]
        ways.append(np.column_stack([corners[order], distances[order], np.zeros(len(order))]))
    return ways


def _shortest_ways(lengths: Array) -> Array:
    """Between all pairs, by Floyd and Warshall. SciPy could do it, but a packaged game leaves that out."""
    between = np.minimum(lengths, lengths.T)
    np.fill_diagonal(between, 0)
    for via in range(len(between)):
        np.minimum(between, between[:, via, None] + between[via], out=between)
    return between


def _jutting_corners(ring: shapely.LinearRing) -> Array:
    points = shapely.get_coordinates(ring)[:-1]
    (in_x, in_y), (out_x, out_y) = (points - np.roll(points, 1, 0)).T, (np.roll(points, -1, 0) - points).T
    return points[in_x * out_y - in_y * out_x < -1e-9]


def _sight_lengths(starts: Array, ends: Array, clear: BaseGeometry) -> Array:
    """By start and end; infinite where the straight line leaves the clear floor."""
    lengths = np.full((len(starts), len(ends)), np.inf)
    for row, start in enumerate(starts if len(ends) else ()):
        lines = shapely.linestrings(np.stack([np.broadcast_to(start, ends.shape), ends], axis=1))
        seen = shapely.covers(clear, lines)
        lengths[row, seen] = np.maximum(np.round(shapely.length(lines[seen]), 3), 0.001)
    return lengths
