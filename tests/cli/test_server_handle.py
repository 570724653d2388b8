"""The handle of the fixtures. A replay stands in for a server where it can, since it starts sooner."""

import multiprocessing
import os
import signal
import time

import pytest
from support.network import PATIENCE, eventually
from support.ring_walk import RingWalk

from jostle.cli import child
from jostle.cli.golden import mismatch
from jostle.cli.server_handle import ServerHandle
from jostle.protocol import Client, JostleError, Recorder, open_recording

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")


@pytest.fixture
def replay(tmp_path):
    with Recorder(tmp_path / "ring.mcap", RingWalk()) as recorder:
        for _ in range(20):
            recorder.step()
    server = ServerHandle.start(["replay", recorder.path], {"paused": True}, tmp_path / "log")
    yield server
    server.kill()


def test_a_client_follows_a_server_that_is_killed_and_started_again(replay):
    with Client(replay, timeout=PATIENCE) as client:
        assert client.advance(5) == 5
        replay.kill()
        eventually(lambda: not client.connected)
        assert not replay.running
        replay.restart(seek=1.0)
        eventually(lambda: client.status.restarts == 1)
        assert client.receive(PATIENCE).tick == 10
    replay.stop()
    assert replay.log.count("Replaying") == 2


@pytest.mark.parametrize("number, words", [(signal.SIGKILL, "killed by signal 9"), (signal.SIGSTOP, "hung")])
def test_a_server_that_dies_or_hangs_is_an_error_with_its_log(replay, monkeypatch, number, words):
    monkeypatch.setattr(child, "STOP_WITHIN", 0.5 if words == "hung" else PATIENCE)
    os.kill(replay.pid, number)
    with pytest.raises(JostleError, match=f"(?s){words}.*Replaying"):
        replay.stop()
    assert not replay.running


def test_a_server_that_cannot_start_says_why(tmp_path):
    with pytest.raises(JostleError, match="(?s)did not start.*there is no file"):
        ServerHandle.start(["replay", tmp_path / "none.mcap"], {}, tmp_path / "log")


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_recording_server_ends_though_a_forked_child_lives(tmp_path):
    path = tmp_path / "run.mcap"
    changes = {"groups.0.name": None, "groups.0.count": 3, "description": ":none"}
    options = {"paused": True, "threads": 1, "record": path, "set": changes}
    server = ServerHandle.start(["serve", "door"], options, tmp_path / "log")
    sleeper = multiprocessing.get_context("fork").Process(target=time.sleep, args=(10 * PATIENCE,))
    sleeper.start()
    try:
        with Client(server, timeout=PATIENCE) as client:
            client.advance(15)
        eventually(lambda: path.stat().st_size > 2000)
        how = {"tolerance": 0, "refresh": True, "report": tmp_path / "report"}
        assert "never closed" in mismatch(path, tmp_path / "golden.mcap", **how)
        assert not (tmp_path / "golden.mcap").exists()
        server.stop()
    finally:
        sleeper.kill()
        sleeper.join()
        server.kill()
    recording = open_recording(path)
    assert recording.complete and recording.world.groups == ("group0",)
    assert recording.scene["description"] == ":none"
