"""A client that loses no frame, for tests of what consumes a stream."""

import os
import tempfile
import threading
from collections import deque
from collections.abc import Iterator
from typing import Any

from ..errors import ConnectionLostError, JostleError
from ..frame import Frame
from ..wire.messages import unpack
from ..wire.stream import StreamReader
from .address import DEFAULT_ADDRESS
from .client import LONGEST_WAIT, Client, KeyFile

FETCH_EVERY = 0.021  # s: just within the server's limit on requests


class EveryFrameClient(Client):
    """Hands out every frame in order, from the one that is newest when it is made.

    The server waits until this client has fetched a frame rather than drop it, so the client needs a
    controller's key, if any. Frames wait in a temporary file, so they can be read at any pace. Iterating ends
    when the server stops or a replay is over. If frames were lost after all, as when the server is killed,
    the client hands out those that it has and then raises `ConnectionLostError`.
    """

    def __init__(self, address: str = DEFAULT_ADDRESS, *, key: KeyFile = None, timeout: float = 10.0) -> None:
        super().__init__(address, key=key, timeout=timeout, watch=False)
        self._reader, self._changed, self._closing = StreamReader(), threading.Condition(), threading.Event()
        self._sizes: deque[int] = deque()  # of the messages that wait in the file
        self._read_at = self._serial = 0
        self._is_at_end = False
        self._failure: JostleError | None = None
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._fetcher = threading.Thread(target=self._keep_fetching, name="jostle-frames", daemon=True)
        try:
            self._fetch()
        except BaseException:
            self.close()
            raise
        self._fetcher.start()

    def receive(self, timeout: float | None = 1.0) -> Frame | None:
        """The oldest frame not yet handed out. None after `timeout` seconds, or at once at the end."""
        with self._changed:
            self._changed.wait_for(
                lambda: self._sizes or self._is_at_end or self._failure,
                timeout and min(timeout, LONGEST_WAIT),
            )
            return self.poll()

    def poll(self) -> Frame | None:
        with self._changed:
            while self._sizes:
                if delivery := self._reader.feed(unpack(self._next_message())):
                    return self._hand_out(delivery.snapshot())
            if self._failure:
                raise self._failure
            return None

    def __iter__(self) -> Iterator[Frame]:
        return iter(lambda: self.receive(None), None)

    def close(self) -> None:
        self._closing.set()
        super().close()
        if self._fetcher.is_alive():
            self._fetcher.join()
        with self._changed:
            self._sizes.clear()
            self._file.close()
            self._is_at_end, self._failure = True, None
            self._changed.notify_all()

    def _next_message(self) -> bytes:
        self._file.seek(self._read_at)
        data = self._file.read(self._sizes.popleft())
        self._read_at = self._file.tell() if self._sizes else self._file.truncate(0)
        return data

    def _keep_fetching(self) -> None:
        try:
            while not self._closing.wait(FETCH_EVERY) and not self._fetch()["stopping"]:
                pass
        except (JostleError, OSError) as error:
            with self._changed:
                self._failure = ConnectionLostError(f"the stream ended early: {error}")
                self._changed.notify_all()

    def _fetch(self) -> dict[str, Any]:
        page = self._request("backlog", serial=self._serial).result()
        with self._changed:
            self._file.seek(0, os.SEEK_END)
            self._file.writelines(page["messages"])
            self._sizes.extend(map(len, page["messages"]))
            self._serial, self._is_at_end = page["serial"], page["end"]
            self._changed.notify_all()
        return page
