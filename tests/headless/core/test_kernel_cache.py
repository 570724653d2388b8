import os
import subprocess
import sys

from jostle.headless.core import rng
from jostle.protocol import files

DRAW = "from jostle.headless.core.rng import uniforms; print(uniforms(1, [7], 0, 0))"


def test_only_the_first_start_compiles_and_says_so(tmp_path):
    def start():
        command = [sys.executable, "-c", f"import logging; logging.basicConfig(level='INFO'); {DRAW}"]
        environment = os.environ | {"JOSTLE_CACHE": str(tmp_path)}
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
        return done.stdout, "Compiling" in done.stderr

    drawn = f"{rng.uniforms(1, [7], 0, 0)}\n"
    assert [start(), start()] == [(drawn, True), (drawn, False)]
    (entry,) = (tmp_path / "kernels").iterdir()
    entry.write_bytes(entry.read_bytes()[:-100])
    assert [start(), start()] == [(drawn, True), (drawn, False)]


def test_a_warm_cache_that_cannot_be_written_is_used(tmp_path, monkeypatch):
    monkeypatch.setenv("JOSTLE_CACHE", str(tmp_path))
    files.write_cached("kernels", "entry", b"code")

    def refuse(**_):  # permissions would not stop root
        raise PermissionError

    monkeypatch.setattr(files.tempfile, "TemporaryFile", refuse)
    files.write_cached("kernels", "later", b"more code")
    assert [path.name for path in (tmp_path / "kernels").iterdir()] == ["entry"]
    assert [files.read_cached("kernels", name) for name in ("entry", "later")] == [b"code", b"more code"]
