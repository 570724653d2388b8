"""Finds the symbol of a door among walls: a quarter circle, and the open leaf from its centre to one end."""

from collections.abc import Sequence

import numpy as np
import shapely

from .drawing import Figure
from .outlines import NEAR_MISS

LEAVES = (0.5, 1.5)  # m
QUARTER = np.pi / 2 / np.sqrt(2)  # a quarter circle's length over its chord


def door_swings(figures: Sequence[Figure]) -> set[int]:
    """Which figures they are. A rounded corner of a wall has no leaf, and is none."""
    shapes = np.array([figure.geometry for figure in figures], dtype=object)
    lengths = shapely.length(shapes)
    curved = (shapely.get_num_points(shapes) > 4) & (lengths > LEAVES[0]) & (lengths < LEAVES[1] * np.pi / 2)
    tree, found = shapely.STRtree(shapes), set()
    for index in np.flatnonzero(curved):
        points = shapely.get_coordinates(shapes[index])
        chord, middle = points[-1] - points[0], (points[0] + points[-1]) / 2
        across = chord[::-1] * (1, -1) / 2
        hinge = middle - across * np.sign(across @ (points.mean(axis=0) - middle))
        radii = np.linalg.norm(points - hinge, axis=1)
        if np.ptp(radii) > NEAR_MISS / 2 or abs(lengths[index] - QUARTER * np.linalg.norm(chord)) > NEAR_MISS:
            continue
        for tip in points[[0, -1]]:
            leaf = shapely.LineString([hinge, tip]).buffer(1.5 * NEAR_MISS, cap_style="square")
            parts = tree.query(leaf, "covers")
            if lengths[parts].max(initial=0) > 0.8 * radii[0]:
                found |= {int(index), *parts[lengths[parts] > 0.8 * radii[0]].tolist()}
    return found
