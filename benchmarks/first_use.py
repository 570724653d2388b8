"""What the first use of anything costs after `jostle warm`, and what the first step costs with no cache.

python benchmarks/first_use.py [--cold]
"""

import json
import os
import subprocess
import sys
import tempfile
import time

from starting import FIRST_STEP

from jostle.scenes import load_scene

GOAL = 100  # ms
# On a busy machine, `--processor-time` leaves out the time spent waiting for a core.
clock = time.process_time if "--processor-time" in sys.argv else time.perf_counter


def slowest_uses(model, path):
    """Milliseconds by step and command, through an exercise in a process that has run nothing else."""
    from jostle.headless import Simulation
    from jostle.headless.precompile.exercise import exercise_scene

    slowest = {}

    def timed(method, name_of):
        def call(sim, *arguments):
            began = clock()
            result = method(sim, *arguments)
            name = name_of(*arguments)
            slowest[name] = max(slowest.get(name, 0), 1000 * (clock() - began))
            return result

        return call

    Simulation.step = timed(Simulation.step, lambda: "a step")
    Simulation._carry_out = timed(Simulation._carry_out, lambda command: command.name)
    exercise_scene(Simulation, model, load_scene(path))
    return slowest


def after_warming():
    from jostle.headless.precompile.exercise import EXERCISES
    from jostle.headless.warmup import checked_models

    subprocess.run([sys.executable, "-m", "jostle.cli", "warm"], check=True)
    for model in checked_models(None):
        slowest = {}
        for path in sorted(EXERCISES.glob("*.toml")):
            command = [sys.executable, __file__, *sys.argv[1:], "--exercise", model, path]
            for name, spent in json.loads(subprocess.check_output(command)).items():
                slowest[name] = max(slowest.get(name, 0), spent)
        worst = sorted(slowest, key=slowest.get, reverse=True)[:3]
        print(f"{model}: {', '.join(f'{name} {slowest[name]:.0f} ms' for name in worst)} (goal: {GOAL} ms)")


def with_no_cache():
    with tempfile.TemporaryDirectory() as cache:
        began, before = time.perf_counter(), os.times()
        subprocess.run(
            [sys.executable, "-c", FIRST_STEP], env=os.environ | {"JOSTLE_CACHE": cache}, check=True
        )
        work = sum(os.times()[2:4]) - sum(before[2:4])
        print(
            f"single-exit's first step: {time.perf_counter() - began:.1f} s, {work:.1f} s of processor time"
        )


if __name__ == "__main__":
    if "--exercise" in sys.argv:
        print(json.dumps(slowest_uses(*sys.argv[-2:])))
    elif "--cold" in sys.argv:
        with_no_cache()
    else:
        after_warming()
