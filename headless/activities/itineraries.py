"""Sees people through their routes: setting off, waiting, queueing, going on and leaving."""

import dataclasses
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

import numpy as np

from ...protocol.actions import ACTIONS
from ...scenes import Group, Problem, Scene
from ...scenes.tables import joined
from ..collision.nearby import Nearby
from ..core.clock import LAST_TICK, Clock
from ..core.columns import Body, Desired
from ..core.dynamic_floor import DynamicFloor
from ..core.geometry import centre_of
from ..core.kernels import f32
from ..core.people import Array, People
from ..core.setting import Setting
from ..core.state import CACHE, Saved, Stateful, require, require_within
from ..routing import Destination, Router
from ..routing.navmesh.mesh import NavMesh
from .columns import NONE, ActivityTuning, Doing
from .goals import lay_out_goals
from .interface import Activity, ActivityContext
from .legs import Legs, Route, find_goals, take_next_legs
from .milestones import milestones_passed
from .orders.alarms import Alarms
from .orders.orders import Orders
from .parties import part_company
from .registry import ACTIVITIES
from .states import (
    DONE,
    GIVEN_DELAY,
    GIVEN_ROUTE,
    INTERRUPTED,
    LOST_PLACE,
    NEXT_STATE,
    ROUTE_TAKEN_AWAY,
    SITTING,
    STANDING,
    VISITING,
    WALKING,
    WITHOUT_GOAL,
    in_states,
)
from .tables import GOAL_COUNTS, GoalTables

Kind = TypeVar("Kind", bound=Activity)


class Itineraries(Stateful):
    blocks = (Doing, *(block for kind in ACTIVITIES for block in kind.blocks))
    optional_blocks = tuple(block for kind in ACTIVITIES for block in kind.optional_blocks)
    lasting = ("_legs", "_activities")

    def __init__(
        self,
        scene: Scene,
        people: People,
        dynamic_floor: DynamicFloor,
        router: Router,
        tuning: ActivityTuning,
        clock: Clock,
        setting: Setting,
        alike: "Itineraries | None" = None,
    ) -> None:
        """`alike` serves another run of the same scene and seed, and saves laying out the goals again."""
        self._people = people
        self._clock = clock
        self._seed = seed = setting.seed
        self._events = setting.events
        self._names = list(scene.goals)
        self._landmarks = {name: np.round(centre_of(area), 4) for name, area in dynamic_floor.goals.items()}
        self._tables: GoalTables = (
            alike._tables.unused() if alike else lay_out_goals(scene, dynamic_floor, tuning, seed)
        )
        self._name_actions(scene, setting)
        for problem in self.shortfalls(scene):
            setting.warnings.warn(str(problem))
        self._legs = Legs(router, scene.goals, self._tables.goals)
        step, period = f32(clock.step), f32(dynamic_floor.period)
        self.sight: Callable[[], NavMesh] = lambda: router.mesh
        self._router, nearby = router, Nearby(people, dynamic_floor.floor, setting.workers)
        self.context = context = ActivityContext(
            people,
            self._tables,
            self._legs,
            router,
            tuning,
            clock,
            seed,
            step,
            period,
            nearby,
            setting,
            dynamic_floor,
            lambda: self.sight(),
        )
        self._activities = {kind.__name__: kind(context) for kind in ACTIVITIES}

    def state(self) -> Saved:
        goals, spots, _ = self._tables
        counts = {name: goals[name].copy() for name in GOAL_COUNTS}
        return {**super().state(), CACHE: {"goals": counts, "spots": spots["held_until"].copy()}}

    def restore(self, state: Saved) -> None:
        """After the people and the router."""
        super().restore(state)
        doing, (goals, spots, _) = self._people[Doing], self._tables
        require_within(doing.leg, NONE, self._legs.count, "legs")
        require((doing.leg[~in_states(doing.activity, WITHOUT_GOAL | 1 << DONE)] != NONE).all(), "legs")
        require_within(doing.admitted_to, NONE, len(goals), "goals")
        require_within(self._people[Destination].goal, NONE, len(goals), "goals")
        if CACHE not in state:  # the spots may lie elsewhere now, so all walk to their goal anew
            self._lose_places(np.flatnonzero(doing.spot != NONE))
            return
        require_within(doing.spot, NONE, len(spots), "spots")
        spots["held_until"] = state[CACHE]["spots"]
        for name in GOAL_COUNTS:
            goals[name] = state[CACHE]["goals"][name]
            require_within(goals[name], 0, 2**30, "goals")

    def activity(self, kind: type[Kind]) -> Kind:
        found: Any = self._activities[kind.__name__]
        return found

    def change_goals(self, scene: Scene, changed: list[int]) -> None:
        """Take up a scene with other goals at these numbers. It disturbs only those whose spots move."""
        context, place, doing = self.context, self.context.dynamic_floor, self._people[Doing]
        place.goals = {name: place.local(goal.area, goal.floor) for name, goal in scene.goals.items()}
        self._names, shapes = list(scene.goals), list(place.goals.values())
        self._landmarks = {name: np.round(centre_of(area), 4) for name, area in place.goals.items()}
        self._lose_places(np.flatnonzero(np.isin(self._goals_of(np.arange(self._people.count)), changed)))
        old, self._tables = self._tables, lay_out_goals(scene, place, context.tuning, self._seed)
        self._name_actions(scene, context.setting)
        rows = np.flatnonzero(doing.spot != NONE)
        doing.spot[rows] = self._tables.take_over(old)[doing.spot[rows]]
        self._lose_places(rows[doing.spot[rows] == NONE])
        context.router.name_goals(self._names)
        context.router.set_goals({number: shapes[number] for number in changed}, self._people)
        self._legs.set_goals(self._names, self._tables.goals)
        self.context = dataclasses.replace(context, tables=self._tables)
        for name, activity in self._activities.items():
            self._activities[name] = type(activity)(self.context)
            self._activities[name].restore(activity.state())

    def count_bound_for(self, goal: str) -> int:
        """How many have a goal on what is left of their route, or on that of an alarm."""
        bound, pending = self._legs.lead_to(self._people[Doing].leg, goal), self.activity(Alarms).legs
        return int((bound | self._legs.lead_to(pending, goal) if len(pending) else bound).sum())

    def opening(self, route: Route) -> int:
        self._forget_unused_routes()
        return self._legs.opening(route)

    def landmark(self, goal: str) -> Array:
        return self._landmarks[goal]

    def refuse_excess(self, routes: Iterable[Route]) -> None:
        self._legs.refuse_excess(routes)

    def begin(self, rows: slice, group: Group, delays: Array | None) -> None:
        """Start newcomers, who are the last rows, on their group's route or direction."""
        doing = self._people[Doing]
        self._people[Destination].id[rows] = NONE
        for activity in self._activities.values():
            activity.welcome(rows, group)
        if group.route:
            doing.leg[rows] = self.opening((group.route, group.loop))
        elif group.direction:
            doing.aim_x[rows], doing.aim_y[rows] = group.direction
        else:
            return
        doing.activity[rows], doing.due[rows] = NEXT_STATE[STANDING, GIVEN_ROUTE], self._clock.tick
        if delays is not None:
            ticks = np.rint(delays / self._clock.step)
            doing.activity[rows] = NEXT_STATE[STANDING, np.where(ticks > 0, GIVEN_DELAY, GIVEN_ROUTE)]
            doing.due[rows] = np.minimum(self._clock.tick + ticks, LAST_TICK)
        self._take_next_legs(rows.start)

    def send(self, rows: Array, route: Route, due: Array) -> None:
        """Put people on a new route, each to set off at a tick. With no legs they stand.

        Whoever has just that route still before them goes on undisturbed.
        """
        doing = self._people[Doing]
        if route[0]:
            is_new = ~self._legs.lead_along(doing.leg[rows], route) | in_states(
                doing.activity[rows], INTERRUPTED
            )
            is_new |= due > self._clock.tick
        else:
            is_new = doing.activity[rows] != STANDING
        rows, due = rows[is_new], due[is_new]
        if len(rows) == 0:
            return
        part_company(self._people[Destination].party, rows)
        doing.leg[rows] = self.opening(route) if route[0] else NONE
        doing.activity[rows] = NEXT_STATE[doing.activity[rows], ROUTE_TAKEN_AWAY]
        if route[0]:
            doing.activity[rows] = NEXT_STATE[
                STANDING, np.where(due > self._clock.tick, GIVEN_DELAY, GIVEN_ROUTE)
            ]
            doing.due[rows] = due
        doing.spot[rows] = self._people[Destination].id[rows] = NONE
        self._people[Desired].distance[rows] = np.inf
        self._take_next_legs(0)

    def displace(self, row: int) -> None:
        """Someone put elsewhere loses their spot and their party, and walks to their goal anew."""
        part_company(self._people[Destination].party, np.array([row]))
        self._lose_places(np.array([row]))
        self.activity(Orders).displace(np.array([row]))

    def goal_of(self, row: int) -> str | None:
        (goal,) = self._goals_of(np.array([row]))
        return self._names[goal] if goal >= 0 else None

    def announce(self, kind: str, rows: Array) -> None:
        """Add an event for each of these people, with the name of their goal."""
        self._events.emit_named(kind, self._people[Body].id[rows], self._goals_of(rows), self._names)

    def show(self, actions: Array) -> None:
        """Fill in a frame's column of actions."""
        goals, doing = self._tables.goals, self._people[Doing]
        if goals["action"].any() or goals["seats"].any():
            rows = np.flatnonzero(in_states(doing.activity, VISITING))
            own = goals["action"][self._goals_of(rows)]
            actions[rows] = np.where(
                (own == 0) & (doing.activity[rows] == SITTING), ACTIONS.index("sit"), own
            )
        for activity in self._activities.values():
            if activity.in_use:
                activity.show(actions)

    def guide(self) -> bool:
        """Complete each `Desired` that routing has begun. Returns whether anybody is done with a leg."""
        states = self._people[Doing].activity
        before, done = states.copy(), 0
        for activity in self._activities.values():
            if activity.in_use:
                done += activity.guide()
        for kind, rows in milestones_passed(before, states):
            self.announce(kind, rows)
        return done > 0

    def go_on(self) -> Array:
        """Send those who are done on to their next leg. Returns the rows of those whose route has ended."""
        return self._take_next_legs(0)

    def _name_actions(self, scene: Scene, setting: Setting) -> None:
        self._tables.goals["action"] = [
            setting.actions.number(goal.action or "none") for goal in scene.goals.values()
        ]

    def shortfalls(self, scene: Scene) -> Iterator[Problem]:
        """Goals with less room than the scene gives them. None is fatal."""
        for record, goal in zip(self._tables.goals, scene.goals.values(), strict=True):
            if lost := len(goal.seats) - record["seats"]:
                message = (
                    f"nobody can get to {lost} of them from the goal. Leave room for a body before each."
                )
                yield Problem(joined("goals", goal.name, "seats"), message, goal.area, fatal=False)
            if record["capacity"] < (goal.capacity or 0):
                cause = "it lies in a blind passage" if record["is_blind"] else "it has room for no more"
                message = f"only {record['capacity']} are admitted at once, since {cause}."
                yield Problem(joined("goals", goal.name, "capacity"), message, goal.area, fatal=False)

    def _forget_unused_routes(self) -> None:
        if self._legs.forget_unused(self._people[Doing].leg, self.activity(Alarms).legs):
            self._router.forget_choices(self._people, self._legs.table["destination"][: self._legs.count])

    def _goals_of(self, rows: Array) -> Array:
        goals, columns = np.empty(len(rows), np.int32), (self._people[Doing], self._people[Destination])
        find_goals(rows, *columns, self._legs.table, self._tables.spots, goals)
        return goals

    def _lose_places(self, rows: Array) -> None:
        doing = self._people[Doing]
        doing.activity[rows], doing.spot[rows] = NEXT_STATE[doing.activity[rows], LOST_PLACE], NONE
        rows = rows[doing.activity[rows] == WALKING]
        doing.due[rows], doing.held[rows] = self._clock.tick, 0
        self._people[Destination].id[rows] = self._legs.table["destination"][doing.leg[rows]]

    def _take_next_legs(self, begin: int) -> Array:
        people = self._people
        leavers = np.empty(people.count - begin, np.int64)
        columns = (people[Body].id, people[Doing], people[Destination])
        return leavers[
            : take_next_legs(begin, *columns, self._legs.table, self._seed, self._clock.tick, leavers)
        ]
