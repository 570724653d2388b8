"""Stepping a server in lock step, reading its counts, and who gave which command."""

import pytest
from support.network import ANY_PORT, PATIENCE, served, unreliable_line
from support.scene_data import box
from support.small_scenes import two_doors

from jostle.headless.engine import live_counts
from jostle.headless.server import Relay, Server
from jostle.headless.server.keyring import Keyring
from jostle.protocol import (
    Client,
    CloseDoor,
    CommandError,
    Counts,
    Inspect,
    JostleError,
    LockStep,
    MoveAvatar,
    Pause,
    Remove,
    open_recording,
    open_source,
)
from jostle.protocol.roles import Role


def rooms():
    return two_doors({"name": "guests", "count": 12, "area": box(5, 1, 9, 5), "route": ["out"]})


def test_a_lock_step_is_one_round_trip_and_gives_what_a_simulation_would():
    twin, requests = rooms(), []

    def note(kind, fields):
        requests.append((kind, fields.get("id")))
        return fields

    with (
        served(rooms()) as (server, _),
        unreliable_line(server.address, up=note) as address,
        Client(address, watch=False, timeout=PATIENCE) as client,
    ):
        robot = client.add_avatar((2, 8))
        twin.add_avatar((2, 8))
        for turn in range(1, 6):
            move = MoveAvatar(robot, (1, turn / 10))
            answer = client.lock_step([move], [Inspect(robot), Counts()], steps=2)
            twin.apply(move)
            twin.step(), twin.step()
            assert (answer["tick"], answer["results"]) == (2 * turn, [None])
            assert answer["readings"][0]["position"] == twin.inspect(robot)["position"]
            assert answer["readings"][1] == twin.counts()
        assert client.lock_step(queries=Counts(), steps=0)["tick"] == 10
    assert len({request for request in requests if request[0] not in ("hello", "bye")}) == 7


def test_a_lock_step_says_how_far_it_got():
    with open_source(rooms(), clock=lambda: 0) as source:
        with pytest.raises(CommandError, match="1 of its commands were applied, and no step was taken"):
            source.lock_step([CloseDoor("near"), Remove([99])])
        assert source.poll().tick == 0 and not source.world.doors["near"].open
        with pytest.raises(CommandError, match="tick 1 was reached, but a query failed"):
            source.lock_step(queries=[Inspect(99)])
    for commands, queries in (
        ([Pause()], []),
        ([Counts()], []),
        ([], [Remove([1])]),
        ([{"command": "x"}], []),
    ):
        with pytest.raises(CommandError, match="lock_step"):
            LockStep(commands, queries)


def test_a_client_reads_counts_and_each_arrival_once_while_the_run_goes_on(monkeypatch):
    monkeypatch.setattr(live_counts, "MOST_ARRIVALS", 2)
    sim, ids, until = rooms(), [], 0
    with served(sim) as (_, client):
        while client.counts()["remaining"]:
            now = client.lock_step(steps=30)["time"]
            while until < now:
                page = client.arrivals_since(until)
                ids, until = ids + page["ids"], page["until"]
                assert set(page["groups"]) <= {"guests"}
        counts = client.counts()
    assert ids == sim.arrivals[1].tolist() and len(ids) == counts["arrived"] == 12
    assert counts["lines"] == sim.summary()["lines"] and counts["lines"]["near"]["count"] == 12


def test_the_log_says_who_gave_each_command(tmp_path, monkeypatch):
    near, far = Keyring.create(tmp_path / "near"), Keyring.create(tmp_path / "far")
    monkeypatch.setenv("JOSTLE_NAME", "drill")
    with (
        Server(rooms(), ANY_PORT, keys=near.folder, paused=True, record=tmp_path / "run.mcap") as server,
        Relay(server.address, ANY_PORT, key=near.add("hall", Role.CONTROLLER), keys=far.folder) as relay,
        Client(server.address, key=near.add("desk", Role.CONTROLLER), timeout=PATIENCE) as direct,
    ):
        direct.close_door("near")
        with Client(relay.address, key=far.add("pc", Role.PLAYER), name="Tür 1", timeout=PATIENCE) as player:
            player.add_avatar((2, 8))
            assert len(direct.server_status()["controllers"]) == 2
        while direct.server_status()["commands"] < 3:
            direct.advance()
    assert [applied.by for applied in open_recording(tmp_path / "run.mcap").commands] == [
        "drill (key desk)",
        "Tür 1 (key pc) (key hall)",
        "the server",
    ]
    with pytest.raises(JostleError, match="printable"):
        Client(name="a\x1b[2J")
