"""Choice by expected time, in whole simulations where queues are real."""

import numpy as np
import pytest
from shapely import box
from support.wayfinding import Walk

from jostle.headless import Simulation
from jostle.headless.routing import Destination
from jostle.scenes import scene_from_dict

FLOOR = box(0, 0, 24, 20) - (box(15, 0, 15.2, 20) - box(14, 3, 16, 4) - box(14, 16, 16, 17))
ONE_GOAL = {"out": box(23, 2, 24, 5)}
TWO_GOALS = {"near": box(16, 2, 17, 5), "far": box(16, 15, 17, 18)}


def two_doors(goals, *groups, **tuning):
    crowd = {"area": box(3, 0, 14, 8).wkt, "route": [list(goals)]}
    scene = {
        "floor": {"walkable": FLOOR.wkt},
        "goals": {name: {"area": area.wkt} for name, area in goals.items()},
        "lines": {"far": {"points": [[15.1, 16], [15.1, 17]]}},
        "groups": [crowd | group for group in groups],
        "tuning": tuning,
    }
    return Simulation(scene_from_dict(scene), threads=1)


def by_far_door(sim):
    while not sim.finished:
        sim.step()
    assert sim.remaining == 0
    return sim.crossings("far")[1]


@pytest.mark.parametrize("goals", [ONE_GOAL, TWO_GOALS])
def test_a_jam_sends_some_by_the_farther_door_and_that_is_quicker(goals):
    choosing, stubborn = two_doors(goals, {"count": 160}), two_doors(goals, {"count": 160}, queue_weight=0)
    assert 30 < len(by_far_door(choosing)) < 80
    assert len(by_far_door(stubborn)) == 0
    assert choosing.time < 0.95 * stubborn.time


@pytest.mark.parametrize("goals", [ONE_GOAL, TWO_GOALS])
def test_with_no_queue_to_speak_of_all_take_the_nearer_door(goals):
    assert len(by_far_door(two_doors(goals, {"count": 12}))) == 0


def test_people_do_not_dither():
    sim = two_doors(TWO_GOALS, {"count": 200, "personality": "random"})
    chosen, changes = np.zeros(200, int), np.zeros(200, int)
    while not sim.finished:
        sim.step()
        goal = sim.people[Destination].goal
        changes[sim.ids] += goal != chosen[sim.ids]
        chosen[sim.ids] = goal
    assert np.mean(changes > 0) > 0.2
    assert np.mean(changes > 1) < 0.05 and changes.max() <= 2


def test_the_restless_try_the_other_door_and_the_orderly_wait():
    restless = {"count": 70, "personality": {"openness": 80, "neuroticism": 80, "agreeableness": -80}}
    orderly = {"count": 70, "personality": {"openness": -80, "conscientiousness": 80, "agreeableness": 80}}
    far = by_far_door(two_doors(TWO_GOALS, restless, orderly))
    assert (far < 70).sum() > 2 * (far >= 70).sum()


def test_a_party_goes_through_one_door():
    scene, parted = two_doors(ONE_GOAL, {"count": 150, "party": 3}).scene, []
    for seed in (1, 2, 3):
        members_by_far_door = np.bincount(by_far_door(Simulation(scene, seed, threads=1)) // 3)
        assert (members_by_far_door == 3).sum() > 5
        parted.append(np.isin(members_by_far_door, (1, 2)).sum())
    assert np.mean(parted) <= 1


def test_the_wait_at_a_goal_counts_but_a_slight_saving_changes_no_mind():
    walk = Walk(box(0, 0, 20, 4), {"west": box(0, 0, 1, 4), "east": box(19, 0, 20, 4)}).add([9, 2]).route()
    walk.router.goal_waits[0] = 3
    assert walk.add([9, 3]).route(40).destination.goal.tolist() == [0, 1]
    walk.router.goal_waits[0] = 20
    assert walk.route(600).destination.goal.tolist() == [1, 1]


def test_of_many_goals_the_nearest_by_walking_is_taken():
    rng = np.random.default_rng(3)
    corners, points = rng.uniform(0.5, 19, (40, 2)), rng.uniform((0.5, 0.5), (14, 19), (60, 2))
    goals = {f"stall{n}": box(x, y, x + 0.6, y + 0.6) for n, (x, y) in enumerate(corners + (3, 0))}
    chosen = Walk(FLOOR, goals).add(points).route().desired.distance
    each = Walk(FLOOR, goals)
    for name in goals:
        each.add(points, goals=[name])
    assert chosen == pytest.approx(
        each.route().desired.distance.reshape(len(goals), -1).min(axis=0), abs=0.01
    )
