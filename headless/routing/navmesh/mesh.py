"""The navigation mesh: a floor's triangles, how wide each crossing is, and where a point lies."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...core.kernels import inline
from ...core.people import Array
from .halfedges import i64, walk
from .triangulation import insertion_order, triangulate

LEAN = 0.25  # a wall may lean this far (a cosine) over a cross-section that still counts as a throat


class NavMesh(NamedTuple):
    """Walls and what lies beyond them are meshed too, so that a walk can go straight to any point."""

    x: Array  # m, by vertex
    y: Array
    origin: Array  # by half-edge
    twin: Array
    width: Array  # m; 0 for a wall, and off the floor
    throat: Array  # the floor is narrower here than just before or just after
    juts: Array  # its origin is a corner that sticks out into the floor
    flanks: Array  # by vertex: unit vectors along its wall, with the floor to the left and to the right
    floor: Array  # by triangle
    hints: Array  # a grid of triangles to start walks from
    # What zones and the rules of doors change.
    weight: Array  # by triangle: what a metre in it counts for
    barred: Array  # by half-edge: nobody may leave by it
    useful_width: Array  # m of plain doorway that would pass as many


class WallPlan(NamedTuple):
    """A floor's corners and walls, in the order in which they join its mesh."""

    points: Array  # complex
    walls: Array  # pairs of their indices, with the floor on the left
    step: float  # m, to which the points are snapped


def wall_plan(floor: BaseGeometry, whole: WallPlan | None = None) -> WallPlan:
    """Order settles ties. So a part of a `whole` floor keeps to its order, and gets its triangles."""
    step = whole.step if whole else snap_step(floor)
    starts, ends = outline(_snapped(floor, step))
    if not len(starts):  # all blocked: a speck of floor keeps the arrays in shape
        starts, ends = outline(shapely.box(0, 0, 2**-10, 2**-10))
    points, index = np.unique(np.vstack([starts, ends]).view(np.complex128).ravel(), return_inverse=True)
    if whole is None:
        order = insertion_order(_pairs(points))
        return WallPlan(points[order], np.argsort(order)[index.reshape(2, -1).T], step)
    kept = places_in(points, whole.points) >= 0
    # Corners that are now covered stay, off the floor, unless rounding could put them on it.
    kept[~kept] = ~shapely.dwithin(floor, shapely.points(_pairs(whole.points[~kept])), 8 * step)
    ordered = np.append(whole.points[kept], points[places_in(whole.points, points) < 0])
    walls = places_in(ordered, points)[index.reshape(2, -1).T]
    old = np.where(kept, np.cumsum(kept) - 1, -1)[whole.walls]
    rank = places_in(old[:, 0] << 32 | old[:, 1], walls[:, 0] << 32 | walls[:, 1])
    return WallPlan(ordered, walls[np.argsort(np.where(rank < 0, len(old), rank), kind="stable")], step)


def places_in(known: Array, keys: Array) -> Array:
    """The index of each key among some that are known, or -1."""
    order = np.argsort(known, kind="stable")
    found = order.take(np.searchsorted(known[order], keys), mode="clip")
    return np.where(known[found] == keys, found, -1)


def _pairs(points: Array) -> Array:
    return points.view(np.float64).reshape(-1, 2)


def build_mesh(plan: WallPlan) -> NavMesh:
    draft = triangulate(_pairs(plan.points), np.ascontiguousarray(plan.walls))
    vertices, triangles = draft.used
    x, y, floor_mask = draft.x[:vertices].copy(), draft.y[:vertices].copy(), draft.floor[:triangles].copy()
    origin, twin, wall = (array[: 3 * triangles].copy() for array in (draft.origin, draft.twin, draft.wall))
    width, throat, juts, flanks = _crossings(x, y, origin, twin, wall, floor_mask)
    plain = np.ones(triangles, np.float32), np.zeros(len(origin), np.bool_), width.copy()
    return NavMesh(x, y, origin, twin, width, throat, juts, flanks, floor_mask, _hints(x, y, origin), *plain)


def outline(area: BaseGeometry) -> tuple[Array, Array]:
    """The two ends of each side of an area, with the inside on their left. Sides of a ring are in order."""
    rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(area)))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    real = (ring[1:] == ring[:-1]) & (points[1:] != points[:-1]).any(axis=1)
    return points[:-1][real], points[1:][real]


def snap_step(floor: BaseGeometry) -> float:
    """With coordinates of 26 bits, the test for which side of a line a point is on is exact."""
    left, bottom, right, top = floor.bounds
    return 2.0 ** max(math.frexp(max(right - left, top - bottom) + 20)[1] - 26, -14)


def _snapped(floor: BaseGeometry, step: float) -> BaseGeometry:
    if floor.is_empty:
        return floor
    rounded = shapely.transform(floor, lambda points: np.round(points / step) * step + 0.0)
    return rounded if rounded.is_valid else shapely.set_precision(floor, step)


def _crossings(
    x: Array, y: Array, origin: Array, twin: Array, wall: Array, floor: Array
) -> tuple[Array, ...]:
    end = origin.reshape(-1, 3)[:, [1, 2, 0]].ravel()
    dx, dy = x[end] - x[origin], y[end] - y[origin]
    length = np.sqrt(dx * dx + dy * dy)
    dx, dy = dx / length, dy / length
    crossing = np.repeat(floor, 3) & (wall == 0)

    walls = np.flatnonzero(wall > 0)
    onward, back = np.zeros((2, 2, len(x)))
    onward[:, origin[walls]] = dx[walls], dy[walls]
    back[:, end[walls]] = -dx[walls], -dy[walls]
    lean = np.maximum(*(way[0, origin] * dx + way[1, origin] * dy for way in (onward, back)))
    throat = crossing & (lean < LEAN) & (lean[twin] < LEAN)
    juts = onward[0] * back[1] - onward[1] * back[0] < -1e-3
    return np.where(crossing, length, 0), throat, juts[origin], np.vstack([onward, back]).T.copy()


def _hints(x: Array, y: Array, origin: Array) -> Array:
    corners = origin.reshape(-1, 3)
    cells = math.isqrt(len(corners) // 2) + 1
    column = ((x[corners].sum(axis=1) / 3 - x[0]) / (x[2] - x[0]) * cells).astype(np.int64)
    row = ((y[corners].sum(axis=1) / 3 - y[0]) / (y[2] - y[0]) * cells).astype(np.int64)
    filled, triangle = np.unique(row * cells + column, return_index=True)
    nearest = np.minimum(np.searchsorted(filled, np.arange(cells * cells)), len(filled) - 1)
    return triangle[nearest].astype(np.int32).reshape(cells, cells)


@inline
def locate(mesh: NavMesh, last: int, px: float, py: float) -> int:
    """The triangle under a point, on the floor or not, or -1. `last` is one near it, or -1."""
    across = (px - mesh.x[0]) / (mesh.x[2] - mesh.x[0])
    up = (py - mesh.y[0]) / (mesh.y[2] - mesh.y[0])
    if not (0 < across < 1 and 0 < up < 1):
        return -1
    if last < 0:
        last = mesh.hints[int(up * len(mesh.hints)), int(across * len(mesh.hints))]
    return walk(mesh.x, mesh.y, mesh.origin, mesh.twin, i64(last), px, py)
