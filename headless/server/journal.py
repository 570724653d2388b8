"""The latest commands, kept so that a recording made over the network can be verified."""

import itertools
import threading
from collections import deque

from ...protocol.commands import Rewind
from ...protocol.wire.journal import AppliedCommand

MAX_BYTES = 2**22
MAX_CHECKPOINT_BYTES = 2**28  # in rewinds, beside the rest
PAGE_BYTES = 2**18


class Journal:
    def __init__(self) -> None:
        self._entries: deque[bytes] = deque()
        self._rewinds: dict[int, int] = {}  # their sizes, by number
        self._first = self._bytes = 0
        self._lock = threading.Lock()

    def add(self, applied: AppliedCommand) -> None:
        entry = applied.pack()
        with self._lock:
            self._entries.append(entry)
            if isinstance(applied.command, Rewind):
                self._rewinds[applied.number] = len(entry)
            else:
                self._bytes += len(entry)
            while self._bytes > MAX_BYTES or (
                len(self._rewinds) > 1 and sum(self._rewinds.values()) > MAX_CHECKPOINT_BYTES
            ):
                oldest = self._entries.popleft()
                if self._rewinds.pop(self._first, None) is None:
                    self._bytes -= len(oldest)
                self._first += 1

    def page(self, start: int) -> list[bytes]:
        """From the command with this number, or from the oldest that is left."""
        page, size = [], 0
        with self._lock:
            for entry in itertools.islice(
                self._entries, min(max(0, start - self._first), len(self._entries)), None
            ):
                page.append(entry)
                if (size := size + len(entry)) > PAGE_BYTES:
                    break
        return page
