"""`jostle sweep`"""

import logging
from pathlib import Path
from typing import Annotated

import typer

from ...protocol.errors import JostleError
from ..batches import Scheduler, Workers, counting_runs
from ..options import DurationOption, ModelOption, SceneArgument, SetOption


def command(
    scene: SceneArgument,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUES", help="A scene key and its values, as A,B,C or FIRST:LAST:STEP. Repeatable."
        ),
    ] = None,
    seeds: Annotated[
        int, typer.Option(metavar="N", help="Runs a point, counting up from the scene's seed.")
    ] = 5,
    out: Annotated[
        Path, typer.Option(metavar="F.csv", help="One row a run. A sweep that it holds is resumed.")
    ] = Path("sweep.csv"),
    plot: Annotated[
        Path | None, typer.Option(metavar="F.png", help="Plot the means with confidence intervals.")
    ] = None,
    show: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN", help="What to print and plot. Default: egress time and flows. Repeatable."
        ),
    ] = None,
    settings: SetOption = None,
    model: ModelOption = None,
    duration: DurationOption = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Start afresh, and replace the table and the plot.")
    ] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a scene over a grid of any of its keys, and over seeds.

    Repeat the command to resume after an interruption. The exit status is 1 if a run failed, or
    missed one of the scene's expectations.
    A run that ends before everybody has arrived is marked in the table, the means and the plot.

    Example: jostle sweep single-exit --vary groups.crowd.count=50:200:50 --seeds 10 --plot egress.png
    """
    from ...headless.studies.attempts import Failure
    from ...headless.studies.jobs import WorkerOptions
    from ...headless.studies.plots.saving import check_picture, save_picture
    from ...headless.studies.sweep import grid, means, runner
    from ...headless.studies.sweep.table import RunTable
    from ...scenes import parse_override
    from ...scenes.errors import suggestion

    where, overrides = WorkerOptions(workers, scheduler), dict(map(parse_override, settings or []))
    overrides |= {
        key: value for key, value in (("model", model), ("duration", duration)) if value is not None
    }
    runs = grid.plan_runs(scene, grid.parse_axes(vary or []), seeds, overrides)
    table = RunTable(out, runs)
    for name in show or []:
        if name not in (*table.figures, "to_come"):
            raise JostleError(f"--show: there is no column '{name}'. {suggestion(name, table.figures)}")
    if plot:
        check_picture(plot, overwrite=True)
        if plot.resolve() == out.resolve():
            raise JostleError(f"--plot and --out both name {plot}. Give each a file of its own.")
        if plot.exists() and not overwrite:  # The usual advice would also throw the finished runs away.
            raise JostleError(f"{plot} exists. Remove it or choose another name; --overwrite starts afresh.")

    with counting_runs() as progress:
        outcomes = runner.carry_out(table, where, overwrite=overwrite, on_progress=progress)
    found = means.means_by_point(runs, outcomes, show or means.telling_figures(outcomes, table.figures))
    print(means.as_text(found))
    if plot:
        save_picture(means.draw(found, Path(scene).stem), plot, overwrite=overwrite)
    failed = sum(isinstance(outcome, Failure) for outcome in outcomes.values())
    unmet = sum(not isinstance(outcome, Failure) and bool(outcome["unmet"]) for outcome in outcomes.values())
    counts = {
        "failed": failed,
        "missed an expectation": unmet,
        "did not finish": sum(mean.unfinished for mean in found),
    }
    faults = " and ".join(f"{count} {what}" for what, count in counts.items() if count)
    logging.getLogger("jostle").info("%s holds %d runs%s.", out, len(runs), faults and f", of which {faults}")
    if failed or unmet:
        raise typer.Exit(1)
