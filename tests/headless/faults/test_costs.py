"""Repeated commands, piles of people, routes without end, and steps too short for the floor."""

import numpy as np
import pytest
from scipy.spatial import cKDTree
from support.invariants import run_checked
from support.narrows import sample, started
from support.small_scenes import advance, box, finish, hall, simulate, two_doors

from jostle.headless import Checkpoint, Simulation
from jostle.protocol import CommandError
from jostle.scenes import SceneError


@pytest.mark.parametrize("seed", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_route_sent_in_every_step_acts_as_if_sent_once(seed):
    exits = {"near": {"area": box(9, -2, 10, -1)}, "far": {"area": box(18, -2, 19, -1)}}
    walls = [box(0, -2, 9, 0), box(10, -2, 18, 0), box(19, -2, 20, 0)]
    crowd = {"count": 200, "area": box(1, 1, 14, 9)}
    once, again = (simulate(box(0, -2, 20, 10), crowd, obstacles=walls, goals=exits, seed=seed) for _ in "12")
    once.set_route(once.ids, [["near", "far"]])
    while not again.finished:
        again.set_route(again.ids, [["near", "far"]])
        again.step()
    assert finish(once).digest() == again.digest() and again.time < 90


def test_commands_that_change_nothing_leave_a_queue_and_its_parties_alone():
    goals = {"till": {"point": [15, 5], "wait": 2, "queue": True}}
    customers = {"count": 9, "area": box(2, 2, 8, 8), "party": [1, 3], "route": ["till", "west"]}
    plain, pestered = (hall(customers, {"positions": [[18, 9]]}, goals=goals) for _ in "12")
    roster = pestered.roster()
    for _ in range(200):
        for id in pestered.ids.tolist():
            route = {"till": ["till", "west"], "west": ["west"], None: []}[pestered.inspect(id)["goal"]]
            pestered.set_route([id], route)
        pestered.set_personality([9], None)
        pestered.teleport(9, [18, 9])
        pestered.step()
    assert advance(plain, 20).digest() == pestered.digest()
    assert pestered.arrived or pestered.roster() is roster


def test_a_route_that_is_half_done_starts_again():
    sim = advance(hall({"positions": [[3, 5]], "route": ["west", "east"]}), 6)
    assert sim.inspect(0)["goal"] == "east"
    sim.set_route([0], ["west", "east"])
    assert sim.inspect(0)["goal"] == "west"


@pytest.mark.parametrize(("count", "start"), [(200, [15, 20]), (1000, [0.3, 0.3])])
def test_people_with_one_start_enter_at_once_and_overlap_nobody(count, start):
    data = sample("one-start-for-all")
    data["groups"][0] |= {"count": count, "positions": [start]}
    sim = started(data)
    assert sim.remaining == count and not cKDTree(sim.positions).query_pairs(0.36)
    assert np.linalg.norm(sim.positions - start, axis=1).max() < 0.5 * count**0.5
    assert "start around it" in sim.warnings[0]
    run_checked(sim, seconds=0.5, parting=0)


def test_a_pile_does_not_spread_through_a_wall_or_a_closed_door():
    sim = two_doors()
    sim.close_door("near")
    sim.spawn(count=100, positions=[[9.7, 2.6]])
    assert sim.positions[:, 0].max() < 10 and not cKDTree(sim.positions).query_pairs(0.36)


def test_routes_that_nobody_is_on_are_forgotten():
    goals = {f"stop{n}": {"point": [2 + n % 6 * 3, 2 + n // 6 * 2]} for n in range(24)}
    faithful = {"positions": [[2, 9]], "route": [["stop0", "stop1"], {"stop2": 1, "stop3": 1}], "loop": True}
    sim, random, sizes = (
        hall({"count": 5, "area": box(1, 1, 19, 9)}, faithful, goals=goals),
        np.random.default_rng(1),
        [],
    )
    for turn in range(900):
        sim.set_route([turn % 5], [random.choice(list(goals), 4, replace=False).tolist() for _ in range(3)])
        sim.step()
        registry = sim._run.router._registry
        sizes.append((sim._run.itineraries._legs.count, registry.destinations, len(registry.plans.options)))
        assert sim.inspect(5)["goal"] in (None, "stop0", "stop1", "stop2", "stop3")
    assert (np.max(sizes[600:], axis=0) < 1.2 * np.max(sizes[:300], axis=0)).all()
    loaded = Simulation.from_checkpoint(Checkpoint.unpack(sim.checkpoint().pack()))
    for each in (sim, loaded):
        each.set_route([0], [["stop5", "stop6", "stop7"]])
    assert advance(loaded, 2).digest() == advance(sim, 2).digest()


@pytest.mark.parametrize(("length", "speed"), [(20_000, 0.3), (3000, 0.1)])
def test_a_step_that_rounding_would_swallow_is_refused(length, speed):
    floor = {"floor": {"walkable": box(0, 0, length, 10), "units": "m"}}
    walker = {"positions": [[5, 5]], "direction": [1, 0], "speed": speed}
    with pytest.raises(SceneError, match=r"Raise step to (\S+) s") as refusal:
        started(floor, groups=[walker], step=0.001)
    with pytest.raises(CommandError, match="Raise step"):
        started(floor, step=0.001).spawn(walker)
    step = float(str(refusal.value).split("step to ")[1].split()[0])
    sim = advance(started(floor, groups=[walker], step=step), 3)
    start = sim.positions[0, 0]
    assert (advance(sim, 10).positions[0, 0] - start) / (sim.time - 3) == pytest.approx(speed, rel=0.03)
    assert not sim.warnings
