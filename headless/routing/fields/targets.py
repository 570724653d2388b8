"""What a goal is to a body of one size: the part of it where that body can stand."""

from collections.abc import Iterable

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...core.geometry import areas
from ...core.people import Array
from ..navmesh.mesh import outline

GRAZE = 0.015  # m by which a target may be nearer to a wall than half the least gap
SURROUNDINGS = 2.0  # m; a goal further than this off the floor cannot be reached


def standing_part(goal: BaseGeometry, walkable: BaseGeometry, gap: float) -> BaseGeometry:
    """Or, for a goal too close to the walls to stand in, the best that can be done."""
    return _collected(_standing_part(part, walkable, gap) for part in shapely.get_parts(goal))


def uncovered_part(
    target: BaseGeometry, blocked: BaseGeometry, free: BaseGeometry, gap: float
) -> BaseGeometry:
    """Blockers take their share of an area, and move a point to beside them."""
    if not shapely.dwithin(blocked, target, _inset(gap)):
        return target
    covered = blocked.buffer(_inset(gap), quad_segs=2)
    return _collected(
        areas(part.difference(covered)) if part.area else _standing_part(part, free, gap)
        for part in target.geoms
    )


def _inset(gap: float) -> float:
    return max(gap / 2 - GRAZE, 0.002)


def _collected(shapes: Iterable[BaseGeometry]) -> BaseGeometry:
    return shapely.GeometryCollection([piece for shape in shapes for piece in shapely.get_parts(shape)])


def _standing_part(goal: BaseGeometry, walkable: BaseGeometry, gap: float) -> BaseGeometry:
    margin = SURROUNDINGS + gap
    left, bottom, right, top = goal.bounds
    near = areas(
        walkable.intersection(shapely.box(left - margin, bottom - margin, right + margin, top + margin))
    )
    room = near.buffer(-_inset(gap), quad_segs=2)
    if goal.area > 0:
        part = areas(goal.intersection(room))
        if part.is_empty:
            part = areas(goal.buffer(0.005, join_style="mitre").intersection(near.buffer(-0.002)))
        if not part.is_empty:
            return part
    if room.is_empty or goal.distance(room) > SURROUNDINGS:
        return shapely.MultiPoint()
    return shapely.get_point(shapely.shortest_line(room, goal), 0)


def wave_sources(target: BaseGeometry) -> Array:
    """A row for each side, outer corner and lone point: its two ends, and the outline's way in and out."""
    parts = shapely.get_parts(target)
    lone = shapely.get_coordinates(parts[shapely.get_dimensions(parts) == 0])
    rows = [np.hstack([lone, lone, np.zeros((len(lone), 4))])]
    starts, ends = outline(areas(target))
    along = ends - starts
    along /= np.sqrt((along * along).sum(axis=1))[:, None]
    onward = along[_following(starts, ends)]
    outer = along[:, 0] * onward[:, 1] - along[:, 1] * onward[:, 0] > 0
    rows += [np.hstack([starts, ends, along, along]), np.hstack([ends, ends, along, onward])[outer]]
    return np.vstack(rows)


def _following(starts: Array, ends: Array) -> Array:
    """The index of the side after each. A ring ends where a side does not start at the last one's end."""
    following = np.arange(1, len(starts) + 1)
    last = np.flatnonzero(np.append((ends[:-1] != starts[1:]).any(axis=1), True)[: len(starts)])
    following[last] = np.append(0, last[:-1] + 1)[: len(last)]
    return following
