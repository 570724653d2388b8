"""A client's unanswered requests. Each is sent until it is answered; the server applies it once."""

import contextlib
import itertools
import threading
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError
from dataclasses import dataclass
from typing import Any

from ..errors import CommandError, ConnectionLostError, JostleError, OtherRunError, VersionError
from ..wire.messages import MAX_REQUEST, Message, count, pack, typed

RESEND_AFTER = 1.0  # s
BUSY_PAUSE = 0.05  # s
IN_FLIGHT = 64
REPLIES_KEPT = 256  # by the server, for each client
MOST_WAITING = 10_000
_ENVELOPE = 1024  # bytes, for ids and for what relays add
_ERRORS = {"restarted": ConnectionLostError, "version": VersionError, "other_run": OtherRunError}


class Answer(Future[Any]):
    shown_in = 0  # the serial of the first frame that shows a command's effect


@dataclass
class _Request:
    kind: str
    fields: dict[str, Any]
    answer: Answer
    made_at: float
    send_at: float = 0.0
    sent: bool = False


class Requests:
    """Any thread may `add`. The rest is for the thread that owns the sockets."""

    def __init__(self) -> None:
        self._waiting: dict[int, _Request] = {}
        self._ids = itertools.count(1)
        self._lock = threading.Lock()
        self._closed: JostleError | None = None

    def __bool__(self) -> bool:
        return bool(self._waiting)

    def add(self, kind: str, fields: dict[str, Any], now: float) -> Answer:
        answer, size = Answer(), len(pack(kind, **fields)) + _ENVELOPE
        with self._lock:
            if self._closed:
                answer.set_exception(self._closed)
            elif size > MAX_REQUEST:
                limit = f"{size:,} bytes, and the limit is {MAX_REQUEST:,}"
                answer.set_exception(CommandError(f"the command takes {limit}. Send it in parts."))
            elif len(self._waiting) >= MOST_WAITING:
                answer.set_exception(
                    CommandError(f"{MOST_WAITING:,} commands are waiting already. Send fewer.")
                )
            else:
                self._waiting[next(self._ids)] = _Request(kind, fields, answer, now)
        return answer

    def send_due(self, send: Callable[..., None], now: float, *, everything: bool = False) -> None:
        after = None  # the command before this one, which the server must not let it overtake
        requests = self._first(MOST_WAITING if everything else IN_FLIGHT)
        for id, request in requests:
            if id - requests[0][0] >= REPLIES_KEPT and not everything:
                return  # or the server might forget the reply that the first still waits for
            if request.answer.cancelled() and not request.sent:
                self._pop(id)
                continue
            if now >= request.send_at:
                send(request.kind, id=id, after=after, **request.fields)
                request.sent, request.send_at = True, now + RESEND_AFTER
            if request.kind == "command":
                after = id

    def on_reply(self, reply: Message, now: float) -> None:
        id, error = reply.get("id", count, 0), reply.get("error", typed(str), None)
        if id not in self._waiting:
            return
        if error == "busy":
            self._waiting[id].send_at = now + BUSY_PAUSE
        elif error:
            kind = _ERRORS.get(error, CommandError)
            self._fail(id, kind(reply.get("message", typed(str), error)))
        else:
            shown_in, answer = reply.get("shown_in", count, 0), self._pop(id).answer
            answer.shown_in = shown_in
            with contextlib.suppress(InvalidStateError):
                answer.set_result(reply.fields.get("result"))

    def resend_all(self) -> None:
        for _, request in self._first(IN_FLIGHT):
            request.send_at = 0.0

    def give_up(
        self, reason: str, *, made_before: float, kind: type[JostleError] = ConnectionLostError
    ) -> None:
        while (first := self._first(1)) and first[0][1].made_at <= made_before:
            id, request = first[0]
            doubt = " The command may or may not have been applied." * (
                request.sent and request.kind == "command"
            )
            self._fail(id, kind(reason + doubt))

    def give_up_sent(self, reason: str) -> None:
        for id, request in self._first(MOST_WAITING):
            if request.sent:
                self._fail(id, ConnectionLostError(reason))

    def close(self, reason: str) -> None:
        with self._lock:
            self._closed = ConnectionLostError(reason)
        self.give_up(reason, made_before=float("inf"))

    def _first(self, most: int) -> list[tuple[int, _Request]]:
        with self._lock:
            return list(itertools.islice(self._waiting.items(), most))

    def _pop(self, id: int) -> _Request:
        with self._lock:
            return self._waiting.pop(id)

    def _fail(self, id: int, error: JostleError) -> None:
        with contextlib.suppress(InvalidStateError):
            self._pop(id).answer.set_exception(error)
