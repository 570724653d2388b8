"""Checkpoints on the command line: writing them, and giving them where a scene goes."""

import csv
import json

import pytest
from support.network import PATIENCE, eventually, listener
from support.scene_data import box
from support.small_scenes import advance, hall
from typer.testing import CliRunner

from jostle.cli import golden
from jostle.cli.main import build_app
from jostle.headless import Checkpoint, CheckpointError, Simulation
from jostle.headless.engine import model_version
from jostle.protocol import Client, JostleError, open_recording
from jostle.protocol.files import sparing_inputs
from jostle.scenes import load_scene, parse_override


def jostle(*words, status=0):
    """In this process, which is quicker. An error that `main` would print is raised."""
    with sparing_inputs():
        done = CliRunner().invoke(build_app(), list(map(str, words)), catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done.stdout


def street():
    stream = {"name": "all", "count": 12, "rate": 3, "area": box(1, 1, 4, 9), "route": ["east"]}
    events = [
        {"at": at, "command": "set_obstacle", "name": "cart", "area": box(9, 4, 10, 6)} for at in (1, 3)
    ]
    return hall(stream, events=events, duration=40)


@pytest.fixture
def noon(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    advance(street(), 2).save("noon.jostle")
    return tmp_path / "noon.jostle"


def digest(*words):
    return json.loads(jostle("run", *words, "--json"))["digest"]


def test_a_run_in_stages_ends_as_one_in_a_piece_does(noon):
    jostle("run", noon, "--duration", 4, "--save", "next", "--autosave", 0.5, "--record", "a.mcap")
    jostle("run", "next", "--duration", 5, "--save", "next", "--overwrite")
    assert digest("next", "--duration", 6) == advance(street(), 6).digest()
    assert "reproduced exactly" in jostle("verify", "a.mcap")
    assert json.loads(jostle("info", "next", "--json"))["tick"] == 50


@pytest.mark.parametrize("change", ["seed=7", "events.1.area=[[3,0],[6,0],[6,8]]", "tuning.steering=0.3"])
def test_a_change_to_the_future_is_honoured(noon, change):
    changed = Checkpoint.read(noon).changed(dict([parse_override(change)]))
    assert Simulation.from_checkpoint(changed).positions.tolist() == Simulation.load(noon).positions.tolist()
    assert digest(noon, "--duration", 6, "--set", change) != digest(
        noon, "--duration", 6, "--model", "hybrid"
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--model", "orca"], "'model' cannot be changed"),
        (["--set", "groups.0.count=5"], "'groups' cannot be changed"),
        (["--set", "events.0.name=box"], "only later events"),
        (["--set", "events.1.at=1.5"], "only later events"),
        (["--duration", 1], "counts from the start"),
        (["--autosave", 1], "Add --save"),
        (["--save", "a.jostle", "--autosave", "nan"], "more than 0"),
        (["--save", "noon.jostle"], "--overwrite"),
        (["--save", "a.mcap", "--record", "a.mcap"], "two outputs"),
    ],
)
def test_what_cannot_be_done_is_refused_before_the_run(noon, words, message):
    with pytest.raises(JostleError, match=message):
        jostle("run", noon, *words)
    assert list(noon.parent.iterdir()) == [noon]


def test_check_export_plot_and_golden_tests_take_one(noon):
    assert "no problems" in jostle("check", noon)
    jostle("export", noon, "a.csv", "--duration", 3)
    with open("a.csv", encoding="utf-8-sig") as file:
        times = [float(row["time"]) for row in csv.DictReader(file)]
    assert (min(times), max(times)) == (2, 3)
    jostle("plot", noon, "--duration", 5, "--kind", "trajectories")
    assert open_recording(golden.recorded(noon, noon.parent / "g.mcap", duration=1)).span == (2, 3)
    for wrong in (load_scene, open_recording):
        with pytest.raises(JostleError, match="is a checkpoint"):
            wrong(noon)


def test_a_sweep_branches_from_one_and_does_not_take_its_rows_for_anothers(noon):
    words = "sweep", noon, "--seeds", 2, "--vary", "events.1.at=3,4", "--workers", 1
    jostle(*words)
    with open("sweep.csv", encoding="utf-8-sig") as file:
        digests = [row["digest"] for row in csv.DictReader(file)]
    assert len(set(digests[:2])) == 2 and digests[0].endswith(digest(noon))
    advance(street(), 2.5).save(noon)
    with pytest.raises(JostleError, match="not in this sweep"):
        jostle(*words)


@pytest.mark.parametrize("verb", ["run", "serve", "check", "plot", "sweep", "info"])
def test_a_bad_one_is_named(noon, verb):
    noon.write_bytes(noon.read_bytes()[:-9])
    with pytest.raises(CheckpointError, match="noon.jostle is cut short"):
        jostle(verb, noon)


def test_a_killed_server_leaves_its_autosave_and_a_bad_file_gives_status_2(noon, cli):
    jostle("run", noon, "--duration", 3, "--save", "over.jostle")
    auto = noon.parent / "auto.jostle"
    with listener("serve", "over.jostle", "--paused", "--save", auto, "--autosave", 0.2) as (_, address):
        with Client(address, timeout=PATIENCE) as client:
            assert client.advance(5) == 35
        jostle("ctl", address, "rewind", 0.2, "--as", "me")
        jostle("ctl", address, "save", "asked.jostle", "--timeout", PATIENCE)
        with pytest.raises(JostleError, match="--overwrite"):
            jostle("ctl", address, "save", "asked.jostle")
        eventually(lambda: auto.exists() and Checkpoint.read(auto).tick == 33)
    assert Simulation.load(auto).digest() == Simulation.load("asked.jostle").digest()
    auto.write_bytes(b"something else")
    assert "not a jostle checkpoint" in cli("run", auto, status=2).stderr


def test_verify_and_golden_tests_name_an_older_model_as_the_cause(noon, monkeypatch):
    old = golden.recorded(street(), noon.parent / "old.mcap", duration=1)
    assert "cause" not in jostle("verify", old, "--set", "seed=2", status=1)
    monkeypatch.setattr(model_version, "MODEL_VERSION", model_version.MODEL_VERSION + 1)
    monkeypatch.setattr(Simulation, "model_version", model_version.MODEL_VERSION)
    assert "an older model version" in jostle("verify", old, "--set", "seed=2", status=1)
    new = golden.recorded(advance(street(), 0.1), noon.parent / "new.mcap", duration=1)
    message = golden.mismatch(new, old, tolerance=0, refresh=False, report=noon.parent / "report.json")
    assert "an older model version" in message
