"""Alarms, goals that come and go, and rates."""

import numpy as np
import pytest
from scipy import stats
from support.scene_data import box
from support.small_scenes import advance, finish, hall, simulate, speeds

from jostle.protocol import CommandError


@pytest.mark.parametrize(
    ("delay", "expected"),
    [
        ([2, 8], stats.uniform(2, 6)),
        ({"mean": 6, "spread": 1.5}, stats.norm(6, 1.5)),
        ({"median": 3, "sigma": 0.4}, stats.lognorm(0.4, scale=3)),
    ],
)
def test_people_set_off_after_an_alarm_as_its_delays_are_distributed(delay, expected):
    room = box(0, 0, 100, 100)
    sim = simulate(
        room, {"count": 400, "area": box(1, 1, 60, 99)}, goals={"out": {"area": box(99, 0, 100, 100)}}
    )
    advance(sim, 1).alarm("out", delay=delay)
    began = np.full(400, np.inf)
    for _ in range(160):
        moving = speeds(advance(sim, 0.1)) > 0.5
        began[moving] = np.minimum(began[moving], sim.time)
    alarmed = sim.events.of("alarmed")
    assert stats.kstest(alarmed.times - 1, expected.cdf).pvalue > 0.01
    assert np.percentile(began[alarmed.ids] - alarmed.times, [5, 95]) == pytest.approx([0.45, 0.45], abs=0.25)


def test_people_go_on_as_before_until_their_delay_is_over_and_a_party_sets_off_together():
    sim = hall({"count": 8, "area": box(2, 1, 5, 9), "route": ["east"], "party": 2, "speed": 1})
    sim.alarm(["west"], delay=[4, 7])
    assert (advance(sim, 3.5).velocities[:, 0] > 0.3).all()
    alarmed = finish(sim).events.of("alarmed")
    times = alarmed.times[np.argsort(alarmed.ids)]
    assert len(sim.events.of("arrived", "west")) == 8 and times[::2].tolist() == times[1::2].tolist()


def test_an_alarm_ends_earlier_orders_and_waits_for_later_ones():
    sim = hall({"positions": [[5, 2], [5, 5], [5, 8]]})
    sim.hold([0])
    sim.alarm("west", delay=2)
    sim.go_to([1], [9, 5])
    sim.set_route([2], [])
    assert advance(sim, 15).ids.tolist() == [1, 2]
    sim.release("all")
    assert advance(sim, 15).ids.tolist() == [2]


def test_a_goal_is_added_moved_and_removed():
    sim = hall({"count": 3, "area": box(1, 1, 4, 9)})
    sim.add_goal("stall", point=[10, 8], wait=100)
    sim.set_route("all", ["stall", "east"])
    assert len(advance(sim, 12).select(activity="waiting", near=[10, 8], radius=2)) == 3
    sim.add_goal("stall", area=box(13, 1, 16, 3), wait=2)
    assert sim.world().goals["stall"].point == pytest.approx((14.5, 2))
    assert advance(sim, 3).select(near=[10, 8], radius=1.5) == []
    with pytest.raises(CommandError, match="'stall' is still on the route of 3 people"):
        sim.remove_goal("stall")
    assert len(finish(sim).events.of("reached", "stall")) == 6
    sim.remove_goal("stall")
    assert "stall" not in sim.world().goals
    with pytest.raises(CommandError, match="no goal 'stall'"):
        sim.spawn(positions=[[2, 2]], route=["stall"])
    sim.add_goal("till", point=[5, 5], queue=True, wait=1)
    sim.spawn(count=2, area=box(1, 1, 3, 3), route=["till"])
    assert len(finish(sim.copy()).events.of("served", "till")) == 2
    sim.reset()
    assert list(sim.world().goals) == ["west", "east"]


def test_adding_a_goal_leaves_those_at_other_goals_alone():
    goals = {"first": {"point": [3, 2], "wait": 30}, "till": {"point": [8, 8], "wait": 3, "queue": True}}
    sim = advance(hall({"count": 5, "area": box(5, 2, 9, 5), "route": ["till", "east"]}, goals=goals), 8)
    twin = sim.copy()
    sim.add_goal("first", area=box(14, 0, 17, 2), wait=5)
    assert list(finish(sim).events) == list(finish(twin).events)


def test_a_goal_of_the_scene_is_moved_under_those_on_their_way():
    sim = advance(hall({"positions": [[5, 5]], "route": ["east"]}), 2)
    sim.add_goal("east", point=[4, 9])
    assert np.linalg.norm(advance(sim, 3).positions - (4, 9)) < 3.5 and finish(sim).time < 9


def test_a_rate_is_changed_stopped_and_started_again():
    sim = hall({"name": "guests", "rate": 1, "area": box(1, 1, 4, 9), "route": ["east"]})
    counts = []
    for rate in (1, 4, 0, 0.5):
        sim.set_rate("guests", rate)
        before = sim.spawned
        sim = advance(sim, 10).copy()
        counts.append(sim.spawned - before)
    assert counts == pytest.approx([10, 40, 0, 5], abs=1) and counts[2] == 0
