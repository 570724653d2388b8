"""Lifts. A car answers the oldest call, and takes those who are bound for the same floor as that caller.

So everybody gets out together, and nobody has to squeeze past the others in a full car.
"""

import math

import numpy as np
import shapely

from ...protocol.storeys import Link
from ...scenes.links import LIFT_PITCH
from ..core.columns import Body, Desired
from ..core.dynamic_floor import DynamicFloor
from ..core.people import Array, People
from ..core.state import Saved, Stateful, require, require_within
from .passengers import CENSUS, NEVER, guide_passengers, take_census
from .tables import ADMITTED_ONLY, FREE, NONE, SHUT, Seams, Transit

SHUT_STILL, MOVING, OPENING, UNLOADING, LOADING, CLOSING = range(6)
ACCELERATION = 1.0  # m/s²
DWELL = 1.5  # s that the doors stay open after the last passenger
PATIENCE = 8.0  # s with nobody coming in, after which the car gives up on the rest


class Lift(Stateful):
    lasting = ("phase", "stop", "trip", "height", "doors", "_speed", "_waited", "_boarded")

    def __init__(self, name: str, place: DynamicFloor, seams: Seams, people: People, step: float) -> None:
        self.link: Link = place.building.links[name]
        self.island = place.islands.index[name]
        self.phase = SHUT_STILL
        self.stop = 0  # where it is, or is going
        self.trip = NONE  # the stop that its passengers are bound for
        self.height = self.link.stops[0].elevation
        self.doors = 0.0  # to 1 when open
        self._speed = self._waited = 0.0
        self._boarded = 0
        self._people, self._step, self._crossings = people, step, seams.crossings
        self._exits = np.arange(seams.starts[self.island], seams.starts[self.island + 1])  # by stop
        self._entries = seams.crossings["back"][self._exits]
        self._surface = place.surfaces.table[self.island]
        self._floors = seams.crossings["target"][self._exits]
        self._berths = self._lay_out_berths(
            place.islands.moved(shapely.Polygon(self.link.outline), self.island)
        )
        self.show()

    def restore(self, state: Saved) -> None:
        super().restore(state)
        require_within([self.stop, self.trip + 1], 0, [len(self._exits), len(self._exits) + 1], "lifts")
        require(math.isfinite(self.height + self.doors + self._speed), "lifts")
        self.show()

    @property
    def is_open(self) -> bool:
        return self.phase in (UNLOADING, LOADING)

    @property
    def exit(self) -> int:
        return int(self._exits[self.stop])

    def run(self, calls: Array, census: np.void) -> None:
        """`calls` has the tick of the oldest at each crossing."""
        before = self.phase, self.height
        if self.phase == SHUT_STILL:
            self._set_off(calls[self._entries], census["inside"])
        elif self.phase == MOVING:
            self._move()
        elif self.phase in (OPENING, CLOSING):
            self._slide_doors(census["inside"])
        elif self.phase == UNLOADING and not census["inside"]:
            self.trip = NONE
            self._begin_loading()
        elif self.phase == LOADING:
            self._load(census)
        if (self.phase, self.height) != before:
            self.show()
        if census["inside"]:
            door, berths = self._crossings[self.exit], self._berths[self.stop]
            columns = self._people[Body], self._people[Desired], self._people[Transit]
            guide_passengers(
                *columns, self.island, door, berths, self.link.capacity, self.phase == LOADING, self.is_open
            )

    def show(self) -> None:
        """Write where the car is, and who may cross its doors, to the tables that kernels read."""
        access = self._crossings["access"]
        access[self._exits] = access[self._entries] = SHUT
        if self.is_open:
            access[self.exit], access[self._entries[self.stop]] = FREE, ADMITTED_ONLY
        nearest = abs(self._crossings["elevation"][self._exits] - self.height).argmin()
        self._surface["base"], self._surface["floors"] = self.height, self._floors[nearest]

    def _set_off(self, calls: Array, inside: int) -> None:
        if inside:
            self.stop = self.stop if self.trip == NONE else self._next_stop(calls, inside)
        elif calls.min() < NEVER:
            self.stop, self.trip = int(calls.argmin()), NONE
        else:
            return
        self.phase = MOVING

    def _next_stop(self, calls: Array, inside: int) -> int:
        """With room to spare, it stops on the way for those who are bound for the same floor."""
        way = 1 if self.trip > self.stop else -1
        for stop in range(self.stop + way, self.trip, way) if inside < self.link.capacity else ():
            if calls[stop] < NEVER and self.trip in self._callers(stop)[1]:
                return stop
        return self.trip

    def _move(self) -> None:
        goal = self.link.stops[self.stop].elevation
        left = abs(goal - self.height)
        self._speed = min(
            self.link.speed, self._speed + ACCELERATION * self._step, math.sqrt(2 * ACCELERATION * left)
        )
        if self._speed * self._step < left:
            self.height += math.copysign(self._speed * self._step, goal - self.height)
        else:
            self.height, self._speed, self.phase = goal, 0.0, OPENING

    def _slide_doors(self, inside: int) -> None:
        change = self._step / max(self.link.door_time, self._step)
        self.doors = min(max(self.doors + (change if self.phase == OPENING else -change), 0.0), 1.0)
        if self.doors == 0:
            self.phase = SHUT_STILL
        elif self.doors == 1 and inside and self.trip in (self.stop, NONE):
            transit = self._people[Transit]
            self.phase, transit.berth[transit.island == self.island] = UNLOADING, NONE
        elif self.doors == 1:
            self.trip = self.trip if inside else NONE
            self._begin_loading()

    def _begin_loading(self) -> None:
        self.phase, self._waited, self._boarded = LOADING, 0.0, 0

    def _load(self, census: np.void) -> None:
        inside, coming = int(census["inside"]), int(census["admitted"])
        self._waited = 0.0 if inside > self._boarded else self._waited + self._step
        self._boarded = max(inside, self._boarded)
        transit = self._people[Transit]
        if self._waited < DWELL and inside + coming < self.link.capacity and census["callers"]:
            coming += self._admit(self.link.capacity - inside - coming)
        if self._waited > PATIENCE and coming:
            transit.admitted[transit.exit == self._entries[self.stop]] = False
        if self._waited > PATIENCE + DWELL and census["in_the_doors"] != NONE:
            transit.berth[census["in_the_doors"]] = self.link.capacity  # there is no room: they get out again
        if self._waited >= DWELL and not coming and not census["doors_blocked"]:
            self.phase = CLOSING

    def _callers(self, stop: int) -> tuple[Array, Array]:
        """Their rows, from the one who has waited longest, and the stops that they are bound for."""
        transit = self._people[Transit]
        rows = np.flatnonzero(
            (transit.exit == self._entries[stop]) & (transit.called != NONE) & ~transit.admitted
        )
        rows = rows[np.argsort(transit.called[rows], kind="stable")]
        bound = transit.next_exit[rows] - self._exits[0]
        known = (bound >= 0) & (bound < len(self._exits))
        return rows[known], bound[known]

    def _admit(self, room: int) -> int:
        rows, bound = self._callers(self.stop)
        if len(rows) == 0 or self._crossings["is_closed"][self._entries[self.stop]]:
            return 0
        if self.trip == NONE:
            self.trip = int(bound[0])
        rows = rows[bound == self.trip][:room]
        self._people[Transit].admitted[rows] = True
        return len(rows)

    def _lay_out_berths(self, car: shapely.Polygon) -> list[Array]:
        """By stop: places in rows, from the back wall to the door, with the corners first."""
        room, reach = car.buffer(-LIFT_PITCH / 2 + 0.02, join_style="mitre"), shapely.get_coordinates(car)
        berths = []
        for door in self._crossings[self._exits]:
            axes = np.array([-door["into"], door["into"][::-1] * (-1, 1)])
            spans = ((reach - door["middle"])[:, None] * axes).sum(axis=2)
            (_, right), (depth, left) = spans.min(axis=0), spans.max(axis=0)
            columns = max(int((left - right) / LIFT_PITCH + 1e-6), 1)
            asides = right + (np.arange(columns) + 0.5) * (left - right) / columns
            asides = asides[np.argsort(-abs(asides).round(4), kind="stable")]
            depths = np.arange(depth - LIFT_PITCH / 2, LIFT_PITCH / 2 - 0.02, -LIFT_PITCH)
            points = (door["middle"] + depths[:, None, None] * axes[0] + asides[:, None] * axes[1]).reshape(
                -1, 2
            )
            points = points[shapely.intersects_xy(room, *points.T)]
            berths.append(np.round(points if len(points) else shapely.get_coordinates(car.centroid), 4))
        return berths


def run_lifts(lifts: list[Lift], people: People, seams: Seams, islands: int) -> None:
    calls, census = np.empty(len(seams.crossings), np.int64), np.zeros(islands, CENSUS)
    take_census(people[Body], people[Transit], seams, calls, census)
    for lift in lifts:
        lift.run(calls, census[lift.island])
