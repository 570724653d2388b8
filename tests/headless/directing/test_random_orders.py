"""Whatever people are told, they stay out of walls and of each other, and arrive once they are released."""

import contextlib

import numpy as np
import pytest
import shapely
from support.buildings import generated_building
from support.floors import generated_scene
from support.invariants import Invariants
from support.storey_invariants import BuildingInvariants

from jostle.headless import Simulation
from jostle.headless.server.verify import simulation_of, verify
from jostle.protocol import CommandError, Recorder, open_recording


def random_place(sim, random):
    floors = sim.scene.building.floors
    floor = str(random.choice(list(floors)))
    walkable = floors[floor].walkable
    points = random.uniform(walkable.bounds[:2], walkable.bounds[2:], (200, 2))
    return points[shapely.contains_xy(walkable, *points.T)][0].round(2).tolist(), floor


def give_an_order(sim, random):
    (point, floor), someone = random_place(sim, random), int(random.choice(sim.ids))
    who = [
        [someone],
        {"share": random.random()},
        {"near": someone, "radius": random.uniform(1, 6)},
        {"activity": ["holding", "walking"], "share": 0.5},
    ][random.integers(4)]
    orders = [
        lambda: sim.go_to(who, point, floor=floor),
        lambda: sim.go_to(who, point, "resume", floor=floor),
        lambda: sim.hold(who),
        lambda: sim.set_stimulus(
            "stimulus", point, str(random.choice(["threat", "attraction"])), 4, floor=floor
        ),
        lambda: sim.release(who),
        lambda: sim.follow(who, int(random.choice(sim.ids)), random.uniform(0.5, 3)),
        lambda: sim.face(who, someone if random.random() < 0.5 else point),
        lambda: sim.set_speed(who, random.uniform(0.6, 3) if random.random() < 0.7 else None),
        lambda: sim.play(who, "wave", [1, 4] if random.random() < 0.7 else None),
    ]
    with contextlib.suppress(CommandError):
        orders[random.integers(len(orders))]()


class Recorded:
    """A simulation whose steps go through a recorder."""

    def __init__(self, sim, recorder):
        self._sim, self.step = sim, recorder.step

    def __getattr__(self, name):
        return getattr(self._sim, name)


def direct_at_random(scene, invariants_of, seed, path):
    sim, random = Simulation(scene, threads=1), np.random.default_rng(seed)
    with Recorder(path, sim) as recorder:
        invariants = invariants_of(Recorded(sim, recorder))
        while sim.time < 25 and sim.remaining:
            if random.random() < 0.08:
                give_an_order(sim, random)
            invariants.step()
        sim.release("all")
        for name in sim.world().stimuli:
            sim.remove_stimulus(name)
        invariants.step()
    while not sim.finished:
        sim.step()
    assert sim.remaining == 0, sim.stuck
    recording = open_recording(path)
    assert verify(recording, simulation_of(recording, threads=2)).difference is None


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, slow))]


@pytest.mark.parametrize("seed", seeds(1, 25))
def test_on_a_generated_floor(seed, tmp_path):
    direct_at_random(generated_scene(seed), Invariants, seed, tmp_path / "run.mcap")


@pytest.mark.parametrize("seed", seeds(1, 10))
def test_in_a_generated_building(seed, tmp_path):
    direct_at_random(generated_building(seed), BuildingInvariants, seed, tmp_path / "run.mcap")
