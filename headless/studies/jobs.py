"""Runs many independent jobs: on a Dask cluster, on local worker processes, or one after another."""

import importlib.util
import logging
import os
from collections.abc import Collection, Generator, Sequence
from dataclasses import dataclass
from typing import Any

from ...protocol.errors import JostleError
from .attempts import Failure, Job, attempt

log = logging.getLogger("jostle")

MOST_WORKERS = 256


@dataclass(frozen=True)
class WorkerOptions:
    """Where jobs run. With neither field set, on one local worker a core."""

    workers: int | None = None  # local processes; 1 means this process itself
    scheduler: str | None = None  # the address of a running Dask scheduler

    def __post_init__(self) -> None:
        if self.workers is not None and self.scheduler is not None:
            raise JostleError("--workers starts local workers and --scheduler uses a cluster's. Give one.")
        if self.scheduler is not None and not self.scheduler.strip():
            raise JostleError("--scheduler is empty. Give the address that `dask scheduler` prints.")
        if self.workers is not None and not 1 <= self.workers <= MOST_WORKERS:
            raise JostleError(f"--workers: give 1 to {MOST_WORKERS}, not {self.workers}.")


def run_jobs(jobs: Sequence[Job], where: WorkerOptions) -> Generator[tuple[int, Any], None, None]:
    """Yield each job's index with its result or `Failure`, as they finish. Close it to stop early."""
    workers = min(where.workers or _cores(), len(jobs))
    if workers > 1 and where == WorkerOptions() and importlib.util.find_spec("distributed") is None:
        log.info("Running on one core. The 'cluster' extra uses them all: pip install '.[cluster]'")
        workers = 1
    if not jobs or (workers == 1 and where.scheduler is None):
        yield from enumerate(map(attempt, jobs))
        return

    from .cluster import connected, gather, started_locally

    with started_locally(workers) if where.scheduler is None else connected(where.scheduler) as client:
        yield from gather(client, jobs)


def refuse_if_all_bad(outcomes: Collection[Any]) -> None:
    """When every single job was refused, the fault is in what they share, and there is nothing to report."""
    if outcomes and all(isinstance(outcome, Failure) and outcome.bad_input for outcome in outcomes):
        raise JostleError(next(iter(outcomes)).message)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
