"""The tables that CSV and Parquet hold: a row a person and frame, a row an event, and a row a person."""

import logging
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....protocol.frame import Frame, State
from ....protocol.world import AGES, TRAITS, Roster, World
from ..movement import activities, movement, places
from ..person_totals import PersonTotals
from .writers import WatchingWriter

log = logging.getLogger("jostle")

# Whole numbers, floats with NaN for no value, or text with None.
Columns = dict[str, NDArray[Any]]


class TableWriter(WatchingWriter):
    """Hands batches of rows to `add`, the first of them empty, so that a table of nothing has its header."""

    def __init__(self, add: Callable[[Columns], None], world: World) -> None:
        self._add, self._world = add, world
        self._last: tuple[Frame, Roster] = _nobody()
        add(self._no_rows())

    def _no_rows(self) -> Columns:
        raise NotImplementedError


class TrajectoryTable(TableWriter):
    def watch(self, frame: Frame, roster: Roster, world: World) -> None:
        self._before, self._last = self._last[0], (frame, roster)

    def __call__(self, number: int, frame: Frame, roster: Roster, world: World) -> None:
        self._add(_trajectory_rows(number, self._before, frame, roster, world))

    def _no_rows(self) -> Columns:
        return _trajectory_rows(0, None, *self._last, self._world)


def _trajectory_rows(
    number: int, before: Frame | None, frame: Frame, roster: Roster, world: World
) -> Columns:
    """The first release wrote the columns up to the traits, so new ones go at the end."""
    rows = roster.rows(frame.ids)
    return {
        "frame": np.full(len(frame), number),
        "time": np.full(len(frame), round(frame.time, 6)),
        "id": frame.ids,
        "group": _groups(roster.groups[rows], frame.states, world),
        "x": frame.positions[:, 0],
        "y": frame.positions[:, 1],
        "heading": frame.headings,
        "speed": frame.speeds,
        **_traits(roster.traits[rows]),
        "z": frame.elevations,
        **dict(zip(("vx", "vy", "vz"), movement(before, frame, world).velocities.T, strict=True)),
        "floor": _named(frame.floors, world.floors),
        "link": _named(frame.links, [None, *world.links]),
        "activity": activities(frame),
        "action": _named(frame.actions, [None, *world.actions[1:]]),
        "fear": frame.fear.astype(np.float64).round(3),
    }


class EventTable(TableWriter):
    """Someone who has just left is where the frame before had them."""

    def __init__(self, add: Callable[[Columns], None], world: World) -> None:
        super().__init__(add, world)
        self.rows = self._missed = 0

    def watch(self, frame: Frame, roster: Roster, world: World) -> None:
        if len(frame.events):
            self._add(self._events(frame, roster, world))
        self.rows = (self.rows or 0) + len(frame.events)
        self._missed, self._last = self._missed + frame.events.missed, (frame, roster)

    def finish(self) -> None:
        if self._missed:
            log.warning("%d more events happened, but were lost before they were recorded.", self._missed)
        if not self.rows:
            log.warning("there are no events. Measured trajectories and recordings of jostle 0.1 hold none.")

    def _no_rows(self) -> Columns:
        return self._events(*self._last, self._world)

    def _events(self, frame: Frame, roster: Roster, world: World) -> Columns:
        events = frame.events
        where, (groups, floors) = np.full((len(events), 3), np.nan), np.full((2, len(events)), None)
        for seen, known in (self._last, (frame, roster)):
            there = np.isin(events.ids, seen.ids)
            rows = np.searchsorted(seen.ids, events.ids[there])
            where[there], floors[there] = places(seen)[rows], _named(seen.floors[rows], world.floors)
            groups[there] = _groups(known.groups[known.rows(seen.ids[rows])], seen.states[rows], world)
        told = {"time": events.times, "kind": events.kinds, "name": events.names, "id": events.ids}
        return told | {"group": groups, **dict(zip("xyz", where.T, strict=True)), "floor": floors}


class PeopleTable(TableWriter):
    def __init__(self, add: Callable[[Columns], None], world: World) -> None:
        self._totals = PersonTotals()
        super().__init__(add, world)

    def watch(self, frame: Frame, roster: Roster, world: World) -> None:
        self._world = world
        self._totals.add(frame, roster, world)

    def finish(self) -> None:
        self.rows = len(self._totals.people)
        self._add(self._people())

    def _no_rows(self) -> Columns:
        return self._people()

    def _people(self) -> Columns:
        people, world = self._totals.people, self._world
        seen = people["last_seen"] - people["entered"]
        columns = {
            "id": people["id"],
            "group": _groups(people["group"], people["state"], world),
            **{name: people[name] for name in ("entered", "arrived")},
            "travel_time": people["arrived"] - people["entered"],
            "exit": people["exit"],
            "distance": people["distance"],
            "mean_speed": people["distance"] / np.where(seen > 0, seen, np.nan),
            **{f"{name}_time": people[name] for name in ("standing", "waiting", "queueing")},
        }
        for end in ("start", "end"):
            columns |= {f"{end}_{axis}": values for axis, values in zip("xyz", people[end].T, strict=True)}
            columns[f"{end}_floor"] = _named(people[f"{end}_floor"], world.floors)
        body = {"age": _named(people["age"], AGES), "radius": people["radius"].round(4)}
        return columns | body | _traits(people["traits"])


TABLES = {"trajectories": TrajectoryTable, "events": EventTable, "people": PeopleTable}


def _named(numbers: NDArray[Any], names: Sequence[str | None]) -> NDArray[np.object_]:
    """None where a number has no name."""
    known = (numbers >= 0) & (numbers < len(names))
    return np.array([*names, None], object)[np.where(known, numbers, -1).astype(np.intp)]


def _groups(numbers: NDArray[Any], states: NDArray[np.uint8], world: World) -> NDArray[np.object_]:
    return np.where(states & State.AVATAR, "avatar", _named(numbers, world.groups))


def _traits(traits: NDArray[Any]) -> Columns:
    return dict(zip(TRAITS, traits.astype(np.float64).round(1).T, strict=True))


def _nobody() -> tuple[Frame, Roster]:
    ids, floats, flags = np.empty(0, np.uint32), np.empty(0), np.empty(0, np.uint8)
    frame = Frame(0, 0.0, ids, np.empty((0, 2)), floats, floats, flags, flags)
    return frame, Roster(ids, flags, floats, np.empty((0, 5)), np.empty((0, 5)), ids)
