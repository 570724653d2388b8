"""A proxy that loses, delays and cuts off a server's messages, for tests of what consumes them."""

import contextlib
import math
import random
import threading
import time
from collections import Counter, deque
from typing import Any, Self

import zmq

from .. import arguments as check
from ..errors import JostleError
from ..wire.frames import is_frame
from ..wire.messages import MAX_MESSAGE, Message, count, pack, prefix, unpack
from .address import Address
from .request_socket import HELLO_EVERY
from .sockets import Context, Socket, new_socket, waiting_messages

TURN = 0.005  # s
LOOPBACK = Address.parse("tcp://127.0.0.1:0", to_bind=True)


class FaultyNetwork:
    """Clients connect to `address` in place of the `server`'s own, which must use no keys.

    drop: the chance that a message is lost, in either direction.
    delay: the seconds that a message takes, or a range (low, high). Messages keep their order.
    disconnect: the chance that every connection breaks at a frame, for `outage` seconds.
    What happens at a frame depends only on the `seed` and on the frame's serial number, not on timing.
    """

    def __init__(
        self,
        server: str,
        *,
        seed: int = 1,
        drop: float = 0.0,
        delay: float | tuple[float, float] = 0.0,
        disconnect: float = 0.0,
        outage: float = 0.5,
    ) -> None:
        self._server, self._seed = Address.parse(server), seed
        self._drop, self._disconnect = _checked("drop", drop, 1), _checked("disconnect", disconnect, 1)
        low, high = delay if isinstance(delay, tuple | list) else (delay, delay)
        self._delay = _checked("delay", low, 3600), _checked("delay", high, 3600)
        self._outage = _checked("outage", outage, 3600)
        self.dropped: list[int] = []  # the ticks of the frames that `drop` took from the stream
        self.disconnected: list[int] = []  # the ticks at which `disconnect` struck
        self._passed = Counter[str]()  # by the way that they went
        self._under_way: dict[str, deque[tuple[float, list[bytes]]]] = {
            way: deque() for way in ("requests", "answers", "stream")
        }
        self._context: Context = zmq.Context()
        self._to_server = self._socket(zmq.DEALER)
        self._to_server.immediate = 1  # what is sent while the server is away is lost
        self._to_server.connect(str(self._server))
        self._from_stream, self._stream_address = self._socket(zmq.XSUB), ""
        self._from_stream.send(b"\1" + prefix("frame"))
        self._listening: dict[int, Socket] = {}
        self._ports = {zmq.ROUTER: 0, zmq.XPUB: 0}
        self._listen()
        self.address = str(LOOPBACK._replace(port=self._ports[zmq.ROUTER]))
        self._down_until, self._hello_at, self._is_closing = 0.0, 0.0, False
        self._failure: Exception | None = None
        self._thread = threading.Thread(target=self._run, name="jostle-faulty-network", daemon=True)
        self._thread.start()

    def cut(self, seconds: float = math.inf) -> None:
        """Break every connection now, and refuse new ones for so long. `cut(0)` ends an outage."""
        self._down_until = time.monotonic() + seconds

    def close(self) -> None:
        self._is_closing = True
        self._thread.join()
        failure, self._failure = self._failure, None
        if failure:
            raise JostleError(f"the faulty network at {self.address} itself failed: {failure}") from failure

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _run(self) -> None:
        try:
            while not self._is_closing:
                self._turn(time.monotonic())
        except Exception as error:
            self._failure = error
        finally:
            self._context.destroy(0)

    def _turn(self, now: float) -> None:
        if now < self._down_until:
            self._hang_up()
        elif not self._listening:
            self._listen_again(now)
        if now >= self._hello_at:
            self._hello_at = now + HELLO_EVERY
            _send(self._to_server, [pack("hello", watching=False)])
        for *route, data in waiting_messages(self._to_server):
            self._on_answer(route, data, now)
        for (data,) in waiting_messages(self._from_stream):
            self._on_stream(data, now)
        if self._listening:
            for parts in waiting_messages(self._listening[zmq.ROUTER]):
                self._carry("requests", parts, now, self._count("requests"))
            for subscription in waiting_messages(self._listening[zmq.XPUB]):
                _send(self._from_stream, subscription)
            self._deliver(now)
        zmq.select([self._to_server, self._from_stream, *self._listening.values()], [], [], TURN)

    def _on_answer(self, route: list[bytes], data: bytes, now: float) -> None:
        if data.startswith(prefix("welcome")):
            welcome = unpack(data)
            self._follow_stream(welcome)
            data = pack("welcome", **welcome.fields | {"stream_port": self._ports[zmq.XPUB]})
        if route:
            self._carry("answers", [*route, data], now, self._count("answers"))

    def _follow_stream(self, welcome: Message) -> None:
        address = str(self._server._replace(port=welcome.get("stream_port", count)))
        if address != self._stream_address:
            if self._stream_address:
                self._from_stream.disconnect(self._stream_address)
            self._from_stream.connect(address)
            self._stream_address = address

    def _on_stream(self, data: bytes, now: float) -> None:
        message = unpack(data)
        if not is_frame(message.kind):
            self._carry("stream", [data], now, (message.kind, message.fields.get("revision")))
            return
        # The whole frame and each region's are one frame to the seed, and are noted once.
        which, is_whole = ("frame", message.get("serial", count)), message.kind == "frame"
        if not self._carry("stream", [data], now, which) and is_whole:
            self.dropped.append(message.get("tick", count))
        if is_whole and self._random("disconnect", which).random() < self._disconnect:
            self.disconnected.append(message.get("tick", count))
            self._down_until = max(self._down_until, now + self._outage)
            self._hang_up()

    def _count(self, way: str) -> int:
        self._passed[way] += 1
        return self._passed[way]

    def _carry(self, way: str, parts: list[bytes], now: float, which: Any) -> bool:
        """False if the seed drops the message."""
        draw = self._random(way, which)
        if draw.random() < self._drop:
            return False
        if self._listening:
            self._under_way[way].append((now + draw.uniform(*self._delay), parts))
        return True

    def _random(self, *about: object) -> random.Random:
        return random.Random(repr((self._seed, *about)))

    def _deliver(self, now: float) -> None:
        targets = self._to_server, self._listening[zmq.ROUTER], self._listening[zmq.XPUB]
        for waiting, target in zip(self._under_way.values(), targets, strict=True):
            while waiting and waiting[0][0] <= now:
                _send(target, waiting.popleft()[1])

    def _socket(self, kind: int) -> Socket:
        return new_socket(self._context, kind, self._server, most_bytes=MAX_MESSAGE)

    def _listen(self) -> None:
        for kind, port in self._ports.items():
            socket = self._listening[kind] = self._socket(kind)
            socket.ipv6 = False
            socket.bind(str(LOOPBACK._replace(port=port)))
            self._ports[kind] = int(socket.getsockopt_string(zmq.LAST_ENDPOINT).rsplit(":", 1)[1])

    def _listen_again(self, now: float) -> None:
        try:
            self._listen()
        except zmq.ZMQError:  # ZeroMQ lets go of a port a moment after its socket is closed
            self._hang_up()
            if now > self._down_until + 10:
                raise

    def _hang_up(self) -> None:
        while self._listening:
            self._listening.popitem()[1].close(0)
        for waiting in self._under_way.values():
            waiting.clear()


def _send(socket: Socket, parts: list[bytes]) -> None:
    with contextlib.suppress(zmq.Again):
        socket.send_multipart(parts, zmq.NOBLOCK)


def _checked(name: str, value: float, most: float) -> float:
    try:
        return check.number(0, most)(value)
    except ValueError as error:
        raise JostleError(f"{name} {error}.") from None
