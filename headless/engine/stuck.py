"""Notices when people stop making progress, and says who and where."""

import copy
import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import numpy as np

from ...scenes import Door
from ..activities.columns import Doing
from ..activities.itineraries import Itineraries
from ..activities.moves import length
from ..activities.states import APPROACHING, HEADING, UNDER_WAY, WALKING, among, in_states
from ..core.clock import Clock
from ..core.columns import LAST, Body, Desired
from ..core.dynamic_floor import DynamicFloor
from ..core.kernels import f32, kernel
from ..core.people import Array, Column, People
from ..core.run_warnings import RunWarnings
from ..core.state import Saved, Stateful
from ..routing import Router
from .crawling import CrawlDetector

LOOK_EVERY = 2.0  # s
NEARER = f32(0.25)  # m nearer the goal that count as progress
DETOUR = f32(4.0)  # m by which the way must grow before progress counts from there: milling about is none
# The back of a large jam stands for minutes, so patience is this many times as long while others get on.
PATIENCE_IN_A_JAM = 8
KNOT = 4.0  # m; people in one square of this size are reported together
MOST_KNOTS = 4
MOST_NAMED = 5


class Progress(NamedTuple):
    """Where and when someone last got on."""

    x: Annotated[Array, Column("m", "watch")]
    y: Annotated[Array, Column("m", "watch")]
    distance: Annotated[Array, Column("m", "watch")]
    tick: Annotated[Array, Column("", "watch", np.int32, initial=-1)]
    announced: Annotated[Array, Column("as stuck, since then", "watch", np.bool_)]
    cut_off: Annotated[Array, Column("at the last look", "watch", np.bool_)]


@dataclass(frozen=True, eq=False)
class Stuck:
    """People who want to walk and have not got on for a long time. `str()` says who and where."""

    ids: Array
    positions: Array  # (n, 2), in the scene's coordinates
    since: float  # s; none of them has got on since
    message: str

    def __str__(self) -> str:
        return self.message

    def plain(self) -> dict[str, Any]:
        where = self.positions.round(3).tolist()
        return {"message": self.message, "since": self.since, "ids": self.ids.tolist(), "positions": where}


class StuckDetector(Stateful):
    lasting = ("_departures", "_last_progress", "_silent_until", "_crawl_detector")

    def __init__(
        self,
        people: People,
        dynamic_floor: DynamicFloor,
        doors: Iterable[Door],
        itineraries: Itineraries,
        clock: Clock,
        patience: float,
        warnings: RunWarnings,
    ) -> None:
        self.stuck: Stuck | None = None
        self._warnings = warnings
        self._people = people
        self._dynamic_floor = dynamic_floor
        self._itineraries = itineraries
        self._clock = clock
        self._every = max(clock.tick_at(min(LOOK_EVERY, patience / 2)), 1)
        self._patience = clock.tick_at(patience)
        self._crawl_detector = CrawlDetector(dynamic_floor, doors, clock, self._every * clock.step, warnings)
        self._departures = 0
        self._last_progress = 0  # tick, by anybody
        self._silent_until = 0  # tick

    def state(self) -> Saved:
        return {**super().state(), "stuck": self.stuck and dataclasses.asdict(self.stuck)}

    def restore(self, state: Saved) -> None:
        super().restore(state)
        self.stuck = state["stuck"] and Stuck(**copy.deepcopy(state["stuck"]))

    def excuse(self, rows: Array) -> None:
        """They wait their turn at a door that will let them through."""
        self._people[Progress].tick[rows] = -1

    def look(self, departures: int, router: Router) -> None:
        people, tick = self._people, self._clock.tick
        if (tick - 1) % self._every:  # the first look, which loads the kernel, is in the first step
            return
        doing, progress = people[Doing], people[Progress]
        distance, calm = people[Desired].distance, router.wait_calmly(people)
        advancing, earliest = _note_progress(people[Body], distance, doing, calm, progress, tick)
        if advancing or departures > self._departures or earliest == tick:
            self._last_progress, self._departures = tick, departures
        self._announce_cut_off()
        halted = tick - self._last_progress >= self._patience
        cutoff = tick - self._patience * (1 if halted else PATIENCE_IN_A_JAM)
        before, self.stuck = self.stuck, None
        if earliest <= cutoff:
            rows = np.flatnonzero(progress.tick <= cutoff)
            self.stuck = self._report(rows)
            self._itineraries.announce("stuck", rows[~progress.announced[rows]])
            progress.announced[rows] = True
            if before is None and tick >= self._silent_until:
                self._silent_until = tick + self._patience * PATIENCE_IN_A_JAM
                self._warnings.warn(f"at {self._clock.time:g} s, {self.stuck}")
        self._crawl_detector.look(router.bottlenecks(people), is_stuck=self.stuck is not None)

    def _announce_cut_off(self) -> None:
        """Those who have come to have no way open. Someone who has only just set off has none yet."""
        doing, progress = self._people[Doing], self._people[Progress]
        rows = (self._people[Desired].distance == np.inf).nonzero()[0]
        if not len(rows):
            progress.cut_off.fill(False)
            return
        rows = rows[
            in_states(doing.activity[rows], APPROACHING | 1 << WALKING) & (doing.due[rows] < self._clock.tick)
        ]
        self._itineraries.announce("unreachable", rows[~progress.cut_off[rows]])
        progress.cut_off[:] = False
        progress.cut_off[rows] = True

    def _report(self, rows: Array) -> Stuck:
        body = self._people[Body]
        positions = np.column_stack([body.x[rows], body.y[rows]]).astype(np.float64)
        since = round(int(self._people[Progress].tick[rows].max()) * self._clock.step, 9)
        squares = np.floor((positions - positions.min(axis=0)) / KNOT).astype(np.int64)
        _, knot_of, sizes = np.unique(
            squares[:, 0] << 32 | squares[:, 1], return_inverse=True, return_counts=True
        )
        largest = np.argsort(-sizes, kind="stable")[:MOST_KNOTS]
        knots = [self._describe(rows[knot_of == knot], positions[knot_of == knot]) for knot in largest]
        if others := len(rows) - sizes[largest].sum():
            knots.append(f"{others:,} elsewhere")
        who = "1 person has" if len(rows) == 1 else f"{len(rows):,} people have"
        return Stuck(
            body.id[rows],
            self._dynamic_floor.scene_points(*positions.T),
            since,
            f"{who} been stuck since {since:g} s: {'; '.join(knots)}.",
        )

    def _describe(self, rows: Array, positions: Array) -> str:
        ids = ", ".join(map(str, self._people[Body].id[rows[:MOST_NAMED]]))
        who = (
            f"id {ids}"
            if len(rows) == 1
            else f"{len(rows):,} (ids {ids}{', ...' * (len(rows) > MOST_NAMED)})"
        )
        text = f"{who} near {self._dynamic_floor.describe(*np.round(positions.mean(axis=0), 1))}"
        if self._people[Doing].activity[rows[0]] == WALKING:
            goal = self._itineraries.goal_of(int(rows[0]))
            shut_in = np.isinf(self._people[Desired].distance[rows[0]])
            text += ", with no way open" if shut_in else ", on the way"
            text += f" to '{goal}'" if goal else ""
        return text


@kernel
def _note_progress(
    body: Body, distance: Array, doing: Doing, calm: Array, last: Progress, tick: int
) -> tuple[int, int]:
    """How many walkers got on since the last look, and the tick since which the slowest has not."""
    advancing, earliest = 0, tick
    for row in range(len(distance)):
        activity = doing.activity[row]
        if activity == HEADING:
            got_on = length(body.x[row] - last.x[row], body.y[row] - last.y[row]) > NEARER
        else:
            got_on = distance[row] < last.distance[row] - NEARER or doing.due[row] > last.tick[row]
        walks = among(activity, UNDER_WAY) and distance[row] != LAST and not calm[row]
        if got_on or not walks or last.tick[row] < 0:
            last.x[row], last.y[row], last.tick[row] = body.x[row], body.y[row], tick
            last.distance[row], last.announced[row] = distance[row], False
        elif distance[row] > last.distance[row] + DETOUR:
            last.distance[row] = distance[row]
        advancing += walks and got_on
        earliest = min(earliest, last.tick[row])
    return advancing, earliest
