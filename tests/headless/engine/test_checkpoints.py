import copy
import dataclasses
import os
import pickle
import random
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support.eventful import box, go_on, market, ring

from jostle.headless import MODEL_VERSION, Checkpoint, CheckpointError, Simulation, is_checkpoint
from jostle.headless.engine.checkpoint import MAGIC
from jostle.scenes import Scene, scene_from_dict
from jostle.scenes.scene import MODELS

SAMPLES = Path(__file__).parent / "samples"
GO_ON = """
import sys
from support.eventful import go_on
from jostle.headless import Simulation
for job in sys.argv[1:]:
    path, seed, end = job.split("|")
    sim = Simulation.load(path, threads=3)
    print(go_on(sim, int(seed), int(end) - sim.tick).digest())
"""


def python(repo, code, *arguments, **options):
    environment = {**os.environ, "PYTHONPATH": str(repo / "tests")}
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True, **options)


def moments_of(sim):
    run, activities = sim._run, {sim.inspect(id)["activity"] for id in sim.ids[-40:]}
    floor = run.dynamic_floor.floor
    facts = {
        "a queue": "queueing" in activities,
        "a wait": "waiting" in activities,
        "a party": any(sim.inspect(id)["party"] for id in sim.ids[-10:]),
        "a moving obstacle": any(any(one.velocity) for one in floor.obstacles.values()),
        "a door just closed": bool(floor.closed - run.router._obstructions._closed),
        "a rebuild": run.router._rebuilder._building is not None,
    }
    return {name for name, holds in facts.items() if holds}


def check_going_on(repo, folder, cases, steps):
    """Saves at random ticks and at each new kind of moment. Returns the kinds."""
    jobs, digests, moments = [], [], set()
    for seed, scene in cases:
        sim, twins = Simulation(scene, seed=seed, threads=1), []
        ticks = random.Random(seed).sample(range(steps), 2)
        for tick in range(steps):
            if (new := moments_of(sim) - moments) or tick in ticks:
                moments |= new
                sim.save(folder / f"{len(jobs)}.jostle")
                jobs.append(f"{folder / f'{len(jobs)}.jostle'}|{seed}|{steps}")
                twins.append(sim.copy(threads=2))
            go_on(sim, seed, 1)
        digests += [sim.digest()] * len(twins)
        assert {go_on(twin, seed, steps - twin.tick).digest() for twin in twins} == {sim.digest()}
    assert python(repo, GO_ON, *jobs, stderr=subprocess.DEVNULL).communicate()[0].split() == digests
    return moments


@pytest.mark.slow
def test_a_run_saved_or_copied_at_any_tick_goes_on_bit_for_bit(repo, tmp_path):
    assert len(check_going_on(repo, tmp_path, enumerate([market(pillars=True), ring()], 1), 70)) == 6


@pytest.mark.slow
def test_so_does_a_run_of_any_other_model(repo, tmp_path):
    check_going_on(repo, tmp_path, enumerate(map(market, MODELS[1:]), 2), 70)


def test_a_crowd_large_enough_for_threads_goes_on_with_any_number(repo, tmp_path):
    check_going_on(repo, tmp_path, [(1, market(crowd=1100))], 14)


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_many_longer_runs_go_on_bit_for_bit(repo, tmp_path, model):
    scenes = [market(model, 200, pillars=True), market(model, 300), ring(model)]
    check_going_on(repo, tmp_path, enumerate(scenes, 10), 250)


@pytest.fixture(scope="module")
def noon():
    return go_on(Simulation(market()), 5, 80).checkpoint()


def test_a_copy_is_independent(noon):
    sim = Simulation.from_checkpoint(noon)
    before, twin = sim.digest(), copy.deepcopy(sim)
    twin.remove(twin.ids[:5])
    go_on(twin, 1, 5)
    assert sim.digest() == before != twin.digest()


def test_restoring_goes_back_and_starts_a_new_run_for_viewers(noon):
    sim = Simulation.from_checkpoint(noon)
    ahead = go_on(sim, 1, 20).digest()
    sim.restore(noon)
    assert (sim.tick, sim.frame().run) == (80, 1)
    assert np.array_equal(sim.roster().ids, sim.ids)
    assert go_on(sim, 1, 20).digest() == ahead


def test_a_checkpoint_goes_to_a_worker_as_its_file(noon):
    assert pickle.loads(pickle.dumps(noon)).pack() == noon.pack()


def test_after_an_upgrade_everybody_goes_on_without_the_caches():
    sim = Simulation(market())
    while not {"queueing", "waiting"} <= {sim.inspect(id)["activity"] for id in sim.ids}:
        sim.step()
    later = Simulation.from_checkpoint(dataclasses.replace(sim.checkpoint(), model_version=MODEL_VERSION - 1))
    assert f"version {MODEL_VERSION - 1} of the model" in later.warnings[-1]
    assert np.array_equal(later.positions, sim.positions) and later.time == sim.time
    while later.time < 200 and np.isin(sim.ids, later.ids).any():
        later.step()
    assert np.isin(sim.ids, later.arrivals[1]).all()


def test_the_sample_of_format_1_opens_whole_and_goes_on():
    sim = Simulation.load(SAMPLES / "format-1.jostle")
    present, world = sim.ids[sim.groups >= 0], sim.world()
    assert (sim.tick, len(sim.ids), "cart" in world.movable) == (60, 33, True)
    for name in world.doors:
        sim.open_door(name)
    while sim.time < 60:
        sim.step()
    assert np.isin(present, sim.arrivals[1]).mean() > 0.7


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: b"", "cut short"),
        (lambda data: data[:30], "cut short"),
        (lambda data: data[:-1], "cut short"),
        (lambda data: data + b"x", "damaged"),
        (lambda data: data[:999] + bytes([data[999] ^ 1]) + data[1000:], "check sum"),
        (lambda data: data.replace(b"\r\n", b"\n"), "copied as text"),
        (lambda data: pickle.dumps(print), "not a jostle checkpoint"),
        (lambda data: MAGIC + struct.pack("<I", 99) + data[len(MAGIC) + 4 :], "newer jostle"),
        (lambda data: MAGIC + struct.pack("<IQ", 1, 10**7) + data[len(MAGIC) + 12 :], "over the limit"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(noon, tmp_path, spoil, message):
    (tmp_path / "bad.jostle").write_bytes(spoil(noon.pack()))
    with pytest.raises(CheckpointError, match=rf"bad\.jostle.*{message}"):
        Simulation.load(tmp_path / "bad.jostle")


def test_a_newer_model_and_a_missing_file_are_refused(noon, tmp_path):
    with pytest.raises(CheckpointError, match="newer jostle"):
        Checkpoint.unpack(dataclasses.replace(noon, model_version=MODEL_VERSION + 1).pack())
    with pytest.raises(CheckpointError, match="cannot read"):
        Simulation.load(tmp_path / "none.jostle")


@pytest.mark.parametrize("floor", [box(0, 0, 30_000, 20), "plan.wkt"], ids=["too large", "a file"])
def test_the_scene_in_it_keeps_the_limits_and_names_no_file(noon, tmp_path, monkeypatch, floor):
    monkeypatch.chdir(tmp_path)
    Path("plan.wkt").write_text("POLYGON ((0 0, 30 0, 30 20, 0 20, 0 0))")
    scene = scene_from_dict({"floor": {"walkable": "plan.wkt"}})
    monkeypatch.setattr(Scene, "to_dict", lambda _: {"floor": {"walkable": floor}})
    with pytest.raises(CheckpointError, match="holds a scene that cannot be used"):
        Checkpoint.unpack(dataclasses.replace(noon, scene=scene).pack())


@pytest.mark.parametrize(
    ("place", "value"),
    [
        ("Body.x", np.nan),
        ("Body.id", 3),
        ("Body.radius", -1),
        ("Person.group", 99),
        ("Doing.activity", 200),
        ("Doing.leg", 10**6),
        ("Doing.spot", 10**6),
        ("Destination.id", 10**6),
        ("Destination.goal", 50),
        ("cache.PathCache.field", 50),
        ("cache.PathCache.triangle", 10**6),
        ("cache.PathCache.window", 10**6),
    ],
)
def test_impossible_values_under_a_right_check_sum_are_refused(noon, place, value):
    state = copy.deepcopy(noon.state)
    column = state["people"]
    for key in place.split("."):
        column = column[key]
    column[:] = value
    with pytest.raises(CheckpointError, match="damaged: impossible values"):
        Simulation.from_checkpoint(Checkpoint.unpack(dataclasses.replace(noon, state=state).pack()))


def test_saving_replaces_a_checkpoint_and_no_other_file(noon, tmp_path):
    noon.save(tmp_path / "slot1")
    noon.save(tmp_path / "slot1")
    (tmp_path / "scene.toml").write_text("mine")
    with pytest.raises(CheckpointError, match="is not a checkpoint"):
        noon.save(tmp_path / "scene.toml")
    assert is_checkpoint(tmp_path / "slot1") and (tmp_path / "scene.toml").read_text() == "mine"


def test_a_process_killed_while_it_saves_leaves_the_previous_checkpoint(repo, noon, tmp_path):
    noon.save(path := tmp_path / "noon.jostle")
    saving = """
import os, sys, time
from jostle.headless import Simulation
sim = Simulation.load(sys.argv[1])
sim.remove(sim.ids[:1])
os.fsync = lambda file: (os.ftruncate(file, 999), print("half written", flush=True), time.sleep(60))
sim.save(sys.argv[1])
"""
    with python(repo, saving, path) as process:
        assert process.stdout.readline() == "half written\n"
        process.kill()
    assert path.read_bytes() == noon.pack()
