"""Finds the outlines in loose lines and arcs, as people draw them: in pieces that don't quite meet."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from .mending import Geometries, mended, refuse_tangles

NEAR_MISS = 0.05  # m: a loose end this close to another line was meant to reach it


def outlines_of(lines: Sequence[BaseGeometry]) -> tuple[Geometries, Geometries]:
    """The inside of each outline, whatever else lies in it, and the lines that enclose nothing."""
    strokes = np.array(lines, dtype=object)
    strokes = strokes[shapely.length(strokes) > 0]
    closes = are_closed(strokes)
    points, owner = shapely.get_coordinates(strokes[closes], return_index=True)
    rings = shapely.linearrings(points, indices=owner) if len(points) else strokes[:0]
    faces, loose = _faces(strokes[~closes]) if not closes.all() else (strokes[:0], strokes[:0])
    return mended([*shapely.polygons(rings), *faces]), loose


def are_closed(strokes: Geometries) -> NDArray[np.bool_]:
    gap = shapely.distance(shapely.get_point(strokes, 0), shapely.get_point(strokes, -1))
    return (gap <= np.minimum(NEAR_MISS, shapely.length(strokes) / 10)) & (
        shapely.get_num_points(strokes) > 3
    )


def _faces(lines: Geometries) -> tuple[Geometries, Geometries]:
    refuse_tangles(lines)
    pieces = shapely.get_parts(shapely.union_all(lines))
    pieces = shapely.get_parts(shapely.union_all([*pieces, *_bridges(pieces)]))
    faces, cuts, dangles, _ = shapely.polygonize_full(pieces)
    loose = shapely.line_merge(
        shapely.multilinestrings(shapely.get_parts([cuts, dangles]).tolist() or [None])
    )
    filled = shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(faces)))
    return filled, shapely.get_parts(loose)


def _bridges(pieces: Geometries) -> Geometries:
    """A short line from each loose end to the nearest other loose end, or else across the nearest line."""
    ends = shapely.get_coordinates(
        np.concatenate([shapely.get_point(pieces, 0), shapely.get_point(pieces, -1)])
    )
    _, first, uses = np.unique(ends, axis=0, return_index=True, return_counts=True)
    loose = first[uses == 1]
    tips, owners = shapely.points(ends[loose]), loose % len(pieces)
    tip, other = _nearest(tips, tips, owners, owners)
    end_to_end = np.stack([ends[loose[tip]], ends[loose[other]]], axis=1)

    unmet = np.setdiff1d(np.arange(len(tips)), tip)
    tip, piece = _nearest(tips[unmet], pieces, owners[unmet], np.arange(len(pieces)))
    across = shapely.get_coordinates(shapely.shortest_line(tips[unmet][tip], pieces[piece])).reshape(-1, 2, 2)
    # A point computed on a line seldom lies on it exactly, so the bridge goes a little beyond.
    reach = across[:, 1] - across[:, 0]
    across[:, 1] += 1e-6 * reach / np.maximum(np.hypot(*reach.T), 1e-300)[:, None]
    return shapely.linestrings(np.concatenate([end_to_end, across]))


def _nearest(
    tips: Geometries, targets: Geometries, tip_owners: NDArray[np.intp], target_owners: NDArray[np.intp]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """For each tip that has one, the closest target within a near miss that is on another piece."""
    tip, target = shapely.STRtree(targets).query(tips, "dwithin", NEAR_MISS)
    apart = tip_owners[tip] != target_owners[target]
    tip, target = tip[apart], target[apart]
    order = np.lexsort((shapely.distance(tips[tip], targets[target]), tip))
    closest = order[np.unique(tip[order], return_index=True)[1]]
    return tip[closest], target[closest]
