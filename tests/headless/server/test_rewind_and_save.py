"""A server's checkpoints: saving from a client, rewinding, and recordings that hold either."""

import threading

import pytest
from support.network import ANY_PORT, PATIENCE, Bare, eventually, frame_where, served, slow_line
from support.ring_walk import RingWalk
from support.scene_data import box
from support.small_scenes import advance, hall, two_doors

from jostle.headless import Simulation
from jostle.headless.server import Relay, Server, long_answers
from jostle.headless.server.autosave import Autosave
from jostle.headless.server.verify import simulation_of, verify
from jostle.protocol import (
    Client,
    CommandError,
    JostleError,
    OtherRunError,
    Recorder,
    Teleport,
    open_recording,
    open_source,
)
from jostle.protocol.network.client import BufferedClient
from jostle.protocol.playback import history
from jostle.protocol.recording.capture import capture


def rooms():
    return two_doors({"count": 30, "area": box(1, 1, 8, 11), "route": ["out"], "party": [1, 3]})


def verified(path):
    recording = open_recording(path)
    with simulation_of(recording, threads=2) as simulation:
        verdict = verify(recording, simulation)
    assert verdict.difference is None and recording.complete
    return verdict


@pytest.fixture(autouse=True)
def frequent_checkpoints(monkeypatch):
    monkeypatch.setattr(history, "STEPS_BETWEEN", 10)
    monkeypatch.setattr(history, "MOST_SHARE", 1e9)


def test_a_rewind_reaches_the_very_state_and_viewers_follow():
    sim, digests = rooms(), {}
    with served(sim, on_tick=lambda shown: digests.setdefault(shown.frame.tick, sim.digest())) as (_, client):
        client.advance(13)
        client.close_door("near")
        client.advance(4)
        client.spawn(count=2, area=box(1, 1, 8, 11), route=["out"])
        client.advance(18)
        run = client.receive(PATIENCE).run
        for seconds, tick in ((0.3, 32), (1.5, 17), (0.4, 13), (1.3, 0)):
            assert client.rewind(seconds) == tick and sim.digest() == digests[tick]
            frame = client.receive(PATIENCE)
            assert frame.tick == tick and frame.run > run and len(frame) == (32 if tick > 17 else 30)
            assert client.world.doors["near"].open == (tick <= 13)
            run = frame.run
        client.advance(25)
        assert sim.digest() == advance(rooms(), 2.5).digest()


def test_a_rewind_past_what_is_kept_is_refused_and_changes_nothing():
    sim = rooms()
    with served(sim, rewind_limit=2) as (_, client):
        client.advance(65)
        before = sim.digest()
        assert client.server_status()["rewind"] == 2.5
        with pytest.raises(CommandError, match=r"can go back 2\.5 s now, and not 3 s"):
            client.rewind(3)
        assert sim.digest() == before
        client.reset()
        client.advance(3)
        with pytest.raises(CommandError, match=r"go back 0\.3 s"):
            client.rewind(1)
    for crowd, options in ((rooms(), {"rewind_limit": 0}), (RingWalk(), {})):
        with served(crowd, **options) as (_, client), pytest.raises(CommandError, match="no history"):
            client.rewind(0)


def test_history_keeps_within_its_memory(monkeypatch):
    sim = rooms()
    monkeypatch.setattr(history, "MOST_BYTES", 3.5 * advance(rooms(), 1).checkpoint().nbytes)
    with served(sim) as (server, client):
        client.advance(100)
        assert 1 <= client.server_status()["rewind"] <= 3
        for _ in range(20):
            client.set_route([0] * 3000, ["out"])
            assert server._driver.history.bytes <= 2 * history.MOST_BYTES


def test_a_rewind_ends_clients_avatars_and_commands_for_the_old_run():
    with served(rooms()) as (_, client):
        kept, own = client.add_avatar((15, 5), keep=True), client.add_avatar((15, 7))
        client.advance(5)
        late, run = client.add_avatar((15, 9)), client.receive(PATIENCE).run
        client.advance(5)
        for _ in range(2):
            client.rewind(0.3)
            assert client.receive(PATIENCE).ids[30:].tolist() == [kept] != [own]
        assert client.spawn(positions=[[2, 11.5]]) == [late]
        with pytest.raises(OtherRunError):
            client.apply(Teleport(late, (15, 9)).for_run(run))


def test_recordings_of_a_server_that_starts_from_a_checkpoint_and_rewinds_verify(tmp_path, monkeypatch):
    monkeypatch.setattr(long_answers, "LONG", 100)
    start = Simulation.from_checkpoint(advance(rooms(), 2).checkpoint(), threads=1)
    with served(start, record=tmp_path / "own.mcap") as (server, client):
        client.add_avatar((15, 5))
        client.advance(12)
        client.rewind(0.5)
        with BufferedClient(server.address, timeout=PATIENCE) as late:
            recorder = threading.Thread(
                target=capture, args=(late, tmp_path / "far.mcap"), kwargs={"duration": 2}
            )
            recorder.start()
            eventually((tmp_path / "far.mcap").exists)
            client.close_door("near")
            client.advance(5)
            client.rewind(0.9)
            client.resume()
            recorder.join(PATIENCE)
    assert open_recording(tmp_path / "own.mcap").span[0] == 2
    for name in ("own.mcap", "far.mcap"):
        assert verified(tmp_path / name).commands >= 6


def test_a_recorder_can_begin_anywhere_and_span_a_restore(tmp_path):
    sim = rooms()
    sim.close_door("far")
    advance(sim, 1).open_door("far")
    elsewhere = advance(rooms(), 3).checkpoint()
    with Recorder(tmp_path / "run.mcap", sim) as recorder:
        recorder.step()
        sim.remove([3])
        sim.restore(elsewhere)
        sim.close_door("near")
        for _ in range(5):
            recorder.step()
    assert verified(tmp_path / "run.mcap")[:2] == (7, 3)


def test_a_recording_rolls_over_into_parts_that_each_verify(tmp_path):
    with served(rooms(), record=tmp_path / "day.mcap", part_length=1) as (_, client):
        client.advance(14)
        client.close_door("near")
        client.advance(8)
        client.rewind(2)
        client.advance(10)
    parts = sorted(tmp_path.iterdir())
    assert [part.name for part in parts] == [f"day-000{number}.mcap" for number in (1, 2, 3, 4)]
    assert [verified(part)[:2] for part in parts] == [(10, 0), (10, 1), (11, 1), (3, 0)]
    parts[0].unlink()
    with pytest.raises(JostleError, match=r"day-0002\.mcap exists"):
        Server(rooms(), ANY_PORT, record=tmp_path / "day.mcap", part_length=1)


def test_a_client_saves_a_large_checkpoint_through_a_relay_and_a_slow_network(tmp_path, monkeypatch):
    monkeypatch.setattr(long_answers, "LONG", 2**14)
    sim = hall({"count": 700, "area": box(1, 0, 19, 10), "route": ["east"], "personality": "random"})
    with served(sim) as (server, client), Relay(server.address, ANY_PORT) as relay:
        client.advance(3)
        with (
            slow_line(int(relay.address.rsplit(":", 1)[1]), 200_000) as port,
            Client(f"127.0.0.1:{port}", watch=False, timeout=PATIENCE) as far,
        ):
            far.save(tmp_path / "now.jostle")
        assert (tmp_path / "now.jostle").stat().st_size > 2**15
        assert Simulation.load(tmp_path / "now.jostle").digest() == sim.digest()
        with Bare(server.address) as bare:
            assert bare.ask("save", id=1)["result"] == (tmp_path / "now.jostle").read_bytes()
            assert bare.ask("download", id=2, of=1, offset=0, length=10)["error"] == "refused"


def test_a_save_that_is_refused_leaves_no_file_and_harms_none(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with served(rooms()) as (server, client), Relay(server.address, ANY_PORT, read_only=True) as relay:
        with pytest.raises(JostleError, match="is not a checkpoint"):
            client.save(tmp_path / "notes.txt")
        with Client(relay.address, timeout=PATIENCE) as viewer:
            for refused in (lambda: viewer.save(tmp_path / "a.jostle"), lambda: viewer.rewind(0)):
                with pytest.raises(CommandError, match="controller"):
                    refused()
    with served() as (_, client), pytest.raises(CommandError, match="no simulation"):
        client.save(tmp_path / "a.jostle")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_a_source_in_this_process_saves_too(tmp_path):
    sim = advance(rooms(), 1)
    with open_source(sim, clock=lambda: 0) as source:
        source.save(tmp_path / "a.jostle")
    assert Simulation.load(tmp_path / "a.jostle").digest() == sim.digest()


def test_the_steps_do_not_wait_for_an_autosave(tmp_path, monkeypatch):
    sim, disk, saved = rooms(), threading.Event(), []
    kind = type(sim.checkpoint())
    monkeypatch.setattr(kind, "save", lambda self, *_, **__: (disk.wait(PATIENCE), saved.append(self.tick)))
    autosave = Autosave(sim, tmp_path / "a.jostle", 0.1)
    for _ in range(20):
        sim.step()
        autosave.poll()
    assert saved == []
    disk.set()
    autosave.close()
    assert saved == [1]


def test_an_autosave_that_fails_warns_and_the_run_goes_on(tmp_path, caplog):
    sim = rooms()
    autosave = Autosave(sim, tmp_path / "gone" / "a.jostle", 0.1)
    sim.step()
    autosave.poll()
    autosave.close()
    assert "the autosave at 0.1 s failed" in caplog.text


@pytest.mark.parametrize(
    "keys",
    [
        {"count": 11, "positions": [[5, 5]]},
        {"traits": [[0] * 5] * 11, "area": box(2, 2, 9, 9)},
        {"traits": [[0] * 5] * 11, "positions": [[5, 5]]},
        {"count": 11, "rate": 50, "area": box(2, 2, 9, 9)},
    ],
)
def test_max_people_refuses_a_spawn_however_it_counts(keys):
    with served(rooms(), max_people=40) as (_, client), pytest.raises(CommandError, match="limit of 40"):
        client.spawn(keys)


def test_max_people_holds_back_streams_and_events_and_the_recording_verifies(tmp_path):
    area = box(2, 2, 18, 8)
    sim = hall({"count": 2, "area": area}, events=[{"at": 1.5, "command": "spawn", "count": 9, "area": area}])
    with served(sim, max_people=12, record=tmp_path / "run.mcap") as (_, client):
        client.spawn(rate=30, area=area)
        client.spawn(count=8, rate=30, area=area)
        client.advance(20)
        client.rewind(0.7)
        client.advance(10)
        assert len(frame_where(client, lambda frame: frame.tick == 23)) == 12
        client.reset()
        client.spawn(rate=30, area=area)
        client.advance(10)
    assert max(map(len, open_recording(tmp_path / "run.mcap"))) == 12
    verified(tmp_path / "run.mcap")
