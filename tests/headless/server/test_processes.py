"""`jostle serve` and the commands around it, as processes with a real simulation."""

import json
import os
import re
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np
import pytest
from support.network import PATIENCE, eventually, frame_where, listener, process

from jostle.headless.server.verify import simulation_of, verify
from jostle.protocol import Client, RecordingError, diff_recordings, open_recording

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")
COMPILING = 900  # s

HALL = """
duration = inf
floor.walkable = [[0, 0], [60, 0], [60, 30], [0, 30]]
goals.east.area = [[59, 0], [60, 0], [60, 30], [59, 30]]
goals.west.area = [[0, 0], [1, 0], [1, 30], [0, 30]]
doors.side.area = [[50, 5], [50.2, 5], [50.2, 9], [50, 9]]
events = [{ at = 0.3, command = "close_door", name = "side" }]

[[groups]]
count = 900  # enough to be shared between threads
area = [[2, 1], [45, 1], [45, 29], [2, 29]]
route = ["east", "west"]
loop = true
personality = "random"
"""

VIEWER = """import json, sys
from jostle.protocol import Client
with Client(sys.argv[1]) as client:
    while (frame := client.receive(900)).run == 0:
        print(json.dumps([frame.tick, frame.ids.tolist(), frame.positions.tolist()]), flush=True)
"""


@pytest.fixture(scope="module")
def hall(tmp_path_factory):
    path = tmp_path_factory.mktemp("hall") / "hall.toml"
    path.write_text(HALL)
    return path


def play(client):
    avatar = client.add_avatar((48, 15))
    for turn in range(6):
        client.move_avatar(avatar, (-1.5, (-1) ** turn))
        client.set_obstacle("cart", [[52, 20 + turn / 10], [54, 20], [54, 22], [52, 22]])
        client.receive(PATIENCE)


def direct(client):
    client.set_personality(client.spawn(count=5, area=[[52, 1], [58, 1], [58, 4]], route=["west"]), "shy")
    client.set_route([1, 2], ["west"])
    client.pause()
    client.teleport(3, (55, 15))
    client.remove([4])
    client.inspect(5)
    client.open_door("side")
    client.advance(2)
    client.resume()


@pytest.fixture(scope="module")
def steered(hall):
    """A run that two controllers steer and two viewers watch, recorded by its server and from outside."""
    inside, outside = hall.with_name("inside.mcap"), hall.with_name("outside.mcap")
    with ExitStack() as stack:
        server, address = stack.enter_context(
            listener("serve", hall, "--threads", 2, "--record", inside, "--paused")
        )
        viewers = [stack.enter_context(process("-c", VIEWER, address))]
        lines = [[viewers[0].stdout.readline()]]
        first, second = (stack.enter_context(Client(address, timeout=COMPILING)) for _ in range(2))
        first.advance(5)
        first.close_door("side")
        viewers.append(stack.enter_context(process("-c", VIEWER, address)))
        recorder = stack.enter_context(process("-m", "jostle.cli", "record", address, outside))
        lines.append([viewers[1].stdout.readline()])
        eventually(outside.exists)
        with ThreadPoolExecutor(4) as pool:
            output = [pool.submit(viewer.stdout.readlines) for viewer in viewers]
            try:
                first.resume()
                for done in [pool.submit(play, first), pool.submit(direct, second)]:
                    done.result()
                first.close()  # its avatar goes, and that too must be in the recording
                frame_where(second, lambda frame: not (frame.states & 1).any())
                second.pause()
            finally:
                second.reset(seed=5)
                second.advance(3)
            seen = [
                list(map(json.loads, start + rest.result()))
                for start, rest in zip(lines, output, strict=True)
            ]
        status = second.server_status()
        time.sleep(1)  # for the outside recorder to ask for the last commands
        server.terminate()
        assert recorder.wait(PATIENCE) == 0, recorder.stderr.read()
        assert server.wait(PATIENCE) == 0, server.stderr.read()
    return {"inside": inside, "outside": outside, "seen": seen, "status": status}


# One test, so that parallel workers do not each make the run again.
@posix_only
def test_a_steered_run_is_seen_alike_by_all_and_can_be_simulated_again(steered, cli):
    recording = open_recording(steered["inside"])
    check_viewers_against(recording, *steered["seen"])
    assert diff_recordings(steered["inside"], steered["outside"], common=True) is None
    assert steered["status"]["stage_ms"]["avoid"] > 0
    assert recording.complete and len({each.command.name for each in recording.commands}) == 11

    for path, threads in ((steered["inside"], 1), (steered["outside"], 4)):
        opened = open_recording(path)
        verdict = verify(opened, simulation_of(opened, threads=threads))
        assert verdict.difference is None and verdict.frames == len(list(opened)) > 5
    changed = cli("verify", steered["inside"], "--set", "tuning.wander=0.3", status=1).stdout
    assert re.search(r"at tick [1-5] .* person \d+", changed)


@pytest.mark.slow  # it compiles every kernel again
@posix_only
def test_a_steered_run_is_the_same_on_another_processor(steered, cli):
    generic = os.environ | {"NUMBA_CPU_NAME": "generic"}
    assert "reproduced exactly" in cli("verify", steered["inside"], env=generic, timeout=COMPILING).stdout


def check_viewers_against(recording, early, late):
    assert (early[0][0], late[0][0]) == (0, 5) and len(late) > 2
    frames = {frame.tick: frame for frame in recording if frame.run == 0}
    commanded = {
        each.tick for each in recording.commands
    }  # a command in a pause shows its tick again, changed
    compared = [row for row in early + late if row[0] not in commanded or row is late[0]]
    for tick, ids, positions in compared:
        assert np.array_equal(ids, frames[tick].ids) and np.array_equal(positions, frames[tick].positions)


@posix_only
def test_a_killed_server_leaves_all_but_the_last_second(hall, tmp_path):
    with (
        listener("serve", hall, "--set", "groups.0.count=20", "--record", tmp_path / "run.mcap") as (
            server,
            address,
        ),
        Client(address, timeout=COMPILING) as client,
    ):
        client.advance()
        client.resume()
        last = frame_where(client, lambda frame: frame.time > 2.25)
        server.kill()
        server.wait()
    recording = open_recording(tmp_path / "run.mcap")
    assert not recording.complete and recording.span[1] >= last.time - 1
    assert verify(recording, simulation_of(recording, threads=1)).difference is None


@posix_only
def test_a_full_disk_gives_an_error_and_a_readable_file(tmp_path, repo):
    script = """import resource, sys
from support.ring_walk import RingWalk
from jostle.headless.server import Server
from jostle.protocol import RecordingError
server = Server(RingWalk(3000), "tcp://127.0.0.1:0", pace=1000, record=sys.argv[1])
resource.setrlimit(resource.RLIMIT_FSIZE, (2_000_000, 2_000_000))
try:
    server.run()
except RecordingError as error:
    print(error)"""
    paths = os.pathsep.join(filter(None, [str(repo / "tests"), os.environ.get("PYTHONPATH")]))
    with process("-c", script, tmp_path / "run.mcap", env=os.environ | {"PYTHONPATH": paths}) as child:
        message, errors = child.communicate(timeout=PATIENCE)
    recording = open_recording(tmp_path / "run.mcap")
    assert all("cannot keep real time" in line for line in errors.splitlines())  # a busy machine may say so
    assert f"readable up to {recording.span[1]:.1f} s" in message
    assert [frame.tick for frame in recording][:20] == list(range(20))


@posix_only
def test_replay_serves_measured_trajectories_and_stops_on_ctrl_c(tmp_path, cli):
    rows = "".join(f"{id} {frame} {frame * 5} {id * 100}\n" for id in (1, 2) for frame in range(100))
    (tmp_path / "run.txt").write_text("# framerate: 25 fps\n# id frame x/cm y/cm\n" + rows)
    with listener("replay", tmp_path / "run.txt", "--paused", "--seek", 1, "--loop") as (replay, address):
        with Client(address, timeout=PATIENCE) as client:
            frame = client.receive(PATIENCE)
            assert frame.positions.tolist() == [[1.25, 1], [1.25, 2]] and frame.speeds.tolist() == [1.25] * 2
            assert client.span == (0, 3.96)
            assert cli("ctl", address, "seek", "3.9").stdout == "97\n"
            assert client.advance(5) == client.receive(PATIENCE).tick == 2
            assert "2, of whom" in cli("ctl", "status", "--address", address).stdout
            assert "this is a recording" in cli("ctl", "teleport", "1", "-1,-2", address, status=2).stderr
        assert "is in use" in cli("replay", tmp_path / "run.txt", "--bind", address, status=2).stderr
        replay.send_signal(signal.SIGINT)
        assert replay.wait(PATIENCE) == 0
    with pytest.raises(RecordingError, match="holds no scene"):
        simulation_of(open_recording(tmp_path / "run.txt"))


@pytest.mark.slow
def test_stalled_and_killed_clients_do_not_disturb_the_healthy(repo, monkeypatch):
    from support.ring_walk import RingWalk

    monkeypatch.syspath_prepend(repo / "benchmarks")
    import serving

    found = serving.crowd_of_clients(5, 5000, 3, RingWalk)
    assert found["healthy"] == 3 and found["kills"] >= 1 and found["received"] > 0.5
    assert found["disagreements"] == 0 and found["bytes_a_person"] <= 16
    assert found["memory"][1] - found["memory"][0] < 15
    assert found["stale"] and max(found["stale"][1:], default=0) == 0
