"""People whose every way is shut gather loosely before what blocks it, and face it."""

import numpy as np
import shapely

from ...core.kernels import inline, kernel
from ...core.people import Array
from .field_set import FieldSet
from .tables import BACKING, GATHERED, OFF_PATH, STANDING, PathCache, Walkers
from .windows import norm

NEAREST_WAIT = 1.4  # m from what blocks the way at which people begin to stop
TOO_NEAR = 0.7  # m from it
WAITING_GAP = 0.75  # m behind somebody who stands, at which one begins to stop
TIGHT_GAP = 0.25  # m; a jam that a door has shut on eases back to this
EASING_TIME = 15.0  # s after the floor has changed. Where there is no room to ease into, people then stay put
SLACK = 0.15  # m
CLOSE, TOO_CLOSE = 1, 2


def gather(field_set: FieldSet, walkers: Walkers, path: PathCache, rows: Array, easing: bool) -> None:
    """`rows` are aimed along the way that they would take if it were open. Stop them, or turn them back."""
    points = shapely.points(np.column_stack([walkers.x[rows], walkers.y[rows]]))
    others = np.flatnonzero((path.field >= 0) & np.isinf(path.rest))
    others = others[np.argsort(walkers.x[others], kind="stable")]
    zones = shapely.dwithin(field_set.blocked, points, NEAREST_WAIT).astype(np.int8)
    if easing:
        # Whoever is inside what blocks them, with no way out, has nowhere to back to.
        outside = ~shapely.intersects(field_set.blocked, points)
        zones[outside & shapely.dwithin(field_set.blocked, points, TOO_NEAR)] = TOO_CLOSE
    wishes = np.empty(len(rows), np.int32)
    _keep_distance(walkers, path, rows, zones, others, walkers.x[others], easing, wishes)
    path.window[rows] = wishes


@kernel
def _keep_distance(
    walkers: Walkers,
    path: PathCache,
    rows: Array,
    zones: Array,
    others: Array,
    sorted_x: Array,
    easing: bool,
    windows: Array,
) -> None:
    for index, row in enumerate(rows):
        x, y = walkers.x[row], walkers.y[row]
        dx, dy = path.aim_x[row] - x, path.aim_y[row] - y
        reach, stops, backs = norm(dx, dy), zones[index] >= CLOSE, zones[index] == TOO_CLOSE
        pauses = False
        if reach < 1e-6:  # no open door would help them
            windows[index] = STANDING
            continue
        sight = 2 * walkers.radius[row] + WAITING_GAP
        for other in others[_first_beyond(sorted_x, x - sight) : _first_beyond(sorted_x, x + sight)]:
            ox, oy = walkers.x[other] - x, walkers.y[other] - y
            apart = norm(ox, oy)
            if apart < sight and ox * dx + oy * dy > 0.3 * apart * reach:
                gap = apart - walkers.radius[row] - walkers.radius[other]
                stops |= path.window[other] == GATHERED
                pauses |= easing and path.window[other] in (BACKING, STANDING)
                backs |= easing and gap < TIGHT_GAP and path.window[other] != OFF_PATH
        # Who merely pauses is not gathered, or all behind them would stop far short of the place.
        windows[index] = BACKING if backs else GATHERED if stops else STANDING if pauses else OFF_PATH
        scale = (
            (-1.0 if backs else 1.0)
            * (min(reach, 2 * SLACK) if windows[index] in (OFF_PATH, BACKING) else 3.0)
            / reach
        )
        path.aim_x[row], path.aim_y[row] = x + scale * dx, y + scale * dy
        path.slack[row] = min(path.slack[row], SLACK)


@inline
def _first_beyond(ascending: Array, value: float) -> int:
    low, high = 0, len(ascending)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if ascending[middle] <= value else (low, middle)
    return low
