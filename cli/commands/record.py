"""`jostle record`: write what a server publishes to a file."""

import logging
import math
from pathlib import Path
from typing import Annotated

import typer

from ...protocol.errors import JostleError
from .. import options, serving

log = logging.getLogger("jostle")


def command(
    address: Annotated[str, typer.Argument(metavar="ADDRESS", help="A server's or a relay's.")],
    path: Annotated[Path, typer.Argument(metavar="F.mcap", help="The recording to write.")],
    duration: options.DurationOption = None,
    overwrite: options.OverwriteOption = False,
    key: serving.KeyOption = None,
    timeout: serving.TimeoutOption = 10.0,
    region: serving.RegionOption = None,
) -> None:
    """Record a running server, until Ctrl-C, --duration or the server's end.

    The file also gets the scene and the commands so far, so it can be verified however late it began.
    If the server crashes or can no longer be reached, the file is closed and the status is 2.

    Example: jostle record tcp://127.0.0.1:5555 run.mcap --duration 60
    """
    from ...protocol.network.client import BufferedClient
    from ...protocol.recording.capture import capture
    from ...protocol.recording.writer import check_recordable

    check_recordable(path, overwrite=overwrite)
    if duration is not None and not duration >= 0:
        raise JostleError(f"--duration must be 0 or more seconds, not {duration:g}.")
    with BufferedClient(address, key=key, timeout=timeout, region=serving.parse_region(region)) as client:
        client.wait_until_connected()
        with serving.stop_requests() as stopping:
            log.info("Recording %s to %s. Ctrl-C ends it.", client.address, path)
            seconds = math.inf if duration is None else duration
            captured = capture(client, path, overwrite=overwrite, duration=seconds, until=stopping)
    if captured.missed > 0:
        log.warning(
            "%d ticks came too fast and are missing. `jostle serve --record` misses none.", captured.missed
        )
    print(f"{path}: {captured.frames:,} frames")
