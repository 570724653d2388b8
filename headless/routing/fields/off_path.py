"""People who are off every path because they are inside something."""

import numpy as np
import shapely

from ...core.people import Array
from .field_set import FieldSet
from .tables import OFF_PATH, PathCache, Walkers

GRAZE = 0.03  # m
RINGS = (0.1, 0.2, 0.35, 0.6, 1.0, 1.6, 2.5, 4.0, 7.0, 12.0, 25.0)  # m at which a way out is looked for
_HEADINGS = np.array([(2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (-1, 2), (-2, 2), (-2, 1)], np.float64)
_HEADINGS /= np.sqrt((_HEADINGS * _HEADINGS).sum(axis=1, keepdims=True))
COMPASS = np.vstack([_HEADINGS, -_HEADINGS])
SLACK = 0.25  # m


def lead_out(field_set: FieldSet, walkers: Walkers, path: PathCache, rows: Array) -> Array:
    """Aim those in a blocker, a wall or a crack at the nearest floor. Returns the rows of the rest."""
    points = np.column_stack([walkers.x[rows], walkers.y[rows]]).astype(np.float64)
    buried = np.isnan(field_set.distances(path.field[rows], points))
    wedged = shapely.dwithin(field_set.walls, shapely.points(points), walkers.radius[rows] - GRAZE)
    left = np.ones(len(rows), np.bool_)
    for ring in RINGS:
        seeking = np.flatnonzero(left & (buried | (wedged & (ring <= 1))))
        if len(seeking):
            spots, distances = _best_on_ring(field_set, points[seeking], path.field[rows[seeking]], ring)
            found = np.where(buried[seeking], ~np.isnan(distances), np.isfinite(distances))
            led = rows[seeking[found]]
            path.aim_x[led], path.aim_y[led] = path.root_x[led], path.root_y[led] = spots[found].T
            path.rest[led], path.window[led], path.slack[led] = distances[found], OFF_PATH, 0.4 * ring
            left[seeking[found]] = False
    return rows[left]


def _best_on_ring(field_set: FieldSet, points: Array, fields: Array, ring: float) -> tuple[Array, Array]:
    """For each point, the spot at that distance which is nearest its goal, and how near; NaN for none."""
    spots = (points[:, None] + ring * COMPASS).reshape(-1, 2)
    starts = np.repeat(points, len(COMPASS), axis=0)
    distances = field_set.distances(np.repeat(fields, len(COMPASS)), spots)
    for floor in field_set.floors:  # someone on a floor may not leave it on the way
        checked = np.flatnonzero(~np.isnan(distances) & shapely.contains_xy(floor, starts))
        lines = shapely.linestrings(np.stack([starts[checked], spots[checked]], axis=1))
        distances[checked[~shapely.covers(floor, lines)]] = np.nan
    best = np.argsort(distances.reshape(len(points), -1), axis=1, kind="stable")[:, 0]
    best += np.arange(len(points)) * len(COMPASS)
    return spots[best], distances[best]
