import json

from support.small_scenes import advance, box, hall, simulate, two_doors

SOON = {"stuck_after": 5}


def test_a_run_with_no_progress_says_who_is_stuck_and_where(caplog):
    sim = two_doors(
        {"positions": [[9, 2.5], [9, 3]], "route": ["out"]}, {"positions": [[15, 8]]}, tuning=SOON
    )
    sim.set_obstacle("crate", box(10, 2, 10.2, 3.2))
    sim.close_door("far")
    assert advance(sim, 4).stuck is None
    stuck = advance(sim, 16).stuck
    assert stuck.ids.tolist() == [0, 1] and abs(stuck.positions - sim.positions[:2]).max() < 0.1
    assert "2 people have been stuck" in str(stuck) and "no way open to 'out'" in str(stuck)
    assert caplog.text.count("stuck since") == 1
    assert json.loads(json.dumps(sim.summary()))["stuck"]["ids"] == [0, 1]
    sim.remove_obstacle("crate")
    assert advance(sim, 4).stuck is None


def test_one_who_is_stuck_is_noticed_in_time_while_others_come_and_go():
    stream = {"rate": 0.5, "area": box(10, 1, 12, 9), "route": ["east"]}
    sim = hall({"positions": [[4.5, 5]], "route": ["east"]}, stream, tuning=SOON)
    sim.set_obstacle("fence", box(5, 0, 5.1, 10))
    assert advance(sim, 30).stuck is None
    assert advance(sim, 20).stuck.ids.tolist() == [0]


def test_someone_who_walks_into_a_wall_for_ever_is_stuck():
    sim = simulate(box(0, 0, 3, 0.5), {"positions": [[2, 0.25]], "direction": [1, 0]}, tuning=SOON)
    assert "id 0 near (2." in str(advance(sim, 14).stuck)


def test_waiting_and_a_slow_door_are_not_being_stuck():
    crowd = {"count": 60, "area": box(4, 0, 9, 6), "route": ["out"]}
    sim = two_doors(crowd, {"positions": [[1, 11]], "route": ["out"], "delay": 45}, tuning=SOON)
    sim.close_door("far")
    while not sim.finished:
        assert advance(sim, 1).stuck is None
