"""The table of all routes in use, and the kernel that takes people from one leg to the next."""

from bisect import bisect_left
from collections.abc import Iterable
from itertools import accumulate

import numpy as np

from ...scenes import Leg, SceneError
from ..core.kernels import inline, kernel
from ..core.people import Array
from ..core.rng import stream_named, uniform
from ..core.state import Saved, Stateful, require, saved
from ..routing import Router
from ..routing.fields.tables import Destination
from .columns import ALONE, LEAVING, NONE, Doing
from .states import (
    DONE,
    NEXT_LEG,
    NO_LEGS,
    WITHOUT_GOAL,
    after,
    among,
)
from .tables import LEG

MOST_LEGS = 1_000_000
SPARE_LEGS = 2048  # of routes that nobody is on, which may gather before they are forgotten
# Shares are drawn as from an urn that holds this many for each goal beyond what each is owed.
URN_SLACK = 2.0
_SHARE = stream_named("share")

Route = tuple[tuple[Leg, ...], bool]  # the legs, and whether they repeat


class Legs(Stateful):
    def __init__(self, router: Router, goal_names: Iterable[str], goals: Array) -> None:
        self.table = np.zeros(16, LEG)
        self.count = 0
        self._router = router
        self._goal_index = {name: index for index, name in enumerate(goal_names)}
        self._goals = goals
        self._openings: dict[Route, int] = {}
        self._in_use = 0  # legs, when unused ones were last forgotten

    def state(self) -> Saved:
        routes = [
            [saved([(leg.goals, leg.shares) for leg in legs]), loop, row]
            for (legs, loop), row in self._openings.items()
        ]
        return {"routes": routes, "sent": self.table["sent"][: self.count].copy(), "in_use": self._in_use}

    def restore(self, state: Saved) -> None:
        """After the router, whose numbers for destinations it asks again."""
        for legs, loop, row in state["routes"]:
            route = tuple(Leg(tuple(goals), shares and tuple(shares)) for goals, shares in legs), bool(loop)
            self.refuse_excess([route])
            require(route[0] and all(leg.goals for leg in route[0]) and self.opening(route) == row, "routes")
        self.table["sent"][: self.count], self._in_use = state["sent"], int(state.get("in_use", 0))

    def opening(self, route: Route) -> int:
        """The row that leads to a route's first leg."""
        if route not in self._openings:
            self._openings[route] = self._append(*route)
        return self._openings[route]

    def lead_along(self, legs: Array, route: Route) -> Array:
        """Which of some rows have just this route still before them, their own leg included."""
        routes, openings = list(self._openings), list(self._openings.values())
        rows, which = np.unique(legs, return_inverse=True)
        alike = np.zeros(len(rows), np.bool_)
        for index, row in enumerate(rows.tolist()):
            if (number := bisect_left(openings, row) - 1) >= 0 and row not in openings[
                number + 1 : number + 2
            ]:
                own, loop = routes[number]
                ends = list(accumulate(map(_rows, own), initial=openings[number]))
                rest = own if loop else own[bisect_left(ends, row) - 1 :]
                alike[index] = (rest, loop) == route
        return alike[which]

    def forget_unused(self, *columns: Array) -> bool:
        """If many have gathered, drop the routes that no column of legs has, and renumber those in place."""
        if self.count < 2 * self._in_use + SPARE_LEGS:
            return False
        routes, old, legs = list(self._openings), self.table, np.concatenate(columns)
        bounds, taken = np.array([*self._openings.values(), self.count]), legs != NONE
        numbers = np.searchsorted(bounds, legs[taken], side="right") - 1
        self.table, self.count, self._openings = np.zeros(16, LEG), 0, {}
        shifts = np.zeros(len(routes), np.int32)
        for number in np.unique(numbers).tolist():
            first = self.opening(routes[number])
            self.table["sent"][first : self.count] = old["sent"][bounds[number] : bounds[number + 1]]
            shifts[number] = first - bounds[number]
        legs[taken] += shifts[numbers]
        for column, part in zip(columns, np.split(legs, np.cumsum(list(map(len, columns)))), strict=False):
            column[:] = part
        self._in_use = self.count
        return True

    def set_goals(self, names: list[str], goals: Array) -> None:
        """A number with a new name is on nobody's route. Routes that hold it now lead to that goal."""
        new = dict(zip(self._goal_index, names, strict=False))
        if any(old != name for old, name in new.items()):
            self._openings = {
                (tuple(Leg(tuple(map(new.__getitem__, leg.goals)), leg.shares) for leg in legs), loop): row
                for (legs, loop), row in self._openings.items()
            }
        self._goal_index, self._goals = {name: index for index, name in enumerate(names)}, goals

    def lead_to(self, legs: Array, goal: str) -> Array:
        """Which of some rows have a goal still before them; with `own`, their own leg counts too."""
        table, (rows, which) = self.table, np.unique(legs, return_inverse=True)
        leads = np.zeros(len(rows), np.bool_)
        for index, row in enumerate(rows.tolist()):
            seen = set()
            while row != NONE and row not in seen and not leads[index]:
                leads[index] = self._goal_index[goal] in table["goal"][row : row + 1 + table["options"][row]]
                seen.add(row)
                row = int(table["next"][row])
        return leads[which]

    def refuse_excess(self, routes: Iterable[Route]) -> None:
        new = {route for route in routes if route not in self._openings}
        if self.count + sum(1 + sum(map(_rows, legs)) for legs, _ in new) > MOST_LEGS:
            raise SceneError(
                f"the routes of a run may have {MOST_LEGS:,} legs in all. Use fewer different ones."
            )

    def _append(self, legs: tuple[Leg, ...], loop: bool) -> int:
        opening = self.count
        rows = [(NONE, opening + 1, 0, NONE, 0.0, 0)]
        for number, leg in enumerate(legs, 1):
            following = opening + len(rows) + _rows(leg)
            if number == len(legs):
                following = opening + 1 if loop else NONE
            options = [self._option(goal, following, leg, index) for index, goal in enumerate(leg.goals)]
            if len(options) > 1:
                destination = NONE if leg.shares else self._router.destination(leg.goals)
                rows.append((destination, following, len(options), NONE, 0.0, 0))
            rows += options
        self.count += len(rows)
        if self.count > len(self.table):
            self.table = np.concatenate([self.table, np.zeros(self.count, LEG)])
        self.table[opening : self.count] = rows
        return opening

    def _option(
        self, name: str, following: int, leg: Leg, index: int
    ) -> tuple[int, int, int, int, float, int]:
        goal = self._goal_index[name]
        destination = self._goals["destination"][goal] = self._router.destination((name,))
        return destination, following, 0, goal, leg.shares[index] if leg.shares else 0.0, 0


def _rows(leg: Leg) -> int:
    return 1 if len(leg.goals) == 1 else 1 + len(leg.goals)


@inline
def _owed(legs: Array, split: int, option: int) -> float:
    drawn = legs[split].sent + URN_SLACK * legs[split].options
    return max(legs[option].share * drawn - legs[option].sent, 0.0)


@inline
def _draw_option(legs: Array, split: int, lot: float) -> int:
    """A goal by lot, weighted by what each is owed, so that the counts keep close to the shares."""
    first, end = split + 1, split + 1 + legs[split].options
    total = 0.0
    for option in range(first, end):
        total += _owed(legs, split, option)
    chosen, left = first, lot * total
    for option in range(first, end):
        if left >= 0 and _owed(legs, split, option) > 0:
            chosen = option
            left -= _owed(legs, split, option)
    return chosen


@kernel
def take_next_legs(
    begin: int,
    ids: Array,
    doing: Doing,
    destination: Destination,
    legs: Array,
    seed: int,
    tick: int,
    leavers: Array,
) -> int:
    """Send on all who are done, from row `begin`. Lists those whose route has ended, and returns how many."""
    count = 0
    for row in range(begin, len(ids)):
        if doing.activity[row] != DONE:
            continue
        doing.held[row], doing.spot[row], doing.due[row] = 0, NONE, tick
        if doing.leg[row] == NONE:
            doing.activity[row] = after(DONE, NO_LEGS)
            continue
        leg = NONE if doing.leg[row] == LEAVING else legs[doing.leg[row]].next
        if leg == NONE:
            leavers[count] = row
            count += 1
            continue
        if legs[leg].destination == NONE:
            split = leg
            follows = (
                row > 0
                and destination.party[row] != ALONE
                and destination.party[row] == destination.party[row - 1]
            )
            if follows and split < doing.leg[row - 1] <= split + legs[split].options:
                leg = doing.leg[row - 1]
            else:
                leg = _draw_option(legs, split, uniform(seed, ids[row], tick, _SHARE))
            legs[split].sent += 1
            legs[leg].sent += 1
        doing.activity[row], doing.leg[row] = after(DONE, NEXT_LEG), leg
        destination.id[row] = legs[leg].destination
    return count


@kernel
def find_goals(
    rows: Array, doing: Doing, destination: Destination, legs: Array, spots: Array, out: Array
) -> None:
    """The goal that each is at or bound for, or none."""
    for index, row in enumerate(rows):
        if among(doing.activity[row], WITHOUT_GOAL) or doing.leg[row] < 0:
            out[index] = NONE
        elif doing.spot[row] != NONE:
            out[index] = spots[doing.spot[row]].goal
        else:
            goal = legs[doing.leg[row]].goal
            out[index] = destination.goal[row] if goal == NONE else goal
