"""Playing an action on command. People stop for it, and keep their route, their order and their place."""

from typing import Annotated, NamedTuple

import numpy as np

from ...core.columns import LAST, Body, Desired
from ...core.people import Array, Column
from ...core.state import Saved, require, require_within
from ..columns import Doing
from ..interface import Activity, ActivityContext


class Performance(NamedTuple):
    action: Annotated[Array, Column("index into the names of actions", "apply commands", np.uint8)]
    until: Annotated[Array, Column("tick; 0 for someone who does not act", "apply commands", np.int32)]


class Acting(Activity):
    optional_blocks = (Performance,)
    lasting = ("in_use",)

    def __init__(self, context: ActivityContext) -> None:
        super().__init__(context)
        self.in_use = False

    def restore(self, state: Saved) -> None:
        super().restore(state)
        require(self.context.people.has(Performance) or not self.in_use, "actions")
        if self.in_use:
            names = self.context.setting.actions.names
            require_within(self.context.people[Performance].action, 0, len(names), "actions")

    def play(self, rows: Array, action: int, until: Array | int) -> None:
        self.context.people.use(Performance)
        performance, self.in_use = self.context.people[Performance], True
        performance.action[rows], performance.until[rows] = action, until

    def stop(self, rows: Array) -> None:
        if self.in_use:
            self.context.people[Performance].until[rows] = 0

    def show(self, actions: Array) -> None:
        performance = self.context.people[Performance]
        np.copyto(actions, performance.action, where=performance.until > 0)

    def guide(self) -> int:
        people = self.context.people
        body, desired, until = people[Body], people[Desired], people[Performance].until
        rows = np.flatnonzero(until)
        over = rows[until[rows] <= self.context.clock.tick + 1]
        self.context.setting.events.emit("finished", body.id[over], "play")
        until[over], self.in_use = 0, len(over) < len(rows)
        rows = rows[(desired.speed[rows] > 0) & ~body.avatar[rows]]
        desired.x[rows] = desired.y[rows] = desired.speed[rows] = people[Doing].held[rows] = 0
        desired.distance[rows] = LAST
        return 0
