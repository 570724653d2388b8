"""Everybody arrives, and nobody enters a wall or a body, in seeded generated buildings.

python benchmarks/buildings.py [--buildings 300] [--first 0] [--model hybrid]
"""

import argparse
import sys
from pathlib import Path

from jostle.headless import Simulation

sys.path.insert(0, str(Path(__file__).absolute().parent.parent / "tests"))
from support.buildings import generated_building
from support.storey_invariants import run_in_building


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--buildings", type=int, default=300)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--model", default="hybrid")
    options = parser.parse_args()
    people, longest, failures = 0, 0.0, 0
    for seed in range(options.first, options.first + options.buildings):
        sim = Simulation(generated_building(seed, options.model), threads=1)
        try:
            run_in_building(sim)
        except AssertionError as failure:
            failures += 1
            print(f"seed {seed}: {failure}", file=sys.stderr, flush=True)
        people, longest = people + sim.spawned, max(longest, sim.time)
    print(
        f"{options.buildings} buildings, {people:,} people: {failures} failed. "
        f"The longest took {longest:.0f} s."
    )
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
