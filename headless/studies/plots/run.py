"""Gathers what the plots need of a run, in one pass and in bounded memory."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ....protocol.errors import JostleError
from ....protocol.frame import Frame
from ....protocol.source import Snapshot
from ....protocol.world import FOCUS_NOTE, World
from ..measures import crossings
from ..movement import wrap_period
from ..storey_plans import StoreyPlan, plan_numbers, plans_of_world
from ..tracks import Floats, Tracks

log = logging.getLogger("jostle")

SAMPLE_EVERY = 0.2  # s between the samples of a track, doubled whenever there are too many rows
MOST_ROWS = 1_000_000
BATCH_ROWS = 100_000


@dataclass(frozen=True)
class Participants:
    """Everybody who took part, in order of id."""

    ids: NDArray[np.int64]
    groups: NDArray[np.int64]
    traits: Floats  # (n, 5), as they entered
    entered: Floats  # s
    arrived: Floats  # s; NaN for those who did not


@dataclass(frozen=True)
class PlottedRun:
    world: World
    tracks: Tracks
    people: Participants
    crossings: dict[str, Floats]  # by line: when each person first crossed it, from every frame
    end: float  # s
    plans: list[StoreyPlan]
    plan_of_row: NDArray[np.intp]  # which of them shows each row of the tracks


def gather(snapshots: Iterable[Snapshot]) -> PlottedRun:
    """Up to the first reset, if there is one."""
    gathering = None
    for snapshot in snapshots:
        gathering = gathering or _Gathering(snapshot)
        if snapshot.frame.run != gathering.last.frame.run:
            log.warning("the run was reset at %g s, and the plots end there.", gathering.last.frame.time)
            break
        gathering.add(snapshot)
    if gathering is None or not gathering.entered:
        raise JostleError("nobody is in this run, so there is nothing to plot.")
    if gathering.last.world.had_focus:
        log.warning("%s", FOCUS_NOTE)
    return gathering.run()


class _Gathering:
    def __init__(self, first: Snapshot) -> None:
        self.last = first
        self.entered: dict[int, float] = {}
        self._present = np.empty(0, np.uint32)
        self._newcomers: list[
            tuple[np.ndarray, np.ndarray]
        ] = []  # groups and traits, in the order of `entered`
        self._arrived: dict[int, float] = {}
        self._crossed: dict[str, dict[int, float]] = {name: {} for name in first.world.lines}
        self._batch: list[Frame] = []
        self._samples: list[Frame] = []
        self._batch_rows = self._sample_rows = 0
        self._every = SAMPLE_EVERY
        self._period = wrap_period(first.world)

    def add(self, snapshot: Snapshot) -> None:
        self.last, frame = snapshot, snapshot.frame
        self._note_newcomers(snapshot)
        for id in frame.arrived.tolist():
            self._arrived.setdefault(id, frame.time)
        self._sample(frame)
        self._batch.append(frame)
        self._batch_rows += len(frame) + 10
        if self._batch_rows > BATCH_ROWS:
            self._count_crossings()

    def run(self) -> PlottedRun:
        self._count_crossings()
        ids = np.array(list(self.entered))
        groups, traits = (np.concatenate(column) for column in zip(*self._newcomers, strict=True))
        arrived = np.array([self._arrived.get(id, np.nan) for id in self.entered])
        columns: tuple[np.ndarray, ...]
        columns = (ids, groups, traits.astype(np.float64), np.array(list(self.entered.values())), arrived)
        people = Participants(*(column[np.argsort(ids)] for column in columns))
        crossed = {name: np.sort(list(times.values())) for name, times in self._crossed.items()}
        world, plans = self.last.world, plans_of_world(self.last.world)
        ids, floors, links = (
            np.concatenate([getattr(frame, column) for frame in self._samples])
            for column in ("ids", "floors", "links")
        )
        shown_by = plan_numbers(plans, world, floors, links)[np.argsort(ids, kind="stable")]
        tracks = Tracks.of(self._samples, self._period)
        return PlottedRun(world, tracks, people, crossed, self.last.frame.time, plans, shown_by)

    def _note_newcomers(self, snapshot: Snapshot) -> None:
        frame, roster = snapshot.frame, snapshot.roster
        if np.array_equal(frame.ids, self._present):
            return
        fresh = np.setdiff1d(frame.ids, self._present, assume_unique=True).tolist()
        fresh = [id for id in fresh if id not in self.entered]
        self.entered |= dict.fromkeys(fresh, frame.time)
        self._newcomers.append((roster.groups[roster.rows(fresh)], roster.traits[roster.rows(fresh)]))
        self._present = frame.ids

    def _sample(self, frame: Frame) -> None:
        if self._samples and frame.time < self._samples[-1].time + self._every - 1e-6:
            return
        self._samples.append(frame)
        self._sample_rows += len(frame) + 10
        if self._sample_rows > MOST_ROWS and len(self._samples) > 8:
            self._samples, self._every = self._samples[::2], 2 * self._every
            self._sample_rows = sum(len(sample) + 10 for sample in self._samples)

    def _count_crossings(self) -> None:
        if self._crossed:
            tracks, world = Tracks.of(self._batch, self._period), self.last.world
            for name, crossed in self._crossed.items():
                floor = world.floor_of("lines", name)
                found = crossings(
                    tracks, world.lines[name], world.storeys.get(floor) or world.links.get(floor)
                )
                for id, time in zip(found.ids.tolist(), found.times.tolist(), strict=True):
                    crossed.setdefault(id, time)
        self._batch, self._batch_rows = self._batch[-1:], 0
