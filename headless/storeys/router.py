"""Routing through a building: a crossing for each person, and the plain router for the way to it."""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, cast

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...scenes.links import beyond
from ..core.columns import Body, Desired, Preferences
from ..core.dynamic_floor import DynamicFloor
from ..core.geometry import areas
from ..core.people import Array, People
from ..core.setting import Setting
from ..core.state import require_within
from ..core.tuning import tuned
from ..routing import Destination, Router
from ..routing.fields.field_set import FieldSet
from ..routing.fields.static_geometry import SIZE_STEP, least_gap
from ..routing.fields.tables import PathCache, RoutingTuning
from .exit_choice import BANDS, ExitOutlook, add_onward, choose_exits, count_ahead, list_choosers
from .graph import ONWARD, Journeys, Ways, measure_legs, solve
from .tables import NONE, SHUT, UNCHOSEN, StoreyTuning, Transit, seams_of

AIM = 0.15  # m past a seam where the way to it ends. People are handed over before they get there
SURVEYS_A_CHOICE = 4


class _AcrossIsland:
    """The table of people as the plain router sees it: each is bound for a place on their own island."""

    def __init__(self, people: People) -> None:
        self.count, self.version, self._people = people.count, people.version, people

    def __getitem__(self, block: Any) -> Any:
        if block is not Destination:
            return self._people[block]
        transit = self._people[Transit]
        return Destination(transit.local_id, self._people[Destination].party, transit.local_goal)


class StoreyRouter(Router):
    """Each crossing is one more goal of the plain router, after the scene's own."""

    cached_blocks = (*Router.cached_blocks, Transit)
    cached: ClassVar[tuple[Any, ...]] = (*Router.cached, "_ahead", "_queues", "_surveyed_waits")

    def __init__(self, place: DynamicFloor, setting: Setting, alike: Router | None = None) -> None:
        islands = place.islands
        door_capacity = float(tuned(RoutingTuning, setting.tuning).door_capacity)
        self.seams = seams_of(place, tuned(StoreyTuning, setting.tuning), door_capacity)
        exits = [
            islands.moved(beyond(one.edge, AIM, one.depth), one.source)
            for own in islands.leaving
            for one in own
        ]
        super().__init__(place.floor, place.goals, setting, alike)
        self._place, self._stubs = place, place.floor.stubs or shapely.Polygon()
        self._exit_goals = range(self.first_free_goal, self.first_free_goal + len(exits))
        self.first_free_goal += len(exits)
        if exits:
            self._extend(dict(zip(self._exit_goals, exits, strict=True)))
        self._exit_destinations = np.array([self.destination_of(goal) for goal in self._exit_goals], np.int32)
        self._first_leg = np.cumsum([0, *np.diff(self.seams.starts)[self.seams.crossings["target"]]])
        self._ahead, self._queues = np.zeros((len(exits), BANDS)), np.zeros(len(exits))
        self._surveyed_waits = np.zeros(0)
        self._rows = np.zeros(0, np.int64)
        # All of these follow from the above and from the fields, and are made anew when those change.
        self._journeys: dict[tuple[int, int], int] = {}  # by destination and radius in steps
        self._tables: Journeys | None = None
        self._solved: dict[bool, tuple[object, Array]] = {}  # by hopefulness: the mesh, and the onward ways

    def check(self, people: People) -> None:
        super().check(people)
        transit, crossings = people[Transit], len(self.seams.crossings)
        require_within(transit.island, NONE, len(self._place.islands.all), "islands")
        require_within([transit.entry, transit.next_exit], NONE, crossings, "crossings")
        require_within(transit.exit, UNCHOSEN, crossings, "crossings")
        require_within([transit.goal, transit.local_goal], NONE, len(self.goal_waits), "goals")
        self.check_destinations(transit.local_id)

    @property
    def bound_for(self) -> Array:
        """People by crossing, as last surveyed."""
        return self._ahead[:, -1].copy()

    def set_goals(self, shapes: Mapping[int, BaseGeometry], people: People) -> None:
        super().set_goals(shapes, people)
        transit, self._tables = people[Transit], None
        transit.exit[np.isin(transit.goal, list(shapes))] = UNCHOSEN

    def note_closures(self) -> None:
        self._solved.clear()

    def reachable(self, goal_names: Iterable[str], radius: float) -> BaseGeometry:
        rooms, crossings = self._static.rooms(least_gap(radius)), self.seams.crossings
        crossings = crossings[crossings["is_routed"]]
        along = crossings["into"][:, ::-1] * (-1, 1) * crossings["half"][:, None]
        tree, reached = shapely.STRtree(rooms), np.zeros(len(rooms), np.bool_)
        here, there = (
            tree.query(shapely.linestrings(np.stack([middle - along, middle + along], axis=1)), "intersects")
            for middle in (crossings["middle"], crossings["middle"] + crossings["shift"])
        )
        direct = shapely.get_parts(super().reachable(goal_names, radius))
        reached[tree.query(shapely.point_on_surface(direct), "intersects")[1]] = True
        while len(more := here[1, np.isin(here[0], there[0, reached[there[1]]]) & ~reached[here[1]]]):
            reached[more] = True
        return areas(shapely.MultiPolygon(list(rooms[reached])).difference(self._stubs))

    def route(self, people: People, tick: int) -> None:
        body, destination, transit = people[Body], people[Destination], people[Transit]
        surfaces, period = self._place.surfaces.table, SURVEYS_A_CHOICE * self._period
        if tick % (2 * self._period) == 0:
            count_ahead(transit, self.seams, self._ahead, self._queues)
            self._surveyed_waits, self._journeys, self._tables = self.goal_waits.copy(), {}, None
        if len(self._rows) < people.count:
            self._rows = np.zeros(2 * people.count, np.int64)
        rows = self._rows[: people.count]
        rows = rows[: list_choosers(body, destination, transit, surfaces, (int(tick), period - 1), rows)]
        if len(rows):
            self._choose_exits(people, rows, int(tick))
        super().route(cast(People, _AcrossIsland(people)), tick)
        if add_onward(destination, transit, people[Desired], surfaces):
            for row in np.flatnonzero(destination.goal == UNCHOSEN):
                destination.goal[row] = transit.goal[row] = self._registry.goals_of(destination.id[row])[0]

    def wait_calmly(self, people: People) -> Array:
        """Also those who wait for a lift's doors to open, outside the car or in it."""
        calm, transit, crossings = super().wait_calmly(people), people[Transit], self.seams.crossings
        is_shut = crossings["access"] == SHUT
        callers, riders = np.flatnonzero(transit.called != NONE), np.flatnonzero(transit.berth != NONE)
        calm[callers] |= is_shut[transit.exit[callers]]
        calm[riders] |= ~np.isin(transit.island[riders], crossings["source"][~is_shut])
        return calm

    def _needed(self, plans: Array) -> Array:
        """Ways through the building are measured on all of them."""
        return np.arange(len(self._registry.specs))

    def _choose_exits(self, people: People, rows: Array, tick: int) -> None:
        """Those with no way open then take the one that they would if it were, and wait where it is shut."""
        body, destination = people[Body], people[Destination]
        steps = np.ceil(body.radius[rows].astype(np.float64) / SIZE_STEP - 0.01).astype(np.int64)
        for both in np.unique(steps << 32 | destination.id[rows]).tolist():
            if (key := (both & 0xFFFFFFFF, both >> 32)) not in self._journeys:
                self._journeys[key], self._tables = len(self._journeys), None
        crowd = body, people[Preferences].free_speed, people[PathCache].triangle, destination, people[Transit]
        for hopeful, field_set in ((False, self._rebuilder.current), (True, self._rebuilder.open)):
            if len(rows):
                view, clock = self._outlook(field_set, hopeful), (int(self._setting.seed), tick)
                rows = rows[: choose_exits(rows, *crowd, view, self._exit_destinations, self._tuning, clock)]

    def _outlook(self, field_set: FieldSet, hopeful: bool) -> ExitOutlook:
        if self._tables is None:
            self._tables = self._tabulate()
            self._solved.clear()
        journeys, crossings = self._tables, len(self.seams.crossings)
        field_set.number(self._registry.specs)
        field_set.supply()
        ways = Ways(field_set.mesh, field_set.packed, self._static.outlines)
        waits = np.zeros(len(self.goal_waits))
        waits[: len(self._surveyed_waits)] = self._surveyed_waits[: len(waits)]
        if hopeful not in self._solved or self._solved[hopeful][0] is not field_set.mesh:
            legs = np.empty((len(journeys.gaps), self._first_leg[-1]))
            onward = np.empty((len(journeys.size), crossings), ONWARD)
            measure_legs(ways, self.seams, journeys, self._first_leg, legs)
            solve(ways, self.seams, journeys, self._first_leg, legs, self._queues, waits, hopeful, onward)
            self._solved[hopeful] = field_set.mesh, onward
        return ExitOutlook(ways, self.seams, journeys, self._solved[hopeful][1], self._ahead, waits, hopeful)

    def _tabulate(self) -> Journeys:
        registry, steps = self._registry, sorted({step for _, step in self._journeys})
        gaps = [least_gap(step * SIZE_STEP) for step in steps]
        sizes = np.full(steps[-1] + 1, NONE, np.int32)
        sizes[steps] = range(len(steps))
        numbers = np.full((registry.destinations, len(steps)), NONE, np.int32)
        options = []
        for (destination, step), number in self._journeys.items():
            numbers[destination, sizes[step]] = number
            options.append([(goal, gaps[sizes[step]]) for goal in registry._goal_sets[destination]])
        # In an order that does not depend on who asked first, since the numbers of fields are state.
        for goal, gap in sorted({option for own in options for option in own}):
            registry.field(goal, gap)
        exit_fields = np.array(
            [[registry.field(goal, gap) for goal in self._exit_goals] for gap in gaps], np.int32
        )
        corners = self._static.outlines.bounds[[goal for own in options for goal, _ in own]]
        return Journeys(
            numbers,
            sizes,
            np.array(gaps),
            exit_fields.reshape(len(gaps), -1),
            sizes[[step for _, step in self._journeys]],
            np.cumsum([0, *map(len, options)]),
            np.array([registry.field(*option) for own in options for option in own], np.int32),
            self._place.islands.at(*((corners[:, :2] + corners[:, 2:]) / 2).T),
        )


def router_for(place: DynamicFloor, setting: Setting, alike: Router | None = None) -> Router:
    if place.has_storeys:
        return StoreyRouter(place, setting, alike)
    return Router(place.floor, place.goals, setting, alike)
