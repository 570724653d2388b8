"""Publishes each snapshot: once whole, and once for each region that somebody subscribes to."""

import itertools
import secrets

from ...protocol.network.sockets import Socket, waiting_messages
from ...protocol.source import Snapshot
from ...protocol.wire.frames import Window, window_of
from ...protocol.wire.messages import kind_subscribed_to
from ...protocol.wire.stream import StreamWriter
from .backlog import Backlog

MAX_WINDOWS = 64  # published; a client past them finds its stream silent, and fetches its frames
MAX_WINDOWS_WAITING = 4096


class Broadcast:
    def __init__(self, stream: Socket, *, exact: bool) -> None:
        self.writer = StreamWriter(secrets.randbits(52) | 1, exact=exact)
        self.backlog = Backlog(self.writer)
        self.bytes_sent = 0  # each message counted once, however many subscribe to it
        self._stream = stream
        self._windows: dict[Window, None] = {}  # in order of coming

    @property
    def windows(self) -> int:
        return min(len(self._windows), MAX_WINDOWS)

    def read_subscriptions(self) -> None:
        """XPUB tells of the first to subscribe to a prefix, and of the last to leave, even behind relays."""
        for message, *_ in waiting_messages(self._stream):
            if (window := window_of(kind_subscribed_to(message[1:]))) is None:
                continue
            if message[0] == 0:
                self._windows.pop(window, None)
            elif message[0] == 1 and len(self._windows) < MAX_WINDOWS_WAITING:
                self._windows[window] = None

    def publish(self, snapshot: Snapshot, *, ended: bool = False) -> None:
        changes = list(self.writer.update(snapshot).values())
        self.backlog.add(changes, ended=ended)
        frames = map(self.writer.frame, [None, *itertools.islice(self._windows, MAX_WINDOWS)])
        for message in itertools.chain(changes, frames):
            self._stream.send(message)
            self.bytes_sent += len(message)
