"""A floor as Detour wants it: convex polygons of up to six corners, on a grid of 16-bit numbers.

Recast would make the same from voxels, but takes minutes over a town and moves the walls a little.
"""

from typing import NamedTuple

import numpy as np
import shapely

MOST_CORNERS = 6
NONE = 0xFFFF


class ConvexMesh(NamedTuple):
    origin: np.ndarray
    cell: float  # m
    corners: np.ndarray  # rows of x, 0 and y, in cells from the origin
    polygons: np.ndarray  # rows of six corners, clockwise, and the neighbour across the side after each


def convex_mesh(area):
    origin, far = np.reshape(area.bounds, (2, 2))
    cell = float((far - origin).max() / 65_000)
    on_grid = shapely.set_precision(shapely.transform(area, lambda points: (points - origin) / cell), 1)
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(on_grid))
    points = shapely.get_coordinates(shapely.orient_polygons(triangles, exterior_cw=True))
    corners, numbers = np.unique(points.round().astype(np.int64), axis=0, return_inverse=True)
    outlines = _merged(numbers.reshape(-1, 4)[:, :3].tolist(), corners)
    owners = {side: number for number, outline in enumerate(outlines) for side in _sides(outline)}
    polygons = np.full((len(outlines), 2, MOST_CORNERS), NONE, np.uint16)
    for row, outline in zip(polygons, outlines, strict=True):
        row[:, : len(outline)] = outline, [owners.get((b, a), NONE) for a, b in _sides(outline)]
    return ConvexMesh(origin, cell, np.insert(corners, 1, 0, axis=1).astype(np.uint16), polygons)


def _sides(outline):
    return zip(outline, outline[1:] + outline[:1], strict=True)


def _merged(outlines, corners):
    """Take out shared sides, the longest first, wherever what is left is convex."""
    points = [complex(x, y) for x, y in corners.tolist()]
    owners = {side: outline for outline in outlines for side in _sides(outline)}
    shared = [(a, b) for a, b in owners if a < b and (b, a) in owners]
    for a, b in sorted(shared, key=lambda side: -abs(points[side[0]] - points[side[1]])):
        joined = _starting_at(owners[a, b], b)[:-1] + _starting_at(owners[b, a], a)[:-1]
        steps = [points[end] - points[start] for start, end in _sides(joined)]
        if len(joined) <= MOST_CORNERS and all((u.conjugate() * v).imag < 0 for u, v in _sides(steps)):
            del owners[a, b], owners[b, a]
            owners.update(dict.fromkeys(_sides(joined), joined))
    return list({id(outline): outline for outline in owners.values()}.values())


def _starting_at(outline, corner):
    at = outline.index(corner)
    return outline[at:] + outline[:at]
