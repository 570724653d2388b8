"""`jostle compare`: scenes side by side on the same seeds."""

from pathlib import Path
from typing import Annotated

import typer

from .. import options
from ..batches import Scheduler, Workers
from ..reporting import ReportRequest, SeedsOption, write_report

ScenesArgument = Annotated[
    list[str], typer.Argument(metavar="SCENE...", help="The others are compared with the first.")
]
VaryOption = Annotated[
    list[str] | None,
    typer.Option("--vary", metavar="KEY=A,B", help="Compare a scene at these values of a key. Repeatable."),
]


def command(
    scenes: ScenesArgument,
    vary: VaryOption = None,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="F.html")] = Path("comparison.html"),
    seeds: SeedsOption = 10,
    seed: options.SeedOption = None,
    model: options.ModelOption = None,
    duration: options.DurationOption = None,
    settings: options.SetOption = None,
    overwrite: options.OverwriteOption = False,
    as_json: options.JsonOption = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Run two or more scenes on the same seeds, and say which differences are beyond chance.

    It writes the page of `jostle report`, with the scenes side by side. --set changes all of them.
    For two recordings, use `jostle diff`.

    Example: jostle compare door --vary numbers.width=1,0.5
    """
    given = {"seed": seed, "model": model, "duration": duration}
    request = ReportRequest("compare", scenes, vary or (), settings or (), given, seeds)
    write_report(request, output, workers, scheduler, overwrite=overwrite, as_json=as_json)
