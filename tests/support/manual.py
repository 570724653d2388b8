"""Runs the `sh` and `python` blocks of a page of the manual."""

import os
import re
import shlex
import subprocess
import sys

FENCE = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
JOSTLE = f'jostle() {{ {shlex.quote(sys.executable)} -m jostle.cli "$@"; }}\n'


def blocks(page):
    return FENCE.findall(page.read_text("utf-8"))


def as_python(kind, text):
    """A block, as a piece of the one script that stands for its page."""
    if kind == "python":
        return text
    if kind == "sh":
        return f"__import__('subprocess').run(['sh', '-ec', {JOSTLE + text!r}], check=True)"
    if named := re.match(r"# (\S+\.(?:toml|csv))\n", text):
        content = text if kind == "toml" else text[named.end() :]
        return f"__import__('pathlib').Path({named[1]!r}).write_text({content!r}, 'utf-8')"
    return ""


def run_examples(page, folder):
    if script := "\n".join(as_python(*block) for block in blocks(page)).strip():
        environment = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
        command = [sys.executable, "-c", script]
        done = subprocess.run(
            command, cwd=folder, env=environment, capture_output=True, text=True, timeout=500
        )
        assert done.returncode == 0, done.stderr
