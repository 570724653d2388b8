"""A real server and real clients on loopback, around a crowd that needs no kernels."""

import signal
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest
from support.network import (
    ANY_PORT,
    PATIENCE,
    Bare,
    eventually,
    frame_where,
    process,
    served,
    slow_line,
    unreliable_line,
)
from support.ring_walk import RingWalk

from jostle.headless.server import Server, broadcast, peers
from jostle.headless.server.metrics import Metrics
from jostle.protocol import (
    Client,
    CommandError,
    ConnectionLostError,
    JostleError,
    Spawn,
    VersionError,
    open_recording,
)
from jostle.protocol.network import requests
from jostle.protocol.network.client import BufferedClient
from jostle.protocol.playback.driver import Driver
from jostle.protocol.recording.capture import capture


def test_a_late_joiner_gets_the_same_frame_world_and_roster():
    crowd = RingWalk(churn=1)
    with served(crowd) as (server, early):
        early.close_door("side")
        assert early.advance(30) == 30
        with Client(server.address) as late:
            for client in (early, late):
                frame = client.receive(PATIENCE)
                assert frame.tick == 30
                assert np.abs(frame.positions - crowd.frame().positions).max() < 0.001
                assert np.array_equal(client.roster.traits, crowd.roster().traits)
                assert not client.world.doors["side"].open
                assert client.receive(0.05) is None
                assert client.status.paused


def test_receive_gives_the_newest_frame_and_the_effect_of_the_last_command():
    with served(RingWalk(step_length=0.02), paused=False) as (_, client):
        for id in range(5):
            client.remove([id])
            assert client.receive(PATIENCE).ids[0] == id + 1
        eventually(lambda: client.server_status()["tick"] > 30)
        assert client.advance() == client.receive(PATIENCE).tick
        assert client.inspect(7) == {"id": 7, "traits": [0] * 5, "distance": float("inf")}
        with pytest.raises(CommandError, match="nobody has"):
            client.remove([0])


def test_many_threads_share_one_client():
    with served() as (_, client), ThreadPoolExecutor(6) as pool:
        ids = list(pool.map(lambda _: client.spawn(count=1)[0], range(120)))
        assert sorted(ids) == list(range(20, 140))


def test_lost_requests_and_replies_change_neither_the_count_nor_the_order_of_commands(monkeypatch):
    monkeypatch.setattr(requests, "RESEND_AFTER", 0.05)
    seen = set()

    def drop_the_first(kind, fields):
        first = (
            kind in ("command", "reply")
            and fields["id"] % 3 == (kind == "reply")
            and (kind, fields["id"]) not in seen
        )
        seen.add((kind, fields.get("id")))
        return None if first else fields

    with (
        served() as (server, _),
        unreliable_line(server.address, up=drop_the_first, down=drop_the_first) as address,
        Client(address, watch=False, timeout=PATIENCE) as client,
    ):
        answers = [client.send(Spawn({"count": 1})) for _ in range(20)]
        assert [answer.result(PATIENCE) for answer in answers] == [[id] for id in range(20, 40)]
        assert client.server_status()["people"] == 40


def test_a_client_notices_a_server_coming_going_and_coming_anew():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
    with Client(address, timeout=0.2) as client:
        assert client.receive(0.05) is None
        with pytest.raises(ConnectionLostError, match="Is a jostle server running"):
            client.pause()
        with Server(RingWalk(5), address, paused=True):
            first = client.receive(PATIENCE)
        eventually(lambda: client.status.connection == "lost")
        with Server(RingWalk(9), address, paused=True):
            second = client.receive(PATIENCE)
            assert (len(first), len(second), len(client.roster)) == (5, 9, 9)
            assert (client.status.restarts, client.status.connection) == (1, "connected")
            assert second.run != first.run


def test_a_command_meant_for_the_server_before_is_not_applied():
    with served() as (server, client), Bare(server.address) as bare:
        reply = bare.ask("command", id=1, session=2, name="spawn", arguments={"count": 1})
        assert reply["error"] == "restarted"
        assert client.server_status()["people"] == 20


def test_frames_still_come_when_the_streams_port_is_out_of_reach():
    with socket.socket() as deaf, served(RingWalk(churn=1), paused=False) as (server, _):
        deaf.bind(("127.0.0.1", 0))

        def misdirect(kind, fields):
            return fields | {"stream_port": deaf.getsockname()[1]}

        with unreliable_line(server.address, down=misdirect) as address, Client(address) as client:
            first = client.receive(PATIENCE)
            assert np.array_equal(
                frame_where(client, lambda frame: frame.tick > first.tick + 8).ids, client.roster.ids
            )


def test_a_line_too_slow_for_the_stream_gives_new_frames_and_not_a_backlog():
    crowd = RingWalk(3000)  # 300 kB a second
    with (
        served(crowd, paused=False) as (server, _),
        slow_line(server._listener.stream_port, 60_000) as port,
        unreliable_line(server.address, down=lambda kind, fields: fields | {"stream_port": port}) as address,
        Client(address) as client,
    ):
        first = client.receive(PATIENCE)
        frame_where(client, lambda frame: frame.tick > first.tick + 30 and crowd.tick - frame.tick < 3)


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="needs a process to be suspended")
def test_a_suspended_viewer_holds_nobody_up_and_wakes_to_the_newest_frame():
    script = """import sys
from jostle.protocol import Client
with Client(sys.argv[1]) as client:
    for _ in range(2):
        print(client.receive(60).tick, flush=True)
        input()"""
    with (
        served(RingWalk(5000, churn=1)) as (server, client),
        process("-c", script, server.address, stdin=-1) as viewer,
    ):
        assert viewer.stdout.readline() == "0\n"
        viewer.send_signal(signal.SIGSTOP)
        assert client.advance(300) == client.receive(PATIENCE).tick == 300
        time.sleep(1.2)
        print(file=viewer.stdin, flush=True)
        viewer.send_signal(signal.SIGCONT)
        assert viewer.stdout.readline() == "300\n"


def test_a_region_brings_only_its_people_and_follows_the_viewer():
    crowd = RingWalk(4000, size=400)
    with served(crowd) as (server, client):
        with Client(server.address, region=(250, 180, 290, 220)) as viewer:
            for step in range(12):
                region = (250 + 7 * step, 180, 290 + 7 * step, 220)
                viewer.set_region(region)
                if step % 3:
                    client.advance()
                frame = frame_where(viewer, lambda frame: frame.tick == crowd.tick)
                wanted = crowd.frame().within(region).ids
                assert len(wanted) > 10 and len(np.setxor1d(frame.ids, wanted)) <= 1  # rounding, at an edge
                assert len(viewer._shown.frame) < 1000  # what was really sent
            eventually(lambda: client.advance() and client.server_status()["regions"] == 1)
            viewer.set_region(None)
            assert len(viewer.receive(PATIENCE)) == 4000
        eventually(lambda: client.server_status()["regions"] == 0)


def test_a_region_past_the_servers_limit_is_still_served(monkeypatch):
    monkeypatch.setattr(broadcast, "MAX_WINDOWS", 0)
    with served(paused=False) as (server, _), Client(server.address, region=(0, 0, 10, 20)) as viewer:
        first = viewer.receive(PATIENCE)
        assert 0 < len(frame_where(viewer, lambda frame: frame.tick > first.tick + 5)) < 20


def test_avatars_go_with_their_controller_unless_kept():
    with served() as (server, watcher):
        with Client(server.address) as leaving:
            gone, kept = leaving.add_avatar((1, 1)), leaving.add_avatar((2, 2), keep=True)
            staying = watcher.add_avatar((3, 3))
        frame_where(watcher, lambda frame: frame.row(gone) is None)
        with Bare(server.address) as dying:
            lost = dying.ask("command", id=1, name="add_avatar", arguments={"position": [4, 4]})["result"]
            frame_where(watcher, lambda frame: frame.row(lost) is not None)
        assert frame_where(watcher, lambda frame: frame.row(lost) is None).ids[20:].tolist() == [
            kept,
            staying,
        ]


def test_after_a_reset_a_leaving_controller_takes_nobody_with_its_avatars_id():
    with served() as (server, watcher):
        with Client(server.address) as leaving:
            id = leaving.add_avatar((1, 1))
            leaving.reset()
            assert watcher.spawn(count=1) == [id]
        eventually(lambda: watcher.server_status()["clients"] == 1)
        watcher.advance()
        assert watcher.receive(PATIENCE).row(id) is not None


def test_limits_on_crowd_message_and_rate(monkeypatch):
    monkeypatch.setattr(peers, "COMMANDS_A_SECOND", 20)
    with served(max_people=30) as (server, client), Bare(server.address) as bare:
        with pytest.raises(CommandError, match="limit of 30"):
            client.spawn(count=11)
        with pytest.raises(CommandError, match="limit is 1,048,576"):
            client.remove(range(70_000, 400_000))
        assert "over the limit" in bare.ask("hello", padding=bytes(2**20))["message"]
        for id in range(200):
            bare.send("command", id=id, name="inspect", arguments={"id": 0})
        assert "busy" in [bare.read().get("error") for _ in range(200)]
        answers = [client.send(Spawn({"count": 0})) for _ in range(25)]
        assert [answer.result(PATIENCE) for answer in answers] == [[]] * 25  # a client waits its turn


def test_bad_requests_get_errors_and_the_server_goes_on():
    odd = [-1, 2**63, float("nan"), "x" * 600, b"", [], {}, {b"k": [None]}, True]
    valid = {
        "hello": {"watching": True, "client": "a", "via": "", "role": "viewer"},
        "command": {"id": 1, "after": 0, "session": None, "name": "teleport", "arguments": {}, "keep": False},
        "catch_up": {"serial": 10**9, "world": 1, "fixtures": 1, "roster": 1, "frame": "frame"},
        "journal": {"start": 0},
    }
    with served() as (server, client), Bare(server.address) as bare:
        for data in (b"", b"\xc1", b"\x92\xa5hello", b"\xdd\xff\xff\xff\xff", b"GET / HTTP/1.1"):
            bare.socket.send(data)
            assert bare.read()["error"] == "malformed"
        assert bare.ask("dance")["error"] == "malformed"
        assert "newer than the server's" in bare.ask("hello", v=2)["message"]
        cases = [
            (kind, fields | {key: value}) for kind, fields in valid.items() for key in fields for value in odd
        ]
        for number, (kind, fields) in enumerate(cases):
            assert bare.ask(kind, **{"client": str(number)} | fields).get("error") != "failed"
        assert client.advance(2) == 2


@pytest.mark.parametrize("side", ["up", "down"])
def test_a_newer_peer_is_named_as_such(side):
    newer = {side: lambda kind, fields: fields | {"v": 2}}
    with (
        served() as (server, _),
        unreliable_line(server.address, **newer) as address,
        Client(address) as client,
    ):
        with pytest.raises(VersionError, match="newer"):
            client.receive(PATIENCE)
        with pytest.raises(VersionError, match="Upgrade"):
            client.pause()


def test_a_server_that_cannot_keep_time_says_so(caplog):
    crowd = RingWalk()
    step = crowd.step
    crowd.step = lambda: time.sleep(0.3) or step()
    with served(crowd, paused=False, pace=100) as (_, client):
        eventually(lambda: client.status.late and "cannot keep real time" in caplog.text)
        status = client.server_status()
        assert status["lost_time"] > 1 and status["step_ms"] >= 300 > status["step_budget_ms"]
        assert "Lower the pace" in caplog.text


def test_time_lost_between_quick_steps_is_not_blamed_on_the_crowd(caplog):
    driver = Driver(RingWalk(), lambda snapshot: None)
    driver.step_times.append(0.001)
    driver.lost_time = 2.0
    Metrics(driver).warn_if_late(1.0)
    assert "is the machine busy?" in caplog.text and "Lower the pace" not in caplog.text


def test_a_port_in_use_is_an_error_and_replaces_no_recording(tmp_path):
    (tmp_path / "old.mcap").write_text("precious")
    with served() as (server, _), pytest.raises(JostleError, match="is in use"):
        Server(RingWalk(), server.address, record=tmp_path / "old.mcap", overwrite=True)
    assert (tmp_path / "old.mcap").read_text() == "precious"


def test_a_recording_from_outside_holds_the_commands_from_before_it_began(tmp_path):
    with (
        served(RingWalk(churn=1)) as (server, client),
        BufferedClient(server.address, timeout=PATIENCE) as outside,
    ):
        client.close_door("side")
        client.advance(4)
        eventually(lambda: outside.next_snapshot(1).frame.tick >= 4)
        client.resume()
        captured = capture(outside, tmp_path / "run.mcap", duration=0.5)
    recording = open_recording(tmp_path / "run.mcap")
    assert recording.span[1] - recording.span[0] >= 0.499 and captured.frames == len(list(recording))
    assert [(each.steps, each.command.name) for each in recording.commands] == [(0, "close_door")]


def test_closing_leaves_no_thread_or_socket():
    def held():
        return {thread.name for thread in threading.enumerate()}, len(psutil.Process().net_connections("all"))

    with served() as (_, client):  # pyzmq starts a thread of its own on first use
        client.receive(PATIENCE)
    before = held()
    with Server(RingWalk(), ANY_PORT) as server:
        with Client(server.address) as client:
            client.receive(PATIENCE)
        Client(server.address).receive(PATIENCE)  # never closed, only dropped
    assert held() == before
    with pytest.raises(ConnectionLostError, match="closed"):
        client.pause()
