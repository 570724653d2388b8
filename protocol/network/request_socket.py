"""The request socket of a client or a relay: it redials by itself, and knows why nobody answers."""

import contextlib
import math
import time

import zmq
from zmq.utils.monitor import parse_monitor_message

from ..source import Connection
from ..wire.messages import prefix
from .address import Address
from .keys import KEY_VARIABLE, Key
from .sockets import SERVER_FULL, Context, Socket, client_socket, waiting_messages

HELLO_EVERY = 0.5  # s
LOST_AFTER = 3.0  # s of silence
MOST_PATIENCE = 48.0  # s of silence before dialling again
REDIAL_AFTER = 0.25  # s

_REFUSALS = zmq.EVENT_HANDSHAKE_FAILED_AUTH | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL
_EVENTS = _REFUSALS | zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_DISCONNECTED
# A server may hang up on a wrong key without a word, but so does one that is just stopping.
_HANG_UPS_TO_REFUSAL = 3


def no_answer(address: Address | str) -> str:
    return f"no answer from {address}. Is a jostle server running there?"


class RequestSocket:
    def __init__(self, context: Context, address: Address, key: Key | None) -> None:
        self.address = address
        self.connection: Connection = "connecting"
        self.problem: str | None = None
        self.heard_at = time.monotonic()
        self._context, self._key = context, key
        self._dealer: Socket | None = None
        self._monitor: Socket | None = None
        self._dial_at = self._hello_at = self._dialled_at = 0.0
        self._patience = LOST_AFTER
        self._byes: list[list[bytes]] = []
        self._shook_hands, self._hang_ups = False, 0

    @property
    def sockets(self) -> list[Socket]:
        return [self._dealer, self._monitor] if self._dealer and self._monitor else []

    @property
    def silence(self) -> str:
        return self.problem or no_answer(self.address)

    def send(self, *parts: bytes) -> None:
        """What cannot go now is dropped, like what is lost on the way: requests are sent until answered."""
        if self._dealer:
            with contextlib.suppress(zmq.Again):
                self._dealer.send_multipart(parts, zmq.NOBLOCK)

    def receive(self) -> list[list[bytes]]:
        messages = list(waiting_messages(self._dealer)) if self._dealer else []
        if messages:
            self.heard_at = time.monotonic()
        byes, self._byes = self._byes, []
        return byes + messages

    def welcomed(self) -> None:
        self.connection, self.problem, self._hang_ups = "connected", None, 0

    def hello_is_due(self, now: float) -> bool:
        due = self._dealer is not None and now >= self._hello_at
        if due:
            self._hello_at = now + HELLO_EVERY
        return due

    def upkeep(self, now: float) -> None:
        for parts in list(waiting_messages(self._monitor)) if self._monitor else []:
            if self._dealer:
                event = parse_monitor_message(parts)
                self._on_event(event["event"], event["value"], now)
        if self.connection == "connected" and now - self.heard_at > LOST_AFTER:
            self.fail("lost", f"the server at {self.address} has stopped answering.")
        if self._dealer and now - max(self.heard_at, self._dialled_at) > self._patience:
            if self._shook_hands:  # the silence may be one large message on a slow network
                self._patience = min(2 * self._patience, MOST_PATIENCE)
            if self.connection == "connecting":
                self.problem = self.silence
            self._hang_up(now)
        if not self._dealer and now >= self._dial_at:
            self._dial(now)

    def fail(self, connection: Connection, problem: str) -> None:
        self.connection, self.problem = connection, problem

    def close(self, linger: float = 0.0) -> None:
        if self._dealer and self._monitor:
            self._dealer.disable_monitor()
            self._monitor.close(0)
            self._dealer.close(round(linger * 1000))
        self._dealer = self._monitor = None
        self._dial_at = math.inf

    def _dial(self, now: float) -> None:
        self._dealer = client_socket(self._context, zmq.DEALER, self.address, self._key)
        self._monitor = self._dealer.get_monitor_socket(
            _EVENTS, f"inproc://monitor-{id(self)}-{time.perf_counter_ns()}"
        )
        self._dealer.connect(str(self.address))
        self._dialled_at, self._hello_at, self._shook_hands = now, now, False

    def _hang_up(self, dial_at: float) -> None:
        # A server's `bye` may have come since the last `receive`, just before it hung up.
        last = waiting_messages(self._dealer) if self._dealer else ()
        self._byes = [parts for parts in last if parts[-1].startswith(prefix("bye"))]
        self.close()
        self._dial_at = dial_at

    def _on_event(self, event: int, status: int, now: float) -> None:
        if event == zmq.EVENT_HANDSHAKE_SUCCEEDED:
            self._shook_hands = True
            return
        self._hang_ups += not self._shook_hands
        if event == zmq.EVENT_HANDSHAKE_FAILED_AUTH and status == SERVER_FULL:
            self.fail("refused", f"the server at {self.address} is full. Try later, or through a relay.")
        elif event == zmq.EVENT_HANDSHAKE_FAILED_AUTH:
            self.fail("refused", f"the server at {self.address} does not know this key. Ask for a new one.")
        elif event & _REFUSALS or self._hang_ups >= _HANG_UPS_TO_REFUSAL:
            self.fail("refused", self._why_refused())
        elif self.connection == "connected":
            self.fail("lost", f"the server at {self.address} has gone.")
        self._hang_up(now + (1.0 if self.connection == "refused" else REDIAL_AFTER))

    def _why_refused(self) -> str:
        if self._key:
            cause = "it uses no keys, or this key was made for another server"
        else:
            cause = f"it needs a key (--key FILE, key= or {KEY_VARIABLE})"
        return f"{self.address} refused the connection: {cause}, or it is not a jostle server."
