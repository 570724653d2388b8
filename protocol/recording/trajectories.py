"""Measured trajectories as a recording: what they lack is inferred, or left neutral."""

import math
from collections.abc import Generator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..frame import Frame
from ..source import Snapshot
from ..world import Roster, World
from .measured import MeasuredTracks
from .reader import TIME_SLACK, Recording

# Heads sway about once a second, and it is heads that are tracked. A whole sway cancels out.
SMOOTHING = 1.0  # s
STANDING = 0.15  # m/s: slower than this, people keep the heading that they had
MARGIN = 1.0  # m of floor around all that was walked
RADIUS = 0.18  # m
NEUTRAL_PREFERENCES = (15.0, 10.0, 10.0, 1.0, 1.45)
ARRIVALS_KEPT = 1.0  # s


class TrajectoryRecording(Recording):
    """A tick is a frame of the file, or every nth if it holds only those. Gaps in a track stay gaps."""

    def __init__(self, path: Path, tracks: MeasuredTracks) -> None:
        self.path = path
        frames = tracks.frames - min(0, tracks.frames.min())
        stride = max(1, int(np.gcd.reduce(frames - frames.min())))
        self._step, self._phase = stride / tracks.frame_rate, int(frames.min()) % stride / tracks.frame_rate
        ticks = frames // stride
        newcomer = np.r_[True, tracks.ids[1:] != tracks.ids[:-1]]
        starts = newcomer | np.r_[True, np.diff(ticks) > 1]
        headings, speeds = _bearings(tracks.positions, starts, self._step)
        order = np.lexsort((tracks.ids, ticks))
        self._ticks, self._ids, self._positions = ticks[order], tracks.ids[order], tracks.positions[order]
        self._headings, self._speeds = headings[order], speeds[order]
        last_rows = np.r_[newcomer[1:], True][order]
        self._last_ticks, self._leavers = self._ticks[last_rows], self._ids[last_rows]
        held = np.unique(ticks)
        self._shown_ticks = np.union1d(held, held[:-1] + 1)  # one empty frame stands for a whole gap
        self.span = self._time(held[0]), self._time(held[-1])
        self._world, self._roster = (
            _world(path.stem, tracks, self._step),
            _roster(tracks.ids[newcomer]),
        )
        self._current = self._snapshot(int(held[0]))

    def timeline(self, start: float | None = None) -> Generator[tuple[float, Snapshot], None, None]:
        due = -math.inf if start is None else (start + TIME_SLACK - self._phase) / self._step
        for tick in self._shown_ticks[max(0, int(np.searchsorted(self._shown_ticks, due, "right")) - 1) :]:
            yield self._time(tick), self._snapshot(int(tick))

    def _time(self, tick: int) -> float:
        return round(int(tick) * self._step + self._phase, 9)

    def _snapshot(self, tick: int) -> Snapshot:
        rows = slice(*np.searchsorted(self._ticks, [tick, tick + 1]))
        left = slice(*np.searchsorted(self._last_ticks, [tick - math.ceil(ARRIVALS_KEPT / self._step), tick]))
        ids = self._ids[rows]
        zeros = np.zeros(len(ids), np.uint8)
        columns = self._positions[rows], self._headings[rows], self._speeds[rows]
        frame = Frame(
            tick, self._time(tick), ids, *columns, zeros, zeros, arrived=np.sort(self._leavers[left])
        )
        return Snapshot(frame, self._world, self._roster, steps=tick)


def _bearings(
    positions: NDArray[np.float64], starts: NDArray[np.bool_], step: float
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Headings and speeds by central differences. `starts` marks the first row of each unbroken track."""
    rows, reach = np.arange(len(positions)), max(1, round(SMOOTHING / 2 / step))
    first, last = _latest(starts), _soonest(np.r_[starts[1:], True])
    before, after = np.maximum(rows - reach, first), np.minimum(rows + reach, last)
    velocities = (positions[after] - positions[before]) / (np.maximum(after - before, 1) * step)[:, None]
    speeds = np.hypot(*velocities.T)
    walked, will_walk = _latest(speeds >= STANDING), _soonest(speeds >= STANDING)
    facing_as_at = np.where(walked >= first, walked, np.where(will_walk <= last, will_walk, first))
    return np.arctan2(velocities[:, 1], velocities[:, 0])[facing_as_at], speeds


def _latest(marked: NDArray[np.bool_]) -> NDArray[np.intp]:
    """For each row, the last marked one up to it, or -1."""
    return np.maximum.accumulate(np.where(marked, np.arange(len(marked)), -1))


def _soonest(marked: NDArray[np.bool_]) -> NDArray[np.intp]:
    """For each row, the first marked one from it on, or the number of rows."""
    return len(marked) - 1 - _latest(marked[::-1])[::-1]


def _world(name: str, tracks: MeasuredTracks, step: float) -> World:
    """If the file says nothing of walls, the floor is a rectangle that has none."""
    points = np.concatenate([tracks.positions, *(polygon[0] for polygon in tracks.floor)])
    margin = 0 if tracks.floor else MARGIN
    left, bottom = (points.min(axis=0) - margin).tolist()
    right, top = (points.max(axis=0) + margin).tolist()
    ring = np.array([[left, bottom], [right, bottom], [right, top], [left, top]])
    return World(
        name.encode(errors="replace").decode(),
        "measured",
        step,
        0,
        (left, bottom, right, top),
        floor=tracks.floor or [[ring]],
        groups=("measured",),
        look={} if tracks.floor else {"wall_height": 0},
    )


def _roster(ids: NDArray[np.uint32]) -> Roster:
    people = len(ids)
    return Roster(
        ids=ids,
        groups=np.zeros(people, np.int32),
        radii=np.full(people, RADIUS, np.float32),
        traits=np.zeros((people, 5), np.float32),
        preferences=np.tile(np.array(NEUTRAL_PREFERENCES, np.float32), (people, 1)),
        looks=(ids + np.uint32(1)) * np.uint32(2654435761),  # spreads neighbouring ids over all 32 bits
    )
