"""Lets people in: the scene's groups, those who come at a rate, and those whom a command adds."""

import heapq
from collections.abc import Mapping

import numpy as np

from ...scenes import Group, Problem, Scene, SceneError, limits, parse_group
from ...scenes.journeys import journeys
from ..activities.columns import Doing
from ..activities.itineraries import Itineraries
from ..activities.states import STEERED
from ..core.clock import Clock
from ..core.columns import Body, Desired, Person
from ..core.dynamic_floor import DynamicFloor
from ..core.people import Array, People
from ..core.setting import Setting
from ..core.state import Saved, Stateful, require, require_within
from ..core.tuning import tuned
from ..personality.ages import Ages, AgeTuning
from ..personality.effective import EffectivePreferences
from ..routing import Destination
from . import initial_state, precision
from .drawn_ahead import DrawnAhead
from .placement import Start, place_groups, waiting_outside
from .reachability import Reachability
from .scatter import Scatter
from .sources import SpawnSource

MOST_PEOPLE = limits.PEOPLE  # at one time
MOST_NAMES = 2 * limits.ITEMS  # of groups in a run
MOST_SOURCES = 2 * limits.ITEMS
LAST_ID = 2**32 - 2
BLOCKED_TOO_LONG = 30.0  # s


class Spawner(Stateful):
    lasting = ("next_id", "spawned", "names", "_serial", "_turned", "_warned")

    def __init__(
        self,
        scene: Scene,
        people: People,
        preferences: EffectivePreferences,
        dynamic_floor: DynamicFloor,
        reachability: Reachability,
        itineraries: Itineraries,
        clock: Clock,
        setting: Setting,
    ) -> None:
        self.max_people: int | None = None  # a server's limit, which is no part of the run's state
        self.next_id = 0
        self.spawned = 0  # not counting avatars
        self.avatars = 0  # present now
        self.names: dict[str, int] = {}  # each group's index
        self._people = people
        self._dynamic_floor = dynamic_floor
        self._reachability = reachability
        self._itineraries = itineraries
        self._clock = clock
        self._seed = setting.seed
        self._warnings = setting.warnings
        self.scene = scene  # with the goals that there are now
        self._preferences = preferences
        self._ages = Ages(people, preferences, tuned(AgeTuning, setting.tuning))
        self._drawn_ahead = DrawnAhead(setting.seed)
        self._sources: list[tuple[int, int, SpawnSource]] = []  # a heap, by the tick that each is next due
        self._serial = 0  # of the next source
        self._turned = 0  # ids below this have faced their way
        self._warned: set[str] = set()

    def state(self) -> Saved:
        sources = [[due, serial, source.state()] for due, serial, source in sorted(self._sources)]
        return {**super().state(), "sources": sources}

    def restore(self, state: Saved) -> None:
        """After the people."""
        super().restore(state)
        body, numbers = self._people[Body], list(self.names.values())
        require(
            (body.id[1:] > body.id[:-1]).all() and body.id.max(initial=0) <= self.next_id <= LAST_ID + 1,
            "ids",
        )
        require(numbers == list(range(len(numbers))) and len(numbers) <= MOST_NAMES, "groups")
        require(len(state["sources"]) <= MOST_SOURCES, "sources")
        require_within(self._people[Person].group, -1, len(numbers), "groups")
        self.avatars = int(body.avatar.sum())
        for due, serial, saved in state["sources"]:
            groups = {"": parse_group(saved["group"], self.scene)}
            (start,) = place_groups(groups, self._reachability, self._scatter(), self._seed, 0)
            require(start.group.comes_over_time, "sources")
            source = SpawnSource(start, 0, 0.0, self._seed, 0)
            source.restore(saved)
            require_within(source.index, 0, len(numbers), "sources")
            heapq.heappush(self._sources, (int(due), int(serial), source))

    @property
    def expecting(self) -> bool:
        return bool(self._sources)

    @property
    def to_come(self) -> float:
        return sum(source.to_come for _, _, source in self._sources)

    @property
    def groups_to_come(self) -> list[Group]:
        return [source.group for _, _, source in self._sources]

    def set_rate(self, name: str, rate: float) -> None:
        """If several spawns have the name, they share the rate equally."""
        sources = [
            source for _, _, source in self._sources if source.group.name == name and source.group.rate
        ]
        if not sources:
            raise SceneError(f"nobody of '{name}' is still to come at a rate. Use spawn to let more in.")
        for source in sources:
            source.set_rate(rate / len(sources), self._clock.time)
        self._sources = sorted(
            (self._clock.tick_at(max(source.due, 0)) if source in sources else due, serial, source)
            for due, serial, source in self._sources
        )

    def add_groups(self, groups: Mapping[str, Group]) -> range:
        """Let in all of the groups or none, and return the new ids. See `place_groups` for the keys."""
        groups = {
            f"{key}timetable.{number}." if number else key: self._within_limit(journey)
            for key, group in groups.items()
            for number, journey in enumerate(journeys(group, self.scene))
        }
        self._refuse_excess(list(groups.values()))
        self._refuse_short_strides(groups)
        first = self.next_id
        for start in place_groups(groups, self._reachability, self._scatter(), self._seed, self._occasion()):
            self._warn_of(start)
            index = self.names.setdefault(start.group.name, len(self.names))
            if start.group.comes_over_time and start.group.count != 0:
                serial, self._serial = self._serial, self._serial + 1
                source = SpawnSource(start, index, self._clock.time, self._seed, serial << 32)
                if start.group.wait and not start.group.rate and source.due <= self._clock.time:
                    self._admit(source)
                if source.to_come:
                    heapq.heappush(self._sources, (self._clock.tick_at(max(source.due, 0)), serial, source))
            elif len(start.points):
                parties = initial_state.party_column(self.next_id, start.parties)
                self._enter(start.group, index, start.points, parties, start.group.traits)
        return range(first, self.next_id)

    def add_avatar(self, point: Array, radius: float) -> int:
        self._refuse_crowd(1)
        rows = initial_state.add_bodies(self._people, self.next_id, point[None], radius)
        self._people[Body].avatar[rows] = True
        self._people[Doing].activity[rows] = STEERED
        self.avatars += 1
        self.next_id += 1
        return self.next_id - 1

    def let_in(self) -> None:
        """Admit those of every source who are due."""
        tick = self._clock.tick
        while self._sources and self._sources[0][0] <= tick:
            _, serial, source = heapq.heappop(self._sources)
            self._admit(source)
            if source.to_come:
                due = max(tick + 1, self._clock.tick_at(max(source.due, 0)))
                heapq.heappush(self._sources, (due, serial, source))

    def turn_newcomers(self) -> None:
        """Once their way is known, let those who have just come in face it."""
        if self._turned < self.next_id:
            rows = slice(int(self._people[Body].id.searchsorted(np.uint32(self._turned))), None)
            desired = self._people[Desired]
            initial_state.face(self._people, rows, desired.x[rows], desired.y[rows])
            self._turned = self.next_id

    def _admit(self, source: SpawnSource) -> None:
        time, before = self._clock.time, source.entered
        points, parties = source.admit(self._scatter(), time, self.next_id, self._vacancies())
        if len(points):
            traits = None if source.group.traits is None else source.group.traits[before : source.entered]
            self._enter(source.group, source.index, points, parties, traits)
        elif time - (source.blocked_since or 0) > BLOCKED_TOO_LONG:
            cause = (
                "its entrance has been blocked" if self._vacancies() else "the crowd has been at its limit"
            )
            self._warn_once(
                source.group.name,
                f"nobody of the group '{source.group.name}' can come in: "
                f"at {time:g} s {cause} for {BLOCKED_TOO_LONG:g} s.",
            )

    def _enter(self, group: Group, index: int, points: Array, parties: Array, traits: Array | None) -> None:
        people = self._people
        rows = initial_state.add_bodies(people, self.next_id, points, group.radius)
        self.next_id += len(points)
        self.spawned += len(points)
        people[Person].group[rows] = index
        people[Destination].party[rows] = parties
        drawn = self._drawn_ahead.columns(group, self.next_id - len(points), len(points), traits)
        initial_state.give_preferences(people, rows, drawn)
        if group.age:
            self._ages.give(rows, group.age, self._seed)
        self._preferences.refresh(rows)
        if group.route:
            goal = self._itineraries.landmark(group.route[0].goals[0])
            initial_state.face(people, rows, goal[0] - points[:, 0], goal[1] - points[:, 1])
        elif group.direction:
            initial_state.face(people, rows, np.array(group.direction[:1]), np.array(group.direction[1:]))
        else:
            initial_state.face_anywhere(people, rows, self._seed)
        delays = None
        if group.delay[1]:
            delays = initial_state.draw_delays(people[Body].id[rows], parties, group.delay, self._seed)
        self._itineraries.begin(rows, group, delays)

    def _within_limit(self, group: Group) -> Group:
        too_many = group.wait and not group.comes_over_time and (group.count or 0) > self._vacancies()
        return waiting_outside(group) if too_many else group

    def _refuse_excess(self, groups: list[Group]) -> None:
        self._refuse_crowd(sum(group.count or 0 for group in groups if not group.comes_over_time))
        if len(self.names) + sum(group.name not in self.names for group in groups) > MOST_NAMES:
            raise SceneError(f"a run holds at most {MOST_NAMES:,} names of groups. Use one of them again.")
        if len(self._sources) + sum(group.comes_over_time for group in groups) > MOST_SOURCES:
            raise SceneError(f"at most {MOST_SOURCES:,} groups can come over time. Wait for some to end.")
        self._itineraries.refuse_excess([(group.route, group.loop) for group in groups])

    def _refuse_short_strides(self, groups: Mapping[str, Group]) -> None:
        for key, group in groups.items():
            if (error := self._stride_error(group)) > precision.GREATEST_ERROR:
                raise SceneError.listing(
                    [Problem(f"{key}speed", precision.coarseness(error, self._clock.step))]
                )

    def _stride_error(self, group: Group) -> float:
        return precision.stride_error(group, self._dynamic_floor.floor, self._clock.step)

    def _warn_of(self, start: Start) -> None:
        name = start.group.name
        if (error := self._stride_error(start.group)) > precision.NOTICEABLE_ERROR:
            self._warn_once(
                f"{name} stride", f"group '{name}': {precision.coarseness(error, self._clock.step)}"
            )
        if start.was_piled:
            message = f"many people of the group '{name}' have one position, so they start around it."
            self._warn_once(f"{name} pile", message)

    def _warn_once(self, topic: str, message: str) -> None:
        if topic not in self._warned:
            self._warned.add(topic)
            self._warnings.warn(message)

    def _refuse_crowd(self, count: int) -> None:
        if count > self._limit() - self._people.count:
            raise SceneError(
                f"{count:,} more people beside the {self._people.count:,} who are here would pass "
                f"the limit of {self._limit():,}. Remove some first."
            )
        if count > self._vacancies():
            raise SceneError(f"this run has used up its {LAST_ID + 1:,} ids. Reset it.")

    def _limit(self) -> int:
        return MOST_PEOPLE if self.max_people is None else min(self.max_people, MOST_PEOPLE)

    def _vacancies(self) -> int:
        return min(self._limit() - self._people.count, LAST_ID + 1 - self.next_id)

    def _occasion(self) -> int:
        # Counted from the state alone, so that a refused command leaves no trace in later draws.
        return (self._clock.tick << 32 | self.next_id) % 2**62

    def _scatter(self) -> Scatter:
        return Scatter(self._dynamic_floor, self._people[Body], self._seed, self._occasion())
