"""`jostle diff`: compare two recordings."""

import json
from pathlib import Path
from typing import Annotated

import typer

from ..options import JsonOption


def command(
    a: Annotated[Path, typer.Argument(metavar="A", help="A recording.")],
    b: Annotated[Path, typer.Argument(metavar="B", help="Another.")],
    tolerance: Annotated[
        float,
        typer.Option(metavar="METRES", help="How far apart someone may be. With 0, every bit must agree."),
    ] = 0.0,
    common: Annotated[bool, typer.Option("--common", help="Compare only the ticks that both have.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Find the first tick at which two recordings differ, and in what. The status is 1 if there is one.

    It compares the plan, doors, obstacles, bodies, personalities, positions, headings, states and events.

    Example: jostle diff before.mcap after.mcap --tolerance 0.05
    """
    from ...protocol.recording.compare import compare_recordings

    comparison = compare_recordings(a, b, tolerance=tolerance, common=common)
    if as_json:
        print(json.dumps(comparison.plain()))
    elif comparison.difference:
        print(f"They differ at {comparison.difference}.")
    else:
        within = f" to within {tolerance:g} m" if tolerance else ""
        print(f"They are the same{within}: {comparison.ticks:,} ticks compared.")
    if comparison.difference:
        raise typer.Exit(1)
