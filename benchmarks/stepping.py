"""Time a step, beside RVO2, DetourCrowd and JuPedSim. `--quick` stops at 10,000 people."""

import subprocess
import sys
from functools import cache, partial
from pathlib import Path

import numpy as np
import worlds
from peers.checks import MissingPeer
from peers.detour import MOST_PEOPLE, DetourCrowd
from peers.jupedsim import JuPedSim
from peers.rvo2 import NativeRvo2, PyRvo
from runners import Jostle, interleaved
from tables import table, with_spread

from jostle.scenes import load_scene

STEPS = 10  # two whole periods of perception
OURS = ("hybrid", "hybrid, random", "orca", "orca, random")
# The runner that each starts from, and the most people that it is given.
PEERS = {
    "RVO2": (NativeRvo2, "orca", 1_000_000),
    "pyrvo": (PyRvo, "orca", 100_000),
    "DetourCrowd": (DetourCrowd, "hybrid", MOST_PEOPLE),
    "JuPedSim": (JuPedSim, "hybrid", 10_000),  # adding more takes it minutes
}
OPEN = "open crossing"
# Times as fast as RVO2, by people.
GOALS = {
    "orca": {10_000: 4, 100_000: 5},
    "hybrid": {10_000: 3.5, 100_000: 4},
    "hybrid, random": {10_000: 3, 100_000: 3.5},
}

MEMORY = """
import sys, psutil, worlds
from jostle.headless import Simulation
Simulation(worlds.crossing(20_000)).step()
before = psutil.Process().memory_info().rss
sim = Simulation(worlds.crossing(int(sys.argv[1])))
for _ in range(6): sim.step()
print((psutil.Process().memory_info().rss - before) / sim.remaining)
"""


class Races:
    def __init__(self):
        self.found = {}  # seconds a step by (scene, people), then runner, then round
        self.missing = []  # why a peer has no time, and where

    def run(self, largest):
        """Race in one scene after another, and yield after each."""
        for name, make, people in _scenes(largest):
            print(f"{name}, {people:,} people" if people else name, file=sys.stderr, flush=True)
            self._race(name, make, people)
            yield

    def _race(self, name, make, people):
        runners = _our_runners(name, make, people or 0)
        people, missing = people or runners["orca"].sim.spawned, []
        for peer, (runner, start, most) in PEERS.items():
            if people <= most and not (peer == "JuPedSim" and name.startswith("Guy's")):
                try:
                    runners[peer] = runner(runners[start])
                except MissingPeer as reason:
                    missing.append(str(reason))
        rounds = 3 if people > 100_000 else 9 if name == OPEN or people < 10_000 else 5
        steps = STEPS // 2 if people > 100_000 else STEPS
        self.found[name, people] = interleaved(runners, rounds, steps, missing)
        self.missing += [(reason, f"{name}, {people:,}") for reason in missing]


def _scenes(largest):
    """Name, maker from a personality, and people; None where the scene itself says how many."""
    sizes = {
        OPEN: (worlds.crossing, (200, 1_000, 10_000, 100_000, 1_000_000)),
        "jam at doors": (worlds.jam, (1_000, 10_000, 100_000)),
        "sparse 2 km world": (worlds.sparse, (10_000, 100_000)),
    }
    for name, (make, counts) in sizes.items():
        yield from ((name, partial(make, people), people) for people in counts if people <= largest)
    if worlds.BUILDING.exists():
        yield "real building", worlds.building, 500
    for name in worlds.GUY:
        yield f"Guy's {name}", lambda kind, name=name: load_scene(name, {"groups.*.personality": kind}), None


def _our_runners(name, make, people):
    neutral = make(None)
    runners = {"hybrid": Jostle(neutral, "hybrid"), "orca": Jostle(neutral, "orca")}
    if people > 100_000:
        return runners | {"10,000": Jostle(worlds.crossing(10_000), "hybrid")}
    random = make("random")
    runners |= {"hybrid, random": Jostle(random, "hybrid"), "orca, random": Jostle(random, "orca")}
    if (name, people) == (OPEN, 100_000):
        runners["one thread"] = Jostle(neutral, "hybrid", threads=1)
    return runners


def _a_simulated_second(times, runner):
    return times[runner] / (JuPedSim.step_length if runner == "JuPedSim" else 0.1)


def times_table(races):
    columns = (*OURS, *PEERS)
    rows = [
        [name, f"{people:,}", *(with_spread(1e3 * times[c]) if c in times else "" for c in columns)]
        for (name, people), times in races.found.items()
    ]
    places = {}
    for reason, place in races.missing:
        places.setdefault(reason, []).append(place)
    notes = [
        f"- Missing{f' in {where[0]}' if len(where) == 1 else ''}: {reason}."
        for reason, where in places.items()
    ]
    return "\n".join([table(["scene", "people", *columns], rows), *[""] * bool(notes), *notes])


@cache
def bytes_a_person(people):
    command = [sys.executable, "-c", "import sys; sys.path.insert(0, '')" + MEMORY, str(people)]
    return float(subprocess.check_output(command, cwd=Path(__file__).parent))


def ratios_table(races):
    crossing = {people: times for (name, people), times in races.found.items() if name == OPEN}
    rows = []

    def ratio(label, people, over, under, goal, scale=1):
        """`over` takes so many times as long as `under`, for a simulated second."""
        if times := crossing.get(people):
            measured = "missing"
            if over in times:
                measured = with_spread(
                    scale * _a_simulated_second(times, over) / _a_simulated_second(times, under)
                )
            rows.append([label, f"{people:,}", measured, goal])

    for ours, goals in GOALS.items():
        label = f"`{ours.removesuffix(', random')}`{' with random personalities' * ours.endswith('random')}"
        for people, goal in goals.items():
            ratio(f"{label}, times as fast as RVO2", people, "RVO2", ours, f"at least {goal}")
    ratio("`hybrid`, times as fast as DetourCrowd", 10_000, "DetourCrowd", "hybrid", "")
    ratio(
        "`hybrid`, times as fast as JuPedSim by simulated second", 10_000, "JuPedSim", "hybrid", "at least 40"
    )
    for people in (10_000, 100_000):
        ratio(
            "`hybrid`, cost of random over neutral personalities",
            people,
            "hybrid, random",
            "hybrid",
            "at most 2",
        )
    ratio("`hybrid`, speed of two threads over one", 100_000, "one thread", "hybrid", "at least 1.7")
    ratio("`hybrid`, cost a person over that at 10,000", 1_000_000, "hybrid", "10,000", "at most 1.5", 0.01)
    if 1_000_000 in crossing:
        rows.append(
            ["`hybrid`, bytes a person", "1,000,000", f"{bytes_a_person(1_000_000):.0f}", "under 1,000"]
        )
    leads = {race: times["pyrvo"] / times["orca"] for race, times in races.found.items() if "pyrvo" in times}
    if leads:
        name, people = least = min(leads, key=lambda race: np.median(leads[race]))
        label = f"`orca`, times as fast as pyrvo where its lead is least: {name}"
        rows.append([label, f"{people:,}", with_spread(leads[least]), "at least 1"])
    return table(["in the open crossing, unless named", "people", "measured", "goal"], rows)


def draw(races, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    for runner in (*reversed(PEERS), "hybrid", "orca"):
        points = [
            (people, np.median(_a_simulated_second(times, runner)))
            for (name, people), times in races.found.items()
            if name == OPEN and runner in times
        ]
        if points:
            axes.loglog(*zip(*points, strict=True), "o-", label=runner)
    axes.axhline(1, color="0.5", linestyle=":", label="real time")
    axes.set(xlabel="people in the open crossing", ylabel="seconds a simulated second")
    axes.legend()
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    races = Races()
    for _ in races.run(10_000 if "--quick" in sys.argv else 1_000_000):
        pass
    print(ratios_table(races), times_table(races), sep="\n\n")
