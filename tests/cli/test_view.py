import os
import subprocess
import sys

import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image
from support.ring_walk import RingWalk
from support.virtual_screen import virtual_screen
from typer.testing import CliRunner

from jostle.cli.main import build_app
from jostle.headless.server import Server
from jostle.protocol import JostleError

NO_DISPLAY = {name: value for name, value in os.environ.items() if name != "DISPLAY"}


def frames_of(clip):
    reader = imageio_ffmpeg.read_frames(str(clip))
    width, height = next(reader)["size"]
    return np.array([np.frombuffer(frame, np.uint8).reshape(height, width, 3) for frame in reader], int)


def test_a_clip_and_a_picture_of_a_server(cli, tmp_path):
    picture, clip = tmp_path / "é: 100%.PNG", tmp_path / "-a: b.mp4"
    with Server(RingWalk(30, size=8), "tcp://127.0.0.1:0") as server:
        options = "--length", 1, "--fps", 4, "--size", "201x120"
        done = cli("view", server.address, "--screenshot", picture, "--video", clip, *options, env=NO_DISPLAY)
    assert done.stdout.splitlines() == [str(picture), str(clip)]
    assert set(tmp_path.iterdir()) == {picture, clip}
    frames, still = frames_of(clip), np.array(Image.open(picture), int)
    assert frames.shape == (4, 120, 200, 3) and still.shape == (120, 201, 3)
    assert np.abs(frames[0].mean(axis=(0, 1)) - still.mean(axis=(0, 1))).max() < 4
    assert all((np.abs(change) > 40).mean() > 0.005 for change in np.diff(frames, axis=0))


def test_a_picture_of_an_experiment(cli, tmp_path):
    rows = [f"{id} {frame} {100 * id} {4 * frame} 175" for id in range(1, 6) for frame in range(75)]
    (tmp_path / "run.txt").write_text("\n".join(["# framerate: 25 fps", "# id frame x/cm y/cm z/cm", *rows]))
    options = "--at", 2, "--colour", "speed", "--size", "320x240"
    cli("view", "run.txt", "--screenshot", "run.jpg", *options, cwd=tmp_path, env=NO_DISPLAY)
    red, green, blue = np.array(Image.open(tmp_path / "run.jpg"), int)[:180].T
    assert ((green > red + 50) & (blue > red + 40)).sum() > 300, "people at 1 m/s are teal"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("plasa --screenshot a.png", "plaza"),
        ("missing.mcap --video a.gif", ".mp4"),
        ("plaza --screenshot mine.png", "--overwrite"),
        ("plaza --screenshot nowhere/a.png", "no folder"),
        ("plaza --size 99999x5", "1280x720"),
        ("plaza --colour mood", "extraversion"),
        ("plaza --at nan", "--at"),
        ("single-exit --at 99999", "--at"),
        ("plaza --set look.sun.azimut=3", "Did you mean 'azimuth'"),
        ("run.mcap --seed 2", "for a scene"),
        ("missing.mcap", "no file"),
        ("single-exit", "no display .* --screenshot"),
    ],
)
def test_bad_input_is_refused_before_anything_is_drawn(arguments, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("DISPLAY", raising=False)
    (tmp_path / "mine.png").write_text("mine")
    with pytest.raises(JostleError, match=words):
        CliRunner().invoke(build_app(), ["view", *arguments.split()], catch_exceptions=False)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def demo(*options, **popen):
    """Starts the demo. Its server shares its standard error, which so stays open until both have ended."""
    command = [sys.executable, "-m", "jostle.cli", "demo", "--size", "160x90", *options]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **popen)


def test_with_no_display_the_demo_writes_files_beside_those_that_exist(tmp_path):
    (tmp_path / "jostle-demo.png").write_text("mine")
    with demo("--length", "0.125", cwd=tmp_path, env=NO_DISPLAY) as process:
        output, errors = process.communicate(timeout=900)
    assert process.returncode == 0, errors
    clip, picture = tmp_path / "jostle-demo-2.mp4", tmp_path / "jostle-demo-2.png"
    assert str(clip) in output and str(picture) in output and "digest" not in output + errors
    assert (tmp_path / "jostle-demo.png").read_text() == "mine"
    assert len(frames_of(clip)) == 3
    pixels = np.array(Image.open(picture), int)
    sky, ground = pixels[:5].mean(axis=(0, 1)), pixels[-20:].mean(axis=(0, 1))
    assert sky[2] > sky[0] + 20 and ground[0] > ground[2] and pixels.std() > 30


@pytest.mark.slow
def test_with_a_display_the_demo_opens_a_window_and_takes_its_server_with_it(tmp_path):
    with virtual_screen() as screen, demo(cwd=tmp_path, env=screen.env) as process:
        try:
            assert any("H lists the keys" in line for line in process.stderr)
            screen.focus("jostle")
            for _ in range(240):
                if process.poll() is None:
                    screen.xdotool("key", "ctrl+q", "sleep", 0.5)
            errors = process.communicate(timeout=120)[1]
        finally:
            process.kill()
    assert process.returncode == 0 and "Traceback" not in errors, errors
    assert not list(tmp_path.iterdir())
