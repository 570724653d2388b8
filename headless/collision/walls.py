"""Walls as one-sided segments, listed by the cells of the floor from which they can be reached.

A segment has the solid on its left and acts only on those to its right, so nothing holds back
somebody on whom a door has closed.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..core.floor import Blocker, Floor
from ..core.kernels import f32, inline, intp, setup_kernel
from ..core.people import Array
from ..core.state import Saved, Stateful, require_within

# A segment's columns: start, unit direction, length, and the directions of the segments before and
# after it. Then, for a blocker that moves: its velocity, and the middle and half the width of the
# lane that it sweeps, measured to the left of the velocity.
AX, AY, DX, DY, LENGTH, BEFORE_X, BEFORE_Y, AFTER_X, AFTER_Y, UX, UY, LANE, HALF_LANE = range(13)
TOUCH_TOLERANCE = 0.001  # m by which an outline may be simplified where bodies meet it
_SEAM_OVERHANG = 10.0  # m of wall repeated beyond each end of a `wrap_x` floor


class Walls(NamedTuple):
    segments: Array  # [segment, column]
    cell_starts: Array  # of each cell's list in `members`
    members: Array
    left: float
    bottom: float
    cells_a_metre: float
    columns: int
    rows: int


class WallCache(Stateful):
    """Keeps the lists of a floor's walls and of its blockers, and makes them anew only when it must."""

    cached = ("_fixed_reach", "_blocker_reach")  # they decide which walls a cell lists

    def __init__(self, tolerance: float = TOUCH_TOLERANCE) -> None:
        self._tolerance = tolerance
        self._floor: Floor | None = None
        self._fixed: Walls | None = None
        self._outlines: dict[int, tuple[BaseGeometry, list[Array]]] = {}  # by the `id` of a blocker's area
        self._fixed_reach = self._blocker_reach = -1.0

    def restore(self, state: Saved) -> None:
        super().restore(state)
        require_within([self._fixed_reach, self._blocker_reach], -1, 1e6, "reach of walls")

    def fixed(self, floor: Floor, reach: float) -> Walls:
        """The floor's own walls, listed for at least `reach` metres."""
        if reach > self._fixed_reach or self._fixed is None:
            self._fixed_reach = _with_headroom(max(reach, self._fixed_reach))
            self._fixed = _listed(map(_segments, floor_rings(floor, self._tolerance)), self._fixed_reach)
        return self._fixed

    def blockers(self, floor: Floor, reach: float) -> Walls:
        if reach > self._blocker_reach or floor is not self._floor:
            self._floor, self._blocker_reach = floor, _with_headroom(max(reach, self._blocker_reach))
            known, self._outlines = self._outlines, {}
            for area in (blocker.area for blocker in floor.blockers):
                outline = known.get(id(area)) or (area, list(map(_segments, _solid_rings(area, floor))))
                self._outlines[id(area)] = outline
            parts = (_moving(ring, one) for one in floor.blockers for ring in self._outlines[id(one.area)][1])
            self._blockers = _listed(parts, self._blocker_reach)
        return self._blockers

    def within(self, floor: Floor, reach: float) -> tuple[Walls, Walls]:
        return self.fixed(floor, reach), self.blockers(floor, reach)


def _with_headroom(reach: float) -> float:
    return max(0.5, math.ceil(reach * 2) / 2)


def floor_rings(floor: Floor, tolerance: float = TOUCH_TOLERANCE) -> list[Array]:
    """The outlines of the floor, each with the solid on its left. A `wrap_x` seam is no wall."""
    walkable = floor.walkable
    if floor.wrap_x:
        left, bottom, right, top = walkable.bounds
        # On a millimetre grid, so that rounding leaves no crack at a seam.
        tiles = shapely.union_all(_repeated(walkable, floor), grid_size=0.001)
        window = shapely.box(left - _SEAM_OVERHANG, bottom - 1, right + _SEAM_OVERHANG, top + 1)
        walkable = tiles.intersection(window)
    return _rings(walkable, tolerance, solid=False)


def blocker_rings(floor: Floor) -> list[tuple[Array, Blocker]]:
    return [(ring, blocker) for blocker in floor.blockers for ring in _solid_rings(blocker.area, floor)]


def _solid_rings(area: BaseGeometry, floor: Floor) -> list[Array]:
    return [ring for copy in _repeated(area, floor) for ring in _rings(copy, TOUCH_TOLERANCE, solid=True)]


def _repeated(area: BaseGeometry, floor: Floor) -> list[BaseGeometry]:
    if not floor.wrap_x:
        return [area]
    left, _, right, _ = floor.walkable.bounds
    shifts = [np.array([lap * (right - left), 0.0]) for lap in (-1, 0, 1)]
    return [shapely.transform(area, shift.__add__) for shift in shifts]


def _rings(area: BaseGeometry, tolerance: float, *, solid: bool) -> list[Array]:
    simple = shapely.orient_polygons(shapely.simplify(area, tolerance), exterior_cw=not solid)
    rings = []
    for ring in shapely.get_rings(shapely.get_parts(simple)):
        points = shapely.get_coordinates(ring).astype(np.float32)
        points = points[:-1][np.any(points[:-1] != points[1:], axis=1)]
        if len(points) > 2:
            rings.append(points)
    return rings


def _segments(ring: Array) -> Array:
    around = np.concatenate([ring[-1:], ring, ring[:2]])
    along = around[1:] - around[:-1]
    length = np.sqrt(along[:, :1] * along[:, :1] + along[:, 1:] * along[:, 1:])
    unit = along / length
    return np.hstack([ring, unit[1:-1], length[1:-1], unit[:-2], unit[2:], np.zeros((len(ring), 4), f32)])


def _moving(segments: Array, blocker: Blocker) -> Array:
    ux, uy = blocker.velocity
    if speed := math.sqrt(ux * ux + uy * uy):
        segments = segments.copy()
        across = (segments[:, AY] * ux - segments[:, AX] * uy) / speed
        segments[:, UX:] = ux, uy, (across.max() + across.min()) / 2, (across.max() - across.min()) / 2
    return segments


def _listed(parts: Iterable[Array], reach: float) -> Walls:
    segments = np.concatenate([np.zeros((0, HALF_LANE + 1), f32), *parts])
    if not len(segments):
        return Walls(segments, np.zeros(1, np.int32), np.zeros(0, np.int32), f32(0), f32(0), f32(1), 0, 0)
    low = segments[:, :2].min(axis=0) - f32(reach)
    width, height = (segments[:, :2].max(axis=0) + f32(reach) - low).tolist()
    cell = max(reach / 2, math.sqrt(width * height / (4096 + 64 * len(segments))))
    columns, rows = int(width / cell) + 1, int(height / cell) + 1
    starts, members = _list_by_cell(segments, float(low[0]), float(low[1]), cell, columns, rows, float(reach))
    return Walls(segments, starts, members, low[0], low[1], f32(1 / cell), columns, rows)


@inline
def _columns_reached(segment: Array, low: float, high: float) -> tuple[float, float]:
    """The least and greatest x of the part of a segment between two y."""
    begin, end = 0.0, float(segment[LENGTH])
    if abs(segment[DY]) > 1e-9:
        one, other = (low - segment[AY]) / segment[DY], (high - segment[AY]) / segment[DY]
        begin, end = min(end, max(begin, min(one, other))), max(begin, min(end, max(one, other)))
    one, other = segment[AX] + begin * segment[DX], segment[AX] + end * segment[DX]
    return min(one, other), max(one, other)


@setup_kernel
def _list_by_cell(
    segments: Array, left: float, bottom: float, cell: float, columns: int, rows: int, reach: float
) -> tuple[Array, Array]:
    starts = np.zeros(columns * rows + 1, np.int32)
    members = np.zeros(0, np.int32)
    for filling in range(2):
        for index in range(len(segments) - 1, -1, -1):
            segment = segments[index]
            one, other = segment[AY] - bottom, segment[AY] + segment[DY] * segment[LENGTH] - bottom
            first, last = int((min(one, other) - reach) / cell), int((max(one, other) + reach) / cell)
            for row in range(max(first, 0), min(last + 1, rows)):
                y = bottom + row * cell
                least, greatest = _columns_reached(segment, y - reach, y + cell + reach)
                begin, end = int((least - reach - left) / cell), int((greatest + reach - left) / cell)
                for place in range(row * columns + max(begin, 0), row * columns + min(end + 1, columns)):
                    starts[place] += 1 - 2 * filling
                    if filling:
                        members[starts[place]] = index
        if not filling:
            for place in range(1, len(starts)):
                starts[place] += starts[place - 1]
            members = np.zeros(starts[-1], np.int32)
    return starts, members


@inline
def listed_at(walls: Walls, x: float, y: float) -> tuple[int, int]:
    """The range of `walls.members` that holds every segment within reach of a point."""
    column, row = (x - walls.left) * walls.cells_a_metre, (y - walls.bottom) * walls.cells_a_metre
    if not (f32(0) <= column < f32(walls.columns) and f32(0) <= row < f32(walls.rows)):
        return 0, 0
    cell = int(row) * walls.columns + int(column)
    return intp(walls.cell_starts[cell]), intp(walls.cell_starts[cell + 1])


@inline
def any_listed(walls: Walls, blockers: Walls, x: float, y: float) -> bool:
    (first_wall, walls_end), (first_blocker, blockers_end) = listed_at(walls, x, y), listed_at(blockers, x, y)
    return first_wall < walls_end or first_blocker < blockers_end


@inline
def clearance(segment: Array, x: float, y: float) -> tuple[float, float, float]:
    """The distance from a segment to a point, and the unit vector that way. Infinite from behind."""
    px, py = x - segment[AX], y - segment[AY]
    out = px * segment[DY] - py * segment[DX]
    if out < f32(-1e-4):
        return f32(np.inf), f32(0), f32(0)
    along = px * segment[DX] + py * segment[DY]
    beyond = along - min(max(along, f32(0)), segment[LENGTH])
    distance = math.sqrt(out * out + beyond * beyond)
    if distance < f32(1e-3):
        return distance, segment[DY], -segment[DX]
    out, beyond = out / distance, beyond / distance
    return distance, segment[DY] * out + segment[DX] * beyond, segment[DY] * beyond - segment[DX] * out
