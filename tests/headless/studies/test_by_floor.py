"""Exports, measures, plots and checks never add up people who are above each other."""

import io
from itertools import combinations

import numpy as np
import pandas
import pedpy
import pytest
import shapely
from support.buildings import flight, gallery_data, generated_building, lift, tower_data
from support.scene_data import box
from support.scripted_building import GALLERY, ScriptedBuilding

from jostle.headless.studies.checking.passages import passage_problems
from jostle.headless.studies.checking.problems import check_scene
from jostle.headless.studies.exports import open_export
from jostle.headless.studies.measures import Tracks, crossings, density, mean_speed
from jostle.headless.studies.plots import curves, maps
from jostle.headless.studies.plots.problems import plot_problems
from jostle.headless.studies.plots.run import gather
from jostle.headless.studies.plots.sheet import plot_run
from jostle.headless.studies.storey_plans import plans_of_scene
from jostle.protocol import JostleError
from jostle.protocol.source import Snapshot
from jostle.scenes import scene_from_dict

SQUARE, LINE = shapely.box(18, 4, 24, 8), np.array([[21.0, 0], [21, 13]])


@pytest.fixture(scope="module")
def snapshots():
    """One walks under the gallery, two on it at twice the speed, and one climbs the top of the stairs."""

    def script(time):
        return {1: (20.1 + time / 2, 5), 2: (20.1 + time, 5), 3: (20.1 + time, 6), 4: (14 + time / 2, 2)}

    crowd = ScriptedBuilding(script, upstairs=[2, 3], lines={"up": LINE}, placed={"lines": {"up": "gallery"}})
    taken = []
    for _ in range(30):
        taken.append(Snapshot(crowd.frame(), crowd.world(), crowd.roster()))
        crowd.step()
    return taken


def export(path, snapshots, **options):
    with open_export(path, snapshots[0].world, **options) as file:
        for snapshot in snapshots:
            file.write(snapshot.frame, snapshot.roster)
    return path


def test_text_and_tables_hold_heights(tmp_path, snapshots, caplog):
    table = pandas.read_csv(export(tmp_path / "a.csv", snapshots)).groupby("id").last()
    assert list(table.floor) == ["ground", "gallery", "gallery", "gallery"] and table.link[4] == "stairs"
    assert list(table.z[:3]) == [0, GALLERY, GALLERY] and table.vz[4] == pytest.approx(
        0.5 * 3.5 / 5.8, abs=1e-3
    )
    assert not caplog.text
    assert list(np.loadtxt(export(tmp_path / "a.txt", snapshots))[-4:, 4]) == list(table.z)
    assert "PedPy ignores z" in caplog.text


def test_a_format_with_no_heights_takes_one_floor(tmp_path, snapshots):
    with pytest.raises(JostleError, match="--floor.*ground, gallery"):
        export(tmp_path / "a.sqlite", snapshots)
    for floor, ids in {"ground": {1}, "gallery": {2, 3, 4}, "stairs": {4}}.items():
        path = export(tmp_path / f"{floor}.sqlite", snapshots, floor=floor)
        data = pedpy.load_trajectory_from_jupedsim_sqlite(trajectory_file=path)
        area = pedpy.load_walkable_area_from_jupedsim_sqlite(trajectory_file=path)
        assert set(data.data.id) == ids and pedpy.is_trajectory_valid(traj_data=data, walkable_area=area)


def test_measures_ask_which_floor_is_meant(snapshots):
    tracks, floors = Tracks.of(each.frame for each in snapshots).between(0.5), snapshots[0].world.storeys
    for measure, place in ((density, SQUARE), (mean_speed, SQUARE), (crossings, LINE)):
        with pytest.raises(JostleError, match="heights from 0.0 to 3.5 m"):
            measure(tracks, place)
    for name, ids, speed in (("ground", [1], 0.5), ("gallery", [2, 3], 1)):
        assert density(tracks, SQUARE, floors[name]) == pytest.approx(len(ids) / SQUARE.area)
        assert mean_speed(tracks, SQUARE, floors[name]) == pytest.approx(speed)
        assert crossings(tracks, LINE, floors[name]).ids.tolist() == ids


def test_plots_are_by_floor(snapshots):
    run = gather(snapshots)
    assert [maps.density_map(run, number).density.sum() * maps.CELL**2 for number in (0, 1)] == pytest.approx(
        [1, 3]
    )
    assert len(run.crossings["up"]) == 2
    assert curves.speed_by_density(run, SQUARE, [1])[0] == pytest.approx(2 / SQUARE.area)
    with pytest.raises(JostleError, match="several floors"):
        plot_run(run, area=SQUARE)
    figure = plot_run(run, ["density", "speed-density"], SQUARE, ["gallery"])
    figure.savefig(io.BytesIO(), dpi=20)
    assert [axes.get_title() for axes in figure.axes if "over" in axes.get_title()] == [
        "Mean density over 3 s: gallery, 3.5 m"
    ]


@pytest.mark.parametrize("seed", range(6))
def test_nothing_in_a_plan_lies_over_anything_else(seed):
    scene = generated_building(seed)
    plans = plans_of_scene(scene)
    assert all(
        a.intersection(b).area < 0.1 for plan in plans for a, b in combinations(plan.parts.values(), 2)
    )
    for name, surface in scene.building.surfaces.items():
        parts = [
            area for plan in plans for (floor, link), area in plan.parts.items() if (link or floor) == name
        ]
        assert surface.walkable.difference(shapely.union_all(parts)).area < 1e-6
    assert [problem for problem in passage_problems(scene) if "gap" not in problem.message] == []


def test_landings_go_with_their_storey_and_a_long_flight_hides_no_floor():
    assert [plan.name for plan in plans_of_scene(scene_from_dict(tower_data(3, 3)))] == [
        "ground",
        "level1",
        "level2",
    ]
    tall = {"floors.gallery.elevation": 8, "floors.gallery.walkable": box(0, 0, 30, 12)}
    scene = scene_from_dict(gallery_data(links={"main": flight(run=14)}), tall)
    assert [plan.name for plan in plans_of_scene(scene)] == ["ground", "main", "gallery"]


def told(data, changes=()):
    return [str(problem) for problem in passage_problems(scene_from_dict(data, dict(changes)))]


def test_a_goal_upstairs_is_reached_by_links_that_go_that_way():
    either = {"groups.0.route": [["cafe", "street"]]}
    for links in ({"main": flight()}, {"lift": lift()}, {"main": flight("escalator", 1.0, direction="up")}):
        assert told(gallery_data(up=3, links=links), either) == []
    (problem,) = told(gallery_data(up=3, links={"main": flight(direction="down")}), either)
    assert problem.startswith("goals.cafe: no way leads")
    assert "floors.gallery: no link leads" in told(gallery_data(up=3, links={}), either)[1]


def test_closed_links_and_doors_count_on_their_own_floor():
    assert "closed door or link" in told(gallery_data(up=3, links={"main": flight(open=False)}))[0]
    for floor, problems in (("ground", 0), ("gallery", 1)):
        doors = {"d": {"area": box(27, 0, 27.2, 12), "open": False, "floor": floor}}
        assert len(told(gallery_data(up=3, doors=doors))) == problems


def test_problems_are_marked_on_their_own_floor(tmp_path):
    path = tmp_path / "a.toml"
    path.write_text("")
    walls = {"floors.gallery.obstacles": [box(25, 0, 25.2, 3), box(25, 3.3, 25.2, 8)]}
    scene, problems = check_scene(path, gallery_data(up=3) | walls | {"goals.street.area": box(40, 0, 41, 1)})
    assert [(problem.key, problem.floor) for problem in problems] == [
        ("goals.street.area", "ground"),
        ("floors.gallery", "gallery"),
    ]
    ground, upstairs, _ = plot_problems(scene, problems).axes
    labels = [{text.get_text() for text in axes.texts} - {""} for axes in (ground, upstairs)]
    assert labels == [{"1", "main", "up", "street"}, {"2", "cafe"}]
