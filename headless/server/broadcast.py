"""Publishes each snapshot: whole, and for each region, as far as somebody subscribes to it."""

import itertools
import secrets

from ...protocol.network.sockets import Socket, waiting_messages
from ...protocol.source import Snapshot
from ...protocol.wire.frames import brings_roster, window_of
from ...protocol.wire.messages import kind_subscribed_to, prefix
from ...protocol.wire.regions import KnownPeople
from ...protocol.wire.stream import StreamWriter
from .backlog import Backlog

MAX_WINDOWS = 64  # published; a client past them finds its stream silent, and fetches its frames
MAX_WINDOWS_WAITING = 4096
_WHOLE = prefix("frame")


class Broadcast:
    def __init__(self, stream: Socket, *, exact: bool) -> None:
        self.writer = StreamWriter(secrets.randbits(52) | 1, exact=exact)
        self.backlog = Backlog(self.writer)
        self.bytes_sent = 0  # each message counted once, however many subscribe to it
        self._stream = stream
        # By kind of frame, in order of coming: who was in the last one.
        self._windows: dict[str, KnownPeople] = {}
        self._to_whole: set[bytes] = set()  # the subscriptions that a whole frame answers to

    @property
    def windows(self) -> int:
        return min(len(self._windows), MAX_WINDOWS)

    def read_subscriptions(self) -> None:
        """XPUB tells of the first to subscribe to a prefix, and of the last to leave, even behind relays."""
        for message, *_ in waiting_messages(self._stream):
            if message[:1] not in (b"\0", b"\1"):
                continue
            subscribes, start = message[0], message[1:]
            if _WHOLE.startswith(start):
                (self._to_whole.add if subscribes else self._to_whole.discard)(start)
            elif window_of(kind := kind_subscribed_to(start)) is None:
                continue
            elif not subscribes:
                self._windows.pop(kind, None)
            elif len(self._windows) < MAX_WINDOWS_WAITING:
                self._windows.setdefault(kind, KnownPeople())

    def publish(self, snapshot: Snapshot, *, ended: bool = False) -> None:
        changes = list(self.writer.update(snapshot).values())
        self.backlog.add(changes, ended=ended)
        self.read_subscriptions()
        kinds = ["frame"] * bool(self._to_whole) + list(itertools.islice(self._windows, MAX_WINDOWS))
        for message in itertools.chain(changes, map(self._frame, kinds)):
            self._stream.send(message, copy=False)
            self.bytes_sent += len(message)

    def _frame(self, kind: str) -> bytes:
        window = window_of(kind)
        if window is None or not brings_roster(kind):
            return self.writer.frame(window)
        packed, self._windows[kind] = self.writer.frame_with_roster(window, self._windows[kind])
        return packed
