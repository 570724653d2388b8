"""The frames that `export` and `plot` work on: a recording's, or those of a scene simulated now."""

import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from rich.console import Console
from rich.progress import Progress

from ..protocol import JostleError, is_address, open_recording
from ..protocol.checkpoint_file import is_checkpoint
from ..protocol.source import Snapshot
from .options import simulation_with_options

RECORDING_SUFFIXES = (
    ".mcap",
    ".txt",
    ".csv",
    ".tsv",
    ".dat",
    ".sqlite",
    ".sqlite3",
    ".db",
    ".h5",
    ".hdf5",
    ".hdf",
)


@dataclass(frozen=True)
class SourceOptions:
    source: str
    seed: int | None
    model: str | None
    duration: float | None
    threads: int | None
    settings: Sequence[str] | None


@contextmanager
def snapshots_of(given: SourceOptions) -> Iterator[Iterator[Snapshot]]:
    if is_address(given.source):
        raise JostleError(f"{given.source} is an address. Record it first: jostle record ADDRESS run.mcap")
    is_recording = Path(given.source).suffix.lower() in RECORDING_SUFFIXES and not is_checkpoint(given.source)
    with (_recorded if is_recording else _simulated)(given) as (snapshots, end):
        console = Console(stderr=True)
        with Progress(console=console, transient=True, disable=not sys.stderr.isatty()) as progress:
            yield _counted(snapshots, progress, end)


def _counted(snapshots: Iterator[Snapshot], progress: Progress, end: float) -> Iterator[Snapshot]:
    task = progress.add_task("", total=end)
    for snapshot in snapshots:
        progress.update(task, completed=snapshot.frame.time, description=f"{len(snapshot.frame):,} people")
        yield snapshot


@contextmanager
def _recorded(given: SourceOptions) -> Iterator[tuple[Iterator[Snapshot], float]]:
    if given.seed is not None or given.model or given.settings or given.threads is not None:
        raise JostleError(
            f"--seed, --model, --threads and --set are for a scene, and {given.source} is a recording."
        )
    if given.duration is not None and not given.duration >= 0:
        raise JostleError(f"--duration is {given.duration:g}. Give 0 or more seconds.")
    recording = open_recording(given.source)
    start, end = recording.span
    end = end if given.duration is None else min(end, start + given.duration)
    yield (Snapshot(frame, recording.world, recording.roster) for frame in recording.frames(end=end)), end


@contextmanager
def _simulated(given: SourceOptions) -> Iterator[tuple[Iterator[Snapshot], float]]:
    def steps() -> Iterator[Snapshot]:
        yield Snapshot(sim.frame(), sim.world(), sim.roster())
        while not sim.finished:
            sim.step()
            yield Snapshot(sim.frame(), sim.world(), sim.roster())

    arguments = (
        given.source,
        given.seed,
        given.model,
        given.duration,
        given.threads,
        given.settings,
    )
    with simulation_with_options(*arguments) as sim:
        if math.isinf(sim.scene.duration):
            raise JostleError(f"{given.source} has no time limit. Give one with --duration SECONDS.")
        yield steps(), sim.scene.duration
