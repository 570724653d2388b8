import numpy as np
import pytest
from support.buildings import flight, gallery, gallery_data, generated_building, link, tower_data, turned
from support.eventful import box
from support.storey_invariants import run_in_building

from jostle.headless import Checkpoint, Simulation
from jostle.protocol import CommandError
from jostle.scenes import SceneError, load_scene, scene_from_dict


def lone_speed(links, **people):
    sim, speeds = Simulation(gallery(links={"main": links}, **people)), []

    def note(sim):
        frame = sim.frame()
        speeds.extend(frame.speeds[(frame.links > 0) & (abs(frame.elevations - 2) < 1)])

    run_in_building(sim, each_step=note)
    return np.mean(speeds)


def users(sim):
    """Runs to the end. Returns how many were on each link."""
    seen = {name: set() for name in sim.scene.links}

    def note(sim):
        frame = sim.frame()
        for number, ids in enumerate(seen.values(), 1):
            ids.update(frame.ids[frame.links == number].tolist())

    run_in_building(sim, each_step=note)
    return {name: len(ids) for name, ids in seen.items()}


def test_stairs_slow_people_as_measured_and_ramps_by_their_slope():
    assert lone_speed(flight(), up=1) == pytest.approx(0.55, rel=0.1)
    assert lone_speed(flight(), down=1) == pytest.approx(0.76, rel=0.1)
    assert 0.6 < lone_speed(flight("ramp", run=10), up=1) < lone_speed(flight("ramp", run=15), up=1) < 1.3


@pytest.mark.parametrize("model", ["hybrid", "orca", "fuzzy"])
def test_people_pass_each_other_on_a_stair_at_any_angle(model):
    data = turned(gallery_data(12, 12, {"main": flight(width=2.4)}), 33, (500, -900))
    assert users(Simulation(scene_from_dict(data), model=model)) == {"main": 24}


@pytest.mark.parametrize("model", ["rvo2", "cellular"])
def test_a_model_that_cannot_walk_storeys_says_why(model):
    with pytest.raises(SceneError, match=f"'{model}' cannot walk storeys: .*Use hybrid"):
        Simulation(gallery(1), model=model)


def test_nobody_is_seen_through_a_ceiling():
    def path(others):
        data = gallery_data()
        data["groups"] = [{"positions": [[29, 6, 0]], "route": ["street"]}, *others]
        sim = Simulation(scene_from_dict(data))
        return [sim.step() or sim.positions[0].tolist() for _ in range(70)]

    assert path([]) == path([{"floor": "gallery", "count": 60, "area": box(17, 3, 28, 9)}])


def test_someone_who_stands_at_the_top_of_a_stair_is_seen_from_it():
    data = gallery_data(1, links={"main": flight(width=1.4)})
    data["groups"].append({"positions": [[17.1, 5.7, 4]]})
    sim = run_in_building(Simulation(scene_from_dict(data)), 45)
    assert sim.arrived == 1


def test_a_crowd_spreads_over_two_stairs_though_one_is_nearer():
    data = gallery_data(0, 90, {"near": flight(width=1, y=1), "far": flight(width=1, y=10)})
    data["groups"][0]["area"] = box(18, 0, 29, 4.5)
    assert min(users(Simulation(scene_from_dict(data))).values()) > 25


def test_escalators_carry_some_standing_and_some_walking_and_only_their_own_way():
    links = {"up": flight("escalator", 1, 3), "down": flight("escalator", 1, 8, direction="down", speed=0.5)}
    data = gallery_data(20, 20, links)
    for group in data["groups"]:
        group["rate"] = 0.5
    speeds = {1: [], 2: []}

    def note(sim):
        frame, middle = sim.frame(), abs(sim.elevations - 2) < 1
        for number, found in speeds.items():
            found.extend(sim.velocities[middle & (frame.links == number), 0])

    run_in_building(Simulation(scene_from_dict(data)), each_step=note)
    for found, belt in ((np.array(speeds[1]), 0.65), (-np.array(speeds[2]), 0.5)):
        in_plan = belt * 7 / np.hypot(7, 4)
        assert np.median(found) == pytest.approx(in_plan, rel=0.02)
        assert found.min() > 0 and (found > in_plan + 0.3).mean() > 0.03


def test_a_closed_link_lets_nobody_on_until_it_opens():
    sim = Simulation(gallery(10, links={"main": flight(open=False)}))
    run_in_building(sim, 40)
    assert not sim.elevations.any() and not sim.world().links["main"].open
    assert np.hypot(*sim.velocities.T).max() < 0.1 and abs(sim.positions - (10, 6)).max() < 6
    sim.open_door("main")
    assert run_in_building(sim).arrived == 10


def test_when_a_link_closes_those_on_it_go_on_and_the_rest_take_another():
    data = gallery_data(30, links={"near": flight(y=1), "far": flight(y=9.5)})
    data["groups"][0]["area"] = box(1, 0, 9, 4)
    sim = run_in_building(Simulation(scene_from_dict(data)), 6)
    sim.close_door("near")
    on_it = int((sim.frame().links == 1).sum())
    found = users(sim)
    assert 0 < on_it == found["near"] and found["far"] == 30 - on_it


def test_doors_obstacles_lines_queues_and_parties_work_upstairs():
    data = gallery_data(12, links={"near": flight(y=1), "far": flight(y=9.5)})
    data["groups"][0] |= {"party": [2, 3], "route": ["till", "street"]}
    data["goals"]["till"] = {"point": [21, 6, 4], "wait": 1, "queue": True}
    data["doors"] = {"gate": {"floor": "gallery", "area": box(17, 0.8, 17.2, 3.2), "open": False}}
    data["lines"] = {
        name: {"points": [[17, y, 4], [17, y + 2, 4]]} for name, y in (("near", 1), ("far", 9.5))
    }
    data["lines"]["below"] = {"points": [[19, 0], [19, 12]]}
    sim, doing = Simulation(scene_from_dict(data)), set()
    sim.set_obstacle("crate", box(24, 0, 25, 3), floor="gallery")
    run_in_building(
        sim, each_step=lambda sim: doing.update(sim.inspect(id)["activity"] for id in sim.ids[:3])
    )
    assert {name: line["count"] for name, line in sim.summary()["lines"].items()} == {
        "near": 0,
        "far": 12,
        "below": 0,
    }
    assert "being served" in doing and sim.world().floor_of("movable", "crate") == "gallery"


def test_commands_take_a_floor_or_a_height():
    sim = Simulation(gallery(1))
    player = sim.add_avatar([8, 6])
    sim.move_avatar(player, [1.5, 0])
    run_in_building(sim, 8)
    assert (sim.positions[1], sim.elevations[1]) == (pytest.approx([20, 6], abs=0.4), 4)
    sim.teleport(0, [25, 3, 4.6])
    sim.spawn(positions=[[25, 8, 0], [25, 8, 4], [13.5, 6, 2]], route=["cafe"])
    sim.spawn(count=1, area=box(20, 1, 22, 3), floor="gallery")
    assert sim.elevations.tolist() == pytest.approx([4, 4, 0, 4, 2, 4])
    assert [sim.world().floors[index] for index in sim.floors[1:4]] == ["gallery", "ground", "gallery"]
    before = sim.digest()
    for refused, words in (
        (lambda: sim.teleport(0, [25, 3, 2]), "no floor within 1 m"),
        (lambda: sim.teleport(0, [5, 3], floor="gallery"), "off the floor"),
        (lambda: sim.add_avatar([25, 3], floor="galery"), "Did you mean 'gallery'"),
    ):
        with pytest.raises(CommandError, match=words):
            refused()
    assert sim.digest() == before


def test_uneven_floors_joined_by_an_opening_carry_people_at_their_height():
    edge = [[10, 0], [10, 6]]
    data = {
        "floor": {
            "walkable": box(0, 0, 10, 6),
            "heights": {"origin": [0, 0], "cell": 10, "rows": [[0, 2], [0, 2]]},
        },
        "floors": {"east": {"walkable": box(10, 0, 20, 6), "elevation": 2}},
        "links": {"join": link("opening", "ground", edge, "east", edge)},
        "goals": {"east": {"point": [19, 3, 2]}, "west": {"point": [1, 3]}},
        "groups": [
            {"count": 8, "area": box(0, 0, 5, 6), "route": ["east"]},
            {"count": 8, "area": box(15, 0, 20, 6), "floor": "east", "route": ["west"]},
        ],
    }

    def on_the_slope(sim):
        assert sim.elevations == pytest.approx(np.minimum(sim.positions[:, 0] / 5, 2), abs=0.01)

    assert run_in_building(Simulation(scene_from_dict(data)), each_step=on_the_slope).time < 30


def test_the_streams_of_a_floor_and_of_the_stair_share_a_landing():
    data = tower_data(3, 0)
    data["links"] = {name: keys for name, keys in data["links"].items() if name.startswith("west")}
    data["groups"] = [
        {"count": 70, "floor": f"level{at}", "area": box(0, 2, 9, 14), "route": ["out"]} for at in (1, 2)
    ]
    times, _, groups = run_in_building(Simulation(scene_from_dict(data))).arrivals
    both = (times > times[groups == 1].min()) & (times < min(times[groups == at].max() for at in (0, 1)))
    assert both.sum() > 60 and 0.35 < (groups[both] == 0).mean() < 0.7


def test_a_goal_that_no_link_reaches_is_refused_with_its_place():
    with pytest.raises(SceneError, match=r"no way leads from the group's area to the goal 'cafe'"):
        Simulation(gallery(5, links={"main": flight("escalator", direction="down")}))
    data = gallery_data(links={}) | {"groups": [{"positions": [[20, 3, 4]], "route": ["street"]}]}
    with pytest.raises(SceneError, match=r"from \(20, 3\) on 'gallery' to the goal 'street'"):
        Simulation(scene_from_dict(data))


def test_threads_and_checkpoints_change_no_bit():
    scene = load_scene(
        "station",
        {
            "groups.*.rate": 3,
            "events.0.count": 1100,
            "events.0.rate": None,
            "events.0.area": box(0, 0, 72, 8),
            "events.0.at": 0,
        },
    )
    sim = Simulation(scene, threads=1)
    kinds, riding = np.array(["", *(one.kind for one in scene.links.values())]), set()
    while not {"stairs", "escalator", "lift"} <= riding or (sim.frame().lifts[:, 0] % 5 == 0).all():
        assert sim.time < 90
        sim.step()
        riding = set(kinds[sim.frame().links])
    loaded = Simulation.from_checkpoint(Checkpoint.unpack(sim.checkpoint().pack()), threads=2)
    assert np.array_equal(loaded.elevations, sim.elevations)
    for _ in range(100):
        sim.step()
        loaded.step()
    assert loaded.digest() == sim.digest()


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 40))]
)
def test_everybody_arrives_in_a_generated_building(seed):
    run_in_building(Simulation(generated_building(seed), threads=1))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["station", "office-tower"])
def test_the_built_in_buildings_empty(name):
    assert run_in_building(Simulation(load_scene(name))).warnings == []


def test_uneven_ground_needs_no_link_and_slows_those_who_climb_it():
    def time_to(heights):
        floor = {"walkable": box(0, 0, 10, 4), "heights": {"origin": [0, 0], "cell": 10, "rows": [heights]}}
        keys = {"goals": {"end": {"point": [9, 2]}}, "groups": [{"positions": [[1, 2]], "route": ["end"]}]}
        return run_in_building(Simulation(scene_from_dict({"floor": floor, **keys}))).time

    assert time_to([0, 2]) > 1.2 * time_to([1, 1])


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_nobody_goes_up_to_leave_a_tower(seed):
    sim = Simulation(load_scene("office-tower"), seed=seed)
    lowest = sim.elevations
    while not sim.finished:
        sim.step()
        lowest[sim.ids] = np.minimum(lowest[sim.ids], sim.elevations)
        assert (sim.elevations - lowest[sim.ids]).max(initial=0) < 1
    assert sim.warnings == []
