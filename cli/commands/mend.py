"""`jostle mend`: save what is left of a broken recording."""

from pathlib import Path
from typing import Annotated

import typer

from .. import options


def command(
    recording: Annotated[
        Path, typer.Argument(metavar="F.mcap", help="The broken recording. It is only read.")
    ],
    output: Annotated[
        Path | None, typer.Argument(metavar="NEW.mcap", help="Default: F-mended.mcap.", show_default=False)
    ] = None,
    overwrite: options.OverwriteOption = False,
) -> None:
    """Copy a recording that was never closed, cut short or damaged into one that any MCAP tool can open.

    The copy ends at the last whole frame before the fault.

    Example: jostle mend crashed.mcap
    """
    from ...protocol.recording.editing import mend_recording

    output = output or recording.parent / f"{recording.stem}-mended.mcap"
    copied = mend_recording(recording, output, overwrite=overwrite)
    print(f"{output}: {copied.frames:,} frames, from {copied.span[0]:g} to {copied.span[1]:g} s")
