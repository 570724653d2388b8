"""Fits the constants of `hybrid` to the measured doors and corridors, and prints them.

Each round runs the rigs with constants scattered about the present ones, fits a linear model of every
error to the logarithms of the constants, and takes a damped least-squares step. The seeds differ from
those of `jostle validate`. A round takes about two minutes.

    python benchmarks/calibrate.py [ROUNDS] [NAME=VALUE ...]
"""

import sys

import numpy as np

from jostle.headless import Simulation
from jostle.headless.core.tuning import declared_constants
from jostle.headless.engine.flow import line_flow
from jostle.headless.models.hybrid.constants import HybridTuning
from jostle.headless.studies.observation import circulate, finish
from jostle.headless.studies.validation.experiments import select
from jostle.scenes import load_scene

CONSTANTS = declared_constants(HybridTuning)
FITTED = [name for name, constant in CONSTANTS.items() if constant.meaning.endswith("Fitted.")]
SAMPLES, SCATTER, DAMPING = 36, 0.15, 4.0
# Which cases of each experiment take part, and the error in them that counts as 1.
DOORS = (0.4, 0.6, 0.9, 1.2, 1.6, 2.2, 3.0), 0.06
CORRIDORS = {
    "corridor-one-way": ((0.55, 1.14, 1.68, 2.06, 2.46, 3.06), 0.07),
    "corridor-two-way": ((0.67, 1.61, 2.56), 0.08),
    "rimea-16": ((0.75, 1.25), 0.2),
}


def simulation(experiment, changes, constants, seed):
    tuning = {f"tuning.{name}": float(value) for name, value in constants.items()}
    return Simulation(load_scene(experiment.scene, changes | tuning), seed=seed, threads=1)


def flow(sim, line):
    finish(sim)
    return line_flow(sim.crossings(line)[0])


def errors(constants, seed):
    """By case: the error, and the error that counts as 1."""
    found = {}
    doors, entrance = select(["doors", "entrance"])
    for width in DOORS[0]:
        measured = np.mean([row[1] for row in doors.measured if row[0] == width])
        ours = flow(simulation(doors, doors.rig(width) | {"duration": 70}, constants, seed), "exit")
        found[f"door {width}"] = ours / measured - 1, DOORS[1]
    found["entrance"] = flow(simulation(entrance, {}, constants, seed), "entrance") / 1.15 - 1, DOORS[1]
    for name, (densities, unit) in CORRIDORS.items():
        (corridor,) = select([name])
        for density in densities:
            changes = corridor.cases("hybrid")[density] | {"duration": 50 if corridor.directions == 2 else 30}
            speed = circulate(simulation(corridor, changes, constants, seed), changes["duration"] - 15)[
                "speed"
            ]
            found[f"{name} {density}"] = speed - corridor.expected[density], unit
    return found


def fit_round(constants, random):
    low, high = (np.array([getattr(CONSTANTS[name], end) for name in FITTED]) for end in ("low", "high"))
    centre = np.array([constants[name] for name in FITTED])
    scatter = random.normal(0, SCATTER, (SAMPLES // 2, len(FITTED)))
    trials = np.clip(centre * np.exp(np.vstack([scatter, -scatter])), low, high)
    seeds = np.tile(random.integers(1000, 2**31, SAMPLES // 2), 2).tolist()
    runs = [
        errors(constants | dict(zip(FITTED, trial, strict=True)), seed)
        for trial, seed in zip(trials, seeds, strict=True)
    ]
    raw, units = np.array([list(run.values()) for run in runs]).transpose(2, 0, 1)
    scaled, offsets = raw / units, np.log(trials / centre)
    mean = scaled.mean(axis=0)
    slopes = np.linalg.solve(offsets.T @ offsets + 0.2 * np.eye(len(FITTED)), offsets.T @ (scaled - mean))
    change = -np.linalg.solve(slopes @ slopes.T + DAMPING * np.eye(len(FITTED)), slopes @ mean)
    for case, error, spread in zip(runs[0], raw.mean(axis=0), raw.std(axis=0), strict=True):
        print(f"{case:24} {error:+.2f} ± {spread:.2f}")
    fitted = np.clip(centre * np.exp(np.clip(change, -0.5, 0.5)), low, high)
    return constants | dict(zip(FITTED, fitted.tolist(), strict=True))


def main(rounds="1", *settings):
    constants = HybridTuning()._asdict() | {
        name: float(value) for name, value in (s.split("=") for s in settings)
    }
    random = np.random.default_rng(0)
    for _ in range(int(rounds)):
        constants = fit_round(constants, random)
        print(" ".join(f"{name}={constants[name]:.3g}" for name in FITTED), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
