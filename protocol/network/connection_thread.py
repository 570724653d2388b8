"""The thread that owns a client's sockets."""

import logging
import threading
import time
import uuid
from collections import deque
from dataclasses import replace
from typing import Any, NamedTuple

import zmq

from .. import arguments as check
from ..errors import ConnectionLostError, ProtocolError, VersionError
from ..events import EventBacklog
from ..frame import Region
from ..source import Snapshot, Status
from ..wire.frames import Window, window_of
from ..wire.messages import Message, count, finite, pack, typed, unpack
from ..wire.stream import Delivery
from .address import Address
from .keys import Key
from .request_socket import RequestSocket
from .requests import BUSY_PAUSE, Requests
from .sockets import Context, Socket, Waker, client_socket
from .subscription import Subscription

log = logging.getLogger("jostle")

TURN = 0.25  # s between two looks at the timers, at most
STALLED_AFTER = 1.0  # s without a turn: the process was suspended
PEOPLE_KEPT = 5_000_000  # in all the frames that wait to be handed out
GOODBYE = 0.5  # s that closing waits for the last messages to leave


class Received(NamedTuple):
    snapshot: Snapshot
    serial: int
    window: Window | None
    restarts: int


class ReceivedFrames(deque[Received]):
    """The frames that wait to be handed out. The events of one that is skipped go with the next."""

    def __init__(self) -> None:
        super().__init__()
        self._skipped = EventBacklog()

    def skip_to_last(self, most: int) -> None:
        while len(self) > most:
            self._skipped.add(super().popleft().snapshot.frame.events)

    def popleft(self) -> Received:
        first = super().popleft()
        return first._replace(
            snapshot=first.snapshot.with_events(self._skipped.take(first.snapshot.frame.events))
        )


class ConnectionThread:
    def __init__(
        self, address: Address, key: Key | None, *, timeout: float, keep: int, region: Region | None
    ) -> None:
        """`keep` is how many frames may wait to be handed out: 0 for none at all, 1 for the newest."""
        self.status = Status()
        self.error: ProtocolError | None = None  # what makes the server unusable
        self.region = region
        self.requests = Requests()
        self.received = ReceivedFrames()
        self.changed = threading.Condition()  # guards `received`, and is notified of it and of `status`
        self.waker = Waker()
        self._address, self._key, self._timeout, self._keep = address, key, timeout, keep
        self._name = uuid.uuid4().hex
        self._subscription: Subscription | None = None
        self._session: int | None = None
        self._stream_port = self._added_runs = self._last_run = 0
        self._turned_at, self._stopping, self._doubtful = time.monotonic(), False, False
        self.thread = threading.Thread(target=self._run, name="jostle-client", daemon=True)
        self.thread.start()

    @property
    def is_current(self) -> bool:
        """False from a stall until the server has been asked for its newest frame."""
        stalled = time.monotonic() - self._turned_at > STALLED_AFTER and not self._stopping
        return self._keep > 1 or not (stalled or self._doubtful)

    def stop(self) -> None:
        self._stopping = True
        self.waker.wake()
        if threading.current_thread() is not self.thread:
            self.thread.join()

    def _run(self) -> None:
        self._context: Context = zmq.Context()
        self._socket = RequestSocket(self._context, self._address, self._key)
        ending = Status("closed")
        try:
            while not self._stopping:
                self._turn()
            if self._socket.connection == "connected":
                self.requests.send_due(self._send, time.monotonic(), everything=True)
                self._send("bye")
                self._socket.close(GOODBYE)
        except Exception as error:
            ending = Status("failed", problem=f"the connection to {self._address} failed: {error}")
            log.error(ending.problem, exc_info=not isinstance(error, zmq.ZMQError))
        finally:
            self._stopping = True
            self._socket.close()
            if self._subscription:
                self._subscription.close()
            self._context.term()
            self.waker.close()
            self.requests.close(ending.problem or "the client is closed.")
            self._set_status(connection=ending.connection, problem=ending.problem)

    def _turn(self) -> None:
        now, socket = time.monotonic(), self._socket
        if now - self._turned_at > STALLED_AFTER:
            socket.heard_at, self._doubtful = now, True
            if self._subscription:
                self._subscription.distrust(now)
        self._turned_at = now
        try:
            for parts in socket.receive():
                self._on_message(unpack(parts[-1]), now)
            if self._subscription:
                self._hand_over(self._subscription.collect())
        except ProtocolError as error:
            self._on_bad_message(error)
        socket.upkeep(now)
        if socket.hello_is_due(now):
            self._send("hello", watching=self._keep > 0)
        wait = self._work(now) if socket.connection == "connected" else self._idle(now)
        self._set_status(connection=socket.connection, problem=socket.problem)
        stream = [self._subscription.socket] if self._subscription and self._subscription.socket else []
        self.waker.wait(socket.sockets + stream, wait)

    def _work(self, now: float) -> float:
        self.requests.send_due(self._send, now)
        wait = BUSY_PAUSE if self.requests else TURN
        if self._subscription:
            self._subscription.look_at(self.region, still=self.status.paused or self.status.ended)
            wait = min(wait, self._subscription.upkeep(now))
        if self._subscription is None or self._subscription.fresh:
            self._end_doubt()
        return wait

    def _idle(self, now: float) -> float:
        self._end_doubt()
        if self._socket.connection == "refused":
            self._drop_subscription()
            kind = type(self.error) if self.error else ConnectionLostError
            self.requests.give_up(self._socket.silence, made_before=now, kind=kind)
        elif now - self._socket.heard_at >= self._timeout:
            self.requests.give_up(self._socket.silence, made_before=now - self._timeout)
        return TURN

    def _end_doubt(self) -> None:
        if self._doubtful:
            with self.changed:
                self._doubtful = False
                self.changed.notify_all()

    def _send(self, kind: str, /, **fields: Any) -> None:
        if "run" in fields:  # a server that has restarted counts its runs from 0 again
            fields["run"] -= self._added_runs
        self._socket.send(pack(kind, client=self._name, session=self._session, **fields))

    def _on_message(self, message: Message, now: float) -> None:
        if message.kind == "welcome":
            self._on_welcome(message, now)
        elif message.kind == "reply":
            if message.fields.get("error") == "version":
                raise VersionError(message.get("message", typed(str)))
            if message.fields.get("error") == "forbidden" and message.fields.get("id") is None:
                self._socket.fail("refused", message.get("message", typed(str)))
            self._note_clock(message)
            self.requests.on_reply(message, now)
        elif message.kind == "bye":
            self._set_status(stopped=message.get("session", count) == self._session)
        elif self._subscription and message.kind == "caught_up":
            self._subscription.on_caught_up(message)
        elif self._subscription:
            self._subscription.take(message)

    def _on_welcome(self, welcome: Message, now: float) -> None:
        session, port = welcome.get("session", count), welcome.get("stream_port", check.whole(1, 65535))
        if self._session not in (None, session):
            self.requests.give_up_sent("the server restarted before it answered; the new one was not asked.")
            self._added_runs = self._last_run + 1
            with self.changed:
                self._set_status(restarts=self.status.restarts + 1, stopped=False)
                if self._keep == 1:
                    self.received.skip_to_last(0)
        is_new = self._socket.connection != "connected" or port != self._stream_port
        self._session, self._stream_port, self.error = session, port, None
        self._socket.welcomed()
        self._note_clock(welcome)
        if is_new:
            self.requests.resend_all()
        if self._keep and (self._subscription is None or self._subscription.session != session):
            self._drop_subscription()
            self._subscription = Subscription(
                session,
                self._connect_stream,
                self._send,
                every_frame=self._keep > 1,
                region_rosters=welcome.get("region_rosters", typed(bool), False),
            )
        elif self._subscription and is_new:
            self._subscription.close()
            self._subscription.distrust(now)
        if self._subscription:
            serial, event_total = welcome.get("serial", count), welcome.get("event_total", count, 0)
            self._subscription.on_welcome(serial, now, event_total)

    def _note_clock(self, message: Message) -> None:
        if fields := message.get("clock", typed(dict), None):
            clock = Message(message.kind, fields)
            self._set_status(
                **{name: clock.get(name, typed(bool), False) for name in ("paused", "late", "ended")},
                pace=clock.get("pace", finite),
                span=clock.get("span", _span, None),
                position=clock.get("position", finite, None),
            )

    def _on_bad_message(self, error: ProtocolError) -> None:
        self.error = type(error)(f"{self._address}: {error}")
        self._socket.fail("refused", str(self.error))
        self._drop_subscription()

    def _drop_subscription(self) -> None:
        if self._subscription:
            self._subscription.close()
        self._subscription = None

    def _connect_stream(self) -> Socket:
        stream = client_socket(self._context, zmq.SUB, self._address, self._key)
        stream.rcvhwm = 1000 if self._keep > 1 else 16
        stream.connect(str(self._address._replace(port=self._stream_port)))
        return stream

    def _hand_over(self, deliveries: list[Delivery]) -> None:
        for delivery in deliveries:
            snapshot, message = delivery.snapshot(), delivery.message
            self._last_run = snapshot.frame.run + self._added_runs
            snapshot = replace(snapshot, frame=replace(snapshot.frame, run=self._last_run))
            serial, window = message.get("serial", count), window_of(message.kind)
            with self.changed:
                self.received.skip_to_last(min(self._keep - 1, PEOPLE_KEPT // max(len(snapshot.roster), 1)))
                self.received.append(Received(snapshot, serial, window, self.status.restarts))
                self.changed.notify_all()

    def _set_status(self, **changes: Any) -> None:
        if any(getattr(self.status, name) != value for name, value in changes.items()):
            with self.changed:
                self.status = replace(self.status, **changes)
                self.changed.notify_all()


def _span(value: Any) -> tuple[float, float]:
    first, last = map(finite, typed(list)(value))
    return first, last
