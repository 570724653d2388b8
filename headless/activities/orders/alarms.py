"""An alarm: each person goes on as before until their delay is over, and then takes its route."""

from typing import Annotated, NamedTuple

import numpy as np

from ...core.clock import LAST_TICK
from ...core.columns import Body, Desired
from ...core.people import Array, Column
from ...core.state import Saved, require, require_within
from ...routing import Destination
from ..columns import NONE, Doing
from ..interface import Activity, ActivityContext
from ..parties import part_company
from ..states import DELAYED, GIVEN_ROUTE, NEXT_STATE
from .columns import Order


class PendingRoute(NamedTuple):
    leg: Annotated[Array, Column("the opening row of the route", "apply commands", np.int32, initial=NONE)]
    due: Annotated[Array, Column("tick", "apply commands", np.int32, initial=LAST_TICK)]


class Alarms(Activity):
    optional_blocks = (PendingRoute,)
    lasting = ("in_use",)

    def __init__(self, context: ActivityContext) -> None:
        super().__init__(context)
        self.in_use = False

    def restore(self, state: Saved) -> None:
        super().restore(state)
        people = self.context.people
        require(people.has(PendingRoute) or not self.in_use, "alarms")
        if people.has(PendingRoute):
            require_within(people[PendingRoute].leg, NONE, self.context.legs.count, "alarms")

    @property
    def legs(self) -> Array:
        """The opening rows of the routes that people have yet to take."""
        return self.context.people[PendingRoute].leg if self.in_use else np.empty(0, np.int32)

    def sound(self, rows: Array, leg: int, due: Array) -> None:
        self.context.people.use(PendingRoute)
        pending, self.in_use = self.context.people[PendingRoute], True
        pending.leg[rows], pending.due[rows] = leg, due

    def cancel(self, rows: Array) -> None:
        if self.in_use:
            pending = self.context.people[PendingRoute]
            pending.leg[rows], pending.due[rows] = NONE, LAST_TICK

    def put_off(self, rows: Array) -> None:
        """For those who have just been given an order: it goes first, and they take the route on release."""
        if self.in_use:
            people = self.context.people
            pending, doing = people[PendingRoute], people[Doing]
            rows = rows[pending.leg[rows] != NONE]
            doing.leg[rows], doing.due[rows], people[Order].resumes[rows] = (
                pending.leg[rows],
                pending.due[rows],
                DELAYED,
            )
            self.cancel(rows)

    def guide(self) -> int:
        people = self.context.people
        pending, doing = people[PendingRoute], people[Doing]
        rows = np.flatnonzero(pending.due <= self.context.clock.tick + 1)
        if len(rows):
            part_company(people[Destination].party, rows)
            doing.leg[rows], doing.activity[rows] = (
                pending.leg[rows],
                NEXT_STATE[doing.activity[rows], GIVEN_ROUTE],
            )
            doing.spot[rows] = people[Destination].id[rows] = NONE
            people[Desired].distance[rows] = np.inf
            self.context.setting.events.emit("alarmed", people[Body].id[rows])
            self.cancel(rows)
            self.in_use = bool((pending.leg != NONE).any())
        return len(rows)
