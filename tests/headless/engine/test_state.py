"""Holds `state()` to all that a run remembers, by comparing every attribute of a run with its copy."""

import dataclasses
from collections import deque
from concurrent.futures import Future

import numpy as np
import pytest
from shapely.geometry.base import BaseGeometry
from support.buildings import flight, gallery, lift
from support.eventful import go_on, market

from jostle.headless import Checkpoint, Simulation
from jostle.headless.core.log import Log
from jostle.headless.core.people import People
from jostle.headless.engine.stuck import StuckDetector
from jostle.scenes import Scene
from jostle.scenes.scene import MODELS

# Each of these is written before it is read in a step, or only saves work that would give the same answer.
NO_STATE = {
    "Contacts": {"_found", "_ghosts"},
    "Unnoticed": {"_hidden", "_nearby"},
    "Run": {"sensors", "nearby", "personalities_version"},
    "Reachability": {"_regions", "_reaches"},
    "ActivityContext": {"nearby"},
    "Setting": {"workers"},
    "DoorRules": {"_nearby", "_before"},
    "WalkableParts": {"_by_gap"},
    "Emotions": {"_reaches"},
    "Mover": {"_workers"},
    "LineCounter": {"_before", "_found"},
    "Router": {"_alarms", "_tick", "_reached", "_lenders"},
    "StaticGeometry": {"_rooms", "_targets"},
    "TurnTaking": {"_claims", "_workers"},
    "FieldSet": {"_passages", "floors", "packed"},
    "FieldStore": {"_fields", "_jobs"},
    "Floor": {"blockers", "blocker_bounds"},
    "DrawnAhead": {"_drawn"},
    "PointSampler": {"boxes"},
    "Field": {"addresses"},
    "Rebuilder": {"_mending"},
    "Obstructions": {"_walls", "moving"},
    "SpawnSource": {"_keys"},
    "WallCache": {"_fixed", "_blockers", "_floor", "_outlines"},
    "StoreyRouter": {"_rows", "_journeys", "_tables", "_solved"},
    "Links": {"_rows", "_on_stairs"},
    "Depenetrator": {"_rows"},
    "Model": {"floor", "_grid", "_grid_builder", "_crowd", "_moment", "_lattice", "library", "_in_use"},
}


def contents(value):
    if isinstance(value, People):
        return dict(enumerate([value.version, *value.columns()]))
    if isinstance(value, Log):
        return {**vars(value), "_entries": value._entries[: value._count]}
    if isinstance(value, Future):
        return {"built": value.result().blocked}
    if isinstance(value, dict):
        return value
    if isinstance(value, list | tuple | deque):
        return dict(enumerate(value))
    skipped = {name for kind in type(value).__mro__ for name in NO_STATE.get(kind.__name__, ())}
    return {name: part for name, part in vars(value).items() if name not in skipped}


def differences(one, other, path="run", seen=None):
    seen = {} if seen is None else seen
    if one is other or callable(one) or isinstance(one, Scene) or id(one) in seen:
        return []
    if isinstance(one, np.ndarray) and one.dtype != object:
        same = one.shape == other.shape and (one.tobytes() == other.tobytes() or (one == other).all())
    elif isinstance(one, BaseGeometry):
        same = one.wkb == other.wkb
    elif isinstance(one, dict | list | tuple | deque) or hasattr(one, "__dict__"):
        if other is None:
            return [path]
        seen[id(one)] = one
        mine, theirs = contents(one), contents(other)
        found = [f"{path}.{name}" for name in mine.keys() ^ theirs.keys()]
        for name in mine.keys() & theirs.keys():
            found += differences(mine[name], theirs[name], f"{path}.{name}", seen)
        return found
    else:
        same = np.all(one == other)
    return [] if same else [path]


def left_out(sim):
    loaded = Simulation.from_checkpoint(Checkpoint.unpack(sim.checkpoint().pack()))
    for run in (sim._run, loaded._run):
        run.spawner._sources.sort()  # a heap has many orders
        for router in (part.router for part in (run, run.emotions._escape) if part):
            for field_set in (router._rebuilder.open, router._rebuilder.current):
                field_set.number(router._registry.specs)  # they are brought up to date on use
                field_set.supply()
    return differences(sim._run, loaded._run)


@pytest.mark.parametrize("model", MODELS)
def test_a_loaded_run_equals_the_original_in_every_attribute(model):
    sim = Simulation(market(model, crowd=150, pillars=model == "hybrid"), threads=1)
    for _ in range(8 if model == "hybrid" else 2):
        assert not (missed := left_out(go_on(sim, 1, 23))), "\n".join(missed)


def test_so_does_one_with_storeys():
    links = {"main": flight(), "belt": flight("escalator", 1, 1), "lift": lift()}
    sim = Simulation(gallery(40, 40, links), threads=1)
    sim.move_avatar(sim.add_avatar([8, 6], noticed=False), [1, 0])
    for round in range(4):
        for _ in range(67):
            sim.step()
        assert not (missed := left_out(sim)), "\n".join(missed)
        (sim.open_door if round % 2 else sim.close_door)("main")


def test_a_part_that_remembers_something_unlisted_is_found(monkeypatch):
    made, looked = StuckDetector.__init__, StuckDetector.look

    def make(self, *arguments):
        made(self, *arguments)
        self.looks = 0

    def look(self, *arguments):
        looked(self, *arguments)
        self.looks += 1

    monkeypatch.setattr(StuckDetector, "__init__", make)
    monkeypatch.setattr(StuckDetector, "look", look)
    assert left_out(go_on(Simulation(market()), 1, 3)) == ["run.stuck_detector.looks"]


def test_later_steps_leave_a_checkpoint_alone():
    sim = go_on(Simulation(market()), 2, 30)
    checkpoint = sim.checkpoint()
    packed = checkpoint.pack()
    go_on(sim, 2, 30)
    go_on(Simulation.from_checkpoint(checkpoint), 3, 30)
    assert dataclasses.replace(checkpoint).pack() == packed
