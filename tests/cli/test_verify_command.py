import json
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from jostle.cli.main import build_app
from jostle.headless import Simulation
from jostle.protocol import Recorder, open_recording
from jostle.protocol.events import NO_EVENTS
from jostle.scenes import load_scene


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    path = tmp_path_factory.mktemp("verify") / "door.mcap"
    scene = load_scene("door", {"groups.0.count": 8})
    with Simulation(scene, seed=4, threads=1) as sim, Recorder(path, sim) as recorder:
        for _ in range(50):
            recorder.step()
    return path


def verify(*words):
    done = CliRunner().invoke(build_app(), ["verify", "--threads", "1", *map(str, words)])
    assert isinstance(done.exception, SystemExit | None), done.exception
    return done.exit_code, json.loads(done.stdout) if "--json" in words else done.stdout


def test_the_recorded_seed_is_used_and_the_ticks_are_counted(recording):
    expected = {"same": True, "ticks": 51, "commands": 0, "complete": True, "difference": None}
    status, result = verify(recording, "--json")
    assert status == 0 and expected.items() <= result.items()


@pytest.mark.parametrize(
    "setting, subject",
    [
        ("seed=99", "positions"),
        ("seed=1", "positions"),  # the scene's own, which the run did not use
        ("model=orca", "positions"),
        ("lines.extra.points=[[-1, -1], [-1, 1]]", "lines"),
        ("groups.0.personality.openness=1", "traits"),
    ],
)
def test_a_change_to_the_run_differs(recording, setting, subject):
    status, result = verify(recording, "--set", setting, "--json")
    assert (status, result["same"], result["difference"]["subject"]) == (1, False, subject)


def test_an_event_that_the_new_run_lacks_differs(recording, monkeypatch):
    assert len(open_recording(recording).events)
    frame = Simulation.frame
    monkeypatch.setattr(Simulation, "frame", lambda sim: replace(frame(sim), events=NO_EVENTS))
    assert verify(recording, "--json")[1]["difference"]["subject"] == "events"


@pytest.mark.parametrize("length", [3000, -20])
def test_a_part_fails_unless_it_is_accepted(recording, tmp_path, length):
    cut = tmp_path / "cut.mcap"
    cut.write_bytes(recording.read_bytes()[:length])
    status, result = verify(cut, "--json")
    assert (status, result["same"], result["complete"]) == (1, False, False)
    status, words = verify(cut, "--partial")
    assert status == 0 and f"{result['ticks']} ticks compared" in words and "exactly" not in words
    assert verify(cut, "--partial", "--set", "seed=2")[0] == 1
