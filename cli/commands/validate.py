"""`jostle validate`"""

import json
import logging
from pathlib import Path
from typing import Annotated

import typer

from ...protocol.errors import JostleError
from ..batches import Scheduler, Workers, counting_runs

QUICK_SEEDS = 2


def command(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NAME]...",
            help="Experiments, families such as xue or rimea, or 'required'. Default: all.",
        ),
    ] = None,
    listing: Annotated[bool, typer.Option("--list", help="Name the experiments, and run none.")] = False,
    quick: Annotated[
        bool,
        typer.Option(
            "--quick", help=f"{QUICK_SEEDS} seeds and, with no NAME, only the cheap required targets."
        ),
    ] = False,
    seeds: Annotated[
        int | None, typer.Option(metavar="N", help="Seeds a case. Default: each experiment's own.")
    ] = None,
    models: Annotated[
        list[str] | None,
        typer.Option("--model", metavar="MODEL", help="Default: the paper's own and hybrid. Repeatable."),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="Change every scene, as tuning.NAME=VALUE does. Repeatable."
        ),
    ] = None,
    plots: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER", help="Where the plots go. Default: images/ beside the page, or jostle's cache."
        ),
    ] = None,
    page: Annotated[
        Path | None,
        typer.Option(metavar="F.md", help="Write the results into this Markdown page, keeping its own text."),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace earlier plots and results.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    tables: Annotated[
        Path | None,
        typer.Option(
            metavar="G.md",
            help="Put the page's tables and plots here. Default: F-tables.md, if it exists.",
        ),
    ] = None,
    footage: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="Re-enact the walkers in this trajectory file, and compare. Repeatable."
        ),
    ] = None,
    frame_rate: Annotated[
        float | None, typer.Option(metavar="FPS", help="For footage that does not state it.")
    ] = None,
    unit: Annotated[
        str | None, typer.Option(metavar="m|cm|mm", help="For footage that does not state it.")
    ] = None,
    first_seed: Annotated[
        int | None,
        typer.Option(metavar="N", help="Count the seeds from here, to check the verdicts on fresh ones."),
    ] = None,
) -> None:
    """Check the models against real people, the RiMEA guideline and the papers.

    Prints each claim with its reference, criterion, our figure and the verdict, and draws the plots.
    The exit status is 1 only if hybrid misses a required target. All of it takes several minutes.

    Example: jostle validate doors corridors --seeds 3
    """
    from ...headless.studies.jobs import WorkerOptions
    from ...headless.studies.validation import report, runner
    from ...headless.studies.validation.experiments import select
    from ...headless.studies.validation.experiments.reenactment import Reenactment
    from ...headless.studies.validation.footage import read_footage
    from ...headless.studies.validation.publishing import ReportOutput, provenance
    from ...scenes import parse_override

    experiments = [each for each in select(names or []) if each.quick or names or not quick]
    if footage:
        filmed = Reenactment([read_footage(path, frame_rate, unit) for path in footage])
        experiments = [*experiments, filmed] if names else [filmed]
    elif frame_rate is not None or unit is not None:
        raise JostleError("--frame-rate and --unit describe a trajectory file. Give one with --footage.")
    if listing:
        print(report.catalogue(experiments))
        return
    for option, path in (("--page", page), ("--tables", tables)):
        if path and path.suffix.lower() != ".md":
            raise JostleError(f"{option}: {path} is not a Markdown page. Give a name that ends in .md.")
    where, overrides = WorkerOptions(workers, scheduler), dict(map(parse_override, settings or []))
    trials = runner.plan(
        experiments, models or [], QUICK_SEEDS if quick and seeds is None else seeds, overrides, first_seed
    )
    output = ReportOutput.chosen(plots, page, overwrite, tables)
    output.check(experiment.name for experiment in experiments)
    with counting_runs() as progress:
        runner.carry_out(trials, where, progress, changed=bool(overrides))
    print(json.dumps(report.as_data(trials), indent=2) if as_json else report.as_text(trials), flush=True)
    output.write(trials, provenance(trials, settings or []))
    logging.getLogger("jostle").info("The plots are in %s", output.plots)
    if any(trial.failed for trial in trials):
        raise typer.Exit(1)
