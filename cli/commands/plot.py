"""`jostle plot`: pictures of a run."""

from pathlib import Path
from typing import Annotated

import typer

from .. import options

SourceArgument = Annotated[str, typer.Argument(metavar="SOURCE", help="A recording, or a scene to simulate.")]
OutputOption = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="F.png", help="Also .pdf or .svg. Default: SOURCE-plot.png."),
]
KindOption = Annotated[
    list[str] | None,
    typer.Option(
        "--kind",
        metavar="NAME",
        help="trajectories, density, egress, speed-density or personality. Repeatable. Default: all.",
    ),
]
AreaOption = Annotated[
    tuple[float, float, float, float] | None,
    typer.Option("--area", metavar="X0 Y0 X1 Y1", help="Measure speed by density in this rectangle."),
]
FloorOption = Annotated[
    list[str] | None,
    typer.Option("--floor", metavar="NAME", help="Draw and measure only this floor. Repeatable."),
]


def command(
    source: SourceArgument,
    output: OutputOption = None,
    kinds: KindOption = None,
    area: AreaOption = None,
    seed: options.SeedOption = None,
    model: options.ModelOption = None,
    duration: options.DurationOption = None,
    threads: options.ThreadsOption = None,
    settings: options.SetOption = None,
    overwrite: options.OverwriteOption = False,
    floors: FloorOption = None,
) -> None:
    """Plot a recording or a scene: trajectories, density, egress, speed by density, results by personality.

    Example: jostle plot single-exit --set groups.0.personality=random -o exit.png
    """
    from itertools import chain

    from ...headless.studies.plots.run import gather
    from ...headless.studies.plots.saving import check_picture, save_picture
    from ...headless.studies.plots.sheet import KINDS, check_kinds, plot_run
    from ...headless.studies.storey_plans import check_surface
    from ...scenes import parse_shape
    from ..snapshots import SourceOptions, snapshots_of

    output = output or Path(f"{Path(source).stem}-plot.png")
    check_picture(output, overwrite=overwrite)
    check_kinds(kinds or ())
    corners = area and [(area[x], area[y]) for x, y in ((0, 1), (2, 1), (2, 3), (0, 3))]
    rectangle = parse_shape(corners) if corners else None
    with snapshots_of(SourceOptions(source, seed, model, duration, threads, settings)) as snapshots:
        first = next(snapshots)
        for floor in floors or ():
            check_surface(first.world, floor)
        run = gather(chain([first], snapshots))
    save_picture(plot_run(run, kinds or KINDS, rectangle, floors or ()), output, overwrite=overwrite)
    print(f"Wrote {output}.")
