"""Fields that are mended round blockers, against those spread afresh on a floor drawn without them."""

import numpy as np
import pytest
import shapely
from shapely import affinity, box
from support.floors import generated_floor
from support.wayfinding import Walk, scatter

from jostle.headless import Simulation
from jostle.headless.core.floor import Blocker
from jostle.headless.engine.checkpoint import Checkpoint
from jostle.headless.routing.fields import field_store, reviews
from jostle.scenes import load_scene

SMALL_TOWN = {"town.shops": 32, "town.people": 400}
EVENTS = [(0.2, "close", "barrier"), (0.5, "close", "door-1"), (3, "open", "barrier")]


def distances(floor, goal, points, obstacles):
    return Walk(floor, goal, obstacles=obstacles).add(points).route().desired.distance.astype(float)


@pytest.mark.parametrize(
    "seed", [*range(8), *(pytest.param(n, marks=pytest.mark.slow) for n in range(8, 200))]
)
def test_a_mended_field_gives_the_distances_of_a_fresh_one(seed):
    rng = np.random.default_rng(seed)
    floor = affinity.rotate(generated_floor(rng)[0], 7.5 * (seed // 2) * (seed % 2))
    crates = [
        affinity.rotate(box(x, y, x + rng.uniform(0.3, 4), y + rng.uniform(0.3, 2)), rng.choice([0, 30]))
        for x, y in scatter(floor, 1 + seed % 4, seed)
    ]
    free = floor.difference(shapely.union_all(crates))
    goal, *points = scatter(free.buffer(-0.3), 200, seed + 1)
    goal = shapely.Point(goal) if seed % 3 else shapely.Point(goal).buffer(0.1, quad_segs=1)
    mended = distances(floor, goal, points, {str(n): Blocker(crate) for n, crate in enumerate(crates)})
    fresh = distances(free, goal, points, {})
    assert (np.isinf(mended) == np.isinf(fresh)).all()
    # Of two ways that are equally short, one may turn more, and turning counts.
    assert mended == pytest.approx(fresh, abs=0.5) and np.mean(np.isclose(mended, fresh, atol=0.03)) > 0.9


def test_a_shop_door_that_shuts_leaves_most_of_each_field_alone():
    sim = Simulation(load_scene("town", SMALL_TOWN | {"events": []}), threads=1)
    sim.close_door("door-11")
    for _ in range(20):
        sim.step()
    fields = sim._run.router._rebuilder.current
    own = [
        len(fields.field(number).windows) / fields.field(number).count for number in range(len(fields.specs))
    ]
    assert not fields.blocked.is_empty and np.median(own) < 0.15


def test_a_run_that_is_saved_amid_a_survey_and_a_rebuild_goes_on_the_same(monkeypatch):
    monkeypatch.setattr(reviews, "PEOPLE_A_SLICE", 100)
    monkeypatch.setattr(field_store, "SECONDS_A_FIELD", 1e-3)
    events = [{"at": at, "command": f"{verb}_door", "name": name} for at, verb, name in EVENTS]
    scene = load_scene("town", SMALL_TOWN | {"town.people": 200, "events": events})
    steady, interrupted, stages = Simulation(scene, threads=1), Simulation(scene, threads=2), set()
    for tick in range(50):
        steady.step()
        interrupted.step()
        if tick in (4, 15):
            stages.add(interrupted._run.router._rebuilder._mending_since >= 0)
            interrupted = Simulation.from_checkpoint(Checkpoint.unpack(interrupted.checkpoint().pack()))
        assert interrupted.digest() == steady.digest()
    assert True in stages


def test_fields_that_nobody_needs_are_dropped(monkeypatch):
    monkeypatch.setattr(field_store, "SPARE_BYTES", 0)
    goals = {f"stop{n}": shapely.Point(1 + n, 9) for n in range(12)}
    walk = Walk(box(0, 0, 14, 10) - box(5, 4, 9, 6), goals).add([7, 1], goals=["stop0"])
    first = float(walk.route().desired.distance[0])
    for name in goals:
        walk.destination.id[:] = walk.router.destination([name])
        walk.route()
    assert len(walk.route(140).router._rebuilder.open.store._fields) == 1
    walk.destination.id[:] = walk.router.destination(["stop0"])
    assert walk.route().desired.distance[0] == first
