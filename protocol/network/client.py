"""Watches and steers a crowd on a server."""

import os
import threading
import time
import weakref
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from .. import arguments as check
from ..commands import AddAvatar, Command
from ..errors import ConnectionLostError, JostleError
from ..events import EventBacklog
from ..frame import Frame, Region
from ..source import Snapshot, Source, Status
from ..wire.frames import Window
from ..wire.journal import command_fields
from ..wire.messages import Message, count, unpack
from .address import DEFAULT_ADDRESS, Address
from .connection_thread import ConnectionThread, Received
from .download import download
from .keys import client_key
from .request_socket import no_answer
from .requests import Answer
from .subscription import covers

KeyFile = str | os.PathLike[str] | None
MOST_DOWNLOAD = 2**32  # bytes
NAME_VARIABLE = "JOSTLE_NAME"
LONGEST_WAIT = 1e6  # s: a lock refuses to wait for infinity


class Client(Source):
    """A connection that is made, and mended, in the background. Any thread may use it.

    key: a file made by `jostle keys`; by default the one that JOSTLE_KEY names, if any.
    region: (least x, least y, greatest x, greatest y), to get only the people there. `roster` then
        holds only them, and a few around.
    timeout: seconds without a server after which a command fails. A busy server is waited for.
    watch: False for a client that only commands, and is sent no frames.
    name: what the server's log of commands calls this client; by default JOSTLE_NAME, if it is set.
    """

    _frames_kept = 1

    def __init__(
        self,
        address: str = DEFAULT_ADDRESS,
        *,
        key: KeyFile = None,
        region: Region | None = None,
        timeout: float = 10.0,
        watch: bool = True,
        name: str | None = None,
    ) -> None:
        parsed = Address.parse(address)
        try:
            self.name = check.optional(check.label)(name or os.environ.get(NAME_VARIABLE) or None)
        except ValueError as error:
            raise JostleError(f"a client's name {error}.") from None
        if not isinstance(timeout, int | float) or not timeout > 0:
            raise JostleError(f"the timeout must be more than 0 seconds, not {timeout!r}.")
        self.address, self.timeout = str(parsed), min(timeout, LONGEST_WAIT)
        super().set_region(region)
        keep = self._frames_kept if watch else 0
        self._connection = ConnectionThread(
            parsed, client_key(key), timeout=timeout, keep=keep, region=self._region
        )
        self._awaited = (0, 0)  # restarts, and the serial of the frame that shows the last command's effect
        self._shown_window: Window | None = None
        self._downloading = threading.Lock()  # a server holds one long answer for each client
        self._stop = weakref.finalize(self, self._connection.stop)

    @property
    def status(self) -> Status:
        return self._connection.status

    @property
    def connected(self) -> bool:
        return self.status.connection == "connected"

    def receive(self, timeout: float | None = 1.0) -> Frame | None:
        """The newest frame not yet handed out, else None after `timeout` seconds. None waits for ever.

        Within the timeout it holds out for a frame that shows this client's last command and region.
        Raises `ProtocolError` if the server cannot be understood, as when it is newer.
        """
        connection = self._connection
        with connection.changed:
            connection.changed.wait_for(
                lambda: self._has_wanted_frame() or self._is_over(), timeout and min(timeout, LONGEST_WAIT)
            )
            frame = self.poll()
        if frame is None and connection.error:
            raise connection.error
        return frame

    def poll(self) -> Frame | None:
        connection = self._connection
        with connection.changed:
            if connection.received and connection.is_current:
                newest = connection.received.popleft()
                self._shown_window = newest.window
                return self._hand_out(newest.snapshot)
            return self._cut_again() if self._could_cut_again() else None

    def wait_until_connected(self, timeout: float | None = None) -> None:
        """Raise `ConnectionLostError`, saying why, unless a server answers within the timeout."""
        connection = self._connection
        with connection.changed:
            settled = ("connected", "refused", "failed", "closed")
            connection.changed.wait_for(
                lambda: connection.status.connection in settled, timeout or self.timeout
            )
            if connection.status.connection != "connected":
                raise connection.error or ConnectionLostError(
                    connection.status.problem or no_answer(self.address)
                )

    def set_region(self, region: Region | None) -> None:
        super().set_region(region)
        if self._connection.region != self._region:
            self._connection.region = self._region
            self._connection.waker.wake()

    def send(self, command: Command) -> Future[Any]:
        return self._command(command)

    def apply(self, command: Command, *, keep: bool = False) -> Any:
        kept = {"keep": keep} if isinstance(command, AddAvatar) else {}
        return self._wait_for(self._command(command, **kept))

    def add_avatar(self, position: Any, *, keep: bool = False, **options: Any) -> int:
        """Add an avatar and return its id. It goes when this client does, unless a controller says `keep`."""
        return self.apply(AddAvatar(position, **options), keep=keep)

    def server_status(self) -> dict[str, Any]:
        """What `jostle ctl status` shows."""
        return self._wait_for(self._request("status"))

    def close(self) -> None:
        self._stop()

    def _checkpoint(self) -> bytes:
        return self._ask_at_length("save")

    def _ask_at_length(self, kind: str, /, **fields: Any) -> Any:
        """A request whose result may be long, and is then fetched in pieces."""
        with self._downloading:
            result = self._wait_for(self._request(kind, in_pieces=True, **fields))
            if not isinstance(result, dict):
                return result
            notice = Message("reply", result)
            id = notice.get("download", count)

            def fetch(offset: int, length: int) -> Any:
                return self._wait_for(self._request("download", of=id, offset=offset, length=length))

            return unpack(download(fetch, notice.get("bytes", count)), most_bytes=MOST_DOWNLOAD).fields[
                "result"
            ]

    def _command(self, command: Command, **fields: Any) -> Answer:
        if self.name:
            fields["by"] = self.name
        if command.run is not None:
            fields["run"] = command.run
        return self._request("command", **fields, **command_fields(command))

    def _request(self, kind: str, /, **fields: Any) -> Answer:
        answer = self._connection.requests.add(kind, fields, time.monotonic())
        self._connection.waker.wake()
        return answer

    def _wait_for(self, answer: Answer) -> Any:
        if threading.current_thread() is self._connection.thread:
            answer.cancel()
            raise JostleError("a future's callback cannot wait for a command. Use send() there.")
        result = answer.result()
        self._awaited = max(self._awaited, (self.status.restarts, answer.shown_in))
        return result

    def _has_wanted_frame(self) -> bool:
        connection = self._connection
        if not connection.received or not connection.is_current:
            return self._could_cut_again()
        newest = connection.received[-1]
        return (newest.restarts, newest.serial) >= self._awaited and covers(newest.window, self._region)

    def _could_cut_again(self) -> bool:
        still = self._shown is not None and self._is_still()
        return still and self._region != self._shown_region and covers(self._shown_window, self._region)

    def _is_over(self) -> bool:
        return self._connection.error is not None or self.status.connection in ("failed", "closed")


class BufferedClient(Client):
    """Keeps frames until they are wanted, for recordings and clips. Past a limit the oldest are lost."""

    _frames_kept = 1000

    def __init__(
        self,
        address: str,
        clock: Callable[[], float] | None = None,
        *,
        key: KeyFile = None,
        timeout: float = 10.0,
        region: Region | None = None,
    ) -> None:
        super().__init__(address, key=key, timeout=timeout, region=region)
        self._clock = clock
        self._behind: float | None = None  # the clock less the frames' time

    def next_snapshot(self, timeout: float) -> Snapshot | None:
        """The oldest of the first server's frames not yet handed out."""
        with self._connection.changed:
            first = self._first(timeout)
            return None if first is None or first.restarts else self._connection.received.popleft().snapshot

    def journal(self, start: int) -> list[bytes]:
        """`command` messages from the one with this number, or from the oldest that the server still has."""
        return self._ask_at_length("journal", start=start)

    def setup(self) -> bytes | None:
        return self._ask_at_length("setup")

    def poll(self) -> Frame | None:
        """Waits until the server has reached the clock, unless it is paused or gone."""
        if self._clock is None:
            return super().poll()
        if self._shown is None:
            self.wait_until_connected()
        now, due, events = self._clock(), None, EventBacklog()
        while first := self._first(0.0 if (due or self._shown) and self._is_still() else self.timeout):
            frame, last = first.snapshot.frame, due or self._shown
            if self._behind is None or (last and last.frame.run != frame.run):
                self._behind = now - frame.time
            if frame.time + self._behind > now + 1e-6:
                break
            due = self._connection.received.popleft().snapshot
            events.add(due.frame.events)
        return self._hand_out(due.with_events(events.take())) if due else None

    def _first(self, timeout: float) -> Received | None:
        connection = self._connection
        with connection.changed:
            connection.changed.wait_for(
                lambda: connection.received or connection.status.connection != "connected", timeout
            )
            return connection.received[0] if connection.received else None
