"""Checks that all that `make demo` installs has a wheel on each platform and Python that jostle claims.

It only resolves, and runs nothing there. It needs the network, and `pip install uv`.
"""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).absolute().parent.parent
PYTHONS = "3.11", "3.12", "3.13", "3.14"
PLATFORMS = (
    "x86_64-pc-windows-msvc",
    "aarch64-apple-darwin",
    "x86_64-apple-darwin",
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
)
WITHOUT_NUMBA = {("x86_64-apple-darwin", "3.14")}


def problem(platform: str, python: str, *options: str) -> str:
    command = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", "--only-binary", ":all:", *options]
    target = ["--python-platform", platform, "--python-version", python, "--python", sys.executable]
    done = subprocess.run([*command, *target, "pyproject.toml"], cwd=ROOT, capture_output=True, text=True)
    return " ".join(done.stderr.split()) if done.returncode else ""


if __name__ == "__main__":
    problems = 0
    for platform in PLATFORMS:
        for python in PYTHONS:
            if (platform, python) in WITHOUT_NUMBA:
                continue
            found = problem(platform, python, "--constraints", "constraints.txt") or problem(platform, python)
            print(f"{platform}, Python {python}: {found or 'resolves'}", flush=True)
            problems += bool(found)
    sys.exit(bool(problems))
