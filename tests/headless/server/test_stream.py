"""The stream as a bare subscriber sees it. `Client` would hide a gap by fetching what it missed."""

from contextlib import ExitStack, contextmanager

import pytest
import zmq
from support.network import ANY_PORT, PATIENCE, eventually
from support.ring_walk import RingWalk

from jostle.headless.server import Relay, Server
from jostle.protocol import Client
from jostle.protocol.wire.messages import prefix, unpack


@contextmanager
def subscribed(listener, kinds, **options):
    with zmq.Context() as context, context.socket(zmq.SUB) as stream:
        for name, value in {"linger": 0, **options}.items():
            setattr(stream, name, value)
        for kind in kinds:
            stream.subscribe(prefix(kind))
        stream.connect(f"tcp://127.0.0.1:{listener._listener.stream_port}")
        yield stream


def next_tick(stream):
    assert stream.poll(PATIENCE * 1000), "the stream has stopped"
    return unpack(stream.recv()).fields["tick"]


def join(stream, controller):
    """Step until the subscription has reached the server, and read up to the last of those steps."""
    tick = controller.advance(1)
    while not stream.poll(50):
        tick = controller.advance(1)
    while next_tick(stream) < tick:
        pass


def test_the_stream_goes_on_while_regions_come_and_go_and_the_crowd_grows():
    crowd = RingWalk(20)
    with (
        Server(crowd, ANY_PORT, paused=True) as server,
        Client(server.address, watch=False, timeout=PATIENCE) as controller,
        subscribed(server, ["frame"]) as stream,
    ):

        def gets_every_frame():
            return all(controller.advance(1) == next_tick(stream) for _ in range(100))

        join(stream, controller)
        assert gets_every_frame()
        with subscribed(server, ["frame 0 0 8 8"]):
            eventually(lambda: controller.server_status()["regions"] == 1)
            assert gets_every_frame()
        crowd._enter(20_000)
        assert gets_every_frame()


@pytest.mark.parametrize("relayed", [False, True])
def test_little_is_kept_for_a_subscriber_that_does_not_read(relayed):
    with ExitStack() as stack:
        listener = server = stack.enter_context(Server(RingWalk(20_000), ANY_PORT, paused=True))
        if relayed:
            listener = stack.enter_context(Relay(server.address, ANY_PORT))
        controller = stack.enter_context(Client(server.address, watch=False, timeout=PATIENCE))
        stream = stack.enter_context(subscribed(listener, ["frame"], rcvhwm=1, rcvbuf=2**16))
        join(stream, controller)
        controller.advance(400)
        kept = 0
        while stream.poll(500):
            kept += bool(stream.recv())
        assert 0 < kept < 250
