"""The layers of `hybrid`, each by what it does to a few people."""

from itertools import pairwise

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist
from support.bare_crowd import BareCrowd, scattered
from support.small_scenes import box, finish, simulate

from jostle.headless import Simulation
from jostle.headless.models.hybrid.columns import Adaptation, Signal
from jostle.headless.models.zhou.sectors import Sight
from jostle.scenes import load_scene

FIELD = shapely.box(-50, -50, 50, 50)
EAST, WEST = [1, 0], [-1, 0]


def test_a_lone_walker_keeps_speed_and_course():
    crowd = BareCrowd("hybrid", FIELD, [[0, 0]], [EAST])
    crowd.step(30)
    under_way = crowd.body.x[0]
    crowd.step(200)
    assert crowd.body.x[0] - under_way == pytest.approx(20 * 1.45, rel=0.01)
    assert abs(crowd.body.y[0]) < 0.4


def test_a_walker_does_not_shy_from_a_wall_alongside():
    crowd = BareCrowd("hybrid", shapely.box(-50, 0, 50, 4), [[0, 0.5]], [EAST], wander=0)
    crowd.step(200)
    assert crowd.body.y[0] == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize(("keep_right", "side"), [(1, -1), (0, 1)])
def test_the_fuzzy_rules_steer_round_an_obstacle(keep_right, side):
    """No other layer turns before a wall, so without the rules the walker comes straight at it."""

    def offset_near_pillar(steering):
        floor = FIELD.difference(shapely.box(6, -0.5, 7, 0.5))
        crowd = BareCrowd(
            "hybrid", floor, [[0, 0]], [EAST], wander=0, steering=steering, keep_right=keep_right
        )
        while crowd.body.x[0] < 5.5 and crowd.tick < 100:
            crowd.step()
        return crowd.body.y[0]

    assert side * offset_near_pillar(1) > 0.25
    assert offset_near_pillar(0) == 0


def seen_by_first(floor, places, velocities):
    crowd = BareCrowd("hybrid", floor, places, [EAST] * len(places))
    crowd.people[Adaptation].attention[:] = 3
    crowd.body.vx[:], crowd.body.vy[:] = np.transpose(velocities)
    crowd.choose()
    return Sight(*(column[0] for column in crowd.people[Sight]))


def test_sectors_hold_whom_a_turn_would_meet():
    def risks(place, velocity):
        return seen_by_first(FIELD, [[0, 0], place], [EAST, velocity]).risk

    head_on, to_the_left = risks([6, 0], WEST), risks([6, 1.9], WEST)
    assert head_on.argmax() == 2 and head_on == pytest.approx(head_on[::-1])
    assert to_the_left.argmax() < 2 and not to_the_left[2:].any()
    assert risks([3, -3], [0, 1.45]).argmax() == 2  # off to the right now, and straight ahead by then
    assert not risks([3, 0], [1.45, 0]).any()


def test_walls_fill_sectors_and_hide_people():
    pair = [[0, 0], [4, 0]], [EAST, WEST]
    in_the_open = seen_by_first(FIELD, *pair)
    screened = seen_by_first(FIELD.difference(shapely.box(2, -0.7, 2.1, 0.7)), *pair)
    assert in_the_open.risk.any() and not in_the_open.influence.any()
    assert screened.nearest[2] == pytest.approx(2 - 0.18, abs=0.01)
    assert screened.influence[2] > 0 and not screened.risk.any()


@pytest.mark.parametrize("offset", [-0.4, 0, 0.1])
def test_with_room_to_spare_the_rules_settle_a_meeting_early_by_a_small_turn(offset):
    def meeting(steering):
        crowd = BareCrowd("hybrid", FIELD, [[-9, 0], [9, offset]], [EAST, WEST], steering=steering, wander=0)
        apart, sharpest = [], 0
        for _ in range(90):
            crowd.step()
            apart.append(np.abs(crowd.positions[1] - crowd.positions[0]))
            sharpest = max(sharpest, np.abs(crowd.body.vy / crowd.body.vx).max())
        return next(y for x, y in apart if x < 3), np.hypot(*np.transpose(apart)).min(), sharpest

    aside_a_second_before, least, sharpest = meeting(1)
    assert aside_a_second_before > 0.5 and least > 0.9 and sharpest < 0.4
    assert meeting(0)[1] < 0.65


@pytest.mark.parametrize(("party", "others"), [(2, 1), (3, 1), (3, 2)])
def test_people_go_round_a_party(party, others):
    eastward = {"count": party, "party": party, "area": box(4, 7, 5, 9), "direction": EAST}
    westward = {"count": others, "party": others, "area": box(25, 7.5, 26, 8.5), "direction": WEST}
    for seed in range(4):
        sim = simulate(box(0, 0, 30, 16), eastward, westward, seed=seed)
        while sim.positions[:party, 0].mean() < sim.positions[party:, 0].mean():
            sim.step()
        sides = np.sign(sim.positions[:party, 1, None] - sim.positions[party:, 1])
        assert abs(sides.sum()) == sides.size


def test_the_hurried_check_each_other_at_a_narrow_door():
    def time_to_leave(speed, **tuning):
        changes = {"model": "hybrid", "groups.0.radius": 0.18, "groups.0.speed_spread": 0, "tuning": tuning}
        return finish(Simulation(load_scene("zhou-room", changes | {"groups.0.speed": speed}))).time

    assert time_to_leave(4) > 1.04 * max(time_to_leave(1.5), time_to_leave(4, leeway=100))


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_a_stream_along_a_wall_does_not_shut_the_mouth_of_an_escalator(seed):
    assert not finish(Simulation(load_scene("station", {"duration": 150}), seed=seed)).warnings


def test_two_who_meet_head_on_pass_without_stopping():
    crowd, slowest = BareCrowd("hybrid", FIELD, [[-8, 0], [8, 0]], [EAST, WEST]), np.inf
    crowd.step(20)
    for _ in range(80):
        crowd.step()
        slowest = min(slowest, np.abs(crowd.body.vx).min())
    assert crowd.body.x[0] > 5 and crowd.body.x[1] < -5
    assert slowest > 0.8


def test_the_quick_overtake_the_slow():
    crowd = BareCrowd("hybrid", FIELD, [[-3, 0], [0, 0]], [EAST, EAST])
    crowd.desired.speed[1] = 1.0
    crowd.step(200)
    assert crowd.body.x[0] > crowd.body.x[1] + 3


@settings(max_examples=15)
@given(st.integers(0, 2**32))
def test_no_wish_takes_a_body_into_a_wall_or_a_body(seed):
    random = np.random.default_rng(seed)
    slivers = [
        shapely.LineString(random.uniform(0, 9, (2, 2))).buffer(0.01, cap_style="flat") for _ in range(3)
    ]
    floor = shapely.box(0, 0, 9, 9).difference(shapely.union_all(slivers))
    crowd = BareCrowd("hybrid", floor, scattered(floor, 100, seed))
    crowd.desired.speed[:] = random.uniform(0, 5, crowd.people.count)
    for _ in range(4):
        toward = random.uniform(0, 9, 2) - crowd.positions
        crowd.desired.x[:], crowd.desired.y[:] = (toward / np.hypot(*toward.T)[:, None]).T
        for _ in range(25):
            before = crowd.positions
            crowd.step()
            assert pdist(crowd.positions).min() > 0.36 - 0.003
            paths = shapely.linestrings(np.stack([before, crowd.positions], axis=1))
            assert shapely.distance(shapely.points(crowd.positions), floor.boundary).min() > 0.18 - 0.003
            assert not shapely.crosses(paths, floor.boundary).any()


class UnevenSlices:
    """Cuts the crowd at other rows each time, so that people share their batch with others."""

    def __init__(self):
        self._random = np.random.default_rng(1)

    def run(self, kernel, rows, *arguments, light=False):
        for begin, end in pairwise([0, *sorted(self._random.integers(0, rows + 1, 9).tolist()), rows]):
            kernel(begin, end, *arguments)


def test_nobody_is_changed_by_who_shares_their_batch():
    def state_after_a_jam(workers):
        floor, random = shapely.box(0, 0, 12, 12), np.random.default_rng(2)
        crowd = BareCrowd("hybrid", floor, scattered(floor, 201), workers=workers)
        crowd.preferences.max_neighbours[:] = random.integers(1, 60, 201)
        crowd.preferences.personal_radius[:] = random.uniform(0.3, 2, 201)
        crowd.desired.speed[::7], crowd.body.avatar[::50] = 0, True
        crowd.step(150)
        assert crowd.people[Signal].plea_x.any()
        return [column.tobytes() for column in crowd.people.columns()]

    assert state_after_a_jam(UnevenSlices()) == state_after_a_jam(None)
