"""`jostle replay`: serve a recording as if it were live."""

import math
import sys
from pathlib import Path
from typing import Annotated

import typer

from ...protocol.errors import JostleError
from ...protocol.network.address import DEFAULT_ADDRESS
from .. import serving


def command(
    recording: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="An MCAP recording, or trajectories in PedPy's text format."),
    ],
    bind: serving.BindOption = DEFAULT_ADDRESS,
    pace: serving.PaceOption = 1.0,
    paused: serving.PausedOption = False,
    loop: Annotated[bool, typer.Option("--loop", help="Begin again at the end.")] = False,
    seek: Annotated[
        str | None, typer.Option("--seek", metavar="WHEN", help="Begin at this time, or this bookmark.")
    ] = None,
    exit_when_done: Annotated[
        bool, typer.Option("--exit-when-done", help="Stop at the end, rather than hold the last frame.")
    ] = False,
    frame_rate: Annotated[
        float | None,
        typer.Option("--frame-rate", metavar="FPS", help="For trajectories that do not state it."),
    ] = None,
    unit: Annotated[
        str | None, typer.Option("--unit", metavar="m|cm|mm", help="For trajectories that do not state it.")
    ] = None,
    keys: serving.KeysOption = None,
    insecure: serving.InsecureOption = False,
    stream_port: serving.StreamPortOption = 0,
    with_input: serving.WithParentOption = False,
) -> None:
    """Serve a recording as a live server would. `jostle ctl` can pause it, pace it and seek in it.

    Example: jostle replay run.mcap --bind tcp://127.0.0.1:5555 --pace 2 --loop
    """
    from ...headless.server import Server
    from ...protocol.playback.replay import Playback
    from ...protocol.recording.formats import open_recording

    opened = open_recording(recording, frame_rate=frame_rate, unit=unit)
    first, last = opened.span
    start = None if seek is None else opened.time_of(seek)
    if start is not None and not (0 <= start <= last or math.isclose(start, last)):
        raise JostleError(
            f"--seek {start:g} is outside {recording}, which runs from {first:g} to {last:g} s."
        )
    playback = Playback(opened, loop=loop, start=start)
    with serving.stop_requests(with_input=with_input) as stopping:
        server = Server(
            playback,
            bind,
            pace=pace,
            paused=paused,
            keys=keys,
            insecure=insecure,
            stream_port=stream_port,
            max_people=sys.maxsize,
        )
        serving.announce(server.address, f"Replaying {recording} ({first:g} to {last:g} s)")
        server.run(lambda: stopping() or (exit_when_done and playback.finished))
