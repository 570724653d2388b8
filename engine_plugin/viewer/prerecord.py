"""A server does not wait for a slow renderer, so a clip of one is recorded first and rendered after."""

import logging
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...protocol import JostleError, Region, open_recording
from ...protocol.network.client import BufferedClient
from ...protocol.recording.capture import capture

log = logging.getLogger("jostle")


@contextmanager
def prerecorded(
    address: str,
    at: float | None,
    run_up: float,
    length: float,
    key: Path | None,
    region: Region | None = None,
) -> Iterator[tuple[Path, float]]:
    """Yields a temporary recording of `run_up` seconds and then `length`, and the time between the two."""
    with tempfile.TemporaryDirectory(prefix="jostle-") as folder:
        path = Path(folder) / "clip.mcap"
        with BufferedClient(address, key=key, region=region) as client:
            now = _wait_for(client, 0.0 if at is None else at - run_up - 1)
            if at is not None and at < now:
                log.warning("the server is past %g s already, so the clip starts from now", at)
            lead = run_up if at is None or at < now else at - now
            capture(client, path, duration=lead + length, until=lambda: client.status.paused)
        first, last = open_recording(path).span
        yield path, min(max(now + lead, first), last)


def _wait_for(client: BufferedClient, time: float) -> float:
    """Returns the time of the first frame from then on."""
    client.wait_until_connected()
    while True:
        snapshot, status = client.next_snapshot(0.5), client.status
        if status.paused or status.ended or status.restarts or status.connection != "connected":
            state = "is paused" if status.paused else "has stopped"
            raise JostleError(f"the server at {client.address} {state}, so there is nothing to film.")
        if snapshot and snapshot.frame.time >= time:
            return snapshot.frame.time
