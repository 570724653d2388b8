"""`jostle export`: write trajectories for other programs."""

from pathlib import Path
from typing import Annotated

import typer

from .. import options

SourceArgument = Annotated[str, typer.Argument(metavar="SOURCE", help="A recording, or a scene to simulate.")]
OutputArgument = Annotated[
    Path,
    typer.Argument(
        metavar="FILE",
        help="Its suffix is the format: .txt (PedPy), .sqlite (JuPedSim), .csv, .parquet, .mcap (Foxglove).",
    ),
]
FormatOption = Annotated[
    str | None,
    typer.Option(
        "--format", metavar="NAME", help="pedpy, jupedsim, csv, parquet or foxglove, whatever the suffix."
    ),
]
EveryOption = Annotated[
    int, typer.Option("--every", metavar="N", min=1, max=10**6, help="Keep every Nth step.")
]
TableOption = Annotated[
    str,
    typer.Option(
        "--table", metavar="NAME", help="For CSV and Parquet: trajectories, events, or people (a row each)."
    ),
]
FloorOption = Annotated[
    str | None, typer.Option("--floor", metavar="NAME", help="Keep only those who are on this floor or link.")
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
    table: TableOption = "trajectories",
    floor: FloorOption = None,
) -> None:
    """Write a recording or a scene for PedPy, JuPedSim, Foxglove, pandas or a spreadsheet.

    Example: jostle export run.mcap run.txt
    """
    from itertools import chain

    from ...headless.studies.exports.export import check_choices, export_format, open_export
    from ...protocol.files import check_writable
    from ..snapshots import SourceOptions, snapshots_of

    check_choices(export_format(output, format), table, every, floor)
    check_writable(output, overwrite=overwrite)
    with snapshots_of(SourceOptions(source, seed, model, duration, threads, settings)) as snapshots:
        first = next(snapshots)
        with open_export(
            output, first.world, format=format, every=every, overwrite=overwrite, table=table, floor=floor
        ) as export:
            for snapshot in chain([first], snapshots):
                export.write(snapshot.frame, snapshot.roster, snapshot.world)
                if export.ended:
                    break
    rows = "rows of" if table == "trajectories" else f"rows of {table} from"
    print(f"Wrote {export.rows:,} {rows} {export.frames:,} frames to {output}.")
