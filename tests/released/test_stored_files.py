"""What users stored with release 0.1.0 opens whole."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from support.network import ANY_PORT, PATIENCE
from support.recording_contents import contents_of
from support.ring_walk import RingWalk
from typer.testing import CliRunner

from jostle.cli.main import build_app
from jostle.headless import MODEL_VERSION, Simulation
from jostle.headless.server import Server
from jostle.protocol import Client, CommandError, open_recording
from jostle.scenes import load_scene, scene_from_dict

SAMPLES = Path(__file__).parent / "samples"
CONTENTS = json.loads((SAMPLES / "recordings.json").read_text("utf-8"))
every_model = pytest.mark.parametrize("model", CONTENTS)


@every_model
def test_a_recording_opens_whole(model):
    recording = open_recording(SAMPLES / f"{model}.mcap")
    assert contents_of(recording) == CONTENTS[model]
    assert scene_from_dict(recording.scene).to_dict() == load_scene(SAMPLES / "shop.toml").to_dict()


@every_model
def test_a_recording_verifies_bit_for_bit_or_the_change_of_model_is_named(model):
    done = CliRunner().invoke(build_app(), ["verify", str(SAMPLES / f"{model}.mcap"), "--threads", "1"])
    if MODEL_VERSION == 1 or done.exit_code == 0:
        assert done.exit_code == 0 and "reproduced exactly" in done.output, done.output
    else:
        assert done.exit_code == 1 and "an older model version (1)" in done.output, done.output


def test_a_scene_with_every_key_runs(repo):
    with Simulation(load_scene(repo / "tests/scenes/samples/format-1.toml"), threads=1) as sim:
        sim.step()
        assert sim.remaining > 2


def test_keys_still_let_a_player_in(repo, tmp_path):
    keys = shutil.copytree(repo / "tests/protocol/samples/keys", tmp_path / "keys")
    with (
        Server(RingWalk(), ANY_PORT, keys=keys, paused=True) as server,
        Client(server.address, key=keys / "sample.key", timeout=PATIENCE) as client,
    ):
        assert client.receive(PATIENCE)
        with pytest.raises(CommandError):
            client.close_door("side")


def test_a_sweep_resumes_and_keeps_its_rows(cli, tmp_path):
    def rows(path):
        return list(csv.DictReader(path.read_text("utf-8").splitlines()))

    table = shutil.copy(SAMPLES / "sweep.csv", tmp_path / "sweep.csv")
    options = ["--vary", "groups.buyers.count=2,4", "--seeds", 2, "--duration", 40, "--workers", 1]
    assert "Resuming: 4 of 4" in cli("sweep", SAMPLES / "shop.toml", *options, "--out", table).stderr
    for old, new in zip(rows(SAMPLES / "sweep.csv"), rows(table), strict=True):
        assert old.items() <= new.items()
