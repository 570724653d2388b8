"""Steps one scene in a process of its own, so that its memory can be told, and any release can be run.

python benchmarks/stepper.py SCENE    answers each number on its input with the times of so many steps
"""

import io
import json
import os
import re
import resource
import subprocess
import sys
import tarfile
import time
import weakref
from pathlib import Path

import numpy as np

ROOT = Path(__file__).absolute().parent.parent


class Stepper:
    def __init__(self, scene, commit=None):
        """With a `commit`, it runs the code of that one. That needs a git checkout."""
        environment = dict(os.environ)
        if commit:
            folder = unpacked(commit)
            environment |= {"PYTHONPATH": str(folder), "JOSTLE_CACHE": str(folder / "cache")}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self._process = subprocess.Popen([sys.executable, __file__, str(scene)], env=environment, **pipes)
        weakref.finalize(self, self._process.communicate)  # it ends with its input
        self.times = []  # s, of every step
        self.seconds_a_step(0)
        if commit and not Path(self.code).is_relative_to(folder):
            raise RuntimeError(f"asked for commit {commit}, Python found {self.code}")

    def seconds_a_step(self, steps):
        print(steps, file=self._process.stdin, flush=True)
        times, self.people, self.peak_bytes, self.code = json.loads(self._process.stdout.readline())
        self.times += times
        return np.mean(times) if times else np.nan


def unpacked(commit):
    folder = ROOT / "build" / f"jostle-{commit}"
    if not (folder / "jostle").exists():
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder / "unpacking", filter="data")
        (folder / "unpacking").rename(folder / "jostle")
        (folder / "jostle" / "__init__.py").touch()  # or an installed jostle would join in
    return folder


def _peak_bytes():
    """On Linux, `getrusage` would count the process that started this one."""
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return 1024 * int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def _serve(name):
    from jostle import headless
    from jostle.scenes import load_scene

    with headless.Simulation(load_scene(name), threads=2) as sim:
        getattr(sim, "warm", lambda: None)()
        for line in sys.stdin:
            marks = [time.perf_counter()]
            for _ in range(int(line)):
                sim.step()
                marks.append(time.perf_counter())
            answer = [np.diff(marks).tolist(), sim.remaining, _peak_bytes(), headless.__file__]
            print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    _serve(sys.argv[1])
