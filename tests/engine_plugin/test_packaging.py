import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support.installing import from_wheel, install, run
from support.robots import write_robot

from jostle.engine_plugin.packaging.contents import GameContents, top_of
from jostle.engine_plugin.packaging.shipped import fill_shipped
from jostle.headless.core.processors import processor_families, settings_for
from jostle.protocol import JostleError

REPO = Path(__file__).absolute().parents[2]
WATCHING, SIMULATING = REPO / "examples/watcher.py", Path(__file__).parent / "games/simulating.py"
NEVER = {"matplotlib", "imageio_ffmpeg", "skfuzzy", "scipy", "typer"}
NUMBA = {"numba", "llvmlite"}
ONE_STANDS = """
[floor]
walkable = [[-30, -30], [30, -30], [30, 30], [-30, 30]]
[[groups]]
positions = [[0, 0]]
"""


def libraries(game):
    return set(map(top_of, game.outside_modules))


def test_a_game_holds_only_what_it_uses():
    watching, simulating = GameContents([WATCHING]), GameContents([SIMULATING])
    assert {"numpy", "zmq"} <= libraries(watching) and not libraries(watching) & (NEVER | NUMBA | {"PIL"})
    assert libraries(simulating) >= NUMBA and not libraries(simulating) & NEVER
    assert not [name for name in watching.jostle_files if "headless" in name or "viewer" in name]
    assert {"jostle/scenes/builtin/plaza.toml", "jostle/headless/models/orca/model.py"} <= set(
        simulating.jostle_files
    )
    assert not [name for name in simulating.jostle_files if "studies" in name]


def test_the_games_own_modules_and_scenes_count(tmp_path):
    (tmp_path / "world").mkdir()
    (tmp_path / "main.py").write_text("from world import start")
    (tmp_path / "world/__init__.py").write_text("")
    (tmp_path / "world/start.py").write_text("from . import crowd\nimport rich")
    (tmp_path / "world/crowd.py").write_text("def later():\n    from jostle import headless")
    assert not {"ezdxf", "world"} & libraries(GameContents([tmp_path / "main.py"]))
    (tmp_path / "world/town.toml").write_text('floor.walkable = "TOWN.DXF"')
    game = GameContents([tmp_path / "main.py"])
    assert game.simulates and {"ezdxf", "rich", "numba"} <= libraries(game)
    (tmp_path / "world/crowd.py").write_text("def (")
    with pytest.raises(JostleError, match="cannot package .*crowd.py"):
        GameContents([tmp_path / "main.py"])


def test_the_characters_that_a_game_lists_are_shipped_baked(tmp_path):
    write_robot(tmp_path / "robot.glb")
    (tmp_path / "main.py").write_text("from jostle.engine_plugin import Character")
    settings = tmp_path / "pyproject.toml"
    settings.write_text('[tool.jostle]\ncharacters = ["robot.glb", { model = "robot.glb", height = 2 }]')
    fill_shipped(GameContents([tmp_path / "main.py"]), tmp_path / "shipped")
    assert len(list((tmp_path / "shipped/characters").glob("character*"))) == 2
    for wrong in ('model = "orca"', 'characters = [{ file = "robot.glb" }]'):
        settings.write_text(f"[tool.jostle]\n{wrong}")
        with pytest.raises(JostleError, match="pyproject.toml"):
            fill_shipped(GameContents([tmp_path / "main.py"]), tmp_path / "shipped")


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    return install(REPO, tmp_path_factory.mktemp("installed"), from_wheel) / "python"


def with_build_apps(python, script):
    shutil.copy(REPO / "examples/setup.py", script.parent)
    run("env", f"GAME={script.name}", python, "setup.py", "build_apps", cwd=script.parent)
    return next(script.parent.glob(f"build/*/{script.stem}")).parent


def with_pyinstaller(python, script):
    run(python, "-m", "PyInstaller", script.name, cwd=script.parent)
    return script.parent / "dist" / script.stem


def hand_over(packager, python, script, folder):
    """The program as a player has it: in a read-only folder, with the place where it was built gone."""
    (folder / "work").mkdir()
    built = packager(python, Path(shutil.copy(script, folder / "work")))
    game = built.rename(folder / "game")
    shutil.rmtree(folder / "work")
    for path in game.rglob("*"):
        path.chmod(path.stat().st_mode & 0o555)
    return game / script.stem


def play(program, *arguments, **settings):
    """With no Python on the path, and an empty home."""
    home = program.parents[1] / "home"
    shutil.rmtree(home, ignore_errors=True)
    home.mkdir()
    before = sorted(program.parent.rglob("*"))
    environment = {"HOME": str(home), "PATH": "", **settings}
    done = subprocess.run(
        [program, *arguments], cwd=home, env=environment, capture_output=True, text=True, timeout=600
    )
    assert done.returncode == 0, done.stderr
    assert sorted(program.parent.rglob("*")) == before
    assert not list(home.glob(".cache/jostle/*/*")), "it compiled or baked something"
    return home, done.stdout


def held(program):
    return {
        part.partition(".")[0]
        for path in program.parent.rglob("*")
        for part in path.relative_to(program.parent).parts[:2]
    }


def pixels(path):
    return np.asarray(Image.open(path).convert("RGB"), int)


def megabytes(folder):
    return sum(path.lstat().st_size for path in folder.rglob("*")) / 1e6


packagers = pytest.mark.parametrize("packager", [with_build_apps, with_pyinstaller])


@pytest.mark.slow
@packagers
def test_a_packaged_game_watches_a_recording(packager, python, cli, tmp_path):
    (tmp_path / "one.toml").write_text(ONE_STANDS)
    cli("run", tmp_path / "one.toml", "--duration", 1, "--record", tmp_path / "one.mcap")
    program = hand_over(packager, python, WATCHING, tmp_path)
    home, _ = play(program, tmp_path / "one.mcap", "--screenshot", "seen.png")
    # The camera looks at the person's feet, on an empty floor.
    picture = pixels(home / "seen.png")
    person, floor = picture[130:180, 305:335], picture[130:180, 205:235]
    assert np.ptp(person.sum(axis=2)) > 150 + np.ptp(floor.sum(axis=2))
    assert not held(program) & (NEVER | NUMBA)
    print(f"{megabytes(program.parent):.0f} MB")
    assert megabytes(program.parent) < 200 or packager is with_pyinstaller


@pytest.mark.slow
@packagers
def test_a_packaged_game_simulates_without_compiling_on_any_processor(packager, python, tmp_path):
    program = hand_over(packager, python, SIMULATING, tmp_path)
    unpackaged = json.loads(run(sys.executable, SIMULATING, cwd=tmp_path))
    *_, oldest = processor_families()
    for settings in ({}, settings_for(oldest)):
        home, said = play(program, **settings)
        facts = json.loads(said)
        print(f"{megabytes(program.parent):.0f} MB", facts)
        assert facts["target"] in processor_families() and facts["digest"] == unpackaged["digest"]
        assert (
            np.abs(pixels(home / "people.png") - pixels(home / "nobody.png")).sum(axis=2) > 60
        ).sum() > 300
    assert not held(program) & NEVER
