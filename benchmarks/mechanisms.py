"""Switches off each mechanism of `hybrid` in turn, and prints the figure that it is there for.

    python benchmarks/mechanisms.py [--seeds N] [--footage SPARSE DENSE] [MECHANISM ...]

A mechanism moves its figure if the 95% confidence interval of the change, seed by seed, leaves out 0.
The status is 1 if one does not. The two films, at 25 frames a second, add the rows that need real walkers.
"""

import argparse
import logging
import sys
from functools import cache
from pathlib import Path

import mechanism_figures as figures
import numpy as np
from tables import table

from jostle.headless.studies.estimates import estimate
from jostle.headless.studies.validation.experiments.reenactment import Reenactment
from jostle.headless.studies.validation.footage import read_footage

FIRST_SEED = 101
# What each is for, the constants that switch it off, and its figure.
MECHANISMS = {
    "Zhou's behaviours": ("settle meetings early", {"steering": 0}, figures.meeting_a_party),
    "slant": ("keeps two streams planning", {"slant": 0}, figures.lanes),
    "whims": (
        "show disorder",
        {"wander": 0, "carelessness": 0},
        figures.contrast("C+", "C-", "total turning"),
    ),
    "meander": ("shows openness", {"meander": 0}, figures.contrast("O+", "O-", "detour")),
    "regard": ("makes the agreeable give way", {"manner": 0}, figures.sidestep_share),
    "hesitation": ("slows the wary", {"hesitation": 0}, figures.contrast("N+", "E+", "mean speed")),
    "wary gap": ("keeps the wary apart", {"wary_gap": 0}, figures.contrast("N+", "E+", "least distance")),
    "reserve": ("scales gaps by the personal radius", {"reserve": 0}, figures.extraverts),
    "stride": ("slows a crowd", {"half_speed_density": 20}, figures.corridor("one-way", 2.46)),
    "relief": ("speeds up those who leave a crush", {"relief": 0}, figures.door(3.0)),
    "vying": ("makes a merge feel dense at once", {"vying": 5}, figures.door(3.0)),
    "headway": ("keeps a time gap", {"headway": 0.1}, figures.single_file),
    "closing up": ("shortens that gap in a crush", {"closing_up": 0}, figures.door(1.0)),
    "deference": ("lets one go first at a merge", {"deference": 0}, figures.door(0.4)),
    "haste": ("makes faster slower", {"leeway": 100}, figures.hurried),
    "personal space": ("keeps bodies a little apart", {"personal_space": 0}, figures.brushes),
    "standing space": ("eases a halted jam apart", {"standing_space": 0}, figures.at_a_shut_door),
    "wall space": ("keeps people off walls", {"wall_space": 0.01}, figures.corridor("one-way", 1.68)),
    "soft ORCA": ("guards against collisions", {"firmness": 0}, figures.brushes),
    "sidestep": ("forms lanes in a dense crowd", {"sidestep": 0}, figures.corridor("two-way", 1.61)),
    "aiming off": ("passes behind those who cross", {"aiming_off": 0}, figures.through_the_station),
    "overtaking": ("passes the slow", {"overtaking": 0}, figures.corridor("one-way", 1.14)),
    "customary side": ("settles who steps where", {"passing_side": 0}, figures.out_of_a_dead_end),
    "giving way": ("clears an arch at a door", {"giving_way": 0}, figures.entrance_pause),
    "leaving a lane": ("lets moving obstacles by", {"cart_warning": 0.01}, figures.hit_by_a_cart),
    "inertia": ("smooths the walk", {"inertia": 0}, figures.jitter),
    "acceleration": ("limits speeding up", {"acceleration": 20}, figures.setting_off),
}


def filmed_mechanisms(paths):
    sparse, dense = footage = [read_footage(path, frame_rate=25) for path in paths]
    films = Reenactment(footage)
    near = figures.from_experiment(
        films, sparse.name, "under 0.8 m", f"pass under 0.8 m in {sparse.name} (%)"
    )
    late = figures.from_experiment(films, dense.name, "under 2 s", f"samples under 2 s in {dense.name}")
    return {
        "Zhou's behaviours, on film": ("leave strangers room", {"steering": 0}, near),
        "throng": ("shortens planning in cross traffic", {"throng": 1000}, late),
    }


@cache
def measured(figure, constants, seeds):
    return np.array([figure(dict(constants), FIRST_SEED + seed) for seed in range(seeds)], float)


def row(name, purpose, switch, figure, seeds):
    on, off = measured(figure, (), seeds), measured(figure, tuple(switch.items()), seeds)
    change, style = estimate(off - on), ".2f" if max(abs(on.mean()), abs(off.mean())) < 10 else ".0f"
    constants = ", ".join(f"`{constant}` {value:g}" for constant, value in switch.items())
    cells = [name, purpose, constants, figure.__doc__, format(on.mean(), style), format(off.mean(), style)]
    return [*cells, format(change, f"+{style}")], abs(change.mean) > change.margin


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="MECHANISM")
    parser.add_argument("--seeds", type=int, default=16, choices=range(2, 101), metavar="N")
    parser.add_argument("--footage", nargs=2, type=Path, metavar=("SPARSE", "DENSE"))
    options = parser.parse_args()
    mechanisms = (filmed_mechanisms(options.footage) if options.footage else {}) | MECHANISMS
    if unknown := set(options.names) - set(mechanisms):
        parser.error(f"no mechanism is called {min(unknown)}. There are: {', '.join(mechanisms)}")
    logging.getLogger("jostle").setLevel(logging.ERROR)  # with a mechanism off, people may well get stuck
    print(table(["mechanism", "what it does", "off with", "figure", "on", "off", "change"], []))
    idle = []
    for name in options.names or mechanisms:
        cells, moves = row(name, *mechanisms[name], options.seeds)
        print(f"| {' | '.join(cells)} |", flush=True)
        idle += [name] * (not moves)
    if not options.footage:
        print("\nNot measured without --footage: throng.")
    if idle:
        sys.exit(f"\nNo clear change: {', '.join(idle)}.")


if __name__ == "__main__":
    main()
