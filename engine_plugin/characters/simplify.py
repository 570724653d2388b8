"""Coarser copies of a skinned mesh, by collapsing the edges that cost least in shape and in colour.

The cost is Garland and Heckbert's quadric error. A vertex only ever moves onto a neighbour, whose bones and
weights it then shares, so a coarse mesh bends as the fine one does. Many edges collapse in each pass.
"""

import numpy as np
from numpy.typing import NDArray

# Triangles at most, for each level after the first.
BUDGETS = (3000, 900, 360)
_SHARE_A_PASS = 0.25  # of the edges: the cheapest, among which a pass chooses
_OPEN_EDGE, _COLOUR_EDGE = 3.0, 2.0  # how firmly such an edge keeps its place, against a surface's 1
_EXTREME = 0.03  # of the whole area, with which the crown and the soles keep their height


def simplified(
    standing: NDArray, triangles: NDArray, budget: int, colours: NDArray | None = None
) -> tuple[NDArray, NDArray]:
    """For each vertex, the one whose place it takes; and the rows of the triangles that are left.

    `colours` has an RGB for each triangle.
    """
    if len(triangles) <= budget:
        return np.arange(len(standing)), np.arange(len(triangles))
    # Vertices that a seam has split are one point here, so no crack can open.
    _, firsts, point_of = np.unique(standing, axis=0, return_index=True, return_inverse=True)
    points = standing[firsts].astype(float)
    points = np.column_stack([points / max(np.ptp(points), 1e-30), np.ones(len(points))])
    kept = _whole(point_of[triangles])
    faces, moved_to = point_of[triangles[kept]], np.arange(len(points))
    quadrics = _quadrics(points, faces, np.zeros((len(kept), 3)) if colours is None else colours[kept])
    while len(kept) > budget:
        start, end = _collapses(points, faces, quadrics, most=(len(kept) - budget + 1) // 2)
        np.add.at(quadrics, end, quadrics[start])
        step = np.arange(len(points))
        step[start] = end
        moved_to, faces = step[moved_to], step[faces]
        whole = _whole(faces)
        kept, faces = kept[whole], faces[whole]
    return np.where(
        moved_to[point_of] == point_of, np.arange(len(standing)), firsts[moved_to[point_of]]
    ), kept


def texture_donors(standing: NDArray, attributes: NDArray, triangles: NDArray, stand_ins: NDArray) -> NDArray:
    """For each vertex, the one whose normal, colour and texture coordinates suit the place it has moved to.

    That is a vertex at that place on the same side of every seam. If there is none it keeps its own.
    """
    _, point_of = np.unique(standing, axis=0, return_inverse=True)
    _, alike = np.unique(np.column_stack([point_of, attributes]), axis=0, return_inverse=True)
    island = _components(alike[triangles], alike.max() + 1)[alike].astype(np.int64) * len(standing)
    keys, firsts = np.unique(island + point_of, return_index=True)
    wanted = island + point_of[stand_ins]
    found, own = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1), np.arange(len(standing))
    return np.where((keys[found] == wanted) & (stand_ins != own), firsts[found], own)


def _components(faces: NDArray, count: int) -> NDArray:
    """For each point, the lowest one that it is connected to."""
    labels = np.arange(count)
    while ((corners := labels[faces]) != (lowest := corners.min(axis=1, keepdims=True))).any():
        np.minimum.at(labels, corners, lowest)
        while (labels != (further := labels[labels])).any():
            labels = further
    return labels


def _whole(faces: NDArray) -> NDArray:
    """The rows of the triangles that still have three corners, without those that repeat another."""
    rows = np.flatnonzero((faces != np.roll(faces, 1, axis=1)).all(axis=1))
    # The two sides of what has become flat run opposite ways round, and both stay.
    turned = np.take_along_axis(faces[rows], (faces[rows].argmin(axis=1)[:, None] + np.arange(3)) % 3, axis=1)
    keys = np.dot(turned.astype(np.uint64), np.array([1 << 42, 1 << 21, 1], np.uint64))
    return np.sort(rows[np.unique(keys, return_index=True)[1]])


def _normals(points: NDArray, faces: NDArray) -> NDArray:
    """Each is twice as long as its triangle's area."""
    a, b, c = points[faces.T, :3]
    return np.cross(b - a, c - a)


def _quadrics(points: NDArray, faces: NDArray, colours: NDArray) -> NDArray:
    """For each point a 4 by 4 matrix Q, so that p Q p is the cost of moving it to p."""
    quadrics = np.zeros((len(points), 4, 4))
    normals = _normals(points, faces)
    areas = np.linalg.norm(normals, axis=1) / 2
    _hold(quadrics, points, faces, normals, areas)

    edges = _edges(faces)
    _, edge_of, uses = np.unique(np.sort(edges) @ (len(points), 1), return_inverse=True, return_counts=True)
    own = np.repeat(colours, 3, axis=0)
    shared = np.column_stack([np.bincount(edge_of, channel) / uses for channel in own.T])[edge_of]
    firmness = _OPEN_EDGE * (uses[edge_of] == 1) + _COLOUR_EDGE * 2 * np.abs(own - shared).max(axis=1)
    along = points[edges[:, 1], :3] - points[edges[:, 0], :3]
    _hold(
        quadrics,
        points,
        edges,
        np.cross(along, np.repeat(normals, 3, axis=0)),
        firmness * np.square(along).sum(axis=1) / 4,
    )

    x, z = points[:, 0], points[:, 2]
    extremes = np.array([z.argmax(), np.argmin(z + (x < 0)), np.argmin(z + (x > 0))])[:, None]
    _hold(quadrics, points, extremes, np.tile([0.0, 0, 1], (3, 1)), np.full(3, _EXTREME * areas.sum()))
    return quadrics


def _hold(quadrics: NDArray, points: NDArray, rows: NDArray, normals: NDArray, weights: NDArray) -> None:
    """Add what keeps each row of points in a plane through its first."""
    unit = normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)
    planes = np.column_stack([unit, -(unit * points[rows[:, 0], :3]).sum(axis=1)])
    np.add.at(quadrics, rows, np.einsum("n,ni,nj->nij", weights, planes, planes)[:, None])


def _edges(faces: NDArray) -> NDArray:
    return np.column_stack([faces.ravel(), np.roll(faces, -1, axis=1).ravel()])


def _collapses(points: NDArray, faces: NDArray, quadrics: NDArray, most: int) -> tuple[NDArray, NDArray]:
    """Points that move, of which no two are neighbours, and the neighbours that they move onto."""
    count, edges = len(points), _edges(faces)
    start, end = np.divmod(np.unique(np.concatenate([edges @ (count, 1), edges @ (1, count)])), count)
    cost = np.einsum("ni,nij,nj->n", points[end], quadrics[start] + quadrics[end], points[end])
    # On a flat surface nothing costs anything, and short edges go first.
    cost += 1e-4 * np.square(np.square(points[end] - points[start]).sum(axis=1))
    cheap = np.argsort(cost, kind="stable")[: int(_SHARE_A_PASS * len(cost)) + 1]
    sound = cheap[~_turns_over(points, faces, start[cheap], end[cheap])]
    cheap = sound if len(sound) > len(cheap) // 20 else cheap
    # Shuffled, or where costs rise steadily along the mesh only one point in a pass would be a local minimum.
    best = cheap[np.sort(np.unique(start[cheap], return_index=True)[1])][: 2 * most]
    rank = np.full(count, count)
    rank[start[best]] = np.random.default_rng(0).permutation(len(best))
    beaten = np.bincount(start, rank[end] < rank[start], count) > 0
    chosen = best[~beaten[start[best]]][:most]
    return start[chosen], end[chosen]


def _turns_over(points: NDArray, faces: NDArray, start: NDArray, end: NDArray) -> NDArray[np.bool_]:
    """Whether each collapse would flip one of the triangles that it leaves."""
    corners = np.argsort(faces.ravel(), kind="stable")
    counts = np.bincount(faces.ravel(), minlength=len(points))
    # The middle of a large fan has too many triangles to try them all for each of its edges.
    firsts, tried = (np.cumsum(counts) - counts)[start], np.minimum(counts[start], 24)
    edge = np.repeat(np.arange(len(start)), tried)
    before = faces[corners[firsts[edge] + np.arange(len(edge)) - (np.cumsum(tried) - tried)[edge]] // 3]
    after = np.where(before == start[edge, None], end[edge, None], before)
    flips = (_normals(points, before) * _normals(points, after)).sum(axis=1) < 0
    return np.bincount(edge, flips, len(start)) > 0
