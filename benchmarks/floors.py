"""Everybody arrives in good time, and nobody enters a wall or a body, on seeded generated floors.

python benchmarks/floors.py [--quick] [--floors 1000] [--first 0]
"""

import argparse
import logging
import sys
import time
from pathlib import Path

import numpy as np
from tables import table

sys.path.insert(0, str(Path(__file__).absolute().parent.parent / "tests"))
from support.floors import generated_case, walk_out

SLOW = 3  # times the estimate from distance and door capacity


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="try 5 floors")
    parser.add_argument("--floors", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    options = parser.parse_args()
    seeds = range(options.first, options.first + (5 if options.quick else options.floors))
    logging.getLogger("jostle").setLevel(logging.ERROR)

    started, people, ratios = time.process_time(), 0, []
    for seed in seeds:
        scene, expected = generated_case(seed)
        try:
            sim = walk_out(scene)
        except AssertionError as failure:
            print(f"seed {seed}: {failure}", file=sys.stderr, flush=True)
            continue
        people += sim.spawned
        ratios.append(sim.time / expected)
        slow = [f"took {sim.time:.0f} s for an estimate of {expected:.0f} s"] * (sim.time > SLOW * expected)
        for remark in (*slow, *sim.warnings):
            print(f"seed {seed}: {remark}", file=sys.stderr, flush=True)

    failures, spent = len(seeds) - len(ratios), time.process_time() - started
    row = {
        "seeds": f"{seeds[0]} to {seeds[-1]}",
        "people": f"{people:,}",
        "floors that failed": f"{failures}",
        f"over {SLOW} times the estimate": f"{sum(ratio > SLOW for ratio in ratios)}",
        "time over estimate: median, most": f"{np.median(ratios or 0):.2f}, {max(ratios, default=0):.2f}",
        "processor time (s)": f"{spent:.0f}",
    }
    print(table(list(row), [list(row.values())]))
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
