"""Leads people out of danger. It has its own router, since the danger is cut out of the run's."""

from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..activities.columns import NONE, Doing
from ..activities.interface import ActivityContext
from ..activities.states import FLEEING
from ..activities.tables import PASS
from ..core.people import Array, People
from ..core.state import Saved, Stateful
from ..routing import Destination, Router

# Routing's columns once more, under other names.
_OWN = {
    block: type(f"Escape{block.__name__}", (block,), {}) for block in (*Router.blocks, *Router.cached_blocks)
}
ESCAPE_BLOCKS = tuple(_OWN[block] for block in Router.blocks)
CACHED_ESCAPE_BLOCKS = tuple(_OWN[block] for block in Router.cached_blocks)


class _EscapeView:
    """The table of people, with these columns in place of routing's."""

    def __init__(self, people: People) -> None:
        self._people = people

    def __getitem__(self, block: Any) -> Any:
        return block(*self._people[_OWN[block]]) if block in _OWN else self._people[block]

    def __getattr__(self, name: str) -> Any:
        return getattr(self._people, name)


class EscapeRoutes(Stateful):
    lasting = ("router",)

    def __init__(self, context: ActivityContext) -> None:
        place = context.dynamic_floor
        self.router = Router(place.floor, place.goals, context.setting, context.router)
        self.refuge = self.router.first_free_goal  # the router's number for it
        self._context = context
        self._view: Any = _EscapeView(context.people)
        for block in _OWN.values():
            context.people.use(block)

    def restore(self, state: Saved) -> None:
        super().restore(state)
        self.router.check(self._view)

    @property
    def destination(self) -> Destination:
        return self._view[Destination]

    def close(self) -> None:
        for block in _OWN.values():
            self._context.people.drop(block)

    def set_refuge(self, refuge: BaseGeometry) -> None:
        self.router.set_goals({self.refuge: refuge}, self._view)

    def lead(self, rows: Array, too_near: BaseGeometry) -> None:
        """To the refuge, or out by their own exit if that is quicker and not too near a threat."""
        people, destination = self._context.people, self.destination
        legs, which = np.unique(people[Doing].leg[rows], return_inverse=True)
        ids = [self.router.destination_of(self.refuge, *self._exits(leg, too_near)) for leg in legs.tolist()]
        destination.id[rows] = np.array(ids, np.int32)[which]
        destination.party[rows] = people[Destination].party[rows]

    def route(self) -> None:
        self.destination.id[self._context.people[Doing].activity != FLEEING] = NONE
        self.router.route(self._view, self._context.clock.tick)

    def _exits(self, leg: int, too_near: BaseGeometry) -> list[int]:
        legs, context = self._context.legs.table, self._context
        if leg == NONE or legs["next"][leg] != NONE:
            return []
        goals = legs["goal"][leg + bool(legs["options"][leg]) : leg + 1 + legs["options"][leg]].tolist()
        shapes = list(context.dynamic_floor.goals.values())
        return [
            goal
            for goal in goals
            if context.tables.goals["kind"][goal] == PASS and not shapely.intersects(too_near, shapes[goal])
        ]
