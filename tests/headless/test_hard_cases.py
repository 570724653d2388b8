"""Kinds of failure that users of crowd libraries report. `run_checked` holds what must always be so.

Other seeds: JOSTLE_SEEDS="4 5 6" pytest tests/headless/test_hard_cases.py
"""

import gc
import os
import sys
import tracemalloc

import numpy as np
import pytest
import shapely
from support.invariants import Invariants, run_checked
from support.small_scenes import advance, box, finish, hall, position, simulate, speeds, two_doors

from jostle.scenes import SceneError

CROWD_IN_FIRST_ROOM = {"count": 40, "area": box(0, 0, 6, 6), "route": ["out"]}


@pytest.fixture(params=[int(seed) for seed in os.environ.get("JOSTLE_SEEDS", "1 2 3").split()])
def seed(request):
    return request.param


class Turning:
    """Follows how each person turns, given as `before_step`."""

    def __init__(self, people):
        self.net, self.reversals = np.zeros(people), np.zeros(people)
        self._headings, self._turns = np.full(people, np.nan), np.zeros(people)

    def __call__(self, sim):
        ids, headings = sim.ids, sim.headings
        turns = np.nan_to_num((headings - self._headings[ids] + np.pi) % (2 * np.pi) - np.pi)
        self.net[ids] += turns
        sharp = np.minimum(abs(turns), abs(self._turns[ids])) > np.radians(10)
        self.reversals[ids] += sharp & (turns * self._turns[ids] < 0)
        self._headings[ids], self._turns[ids] = headings, turns

    def assert_calm(self):
        assert abs(self.net).max() < 2 * np.pi, "somebody spins"
        assert self.reversals.max() <= 5, "somebody shivers"


@pytest.mark.parametrize("start", [[4.82, 5.0], [4.82, 5.05], [5.0, 5.28], [5.0, 5.1]])
def test_wall_end(seed, start):
    walker = {"positions": [start], "route": ["east"]}
    run_checked(hall(walker, obstacles=[box(5, 5, 12, 5.1)], duration=20, seed=seed))


def test_winding(seed):
    crowd, square = {"count": 20, "area": box(1, 2, 5, 8), "route": ["east"]}, box(8, 4, 10, 6)
    one, other = (
        hall(crowd, obstacles=[points], duration=40, seed=seed) for points in (square, square[::-1])
    )
    assert advance(one, 7).digest() == advance(other, 7).digest()
    assert run_checked(one).arrivals[0].tolist() == finish(other).arrivals[0].tolist()


def test_thin_wall(seed):
    sim = simulate(
        box(0, 0, 14, 12),
        {"count": 300, "area": box(0, 0, 10, 12), "route": ["out"], "personality": "random"},
        obstacles=[box(10, 0, 10.02, 5.6), box(10, 6.4, 10.02, 12)],
        goals={"out": {"area": box(12, 0, 14, 12)}},
        lines={"door": {"points": [[10.01, 5.6], [10.01, 6.4]]}},
        duration=400,
        seed=seed,
    )
    run_checked(sim, seconds=40)  # while the press is at its hardest
    assert finish(sim).arrived == 300
    assert sim.summary()["lines"]["door"]["count"] == 300


def test_corner(seed):
    sim = simulate(
        [[-38, 0], [12, 0], [12, 10], [10, 10], [10, 2], [-38, 2]],
        {"count": 200, "area": box(-38, 0, 8, 2), "route": ["out"], "speed_spread": 0.2},
        goals={"out": {"area": box(10, 9, 12, 10)}},
        duration=200,
        seed=seed,
    )
    at_corner = np.zeros(200)

    def time_at_corner(sim):
        at_corner[sim.ids[np.linalg.norm(sim.positions - (10, 2), axis=1) < 1]] += sim.step_length

    run_checked(sim, before_step=time_at_corner)
    assert at_corner.max() < 15


def test_mirror_head_on(seed):
    eastward, westward = (
        {"positions": [[5, 5]], "route": ["east"]},
        {"positions": [[15, 5]], "route": ["west"]},
    )
    turning = Turning(2)
    run_checked(hall(eastward, westward, duration=14, seed=seed), before_step=turning)
    turning.assert_calm()


def test_mirror_circle(seed):
    angles = np.arange(100) * 2 * np.pi / 100
    starts = 12 * np.column_stack([np.cos(angles), np.sin(angles)])
    walkers = [{"positions": [start.tolist()], "route": [f"g{index}"]} for index, start in enumerate(starts)]
    goals = {f"g{index}": {"point": (-start).tolist()} for index, start in enumerate(starts)}
    turning = Turning(100)
    run_checked(
        simulate(box(-15, -15, 15, 15), *walkers, goals=goals, duration=90, seed=seed), before_step=turning
    )
    turning.assert_calm()


def test_narrow_two_way(seed):
    sim = simulate(
        box(0, 0, 26, 8),
        {"count": 30, "area": box(2, 0, 7, 8), "route": ["east"]},
        {"count": 30, "area": box(19, 0, 24, 8), "route": ["west"]},
        obstacles=[box(8, 0, 18, 3.4), box(8, 4.6, 18, 8)],
        goals={"west": {"area": box(0, 0, 1, 8)}, "east": {"area": box(25, 0, 26, 8)}},
        duration=240,
        seed=seed,
    )
    run_checked(sim)


@pytest.mark.parametrize("width", [1.0, 10])
@pytest.mark.parametrize("off_the_wall", [0.3, 0.48], ids=["centre", "shoulder"])
def test_wedged(seed, width, off_the_wall):
    walker, stander = {"positions": [[2, 0.2]], "route": ["end"]}, {"positions": [[6, off_the_wall]]}
    sim = simulate(
        box(0, 0, 12, width), walker, stander, goals={"end": {"point": [11, 0.2]}}, duration=15, seed=seed
    )
    run_checked(sim)
    assert sim.ids.tolist() == [1]


def test_human_wall(seed):
    sim = two_doors(CROWD_IN_FIRST_ROOM, duration=120, seed=seed)
    guards = [sim.add_avatar([10.1, y]) for y in (2.23, 2.6, 2.97)]
    before = sim.positions[-3:]
    run_checked(sim)
    assert len(sim.crossings("far")[0]) == 40
    assert sim.ids.tolist() == guards
    assert sim.positions == pytest.approx(before, abs=1e-4)


@pytest.mark.parametrize("destination", [{}, {"route": ["west"]}], ids=["standing", "oncoming"])
def test_no_yielding(seed, destination):
    sim = hall({"count": 120, "area": box(7, 1, 17, 9), **destination}, seed=seed)
    avatar = sim.add_avatar([2, 5])
    sim.move_avatar(avatar, [1.4, 0])
    run_checked(sim, seconds=12)
    assert position(sim, avatar) == pytest.approx([2 + 12 * 1.4, 5], abs=1e-3)


@pytest.mark.parametrize("wait", [0, [5, 10]], ids=["no wait", "wait"])
@pytest.mark.parametrize("route", [["spot"], ["spot", "west"]], ids=["last", "and back"])
def test_one_spot(seed, wait, route):
    crowd = {"count": 50, "area": box(1, 1, 8, 9), "route": route}
    turning = Turning(50)
    sim = hall(crowd, goals={"spot": {"point": [13, 5], "wait": wait}}, duration=90, seed=seed)
    run_checked(sim, before_step=turning)
    assert abs(turning.net).max() < 3.5 * np.pi, "somebody circles"  # turning back takes up to 1.5 of these


def test_stacked(seed):
    sim = hall({"count": 20, "positions": [[5, 5]], "route": ["east"]}, duration=30, seed=seed)
    invariants = Invariants(sim, parting=3)
    while sim.time < 3:
        before = sim.positions
        invariants.step()
        assert np.linalg.norm(sim.positions - before, axis=1).max() <= 2.0 * sim.step_length
    assert run_checked(sim, parting=0).arrived == 20


@pytest.mark.parametrize(("start", "where"), [([9, 5], "inside a wall"), ([25, 5], "off the floor")])
def test_outside(start, where):
    with pytest.raises(SceneError, match=rf"groups\.lost.*\({start[0]}, 5\).*{where}"):
        hall({"name": "lost", "positions": [[2, 2], start]}, obstacles=[box(8, 4, 10, 6)])


@pytest.mark.parametrize("destination", [{}, {"route": ["east"]}], ids=["standing", "walking"])
def test_grazing_a_wall(seed, destination):
    starts = [[5, 0.05], [7.9, 5], [0.02, 0.02], [3, 10]]
    sim = hall({"positions": starts, **destination}, obstacles=[box(8, 4, 10, 6)], duration=25, seed=seed)
    run_checked(sim, seconds=4, parting=2)
    if destination:
        run_checked(sim)


def test_too_full(seed):
    with pytest.raises(
        SceneError, match=r"groups\.packed\.count: 500 people .* about (\d+) would"
    ) as refusal:
        simulate(box(0, 0, 5, 4), {"name": "packed", "count": 500, "area": box(0, 0, 5, 4)}, seed=seed)
    fit = int(str(refusal.value).split("about ")[1].split()[0])
    assert 140 < fit < 20 * 0.907 / (np.pi * 0.18**2)
    run_checked(simulate(box(0, 0, 5, 4), {"count": fit, "area": box(0, 0, 5, 4)}, seed=seed), 0.5, parting=0)


@pytest.mark.parametrize("start", [{"count": 5, "area": box(2, 2, 5, 5)}, {"positions": [[9.95, 2]]}])
@pytest.mark.parametrize("wall", [box(10, 0, 10.02, 10), box(10, 0.3, 10.02, 10)], ids=["shut", "too narrow"])
def test_cut_off(start, wall):
    with pytest.raises(SceneError, match=r"groups\.prisoners.*no way leads.*'east'"):
        hall({"name": "prisoners", "route": ["east"], **start}, obstacles=[wall])


def test_door_shuts(seed):
    sim = two_doors(CROWD_IN_FIRST_ROOM, duration=120, seed=seed)
    run_checked(sim, seconds=10)
    while not (in_the_door := abs(sim.positions[:, 0] - 10.1) < 0.1)[sim.positions[:, 1] < 4].any():
        sim.step()
    caught, passed = sim.ids[in_the_door], len(sim.crossings("near")[0])
    sim.close_door("near")
    run_checked(sim, parting=1.5)
    assert len(sim.crossings("near")[0]) <= passed + len(caught)
    assert len(sim.crossings("far")[0]) >= 40 - passed - len(caught) > 10


def test_all_shut(seed):
    events = [{"at": 3, "command": "close_door", "name": name} for name in ("near", "far")]
    events.append({"at": 33, "command": "open_door", "name": "far"})
    sim = two_doors(CROWD_IN_FIRST_ROOM, events=events, duration=120, seed=seed)
    run_checked(sim, seconds=23)  # time to walk to a place before one of the doors
    waiting, places = sim.ids, sim.positions
    run_checked(sim, seconds=10)
    assert len(waiting) >= 35 and np.array_equal(sim.ids, waiting)
    assert speeds(sim).max() < 0.1
    assert np.linalg.norm(sim.positions - places, axis=1).max() < 0.5
    run_checked(sim)


@pytest.mark.parametrize(
    "destination", [{}, {"route": ["west"], "delay": [0, 10]}], ids=["standing", "oncoming"]
)
def test_moving_obstacle(seed, destination):
    sim = hall({"count": 100, "area": box(6, 0, 16, 10), **destination}, seed=seed)
    run_checked(sim, 15, lambda sim: sim.set_obstacle("cart", box(sim.time, 4, sim.time + 4, 6)), parting=0)
    assert not shapely.intersects_xy(shapely.box(15, 4, 18.9, 6), *sim.positions.T).any()


def test_teleport(seed):
    sim = two_doors({"positions": [[16, 10], [2, 2]], "route": ["out"]}, duration=30, seed=seed)
    before = run_checked(sim, seconds=1).frame()
    sim.teleport(0, [9, 11])
    after = sim.frame()
    assert after.positions[0] == pytest.approx([9, 11])
    assert (after.jumps != before.jumps).tolist() == [
        True,
        False,
    ]  # what keeps a viewer from drawing a streak
    run_checked(sim)
    assert sim.crossings("far")[1].tolist() == [0]
    assert sim.crossings("far")[2].tolist() == [1]


def test_churn():
    sim = simulate(box(0, 0, 40, 40), goals={"out": {"area": box(39, 0, 40, 40)}}, duration=1e6)
    last_id, memory, present = -1, [], []
    for turn in range(200):
        ids = sim.spawn(count=500, area=box(0, 0, 30, 40), route=["out"], personality="random")
        assert ids[0] > last_id and len(set(ids)) == 500
        last_id = ids[-1]
        sim.step()
        sim.remove(present)
        present = ids
        if turn == 139:
            tracemalloc.start()
        if turn in (149, 199):
            gc.collect()
            sys._clear_type_cache()  # it keeps up to 4,096 of the names that Numba looks up
            memory.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert (sim.spawned, sim.remaining) == (100_000, 500)
    assert memory[1] - memory[0] < 25_000  # under a byte for each of those between


def test_reset(seed):
    def digests():
        return [advance(sim, 1).digest() for _ in range(12)]

    stream = {"rate": 2, "area": box(0, 8, 3, 12), "route": ["out"], "party": [1, 3], "personality": "random"}
    events = [{"at": 5, "command": "close_door", "name": "near"}]
    sim = two_doors(CROWD_IN_FIRST_ROOM, stream, events=events, seed=seed)
    first = digests()
    sim.set_obstacle("crate", box(3, 3, 4, 4))
    sim.add_avatar([15, 5])
    sim.step()
    sim.reset()
    assert digests() == first
    sim.reset(seed + 10)
    assert not set(digests()) & set(first)
