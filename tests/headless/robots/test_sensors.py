import math

import numpy as np
import pytest
import shapely
from support.buildings import gallery, gallery_data
from support.eventful import box, market, ring
from support.floors import generated_floor

from jostle.headless import Simulation
from jostle.headless.server import Server
from jostle.protocol import Client, CommandError, MoveAvatar, Raycast
from jostle.scenes import scene_from_dict


def cluttered(seed):
    rng = np.random.default_rng(seed)
    floor = generated_floor(rng)[0]
    keys = {"floor": {"walkable": floor.wkt}, "groups": [{"count": 25, "area": floor.envelope.wkt}]}
    sim = Simulation(scene_from_dict(keys), seed=seed)
    crate = shapely.Point(sim.positions[-1]).buffer(0.1, 1)
    sim.remove(sim.ids[-1:])
    sim.set_obstacle("crate", crate)
    return sim, sim.scene.floor.walkable.difference(crate), rng


@pytest.mark.parametrize("seed", range(8))
def test_rays_and_lines_of_sight_agree_with_shapely(seed):
    sim, free, rng = cluttered(seed)
    row = rng.integers(len(sim.ids))
    origin, others = sim.positions[row], np.delete(np.arange(len(sim.ids)), row)
    angles, reach = rng.uniform(-7, 7, 120), rng.uniform(2, 12)
    rays = shapely.linestrings([[origin, origin + reach * np.array([np.cos(a), np.sin(a)])] for a in angles])
    things = [free.boundary, *shapely.buffer(shapely.points(sim.positions[others]), 0.18, quad_segs=256)]
    met = shapely.distance(shapely.Point(origin), shapely.intersection(rays[:, None], things))
    met = np.where(np.isnan(met), reach, met)
    distances, ids = sim.raycast(sim.ids[row], angles, reach)
    assert distances == pytest.approx(met.min(axis=1), abs=1e-3)
    assert ids.tolist() == np.append(-1, sim.ids[others].astype(int))[met.argmin(axis=1)].tolist()

    fov, offsets = rng.uniform(1, math.tau), sim.positions[others] - origin
    in_view = np.cos(np.arctan2(*offsets.T[::-1]) - sim.headings[row]) >= np.cos(fov / 2)
    clear = free.covers(shapely.linestrings([[origin, place] for place in sim.positions[others]]))
    seen = sim.ids[others][in_view & clear & (np.hypot(*offsets.T) <= reach)]
    assert sim.visible(sim.ids[row], fov=fov, reach=reach).tolist() == seen.tolist()


def test_a_closed_door_stops_a_ray_and_a_query_leaves_no_trace():
    sim = Simulation(market(crowd=0))
    assert sim.raycast([14, 4.5], 0, reach=3)[0].tolist() == [3]
    sim.close_door("south")
    before = sim.digest()
    assert sim.raycast([14, 4.5], [0, np.pi / 2], reach=3)[0] == pytest.approx([1, 3])
    assert sim.digest() == before


def test_rays_and_sight_go_round_a_floor_that_wraps():
    sim = Simulation(ring())
    ahead, robot = sim.add_avatar([1, 15]), sim.add_avatar([29, 15])
    distances, ids = sim.raycast(robot, [0.0])
    assert (distances[0], ids[0]) == (pytest.approx(1.82, abs=1e-4), ahead)
    assert sim.visible(robot, reach=3).tolist() == [ahead]


def test_sensors_follow_a_stair_and_do_not_pass_a_ceiling():
    places = [[8, 6, 0], [19, 6, 4], [19, 3, 0], [20, 3, 4], [14, 5.4, 2.3], [9, 2, 0]]
    sim = Simulation(scene_from_dict(gallery_data() | {"groups": [{"positions": places}]}))
    distances, ids = sim.raycast(0, [0, np.pi], reach=20)
    assert distances == pytest.approx([10.82, 8], abs=1e-3) and ids.tolist() == [1, -1]
    assert sim.raycast(2, [0], reach=20)[0] == pytest.approx([11], abs=1e-3)
    assert sim.visible(0).tolist() == [1, 4, 5]
    assert sim.visible([25, 3, 4]).tolist() == [1, 3]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((999, [0]), "nobody here"),
        (([99, 0], [0]), "off the floor"),
        ((0, [np.nan]), "angles"),
        ((0, ["a"]), "angles"),
        ((0, [0], -1), "reach"),
    ],
)
def test_a_bad_query_is_refused(arguments, words):
    with pytest.raises(CommandError, match=words):
        Simulation(gallery(1)).raycast(*arguments)


def corridor(model="hybrid"):
    people = [[8 + 2 * index, 1.5 + 0.1 * (index % 3)] for index in range(6)]
    keys = {"floor": {"walkable": box(0, 0, 22, 3.2)}, "goals": {"west": {"area": box(0, 0, 1, 3.2)}}}
    return Simulation(
        scene_from_dict(keys | {"groups": [{"positions": people, "route": ["west"]}]}), model=model
    )


def drive(sim, steps=200, **options):
    robot = sim.add_avatar([2, 1.5], **options)
    sim.move_avatar(robot, [1.2, 0])
    for _ in range(steps):
        sim.step()
    return robot


@pytest.mark.parametrize("model", ["hybrid", "orca", "fuzzy"])
def test_nobody_makes_way_for_an_unnoticed_robot_and_only_walls_stop_it(model):
    sim, alone = corridor(model), corridor(model)
    robot = drive(sim, radius=0.3, noticed=False)
    while not alone.finished:
        alone.step()
    assert sim.arrivals[0] == pytest.approx(alone.arrivals[0], abs=0.11)
    times, avatars, people = sim.contacts
    assert len(people) == len(set(people)) >= 3 and set(avatars) == {robot} and (np.diff(times) >= 0).all()
    assert (sim.positions[0], sim.radii[0]) == (pytest.approx([21.7, 1.5], abs=0.005), pytest.approx(0.3))


def test_people_keep_clear_of_a_noticed_robot():
    sim = corridor()
    drive(sim, radius=0.3)
    assert len(sim.contacts[0]) <= 1


def test_a_robot_goes_on_unnoticed_through_a_checkpoint_and_up_a_stair():
    sim = Simulation(
        scene_from_dict(gallery_data() | {"groups": [{"positions": [[17.1, 6, 4], [20, 6, 0]]}]})
    )
    robot = sim.add_avatar([8, 6], noticed=False)
    sim.move_avatar(robot, [2, 0])
    for _ in range(44):
        sim.step()
    twin = sim.copy()
    for _ in range(40):
        sim.step()
        twin.step()
    assert twin.digest() == sim.digest() and sim.elevations[2] == 4
    assert sim.contacts[2].tolist() == [0] and sim.positions[0] == pytest.approx([17.1, 6])


def test_a_client_senses_what_the_simulation_does_and_can_do_so_in_lock_step():
    local, angles = corridor(), np.linspace(-1, 1, 9)
    robot = drive(local, 30, noticed=False)
    with Server(corridor(), "tcp://127.0.0.1:0", paused=True) as server, Client(server.address) as client:
        assert client.add_avatar([2, 1.5], noticed=False) == robot
        found = client.lock_step([MoveAvatar(robot, [1.2, 0])], [Raycast(robot, angles)], steps=30)
        assert str(local.raycast(robot, angles)[0].tolist()) in str(found)
        assert client.visible(robot).tolist() == local.visible(robot).tolist()
        assert client.contacts[2].tolist() == local.contacts[2].tolist() != []
