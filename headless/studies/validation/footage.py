"""Real walkers from a trajectory file: who among them crossed the view, from where, and how fast."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....protocol.errors import JostleError
from ....protocol.recording.formats import open_recording
from ..tracks import Floats, Tracks
from .walks import STANDING

INTERVAL = 0.4  # s between samples, of real and simulated people alike
_FEWEST_SAMPLES = 8
_DIRECTNESS = 0.9  # the least net distance, as a share of the path
_SPEEDS = (0.6, 10.0)  # m/s: the range of mean speeds
_MOST_WALKERS = 2000
_LONGEST = 7200.0  # s


class FilmedWalk(NamedTuple):
    time: float  # s at which the walker came into view
    entry: Floats
    exit: Floats
    speed: float  # m/s along the path

    @property
    def heading(self) -> Floats:
        return (self.exit - self.entry) / np.linalg.norm(self.exit - self.entry)


@dataclass(frozen=True)
class Footage:
    name: str
    seen: int  # everybody in the file, with those who stood or strolled about
    walks: list[FilmedWalk]
    tracks: Tracks  # of those walks


def read_footage(path: Path, frame_rate: float | None = None, unit: str | None = None) -> Footage:
    recording = open_recording(path, frame_rate=frame_rate, unit=unit)
    if (span := recording.span[1] - recording.span[0]) > _LONGEST:
        raise JostleError(f"{path} lasts {span:.0f} s. At most {_LONGEST:.0f} s can be re-enacted.")
    filmed = Tracks.of(recording)
    if filmed.elevations is not None and np.ptp(filmed.elevations) > 2:
        raise JostleError(f"{path} has people on several storeys. Only level ground can be re-enacted.")
    if np.any(np.diff(filmed.times) <= 0):
        raise JostleError(f"the time in {path} runs back, as at a reset. Give a recording of one run.")
    tracks = resampled(filmed)
    walks, times = {}, tracks.row_times
    for person, places in tracks.paths().items():
        speeds = np.linalg.norm(np.diff(places, axis=0), axis=1) / INTERVAL
        if (
            len(places) >= _FEWEST_SAMPLES
            and np.linalg.norm(places[-1] - places[0]) > _DIRECTNESS * INTERVAL * speeds.sum()
            and _SPEEDS[0] < speeds.mean() < _SPEEDS[1]
            and speeds.min() >= STANDING
        ):
            start = times[np.searchsorted(tracks.ids, person)]
            walks[person] = FilmedWalk(float(start), places[0], places[-1], float(speeds.mean()))
    seen = len(np.unique(filmed.ids))
    if not 2 <= len(walks) <= _MOST_WALKERS:
        raise JostleError(
            f"{path}: {len(walks)} of its {seen} people walk nearly straight for "
            f"{(_FEWEST_SAMPLES - 1) * INTERVAL:g} s or more, at {_SPEEDS[0]:g} to {_SPEEDS[1]:g} m/s "
            f"and without a stop. A re-enactment takes 2 to {_MOST_WALKERS} such walkers."
        )
    return Footage(path.name, seen, list(walks.values()), tracks.only(walks))


def resampled(tracks: Tracks) -> Tracks:
    """Everybody's place every `INTERVAL` from the first frame, which becomes time 0."""
    times = tracks.row_times - tracks.times[:1].sum()
    samples, ids, places = [np.empty(0, np.int64)], [np.empty(0, np.int64)], [np.empty((0, 2))]
    slack = 0.02  # of a sample, since a frame rate may have been estimated
    for person, path in tracks.paths().items():
        first = np.searchsorted(tracks.ids, person)
        own = times[first : first + len(path)] / INTERVAL
        samples.append(np.arange(np.ceil(own[0] - slack), np.floor(own[-1] + slack) + 1).astype(np.int64))
        ids.append(np.full(len(samples[-1]), person))
        places.append(np.column_stack([np.interp(samples[-1], own, axis) for axis in path.T]))
    every = np.concatenate(samples)
    grid = INTERVAL * np.arange(every.max(initial=0) + 1, dtype=np.float64)
    return Tracks(grid, every, np.concatenate(ids), np.concatenate(places))
