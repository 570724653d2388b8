"""Records a server from the outside."""

import logging
import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ..errors import ConnectionLostError
from ..network.client import BufferedClient
from ..source import RegionCutter, Snapshot
from ..wire.journal import AppliedCommand, Setup
from ..wire.messages import unpack
from .reader import TIME_SLACK
from .writer import RecordingWriter

log = logging.getLogger("jostle")

BYE_WITHIN = 1.0  # s after the connection has ended


class Captured(NamedTuple):
    frames: int
    missed: int  # ticks that the server took and the file lacks


def capture(
    client: BufferedClient,
    path: str | Path,
    *,
    overwrite: bool = False,
    duration: float = math.inf,
    until: Callable[[], bool] = lambda: False,
) -> Captured:
    """Until `duration` simulated seconds are in the file, `until()` holds, or the server stops.

    If the server is lost instead, the file is closed and `ConnectionLostError` is raised.
    A client with a region records that region alone.
    """
    client.wait_until_connected()
    setup = client.setup()
    first = client.next_snapshot(client.timeout)
    if first is None:
        raise ConnectionLostError(f"{client.address} sent no frame. Nothing was recorded.")
    cut = RegionCutter(client.region) if client.region else None
    with RecordingWriter(
        path, Setup.read(setup) if setup else None, overwrite=overwrite, exact=False
    ) as writer:
        commands, seen, last, is_gone = 0, 0, first, False
        snapshot: Snapshot | None = first
        while not until():
            if snapshot:
                try:
                    commands = _copy_commands(client, writer, commands, snapshot.commands)
                except ConnectionLostError:  # a frame without its commands would spoil the file for `verify`
                    is_gone = True
                    break
                writer.add(cut(snapshot) if cut else snapshot)
                seen, last = seen + (snapshot.steps > last.steps), snapshot
                if (last.steps - first.steps) * last.world.step >= duration - TIME_SLACK:
                    break
            elif not client.connected or client.status.restarts or client.status.ended:
                is_gone = True
                break
            writer.check()
            snapshot = client.next_snapshot(0.5)
    if is_gone:
        _report_the_end(client, writer, (last.steps - first.steps) * last.world.step, duration)
    return Captured(writer.frames, last.steps - first.steps - seen)


def _report_the_end(client: BufferedClient, writer: RecordingWriter, seconds: float, duration: float) -> None:
    deadline = time.monotonic() + BYE_WITHIN
    while not (client.status.stopped or client.status.ended):
        if time.monotonic() > deadline:
            raise ConnectionLostError(
                f"the server at {client.address} was lost before its run had ended. "
                f"{writer.path} holds the {writer.frames:,} frames up to then, which span {seconds:g} s."
            )
        time.sleep(0.05)
    how = "reached its end" if client.status.ended else "stopped"
    if math.isinf(duration):
        log.info("the server has %s.", how)
    else:
        log.warning(
            "the server has %s, so the file holds %g s of the %g s asked for.", how, seconds, duration
        )


def _copy_commands(client: BufferedClient, writer: RecordingWriter, held: int, wanted: int) -> int:
    """Returns the number of the next command to ask for."""
    while held < wanted:
        entries = client.journal(held) if client.connected else None
        if entries is None or client.status.restarts:
            raise ConnectionLostError
        page = [AppliedCommand.read(unpack(entry)) for entry in entries]
        if not page or page[0].number != held:
            log.warning(
                "the server no longer has the run's early commands: `jostle verify` will refuse this file."
            )
        for applied in page:
            writer.add(applied)
        held = max(held + 1, page[-1].number + 1) if page else wanted
    return held
