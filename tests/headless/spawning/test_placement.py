import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import cKDTree
from support.small_scenes import advance, box, hall, simulate

from jostle.headless import start_problems
from jostle.headless.spawning.packing import Packing
from jostle.headless.spawning.placement import party_sizes
from jostle.scenes import SceneError, scene_from_dict

FIELD = box(0, 0, 70, 70)


def least_gap(sim, period=None):
    points, radii = sim.positions, sim.radii
    if period:
        points, radii = np.vstack([points, points + (period, 0)]), np.tile(radii, 2)
    first, second = cKDTree(points).query_pairs(2 * radii.max() + 1, output_type="ndarray").T
    gaps = np.linalg.norm(points[first] - points[second], axis=1) - radii[first] - radii[second]
    return gaps.min(initial=1)


def wall_gap(sim):
    return (
        shapely.distance(sim.scene.floor.walkable.boundary, shapely.points(sim.positions)) - sim.radii
    ).min()


@pytest.mark.parametrize(("density", "radius"), [(0.5, 0.18), (3, 0.18), (5, 0.18), (7, 0.18), (3, 0.25)])
def test_a_room_is_filled_with_no_overlap(density, radius):
    count = int(density * 8 * 6)
    sim = simulate(box(0, 0, 8, 6), {"count": count, "area": box(-5, -5, 20, 20), "radius": radius})
    assert len(sim.ids) == count
    assert least_gap(sim) > 0 and wall_gap(sim) > -1e-3
    assert abs(sim.positions.mean(axis=0) - (4, 3)).max() < 1


def test_a_thin_crowd_starts_with_elbow_room():
    assert least_gap(hall({"count": 40, "area": box(0, 0, 20, 10)})) > 0.35


@pytest.mark.parametrize("density", [1, 3, 5, 6])
def test_two_groups_share_a_corridor_that_wraps(density):
    count, area = int(density * 1.8 * 20 / 2), box(0, 0, 20, 1.8)
    groups = [{"count": count, "area": area, "direction": [x, 0]} for x in (1, -1)]
    sim = simulate(area, *groups, wrap_x=True)
    assert np.bincount(sim.groups).tolist() == [count, count]
    assert least_gap(sim, period=20) > 0
    for group in (0, 1):  # they are mixed, not one after the other
        assert abs(sim.positions[sim.groups == group, 0].mean() - 10) < 4


def test_single_file_is_filled_nose_to_tail():
    lane = box(0, 0, 20, 0.45)
    sim = simulate(lane, {"count": 50, "area": lane, "direction": [1, 0]}, wrap_x=True)
    assert least_gap(sim, period=20) > 0


def test_a_small_group_keeps_its_corner_and_given_positions_are_avoided():
    sim = simulate(
        box(0, 0, 10, 10),
        {"count": 300, "area": box(0, 0, 10, 10)},
        {"count": 18, "area": box(0, 0, 2, 2)},
        {"positions": [[5, 5]], "radius": 1.0},
    )
    assert least_gap(sim) > 0
    assert (sim.positions[sim.groups == 1] <= 2).all()


def test_far_apart_slivers_far_from_the_origin_are_found():
    x, y = 512_000, 5_640_000
    area = shapely.MultiPolygon([shapely.box(x + at, y + at, x + at + 2, y + at + 0.1) for at in (1, 1500)])
    sim = simulate(box(x, y, x + 1600, y + 1600), {"count": 8, "area": area.wkt})
    assert shapely.dwithin(area, shapely.points(sim.positions), 1e-3).all() and least_gap(sim) > 0


def test_an_area_is_cut_to_where_the_whole_route_can_be_walked():
    goals = {"kiosk": {"point": [15, 5]}}
    crowd = {"count": 60, "area": box(0, 0, 20, 10), "route": [["west", "east"], "kiosk"]}
    assert hall(crowd, goals=goals, obstacles=[box(10, 0, 10.1, 10)]).positions[:, 0].min() > 10


def test_a_closed_door_counts_as_open_but_nobody_starts_in_it():
    doors = {"shut": {"area": box(8, 0, 12, 10), "open": False}}
    x = hall({"count": 200, "area": box(0, 0, 20, 10), "route": ["east"]}, doors=doors).positions[:, 0]
    assert (x < 8).any() and (abs(x - 10) >= 2.18).all()
    with pytest.raises(SceneError, match=r"\(9, 5\) is inside a closed door"):
        hall({"positions": [[9, 5]]}, doors=doors)


def test_ids_follow_the_floor_and_traits_do_not():
    sim = simulate(FIELD, {"count": 4000, "area": FIELD, "personality": "random", "speed_spread": 0.2})
    assert np.linalg.norm(np.diff(sim.positions, axis=0), axis=1).mean() < 1.5
    drawn = np.column_stack([sim.traits, sim.free_speeds])
    assert abs(np.corrcoef(sim.positions.T, drawn.T)[:2, 2:]).max() < 0.06


def test_speeds_have_the_given_mean_and_spread():
    sim = simulate(FIELD, {"count": 3000, "area": FIELD, "speed": 1.34, "speed_spread": 0.26})
    assert (sim.free_speeds.mean(), sim.free_speeds.std()) == pytest.approx((1.34, 0.26), abs=0.015)


def test_every_problem_is_listed_at_once():
    data = {
        "floor": {"walkable": box(0, 0, 20, 10), "obstacles": [box(10, 0, 10.1, 10)]},
        "goals": {"east": {"area": box(19, 0, 20, 10)}},
        "tuning": {"stuck_aftr": 5, "queue_gap": 99},
        "groups": [
            {"name": "many", "count": 2_000_000, "area": box(12, 2, 14, 4)},
            {"name": "lost", "rate": 1, "area": box(1, 1, 3, 3), "route": ["east"]},
            {"name": "flat", "count": 1, "area": box(1, 0, 3, 0.1)},
            {"name": "fine", "count": 5, "area": box(15, 5, 18, 8), "route": ["east"]},
        ],
    }
    problems = {problem.key: problem for problem in start_problems(scene_from_dict(data))}
    in_groups = {"groups.many.count", "groups.lost.route", "groups.flat.area"}
    assert set(problems) == {"tuning.stuck_aftr", "tuning.queue_gap"} | in_groups
    assert "Did you mean 'stuck_after'?" in problems["tuning.stuck_aftr"].message
    assert problems["groups.lost.route"].where.bounds == (1, 1, 3, 3)
    assert start_problems(scene_from_dict(data | {"tuning": {}, "groups": data["groups"][3:]})) == []


def test_a_rate_lets_people_in_evenly_until_the_count():
    sim = hall({"count": 25, "rate": 2, "area": box(1, 1, 3, 9), "route": ["east"]})
    assert (len(sim.ids), sim.finished, sim.to_come) == (0, False, 25)
    assert [advance(sim, 5).spawned for _ in range(4)] == [10, 20, 25, 25]


def test_a_rate_far_above_one_a_step_is_kept():
    sim = simulate(FIELD, {"rate": 300, "area": FIELD, "party": [1, 4]})
    assert advance(sim, 2).spawned == pytest.approx(571, abs=4) and least_gap(sim) > -0.01


def test_a_blocked_entrance_waits_says_so_and_brings_no_flood(caplog):
    sim = hall({"name": "guests", "rate": 1, "area": box(1, 4, 3, 6), "route": ["east"]})
    sim.set_obstacle("van", box(0.5, 3.5, 3.5, 6.5))
    assert advance(sim, 40).spawned == 0 and not sim.finished
    assert caplog.text.count("'guests' can come in") == 1
    sim.remove_obstacle("van")
    assert advance(sim, 10).spawned == pytest.approx(15, abs=1)


def test_people_at_a_rate_from_one_position_wait_for_it_to_be_free():
    sim = hall({"count": 12, "positions": [[2, 2]], "rate": 50, "party": 3, "route": ["east"]})
    while sim.to_come:
        assert least_gap(advance(sim, 0.1)) > -0.01
    assert [sim.inspect(id)["party"] for id in (0, 3, 6, 9)] == np.arange(12).reshape(4, 3).tolist()


def test_people_set_off_on_time():
    delays = [0.5, 3, 7.2]
    sim = hall(*({"positions": [[2, 2 + delay]], "route": ["east"], "delay": delay} for delay in delays))
    start, set_off = sim.positions, np.zeros(3)
    while sim.time < 8:
        sim.step()
        set_off[(sim.positions == start).all(axis=1)] = sim.time
    assert set_off == pytest.approx(delays)


@given(st.integers(1, 300), st.integers(1, 5), st.integers(1, 5), st.integers(0, 99))
def test_party_sizes_add_up_and_stay_in_range_when_they_can(count, one, other, seed):
    low, high = sorted((one, other))
    sizes = party_sizes(count, (low, high), seed, 0)
    assert sizes.sum() == count and sizes.min() >= 1 and sizes.max() <= high
    possible = any(parties * low <= count <= parties * high for parties in range(count + 1))
    assert (sizes < low).sum() == (not possible)


@given(st.integers(0, 999), st.sampled_from([0.0, 6.0]))
def test_packing_agrees_with_brute_force(seed, period):
    points = np.random.default_rng(seed).uniform(-3, 3, (150, 2))
    kept = []
    for index, point in enumerate(points):
        offsets = abs(points[kept] - point)
        offsets[:, 0] = np.minimum(offsets[:, 0], abs(offsets[:, 0] - period))
        if (np.linalg.norm(offsets, axis=1) >= 0.5).all():
            kept.append(index)
    assert Packing(150, 0.5, period).take(points, 0.2, 0.1, 150).tolist() == kept
