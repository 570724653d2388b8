"""ZeroMQ sockets with safe settings, and a way to wake the thread that owns them."""

import contextlib
import socket
from collections.abc import Iterator

import zmq

from ..wire.messages import MAX_MESSAGE
from .address import Address
from .keys import Key

SERVER_FULL = 500  # the status with which a server turns a connection away for lack of room

Socket = zmq.Socket[bytes]
Context = zmq.Context[Socket]


def new_socket(context: Context, kind: int, address: Address, *, most_bytes: int) -> Socket:
    made = context.socket(kind)
    made.linger = 0
    made.maxmsgsize = most_bytes
    made.ipv6 = address.is_ipv6
    # The system finds peers whose machines have gone; ZeroMQ would hold their queues for ever.
    made.tcp_keepalive, made.tcp_keepalive_idle, made.tcp_keepalive_intvl, made.tcp_keepalive_cnt = (
        1,
        30,
        10,
        3,
    )
    return made


def client_socket(context: Context, kind: int, address: Address, key: Key | None) -> Socket:
    """Ready to connect."""
    made = new_socket(context, kind, address, most_bytes=MAX_MESSAGE)
    if key:
        assert key.secret and key.server
        made.curve_publickey, made.curve_secretkey = key.public.encode(), key.secret.encode()
        made.curve_serverkey = key.server.encode()
    return made


def waiting_messages(source: Socket, most: int = 256) -> Iterator[list[bytes]]:
    """What can be read at once, but not so much that a flood keeps the caller from its other work."""
    for _ in range(most):
        try:
            yield source.recv_multipart(zmq.NOBLOCK)
        except zmq.Again:
            return


class Waker:
    """Any thread can wake the one that polls `fileno`. A ZeroMQ socket could not be shared so."""

    def __init__(self) -> None:
        self._reader, self._writer = socket.socketpair()
        self._reader.setblocking(False)
        self._writer.setblocking(False)

    def fileno(self) -> int:
        return self._reader.fileno()

    def wake(self) -> None:
        with contextlib.suppress(OSError):  # full, so a wake-up is pending; or closed
            self._writer.send(b"\0")

    ring = wake  # its name in release 0.1.0

    def wait(self, sockets: list[Socket], seconds: float) -> None:
        """Until `wake` is called, a socket has something to read, or the time is up."""
        poller = zmq.Poller()
        for each in (*sockets, self.fileno()):
            poller.register(each, zmq.POLLIN)
        if self.fileno() in dict(poller.poll(max(1, round(seconds * 1000)))):
            with contextlib.suppress(OSError):
                self._reader.recv(4096)

    def close(self) -> None:
        self._reader.close()
        self._writer.close()
