"""Lays out where people stand at a goal with a wait: all over its area, or in rings around its point."""

import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..core.geometry import areas, centre_of
from ..core.people import Array
from ..core.point_sampler import PointSampler
from ..core.rng import stream_named, uniforms
from .goal_shapes import room_around
from .surroundings import Surroundings, spot_records
from .waiting import WIDEST_RING

MOST_INNER = 50_000
BESIDE = 0.5  # m between a body and an area too thin to stand in, at most
INSET = 0.12  # m inside its area that a spot lies, since people stop a little short of it
WORTH_FACING = 2.5  # m from an obstacle that adjoins the area
_ORDER, _X, _Y = (stream_named(f"spot {what}") for what in ("order", "x", "y"))


def waiting_spots(
    goal: BaseGeometry, around: Surroundings, sights: Array, radius: float, gap: float, seed: int
) -> tuple[Array, BaseGeometry]:
    """`SPOT` records, and the ground on which a wait counts.

    An area's spots are in random order, and those of a point from near to far. `sights` are the scene's
    obstacles. People face one that adjoins the area, and else the goal's middle.
    """
    goal = around.on_floor(goal)
    shapely.prepare(goal)
    pitch = max(2 * radius + gap, round(math.sqrt(goal.area / MOST_INNER), 2))
    centre = np.round(centre_of(goal), 4)
    place = areas(goal) if goal.area else room_around(goal, around.walkable, WIDEST_RING)
    points = _scattered(place, centre, around, pitch, radius, gap, seed)
    if goal.area and len(points) == 0:
        place = areas(around.on_floor(goal.buffer(radius + BESIDE, quad_segs=2)))
        points = _scattered(place, centre, around, pitch, radius, gap, seed)
    gaps = _gaps(goal, points, around)
    kept = np.argsort(gaps, kind="stable")[: np.isfinite(gaps).sum()]
    return spot_records(points[kept], _facing(goal, points[kept], sights), gaps[kept]), place


def _scattered(
    place: BaseGeometry,
    centre: Array,
    around: Surroundings,
    pitch: float,
    radius: float,
    gap: float,
    seed: int,
) -> Array:
    if place.is_empty:
        return np.empty((0, 2))
    place = areas(place.buffer(-INSET, join_style="mitre")) or place
    points = PointSampler(place).lattice(pitch, centre)
    order = np.arange(len(points))
    unruly = np.column_stack([uniforms(seed, order, 0, stream) - 0.5 for stream in (_X, _Y)]) * gap / 2
    moved = points + np.where((points == centre).all(axis=1, keepdims=True), 0, unruly)
    points = np.where(shapely.contains_xy(place, *moved.T)[:, None], moved, points)
    points = points[np.argsort(uniforms(seed, order, 0, _ORDER), kind="stable")]
    return points[around.has_room(points, radius + 0.03) & around.off_doors(points, radius + 0.3)]


def _gaps(goal: BaseGeometry, points: Array, around: Surroundings) -> Array:
    """Each point's distance from the goal; infinite with a wall between."""
    gaps = np.zeros(len(points))
    outside = ~shapely.intersects_xy(goal, points[:, 0], points[:, 1])
    lines = shapely.shortest_line(goal, shapely.points(points[outside]))
    # From a hair off the goal, which may lie on a wall.
    ends = shapely.get_coordinates(lines).reshape(-1, 2, 2)
    ends[:, 0] += 0.001 * (ends[:, 1] - ends[:, 0])
    in_sight = around.are_open(shapely.linestrings(ends)) if len(ends) else np.empty(0, np.bool_)
    gaps[outside] = np.where(in_sight, np.round(shapely.length(lines), 3) + 0.001, np.inf)
    return gaps


def _facing(goal: BaseGeometry, points: Array, sights: Array) -> Array:
    facing = np.round(shapely.get_coordinates(goal.centroid), 4) - points
    adjoining = sights[shapely.dwithin(goal, sights, 1.0)] if goal.area else sights[:0]
    if len(adjoining) and len(points):
        lines = shapely.shortest_line(shapely.points(points), shapely.geometrycollections(adjoining))
        ends = np.round(shapely.get_coordinates(lines)[1::2], 4)
        lengths = np.round(shapely.length(lines), 4)[:, None]
        at_its_body = (ends - points) * (1 + 1 / lengths)  # a metre behind its face
        facing = np.where(lengths < WORTH_FACING, at_its_body, facing)
    return facing
