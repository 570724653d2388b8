"""jostle as users get it: from a wheel and from a git URL, in a new environment outside the checkout."""

import json
import subprocess
from pathlib import Path

import pytest
from support.installing import CLEAN, from_git, from_wheel, install, run

from jostle.protocol import Client


@pytest.mark.parametrize("requirement_of", [from_wheel, pytest.param(from_git, marks=pytest.mark.slow)])
def test_an_installed_jostle_works(repo, tmp_path, requirement_of):
    scripts, game = install(repo, tmp_path, requirement_of), tmp_path / "game"
    jostle, small = scripts / "jostle", ("--size", "160x90")
    game.mkdir()
    for own in ("scenes.py", "protocol.py"):
        (game / own).write_text("OWN = True")
    (game / "main.py").write_text(
        "import protocol, scenes\n"
        "from jostle.engine_plugin import CrowdView, crowd_view\n"
        "assert scenes.OWN and protocol.OWN\n"
        "print(crowd_view.__file__)"
    )
    assert Path(run(scripts / "python", "main.py", cwd=game).strip()).is_relative_to(scripts.parent)
    assert run(jostle, "--version").startswith("jostle 0.")
    assert json.loads(run(jostle, "run", "single-exit", "--json", cwd=game))["arrived"] == 200

    command = [jostle, "serve", "single-exit", "--bind", "tcp://127.0.0.1:0", "--exit-with-input"]
    with subprocess.Popen(
        command, env=CLEAN, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as server:
        address = server.stdout.readline().split()[-1]
        with Client(address) as client:
            assert client.receive(timeout=60) is not None
        run(jostle, "view", address, "--screenshot", "seen.png", *small, cwd=game)
    run(jostle, "demo", "--length", "0.1", *small, cwd=game)
    assert all(
        (game / name).stat().st_size > 1000 for name in ("seen.png", "jostle-demo.png", "jostle-demo.mp4")
    )
