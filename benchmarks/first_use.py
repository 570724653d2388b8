"""What the first use of anything costs after `jostle warm`, and what the first step costs with no cache.

python benchmarks/first_use.py [--warm | --cold] [--processor-time]
"""

import json
import os
import subprocess
import sys
import tempfile
import time

from starting import FIRST_STEP
from tables import figure, table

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
    rows = []
    for model in checked_models(None):
        slowest = {}
        for path in sorted(EXERCISES.glob("*.toml")):
            command = [sys.executable, __file__, *sys.argv[1:], "--exercise", model, path]
            for name, spent in json.loads(subprocess.check_output(command)).items():
                slowest[name] = max(slowest.get(name, 0), spent)
        step, command = slowest.pop("a step"), max(slowest, key=slowest.get)
        rows.append(
            [f"`{model}`", figure(step), f"{figure(slowest[command])}, `{command}`", f"at most {GOAL}"]
        )
    return table(["first use after `jostle warm`", "slowest step, ms", "slowest command, ms", "goal"], rows)


def with_no_cache():
    """A helper process is still at work when the first step ends, and its time counts up to then."""
    code = f"{FIRST_STEP}; import time; print(time.process_time())"
    with tempfile.TemporaryDirectory() as cache:
        began, before = time.perf_counter(), os.times()
        own = subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"JOSTLE_CACHE": cache})
        waited, work = time.perf_counter() - began, sum(os.times()[2:4]) - sum(before[2:4])
    row = ["the first step of `single-exit`", *map(figure, (waited, work, float(own)))]
    return table(
        ["with an empty cache", "seconds", "processor time, s", "of that in the main process"], [row]
    )


if __name__ == "__main__":
    if "--exercise" in sys.argv:
        print(json.dumps(slowest_uses(*sys.argv[-2:])))
        sys.exit()
    if "--cold" not in sys.argv:
        print(after_warming(), end="\n\n")
    if "--warm" not in sys.argv:
        print(with_no_cache())
