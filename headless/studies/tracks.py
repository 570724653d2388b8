"""Where everybody was, sample by sample: the table that the measures read."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


class CrowdSample(Protocol):
    """A moment of a crowd. A `Frame` is one, and so is a `Simulation`."""

    @property
    def time(self) -> float: ...
    @property
    def ids(self) -> np.ndarray: ...
    @property
    def positions(self) -> np.ndarray: ...


@dataclass(frozen=True)
class Tracks:
    """One row a person and sample, sorted by person and then by time."""

    times: Floats  # (samples,) s, rising
    samples: Integers  # (rows,) index into `times`
    ids: Integers  # (rows,)
    positions: Floats  # (rows, 2) m
    period: float | None = None  # m: the floor's length in x, where it wraps
    elevations: Floats | None = None  # (rows,) m; None if all are 0

    @classmethod
    def of(cls, snapshots: Iterable[CrowdSample], period: float | None = None) -> "Tracks":
        """Gather frames, or one simulation that is yielded again after each step."""
        times, ids, positions = [], [np.empty(0, np.int64)], [np.empty((0, 2))]
        heights = []
        for snapshot in snapshots:
            times.append(snapshot.time)
            ids.append(np.array(snapshot.ids, np.int64))
            positions.append(np.array(snapshot.positions, np.float64))
            heights.append(np.array(getattr(snapshot, "elevations", np.zeros(len(ids[-1])))))
        samples = np.repeat(np.arange(len(times)), [len(present) for present in ids[1:]])
        everyone = np.concatenate(ids)
        order = np.argsort(everyone, kind="stable")
        places = np.concatenate(positions)[order]
        elevations = np.concatenate(heights)[order] if any(each.any() for each in heights) else None
        return cls(np.array(times, np.float64), samples[order], everyone[order], places, period, elevations)

    @property
    def row_times(self) -> Floats:
        return self.times[self.samples]

    @cached_property
    def continues(self) -> NDArray[np.bool_]:
        """Whether the next row is the same person."""
        return np.append(self.ids[1:] == self.ids[:-1], False)[: len(self.ids)]

    @cached_property
    def moves(self) -> Floats:
        """The way from each row to the person's next, the short way round a wrap; zero on their last."""
        moves = np.diff(self.positions, axis=0, append=self.positions[-1:])
        if self.period:
            moves[:, 0] -= self.period * np.round(moves[:, 0] / self.period)
        moves[~self.continues] = 0
        return moves

    @cached_property
    def velocities(self) -> Floats:
        """m/s by central differences, one-sided at a track's ends; zero for somebody seen once."""
        times = self.row_times
        spans = np.where(self.continues, np.diff(times, append=times[-1:]), 0.0)
        spans = (spans + np.roll(spans, 1))[:, None]
        moves = self.moves + np.roll(self.moves, 1, axis=0)
        return np.divide(moves, spans, out=np.zeros_like(moves), where=spans > 0)

    @property
    def speeds(self) -> Floats:
        return np.linalg.norm(self.velocities, axis=1)

    def between(self, start: float, end: float = np.inf) -> "Tracks":
        """The samples from `start` to `end`, in seconds, both included."""
        kept = (self.times >= start) & (self.times <= end)
        part = self.where(kept[self.samples])
        return replace(part, times=self.times[kept], samples=(np.cumsum(kept) - 1)[part.samples])

    def only(self, ids: Iterable[int]) -> "Tracks":
        return self.where(np.isin(self.ids, list(ids)))

    def where(self, rows: NDArray[np.bool_]) -> "Tracks":
        heights = None if self.elevations is None else self.elevations[rows]
        return Tracks(
            self.times, self.samples[rows], self.ids[rows], self.positions[rows], self.period, heights
        )

    def paths(self) -> dict[int, Floats]:
        """Each person's positions in order, by id."""
        ids, starts = np.unique(self.ids, return_index=True)
        return dict(zip(ids.tolist(), np.split(self.positions, starts[1:]), strict=False))
