"""How far planted feet slide in simulated crowds, by what the person is doing.

    python benchmarks/foot_slip.py [--quick]

Each footprint is placed as the shaders place it, from the baked poses, 40 times a second. Its slip is
the furthest that it gets from where it started, over the middle 80% of the foot's time on the ground.
The share is of that person's stride at 1.35 m/s, about 1.4 m.
"""

import sys
from itertools import pairwise

import numpy as np

from jostle.engine_plugin.animator import Animator
from jostle.engine_plugin.character_mix import CharacterMix
from jostle.engine_plugin.figures import gait
from jostle.engine_plugin.figures.manners import Manner
from jostle.engine_plugin.render.appearance import Appearance
from jostle.engine_plugin.render.gait_grid import PHASES, SPEEDS
from jostle.engine_plugin.render.keyframe import DRIFT_AHEAD, DRIFT_RIGHT, GAIT, HEADING, PACE, PHASE, X, Y
from jostle.headless import Simulation
from jostle.scenes import load_scene

SECONDS = 5 if "--quick" in sys.argv else 30
AHEAD = gait.bake_manner(Manner())[-1, ..., 0]  # of the right foot, by gait and phase
GAITS = np.arange(len(SPEEDS))
SIDEWAYS = 0.12  # m, the limit in person.glsl


def right_foot(bodies, scale):
    """Where it is, and whether it is planted."""
    gaits, phases = np.clip(bodies[GAIT], 0, len(SPEEDS) - 1.001), bodies[PHASE] % 1 * PHASES
    row, column = gaits.astype(int), phases.astype(int)
    ahead = sum(
        AHEAD[row + i, (column + j) % PHASES] * (1 - abs(gaits - row - i)) * (1 - abs(phases - column - j))
        for i in (0, 1)
        for j in (0, 1)
    )
    right = 0.08 + np.clip(bodies[DRIFT_RIGHT] * ahead, -SIDEWAYS, SIDEWAYS)
    offset = (ahead * bodies[DRIFT_AHEAD] - 1j * right) * scale * np.exp(1j * bodies[HEADING])
    stance = phases / PHASES / np.interp(gaits, GAITS, gait.DUTY[:, 0])
    return bodies[X] + 1j * bodies[Y] + offset, (stance > 0.1) & (stance < 0.9)


def footprints(scene):
    """A row each: slip in m, as a share, the turn made meanwhile, and the first and last speed."""
    simulation, animator = Simulation(load_scene(scene), threads=1), Animator(CharacterMix(None), None)
    keyframes = [None]
    while simulation.time < SECONDS:
        made = simulation.frame(), simulation.world(), simulation.roster()
        keyframes.append(animator.keyframe(*made, keyframes[-1]))
        simulation.step()
    everybody = keyframes[-1].frame.ids.max() + 1
    down, start, slip = np.zeros(everybody, bool), np.zeros(everybody, complex), np.zeros(everybody)
    first, found = np.zeros((2, everybody)), []
    for keyframe, following in pairwise(keyframes[1:]):
        rows = np.flatnonzero(keyframe.frame.ids < everybody)
        ids, scale = keyframe.frame.ids[rows], keyframe.looks[rows, Appearance.SCALE]
        for share in (0, 0.25, 0.5, 0.75):
            bodies = (keyframe.bodies + share * following.change)[:, rows]
            place, planted = right_foot(bodies, scale)
            lands, lifts = planted & ~down[ids], ~planted & down[ids]
            turn = np.abs(np.angle(np.exp(1j * (bodies[HEADING] - first[0, ids]))))
            stride = gait.STRIDES[7] * scale
            found.append(np.c_[slip[ids], slip[ids] / stride, turn, first[1, ids], bodies[PACE]][lifts])
            start[ids[lands]], slip[ids[lands]] = place[lands], 0
            first[:, ids[lands]] = bodies[[HEADING, PACE]][:, lands]
            slip[ids], down[ids] = np.maximum(slip[ids], np.abs(place - start[ids])), planted
    return np.vstack(found)


def main():
    print("| scene | doing | footprints | median, cm | 95th percentile, cm | under 10% of a stride |")
    print("|---|---|---:|---:|---:|---:|")
    for scene in ("plaza", "single-exit"):
        slip, share, turn, first, last = footprints(scene).T
        doing = {
            "anything": slip >= 0,
            "turning over 20°": turn > np.radians(20),
            "slowing by 0.3 m/s": first - last > 0.3,
            "speeding up by 0.3 m/s": last - first > 0.3,
            "under 0.3 m/s": np.maximum(first, last) < 0.3,
        }
        for name, these in doing.items():
            if these.any():
                median, high = 100 * np.percentile(slip[these], (50, 95))
                good = np.mean(share[these] < 0.1)
                print(f"| {scene} | {name} | {these.sum()} | {median:.1f} | {high:.1f} | {good:.1%} |")


if __name__ == "__main__":
    main()
