"""The crowd at one tick."""

import math
from dataclasses import dataclass, field
from enum import IntFlag

import numpy as np
from numpy.typing import NDArray

from .columns import NARROW, PersonRows, column
from .events import NO_EVENTS, PersonEvents

MM = 1000.0  # to a metre
TURN = 65536  # steps of heading in a full turn, on the wire

Region = tuple[float, float, float, float]  # least x, least y, greatest x, greatest y


class State(IntFlag):
    """The bits of `Frame.states`."""

    AVATAR = 1
    WAITING = 2
    QUEUEING = 4


@dataclass(frozen=True, eq=False)
class Frame(PersonRows):
    """Row i of every column is one person. Other threads read the arrays, so nobody may change them."""

    tick: int
    time: float  # s since the start of the run
    ids: NDArray[np.uint32] = column(None, "id")  # ascending
    positions: NDArray[np.float64] = column(None, "position", shape=(2,))  # m, in the scene's coordinates
    # rad, anticlockwise from +x
    headings: NDArray[np.floating] = column("<i2", "heading", per_unit=TURN / math.tau, is_angle=True)
    speeds: NDArray[np.floating] = column("<u2", "speed", per_unit=MM)  # m/s
    states: NDArray[np.uint8] = column(None, "state")  # bits of `State`
    # Counts teleports, modulo 4 on the wire: do not interpolate across a change.
    jumps: NDArray[np.uint8] = column(None, "count of teleports")
    # In a scene with storeys: metres, and an index into `World.floors`. On a link it is the nearer floor.
    elevations: NDArray[np.float64] = column(NARROW, "elevation", per_unit=MM, optional=True)
    floors: NDArray[np.integer] = column(NARROW, "floor", optional=True)
    links: NDArray[np.integer] = column(NARROW, "link", optional=True)  # 1 + its place in `World.links`, or 0
    run: int = 0  # changes whenever time starts anew: on a reset, a seek, or a server's restart
    # Who reached the end of their route in the last second or so, so that a lost frame loses no arrival.
    arrived: NDArray[np.uint32] = field(default_factory=lambda: np.empty(0, np.uint32))
    # A row for each lift of `World.links`: the elevation of its car, and how far its doors are open, 0 to 1.
    lifts: NDArray[np.float32] = field(default_factory=lambda: np.empty((0, 2), np.float32), kw_only=True)
    # What each is seen to do, as an index into `World.actions`.
    actions: NDArray[np.uint8] = column("u1", "action", optional=True)
    fear: NDArray[np.floating] = column("u1", "fear", per_unit=255.0, optional=True)  # 0 to 1
    # What has happened, to anybody anywhere, since the frame that its source handed out before this one.
    events: PersonEvents = field(default=NO_EVENTS, kw_only=True)

    def __repr__(self) -> str:
        return f"Frame(tick={self.tick}, time={self.time:g}, people={len(self)}, run={self.run})"

    def row(self, id: int) -> int | None:
        """The row of one person, or None if they are not in this frame."""
        row = int(np.searchsorted(self.ids, id))
        return row if row < len(self.ids) and self.ids[row] == id else None

    def within(self, region: Region) -> "Frame":
        """Only the people inside a rectangle, its edges included."""
        x, y = self.positions.T
        rows = np.flatnonzero((x >= region[0]) & (y >= region[1]) & (x <= region[2]) & (y <= region[3]))
        return self.take(rows)
