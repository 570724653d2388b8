"""What a test of a stream's consumer needs: every frame, faults on demand, and word of how a server ended."""

import time

import pytest
from support.network import ANY_PORT, PATIENCE, eventually, listener, process, served
from support.ring_walk import RingWalk

from jostle.headless.server import Relay, Server, backlog
from jostle.protocol import (
    Client,
    CommandError,
    ConnectionLostError,
    EveryFrameClient,
    FaultyNetwork,
    JostleError,
    Recorder,
    open_recording,
)
from jostle.protocol.network.client import BufferedClient
from jostle.protocol.recording.capture import capture


@pytest.fixture(scope="module")
def ring(tmp_path_factory):
    with Recorder(tmp_path_factory.mktemp("ring") / "ring.mcap", RingWalk(churn=1)) as recorder:
        for _ in range(600):
            recorder.step()
    return recorder.path


def test_no_frame_is_lost_at_full_pace_up_to_the_servers_end(monkeypatch):
    monkeypatch.setattr(backlog, "MOST_FRAMES", 50)
    crowd = RingWalk(churn=1)
    with Server(crowd, ANY_PORT, paused=True, pace=1000) as server:
        client = EveryFrameClient(server.address, timeout=PATIENCE)
        client.resume()
        eventually(lambda: crowd.tick > 1100)
        assert len(server._broadcast.backlog._frames) <= 50 + 3
    with client:
        seen = [(frame.tick, client.roster.ids[0]) for frame in client]
    assert seen == [(tick, tick) for tick in range(crowd.tick + 1)]


@pytest.mark.slow
def test_a_replay_is_read_to_its_end_through_a_relay_and_a_faulty_network(ring):
    with (
        listener("replay", ring, "--paused", "--pace", 1000) as (_, address),
        Relay(address, ANY_PORT) as relay,
        FaultyNetwork(relay.address, drop=0.03, delay=(0, 0.02), disconnect=0.003, outage=0.1) as network,
        EveryFrameClient(network.address, timeout=PATIENCE) as client,
    ):
        client.resume()
        assert [frame.tick for frame in client] == list(range(601))


def test_a_killed_server_gives_the_frames_so_far_and_then_an_error(ring):
    with (
        listener("replay", ring, "--paused") as (server, address),
        Client(address, timeout=PATIENCE) as other,
    ):
        other.wait_until_connected()
        with EveryFrameClient(address, timeout=2) as client:
            other.advance(3)
            assert [client.receive(PATIENCE).tick for _ in range(4)] == [0, 1, 2, 3]
            server.kill()
            with pytest.raises(ConnectionLostError, match="ended early"):
                list(client)


def test_only_a_controller_may_hold_a_server_back():
    with (
        served() as (server, _),
        Relay(server.address, ANY_PORT, read_only=True) as relay,
        pytest.raises(CommandError, match="only a controller"),
    ):
        EveryFrameClient(relay.address, timeout=PATIENCE)


def struck(seed):
    """The ticks from 100 to 199 that a network drops, and those that reach a client behind it."""
    with (
        served() as (server, direct),
        FaultyNetwork(server.address, seed=seed, drop=0.2) as network,
        BufferedClient(network.address, timeout=PATIENCE) as client,
    ):
        client.wait_until_connected()
        eventually(lambda: direct.advance(1) and network.dropped)
        assert direct.advance(1) < 100
        for _ in range(22):
            direct.advance(10)
        eventually(lambda: network.dropped[-1] >= 200)
        ticks = {each.frame.tick for each in iter(lambda: client.next_snapshot(0.2), None)}
    return [tick for tick in network.dropped if 100 <= tick < 200], ticks


def test_the_seed_decides_which_frames_are_dropped():
    (first, seen), (again, _), (other, _) = struck(1), struck(1), struck(2)
    assert first == again != other and 8 < len(first) < 35
    assert len(seen & set(first)) < len(first) / 2


def test_messages_are_delayed_and_a_cut_is_noticed_and_mended():
    with (
        served() as (server, _),
        FaultyNetwork(server.address, delay=0.15) as network,
        Client(network.address, timeout=PATIENCE) as client,
    ):
        client.wait_until_connected()
        began = time.monotonic()
        assert client.advance(2) == 2 and time.monotonic() - began >= 0.3
        network.cut()
        eventually(lambda: client.status.connection == "lost")
        network.cut(0)
        assert client.advance(1) == 3 and not client.status.restarts


def test_a_seeded_disconnection_breaks_the_connection():
    with (
        served() as (server, direct),
        FaultyNetwork(server.address, disconnect=1, outage=PATIENCE) as network,
        Client(network.address, timeout=PATIENCE) as client,
    ):
        client.wait_until_connected()
        eventually(lambda: direct.advance(1) and client.status.connection == "lost")
        assert network.disconnected
    with pytest.raises(JostleError, match="drop"):
        FaultyNetwork(server.address, drop=20)


def test_record_fails_when_its_server_is_killed(ring, tmp_path):
    path = tmp_path / "run.mcap"
    with (
        listener("replay", ring) as (server, address),
        process("-m", "jostle.cli", "record", address, path, "--duration", 60) as recorder,
    ):
        eventually(lambda: path.exists() and path.stat().st_size > 2000)
        server.kill()
        _, errors = recorder.communicate(timeout=PATIENCE)
    assert recorder.returncode == 2 and "was lost" in errors and "has stopped" not in errors
    assert open_recording(path).complete


def test_record_through_a_relay_tells_a_stop_from_a_loss(ring, tmp_path, caplog):
    with (
        listener("replay", ring) as (server, address),
        Relay(address, ANY_PORT) as relay,
        BufferedClient(relay.address, timeout=PATIENCE) as client,
    ):
        once = iter([server.terminate])
        capture(client, tmp_path / "run.mcap", duration=60, until=lambda: next(once, bool)())
    assert "has stopped, so the file holds" in caplog.text
