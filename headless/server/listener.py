"""The two listening sockets of a server or a relay, and who is let in at them."""

import errno
import logging
import os
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import zmq
from zmq.utils import z85

from ...protocol.errors import JostleError
from ...protocol.network.address import Address
from ...protocol.network.sockets import Context, Socket, new_socket, waiting_messages
from ...protocol.roles import Role
from ...protocol.wire.messages import MAX_REQUEST
from .keyring import Keyring

log = logging.getLogger("jostle")

MAX_SUBSCRIPTION = 1024  # bytes; CURVE's handshake must fit too
MAX_HOPS = 8  # relays between a client and the server
# Messages kept for a slow subscriber: room for the burst of one tick to a relay, which takes every region.
# ZeroMQ must be told before it binds, and never again: a later change can stop a connection for good.
STREAM_QUEUE = 128
KEYS_READ_EVERY = 1.0  # s
GOODBYE = 200  # ms that closing waits for the last messages to leave


class Request(NamedTuple):
    route: list[bytes]  # the way back
    data: bytes
    user: str  # the public key, or "" where there are no keys
    role: Role | None  # None if the key has been revoked


class Listener:
    def __init__(
        self, bind: str, *, keys: str | Path | None = None, insecure: bool = False, stream_port: int = 0
    ) -> None:
        address = checked_address(bind, keys=keys, insecure=insecure)
        self._keyring = Keyring(keys) if keys else None
        self._roles: dict[str, Role | None] = {}
        self._roles_read_at = -KEYS_READ_EVERY
        self.context: Context = zmq.Context()
        self._zap: Socket | None = None
        try:
            if self._keyring:
                # Bound first: until it is, ZeroMQ admits any key.
                self._zap = self.context.socket(zmq.REP)
                self._zap.bind("inproc://zeromq.zap.01")
            # Twice the limit, so that a request just over it gets an answer and not a hang-up.
            self._router, self.address = self._listen(zmq.ROUTER, address, 2 * MAX_REQUEST, "--bind")
            stream_address = address._replace(port=stream_port)
            self.stream, bound = self._listen(zmq.XPUB, stream_address, MAX_SUBSCRIPTION, "--stream-port")
        except BaseException:
            self.context.destroy(0)
            raise
        self.stream_port = bound.port
        if not keys and not address.is_loopback:
            log.warning("anybody who can reach %s can watch and command: there are no keys.", self.address)

    @property
    def sockets(self) -> list[Socket]:
        """Those that `requests` reads."""
        return [self._router, self._zap] if self._zap else [self._router]

    def requests(self) -> Iterator[Request]:
        self._admit()
        for _ in range(256):
            try:
                *route, last = self._router.recv_multipart(zmq.NOBLOCK, copy=False)
            except zmq.Again:
                return
            if len(route) <= MAX_HOPS + 1 and all(len(part) < 256 for part in route):
                user = str(last.get("User-Id")) if self._keyring else ""
                yield Request([part.bytes for part in route], last.bytes, user, self._role_of(user))

    def answer(self, route: list[bytes], data: bytes) -> None:
        """Never waits: what a client has no room for is dropped, and it asks again."""
        self._router.send_multipart([*route, data], copy=False)

    def close(self) -> None:
        self._router.close(GOODBYE)
        self.stream.close(GOODBYE)
        self.context.destroy(0)

    def _listen(self, kind: int, address: Address, most_bytes: int, option: str) -> tuple[Socket, Address]:
        socket = new_socket(self.context, kind, address, most_bytes=most_bytes)
        socket.rcvhwm, socket.backlog = 128, 1024
        if kind == zmq.XPUB:
            socket.sndhwm = STREAM_QUEUE
        if self._keyring:
            assert self._keyring.server.secret
            socket.curve_server, socket.curve_secretkey = True, self._keyring.server.secret.encode()
            socket.zap_domain = b"jostle"
        try:
            socket.bind(str(address))
        except zmq.ZMQError as error:
            socket.close()
            if error.errno in (errno.EADDRINUSE, zmq.EADDRINUSE):
                cause = f"port {address.port} is in use. Stop what has it, or choose another with {option}"
            elif error.errno in (errno.ENODEV, zmq.EADDRNOTAVAIL):
                cause = f"{address.host} is not an IP address of this machine. Give one, or 0.0.0.0 for all"
            else:
                cause = os.strerror(error.errno or 0)
            raise JostleError(f"cannot listen on {address}: {cause}.") from None
        return socket, address._replace(
            port=int(socket.getsockopt_string(zmq.LAST_ENDPOINT).rsplit(":", 1)[1])
        )

    def _admit(self) -> None:
        """Answer ZeroMQ's questions about new connections, by the ZAP protocol (ZeroMQ RFC 27)."""
        for version, request, *_, key in waiting_messages(self._zap) if self._zap else ():
            user = z85.encode(key).decode() if len(key) == 32 else ""
            verdict = (
                [b"200", b"OK"]
                if self._role_of(user, fresh=user not in self._roles)
                else [b"400", b"Unknown key"]
            )
            assert self._zap
            self._zap.send_multipart([version, request, *verdict, user.encode(), b""])

    def _role_of(self, user: str, *, fresh: bool = False) -> Role | None:
        if self._keyring is None:
            return Role.CONTROLLER
        if fresh or time.monotonic() - self._roles_read_at > KEYS_READ_EVERY:
            self._roles = {key.public: key.role for key in self._keyring.allowed().values()}
            self._roles_read_at = time.monotonic()
        return self._roles.get(user)


def checked_address(bind: str, *, keys: str | Path | None, insecure: bool) -> Address:
    address = Address.parse(bind, to_bind=True)
    if keys and insecure:
        raise JostleError("--keys and --insecure contradict each other. Give one of them.")
    if not (address.is_loopback or keys or insecure):
        raise JostleError(
            f"other machines could reach {address}. Make keys with `jostle keys new FOLDER` and pass "
            "--keys FOLDER, or pass --insecure to let anybody watch and command."
        )
    return address
