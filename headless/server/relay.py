"""Passes a server's stream on to more viewers, and their requests back."""

import logging
import threading
import time
from collections.abc import Callable
from pathlib import Path

import zmq

from ...protocol.arguments import whole
from ...protocol.errors import JostleError, ProtocolError
from ...protocol.network.address import Address
from ...protocol.network.keys import client_key
from ...protocol.network.request_socket import RequestSocket
from ...protocol.network.sockets import Socket, client_socket
from ...protocol.roles import Role
from ...protocol.wire.messages import Message, count, pack, prefix, typed, unpack
from .listener import Listener, Request
from .replies import label, read_request, refusal, sender_name
from .service import Service

log = logging.getLogger("jostle")

TURN = 100  # ms
_STEERING = "inproc://steering"


class Relay(Service):
    """The stream goes through ZeroMQ's own proxy, on a thread that runs no Python.

    Requests are passed to the server, which grants each the lesser of the client's role and the relay's.
    `key` is the relay's own, for the server; `keys` and `insecure` are for the relay's clients.
    """

    def __init__(
        self,
        upstream: str,
        bind: str,
        *,
        key: str | Path | None = None,
        keys: str | Path | None = None,
        insecure: bool = False,
        stream_port: int = 0,
        read_only: bool = False,
    ) -> None:
        self._upstream, own_key = Address.parse(upstream), client_key(key)
        if self._upstream == Address.parse(bind, to_bind=True):
            raise JostleError(f"a relay cannot listen at {bind}, where its server is. Choose another --bind.")
        self._most_role = Role.VIEWER if read_only else Role.CONTROLLER
        self._listener = Listener(bind, keys=keys, insecure=insecure, stream_port=stream_port)
        self.address = str(self._listener.address)
        context = self._listener.context
        self._socket = RequestSocket(context, self._upstream, own_key)
        self._intake = client_socket(context, zmq.XSUB, self._upstream, own_key)
        self._steering = context.socket(zmq.PAIR)
        self._steering.bind(_STEERING)
        self._steered = context.socket(zmq.PAIR)
        self._steered.connect(_STEERING)
        self._proxy: threading.Thread | None = None
        self._source: tuple[int, str] | None = None  # the session, and the address of its stream
        self._ever_connected = False

    def run(self, until: Callable[[], bool] = lambda: False) -> None:
        try:
            self._start_proxy()
            while not until():
                self._turn()
        finally:
            self._stop_proxy()
            self._socket.close()
            self._listener.close()

    def _turn(self) -> None:
        now, socket, before = time.monotonic(), self._socket, self._socket.problem
        for *route, data in socket.receive():
            try:
                self._pass_down(route, data)
            except ProtocolError as error:
                socket.fail("refused", f"{self._upstream}: {error}")
        socket.upkeep(now)
        if socket.connection == "refused" and not self._ever_connected:
            raise JostleError(socket.silence)
        if socket.problem != before:
            log.info(f"{socket.problem} Trying again." if socket.problem else "connected to the server.")
        if socket.hello_is_due(now):
            socket.send(pack("hello", watching=False))
        for request in self._listener.requests():
            self._pass_up(request)
        if self._listener.holds_revoked_key:
            self._stop_proxy()
            self._listener.cut_stream()
            self._start_proxy()
        zmq.select([*socket.sockets, *self._listener.sockets], [], [], TURN / 1000)

    def _pass_up(self, request: Request) -> None:
        try:
            message, role = read_request(request)
            origin = {
                "via": f"{request.user}/{message.get('via', label, '')}",
                "client": message.get("client", label, "") or request.route[0].hex(),
                "role": str(role.lesser(self._most_role)),
            }
            if message.kind == "command":
                origin["by"] = sender_name(request, message)
            if not all(isinstance(key, str) for key in message.fields):
                raise message.fault("a key is not text")
            if self._socket.connection == "connected":
                self._socket.send(*request.route, pack(message.kind, **message.fields | origin))
        except JostleError as error:
            self._listener.answer(request.route, refusal(error))
        except ValueError:  # nested deeper than msgpack will pack
            self._listener.answer(request.route, refusal(ProtocolError("the request is nested too deep.")))

    def _pass_down(self, route: list[bytes], data: bytes) -> None:
        if not route:
            self._on_own_answer(unpack(data))
        elif data.startswith(prefix("welcome")):
            fields = {key: value for key, value in unpack(data).fields.items() if isinstance(key, str)}
            self._listener.answer(
                route, pack("welcome", **fields | {"stream_port": self._listener.stream_port})
            )
        else:
            self._listener.answer(route, data)

    def _on_own_answer(self, message: Message) -> None:
        if message.kind != "welcome":
            raise ProtocolError(message.get("message", typed(str)))
        stream = self._upstream._replace(port=message.get("stream_port", whole(1, 65535)))
        source = message.get("session", count), str(stream)
        if source != self._source or self._socket.connection != "connected":
            self._stop_proxy()
            if self._source:
                self._intake.disconnect(self._source[1])
            self._intake.connect(source[1])  # XSUB sends its subscriptions again
            self._source = source
            self._start_proxy()
        self._socket.welcomed()
        self._ever_connected = True

    def _start_proxy(self) -> None:
        sockets: tuple[Socket, Socket, None, Socket] = (
            self._intake,
            self._listener.stream,
            None,
            self._steered,
        )
        self._proxy = threading.Thread(
            target=zmq.proxy_steerable, args=sockets, name="jostle-proxy", daemon=True
        )
        self._proxy.start()

    def _stop_proxy(self) -> None:
        """The proxy's sockets are this thread's again once it has returned."""
        if self._proxy:
            self._steering.send(b"TERMINATE")
            self._proxy.join()
        self._proxy = None
