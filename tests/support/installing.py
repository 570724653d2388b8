"""Installs jostle in a new environment, which borrows this one's libraries."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

FOLDERS = ("cli", "engine_plugin", "headless", "protocol", "scenes")
CLEAN = {name: value for name, value in os.environ.items() if name != "PYTHONPATH" and "DISPLAY" not in name}


def run(*command, cwd=None):
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=CLEAN, capture_output=True, text=True, timeout=1500
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def from_wheel(source):
    """By way of the source archive, so that both are tried."""
    run(sys.executable, "-m", "build", "--no-isolation", source)
    (wheel,) = (source / "dist").glob("*.whl")
    files = (file for top in FOLDERS for file in (source / top).rglob("*") if file.is_file())
    with zipfile.ZipFile(wheel) as archive:
        assert {f"jostle/{file.relative_to(source).as_posix()}" for file in files} <= set(archive.namelist())
        assert any(name.endswith("LICENSE") for name in archive.namelist())
    return wheel


def from_git(source):
    for step in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-mAll"],
    ):
        run("git", *step, cwd=source)
    return f"git+{source.as_uri()}"


def install(repo, folder, requirement_of):
    source, home = folder / "source", folder / "environment"
    for top in FOLDERS:
        shutil.copytree(repo / top, source / top, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "MANIFEST.in", "README.md", "LICENSE"):
        shutil.copy(repo / file, source)
    venv.create(home)
    paths = sysconfig.get_paths("venv", {"base": str(home)})
    Path(paths["purelib"], "borrowed.pth").write_text(
        "\n".join(path for path in sys.path if path.endswith("site-packages"))
    )
    scripts = Path(paths["scripts"])
    alone = ("--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed")
    run(scripts / "python", "-m", "pip", "install", *alone, requirement_of(source))
    shutil.rmtree(source, ignore_errors=True)
    return scripts
