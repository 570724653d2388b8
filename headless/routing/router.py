"""The routing stage of a step."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, ClassVar, TypeVar

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..core.columns import BasePreferences, Body, Desired, Preferences
from ..core.floor import Floor
from ..core.geometry import areas
from ..core.people import Array, People
from ..core.setting import Setting
from ..core.state import CACHE, Saved, Stateful, require, require_within, saved
from ..core.tuning import tuned
from .fields import off_path
from .fields.changeover import change_over
from .fields.choice import choose
from .fields.detours import Detours, keep_parties_together
from .fields.field_set import FieldSet
from .fields.gate_choice import choose_gates
from .fields.gathering import EASING_TIME, gather
from .fields.moving_obstacles import go_round_obstacles
from .fields.path_following import ASTRAY, SELDOM, UNDECIDED, follow
from .fields.registry import FieldRegistry
from .fields.reviews import Reviews
from .fields.static_geometry import StaticGeometry, least_gap
from .fields.tables import (
    BACKING,
    STANDING,
    Destination,
    PathCache,
    RoutingColumns,
    RoutingTuning,
    Turn,
    Walkers,
)
from .fields.throughput import Bottleneck, NextGate, Throughput
from .fields.traffic import carried_over, no_traffic
from .fields.turn_taking import TurnTaking
from .navmesh.mesh import NavMesh
from .navmesh.obstructions import Obstructions
from .navmesh.rebuild import Rebuilder

SURVEY_PERIOD = 1.0  # s, to the nearest power of two in ticks
SURVEYS_A_TRIM = 16  # between two looks for fields that nobody needs
SPARE_GOALS = 1024  # numbers after the scene's own, for those that commands add

_EVERYBODY = np.zeros(0, np.int64)

Block = TypeVar("Block", bound=tuple[Any, ...])


class Router(Stateful):
    """Works in local coordinates, about `Floor.origin`."""

    blocks: ClassVar[tuple[type, ...]] = (Destination,)
    cached_blocks: ClassVar[tuple[type, ...]] = (PathCache, Turn, NextGate)
    tuning_tables: ClassVar[tuple[type, ...]] = (RoutingTuning,)
    lasting = ("_registry",)
    cached = (
        "goal_waits",
        "_obstructions",
        "_rebuilder",
        "_reviews",
        "_detours",
        "_turn_taking",
        "_throughput",
    )

    def __init__(
        self, floor: Floor, goals: Mapping[str, BaseGeometry], setting: Setting, alike: "Router | None" = None
    ) -> None:
        """`alike` serves another run of the same scene, and saves building what it has built."""
        self._lenders = [alike._rebuilder.open, alike._rebuilder.current] if alike else []
        self.goal_waits = np.zeros(len(goals))  # s by goal that a newcomer would queue; the caller writes it
        self.first_free_goal = len(goals) + SPARE_GOALS  # from here on, numbers are for goals with no name
        self._placed: dict[int, BaseGeometry] = {}  # by `set_goals`
        self._setting = setting
        self._goals = {name: index for index, name in enumerate(goals)}
        self._tuning = tuned(RoutingTuning, setting.tuning)
        self._period = 1 << max(int(1.4 * SURVEY_PERIOD / setting.step).bit_length() - 1, 0)
        self._static = StaticGeometry(floor, goals)
        self._obstructions = Obstructions(self._static.walkable, self._static.period, floor)
        opened = FieldSet(self._static, alike=self._lenders)
        build = partial(FieldSet, self._static, opened=opened, alike=self._lenders)
        self._rebuilder: Rebuilder[FieldSet] = Rebuilder(opened, build, self._obstructions, setting.step)
        self._reviews = Reviews(self._period, self._tuning)
        self._registry = FieldRegistry(len(goals))
        self._detours = Detours(self._registry, self._tuning)
        self._turn_taking = TurnTaking(setting.step, setting.workers)
        self._throughput = Throughput(float(self._tuning.door_capacity))
        self._reached: dict[tuple[int, float], Array] = {}
        self._tick = 0
        self._alarms = np.zeros(2, np.bool_)

    def state(self) -> Saved:
        state, both = super().state(), (self._rebuilder.open, self._rebuilder.current)
        state[CACHE]["traffic"] = [saved((one.traffic.flow, one.traffic.ahead)) for one in both]
        return state | {"placed": saved(dict(sorted(self._placed.items())))}

    def restore(self, state: Saved) -> None:
        """Call `set_floor` first."""
        if placed := dict(state.get("placed", ())):
            require_within(list(placed), 0, self.first_free_goal + SPARE_GOALS, "goals")
            self._place_goals(placed)
        super().restore(state)
        rebuilder = self._rebuilder
        rebuilder.resume(partial(FieldSet, self._static, opened=rebuilder.open, alike=self._lenders))
        self._lenders = []
        surveys = state.get(CACHE, {}).get("traffic", ())
        for one, (flow, ahead) in zip((rebuilder.open, rebuilder.current), surveys, strict=False):
            one.traffic.flow[:], one.traffic.ahead[:] = flow, ahead

    def check(self, people: People) -> None:
        """Hold restored columns to the tables that they index."""
        destination, path, registry = people[Destination], people[PathCache], self._registry
        self.check_destinations(destination.id)
        require_within(destination.goal, -1, len(self.goal_waits), "goals")
        require_within(path.plan, -1, len(registry.plans.destination), "paths")
        require_within(path.field, -1, np.where(path.plan < 0, 0, len(registry.specs)), "paths")
        require_within(path.triangle, -1, len(self._rebuilder.current.mesh.floor), "paths")
        require_within(path.gate, -1, len(self._rebuilder.current.mesh.origin), "paths")
        require_within(people[Turn].mouth, 0, len(self._rebuilder.current.mesh.origin), "turns")
        require_within(people[NextGate].edge, -1, len(self._rebuilder.current.mesh.origin), "gates")
        field_set = self._supplied(self._rebuilder.current, path.plan)
        windows = np.array([*(field_set.field(number).count for number in range(len(registry.specs))), 2**31])
        require_within(path.window, BACKING, np.maximum(windows[path.field], 0), "paths")

    def check_destinations(self, ids: Array) -> None:
        require_within(ids, -1, self._registry.destinations, "destinations")
        require(all(map(self._registry.goals_of, np.unique(ids[ids >= 0]).tolist())), "destinations")

    def destination(self, goal_names: Iterable[str]) -> int:
        """A number for `Destination.id`. Several goals mean whichever is quickest."""
        return self._registry.destination(self._goals[name] for name in goal_names)

    def forget_choices(self, people: People, kept: Array) -> None:
        """Free the numbers of destinations with several goals, but for `kept` and those that people have."""
        plan = people[PathCache].plan
        plan[:] = self._registry.forget_choices(
            {*kept.tolist(), *np.unique(people[Destination].id).tolist()}
        )[plan]
        lost = (plan < 0) & (people[PathCache].field >= 0)
        people[PathCache].field[lost] = people[Destination].goal[lost] = -1

    def destination_of(self, *goals: int) -> int:
        """As `destination`, by the numbers of goals."""
        return self._registry.destination(goals)

    def name_goals(self, names: Iterable[str]) -> None:
        self._goals = {name: index for index, name in enumerate(names)}

    def set_goals(self, shapes: Mapping[int, BaseGeometry], people: People) -> None:
        """Add or move goals, by number. Whoever is bound for one finds their way anew."""
        path = people[PathCache]
        if fields := [field for field, spec in enumerate(self._registry.specs) if spec.goal in shapes]:
            rows = np.flatnonzero(np.isin(path.field, fields))
            path.plan[rows] = path.field[rows] = path.window[rows] = people[Destination].goal[rows] = -1
        self._place_goals(shapes)

    @property
    def mesh(self) -> NavMesh:
        return self._rebuilder.current.mesh

    def _place_goals(self, shapes: Mapping[int, BaseGeometry]) -> None:
        self._placed |= shapes
        self._extend(shapes)

    def _extend(self, shapes: Mapping[int, BaseGeometry]) -> None:
        self._static = self._static.with_goals(shapes)
        self.goal_waits = np.pad(self.goal_waits, (0, len(self._static.goals) - len(self.goal_waits)))
        self.goal_waits[list(shapes)] = 0
        self._registry.goal_count = len(self.goal_waits)
        self._reached = {key: reached for key, reached in self._reached.items() if key[0] not in shapes}
        for field_set in (self._rebuilder.open, self._rebuilder.current):
            field_set.take_up(self._static)

    def set_floor(self, floor: Floor) -> None:
        """Follow doors and obstacles. It is cheap: the work is done, within a budget, by `route`."""
        self._obstructions.follow(floor)

    def reachable(self, goal_names: Iterable[str], radius: float) -> BaseGeometry:
        """Where a body fits and can walk to one of the goals, with every door open."""
        gap = least_gap(radius)
        rooms = self._static.rooms(gap)
        reached = np.zeros(len(rooms), np.bool_)
        for goal in (self._goals[name] for name in goal_names):
            if (goal, gap) not in self._reached:
                points = shapely.get_coordinates(shapely.point_on_surface(rooms))
                self._reached[goal, gap] = self._rebuilder.open.leads_to(goal, gap, points)
            reached |= self._reached[goal, gap]
        region = shapely.MultiPolygon(list(rooms[reached]))
        return areas(region.intersection(self._static.frame)) if self._static.period else region

    def route(self, people: People, tick: int) -> None:
        """Write `Desired`, but for its speed, and `Destination.goal` for everybody who has a destination."""
        self._tick = int(tick)
        crowd, turns = _columns(people), people[Turn].state
        if tick % self._period == 0:
            self._obstructions.watch_avatars(people[Body])
        if self._rebuilder.has_work:
            self._keep_up(people, crowd)
        if self._reviews.is_due(tick, people.count):
            self._review(crowd, turns)
        if tick % (SURVEYS_A_TRIM * self._period) == self._period + 1:
            for field_set in (self._rebuilder.current, self._rebuilder.open):
                field_set.number(self._registry.specs)
                field_set.trim(self._needed(crowd.path.plan))
        field_set = self._rebuilder.current
        self._alarms[UNDECIDED] = self._alarms[ASTRAY] = False
        self._follow(field_set, crowd, tick=tick)
        if self._alarms[UNDECIDED]:
            self._follow(field_set, crowd, self._decide(crowd))
        if self._alarms[ASTRAY]:
            self._lead_back(crowd)
        if obstacles := self._obstructions.moving:
            self._setting.workers.run(
                go_round_obstacles, people.count, crowd, field_set.mesh, obstacles, light=True
            )

    def take_turns(self, people: People, tick: int) -> None:
        """Once `Desired` is complete: overrule it for those who must wait at a narrow place, or leave one."""
        turns, field_set = self._turn_taking, self._rebuilder.current
        phase = (tick + (self._reviews.slices > 1)) % self._period  # other chores fall on even ticks
        if turns.contested and 2 * phase % self._period:
            turns.carry_on(people)
        elif turns.contested or (phase == 0 and field_set.passages):
            turns.guide(people, _columns(people), field_set, tick, survey=phase == 0)

    def wait_calmly(self, people: People) -> Array:
        """Who does not get on for a good reason: it is not their turn, or a door is shut."""
        calm = self._turn_taking.wait_in_good_time(people, self._tick)
        path, body = people[PathCache], people[Body]
        if self._rebuilder.current is not self._rebuilder.open:
            rows = np.flatnonzero((path.field >= 0) & np.isinf(path.rest) & (path.window != STANDING))
            calm[rows] |= self._obstructions.are_nearest_a_door(shapely.points(body.x[rows], body.y[rows]))
        return calm

    def bottlenecks(self, people: People) -> list[Bottleneck]:
        """The gates that have a queue, with how many have passed each since the last call."""
        field_set = self._rebuilder.current
        return self._throughput.count(people, _columns(people), field_set) if field_set.has_corners else []

    def _needed(self, plans: Array) -> Array:
        """The numbers of the fields that must be at hand for people with these plans."""
        return self._registry.options_of(plans)

    def _supplied(self, field_set: FieldSet, plans: Array) -> FieldSet:
        field_set.number(self._registry.specs)
        if not field_set.is_whole:
            field_set.supply(self._needed(plans))
        return field_set

    def _follow(
        self, field_set: FieldSet, crowd: RoutingColumns, rows: Array = _EVERYBODY, tick: int = -1
    ) -> None:
        """Given a tick, it also reviews those whose turn that is."""
        period = self._period * (1 if field_set.has_corners else SELDOM)
        clock = int(self._setting.seed), int(tick), period - 1
        tables = self._registry.plans.destination, field_set.mesh, field_set.packed, self._static.outlines
        arguments = rows, crowd, *tables, field_set.traffic.flow, self._tuning, clock, self._alarms
        self._setting.workers.run(
            follow, len(rows) or len(crowd.desired.x), *arguments, light=not field_set.has_corners
        )

    def _choose(self, field_set: FieldSet, crowd: RoutingColumns, rows: Array) -> None:
        self._supplied(field_set, crowd.path.plan[rows])
        tables = (
            self._registry.plans,
            field_set.mesh,
            field_set.packed,
            self._static.outlines,
            field_set.traffic,
        )
        outlook = self.goal_waits, field_set.lightest, self._tuning, (int(self._setting.seed), self._tick)
        self._setting.workers.run(choose, len(rows), rows, crowd, *tables, *outlook)

    def _decide(self, crowd: RoutingColumns) -> Array:
        """For newcomers, those with a new destination, and those who have jumped."""
        walkers, destination, path, _ = crowd
        rows = ((path.field < 0) & (destination.id >= 0)).nonzero()[0]
        path.plan[rows] = self._registry.plans_for(destination.id[rows], walkers.radius[rows])
        path.lane[rows] = path.gate[rows] = -1
        self._choose(self._rebuilder.current, crowd, rows)
        return rows

    def _keep_up(self, people: People, crowd: RoutingColumns) -> None:
        before, opened, plans = self._rebuilder.current, self._rebuilder.open, crowd.path.plan
        if not self._rebuilder.keep_up(
            self._tick,
            people.count,
            partial(FieldSet, self._static, opened=opened),
            lambda: self._supplied(opened, plans).fields_for(self._needed(plans)),
        ):
            return
        self._turn_taking.forget(people)
        self._throughput.forget(people)
        self._reviews.forget()
        field_set, traffic = self._rebuilder.current, before.traffic
        field_set.take_up(self._static)
        before.number(self._registry.specs)
        worse = change_over(crowd.path, before, self._supplied(field_set, plans))
        field_set.traffic = no_traffic(field_set.mesh)  # the queues are not yet known
        self._choose(field_set, crowd, worse)
        field_set.traffic = carried_over(traffic, field_set.mesh)
        if self._reviews.slices == 1:
            self._follow(field_set, crowd)
            self._reviews.survey(field_set, crowd, people[Turn].state, self._tick)

    def _review(self, crowd: RoutingColumns, turns: Array) -> None:
        field_set, reviews, plans = self._rebuilder.current, self._reviews, self._registry.plans
        if field_set.has_corners and reviews.survey(field_set, crowd, turns, self._tick):
            self._detours.consider(field_set, crowd.path, self._tick // self._period)
            plans = self._registry.plans
        has_options = len(plans.options) > len(plans.destination)
        if not (has_options or field_set.has_corners):
            return
        rows = reviews.thinkers(crowd, self._tick)
        if field_set.has_corners:
            tables, clock = (
                (field_set.mesh, field_set.packed, field_set.traffic),
                (int(self._setting.seed), self._tick),
            )
            choose_gates(rows, crowd, *tables, self._tuning, clock, reviews.slices)
        if has_options:
            self._choose(field_set, crowd, rows)
            keep_parties_together(crowd.destination.party, crowd.path, field_set.packed.base)

    def _lead_back(self, crowd: RoutingColumns) -> None:
        field_set, (walkers, _, path, _) = self._rebuilder.current, crowd
        astray = np.flatnonzero((path.field >= 0) & (path.slack < 0))
        path.slack[astray] = off_path.SLACK
        rows = off_path.lead_out(field_set, walkers, path, astray)
        if len(rows) and not field_set.blocked.is_empty:  # they take the way that they would if it were open
            hopeful = RoutingColumns._make(_taken(block, rows) for block in crowd)
            hopeful.path.field[:] = hopeful.path.gate[:] = -1
            self._choose(self._rebuilder.open, hopeful, np.arange(len(rows)))
            self._follow(self._rebuilder.open, hopeful)
            path.aim_x[rows], path.aim_y[rows] = hopeful.path.aim_x, hopeful.path.aim_y
            path.slack[rows] = np.where(hopeful.path.slack > 0, hopeful.path.slack, off_path.SLACK)
            easing = 0 <= (self._tick - self._rebuilder.changed_at) * self._setting.step < EASING_TIME
            gather(field_set, walkers, path, rows, easing)
        self._follow(field_set, crowd, astray)


def _columns(people: People) -> RoutingColumns:
    body, traits, speed = people[Body], people[BasePreferences].traits, people[Preferences].free_speed
    walkers = Walkers(body.id, body.x, body.y, body.radius, traits, speed)
    return RoutingColumns(walkers, people[Destination], people[PathCache], people[Desired])


def _taken(block: Block, rows: Array) -> Block:
    return type(block)(*(column[rows] for column in block))
