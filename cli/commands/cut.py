"""`jostle cut`: copy a stretch of a recording."""

from pathlib import Path
from typing import Annotated

import typer

from .. import options


def command(
    recording: Annotated[Path, typer.Argument(metavar="FILE", help="The recording to copy from.")],
    output: Annotated[Path, typer.Argument(metavar="NEW.mcap", help="The recording to write.")],
    start: Annotated[
        str | None, typer.Option("--from", metavar="WHEN", help="Seconds, or a bookmark. Default: the start.")
    ] = None,
    end: Annotated[
        str | None, typer.Option("--to", metavar="WHEN", help="Seconds, or a bookmark. Default: the end.")
    ] = None,
    overwrite: options.OverwriteOption = False,
) -> None:
    """Copy a stretch of a recording into a new one, which can still be verified.

    Example: jostle cut run.mcap jam.mcap --from jam --to 95
    """
    from ...protocol.recording.editing import cut_recording

    copied = cut_recording(recording, output, start, end, overwrite=overwrite)
    print(f"{output}: {copied.frames:,} frames, from {copied.span[0]:g} to {copied.span[1]:g} s")
