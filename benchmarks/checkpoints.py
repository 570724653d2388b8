"""What saving and copying cost, in steps of the same crowd."""

import math
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from worlds import crossing

from jostle.headless import Simulation
from jostle.headless.server import Server
from jostle.headless.server.autosave import Autosave


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def lateness(sim: Simulation, path: Path, autosave: float, ticks: int = 100) -> str:
    """How far behind its time a server's latest tick was, as it served in real time."""
    saver, stepped_at = Autosave(sim, path, autosave), []
    server = Server(sim, "tcp://127.0.0.1:0", on_tick=lambda _: stepped_at.append(time.monotonic()))
    server.run(lambda: saver.poll() or len(stepped_at) > ticks)
    saver.close()
    behind = [at - tick * sim.step_length for tick, at in enumerate(stepped_at[1:])]
    return f"{(max(behind) - min(behind)) * 1000:.0f} ms"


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
        print(
            f"- a server's worst tick in 10 s, against its best: {lateness(sim, path, math.inf)} behind, "
            f"and {lateness(sim, path, 2)} with `--autosave 2`"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
