"""The treads of stairs and escalators, which the simulation knows only as slopes, and who is on which."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..protocol import Frame, World
from ..protocol.storeys import Link
from .render.keyframe import BASE, COUNT, GRADIENT_X, GRADIENT_Y, MIDDLE, RATE, RISER, RISERS, TREAD_COLUMNS

USUAL_RISER, LOWEST_RISER = 0.175, 0.1  # m
LONGEST_TREAD = 0.36  # m; a shallow stair gets lower risers before it gets longer treads
ESCALATOR_TREAD = 0.4  # m
APPROACH = 0.9  # m before a flight, in which a walker's steps adapt to it


class Treads(NamedTuple):
    """Places along a flight are counted in treads. The one with its middle at n is n risers up."""

    cells: int  # treads from the bottom edge to the top edge
    first: float  # the count at the bottom edge
    risers: int
    riser: float  # m
    rate: float  # treads a second that an escalator moves, negative if downwards


def treads_of(link: Link) -> Treads | None:
    """A stair's slope runs through the middles of its treads, so it has half a tread at each end.

    An escalator's steps run level for that half tread.
    """
    if link.kind == "escalator":
        cells = max(round(link.run / ESCALATOR_TREAD), 2)
        rate = link.speed / math.hypot(link.run, link.rise) * cells * (-1 if link.direction == "down" else 1)
        return Treads(cells, -0.5, cells - 1, max(link.rise / (cells - 1), 1e-4), rate)
    if link.kind != "stairs" or link.rise < LOWEST_RISER:
        return None
    shallow = min(link.run / LONGEST_TREAD, link.rise / LOWEST_RISER)
    risers = max(link.steps or round(max(link.rise / USUAL_RISER, shallow)), 1)
    return Treads(risers, 0.0, risers, link.rise / risers, 0.0)


class Flights:
    """A world's stairs and escalators as arrays, to find everybody's place on them at once."""

    def __init__(self, world: World) -> None:
        self.links = world.links
        found = [(place, link, treads_of(link)) for place, link in enumerate(world.links.values(), 1)]
        flights = [(place, link, treads) for place, link, treads in found if treads]
        self._of_link = np.full(len(world.links) + 2, -1)
        self._of_link[[place for place, _, _ in flights]] = range(len(flights))
        self._treads = np.array([treads for _, _, treads in flights], float).reshape(-1, 5)
        # Two rows a flight: its bottom, and its top.
        stops = [stop for _, link, _ in flights for stop in link.stops]
        floors = {name: index for index, name in enumerate(world.floors)}
        self._floors = np.array([floors[stop.floor] for stop in stops], int)
        self._middles, self._inward = (
            np.reshape([getattr(stop, name) for stop in stops], (-1, 2)) for name in ("middle", "inward")
        )
        self._widths, self._elevations = np.reshape(
            [(stop.width, stop.elevation) for stop in stops], (-1, 2)
        ).T

    def __len__(self) -> int:
        return len(self._treads)

    def rows(self, frame: Frame) -> NDArray[np.float32]:
        """For `Keyframe.treads`."""
        flight_of = self._approached(frame)
        on_link = np.flatnonzero(frame.links)
        flight_of[on_link] = self._of_link.take(frame.links[on_link], mode="clip")
        people = np.flatnonzero(flight_of >= 0)
        bottom, top = 2 * flight_of[people], 2 * flight_of[people] + 1
        cells, first, risers, riser, rate = self._treads[flight_of[people]].T
        # As `Link.share_at`, but going on beyond the edges.
        below, above = (self._depth(frame.positions[people], end) for end in (bottom, top))
        length = np.maximum(below + above, 0.05)
        gradient = (self._inward[bottom].T * above - self._inward[top].T * below) * cells / length**2

        rows = np.zeros((TREAD_COLUMNS, len(frame)), np.float32)
        rows[GRADIENT_X, people], rows[GRADIENT_Y, people] = gradient
        rows[COUNT, people], rows[BASE, people] = first + cells * below / length, self._elevations[bottom]
        rows[RISER, people], rows[RISERS, people] = riser, risers
        rows[RATE, people], rows[MIDDLE, people] = rate, rate * frame.time % 1
        return rows.T

    def _depth(self, points: NDArray, stops: NDArray) -> NDArray:
        return ((points - self._middles[stops]) * self._inward[stops]).sum(axis=1)

    def _approached(self, frame: Frame) -> NDArray[np.intp]:
        """The flight that each person stands just before, or -1."""
        order = np.argsort(frame.floors, kind="stable")
        start, end = (np.searchsorted(frame.floors[order], self._floors, side) for side in ("left", "right"))
        # Each end of a flight, with each person on its floor.
        stops = np.repeat(np.arange(len(start)), end - start)
        people = order[np.arange(len(stops)) + (end - np.cumsum(end - start))[stops]]
        x, y = (frame.positions[people] - self._middles[stops]).T
        inward_x, inward_y = self._inward[stops].T
        before = -(x * inward_x + y * inward_y)
        in_front = np.abs(x * inward_y - y * inward_x) < self._widths[stops] / 2
        level = np.abs(frame.elevations[people] - self._elevations[stops]) < LOWEST_RISER / 2
        near = np.flatnonzero(in_front & level & (before > -0.05) & (before < APPROACH))
        near = near[np.argsort(-before[near])]  # the nearest is written last
        flight_of = np.full(len(frame), -1)
        flight_of[people[near]] = stops[near] // 2
        return flight_of
