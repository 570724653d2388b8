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
class Request:
    source: str
    seed: int | None
    model: str | None
    duration: float | None
    threads: int | None
    settings: Sequence[str] | None


@contextmanager
def snapshots_of(request: Request) -> Iterator[Iterator[Snapshot]]:
    if is_address(request.source):
        raise JostleError(f"{request.source} is an address. Record it first: jostle record ADDRESS run.mcap")
    is_recording = Path(request.source).suffix.lower() in RECORDING_SUFFIXES
    with (_recorded if is_recording else _simulated)(request) as (snapshots, end):
        console = Console(stderr=True)
        with Progress(console=console, transient=True, disable=not sys.stderr.isatty()) as progress:
            yield _counted(snapshots, progress, end)


def _counted(snapshots: Iterator[Snapshot], progress: Progress, end: float) -> Iterator[Snapshot]:
    task = progress.add_task("", total=end)
    for snapshot in snapshots:
        progress.update(task, completed=snapshot.frame.time, description=f"{len(snapshot.frame):,} people")
        yield snapshot


@contextmanager
def _recorded(request: Request) -> Iterator[tuple[Iterator[Snapshot], float]]:
    if request.seed is not None or request.model or request.settings or request.threads is not None:
        raise JostleError(
            f"--seed, --model, --threads and --set are for a scene, and {request.source} is a recording."
        )
    if request.duration is not None and not request.duration >= 0:
        raise JostleError(f"--duration is {request.duration:g}. Give 0 or more seconds.")
    recording = open_recording(request.source)
    start, end = recording.span
    end = end if request.duration is None else min(end, start + request.duration)
    yield (Snapshot(frame, recording.world, recording.roster) for frame in recording.frames(end=end)), end


@contextmanager
def _simulated(request: Request) -> Iterator[tuple[Iterator[Snapshot], float]]:
    def steps() -> Iterator[Snapshot]:
        yield Snapshot(sim.frame(), sim.world(), sim.roster())
        while not sim.finished:
            sim.step()
            yield Snapshot(sim.frame(), sim.world(), sim.roster())

    arguments = (
        request.source,
        request.seed,
        request.model,
        request.duration,
        request.threads,
        request.settings,
    )
    with simulation_with_options(*arguments) as sim:
        if math.isinf(sim.scene.duration):
            raise JostleError(f"{request.source} has no time limit. Give one with --duration SECONDS.")
        yield steps(), sim.scene.duration
