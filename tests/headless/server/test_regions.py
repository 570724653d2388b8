"""A viewer of one region gets its people, and pays for nobody else."""

import numpy as np
import pytest
from support.network import ANY_PORT, PATIENCE, eventually, frame_where, served, unreliable_line
from support.ring_walk import RingWalk

from jostle.headless import Simulation
from jostle.headless.server import Relay, Server
from jostle.headless.server.verify import simulation_of, verify
from jostle.protocol import Client, open_recording
from jostle.protocol.network.client import BufferedClient
from jostle.protocol.recording.capture import capture
from jostle.protocol.source import Snapshot
from jostle.protocol.wire import rosters
from jostle.protocol.wire.messages import unpack
from jostle.protocol.wire.regions import KnownPeople
from jostle.protocol.wire.stream import StreamReader, StreamWriter
from jostle.scenes import load_scene

REGION = (250, 180, 290, 220)


def assert_describes(roster, ids, whole):
    for column in whole.columns():
        ours, theirs = (getattr(each, column.name)[each.rows(ids)] for each in (roster, whole))
        assert np.array_equal(ours, theirs), column.name


@pytest.mark.parametrize("seed", range(4))
def test_lost_and_late_frames_of_a_moving_window_never_give_a_wrong_roster(seed):
    random, crowd = np.random.default_rng(seed), RingWalk(300, size=40, step_length=1, churn=2)
    writer, reader, truth = StreamWriter(), StreamReader(), {}
    published, under_way, delivered, fetches = {}, [], [], 0

    def feed(data):
        if delivery := reader.feed(unpack(data)):
            frame = delivery.snapshot().frame
            assert len(frame) and np.array_equal(delivery.roster.ids, frame.ids)
            assert_describes(delivery.roster, frame.ids, truth[frame.tick])
            delivered.append(frame.tick)

    for step in range(150):
        crowd.step()
        crowd.set_personality(random.choice(crowd.ids, 9).tolist(), {"extraversion": step % 100})
        truth[crowd.tick] = crowd.roster()
        writer.update(Snapshot(crowd.frame(), crowd.world(), crowd.roster()))
        for left in dict.fromkeys([step // 20, (step + 2) // 20]):
            window = (2 * left, 0, 2 * left + 15, 25)
            data, published[window] = writer.frame_with_roster(window, published.get(window, KnownPeople()))
            under_way += [(step + random.integers(3), data)] * (step > 120 or random.random() > 0.1)
        for _, data in [each for each in under_way if each[0] == step]:
            feed(data)
        if reader.is_missing_something and step % 4 == 0:
            fetches += 1
            answer = writer.missing_from(reader.revisions._replace(roster=writer.revisions.roster))
            answer.append(writer.frame_with_roster(window, reader.known_people)[0])
            under_way += [(step + 2, data) for data in answer]
    assert delivered == sorted(set(delivered)) and len(delivered) > 60 and delivered[-1] > 145
    assert fetches > 2


def bytes_for_a_viewer(crowd, region):
    with (
        Server(crowd, ANY_PORT, paused=True) as server,
        Relay(server.address, ANY_PORT) as relay,
        Client(relay.address, region=region, timeout=PATIENCE) as viewer,
    ):
        eventually(lambda: viewer.server_status()["regions"] == 1)
        for _ in range(20):
            viewer.advance()
            frame = frame_where(viewer, lambda frame: frame.tick == crowd.tick)
            assert len(np.setxor1d(frame.ids, crowd.frame().within(region).ids)) <= 1
            assert_describes(viewer.roster, frame.ids, crowd.roster())
        status = viewer.server_status()
        return status["bytes_published"] + status["bytes_answered"], len(frame), len(viewer.roster)


def test_a_region_costs_a_sliver_of_the_crowd_through_a_relay():
    crowd = RingWalk(40_000, size=400, churn=2)
    sent, people, described = bytes_for_a_viewer(crowd, REGION)
    assert 300 < people <= described < 1.5 * people
    first_roster = 56 * 40_000  # which was published before anybody had subscribed
    assert sent - first_roster < 20 * 30 * people


@pytest.mark.parametrize("is_old_server", [False, True])
def test_a_viewer_goes_from_a_region_to_everybody_and_back(is_old_server):
    def down(kind, fields):
        return {
            key: value for key, value in fields.items() if not (is_old_server and key == "region_rosters")
        }

    crowd = RingWalk(3000, size=400, churn=3)
    with (
        served(crowd) as (server, controller),
        unreliable_line(server.address, down=down) as address,
        Client(address, timeout=PATIENCE) as viewer,
    ):
        for turn, region in enumerate([REGION, None, (0, 0, 200, 200), REGION, None, REGION]):
            viewer.set_region(region)
            controller.set_personality(crowd.ids[::2].tolist(), {"extraversion": turn})
            controller.advance(3)
            wanted = crowd.frame().within(region or (0, 0, 400, 400))
            frame_where(viewer, lambda seen: (seen.tick, len(seen)) == (crowd.tick, len(wanted)))  # noqa: B023
            assert_describes(viewer.roster, wanted.ids, crowd.roster())
        eventually(
            lambda: controller.advance() and viewer.receive() and (len(viewer.roster) < 200) != is_old_server
        )


def test_a_recording_of_a_region_holds_it_alone_and_verifies(tmp_path):
    scene, path = load_scene("single-exit", {"groups.0.personality": "random"}), tmp_path / "part.mcap"
    with Simulation(scene, threads=1) as sim:
        middle = tuple(np.median(sim.positions, axis=0).round().tolist())
        region = (*middle, middle[0] + 3, middle[1] + 2)
        with (
            Server(sim, ANY_PORT, pace=10) as server,
            BufferedClient(server.address, region=region, timeout=PATIENCE) as client,
        ):
            capture(client, path, duration=5)
    recording, crowds = open_recording(path), set()
    assert recording.world.region == region
    for frame in recording:
        assert np.array_equal(frame.within(region).ids, recording.roster.ids)
        crowds.add(frame.ids.tobytes())
    assert len(crowds) > 3
    assert verify(recording, simulation_of(recording, threads=1)).difference is None
    assert verify(recording, simulation_of(recording, threads=1, overrides={"seed": 9})).difference


def test_the_command_line_records_a_region(cli, tmp_path):
    with Server(RingWalk(60), ANY_PORT) as server:
        x, y = RingWalk(60).frame().positions.mean(axis=0).round().tolist()
        region = (x, y, x + 100, y + 100)
        options = f"--region={','.join(map(str, region))}", "--duration", 0.3
        cli("record", server.address, tmp_path / "part.mcap", *options)
        assert (
            "region"
            in cli("record", server.address, tmp_path / "no.mcap", "--region", "1,2", status=2).stderr
        )
    recording = open_recording(tmp_path / "part.mcap")
    assert recording.world.region == region and not (tmp_path / "no.mcap").exists()
    assert all(0 < len(frame) == len(frame.within(region)) < 60 for frame in recording)


def test_a_simulations_roster_follows_those_who_come_go_and_change(monkeypatch):
    monkeypatch.setattr(rosters, "LEAST_POOLED", 0)
    with Simulation(load_scene("single-exit", {"groups.0.personality": "random"}), threads=1) as sim:
        area = sim.scene.floor.walkable.wkt
        for turn in range(6):
            sim.roster()
            sim.remove(sim.ids[turn::40])
            sim.spawn(count=2, area=area, personality="random", age="child" if turn == 4 else "adult")
            if turn == 2:
                sim.set_personality(sim.ids[:3], {"openness": 50})
            assert np.array_equal(sim.roster().ids, sim.ids)
            assert_describes(sim.roster(), sim.ids, sim.copy().roster())
