import numpy as np
import pytest
import shapely
from scipy.spatial import cKDTree
from support.invariants import run_checked
from support.small_scenes import advance, box, finish, hall, speeds

from jostle.protocol import State

CUSTOMERS = {"count": 14, "area": box(1, 1, 6, 9), "route": ["till", "west"]}
BENT_LINE = [[18, 5], [14, 5], [14, 1]]


def till(wait, queue=True, point=(18, 5)):
    return {"till": {"point": list(point), "wait": wait, "queue": queue}}


def queueing(sim):
    return sim.frame().states & State.QUEUEING > 0


class Order:
    """Who joined a queue and who left it, in order."""

    def __init__(self):
        self.joined, self.served, self.times = [], [], []

    def __call__(self, sim):
        now = sim.ids[queueing(sim)].tolist()
        self.joined += [id for id in now if id not in self.joined]
        for id in self.joined:
            if id not in now and id not in self.served:
                self.served.append(id)
                self.times.append(sim.time)


@pytest.mark.parametrize("line", [True, BENT_LINE], ids=["found", "given"])
def test_first_come_is_first_served_one_at_a_time(line):
    order = Order()
    run_checked(hall(CUSTOMERS, goals=till(2, line), duration=120), before_step=order)
    assert order.served == order.joined and len(order.served) == 14
    assert np.diff(order.times).min() >= 2 and np.median(np.diff(order.times)) < 4


def test_people_stand_still_along_the_line_and_face_the_one_ahead():
    sim = advance(hall(CUSTOMERS | {"count": 12}, goals=till(99, BENT_LINE)), 30)
    assert queueing(sim).all() and speeds(sim).max() < 0.05 and sim.stuck is None
    assert shapely.distance(shapely.LineString(BENT_LINE), shapely.points(sim.positions)).max() < 0.35
    assert cKDTree(sim.positions).query(sim.positions, 2)[0][:, 1].min() > 0.4
    assert abs(sim.headings[sim.positions[:, 0] > 14.7]).max() < 0.2
    assert sim.headings[sim.positions[:, 1] < 4.2] == pytest.approx(np.pi / 2, abs=0.2)


def test_the_back_of_a_queue_is_found_round_a_corner():
    goals = till(2, [[12, 5], [8, 5], [8, 1], [2, 1]], point=(12, 5))
    crowd = {"count": 18, "area": box(15, 1, 19, 9), "route": ["till", "east"]}
    run_checked(hall(crowd, goals=goals, obstacles=[box(0, 2, 7.3, 4), box(8.7, 0, 11, 4.3)], duration=150))


def test_more_people_than_a_queue_has_room_for_are_all_served():
    into_a_corner = till(0.5, [[18, 8], [19.7, 9.7]], point=(18, 8))
    run_checked(hall(CUSTOMERS | {"count": 25, "route": ["till"]}, goals=into_a_corner, duration=200))


def test_a_bank_of_counters_shares_the_crowd():
    tills = {f"till{y}": {"point": [19.6, y], "wait": 99, "queue": True} for y in (3, 5, 7)}
    sim = advance(hall(CUSTOMERS | {"count": 24, "route": [list(tills)]}, goals=tills), 35)
    assert queueing(sim).all()
    rows = [sim.positions[[sim.inspect(id)["goal"] == name for id in sim.ids], 1] for name in tills]
    assert all(7 <= len(row) <= 9 and np.ptp(row) < 0.7 for row in rows)


def test_a_queue_closes_up_when_commands_take_people_out_of_it():
    sim = advance(hall(CUSTOMERS, goals=till(200, point=(19, 5))), 30)
    front_first = sim.ids[np.argsort(-sim.positions[:, 0])]
    sim.remove(front_first[:2])
    sim.set_route(front_first[4:6], ["west"])
    sim.teleport(front_first[7], [3, 8])
    advance(sim, 25)
    assert queueing(sim).all() and len(sim.ids) == 10
    assert np.sort(sim.positions[:, 0]) == pytest.approx(19 - 0.66 * np.arange(9, -1, -1), abs=0.36)
    assert sim.ids[sim.positions[:, 0].argmin()] == front_first[7]


def test_a_queue_waits_out_a_closed_door():
    sim = hall(CUSTOMERS | {"route": ["till"]}, goals=till(2), doors={"gate": {"area": box(15, 0, 15.1, 10)}})
    advance(sim, 18).close_door("gate")
    assert advance(sim, 25).remaining > 3 and (sim.positions[:, 0] < 15).all()
    sim.open_door("gate")
    assert finish(sim).arrived == 14


def test_a_party_is_served_as_one():
    sim = hall(CUSTOMERS | {"count": 9, "party": 3}, goals=till(6), duration=70)
    assert run_checked(sim).time < 60  # one by one, the last would not be served by then
