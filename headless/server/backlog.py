"""Keeps the stream's messages for the clients that must get every frame, until they have fetched them."""

from collections import deque
from typing import Any

from ...protocol.errors import CommandError
from ...protocol.wire.stream import Revisions, StreamWriter
from .peers import LOST_AFTER, Peer

# Past either, the steps wait for the slowest reader. One answer holds no more than this and a few frames.
MOST_FRAMES = 256
MOST_BYTES = 2**23


class Backlog:
    """Only for the network thread."""

    def __init__(self, stream: StreamWriter) -> None:
        self.is_stopping = False  # the server has published its last frame
        self._has_ended = False  # a replay is at its last frame
        self._stream = stream
        self._frames: deque[tuple[int, list[bytes]]] = deque()  # a serial, and the messages that bring it
        self._bytes = 0
        self._readers: dict[Peer, int] = {}  # the serial that each has confirmed

    @property
    def is_full(self) -> bool:
        return len(self._frames) >= MOST_FRAMES or self._bytes >= MOST_BYTES

    @property
    def has_readers(self) -> bool:
        return bool(self._readers)

    def add(self, changes: list[bytes], *, ended: bool) -> None:
        """Keep the stream's latest frame, with the changes that went before it."""
        self._has_ended = ended
        if self._readers:
            self._frames.append((self._stream.serial, [*changes, self._stream.frame()]))
            self._bytes += sum(map(len, self._frames[-1][1]))

    def fetch(self, reader: Peer, after: int) -> dict[str, Any]:
        """All that follows the frame `after`, which the reader thereby confirms. With 0 it joins."""
        stream = self._stream
        if not after:
            self._readers.setdefault(reader, stream.serial)
            messages = [*stream.missing_from(Revisions()), stream.frame()]
        elif reader in self._readers:
            self._readers[reader] = max(self._readers[reader], after)
            self._drop_confirmed()
            messages = [data for serial, kept in self._frames if serial > after for data in kept]
        else:
            raise CommandError(
                f"frames were lost: the server has restarted, or this client was silent for {LOST_AFTER:g} s."
            )
        if stopping := self.is_stopping and not messages:
            self.forget(reader)
        end = stopping or (self._has_ended and not messages)
        return {"messages": messages, "serial": stream.serial, "end": end, "stopping": stopping}

    def forget(self, reader: Peer) -> None:
        self._readers.pop(reader, None)
        self._drop_confirmed()

    def _drop_confirmed(self) -> None:
        confirmed = min(self._readers.values(), default=self._stream.serial)
        while self._frames and self._frames[0][0] <= confirmed:
            self._bytes -= sum(map(len, self._frames.popleft()[1]))
