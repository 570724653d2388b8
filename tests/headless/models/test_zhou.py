import math

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from support.invariants import run_checked
from support.small_scenes import advance, box, hall, simulate, speeds

SECTOR_EDGES = np.radians([85, 45, 15, -15, -45, -85])


def meeting(keep_right, offset=0.0):
    eastward = {"positions": [[5, 5 + offset]], "route": ["east"]}
    westward = {"positions": [[15, 5 - offset]], "route": ["west"]}
    return hall(eastward, westward, model="fuzzy", tuning={"keep_right": keep_right})


def test_alone_one_walks_straight_at_free_speed():
    sim = simulate(box(0, 0, 60, 40), {"positions": [[20, 20]], "direction": [3, 1]}, model="fuzzy")
    walked = advance(sim, 10).positions[0] - (20, 20)
    assert walked == pytest.approx(14.5 * np.array([3, 1]) / math.sqrt(10), abs=0.02)


def test_a_new_goal_behind_turns_one_round():
    sim = advance(hall({"positions": [[8, 5]], "route": ["east"]}, model="fuzzy"), 2)
    sim.set_route([0], ["west"])
    assert advance(sim, 0.8).velocities[0] == pytest.approx([-1.45, 0], abs=0.15)


@pytest.mark.parametrize(("keep_right", "side"), [(1, -1), (0, 1)])
def test_ks_decides_the_side_on_which_two_pass(keep_right, side):
    sim = meeting(keep_right)
    while sim.positions[0, 0] < sim.positions[1, 0]:
        run_checked(sim, seconds=0.1)
        assert sim.time < 6
    assert (sim.positions[0, 1] - sim.positions[1, 1]) * side > 0.36


def test_a_mirrored_scene_with_the_other_habit_is_walked_in_mirror_image():
    one, other = advance(meeting(1, 0.1), 6), advance(meeting(0, -0.1), 6)
    assert abs(one.positions[0, 1] - 5.1) > 0.1
    assert one.positions == pytest.approx(other.positions * (1, -1) + (0, 10), abs=1e-3)


def test_sectors_hold_the_nearest_person_that_no_wall_hides():
    random = np.random.default_rng(2)
    spots = np.mgrid[17.3:23:0.9, 17.2:23:0.9].reshape(2, -1).T + random.uniform(-0.2, 0.2, (49, 2))
    spots = spots[np.linalg.norm(spots - 20, axis=1) > 0.5]
    watcher = {"positions": [[20, 20]], "direction": [1, 0], "speed": 0.2}
    sim = simulate(box(0, 0, 40, 40), watcher, {"positions": spots.tolist()}, model="fuzzy")
    sim.step()
    angles, gaps = np.arctan2(*(spots - 20).T[::-1]), np.linalg.norm(spots - 20, axis=1) - 0.36
    edges = zip(SECTOR_EDGES, SECTOR_EDGES[1:], strict=False)
    expected = [gaps[(angles < left) & (angles > right)].min() for left, right in edges]
    assert [sector["nearest"] for sector in sim.inspect(0)["sectors"]] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(("walls", "risk"), [([], 1), ([box(24, 10, 24.1, 30)], 0)])
def test_somebody_oncoming_is_a_risk_unless_a_wall_hides_them(walls, risk):
    pair = {"positions": [[20, 20]], "direction": [1, 0]}, {"positions": [[28, 20]], "direction": [-1, 0]}
    sim = simulate(box(0, 0, 40, 40), *pair, obstacles=walls, model="fuzzy", tuning={"keep_right": 1})
    seen = advance(sim, 0.6).inspect(0)
    assert sum(sector["risk"] for sector in seen["sectors"]) == pytest.approx(risk, abs=0.01)
    assert (seen["sectors"][2]["influence"] > 0) == bool(walls)
    assert seen["sectors"][2]["energy"] > 0


def test_a_denser_crowd_walks_more_slowly():
    def mean_speed(density):
        crowd = {"count": round(45 * density), "area": box(0, 0, 15, 3), "direction": [1, 0], "radius": 0.25}
        return speeds(advance(simulate(box(0, 0, 15, 3), crowd, wrap_x=True, model="fuzzy"), 20)).mean()

    sparse, busy, dense = map(mean_speed, (0.4, 1.5, 2.8))
    assert sparse > 1.3 and sparse > busy + 0.2 > dense + 0.5


@pytest.mark.parametrize("squeeze", [0, 0.14])
def test_opposed_streams_overlap_by_the_squeeze_and_no_more(squeeze):
    streams = [
        {"count": 30, "area": box(0, 0, 10, 3), "direction": [sense, 0], "radius": 0.25} for sense in (1, -1)
    ]
    sim = simulate(box(0, 0, 10, 3), *streams, wrap_x=True, model="fuzzy", tuning={"squeeze": squeeze})
    nearest = min(pdist(advance(sim, 0.1).positions).min() for _ in range(100))
    assert nearest == pytest.approx(0.5 - squeeze, abs=0.01)
