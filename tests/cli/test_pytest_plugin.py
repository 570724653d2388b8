import os
import re
import shutil
import subprocess
import sys

import pytest

CHANGES = """
import pytest
from jostle.scenes import load_scene

def test_changed_constant(jostle_golden):
    jostle_golden(load_scene("shop.toml", {"tuning.wander": 0.3}), "golden/shop.mcap")

def test_no_golden_yet(jostle_golden):
    jostle_golden("shop.toml", "new/short.mcap", duration=1, before_step=lambda sim: sim.close_door("front"))
"""


def run_pytest(folder, *options):
    # By name, so that it is this checkout's plugin, whether or not jostle is installed.
    command = [sys.executable, "-m", "pytest", "-q", "-rA", "-p", "jostle.cli.pytest_plugin", *options]
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
    environment = inherited | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=900
    ).stdout


@pytest.mark.slow
def test_the_example_passes_and_a_change_fails_until_it_is_refreshed(repo, tmp_path):
    project = shutil.copytree(repo / "examples" / "testing", tmp_path / "project")
    (project / "test_changes.py").write_text(CHANGES)
    golden = project / "golden" / "shop.mcap"
    before, output = golden.read_bytes(), run_pytest(project)
    stale = "if the crowd was meant to change, run: pytest examples/testing --jostle-refresh"
    assert output.count("PASSED test_shop.py") == 4, f"{stale}\n{output}"
    assert "2 failed" in output and re.search(r"shop.mcap at tick \d+ .* person \d+", output)
    assert "There is no golden recording" in output and golden.read_bytes() == before

    assert "2 passed" in run_pytest(project, "test_changes.py", "--jostle-refresh")
    assert golden.read_bytes() != before and (project / "new" / "short.mcap").exists()


def test_loading_the_plugin_loads_nothing_heavy():
    script = "import sys, jostle.cli.pytest_plugin; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "pytest" in loaded.split() and not {"numpy", "zmq", "msgpack", "typer"} & set(loaded.split())
