"""`jostle verify`: simulate a recorded run again and compare."""

import json
import logging
from pathlib import Path
from typing import Annotated

import typer

from .. import options

log = logging.getLogger("jostle")


def command(
    recording: Annotated[Path, typer.Argument(metavar="F.mcap", help="The recording to check.")],
    threads: options.ThreadsOption = None,
    settings: options.SetOption = None,
    partial: Annotated[
        bool, typer.Option("--partial", help="Accept a file that was never closed, as far as it goes.")
    ] = False,
    as_json: options.JsonOption = False,
) -> None:
    """Simulate a recording's scene, seed and commands again, and compare every tick to the last bit.

    The status is 0 if they are the same, and 1 if not, with the first tick and thing that differ.
    A file that was cut short or never closed gives 1 too, unless --partial accepts it.
    --set shows whether, and where, a change to the scene or to a constant would matter.

    Example: jostle verify run.mcap --threads 1
    """
    from ...headless.engine.model_version import model_change
    from ...headless.server.verify import simulation_of, verify
    from ...protocol.recording.formats import open_recording
    from ...scenes import parse_override
    from ..run_loop import LINE_EVERY, at_most_every

    opened = open_recording(recording)
    with simulation_of(opened, threads=threads, overrides=dict(map(parse_override, settings or ()))) as sim:
        progress = at_most_every(LINE_EVERY, lambda: log.info("compared up to %.0f s", sim.time))
        verdict = verify(opened, sim, progress)
    cause = verdict.difference and opened.setup and model_change(opened.setup.model_version, recording)
    passed = not verdict.difference and (opened.complete or partial)
    compared = f"{verdict.frames:,} ticks compared, {verdict.commands:,} commands"
    if as_json:
        counts = {"ticks": verdict.frames, "commands": verdict.commands, "complete": opened.complete}
        difference = verdict.difference and verdict.difference._asdict() | {"subject": verdict.subject}
        print(json.dumps({"same": passed, **counts, "difference": difference, "cause": cause}))
    elif verdict.difference:
        print(f"{recording} differs from a new run at {verdict.difference}.")
        if cause:
            print(cause)
    elif opened.complete:
        print(f"{recording} is reproduced exactly: {compared}.")
    else:
        advice = "" if partial else " The rest of its run is missing; --partial accepts that."
        print(f"{recording} was never closed, and agrees up to {opened.span[1]:g} s: {compared}.{advice}")
    if not passed:
        raise typer.Exit(1)
