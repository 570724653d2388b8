"""Rewrites the list of the types that each kernel is called with. With `--check`, only compares it.

Run it after adding a kernel or changing a kernel's arguments. Each model is exercised in a new process.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

from jostle.headless import Simulation
from jostle.headless.core.kernels import KERNELS
from jostle.headless.precompile import signatures
from jostle.headless.precompile.exercise import exercise
from jostle.scenes import load_scene
from jostle.scenes.scene import MODELS


def calls_so_far():
    calls = [signatures.KernelCall(kernel, each) for kernel in KERNELS for each in kernel.signatures]
    return [json.dumps(call.as_data()) for call in calls]


def record(model):
    signatures.LISTING = Path(os.devnull)  # else all that is listed would be loaded, and listed again
    Simulation(load_scene("single-exit"), model=model, threads=1).step()
    first = calls_so_far()
    exercise(Simulation, model)
    print(json.dumps({"first_step": first, "models": calls_so_far()}))


def listing():
    users = {}
    for model in MODELS:
        found = json.loads(subprocess.check_output([sys.executable, __file__, "--record", model]))
        for when, calls in found.items():
            for call in calls:
                users.setdefault(call, {"models": [], "first_step": []})[when].append(model)
    return "".join(json.dumps(json.loads(call) | users[call]) + "\n" for call in sorted(users))


if __name__ == "__main__":
    if "--record" in sys.argv:
        record(sys.argv[-1])
    elif "--check" not in sys.argv:
        signatures.LISTING.write_text(listing(), "utf-8")
    elif listing() != signatures.LISTING.read_text("utf-8"):
        sys.exit("The list of signatures is out of date. Run: python tools/list_signatures.py")
