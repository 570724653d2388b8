"""What `jostle report` and `jostle compare` share."""

import json
import logging
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from ..protocol.errors import JostleError
from ..protocol.files import check_writable, whole_file
from .batches import counting_runs

log = logging.getLogger("jostle")

SeedsOption = Annotated[
    int, typer.Option("--seeds", metavar="N", help="Runs, counting up from the scene's seed.")
]


@dataclass(frozen=True)
class ReportRequest:
    verb: str
    scenes: Sequence[str]
    vary: Sequence[str]
    settings: Sequence[str]
    options: dict[str, Any]  # seed, model and duration; None where not given
    seeds: int

    def command(self) -> str:
        """With all that decides the figures."""
        given: list[tuple[str, Any]] = [("vary", each) for each in self.vary] + [
            ("set", each) for each in self.settings
        ]
        given += [
            (name, value)
            for name, value in (self.options | {"seeds": self.seeds}).items()
            if value is not None
        ]
        return shlex.join(
            [
                "jostle",
                self.verb,
                *self.scenes,
                *(word for name, value in given for word in (f"--{name}", str(value))),
            ]
        )


def write_report(
    request: ReportRequest,
    output: Path,
    workers: int | None,
    scheduler: str | None,
    *,
    overwrite: bool,
    as_json: bool,
) -> None:
    from ..headless.studies.jobs import WorkerOptions
    from ..headless.studies.reports.cases import plan_cases, run_cases
    from ..headless.studies.reports.differences import FEWEST_SEEDS
    from ..headless.studies.reports.page import report_html
    from ..headless.studies.reports.study import ReportStudy
    from ..headless.studies.sweep.grid import parse_axes
    from ..scenes import parse_override

    where, overrides = WorkerOptions(workers, scheduler), dict(map(parse_override, request.settings))
    overrides |= {key: value for key, value in request.options.items() if value is not None}
    if output.suffix.lower() not in (".html", ".htm"):
        raise JostleError(f"a report is a web page, and {output} is not the name of one. End it in .html.")
    cases = plan_cases(request.scenes, parse_axes(request.vary), request.seeds, overrides)
    if request.verb == "compare" and len(cases) < 2:
        raise JostleError("there is only one scene to compare. Give another, or --vary KEY=A,B.")
    if request.verb == "compare" and request.seeds < FEWEST_SEEDS:
        raise JostleError(f"--seeds: it takes {FEWEST_SEEDS} or more to tell a difference from chance.")
    check_writable(output, overwrite=overwrite)
    with counting_runs() as progress:
        run_cases(cases, where, progress)
    study = ReportStudy(cases)
    with whole_file(output, overwrite=overwrite) as draft:
        draft.write_text(report_html(study, request.command(), request.settings), "utf-8", errors="replace")
    for shortfall in study.shortfalls():
        log.warning("%s", shortfall)
    unmet = sum(bool(run.figures["unmet"]) for case in cases for run in case.runs.values())
    if unmet:
        log.warning(
            "%d of the runs missed one of the scene's expectations: see the report's warnings.", unmet
        )
    if as_json:
        print(json.dumps(study.plain() | {"report": str(output)}))
    else:
        print(*study.findings(), f"Wrote {output}.", sep="\n")
    if unmet or any(case.failures for case in cases):
        raise typer.Exit(1)
