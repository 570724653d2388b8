"""Moves people from one set of fields to the next, when doors or obstacles have changed."""

import numpy as np

from ...core.kernels import kernel
from ...core.people import Array
from ..navmesh.halfedges import i64
from .field import base_count, first_window, windows_of
from .field_set import FieldSet
from .tables import PackedFields, PathCache
from .windows import triangle_of

LONGER = 1.0  # m by which a way must grow before somebody thinks again


def change_over(path: PathCache, before: FieldSet, after: FieldSet) -> Array:
    """Whoever is outside the shadows of both keeps their path. Returns the rows whose way has got worse."""
    rows = np.empty(len(path.field), np.int64)
    rows = rows[: _forget_paths(path, after.packed, before.extend_open & after.extend_open, rows)]
    known = path.rest[rows] + np.sqrt(
        np.square(path.root_x[rows] - path.x[rows]) + np.square(path.root_y[rows] - path.y[rows])
    )
    now = after.distances(path.field[rows], np.column_stack([path.x[rows], path.y[rows]]))
    return rows[np.isinf(now) | (now > known + LONGER)]


@kernel
def _forget_paths(path: PathCache, packed: PackedFields, comparable: Array, rows: Array) -> int:
    count = 0
    for row in range(len(rows)):
        field, index = i64(path.field[row]), i64(path.window[row])
        if field >= 0 and comparable[field] and path.gate[row] < 0 and 0 <= index < base_count(packed, field):
            triangle = triangle_of(windows_of(packed, field)[index])
            if 0 <= first_window(packed, field, triangle) < base_count(packed, field):
                path.triangle[row] = triangle
                continue
        path.triangle[row] = path.window[row] = path.gate[row] = -1
        path.slack[row], rows[count] = -1, row
        count += field >= 0
    return count
