import numba
import numpy as np
import pytest

from jostle.headless.models.zhou.decision import collision_risk, explain, obstacle_influence

OPEN, NONE = [3.0] * 5, [0.0] * 5
LEFT, RIGHT = 1, -1


def decision(nearest=OPEN, risk=NONE, influence=NONE, angle=0.0, distance=20.0, side=LEFT):
    return explain([*nearest, *risk, *influence, angle, distance, side])


def random_views(count):
    random = np.random.default_rng(3)
    for _ in range(count):
        nearest, risk, influence = random.uniform(0, [[3], [4], [1.2]], (3, 5))
        yield nearest, risk, influence, random.uniform(-np.pi, np.pi), random.uniform(0, 5)


@pytest.mark.parametrize("angle", np.linspace(-np.pi, np.pi, 37))
def test_in_the_open_people_turn_to_their_goal_at_full_speed(angle):
    made = decision(angle=angle, distance=np.inf)
    assert made["turn"] == pytest.approx(angle, abs=np.radians(1))
    assert made["speed"] == 1
    assert made["weights"] == {"avoid": 0, "search": 0, "seek": 1}


def test_a_mirrored_view_with_the_other_habit_gives_the_mirrored_decision():
    turns = []
    for nearest, risk, influence, angle, distance in random_views(500):
        one = decision(nearest, risk, influence, angle, distance, LEFT)
        other = decision(nearest[::-1], risk[::-1], influence[::-1], -angle, distance, RIGHT)
        assert (one["turn"], one["speed"]) == (-other["turn"], other["speed"])
        assert one["sectors"] == other["sectors"][::-1]
        assert 0 <= one["speed"] <= 1
        assert sum(one["weights"].values()) == pytest.approx(1)
        turns.append(one["turn"])
    assert np.std(turns) > 0.5


def test_a_small_change_of_view_makes_a_small_change_of_turn():
    random = np.random.default_rng(4)
    for view in random_views(500):
        nudged = [value + random.uniform(-0.005, 0.005, np.shape(value)) for value in view]
        assert abs(decision(*view)["turn"] - decision(*nudged)["turn"]) < np.radians(3)


@pytest.mark.parametrize("side", [LEFT, RIGHT])
def test_habit_decides_only_when_both_sides_are_alike(side):
    assert decision([3, 3, 0.8, 3, 3], side=side)["turn"] * side > 0.1
    assert decision([0.5, 0.5, 0.8, 3, 3], side=side)["turn"] < -0.1
    assert decision(risk=[0, 0, 3, 3, 3], side=side)["turn"] > 0.1


def test_people_slow_down_as_the_way_closes():
    speeds = [decision([gap] * 5)["speed"] for gap in (3, 2, 1, 0.5, 0.1)]
    assert speeds == sorted(set(speeds), reverse=True)
    assert speeds[-1] < 0.25


def test_a_goal_behind_turns_people_round_even_in_a_crush():
    assert decision([0.1] * 5, [5] * 5, [1] * 5, angle=-2.8)["turn"] == pytest.approx(-2.8)


def test_people_do_not_turn_back_into_what_they_are_passing():
    assert decision([3, 0.3, 3, 3, 3], angle=0.5)["turn"] < 0.5 * decision(angle=0.5)["turn"]


def test_a_wall_behind_a_near_goal_hardly_puts_people_off():
    assert decision([0.9] * 5, influence=[1] * 5, distance=0.5)["weights"]["seek"] > 0.95


def test_risk_and_influence_follow_the_papers_tables():
    risk = numba.njit(lambda approach, speed, distance: collision_risk(approach, speed, distance))
    influence = numba.njit(lambda distance, angle: obstacle_influence(distance, angle))
    assert [risk(1.0, 1.4, 7.0), risk(1.0, 0.3, 7.0), risk(0.0, 1.4, 0.1)] == pytest.approx([1, 0.5, 0])
    assert [influence(0.1, 0.6), influence(5.0, 0.02)] == pytest.approx([1, 0])
