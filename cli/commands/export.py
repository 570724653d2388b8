"""`jostle export`: write trajectories for other programs."""

from pathlib import Path
from typing import Annotated

import typer

from .. import options

SourceArgument = Annotated[str, typer.Argument(metavar="SOURCE", help="A recording, or a scene to simulate.")]
OutputArgument = Annotated[
    Path,
    typer.Argument(metavar="FILE", help="Its suffix is the format: .txt (PedPy), .sqlite (JuPedSim), .csv."),
]
FormatOption = Annotated[
    str | None, typer.Option("--format", metavar="NAME", help="pedpy, jupedsim or csv, whatever the suffix.")
]
EveryOption = Annotated[
    int, typer.Option("--every", metavar="N", min=1, max=10**6, help="Keep every Nth step.")
]


def command(
    source: SourceArgument,
    output: OutputArgument,
    format: FormatOption = None,
    every: EveryOption = 1,
    seed: options.SeedOption = None,
    model: options.ModelOption = None,
    duration: options.DurationOption = None,
    threads: options.ThreadsOption = None,
    settings: options.SetOption = None,
    overwrite: options.OverwriteOption = False,
) -> None:
    """Write the trajectories of a recording or a scene for PedPy, JuPedSim's tools or a spreadsheet.

    Example: jostle export run.mcap run.txt
    """
    from itertools import chain

    from ...headless.studies.exports.export import export_format, open_export
    from ...protocol.files import check_writable
    from ..snapshots import SourceOptions, snapshots_of

    export_format(output, format)
    check_writable(output, overwrite=overwrite)
    with snapshots_of(SourceOptions(source, seed, model, duration, threads, settings)) as snapshots:
        first = next(snapshots)
        with open_export(output, first.world, format=format, every=every, overwrite=overwrite) as export:
            for snapshot in chain([first], snapshots):
                export.write(snapshot.frame, snapshot.roster, snapshot.world)
                if export.ended:
                    break
    print(f"Wrote {export.rows:,} rows of {export.frames:,} frames to {output}.")
