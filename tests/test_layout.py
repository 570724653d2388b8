"""The rules on which folder may import which."""

import ast
import subprocess
import sys

import pytest

MAY_IMPORT = {
    "protocol": set(),
    "scenes": {"protocol"},
    "headless": {"protocol", "scenes"},
    "engine_plugin": {"protocol"},
    "cli": {"protocol", "scenes", "headless", "engine_plugin"},
}
PANDA = {"panda3d", "direct", "gltf"}
NUMERICS = {"numba", "llvmlite", "scipy", "skfuzzy"}
SHUNNED = {
    "protocol": PANDA | NUMERICS,
    "scenes": PANDA,
    "headless": PANDA,
    "engine_plugin": NUMERICS,
    "cli": PANDA,
}


def imports_of(file, package):
    """The absolute names that a module imports, at any depth."""
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) + 1 - node.level] if node.level else []
            module = start + (node.module.split(".") if node.module else [])
            yield from ([*module, alias.name] for alias in node.names)


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_what_it_may(repo, folder):
    files = list((repo / folder).rglob("*.py"))
    assert files
    for file in files:
        allowed = {"scipy"} if file.is_relative_to(repo / "engine_plugin/level") else set()
        for name in imports_of(file, ["jostle", *file.parent.relative_to(repo).parts]):
            assert name[0] not in (SHUNNED[folder] - allowed) | set(MAY_IMPORT), file
            assert name[0] != "jostle" or name[1] in MAY_IMPORT[folder] | {folder}, file


def loaded_by(code):
    script = f"{code}\nimport sys; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    return {name.split(".")[0] for name in done.stdout.split()}


def test_a_game_that_shows_a_remote_crowd_loads_no_numerics():
    loaded = loaded_by("from jostle.engine_plugin import CrowdView; from jostle.protocol import Client")
    assert "panda3d" in loaded
    assert not loaded & NUMERICS


def test_the_server_loads_no_panda():
    loaded = loaded_by("import jostle.headless.server; from jostle.headless import Simulation")
    assert "numba" in loaded
    assert not loaded & PANDA


def test_help_loads_nothing_heavy():
    assert not loaded_by("from jostle.cli.main import build_app; build_app()") & {"numpy", "zmq", "shapely"}
