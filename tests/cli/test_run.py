import json
import os
import signal
import subprocess
import sys

import pytest
from support.small_scenes import advance, finish

from jostle.headless import Simulation
from jostle.protocol import open_recording
from jostle.scenes import load_scene

SCENE = """
[floor]
walkable = [[0, 0], [10, 0], [10, 4], [0, 4]]
[goals.out]
area = [[9, 0], [10, 0], [10, 4], [9, 4]]
[lines."[bold]gate"]
points = [[7, 0], [7, 4]]
[doors.gate]
area = [[8, 0], [8.1, 0], [8.1, 4], [8, 4]]
[[groups]]
count = 12
area = [[0, 0], [4, 0], [4, 4], [0, 4]]
route = ["out"]
party = [1, 3]
personality = "random"
"""
ENDLESS = ["--set", "groups.0.route=[]", "--duration", "inf"]


@pytest.fixture
def scene(tmp_path):
    path = tmp_path / "lane.toml"
    path.write_text(SCENE)
    return path


def test_json_and_files_hold_the_run_that_python_gives(cli, scene, tmp_path):
    files = ["--record", tmp_path / "run.mcap", "--export", tmp_path / "run.csv"]
    done = cli(
        "run", scene, "--seed", 4, "--threads", 2, "--set", "groups.0.count=9", "--json", "--profile", *files
    )
    result = json.loads(done.stdout)
    sim = finish(Simulation(load_scene(scene, {"groups.0.count": 9}), seed=4))
    assert sim.summary().items() <= result.items()
    assert (result["spawned"], result["arrived"], result["remaining"]) == (9, 9, 0)
    assert result["lines"]["[bold]gate"]["count"] == 9 and result["lines"]["[bold]gate"]["flow"] > 0
    assert list(result["profile"]["seconds"]) == list(sim.stage_times)
    frames = list(open_recording(tmp_path / "run.mcap"))
    assert [frame.tick for frame in frames] == list(range(sim.tick + 1))
    assert len((tmp_path / "run.csv").read_text().splitlines()) == 1 + sum(map(len, frames))


def test_the_summary_says_who_is_stuck(cli, scene):
    crate = 'events=[{at = 0, command = "set_obstacle", name = "crate", area=[[8,0],[8.5,0],[8.5,4],[8,4]]}]'
    done = cli("run", scene, "--set", crate, "--duration", 60, "--model", "orca", "--profile")
    assert "12 came in, 0 arrived, 12 remain" in done.stdout and "model orca" in done.stdout
    assert "[bold]gate:" in done.stdout and "let people out" in done.stdout
    assert "12 people have been stuck" in done.stdout and "warning: at " in done.stderr


@pytest.mark.parametrize(
    ("arguments", "why"),
    [
        (["--model", "hybird"], "hybrid"),
        (["--duration", "-1"], "duration"),
        (["--threads", "0"], "threads must be"),
        (["--set", "groups.0.count=900"], "900 people do not fit"),
        (["--set", "nonsense"], "KEY=VALUE"),
        (["--export", "run.xlsx"], ".csv"),
        (["--record", "lane.toml", "--overwrite"], "an .mcap file"),
        (["--record", "no/such/folder.mcap"], "no folder"),
        (["--record", "run.csv", "--export", "./run.csv"], "use --export"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(cli, scene, arguments, why):
    done = cli("run", scene, *arguments, status=2, cwd=scene.parent)
    assert why in done.stderr and done.stdout == ""
    assert list(scene.parent.iterdir()) == [scene] and scene.read_text() == SCENE


@pytest.mark.parametrize(
    "arguments",
    [
        "run lane.toml --export people.csv",
        "run lane.toml --record link",
        "serve lane.toml --bind tcp://127.0.0.1:0 --export people.csv",
        "export lane.toml lane.toml --format csv",
        "sweep lane.toml --seeds 1 --out people.csv",
    ],
)
def test_no_command_replaces_a_file_that_it_reads(cli, scene, arguments):
    people = scene.with_name("people.csv")
    people.write_text("x,y\n1,1\n")
    scene.write_text(f'duration = 0.2\n{SCENE}[[groups]]\npositions = "people.csv"\n')
    scene.with_name("link").hardlink_to(scene)
    before = {path: path.read_bytes() for path in scene.parent.iterdir()}
    assert "is an input" in cli(*arguments.split(), "--overwrite", status=2, cwd=scene.parent).stderr
    assert {path: path.read_bytes() for path in scene.parent.iterdir()} == before


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_shows_a_bar_and_ctrl_c_keeps_what_was_done(scene, tmp_path):
    import pty

    ours, theirs = pty.openpty()
    command = [
        sys.executable,
        "-m",
        "jostle.cli",
        "run",
        scene,
        *ENDLESS,
        "--json",
        "--record",
        tmp_path / "r.mcap",
    ]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=theirs, env=environment) as child:
        os.close(theirs)
        try:
            shown = b""
            while shown.count(b"12 on the floor") < 3 or shown.count(b" 0 s: ") == shown.count(b" s: "):
                shown += os.read(ours, 4096)
            child.send_signal(signal.SIGINT)
            result = json.loads(child.communicate(timeout=120)[0])
        finally:
            child.kill()
            os.close(ours)
    assert child.returncode == 130 and result["remaining"] == 12
    recording = open_recording(tmp_path / "r.mcap")
    assert recording.complete and recording.span[1] == pytest.approx(result["time"])


def test_a_scene_that_resets_itself_still_ends(cli, scene):
    scene.write_text(SCENE + '[[events]]\nat = 1\ncommand = "reset"\n')
    result = json.loads(cli("run", scene, "--duration", 2.5, "--json").stdout)
    assert result["digest"] == advance(Simulation(load_scene(scene)), 2.5).digest()
