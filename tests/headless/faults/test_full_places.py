"""Full rooms, long queues and blind passages: everybody gets a turn, and only a real visit counts."""

import numpy as np
import pytest
import shapely
from shapely import box
from support.invariants import run_checked
from support.narrows import sample, started, turned
from support.small_scenes import advance, finish, hall, speeds

from jostle.protocol import State

SLOW = pytest.mark.slow
SEEDS = [1, *(pytest.param(seed, marks=SLOW) for seed in (2, 3, 4))]
HALL = box(0, 0, 15, 10)


def visits(sim, area):
    """Runs to the end. Returns how long each waited within an area, and the longest wait outside it."""
    inside, outside = np.zeros((2, sim.remaining))
    while not sim.finished:
        frame = advance(sim, 0.5).frame()
        waiting, there = frame.states == State.WAITING, shapely.intersects_xy(area, *frame.positions.T)
        inside[frame.ids[waiting & there]] += 0.5
        outside[frame.ids[waiting & ~there]] += 0.5
    return inside, outside.max()


def annexe(floor, goal, count=12, **keys):
    return {
        "floor": {"walkable": floor.wkt},
        "goals": {"end": goal, "out": {"area": box(0, 0, 1, 10).wkt}},
        "groups": [{"count": count, "area": box(2, 1, 12, 9).wkt, "route": ["end", "out"], **keys}],
    }


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("degrees", [0, pytest.param(143, marks=SLOW)])
def test_all_visit_a_small_room_in_turns(seed, degrees):
    sim = started(turned(sample("full-room"), degrees, mirrored=bool(degrees)), seed)
    inside, outside = visits(sim, sim.scene.goals["room"].area)
    assert sim.arrived == sim.summary()["lines"]["room_door"]["count"] == 60
    assert inside.min() > 25 and outside < 5 and sim.time < 400 and not sim.warnings


@pytest.mark.parametrize("seed", SEEDS)
def test_parties_take_turns_at_a_point_in_a_small_room(seed):
    room = box(15.2, 3.5, 18.2, 6.5)
    floor = HALL | box(15, 4.5, 15.2, 5.5) | room
    sim = started(annexe(floor, {"point": [16.7, 5], "wait": 8}, 30, party=[1, 4]), seed)
    inside, _ = visits(sim, room.buffer(0.3))
    assert sim.arrived == 30 and inside.min() > 6


def test_those_who_stand_by_are_calm_and_leave_the_door_clear():
    sim = advance(started(sample("full-room")), 28)
    standing_by = sim.frame().states == State.QUEUEING
    door = shapely.LineString(sim.scene.lines["room_door"].points)
    assert standing_by.sum() > 40 and speeds(sim)[standing_by].max() < 0.1
    assert shapely.distance(door, shapely.points(sim.positions[standing_by])).min() > 1


def test_people_turn_from_a_full_goal_to_a_free_one():
    stalls = {f"stall{n}": {"area": box(17, 2 * n, 17.5, 2 * n + 0.5).wkt, "wait": 10} for n in range(1, 5)}
    sim = finish(
        hall({"count": 16, "area": box(1, 1, 6, 3).wkt, "route": [list(stalls), "west"]}, goals=stalls)
    )
    assert sim.arrived == 16 and sim.time < 110  # one stall alone needs 200 s


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("degrees", [0, pytest.param(200, marks=SLOW)])
@SLOW
def test_the_counter_of_a_long_queue_is_never_idle(seed, degrees):
    sim = finish(started(turned(sample("long-queue"), degrees), seed))
    assert sim.arrived == 300 and sim.time < 1150 and not sim.warnings
    assert np.diff(sim.arrivals[0]).max() < 15


@SLOW
def test_a_queue_outgrows_the_room_that_it_has():
    data = annexe(
        box(0, 0, 7, 10), {"point": [6.5, 5], "wait": 1, "queue": True}, 60, area=box(1, 0, 6, 10).wkt
    )
    sim = finish(started(data))
    assert sim.arrived == 60 and sim.time < 240 and not sim.warnings


@pytest.mark.parametrize("seed", SEEDS)
def test_a_queue_waits_outside_a_dead_end(seed):
    sim, served = started(sample("queue-in-a-dead-end"), seed), set()
    while not sim.finished:
        ids, x = advance(sim, 1).ids, sim.positions[:, 0]
        assert (x > 15.3).sum() <= 1
        served |= set(ids[x > 20.1].tolist())
    assert sim.arrived == len(served) == 40 and sim.time < 700 and not sim.warnings


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("width", [0.45, pytest.param(0.75, marks=SLOW), pytest.param(0.9, marks=SLOW)])
@pytest.mark.parametrize("keys", [{}, {"wait": 2}, {"wait": 2, "queue": True}], ids=["turn", "wait", "queue"])
def test_any_goal_at_the_end_of_a_bent_blind_passage(seed, width, keys):
    floor = HALL | box(15, 5, 17 + width, 5 + width) | box(17, 5, 17 + width, 8)
    data = annexe(floor, {"point": [17 + width / 2, 7.7], **keys}, 6, party=[1, 2])
    sim = run_checked(started(turned(data, 25), seed, duration=200))
    assert sim.arrived == 6 and not sim.warnings
