from contextlib import ExitStack

import numpy as np
import psutil
import zmq
from support.network import ANY_PORT, PATIENCE, eventually, frame_where, served
from support.ring_walk import RingWalk

from jostle.headless.server import Relay, Server
from jostle.protocol import Client


def subscribers(listener):
    port = listener._listener.stream_port
    return sum(
        each.laddr.port == port and each.status == "ESTABLISHED"
        for each in psutil.Process().net_connections()
    )


def test_viewers_behind_two_relays_cost_the_server_one_subscriber_and_keep_their_regions():
    crowd, region = RingWalk(2000, size=400, churn=1), (250, 150, 330, 250)
    with ExitStack() as stack:
        server = stack.enter_context(Server(crowd, ANY_PORT))
        near = stack.enter_context(Relay(server.address, ANY_PORT))
        far = stack.enter_context(Relay(near.address, ANY_PORT))
        regions = (None, None, region, region)
        viewers = [
            stack.enter_context(Client(far.address, region=each, timeout=PATIENCE)) for each in regions
        ]
        eventually(lambda: (subscribers(server), subscribers(near), subscribers(far)) == (1, 1, 4))
        eventually(lambda: [viewers[0].server_status()[key] for key in ("viewers", "regions")] == [4, 1])
        tick = viewers[0].advance(3)
        whole, same, part, _ = (frame_where(viewer, lambda frame: frame.tick == tick) for viewer in viewers)
        assert np.array_equal(whole.positions, same.positions) and np.array_equal(whole.ids, crowd.ids)
        assert np.array_equal(part.positions, whole.within(region).positions) and 0 < len(part) < 500


def test_the_stream_itself_passes_a_relay_and_again_after_the_server_restarts():
    def streams_through(relay):
        with zmq.Context() as context, context.socket(zmq.SUB) as stream:
            stream.subscribe(b"\x92\xa5frame")
            stream.connect(f"tcp://127.0.0.1:{relay._listener.stream_port}")
            return stream.poll(PATIENCE * 1000)

    with ExitStack() as stack:
        with served(RingWalk(5), paused=False) as (server, _):
            relay = stack.enter_context(Relay(server.address, ANY_PORT))
            viewer = stack.enter_context(Client(relay.address))
            assert len(viewer.receive(PATIENCE)) == 5 and streams_through(relay)
        eventually(lambda: viewer.status.connection == "lost")
        with Server(RingWalk(9), server.address):
            frame_where(viewer, lambda frame: len(frame) == 9)
            assert viewer.status.restarts == 1 and streams_through(relay)
