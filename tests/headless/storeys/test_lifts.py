import numpy as np
import pytest
from support.buildings import flight, gallery, gallery_data, lift, name_of, tower_data
from support.eventful import box
from support.storey_invariants import run_in_building

from jostle.headless import Simulation
from jostle.headless.routing import Destination
from jostle.scenes import scene_from_dict


def rides(sim):
    """By step: the passengers, the car's height and its doors."""
    rows = []

    def note(sim):
        frame = sim.frame()
        riding = frame.links == list(sim.scene.links).index("lift") + 1
        assert frame.elevations[riding] == pytest.approx(frame.lifts[0, 0], abs=1e-4)
        rows.append((riding.sum(), *frame.lifts[0]))

    run_in_building(sim, each_step=note)
    return np.array(rows).T


@pytest.mark.parametrize("model", ["hybrid", "orca", "fuzzy"])
def test_a_lift_keeps_to_its_capacity_speed_and_door_time(model):
    sim = Simulation(gallery(14, 6, {"lift": lift(capacity=5, speed=0.8, door_time=3)}), model=model)
    passengers, heights, doors = rides(sim)
    assert passengers.max() == 5 and sim.warnings == []
    assert abs(np.diff(heights)).max() == pytest.approx(0.08, rel=0.01)
    assert abs(np.diff(doors)).max() == pytest.approx(0.1 / 3, rel=0.01)
    assert not doors[1:][np.diff(heights) != 0].any()
    assert (doors[1:][np.diff(passengers) != 0] == 1).all()


def test_somebody_whose_order_ends_in_a_lift_has_their_own_goal_again():
    sim = Simulation(scene_from_dict(gallery_data(0, 1, {"lift": lift()})))
    sim.step()
    goal, (floor,) = sim.inspect(0)["goal"], {*sim.world().floors} - {sim.world().floors[sim.floors[0]]}
    sim.go_to([0], sim.scene.building.floors[floor].walkable.centroid.coords[0], floor=floor)
    while not 1 < sim.elevations[0] < 3:
        sim.step()
    sim.release("all")
    sim.step()
    assert sim.inspect(0)["goal"] == goal and 0 <= sim.people[Destination].goal[0] < len(sim.scene.goals)


def test_a_lift_stays_where_it_is_until_it_is_called():
    data = gallery_data(0, 1, {"lift": lift()})
    data["groups"][0]["delay"] = 10
    _, heights, _ = rides(Simulation(scene_from_dict(data)))
    assert not heights[:100].any() and heights.max() == 4


def test_people_take_the_lift_for_many_storeys_and_the_stairs_for_one():
    def by_lift(storey):
        data = tower_data(8, 0)
        stops = [{"floor": name_of(at), "edge": [[11, 16], [12.1, 16]]} for at in range(8)]
        data["links"]["lift"] = {"kind": "lift", "stops": stops}
        data["groups"] = [{"positions": [[5, 10, 3.2 * storey]], "route": ["out"]}]
        return rides(Simulation(scene_from_dict(data)))[0].max()

    assert (by_lift(1), by_lift(7)) == (0, 1)


def test_a_long_wait_for_the_lift_sends_people_to_the_stairs():
    data = gallery_data(0, 0, {"lift": lift(capacity=4), "main": flight()})
    data["goals"]["below"] = {"area": box(21, 6, 24, 8)}
    data["groups"] = [{"count": 40, "floor": "gallery", "area": box(19, 6, 27, 11), "route": ["below"]}]
    sim = Simulation(scene_from_dict(data))
    assert 0 < np.diff(rides(sim)[0]).clip(0).sum() < 25 and sim.time < 100


def test_a_car_with_doors_on_opposite_sides_is_walked_through():
    data = gallery_data(6, 6, {"lift": lift()})
    data["links"]["lift"]["stops"] = [
        {"floor": "ground", "edge": [[15, 5], [15, 6.6]]},
        {"floor": "gallery", "edge": [[17, 5], [17, 6.6]]},
    ]
    assert rides(Simulation(scene_from_dict(data)))[0].max() > 3


def test_a_closed_lift_takes_nobody_and_an_avatar_cannot_walk_into_the_shaft():
    sim = Simulation(gallery(0, 3, {"lift": lift(open=False)}))
    sim.move_avatar(sim.add_avatar([22.5, 11, 4]), [0, 1])
    run_in_building(sim, 20)
    assert (sim.elevations == 4).all() and sim.positions[:, 1].max() == pytest.approx(11.82, abs=0.01)


def test_a_long_wait_for_a_slow_lift_is_not_being_stuck():
    sim = Simulation(gallery(3, 0, {"lift": lift(capacity=1, speed=0.3)}, tuning={"stuck_after": 5}))
    assert run_in_building(sim).warnings == []
