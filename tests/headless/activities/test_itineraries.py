import numpy as np
import pytest
import shapely
from support.invariants import run_checked
from support.small_scenes import advance, box, finish, hall, simulate, speeds, two_doors

from jostle.protocol import State


def facing_error(sim, targets):
    offsets = targets - sim.positions
    return abs((np.arctan2(offsets[:, 1], offsets[:, 0]) - sim.headings + np.pi) % (2 * np.pi) - np.pi)


def waiting(sim):
    return sim.frame().states & State.WAITING > 0


def test_one_person_goes_to_a_point_and_waits_there_for_the_time():
    sim = hall(
        {"positions": [[2, 5]], "route": ["kiosk", "east"]}, goals={"kiosk": {"point": [8, 7], "wait": 6}}
    )
    waited = 0
    while not sim.finished:
        if waiting(sim)[0]:
            waited += sim.step_length
            assert np.linalg.norm(sim.positions[0] - (8, 7)) < 0.3
            assert sim.inspect(0)["goal"] == "kiosk"
        sim.step()
    assert waited == pytest.approx(6, abs=0.15)
    assert sim.arrived == 1


def test_waits_are_drawn_from_their_range_and_may_end_a_route():
    goals = {"lawn": {"area": box(4, 0, 16, 10), "wait": [4, 12]}}
    sim = hall({"count": 60, "area": box(1, 0, 4, 10), "route": ["lawn"]}, goals=goals)
    waited = np.zeros(60)
    run_checked(sim, before_step=lambda sim: np.add.at(waited, sim.ids[waiting(sim)], sim.step_length))
    assert 3.8 < waited.min() < 5 and 11 < waited.max() < 12.1


def test_a_waypoint_is_passed_without_stopping():
    sim = hall({"positions": [[2, 5]], "route": ["mark", "east"]}, goals={"mark": {"point": [10, 5.5]}})
    advance(sim, 2)
    nearest = np.inf
    while len(sim.ids):
        assert speeds(sim)[0] > 1.3
        nearest = min(nearest, np.linalg.norm(sim.positions[0] - (10, 5.5)))
        sim.step()
    assert nearest < 0.3


def test_a_loop_goes_on_for_ever():
    goals = {"a": {"point": [5, 5]}, "b": {"point": [10, 5]}}
    sim = hall({"positions": [[5, 4]], "route": ["a", "b"], "loop": True}, goals=goals, duration=40)
    x = np.array([advance(sim, 0.1).positions[0, 0] for _ in range(400)])
    assert sim.finished and sim.arrived == 0 and sim.stuck is None
    assert np.count_nonzero(np.diff(x > 7.5)) >= 8


def test_shares_are_kept_closely_and_two_splits_are_independent():
    goals = {name: {"area": box(0, 0, 60, 60), "wait": 1} for name in "abcde"}
    route = [{"a": 0.7, "b": 0.3, "e": 0}, {"c": 0.7, "d": 0.3}]
    sim = simulate(box(0, 0, 60, 60), {"count": 300, "area": box(0, 0, 60, 60), "route": route}, goals=goals)
    first, second = np.array([sim.inspect(id)["goal"] for id in range(300)]), np.full(300, "")
    while not sim.finished:
        for id in advance(sim, 0.9).ids[second[sim.ids] < "c"]:
            second[id] = sim.inspect(id)["goal"]
    assert abs((first == "a").sum() - 210) <= 3 and "e" not in first
    assert abs((second == "c").sum() - 210) <= 3
    assert abs(np.corrcoef(first == "a", second == "c")[0, 1]) < 0.2


def test_people_spread_over_an_area_and_face_what_is_in_it():
    fountain = shapely.Point(12, 5).buffer(1)
    goals = {"around": {"area": shapely.Point(12, 5).buffer(3.2).wkt, "wait": 100}}
    sim = hall(
        {"count": 24, "area": box(1, 1, 4, 9), "route": ["around"]}, goals=goals, obstacles=[fountain.wkt]
    )
    run_checked(sim, seconds=25)
    assert waiting(sim).all() and speeds(sim).max() < 0.1
    assert (np.linalg.norm(sim.positions - (12, 5), axis=1) < 3.4).all()
    assert (sim.positions[:, 0] > 12).sum() >= 3  # they came from the west
    assert np.degrees(facing_error(sim, np.array([12, 5]))).max() < 25


def test_those_who_do_not_fit_in_an_area_stand_by_and_their_wait_has_not_begun():
    goals = {"stall": {"area": box(8.5, 5, 10, 6.5), "wait": 100}}
    crowd = {"count": 40, "area": box(1, 1, 4, 9), "route": ["stall"]}
    sim = run_checked(hall(crowd, goals=goals, obstacles=[box(10, 1, 10.1, 9)]), seconds=30)
    inside = shapely.contains_xy(shapely.box(8.5, 5, 10, 6.5), *sim.positions.T)
    assert inside.sum() >= 3 and (waiting(sim) == inside).all()
    assert (sim.frame().states[~inside] == State.QUEUEING).all() and (sim.positions[:, 0] < 10).all()


def test_a_crowd_turns_back_at_a_small_area():
    goals = {"post": {"area": box(12, 5, 12.6, 5.6)}}
    run_checked(
        hall({"count": 80, "area": box(1, 1, 8, 9), "route": ["post", "west"]}, goals=goals, duration=150)
    )


@pytest.mark.parametrize(
    "goal", [{"area": box(19.95, 4, 20, 6)}, {"point": [20, 10]}, {"point": [20, 5], "wait": 1}]
)
def test_a_goal_that_no_body_can_stand_in_is_reached(goal):
    run_checked(
        hall({"count": 10, "area": box(12, 2, 16, 8), "route": ["edge"]}, goals={"edge": goal}, duration=15)
    )


def test_a_direction_is_walked_for_ever_and_standers_stay():
    walkers = {"count": 10, "area": box(0, 0, 10, 2), "direction": [-1, 0], "delay": [0, 1]}
    sim = run_checked(simulate(box(0, 0, 10, 8), walkers, {"positions": [[5, 7]]}, wrap_x=True, duration=40))
    assert sim.remaining == 11 and sim.stuck is None
    assert sim.velocities[:10, 0].mean() < -1.3
    assert sim.positions[10] == pytest.approx([5, 7])


def test_newcomers_face_their_way_from_the_first_step():
    sim = two_doors({"positions": [[9, 6]], "route": ["out"]})
    assert advance(sim, 0.1).headings[0] == pytest.approx(np.arctan2(-3, 1), abs=0.25)


def test_arrivals_are_logged_and_stay_in_frames_for_a_second():
    sim = hall({"positions": [[17, 2]], "route": ["east"]}, {"positions": [[6, 8]], "route": ["west"]})
    listed = [(advance(sim, 0.1).time, sim.frame().arrived.tolist()) for _ in range(60)]
    times, ids, groups = finish(sim).arrivals
    assert (ids.tolist(), groups.tolist()) == ([0, 1], [0, 1])
    for id, time in zip(ids, times, strict=True):
        assert [at for at, arrived in listed if id in arrived] == pytest.approx(time + np.arange(10) / 10)
