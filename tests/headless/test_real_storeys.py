"""People walk through levels and buildings that were read from models and plans."""

import numpy as np
import pytest
import shapely
from support import level_models as models
from support.storey_invariants import BuildingInvariants

from jostle.engine_plugin import Level
from jostle.engine_plugin.level.obj import read_obj
from jostle.headless import Simulation
from jostle.scenes import load_scene, scene_from_dict

APART = 1.0  # m between the points that are drawn


def connected_parts(scene):
    """Lists of (floor, polygon): where a body fits, gathered by the links between."""
    parts = [
        (floor, polygon)
        for floor in scene.building.floors.values()
        for polygon in shapely.get_parts(floor.walkable.buffer(-0.25))
    ]
    labels = np.arange(len(parts))
    for link in scene.links.values():
        one, other = (
            min(
                (polygon.distance(shapely.Point(stop.middle)), index)
                for index, (floor, polygon) in enumerate(parts)
                if floor.name == stop.floor
            )[1]
            for stop in link.stops
        )
        labels[labels == labels[other]] = labels[one]
    return [[parts[index] for index in np.flatnonzero(labels == label)] for label in np.unique(labels)]


def random_pairs(scene, count, rng):
    """Each floor is as likely as any other, so that many walks lead from one to another."""
    wholes = [[part for part in whole if part[1].area > 2] for whole in connected_parts(scene)]
    wholes = [whole for whole in wholes if sum(polygon.area for _, polygon in whole) > 20]
    weights = np.array([len(whole) ** 2 for whole in wholes])
    taken = []

    def point_in(whole):
        while True:
            floor, polygon = whole[rng.integers(len(whole))]
            spot = rng.uniform(*np.reshape(polygon.bounds, (2, 2)))
            point = [*spot.tolist(), float(floor.height_at(spot[None])[0])]
            if shapely.contains_xy(polygon, *spot) and all(
                np.linalg.norm(np.subtract(point, other)) > APART for other in taken
            ):
                taken.append(point)
                return point

    chosen = rng.choice(len(wholes), count, p=weights / weights.sum())
    return [(point_in(wholes[index]), point_in(wholes[index])) for index in chosen]


def walk_between_random_points(path, count, seed=1):
    """Who has not arrived, how far feet come from the surface, and the longest move in one step."""
    keys = Level(path).to_dict()
    pairs = random_pairs(scene_from_dict(keys), count, np.random.default_rng(seed))
    keys["goals"] = {f"goal{index}": {"point": end} for index, (_, end) in enumerate(pairs)}
    keys["groups"] = [
        {"positions": [start], "route": [f"goal{index}"]} for index, (start, _) in enumerate(pairs)
    ]
    rows = []
    with Simulation(scene_from_dict(keys | {"duration": 400}), threads=1) as sim:
        invariants = BuildingInvariants(sim)
        while not sim.finished:
            rows.append(np.column_stack([sim.ids, sim.positions, sim.elevations]))
            invariants.step()
        remaining = np.column_stack([sim.positions, sim.elevations]).round(2).tolist()
    rows = np.concatenate(rows)
    moves = np.diff(rows[np.argsort(rows[:, 0], kind="stable")], axis=0)
    off = models.off_the_surface(read_obj(path, None, 10**6), rows[:, 1:])
    return remaining, off.max(), np.linalg.norm(moves[moves[:, 0] == 0, 1:], axis=1).max()


@pytest.mark.parametrize("name", ["house", "spiral", "bridge"])
def test_people_walk_all_over_a_small_level(tmp_path, name):
    path = models.write_obj(tmp_path / "level.obj", models.turned(getattr(models, name)(), 23))
    remaining, off_the_surface, longest_move = walk_between_random_points(path, 8)
    assert remaining == [] and off_the_surface <= 0.15 and longest_move < 0.3


@pytest.mark.slow
@pytest.mark.parametrize("name", ["nav_test", "dungeon"])
def test_people_walk_between_random_points_of_a_game_level(shared_data, name):
    remaining, off_the_surface, longest_move = walk_between_random_points(
        shared_data / "levels" / f"{name}.obj", 100
    )
    print(f"feet within {off_the_surface:.3f} m, longest move {longest_move:.3f} m")
    assert remaining == [] and off_the_surface <= 0.15 and longest_move < 0.3


@pytest.mark.slow
@pytest.mark.parametrize("number", [8, 13, 14])
def test_the_geometries_of_rimeas_tests_empty(shared_data, number):
    scene = load_scene(
        shared_data / "levels" / f"rimea_{number}.xml", {"groups.*.count": 40, "duration": 600}
    )
    with Simulation(scene, threads=1) as sim:
        invariants = BuildingInvariants(sim)
        while not sim.finished:
            invariants.step()
        assert sim.summary()["arrived"] == 40 * len(scene.groups)


@pytest.mark.slow
def test_2000_people_leave_osloer_strasse_from_its_platforms(shared_data):
    path = shared_data / "levels" / "osloer_strasse.xml"
    station = load_scene(path)
    platforms = {"ground": station.floor, "U9": station.floors["U9"]}
    groups = [
        {"floor": name, "count": 1000, "area": floor.walkable.envelope.wkt, "route": [list(station.goals)]}
        for name, floor in platforms.items()
    ]
    scene = scene_from_dict({"duration": 1200, "floor": {"walkable": str(path)}, "groups": groups})
    with Simulation(scene, threads=1) as sim:
        while not sim.finished:
            sim.step()
        summary = sim.summary()
    print(f"the last leaves after {summary['time']:.0f} s", summary["warnings"])
    assert (summary["arrived"], summary["remaining"]) == (2000, 0)
