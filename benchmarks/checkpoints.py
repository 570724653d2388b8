"""What saving and copying cost, in steps of the same crowd."""

import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from worlds import crossing

from jostle.headless import Simulation


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def main(people: int = 100_000) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "crowd.jostle"
        sim = Simulation(crossing(people, personality="random"), threads=2)
        for _ in range(30):
            sim.step()
        tasks = {
            "step": sim.step,
            "copy": sim.copy,
            "save": lambda: sim.save(path),
            "load": lambda: sim.load(path),
        }
        rounds = [{name: seconds(task) for name, task in tasks.items()} for _ in range(9)]
        step = statistics.median(one["step"] for one in rounds)
        print(f"{people:,} people with random personalities; a step takes {step * 1000:.0f} ms.\n")
        for name in list(tasks)[1:]:
            print(f"- `{name}`: {statistics.median(one[name] for one in rounds) / step:.1f} steps")
        print(f"- the file: {path.stat().st_size / people:.0f} bytes a person")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
