"""People who are off every path because they are inside something."""

import numpy as np
import shapely

from ...core.intrinsics import scratch
from ...core.kernels import i32, kernel
from ...core.people import Array
from ..navmesh.halfedges import after, before, i64
from ..navmesh.mesh import NavMesh, locate
from .field_set import FieldSet
from .tables import OFF_PATH, PathCache, Walkers
from .windows import norm

GRAZE = 0.03  # m
RINGS = (0.1, 0.2, 0.35, 0.6, 1.0, 1.6, 2.5, 4.0, 7.0, 12.0, 25.0)  # m at which a way out is looked for
_HEADINGS = np.array([(2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (-1, 2), (-2, 2), (-2, 1)], np.float64)
_HEADINGS /= np.sqrt((_HEADINGS * _HEADINGS).sum(axis=1, keepdims=True))
COMPASS = np.vstack([_HEADINGS, -_HEADINGS])
MOST_EDGES = 64  # within one body
SLACK = 0.25  # m


def lead_out(field_set: FieldSet, walkers: Walkers, path: PathCache, rows: Array) -> Array:
    """Aim those in a blocker, a wall or a crack at the nearest floor. Returns the rows of the rest."""
    points = np.column_stack([walkers.x[rows], walkers.y[rows]]).astype(np.float64)
    buried = np.isnan(field_set.distances(path.field[rows], points))
    wedged = np.empty(len(rows), np.bool_)
    _mark_wedged(field_set.mesh, points, walkers.radius[rows], wedged)
    if not (buried | wedged).any():
        return rows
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


@kernel
def _mark_wedged(mesh: NavMesh, points: Array, radii: Array, wedged: Array) -> None:
    """Whether a wall is within each body, or it has squeezed into a gap that no way leads through.

    The search for a wall spreads over the edges that are within the body.
    """
    edges = scratch(MOST_EDGES, i32)
    for index in range(len(points)):
        x, y, reach = points[index, 0], points[index, 1], radii[index] - GRAZE
        triangle, taken, added = locate(mesh, i64(-1), x, y), 0, 0
        wedged[index] = triangle >= 0
        for edge in range(3 * triangle, 3 * triangle + 3 * (triangle >= 0)):
            edges[added] = edge
            added += 1
            wedged[index] &= mesh.width[edge] < 2 * (radii[index] + GRAZE)
        while taken < added and not wedged[index]:
            edge = i64(edges[taken])
            taken += 1
            a, b = mesh.origin[edge], mesh.origin[after(edge)]
            ax, ay, ex, ey = mesh.x[a] - x, mesh.y[a] - y, mesh.x[b] - mesh.x[a], mesh.y[b] - mesh.y[a]
            share = min(max(-(ax * ex + ay * ey) / (ex * ex + ey * ey), 0.0), 1.0)
            if norm(ax + share * ex, ay + share * ey) <= reach:
                wedged[index] = mesh.width[edge] == 0 or added + 2 > MOST_EDGES
                if not wedged[index]:
                    edges[added], edges[added + 1] = after(i64(mesh.twin[edge])), before(i64(mesh.twin[edge]))
                    added += 2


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
