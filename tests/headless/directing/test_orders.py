"""What each order does to people."""

import numpy as np
import pytest
from support.buildings import gallery_data
from support.invariants import run_checked
from support.scene_data import box
from support.small_scenes import advance, finish, hall, position, simulate, speeds, two_doors

from jostle.headless import Simulation
from jostle.scenes import scene_from_dict
from jostle.scenes.scene import MODELS

WALKERS = {"count": 6, "area": box(1, 1, 4, 9), "route": ["east"]}


def distances(sim, point):
    return np.linalg.norm(sim.positions - point, axis=1)


def headings_off(sim, point):
    """Radians between where each faces and a point."""
    x, y = (point - sim.positions).T
    return abs((np.arctan2(y, x) - sim.headings + np.pi) % (2 * np.pi) - np.pi)


@pytest.mark.parametrize("model", MODELS)
def test_someone_sent_to_a_point_behind_a_wall_walks_there_and_stands(model):
    sim = two_doors({"positions": [[2, 6]]}, model=model)
    sim.go_to([0], [14, 6])
    advance(sim, 25)
    assert distances(sim, (14, 6)) < 0.5 and speeds(sim) < 0.05
    assert [(event.kind, event.name) for event in sim.events][-1] == ("finished", "go_to")
    assert sim.inspect(0)["activity"] == "holding"


def test_many_sent_to_one_point_stand_round_it():
    sim = two_doors({"count": 40, "area": box(1, 1, 8, 11)})
    sim.go_to("all", [15, 6])
    run_checked(sim, 45)
    assert len(sim.events.of("finished")) == 40 and speeds(sim).max() < 0.1
    assert distances(sim, (15, 6)).max() < 4 and np.linalg.norm(sim.positions.mean(axis=0) - (15, 6)) < 0.7


def test_those_sent_one_by_one_stand_round_it_too():
    sim = hall({"count": 7, "area": box(1, 1, 4, 9)})
    for id in range(7):
        sim.go_to([id], [12, 5])
    advance(sim, 20)
    assert len(sim.events.of("finished")) == 7 and distances(sim, (12, 5)).max() < 1.7


def test_more_than_a_room_holds_all_come_to_a_stand():
    walls = [box(10, 0, 10.2, 2.5), box(10, 3.5, 10.2, 6), box(10.2, 0, 12, 2), box(10.2, 4, 12, 6)]
    sim = simulate(box(0, 0, 12, 6), {"count": 30, "area": box(1, 1, 8, 5)}, obstacles=walls)
    sim.go_to("all", [11.2, 3])
    assert len(run_checked(sim, 60).events.of("finished")) == 30


def test_each_can_be_sent_to_a_point_of_their_own():
    sim = two_doors({"count": 12, "area": box(1, 1, 8, 11)})
    ids, points = np.arange(12)[::-1], np.array([(x, y) for x in (3, 12, 18) for y in (1, 4, 7, 11)])
    sim.go_to(ids, points)
    run_checked(sim, 40)
    assert np.linalg.norm(sim.positions[ids] - points, axis=1).max() < 0.35


def test_after_the_point_people_may_resume_or_leave():
    sim = hall({"positions": [[2, 2], [2, 3]], "route": ["east"]})
    sim.go_to([0], [5, 9], then="resume")
    sim.go_to([1], [8, 1], then="leave")
    told = [(event.id, event.kind, event.name) for event in finish(sim).events if event.kind != "reached"]
    assert [one[1:] for one in told if one[0] == 0] == [("finished", "go_to"), ("arrived", "east")]
    assert [one[1:] for one in told if one[0] == 1] == [("finished", "go_to"), ("arrived", "")]
    assert sim.events.of("arrived", "").times[0] < 7 and sim.time > 14


def test_a_point_by_a_wall_or_under_an_obstacle_is_come_to_as_near_as_can_be():
    sim = hall({"positions": [[2, 2], [2, 8]]})
    sim.set_obstacle("crate", box(11.5, 6.5, 12.5, 7.5))
    sim.go_to([0, 1], [[10, 0.01], [12, 7]])
    advance(sim, 15)
    assert len(sim.events.of("finished")) == 2
    assert np.linalg.norm(sim.positions - [[10, 0], [12, 7]], axis=1).max() < 1.1


def test_someone_behind_shut_doors_says_so_and_goes_on_when_one_opens():
    sim = two_doors({"positions": [[2, 6]]})
    sim.close_door("near")
    sim.close_door("far")
    sim.go_to([0], [14, 6])
    assert [event.kind for event in advance(sim, 15).events] == ["unreachable"]
    sim.open_door("far")
    assert distances(advance(sim, 20), (14, 6)) < 0.3


def test_the_held_stand_and_go_on_when_released():
    sim = advance(hall(WALKERS), 3)
    sim.hold([0, 1, 2])
    before = advance(sim, 2).positions[:3]
    advance(sim, 20)
    assert sim.ids.tolist() == [0, 1, 2] and abs(sim.positions - before).max() < 0.35
    sim.release("all")
    assert finish(sim).arrived == 6


def test_release_takes_people_back_to_a_wait_a_queue_a_delay_and_a_direction():
    goals = {"bench": {"point": [5, 8], "wait": 8}, "till": {"point": [5, 2], "wait": 8, "queue": True}}
    groups = [
        {"positions": [[4, 8]], "route": ["bench", "east"]},
        {"positions": [[4, 2]], "route": ["till", "east"]},
        {"positions": [[2, 5]], "route": ["east"], "delay": 60},
        {"positions": [[2, 4]], "direction": [1, 0], "speed": 0.3},
        {"positions": [[2, 6]]},
    ]
    sim = advance(hall(*groups, goals=goals), 5)
    before = [sim.inspect(id)["activity"] for id in range(5)]
    assert before == ["waiting", "being served", "delayed", "walking", "standing"]
    sim.go_to("all", [9, 5])
    advance(sim, 4).hold("all")
    advance(sim, 1).release("all")
    advance(sim, 8)
    assert [sim.inspect(id)["activity"] for id in range(5)] == before


def test_followers_keep_up_through_a_door_and_resume_when_the_leader_leaves():
    sim = two_doors(
        {"positions": [[3, 6]], "route": ["out"], "speed": 1.0}, {"count": 5, "area": box(1, 4, 2.5, 9)}
    )
    sim.follow("all", 0)
    gaps = []
    run_checked(sim, 16, lambda sim: gaps.append(np.sort(distances(sim, position(sim, 0)))[[1, -1]]))
    assert 1.0 < np.median(gaps, axis=0)[0] < 2.3 and np.max(gaps[30:]) < 6.5
    advance(sim, 8)
    assert sim.positions[:, 0].min() > 13 and len(sim.events.of("finished", "follow")) == 5
    assert sim.select(activity="standing") == [1, 2, 3, 4, 5]


def test_followers_find_an_avatar_that_jumps_behind_a_wall_and_keep_their_distance():
    sim = two_doors({"positions": [[2, 6]]})
    avatar = sim.add_avatar([4, 6])
    sim.follow([0], avatar, distance=3)
    advance(sim, 2).teleport(avatar, [17, 6])
    advance(sim, 20)
    assert distances(sim, (17, 6))[0] == pytest.approx(3, abs=0.3) and headings_off(sim, (17, 6))[0] < 0.1


def test_people_face_a_point_or_someone_who_moves():
    sim = hall(WALKERS)
    sim.face("all", [10, -50])
    assert headings_off(advance(sim, 3), (10, -50)).max() < 0.1 and speeds(sim).max() < 0.1
    avatar = sim.add_avatar([10, 1])
    sim.face("all", avatar)
    sim.move_avatar(avatar, [0, 1])
    assert headings_off(advance(sim, 8), position(sim, avatar))[:6].max() < 0.15


def test_a_speed_is_set_and_given_back():
    sim = hall({"positions": [[1, 2], [1, 5], [1, 8]], "route": ["east"], "speed": 1.2})
    sim.set_speed([0], 3.0)
    sim.set_speed([1], 0.5)
    sim.set_personality([0], "shy")
    assert speeds(advance(sim, 4)) == pytest.approx([3.0, 0.5, 1.2], rel=0.05)
    sim.set_speed([1], None)
    assert speeds(advance(sim, 2))[-2] == pytest.approx(1.2, rel=0.05)


def test_people_stop_to_play_an_action_and_then_go_on():
    sim = advance(hall(WALKERS, tuning={"stuck_after": 1}), 2)
    sim.play([0], "wave", 3)
    sim.play([1], "juggle")
    frame, names = advance(sim, 2.5).frame(), sim.world().actions
    assert [names[action] for action in frame.actions[:3]] == ["wave", "juggle", "none"]
    assert frame.speeds[:2].max() < 0.1
    frame = advance(sim, 2.5).frame()
    assert (
        frame.actions[0] == 0 and frame.speeds[0] > 1 and list(sim.events) == [(5.0, "finished", 0, "play")]
    )
    assert advance(sim, 20).ids.tolist() == [1] and sim.stuck is None
    sim.release([1])
    assert finish(sim).arrived == 6


def test_a_new_route_may_loop_and_begin_after_a_delay():
    sim = hall({"positions": [[10, 5]]}, goals={"a": {"point": [8, 5]}, "b": {"point": [12, 5]}})
    sim.set_route([0], ["a", "b"], loop=True, delay=4)
    assert distances(advance(sim, 3.8), (10, 5)) < 0.01
    assert advance(sim, 20).events.of("reached").names.tolist()[:5] == ["a", "b", "a", "b", "a"]


def test_an_order_works_across_the_seam_of_a_floor_that_wraps():
    sim = simulate(box(0, 0, 20, 4), {"positions": [[18, 2]]}, wrap_x=True)
    sim.go_to([0], [2, 2])
    assert distances(advance(sim, 6), (2, 2)) < 0.3


def test_people_are_sent_and_led_to_another_floor():
    groups = [{"count": 6, "area": box(1, 1, 6, 11)}]
    sim = Simulation(scene_from_dict(gallery_data() | {"groups": groups}), threads=1)
    sim.follow("all", 0)
    sim.go_to([0], [25, 6, 4])
    sim.go_to([5], [25, 6])
    advance(sim, 50)
    assert sim.select(floor="gallery") == [0, 1, 2, 3, 4] and distances(sim, (25, 6)).max() < 2.6
    assert sim.select(near=[25, 6], radius=500) == [5]
    sim.face([1], 5)
    sim.add_goal("cellar", point=[20, 2])
    sim.set_route([2], ["cellar"])
    sim.teleport(5, [2, 2])
    assert headings_off(advance(sim, 3), (2, 2))[1] < 0.1
    assert len(advance(sim.copy(), 60).events.of("arrived", "cellar")) == 1


def test_those_sent_opposite_ways_through_a_passage_for_one_all_get_there():
    walls = [box(8, 0, 12, 2.7), box(8, 3.3, 12, 6)]
    groups = [{"positions": [[x + step * n, 3] for n in range(4)]} for x, step in ((6, -1), (14, 1))]
    sim = simulate(box(0, 0, 20, 6), *groups, obstacles=walls)
    sim.go_to(range(4), [18, 3])
    sim.go_to(range(4, 8), [2, 3])
    assert (run_checked(sim, 90).positions[:, 0] > 10).tolist() == [True] * 4 + [False] * 4


def test_someone_who_sees_their_point_through_a_one_way_door_goes_round():
    walls = [box(10, 0, 10.2, 2), box(10, 3.2, 10.2, 9)]
    doors = {"gate": {"area": box(10, 2, 10.2, 3.2), "one_way": [-1, 0]}}
    sim = simulate(box(0, 0, 20, 11), {"positions": [[6, 2.6]]}, obstacles=walls, doors=doors)
    sim.go_to([0], [12, 2.6])
    assert distances(advance(sim, 30), (12, 2.6)) < 0.3
