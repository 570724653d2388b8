"""Where two cannot pass they take turns, standers make way, and nobody is called stuck for waiting."""

import numpy as np
import pytest
import shapely
from scipy.spatial import cKDTree
from support.invariants import run_checked
from support.narrows import CURVE, ZIGZAG, joined_rooms, sample, started, turned, two_way_door
from support.small_scenes import advance, box, finish, speeds

from jostle.headless import Checkpoint, Simulation
from jostle.headless.core.columns import Body
from jostle.headless.routing.fields.tables import HELD, LED_OUT, Turn

SEEDS = [3, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (1, 2, 4, 5))]
seeds = pytest.mark.parametrize("seed", SEEDS)


def flow(sim):
    times = finish(sim).crossings("door")[0]
    assert sim.remaining == 0 and not sim.warnings
    return (len(times) - 1) / np.ptp(times)


@seeds
def test_one_side_waits_outside_while_the_other_passes(seed):
    def never_both_inside(sim):
        assert len(set(sim.groups[abs(sim.positions[:, 0] - 13.5) < 7])) < 2

    sim = started(sample("too-narrow-to-pass"), seed, tuning={"stuck_after": 8})
    assert run_checked(sim, before_step=never_both_inside).time < 150 and not sim.warnings


@seeds
@pytest.mark.parametrize(
    ("width", "bends"), [(0.45, ()), (0.6, ZIGZAG), (0.5, CURVE), (0.75, ()), (0.95, ZIGZAG), (1.1, ())]
)
def test_at_any_width_straight_or_winding(seed, width, bends):
    sim = finish(started(turned(joined_rooms(width, bends), 20 * seed, mirrored=True), seed))
    assert sim.arrived == 20 and sim.time < 150 and not sim.warnings


@seeds
def test_an_endless_stream_lets_the_other_side_have_its_turn(seed):
    data = joined_rooms(0.6, people=(1, 3))
    data["groups"][0] = {"rate": 0.6, "area": box(1, 1, 4, 5), "route": ["east"]}
    data["groups"][1]["delay"] = 15
    sim = advance(started(data, seed), 130)
    assert 1 not in sim.groups and sim.arrived > 30 and not sim.warnings


@seeds
def test_of_those_who_meet_inside_one_side_backs_out(seed):
    data = joined_rooms(0.5, ZIGZAG)
    data["groups"] = [
        {"positions": [[7, 3], [8, 3], [9, 4], [10, 6]], "route": ["east"]},
        {"positions": [[13, 2], [14, 0], [16, 0], [20, 3]], "route": ["west"]},
    ]
    assert run_checked(started(data, seed)).time < 80


@seeds
def test_those_who_leave_a_row_of_seats_by_both_ends_are_not_turned_back(seed):
    data = joined_rooms(0.5)
    data["groups"] = [{"positions": [[x, 3] for x in range(8, 20)], "route": [["east", "west"]]}]
    sim = started(data, seed)
    while not sim.finished:
        sim.step()
        assert LED_OUT not in sim.people[Turn].state
    assert sim.time < 15


@seeds
@pytest.mark.parametrize("width", [0.5, pytest.param(0.8, marks=pytest.mark.slow)])
def test_all_come_back_out_of_a_dead_end(seed, width):
    floor = shapely.box(0, 0, 10, 8) | shapely.LineString([(9, 4), (14, 4), (14, 7)]).buffer(
        width / 2, cap_style="square", join_style="mitre"
    )
    goals = {"end": {"point": [14, 7]}, "out": {"area": box(0, 0, 1, 8)}}
    group = {"count": 8, "area": box(2, 1, 8, 7), "route": ["end", "out"]}
    sim = run_checked(started({"floor": {"walkable": floor.wkt}, "goals": goals, "groups": [group]}, seed))
    assert sim.time < 180 and not sim.warnings


@seeds
def test_a_two_way_door_keeps_most_of_its_flow(seed):
    assert flow(started(sample("two-way-door"), seed)) > 0.8 * flow(
        started(two_way_door(1.5, (150, 0)), seed)
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize(("width", "people"), [(0.8, (60, 60)), (1.2, (150, 150)), (2, (180, 90))])
def test_other_two_way_doors(seed, width, people):
    both, one = two_way_door(width, people), two_way_door(width, (sum(people), 0))
    assert flow(started(turned(both, 50), seed)) > 0.8 * flow(started(turned(one, 50), seed))


def test_a_few_pass_each_other_in_a_wide_door_without_waiting():
    sim = started(two_way_door(1.5, (3, 3)))
    while not sim.finished:
        sim.step()
        assert sim.people[Turn].state.max(initial=0) < HELD


@seeds
@pytest.mark.parametrize("degrees", [0, 110])
def test_standers_in_the_short_way(seed, degrees):
    data = sample("standers-in-the-short-way")
    sim = run_checked(started(turned(data, degrees, mirrored=True) if degrees else data, seed), seconds=30)
    assert sim.arrived == 1 and sim.remaining == 8 and speeds(sim).max() < 0.05


@seeds
def test_standers_in_the_only_way_which_winds(seed):
    data = joined_rooms(0.5, ZIGZAG, people=(3, 1))
    data["groups"][1] = {"positions": [[9, 4], [9, 5], [11, 6], [13, 3], [15, 0], [20, 3]]}
    assert run_checked(started(data, seed), seconds=60).arrived == 3


@seeds
@pytest.mark.parametrize("breadth", [12, 2], ids=["hall", "corridor"])
@pytest.mark.parametrize("shuts_at", [0, 22], ids=["shut", "shuts on a jam"])
def test_people_wait_calmly_at_a_shut_door(seed, breadth, shuts_at):
    floor = shapely.box(-40, -breadth / 2, 0, breadth / 2) | shapely.box(-1, -0.4, 5, 0.4)
    data = {
        "floor": {"walkable": floor.wkt},
        "goals": {"out": {"area": box(4, -1, 5, 1)}},
        "doors": {"gate": {"area": box(0, -0.4, 0.1, 0.4)}},
        "groups": [{"count": 40, "area": box(-30, -6, -12, 6), "route": ["out"]}],
    }
    sim = advance(started(data, seed), shuts_at)
    sim.close_door("gate")
    places = advance(sim, 45).positions
    assert np.linalg.norm(advance(sim, 10).positions - places, axis=1).max() < 0.05
    nearest = cKDTree(places).query(places, k=2)[0][:, 1]
    assert np.median(nearest) > 0.6 and nearest.min() > 0.4
    assert 0.5 < np.linalg.norm(places, axis=1).min() < 2
    assert (np.cos(sim.headings) > 0).mean() > 0.9  # they face it
    assert sim.stuck is None and not sim.warnings
    sim.open_door("gate")
    assert finish(sim).arrived == 40 and not sim.warnings


def test_somebody_who_has_squeezed_between_a_wall_and_a_pillar_walks_on():
    floor = shapely.box(0, 0, 10, 6) - shapely.Point(5, 0.531).buffer(0.17)
    group = {"positions": [[2, 3]], "route": ["out"]}
    sim = started({"floor": {"walkable": floor.wkt}, "goals": {"out": {"point": [9, 3]}}, "groups": [group]})
    sim.people[Body].x[0], sim.people[Body].y[0] = sim.people[Body].x[0] + 3.01, sim.people[Body].y[0] - 2.82
    assert advance(sim, 10).arrived == 1


def test_those_whose_turn_never_comes_are_called_stuck():
    data = joined_rooms(0.5)
    data["groups"] = [
        {"positions": [[12, 3]], "route": ["east"]},
        {"positions": [[23, 3]], "route": ["west"]},
    ]
    sim = started(data)
    sim.set_speed([0], 0.01)
    assert advance(sim, 400).stuck is None
    assert advance(sim, 40).stuck.ids.tolist() == [1]


def test_turns_are_saved():
    data = joined_rooms(0.6, people=(6, 6))
    data["groups"].append({"positions": [[12, 3], [18, 3]]})
    sim = started(data)
    for _ in range(5):
        loaded = Simulation.from_checkpoint(Checkpoint.unpack(sim.checkpoint().pack()), threads=2)
        assert advance(sim, 5.3).digest() == advance(loaded, 5.3).digest()
