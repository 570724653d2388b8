"""Sees people through their routes: setting off, waiting, queueing, going on and leaving."""

from collections.abc import Iterable

import numpy as np

from ...scenes import Group, Leg, Scene
from ..core.clock import LAST_TICK, Clock
from ..core.columns import Body, Desired, Preferences
from ..core.dynamic_floor import DynamicFloor
from ..core.geometry import centre_of
from ..core.kernels import f32
from ..core.people import Array, People
from ..routing import Destination, Router
from .columns import (
    ALONE,
    DELAYED,
    DONE,
    HEADING,
    NONE,
    READY,
    SETTLING,
    STANDING,
    WALKING,
    ActivityTuning,
    Doing,
)
from .goals import lay_out_goals
from .legs import Legs, Route, take_next_legs
from .parties import keep_together
from .queueing import CHANGEOVER, queue_up
from .tables import QUEUE, WAIT
from .waiting import wait_at_goals
from .walking import walk

_NOBODY = np.empty(0, np.int64)


class Itineraries:
    def __init__(
        self,
        scene: Scene,
        people: People,
        dynamic_floor: DynamicFloor,
        router: Router,
        tuning: ActivityTuning,
        clock: Clock,
        seed: int,
    ) -> None:
        self._people = people
        self._tuning = tuning
        self._clock = clock
        self._seed = seed
        self._step = f32(clock.step)
        self._period = f32(dynamic_floor.period)
        self._names = list(scene.goals)
        self._landmarks = {name: np.round(centre_of(area), 4) for name, area in dynamic_floor.goals.items()}
        self._tables = lay_out_goals(scene, dynamic_floor, tuning, seed)
        self._legs = Legs(router, scene.goals, self._tables.goals)
        self._any_waits = WAIT in self._tables.goals["kind"]
        self._any_queues = QUEUE in self._tables.goals["kind"]
        self._router = router
        self._any_parties = False
        self._done = 0

    def landmark(self, goal: str) -> Array:
        return self._landmarks[goal]

    def refuse_excess(self, routes: Iterable[Route]) -> None:
        self._legs.refuse_excess(routes)

    def tables(self) -> tuple[Array, ...]:
        """What it knows beside the columns of people, for a digest."""
        return self._tables.goals, self._tables.spots["held_until"], self._legs.table[: self._legs.count]

    def begin(self, rows: slice, group: Group, delays: Array | None) -> None:
        """Start newcomers, who are the last rows, on their group's route or direction."""
        doing = self._people[Doing]
        self._people[Destination].id[rows] = NONE
        self._any_parties |= group.party[1] > 1
        if group.route:
            doing.leg[rows] = self._legs.opening((group.route, group.loop))
        elif group.direction:
            doing.aim_x[rows], doing.aim_y[rows] = group.direction
        else:
            return
        doing.activity[rows] = DONE
        if delays is not None:
            ticks = np.rint(delays / self._clock.step)
            doing.activity[rows] = np.where(ticks > 0, DELAYED, DONE)
            doing.due[rows] = np.minimum(self._clock.tick + ticks, LAST_TICK)
        self._take_next_legs(rows.start)

    def send(self, rows: Array, route: tuple[Leg, ...]) -> None:
        """Put people on a new route at once. With no legs they stand."""
        doing = self._people[Doing]
        self.part_company(rows)
        doing.leg[rows] = self._legs.opening((route, False)) if route else NONE
        doing.activity[rows] = DONE if route else STANDING
        doing.spot[rows] = self._people[Destination].id[rows] = NONE
        self._people[Desired].distance[rows] = np.inf
        self._take_next_legs(0)

    def displace(self, row: int) -> None:
        """Someone put elsewhere loses their spot and their party, and walks to their goal anew."""
        doing = self._people[Doing]
        self.part_company(np.array([row]))
        if WALKING <= doing.activity[row] < READY:
            doing.activity[row], doing.due[row], doing.held[row] = WALKING, self._clock.tick, 0
            self._people[Destination].id[row] = self._legs.table["destination"][doing.leg[row]]
        doing.spot[row] = NONE

    def part_company(self, rows: Array) -> None:
        """Take people out of their parties, unless all of a party is among them."""
        party = self._people[Destination].party
        if self._any_parties:
            party[rows[np.isin(party[rows], np.delete(party, rows))]] = ALONE

    def party_of(self, row: int) -> slice:
        """The rows of someone's party; none if they are alone."""
        party = self._people[Destination].party
        first, end = row, row + 1
        while party[row] != ALONE and first > 0 and party[first - 1] == party[row]:
            first -= 1
        while party[row] != ALONE and end < len(party) and party[end] == party[row]:
            end += 1
        return slice(first, end if end - first > 1 else first)

    def goal_of(self, row: int) -> str | None:
        doing = self._people[Doing]
        if doing.activity[row] <= HEADING:
            return None
        if doing.activity[row] >= SETTLING and doing.spot[row] != NONE:
            return self._names[self._tables.spots["goal"][doing.spot[row]]]
        goal = self._legs.table["goal"][doing.leg[row]]
        chosen = self._people[Destination].goal[row] if goal == NONE else goal
        return self._names[chosen] if chosen >= 0 else None

    def guide(self) -> None:
        """Complete each `Desired` that routing has begun."""
        people, tuning, tick = self._people, self._tuning, self._clock.tick
        crowd = (
            people[Body],
            people[Preferences].free_speed,
            people[Desired],
            people[Doing],
            people[Destination],
        )
        (goals, spots, walls), legs = self._tables, self._legs.table
        self._done = walk(*crowd, goals, legs, tuning.point_reach, self._step, tick)
        if self._any_waits:
            self._done += wait_at_goals(*crowd, goals, spots, walls, self._step, self._seed, tick)
        if self._any_queues:
            self._done += queue_up(*crowd, goals, legs, spots, walls, self._step, self._seed, tick)
            if tick % 10 == 0:
                service = (goals["least_wait"] + goals["most_wait"]) / 2 + CHANGEOVER
                self._router.goal_waits[:] = np.where(goals["kind"] == QUEUE, goals["visitors"] * service, 0)
        if self._any_parties:
            self._done += keep_together(
                *crowd, goals, legs, self._period, tuning.party_gap, tuning.party_range
            )

    def go_on(self) -> Array:
        """Send those who are done on to their next leg. Returns the rows of those whose route has ended."""
        return self._take_next_legs(0) if self._done else _NOBODY

    def _take_next_legs(self, begin: int) -> Array:
        people = self._people
        leavers = np.empty(people.count - begin, np.int64)
        columns = (people[Body].id, people[Doing], people[Destination])
        return leavers[
            : take_next_legs(begin, *columns, self._legs.table, self._seed, self._clock.tick, leavers)
        ]
