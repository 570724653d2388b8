"""The people as they are on screen now, and questions about them."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..protocol import Frame, Roster, World
from .render.actions import ON_SEAT, SEAT_X, SEAT_Y, progress_after
from .render.appearance import COLUMNS, Appearance
from .render.keyframe import HEADING, PACE, ROWS, Keyframe, Offsets, X, Y, Z
from .storeys import storeys_of

_PICKING_RADIUS = 0.16  # of a person's height
_EYES, _OTHER_STOREY = 1.6, 1.0  # m


class ShownPeople:
    """Row i of every array is one person, in the scene's coordinates. Each is worked out when asked for."""

    def __init__(
        self,
        keyframe: Keyframe,
        change: NDArray | None,
        share: float,
        time: float,
        offsets: Offsets | None = None,
    ) -> None:
        self._offsets = offsets
        self._keyframe, self._change, self._share = keyframe, change, share
        self.time = time
        self.ids: NDArray[np.uint32] = keyframe.frame.ids  # ascending
        self.states: NDArray[np.uint8] = keyframe.frame.states
        self.actions: NDArray[np.uint8] = keyframe.frame.actions  # index into `World.actions`
        self.fear: NDArray[np.floating] = keyframe.frame.fear
        self.floors: NDArray[np.integer] = keyframe.frame.floors  # index into `World.floors`
        self.links: NDArray[np.integer] = keyframe.frame.links  # 1 + the place in `World.links`, or 0
        self.roster: Roster = keyframe.roster

    @classmethod
    def nobody(cls) -> "ShownPeople":
        ids, numbers, bits = np.empty(0, np.uint32), np.empty(0, np.float32), np.empty(0, np.uint8)
        frame = Frame(0, 0.0, ids, np.empty((0, 2)), numbers, numbers, bits, bits)
        roster = Roster(ids, ids, numbers, np.empty((0, 5)), np.empty((0, 5)), ids)
        world = World("", "", 0.1, 0, (0, 0, 0, 0))
        looks, bodies = np.empty((0, COLUMNS), np.float32), np.empty((ROWS, 0), np.float32)
        return cls(Keyframe(frame, world, roster, (0, 0), looks, bodies, None), None, 0, 0)

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def positions(self) -> NDArray[np.float64]:
        start = self._keyframe.frame.positions
        positions = start if self._change is None else start + self._share * self._change[X : Y + 1].T
        if (acts := self._keyframe.acts) is not None and acts[:, ON_SEAT].any():
            down = progress_after(acts, self.time - self._keyframe.frame.time) * acts[:, ON_SEAT]
            seats = acts[:, SEAT_X : SEAT_Y + 1] + np.array(self._keyframe.origin)
            positions = positions + (down**2 * (3 - 2 * down))[:, None] * (seats - positions)
        if self._offsets:
            positions = positions.copy()
            positions[self._offsets.rows] += self._offsets.bodies[X : Y + 1].T
        return positions

    @cached_property
    def elevations(self) -> NDArray[np.float32]:
        """The height of the ground under each."""
        return self._blended(Z)

    @cached_property
    def headings(self) -> NDArray[np.float32]:
        """Where bodies face, in radians from +x. They turn a little after the simulation does."""
        return self._blended(HEADING)

    @cached_property
    def speeds(self) -> NDArray[np.float32]:
        return self._blended(PACE)

    @property
    def statures(self) -> NDArray[np.float32]:
        return self._keyframe.looks[:, Appearance.STATURE]

    @cached_property
    def roster_rows(self) -> NDArray[np.intp]:
        return self.roster.rows(self.ids)

    def cut_away(self, ceiling: float) -> NDArray[np.bool_]:
        """Who is left out with the floors from a height up."""
        frame = self._keyframe.frame
        return storeys_of(self._keyframe.world).cut_away(frame.floors, frame.links, frame.elevations, ceiling)

    def row(self, id: int) -> int | None:
        """The row of one person, or None if they are not shown."""
        return self._keyframe.frame.row(id)

    def near(self, point: ArrayLike, radius: float) -> list[int]:
        """Ids within a radius of (x, y), nearest first. With storeys, (x, y, z) keeps to that storey."""
        point = np.asarray(point)
        distances = np.hypot(*(self.positions - point[:2]).T)
        if len(point) > 2 and self._keyframe.world.storeys:
            # From their feet up to their eyes is their storey, and on a stair a little more.
            off = np.abs(point[2] - self.elevations - _EYES / 2) - _EYES / 2
            distances[off > _OTHER_STOREY] = np.inf
        rows = np.flatnonzero(distances <= radius)
        return self.ids[rows[np.argsort(distances[rows])]].tolist()

    def along(self, start: ArrayLike, direction: ArrayLike) -> list[int]:
        """Ids of those whom a ray passes through, nearest first. Bodies count as upright cylinders."""
        start, (dx, dy, dz) = np.asarray(start, float), np.asarray(direction) / np.linalg.norm(direction)
        x, y = (self.positions - start[:2]).T
        level = max(dx * dx + dy * dy, 1e-12)
        closest = (x * dx + y * dy) / level
        spare = (_PICKING_RADIUS * self.statures) ** 2 - (x - closest * dx) ** 2 - (y - closest * dy) ** 2
        half_chord = np.sqrt(np.maximum(spare, 0) / level)
        feet = self.elevations - start[2]
        ends = np.array([feet, feet + self.statures], float) / (dz or 1e-12)
        enters = np.maximum(np.maximum(closest - half_chord, ends.min(axis=0)), 0)
        leaves = np.minimum(closest + half_chord, ends.max(axis=0))
        rows = np.flatnonzero((spare > 0) & (enters <= leaves))
        return self.ids[rows[np.argsort(enters[rows])]].tolist()

    def body(self, row: int) -> NDArray[np.float32]:
        """One person's column of `Keyframe.bodies`, before any offset."""
        start = self._keyframe.bodies[:, row]
        return start if self._change is None else start + self._share * self._change[:, row]

    def with_offsets(self, offsets: Offsets) -> "ShownPeople":
        return ShownPeople(self._keyframe, self._change, self._share, self.time, offsets)

    def _blended(self, row: int) -> NDArray[np.float32]:
        start = self._keyframe.bodies[row]
        values = start if self._change is None else start + self._share * self._change[row]
        if self._offsets:
            values = values.copy()
            values[self._offsets.rows] += self._offsets.bodies[row]
        return values
