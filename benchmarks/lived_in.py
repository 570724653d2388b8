"""The town, the plaza and the station: the median step, the worst step and the peak of memory.

The town is raced against the open crossing and DetourCrowd, and the plaza against its first release.
"""

import subprocess

import numpy as np
import worlds
from peers.checks import MissingPeer
from peers.detour import DetourCrowd
from runners import Jostle, interleaved, timed
from stepper import Stepper, unpacked
from tables import figure, table, with_spread

from jostle.scenes import load_scene

RELEASE = "6040026"
SETTLING = 20  # steps, in which everybody finds their first way
STEPS = 20  # a round
TOWN_ROUNDS = 30  # 60 s, in which five doors shut, four open, and a van parks
SMALL_ROUNDS, SMALL_STEPS = 20, 100


def twins(scene):
    """Two runs are alike step for step. A step that is slow in only one has met the machine's noise."""
    runs = {"ours": Stepper(scene), "again": Stepper(scene)}
    for run in runs.values():
        run.seconds_a_step(SETTLING)
    return runs


def costs(name, runs):
    times = 1e3 * np.array([runs[twin].times[SETTLING:] for twin in ("ours", "again")])
    ours, least = runs["ours"], times.min(axis=0)
    worst = (f"{figure(one.max())} ({one.max() / np.median(one):.1f}×)" for one in (times[0], least))
    return [name, f"{ours.people:,}", figure(np.median(times[0])), *worst, f"{ours.peak_bytes / 1e6:.0f}"]


def town(ratios, missing):
    runs, scene = twins("town"), load_scene("town")
    people = sum(group.count or 0 for group in scene.groups)
    runs |= {kind: Jostle(worlds.crossing(people, kind), "hybrid") for kind in ("random", "neutral")}
    found = interleaved(runs, 5, STEPS)  # before the open crossing has thinned out
    for kind in ("random", "neutral"):
        label = f"the town, over as many {kind} people in the open"
        ratios.append([label, with_spread(found["ours"] / found[kind]), "at most 2"])
        del runs[kind]
    ours = Jostle(scene, "hybrid")
    timed(ours.sim.step, 5 * STEPS)
    for quality in ("low", "high"):
        try:
            found = interleaved({"ours": ours, "theirs": DetourCrowd(ours, quality)}, 5, STEPS // 2)
            label = f"the town, times as fast as DetourCrowd at {quality} quality"
            ratios.append([label, with_spread(found["theirs"] / found["ours"]), "at least 10"])
        except MissingPeer as reason:
            missing.append(str(reason))
    interleaved(runs, TOWN_ROUNDS - 5, STEPS)
    return costs("town", runs)


def plaza(ratios, missing):
    try:
        scene = unpacked(RELEASE) / "jostle" / "scenes" / "builtin" / "plaza.toml"  # for the same people
    except (OSError, subprocess.CalledProcessError):
        missing.append(f"commit {RELEASE} is not in this checkout")
    else:
        runs = {"now": Stepper(scene), "then": Stepper(scene, RELEASE)}
        found = interleaved(runs, SMALL_ROUNDS, SMALL_STEPS)
        label = f"the plaza of commit {RELEASE}, over its cost then"
        ratios.append([label, with_spread(found["now"] / found["then"]), "at most 0.5"])
    return small("plaza")


def small(scene):
    runs = twins(scene)
    interleaved(runs, SMALL_ROUNDS, SMALL_STEPS)
    return costs(scene, runs)


def main():
    ratios, missing = [], []
    rows = [town(ratios, missing), plaza(ratios, missing), small("station")]
    heads = ["scene", "people", "median step, ms", "worst step, ms", "worst in both runs, ms", "peak, MB"]
    print(table(heads, rows), table(["ratio", "measured", "goal"], ratios), sep="\n\n")
    for reason in dict.fromkeys(missing):
        print(f"\nNot measured: {reason}.")


if __name__ == "__main__":
    main()
