"""Carries out a sweep's runs that are not yet in its table."""

import logging
from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial

from ....protocol.files import check_writable
from ...engine.model_version import MODEL_VERSION
from ..attempts import Failure
from ..jobs import WorkerOptions, refuse_if_all_bad, run_jobs
from .figures import NOT_FINISHED, Figures, joined, measure_run
from .grid import SweepRun, label
from .table import Outcomes, RunTable

log = logging.getLogger("jostle")
MOST_WARNINGS = 10


def carry_out(
    table: RunTable,
    where: WorkerOptions,
    *,
    overwrite: bool = False,
    on_progress: Callable[[int, int], None] = lambda done, total: None,
) -> Outcomes:
    """Rows are added as runs finish, and put in the grid's order at the end. Failed runs are tried again."""
    check_writable(table.path, overwrite=True)
    outcomes = table.finished_runs() if table.path.exists() and not overwrite else {}
    if outcomes:
        log.info("Resuming: %d of %d runs are already in %s.", len(outcomes), len(table.runs), table.path)
    pending = [run for run in table.runs.values() if run.name not in outcomes]
    on_progress(len(outcomes), len(table.runs))
    begun, failures = False, 0
    with closing(_outcomes_of(pending, where)) as finished:
        for run, outcome in finished:
            if not isinstance(outcome, Failure):
                outcome["warnings"] = joined([*run.warnings, outcome["warnings"]])
            outcomes[run.name] = outcome
            failed = isinstance(outcome, Failure)
            failures += failed
            if isinstance(outcome, Failure) and failures <= MOST_WARNINGS:
                log.warning("%s failed: %s", _describe(run), outcome.message)
            if begun:
                table.append(run.name, outcome)
            elif not failed:  # Until one run succeeds, an older table is worth more than this one.
                table.rewrite(outcomes)
                begun = True
            on_progress(len(outcomes), len(table.runs))
    refuse_if_all_bad(outcomes.values())
    table.rewrite(outcomes)
    _warn_of_doubtful_rows(table, outcomes)
    return outcomes


def _warn_of_doubtful_rows(table: RunTable, outcomes: Outcomes) -> None:
    rows = [(run, row) for run in table.runs.values() if not isinstance(row := outcomes[run.name], Failure)]
    for run, row in rows:
        if row["status"] in NOT_FINISHED:
            coming = f", and {row['to_come']:,} still to come" if row["to_come"] else ""
            people = f"{row['arrived']:,} arrived, {row['remaining']:,} still inside{coming}"
            log.warning("%s is %s at %g s: %s.", _describe(run), row["status"], row["time"], people)
        if row["unmet"]:
            log.warning("%s does not meet the scene's expectations: %s.", _describe(run), row["unmet"])
    if short := sum(row["status"] in NOT_FINISHED for _, row in rows):
        log.warning(
            "%d of %d runs did not finish. They have no egress or arrival time, so means of those leave out "
            "the slowest runs. A longer --duration may let them finish.",
            short,
            len(table.runs),
        )
    if warned := sum(bool(row["warnings"]) for _, row in rows):
        log.warning("%d of %d runs gave warnings: see the column 'warnings'.", warned, len(table.runs))
    if other := sum(row["model_version"] != MODEL_VERSION for _, row in rows):
        log.warning(
            "%d of %d rows come from a version of jostle in which people walked otherwise (see the column "
            "'model_version'), so they cannot be compared with new runs. --overwrite runs them all again.",
            other,
            len(table.runs),
        )


def _outcomes_of(
    runs: list[SweepRun], where: WorkerOptions
) -> Generator[tuple[SweepRun, Figures | Failure], None, None]:
    sound = []
    for run in runs:
        if isinstance(run.scene, dict):
            start = [run.checkpoint] if run.checkpoint else []
            sound.append((run, partial(measure_run, run.scene, run.seed, *start)))
        else:
            yield run, Failure(str(run.scene), bad_input=True)
    with closing(run_jobs([job for _, job in sound], where)) as finished:
        for index, outcome in finished:
            yield sound[index][0], outcome


def _describe(run: SweepRun) -> str:
    return ", ".join([*(f"{key}={label(value)}" for key, value in run.point.items()), f"seed {run.seed}"])
