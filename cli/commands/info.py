"""`jostle info`: say what a recording or a checkpoint holds."""

from pathlib import Path
from typing import Annotated

import typer

from .. import options


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A recording, trajectories or a checkpoint.")],
    commands: Annotated[
        bool, typer.Option("--commands", help="Also list each command, with its time and who gave it.")
    ] = False,
    as_json: options.JsonOption = False,
) -> None:
    """Say what a recording or a checkpoint holds: its scene, times, people, commands and bookmarks.

    Example: jostle info run.mcap --commands
    """
    from ...protocol.checkpoint_file import is_checkpoint
    from ...protocol.errors import JostleError
    from ..ctl_report import result_text
    from ..info_report import checkpoint_facts, checkpoint_text, recording_facts, recording_text

    if not is_checkpoint(file):
        facts = recording_facts(file, with_log=commands)
    elif commands:
        raise JostleError(f"--commands is for a recording, and {file} is a checkpoint.")
    else:
        facts = checkpoint_facts(file)
    text = checkpoint_text if facts["kind"] == "checkpoint" else recording_text
    print(result_text(facts, compact=True) if as_json else text(facts))
