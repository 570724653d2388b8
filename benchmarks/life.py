"""What it costs to place people, see them through their itineraries and publish them.

Run: python benchmarks/life.py [--quick]
"""

import sys
from time import perf_counter

import numpy as np
from tables import table

from jostle.headless import Simulation
from jostle.headless.activities.columns import Activity
from jostle.headless.core.columns import Person
from jostle.headless.engine.stuck import Progress
from jostle.scenes import Scene, scene_from_dict

STAGES = ("apply commands", "let people in", "guide", "let people out")
COLUMNS = ("scene", "people", "start, s", "a step, µs", "a person, ns", "frame(), µs", "bytes a person")


def field(people: int, busy: bool) -> Scene:
    """A square at 1 person/m² with a counting line. In a busy one, parties linger and queue on their way."""
    side = people**0.5
    square = [[0, 0], [side, 0], [side, side], [0, side]]
    goals: dict[str, dict] = {
        "out": {"area": [[side + 20, 0], [side + 21, 0], [side + 21, side], [side + 20, side]]}
    }
    group = {"count": people, "area": square, "route": ["out"]}
    if busy:
        goals["lawn"] = {"area": [[x / 2, y / 2] for x, y in square], "wait": [10, 60]}
        goals["till"] = {"point": [side + 10, side / 2], "wait": 3, "queue": True}
        group |= {"route": [{"lawn": 4, "till": 1, "out": 5}, "out"], "party": [1, 4]}
    return scene_from_dict(
        {
            "floor": {"walkable": [[0, 0], [side + 21, 0], [side + 21, side], [0, side]]},
            "goals": goals,
            "lines": {"middle": {"points": [[side / 2, 0], [side / 2, side]]}},
            "groups": [group],
        }
    )


def measure(people: int, busy: bool, steps: int) -> list[str]:
    scene = field(people, busy)
    began = perf_counter()
    with Simulation(scene, threads=1) as sim:
        start = perf_counter() - began
        sim.step()
        spent, frames = [], []
        for _ in range(steps):
            before = sim.stage_times
            sim.step()
            spent.append(sum(sim.stage_times[stage] - before[stage] for stage in STAGES))
            began = perf_counter()
            sim.frame()
            frames.append(perf_counter() - began)
        own = sum(column.nbytes for block in (Activity, Person, Progress) for column in sim.people[block])
        step, frame = np.median(spent), np.median(frames)
        figures = [f"{start:.2f}", f"{step * 1e6:,.0f}", f"{step / people * 1e9:.1f}", f"{frame * 1e6:,.0f}"]
        return ["busy" if busy else "walking", f"{people:,}", *figures, f"{own / sim.remaining:.0f}"]


def main() -> None:
    sizes = (
        {200: 60, 10_000: 10} if "--quick" in sys.argv else {200: 100, 10_000: 60, 100_000: 20, 1_000_000: 3}
    )
    measure(200, busy=True, steps=1)  # loads the kernels
    rows = [measure(people, busy, steps) for busy in (False, True) for people, steps in sizes.items()]
    print(table(COLUMNS, rows))
    print(f"\nMedians, on one thread. A step is the stages {', '.join(STAGES)}.")


if __name__ == "__main__":
    main()
