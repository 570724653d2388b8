"""Storeys from GeoJSON with levels, and from a file a floor."""

import json

import ezdxf
import numpy as np
import pytest
import shapely
from support.scene_data import box, refusal

from jostle.headless import Simulation
from jostle.scenes import load_scene, scene_from_dict

HALL = shapely.box(0, 0, 30, 12), {"level": 0}
GALLERY = shapely.box(17, 0, 30, 12), {"level": "1", "elevation": 4}
WAY_OUT = (
    (shapely.box(0, 0, 1, 2), {"level": 0, "role": "exit"}),
    (shapely.box(20, 6, 25, 10), {"level": 1, "role": "start"}),
)


@pytest.fixture
def saved(tmp_path):
    def save(*features, moved=lambda points: points):
        listed = [
            {
                "type": "Feature",
                "properties": properties,
                "geometry": shapely.geometry.mapping(shapely.transform(shape, moved)),
            }
            for shape, properties in features
        ]
        (tmp_path / "map.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": listed}))
        return str(tmp_path / "map.geojson")

    return save


def building(path, **keys):
    return scene_from_dict({"floor": {"walkable": path}, **keys})


def ends_of(link):
    return [(stop.floor, *stop.middle.round(2).tolist(), round(stop.width, 2)) for stop in link.stops]


@pytest.mark.parametrize(
    ("shape", "properties"),
    [
        (
            shapely.LineString([(10, 3), (17, 3)]),
            {"highway": "steps", "level": "0;1", "incline": "up", "width": 2},
        ),
        (
            shapely.LineString([(17, 3), (14, 3.01), (10, 3)]),
            {"type": "Stairs", "from_level": 1, "to_level": 0, "width": "200 cm"},
        ),
        (shapely.box(10, 2, 17, 4), {"stairs": "yes", "indoor": "area", "level": "0-1"}),
        (shapely.box(10, 2, 17, 4).reverse(), {"kind": "staircase", "level": [0, 1.0]}),
    ],
)
def test_stairs_as_they_are_drawn(saved, caplog, shape, properties):
    scene = load_scene(saved(HALL, GALLERY, *WAY_OUT, (shape, properties)))
    assert ends_of(scene.links["stairs"]) == [("ground", 10, 3, 2), ("level1", 17, 3, 2)]
    assert (scene.floors["level1"].elevation, scene.floors["level1"].walkable.area) == pytest.approx(
        (4, 156), abs=0.2
    )
    assert [goal.floor for goal in scene.goals.values()] == [None]
    assert [(group.floor, group.count) for group in scene.groups] == [("level1", 20)]
    assert "WARNING" not in caplog.text


def test_in_longitude_and_latitude(saved):
    stairs = shapely.LineString([(10, 3), (17, 3)]), {"highway": "steps", "level": "0;1", "width": 2}
    path = saved(HALL, GALLERY, *WAY_OUT, stairs, moved=lambda points: points / (55_800, 111_412) + (10, 60))
    assert "floor.units=degrees" in refusal(load_scene, path)
    link = load_scene(path, {"floor.units": "degrees"}).links["stairs"]
    assert ends_of(link) == [("ground", -5, -3, 2), ("level1", 2, -3, 2)]


@pytest.mark.parametrize(("conveying", "direction"), [("forward", "down"), ("backward", "up")])
def test_an_escalator_runs_as_its_line_is_drawn(saved, conveying, direction):
    tags = {"highway": "steps", "conveying": conveying, "level": "0;1", "incline": "down", "name": "North"}
    link = building(saved(HALL, GALLERY, (shapely.LineString([(17, 3), (9, 3)]), tags))).links["North"]
    assert (link.kind, link.direction, link.stops[0].width) == ("escalator", direction, 1)


def test_a_bend_gets_a_landing(saved):
    stairs = (
        shapely.LineString([(12, 8), (12, 3), (17, 3)]),
        {"highway": "steps", "level": "0;1", "width": 1.5},
    )
    scene = building(saved(HALL, GALLERY, stairs))
    assert scene.floors["stairs_landing"].elevation == 2
    assert [[stop.floor for stop in link.stops] for link in scene.links.values()] == [
        ["ground", "stairs_landing"],
        ["stairs_landing", "level1"],
    ]


def test_a_stairwell_and_a_lift_through_several_levels(saved, caplog):
    floors = [(shapely.box(0, 0, 10, 8), {"level": level, "indoor": "corridor"}) for level in (-1, 0, 1)]
    well = shapely.box(10, 0, 16, 3), {"indoor": "room", "stairs": "yes", "level": "-1-1"}
    door = shapely.Point(10, 1.5), {"door": "yes", "width": 1, "level": -1, "repeat_on": "0;1"}
    lift = shapely.box(3, 8, 5, 10), {"highway": "elevator", "level": "-1;0;1", "capacity": "8"}
    scene = building(saved(*floors, well, door, lift), floors={"level1": {"elevation": 3.6}})
    assert sorted(floor.elevation for floor in scene.floors.values()) == [-3, -1.5, 1.8, 3.6]
    assert [link.kind for link in scene.links.values()] == ["stairs"] * 4 + ["lift"]
    assert ends_of(scene.links["lift"]) == [(floor, 4, 8, 2) for floor in ("level-1", "ground", "level1")]
    assert scene.links["lift"].capacity == 8
    assert scene.floor.walkable.intersection(
        shapely.LineString([(10, 0.1), (10, 2.9)])
    ).length == pytest.approx(1)
    assert "3 m apart" in caplog.text and "taken as a stairwell" in caplog.text
    walk = {
        "goals": {"top": {"point": [2, 2, 3.6]}},
        "groups": [{"positions": [[2, 2, -3]], "route": ["top"]}],
    }
    for shut in ("lift", "stairs"):
        keys = scene.to_dict() | walk
        keys["links"][shut]["open"] = False
        with Simulation(scene_from_dict(keys), threads=1) as sim:
            while not sim.finished:
                sim.step()
            assert sim.summary()["arrived"] == 1


def test_what_is_guessed_or_left_out_is_said(saved, caplog):
    upper = HALL[0], {"level": 1}
    either_way = shapely.LineString([(10, 3), (17, 3)]), {"highway": "steps", "level": "0;1"}
    nowhere = shapely.LineString([(10, 8), (17, 8)]), {"highway": "steps", "level": "1;2"}
    assert list(building(saved(HALL, upper, either_way, nowhere)).links) == ["stairs"]
    for words in ("1.5 m wide", "rise as it is drawn", "(10, 8) has the level"):
        assert words in caplog.text


def test_a_file_a_floor(tmp_path):
    for name, west, units, scale in (("ground", 0, 6, 1), ("first", 17, 4, 1000)):
        document = ezdxf.new(units=units)
        shapes = {"Walkable": (west, 0, 30, 12), "Columns": (20, 5, 21, 6), "Exit": (29, 0, 30, 2)}
        for layer, bounds in shapes.items():
            document.modelspace().add_lwpolyline(
                np.multiply(box(*bounds), scale), close=True, dxfattribs={"layer": layer}
            )
        edge = np.multiply([[west or 10, 2], [west or 10, 4]], scale)
        document.modelspace().add_line(*edge, dxfattribs={"layer": "Stair"})
        document.saveas(tmp_path / f"{name}.dxf")
    (tmp_path / "house.toml").write_text(
        """floor.walkable = "ground.dxf"
        floors.first = { walkable = "first.dxf", elevation = 4 }
        goals.out = { floor = "first", area = "first.dxf" }
        [links.main]
        kind = "stairs"
        bottom = { floor = "ground", edge = { file = "ground.dxf", layer = "Stair" } }
        top = { floor = "first", edge = { file = "first.dxf", layer = "Stair" } }"""
    )
    scene = load_scene(tmp_path / "house.toml")
    assert ends_of(scene.links["main"]) == [("ground", 10, 3, 2), ("first", 17, 3, 2)]
    assert scene.floors["first"].walkable.area == pytest.approx(155, abs=0.2)
    assert scene.goals["out"].area.bounds == (29, 0, 30, 2)
