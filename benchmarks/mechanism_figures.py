"""The figures by which `mechanisms.py` judges the mechanisms of `hybrid`.

Each takes `[tuning]` and a seed, and gives a number. Its docstring is its name in the table.
"""

import numpy as np
from scipy.spatial import cKDTree

from jostle.headless import Simulation
from jostle.headless.studies.observation import finish, follow, moments
from jostle.headless.studies.validation.experiment import Results
from jostle.headless.studies.validation.experiments import select
from jostle.headless.studies.validation.experiments.traits_in_the_open import CROWD, FIGURES, HEAD_ON
from jostle.headless.studies.validation.setups import box, open_ground
from jostle.scenes import load_scene

(TRAITS,) = select(["traits-open"])


def started(scene, changes, tuning, seed):
    return Simulation(
        load_scene(scene, changes | {"model": "hybrid", "tuning": tuning}), seed=seed, threads=1
    )


def observed(experiment, case, tuning, seed):
    with started(experiment.scene, experiment.cases("hybrid")[case], tuning, seed) as sim:
        return experiment.observe(sim, case)


def from_experiment(experiment, case, figure, name):
    experiment = select([experiment])[0] if isinstance(experiment, str) else experiment

    def measure(tuning, seed):
        return observed(experiment, case, tuning, seed)[figure]

    measure.__doc__ = name
    return measure


def door(width):
    return from_experiment("doors", width, "flow", f"flow through a {width:g} m door (people/s)")


def corridor(ways, density):
    name = f"{ways} speed at {density:g} people/m² (m/s)"
    return from_experiment(f"corridor-{ways}", density, "speed", name)


def contrast(first, second, figure):
    def measure(tuning, seed):
        results = Results({}, {CROWD: [observed(TRAITS, CROWD, tuning, seed)]})
        return TRAITS.differences(results, first, second)[FIGURES.index(figure)]

    measure.__doc__ = f"{first} less {second} in {figure} (standard deviations)"
    return measure


sidestep_share = from_experiment(TRAITS, HEAD_ON, "share", "share of a sidestep that A+ does for A- (%)")
entrance_pause = from_experiment("entrance", "as built in", "pause", "longest pause at the entrance (s)")
hurried = from_experiment("zhou-desired-speed", "4 m/s", "evacuation time", "200 leave at 4 m/s (s)")
extraverts = from_experiment("xue-evacuation", "100% E+", "evacuation time", "200 extraverts leave (s)")
lanes = from_experiment("zhou-lanes", "8 m wide", "lanes", "lanes in a hallway 8 m wide")
single_file = from_experiment("rimea-16", 1.25, "speed", "speed in single file, 0.8 m apart (m/s)")


def in_the_open(groups, seconds, tuning, seed):
    changes = open_ground(-15, -8, 15, 8) | {"goals": {}, "groups": groups, "duration": seconds}
    return started("crossing", changes, tuning, seed)


def meeting_a_party(tuning, seed):
    """least distance of one who meets a party of three head-on (m)"""
    party = {"count": 3, "party": 3, "area": box(-11, -1, -10, 1), "direction": [1, 0]}
    single = {"count": 1, "area": box(10, -0.3, 11, 0.3), "direction": [-1, 0]}
    *members, path = follow(in_the_open([party, single], 12, tuning, seed), 0.1).paths().values()
    return np.linalg.norm(np.array(members) - path, axis=2).min()


def _crossing(tuning, seed):
    changes = TRAITS.cases("hybrid")[CROWD]
    groups = [{"area": group["area"], "route": group["route"], "count": 40} for group in changes["groups"]]
    return started(TRAITS.scene, changes | {"groups": groups}, tuning, seed)


def brushes(tuning, seed):
    """pairs who come within 6 cm, as four streams of 40 cross"""
    pairs = set()
    for sim in moments(_crossing(tuning, seed), 0.1):
        if sim.time > 4:
            pairs |= {tuple(sim.ids[[*pair]]) for pair in cKDTree(sim.positions).query_pairs(0.42)}
    return len(pairs)


def jitter(tuning, seed):
    """mean acceleration, as four streams of 40 cross (m/s²)"""
    paths = follow(_crossing(tuning, seed), 0.1).paths().values()
    return np.mean([np.linalg.norm(np.diff(path[30:], 2, axis=0), axis=1).mean() for path in paths]) / 0.1**2


def setting_off(tuning, seed):
    """time from rest to 1 m/s (s)"""
    sim = started("rimea-1", {}, tuning, seed)
    return next(sim.time for _ in moments(sim, 0.1) if np.linalg.norm(sim.velocities) > 1)


def hit_by_a_cart(tuning, seed):
    """people whom a cart touches, of 60 who stand about"""
    sim, touched = in_the_open([{"count": 60, "area": box(-5, -5, 5, 5)}], 20, tuning, seed), set()
    for _ in moments(sim, 0.1):
        front = sim.time - 10
        sim.set_obstacle("cart", box(front - 2, -0.6, front, 0.6))
        x, y = sim.positions.T
        touched |= set(sim.ids[(abs(x - front) < 0.2) & (abs(y) < 0.6)].tolist())
    return len(touched)


def out_of_a_dead_end(tuning, seed):
    """twelve visit the end of a blind passage 1 m wide, and leave (s)"""
    walls = [box(10, 0, 14.5, 3.5), box(10, 4.5, 13.5, 8), box(13.5, 7.5, 14.5, 8)]
    changes = {
        "floor": {"walkable": box(0, 0, 14.5, 8), "obstacles": walls},
        "goals": {"end": {"point": [14, 7]}, "out": {"area": box(0, 0, 1, 8)}},
        "groups": [{"count": 12, "area": box(2, 1, 8, 7), "route": ["end", "out"]}],
        "lines": {},
    }
    sim = started("door", changes, tuning, seed)
    finish(sim)
    return sim.time


def through_the_station(tuning, seed):
    """people who get through `station` in 150 s"""
    sim = started("station", {"duration": 150}, tuning, seed)
    finish(sim)
    return sim.arrived


def at_a_shut_door(tuning, seed):
    """least gap, 45 s after a door has shut on a jam in a corridor (cm)"""
    changes = {
        "floor": {"walkable": box(-40, -1, 5, 1), "obstacles": [box(0, -1, 5, -0.4), box(0, 0.4, 5, 1)]},
        "goals": {"out": {"area": box(4, -1, 5, 1)}},
        "doors": {"gate": {"area": box(0, -0.4, 0.1, 0.4)}},
        "groups": [{"count": 60, "area": box(-30, -1, -12, 1), "route": ["out"]}],
        "lines": {},
        "duration": 67,
    }
    sim = started("door", changes, tuning, seed)
    next(sim for _ in moments(sim) if sim.time >= 22).close_door("gate")
    finish(sim)
    return 100 * (cKDTree(sim.positions).query(sim.positions, k=2)[0][:, 1].min() - 0.36)
