"""The two listening sockets of a server or a relay, and who is let in at them."""

import errno
import logging
import math
import os
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import zmq
from zmq.utils import z85

from ...protocol.descriptors import has_spare_descriptors
from ...protocol.errors import JostleError
from ...protocol.network.address import Address
from ...protocol.network.sockets import SERVER_FULL, Context, Socket, new_socket, waiting_messages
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
SPARE_DESCRIPTORS = 16  # kept from clients, for keys, recordings and checkpoints
WARN_EVERY = 60.0  # s
REBIND_WITHIN = 5.0  # s


class Request(NamedTuple):
    route: list[bytes]  # the way back
    data: bytes
    user: str  # the public key, or "" where there are no keys
    role: Role | None  # None if the key has been revoked
    key_name: str = ""


class Listener:
    def __init__(
        self, bind: str, *, keys: str | Path | None = None, insecure: bool = False, stream_port: int = 0
    ) -> None:
        address = checked_address(bind, keys=keys, insecure=insecure)
        self._keyring = Keyring(keys) if keys else None
        self._roles: dict[str, Role | None] = {}
        self._names: dict[str, str] = {}
        self._roles_read_at, self._warned_at = -math.inf, -math.inf
        self._admitted: set[str] = set()  # the keys that have connected since the stream was last cut
        self.context: Context = zmq.Context()
        try:
            # Bound first: until it is, ZeroMQ admits any key.
            self._zap = self.context.socket(zmq.REP)
            self._zap.bind("inproc://zeromq.zap.01")
            # Twice the limit, so that a request just over it gets an answer and not a hang-up.
            self._router, self.address = self._listen(zmq.ROUTER, address, 2 * MAX_REQUEST, "--bind")
            stream_address = address._replace(port=stream_port)
            self.stream, self._stream_address = self._listen(
                zmq.XPUB, stream_address, MAX_SUBSCRIPTION, "--stream-port"
            )
        except BaseException:
            self.context.destroy(0)
            raise
        self.stream_port = self._stream_address.port
        if not keys and not address.is_loopback:
            log.warning("anybody who can reach %s can watch and command: there are no keys.", self.address)

    @property
    def sockets(self) -> list[Socket]:
        """Those that `requests` reads."""
        return [self._router, self._zap]

    def requests(self) -> Iterator[Request]:
        self._admit()
        for _ in range(256):
            try:
                *route, last = self._router.recv_multipart(zmq.NOBLOCK, copy=False)
            except zmq.Again:
                return
            if len(route) <= MAX_HOPS + 1 and all(len(part) < 256 for part in route):
                user = str(last.get("User-Id")) if self._keyring else ""
                yield Request(
                    [part.bytes for part in route],
                    last.bytes,
                    user,
                    self._role_of(user),
                    self._names.get(user, ""),
                )

    def answer(self, route: list[bytes], data: bytes) -> None:
        """Never waits: what a client has no room for is dropped, and it asks again."""
        self._router.send_multipart([*route, data], copy=False)

    @property
    def holds_revoked_key(self) -> bool:
        """Whether a key that is no longer allowed may still have the stream open."""
        self._read_roles()
        return not self._admitted <= self._roles.keys()

    def cut_stream(self) -> None:
        """Hang up on every subscriber, as ZeroMQ cannot on one. Those still allowed come back."""
        self._admitted = set()
        self.stream.unbind(self.stream.getsockopt_string(zmq.LAST_ENDPOINT))
        deadline = time.monotonic() + REBIND_WITHIN
        while True:
            try:
                self.stream.bind(str(self._stream_address))
                return
            except zmq.ZMQError as error:  # another thread frees the port, a moment later
                if time.monotonic() > deadline:
                    raise JostleError(f"cannot listen on {self._stream_address} again: {error}.") from None
                time.sleep(0.005)

    def close(self) -> None:
        self._router.close(GOODBYE)
        self.stream.close(GOODBYE)
        self.context.destroy(0)

    def _listen(self, kind: int, address: Address, most_bytes: int, option: str) -> tuple[Socket, Address]:
        made = new_socket(self.context, kind, address, most_bytes=most_bytes)
        made.rcvhwm, made.backlog = 128, 1024
        if kind == zmq.XPUB:
            made.sndhwm = STREAM_QUEUE
        if self._keyring:
            assert self._keyring.server.secret
            made.curve_server, made.curve_secretkey = True, self._keyring.server.secret.encode()
        made.zap_domain = b"jostle"
        try:
            made.bind(str(address))
        except zmq.ZMQError as error:
            made.close()
            if error.errno in (errno.EADDRINUSE, zmq.EADDRINUSE):
                cause = f"port {address.port} is in use. Stop what has it, or choose another with {option}"
            elif error.errno in (errno.ENODEV, zmq.EADDRNOTAVAIL):
                cause = f"{address.host} is not an IP address of this machine. Give one, or 0.0.0.0 for all"
            else:
                cause = os.strerror(error.errno or 0)
            raise JostleError(f"cannot listen on {address}: {cause}.") from None
        return made, address._replace(port=int(made.getsockopt_string(zmq.LAST_ENDPOINT).rsplit(":", 1)[1]))

    def _admit(self) -> None:
        """Answer ZeroMQ's questions about new connections, by the ZAP protocol (ZeroMQ RFC 27)."""
        for version, request, *_, key in waiting_messages(self._zap):
            user = z85.encode(key).decode() if self._keyring and len(key) == 32 else ""
            self._zap.send_multipart([version, request, *self._verdict(user), user.encode(), b""])

    def _verdict(self, user: str) -> tuple[bytes, bytes]:
        if not has_spare_descriptors(SPARE_DESCRIPTORS):
            if time.monotonic() - self._warned_at > WARN_EVERY:
                self._warned_at = time.monotonic()
                log.warning(
                    "newcomers are turned away: too many files and connections are open. "
                    "Raise the limit (ulimit -n), or use relays."
                )
            return b"%d" % SERVER_FULL, b"Full"
        if self._keyring:
            self._read_roles(at_once=user not in self._roles)
            if not self._role_of(user):
                return b"400", b"Unknown key"
            self._admitted.add(user)
        return b"200", b"OK"

    def _role_of(self, user: str) -> Role | None:
        self._read_roles()
        return self._roles.get(user) if self._keyring else Role.CONTROLLER

    def _read_roles(self, *, at_once: bool = False) -> None:
        if self._keyring and (at_once or time.monotonic() - self._roles_read_at > KEYS_READ_EVERY):
            self._roles_read_at = time.monotonic()
            try:
                allowed = self._keyring.allowed()
                self._roles = {key.public: key.role for key in allowed.values()}
                self._names = {key.public: name for name, key in allowed.items()}
            except OSError as error:  # the last list holds until the folder can be read again
                log.debug("cannot read the keys: %s", error)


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
