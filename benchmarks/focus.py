"""What a focus saves, and what it changes.

python benchmarks/focus.py [speed | million | progress | egress ...]
"""

import logging
import sys
import time

import numpy as np
import shapely
from tables import figure, table, with_spread
from worlds import building, crossing

from jostle.headless import Simulation
from jostle.scenes import scene_from_dict

RADIUS = 60  # m
ROUND = 10  # steps, which hold a whole number of strides
WAYS = np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])  # of the crossing's groups


def focused(sim, position=None, radius=RADIUS):
    sim.set_focus("player", sim.positions.mean(axis=0) if position is None else position, radius)
    return sim


def step_times(sim, steps):
    times = np.empty(steps)
    for step in range(steps):
        began = time.perf_counter()
        sim.step()
        times[step] = time.perf_counter() - began
    return times * 1e3


def speed():
    """From 4 s into the run, in turns."""
    plain = Simulation(crossing(300_000), threads=2)
    near = focused(plain.copy())
    step_times(plain, 40), step_times(near, 40)
    rounds = np.array([[step_times(sim, ROUND).mean() for sim in (plain, near)] for _ in range(9)])
    yield (
        "300,000 people: times as fast as with no focus",
        with_spread(rounds[:, 0] / rounds[:, 1]),
        "at least 5",
    )
    yield "ms a step, without and with", ", ".join(map(with_spread, rounds.T)), ""


def million():
    sim = focused(Simulation(crossing(1_000_000), threads=2))
    step_times(sim, 20)
    times = step_times(sim, 20 * ROUND).reshape(-1, ROUND)
    yield "1,000,000 people: ms a step of 0.1 s", with_spread(times.mean(axis=1)), "at most 100"
    yield "ms for the longest step in each second", with_spread(times.max(axis=1)), ""


def progress():
    """Metres towards the goal in 20 s, with the focus a tenth as large as the crowd."""
    for model, personality in (("hybrid", None), ("hybrid", "random"), ("orca", None)):
        plain, made = Simulation(crossing(30_000, personality), model=model, threads=2), []
        for sim in (focused(plain.copy(), radius=30), plain):
            start, ids = sim.positions, sim.ids
            step_times(sim, 200)
            made.append(
                ((sim.positions - start[ids.searchsorted(sim.ids)]) * WAYS[sim.groups]).sum(axis=1).mean()
            )
        who = f"`{model}`" + ", random personalities" * bool(personality)
        yield f"mean progress of 30,000 people, {who}", f"{made[0] / made[1] - 1:+.1%}", "within 5%"


def hall():
    """160 by 100 m, with eight doors 2 m wide in its long walls."""
    room = shapely.box(0, 0, 160, 100)
    doors = [shapely.box(x - 1, -1, x + 1, 101) for x in range(20, 160, 40)]
    outside = {"south": shapely.box(0, -8, 160, -0.3), "north": shapely.box(0, 100.3, 160, 108)}
    return scene_from_dict(
        {
            "floor": {"walkable": shapely.union_all([room, *doors, *outside.values()]).wkt},
            "goals": {name: {"area": area.difference(room.buffer(6)).wkt} for name, area in outside.items()},
            "groups": [{"count": 4000, "area": room.wkt, "route": [list(outside)]}],
        }
    )


def egress():
    """With the focus far off."""
    for name, scene, seeds in (("a real building", building(), 5), ("a hall of 4,000", hall(), 2)):
        if scene is None:
            continue
        times, coarse = np.zeros((2, seeds)), []
        for seed in range(seeds):
            plain = Simulation(scene, seed=seed, threads=2)
            for side, sim in enumerate((focused(plain.copy(), (-1e4, -1e4)), plain)):
                while not sim.finished:
                    sim.step()
                    coarse += [(sim.coarse.sum(), sim.remaining)] * (side == 0)
                times[side, seed] = sim.time
        share, (near, plain) = np.divide(*np.sum(coarse, axis=0)), times.mean(axis=1)
        measured = f"{near / plain - 1:+.1%} of {figure(plain)} s, with {share:.0%} coarse"
        yield f"egress time of {name}", measured, "within 10%"


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    parts = [
        part for part in (speed, million, progress, egress) if part.__name__ in sys.argv or len(sys.argv) == 1
    ]
    print(table(["with a focus", "measured", "goal"], [row for part in parts for row in part()]))
