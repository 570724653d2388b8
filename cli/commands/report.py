"""`jostle report`: one HTML file on a scene, over several seeds."""

from pathlib import Path
from typing import Annotated

import typer

from .. import options
from ..batches import Scheduler, Workers
from ..reporting import ReportRequest, SeedsOption, write_report

OutputOption = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="F.html", help="Default: SCENE-report.html.")
]


def command(
    scene: options.SceneArgument,
    output: OutputOption = None,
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
    """Run a scene on several seeds, and write one web page with its egress times, flows, maps and warnings.

    The page opens with no network. The exit status is 1 if a run failed, or missed one of the scene's
    expectations. A run that ends before everybody has arrived is marked in every figure.

    Example: jostle report office-tower --seeds 20 -o tower.html
    """
    given = {"seed": seed, "model": model, "duration": duration}
    request = ReportRequest("report", [scene], (), settings or (), given, seeds)
    output = output or Path(f"{Path(scene).stem}-report.html")
    write_report(request, output, workers, scheduler, overwrite=overwrite, as_json=as_json)
