import numpy as np
import pytest
import shapely
from support.invariants import Invariants, run_checked
from support.small_scenes import advance, box, finish, hall, speeds

from jostle.headless import Simulation
from jostle.protocol import State
from jostle.scenes import SceneError, load_scene

SEEDS = [1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (2, 3))]
BENCH = box(12, 3, 12.6, 7)
SEATS = [[12.3, 3.5 + y, 0] for y in range(4)]  # on the bench, with their backs to those who come


def guests(count, **keys):
    return {"count": count, "area": box(1, 1, 7, 9), "route": ["stay", "west"], **keys}


def doing(sim, action):
    return sim.frame().actions == sim.world().actions.index(action)


@pytest.mark.parametrize("seed", SEEDS)
def test_people_walk_round_a_bench_and_sit_on_it_in_turns(seed):
    sim = hall(guests(11), goals={"stay": {"seats": SEATS, "wait": 8}}, obstacles=[BENCH], seed=seed)
    invariants, sat, most = Invariants(sim), np.zeros(11), 0
    turns = []
    while not sim.finished:
        invariants.step()
        sitting = doing(sim, "sit")
        sat[sim.ids[sitting]] += 0.1
        most, settled = max(most, sitting.sum()), sitting & (sat[sim.ids] > 2)
        x, y = sim.positions[sitting].T
        assert (abs(x - 12.81) < 0.3).all() and (abs(y % 1 - 0.5) < 0.3).all()
        turns += abs(sim.headings[settled]).tolist()
    assert most == 4 and sat == pytest.approx([8] * 11, abs=0.2) and sim.time < 90 and not sim.warnings
    assert np.percentile(turns, 95) < 0.1  # a sitter turns a little to let someone by
    assert sorted(sim.events_after(0).of("sat", "stay").ids) == list(range(11))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_theatre_fills_and_empties(seed):
    rows = [box(10 + 1.5 * row, 2, 10.5 + 1.5 * row, 8) for row in range(5)]
    seats = [[10.75 + 1.5 * row, 2.4 + 0.65 * seat, 0] for row in range(5) for seat in range(9)]
    sim = hall(
        guests(45, party=[1, 3]), goals={"stay": {"seats": seats, "wait": 60}}, obstacles=rows, seed=seed
    )
    assert len(advance(sim, 60).select(activity="sitting")) == 45
    assert finish(sim).arrived == 45 and sim.time < 170


def test_a_party_sits_together():
    seats = [[12, 0.5 + 0.6 * seat, 3.14] for seat in range(16)]
    sim = advance(hall(guests(3, party=3), goals={"stay": {"seats": seats, "wait": 30}}), 15)
    assert doing(sim, "sit").all() and np.ptp(sim.positions[:, 1]) < 1.4


def test_those_who_find_no_seat_stand_if_the_capacity_allows():
    goal = {"area": box(12.6, 2, 17, 8), "seats": SEATS, "capacity": 7, "wait": 60}
    sim = advance(hall(guests(10), goals={"stay": goal}, obstacles=[BENCH]), 30)
    counts = [len(sim.select(activity=name)) for name in ("sitting", "waiting", "queueing")]
    assert counts == [4, 3, 3] and speeds(sim).max() < 0.1
    assert sim.world().seats["stay"].tolist() == SEATS and sim.world().capacities == {"stay": 7}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "place",
    [{"area": box(12, 2, 18, 8)}, {"point": [15, 5]}, {"point": [15, 5], "queue": True}],
    ids=["area", "point", "queue"],
)
def test_no_more_than_the_capacity_are_at_a_goal(seed, place):
    sim = hall(
        guests(14, party=[1, 2]),
        goals={"stay": {**place, "capacity": 3, "wait": 5, "action": "talk"}},
        seed=seed,
    )
    at_once, talked = [], set()
    while not sim.finished:
        talking = doing(advance(sim, 0.5), "talk")
        assert (sim.frame().states[talking] == State.WAITING).all()
        at_once.append(talking.sum())
        talked |= set(sim.ids[talking].tolist())
    assert max(at_once) == 3 and len(talked) == sim.arrived == 14


def test_people_close_up_for_a_capacity_and_one_that_cannot_fit_is_warned_of():
    lift = {"area": box(12, 4, 14, 6), "wait": 100}
    sim = run_checked(hall(guests(16), goals={"stay": lift | {"capacity": 13}}), seconds=40)
    assert len(sim.select(activity="waiting")) == 13 and not sim.warnings
    (warning,) = hall(goals={"stay": lift | {"capacity": 100}}).warnings
    assert warning.startswith("goals.stay.capacity: only 2")


def test_an_action_of_ones_own_is_shown_at_the_counter_alone():
    sim = advance(
        hall(guests(5), goals={"stay": {"point": [15, 5], "queue": True, "wait": 30, "action": "pay"}}), 20
    )
    assert sim.ids[doing(sim, "pay")].tolist() == list(sim.select(activity="being served")) != []


def test_a_sitter_who_is_sent_away_frees_the_seat():
    sim = advance(hall(guests(2), goals={"stay": {"seats": [[12, 5, 0]], "wait": 100}}), 15)
    (first,) = sim.select(activity="sitting")
    sim.set_route([first], ["east"])
    assert list(advance(sim, 12).select(activity="sitting")) == [1 - first]


def test_a_goal_with_seats_can_be_added_to_a_run():
    sim = hall({"count": 2, "area": box(1, 1, 5, 9)})
    sim.add_goal("stay", seats=[[9, 5, 0], [9, 6, 0]], wait=30, action="read")
    sim.set_route("all", ["stay"])
    assert doing(advance(sim, 10), "read").all() and doing(sim.copy(), "read").all()


@pytest.mark.slow
def test_the_plazas_benches_get_used():
    sim = advance(Simulation(load_scene("plaza")), 150)
    sat = sim.events_after(0).of("sat")
    assert set(sat.names) == set(sim.world().seats) and doing(sim, "sit").sum() > 15
    seats = shapely.multipoints(np.vstack(list(sim.world().seats.values()))[:, :2])
    assert (
        shapely.distance(seats, shapely.points(sim.positions[doing(sim, "sit")])).max() < 0.8
    )  # feet are 0.5 m off


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"seats": [[5, 5, 0]]}, "seats: people stay no time"),
        ({"seats": [[5, 5, 90]], "wait": 1}, "Give radians"),
        ({"seats": [[5, 5]], "wait": 1}, "heading"),
        ({"seats": [[5, 5, 0], [5, 5.2, 0]], "wait": 1}, "seats 1 and 2 are too close"),
        ({"seats": [[5, 5, 0], [25, 5, 0]], "wait": 1}, "seat 2, .* is off the floor"),
        ({"point": [5, 5], "capacity": 0, "wait": 1}, "capacity: 0 is out of range"),
    ],
)
def test_wrong_keys_are_refused(keys, cause):
    with pytest.raises(SceneError, match=cause):
        hall(goals={"stay": keys})
