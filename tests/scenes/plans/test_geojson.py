import json

import numpy as np
import pytest
from support.scene_data import box, floor_of, refusal

from jostle.scenes import load_scene, scene_from_dict


def feature(ring, **properties):
    return {
        "type": "Feature",
        "properties": properties or None,
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }


@pytest.fixture
def saved(tmp_path):
    def save(*features, crs=None):
        document = {"type": "FeatureCollection", "features": features}
        document |= {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
        (tmp_path / "plan.geojson").write_text(json.dumps(document), "utf-8-sig")
        return str(tmp_path / "plan.geojson")

    return save


def test_features_are_floor_unless_a_property_says_otherwise(saved, caplog):
    def utm(*bounds):
        return [[x + 5e5, y + 5.6e6, 80] for x, y in box(*bounds)]

    path = saved(
        feature(utm(0, 0, 10, 10), type="room", name="Exit hall"),
        feature(utm(10, 0, 20, 10), type="foyer"),
        feature(utm(2, 2, 3, 3), Kind="Column"),
        feature(utm(5, 5, 6, 6), walkable=False),
        {"type": "Feature", "geometry": None, "properties": {}},
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [0, 0]},
            "properties": {"name": "datum"},
        },
        crs="urn:ogc:def:crs:EPSG::25832",
    )
    assert floor_of(path).area == 198
    assert not caplog.text


def test_a_bare_geometry_and_a_sequence(tmp_path):
    halves = [
        feature(box(0, 0, 5, 4))["geometry"],
        {"type": "MultiPolygon", "coordinates": [[box(5, 0, 10, 4)]]},
    ]
    (tmp_path / "a.json").write_text("\n".join(map(json.dumps, halves)))
    assert floor_of(tmp_path / "a.json").area == 40


def test_numbers_stored_as_text(saved):
    assert floor_of(saved(feature([[str(x), str(y)] for x, y in box(0, 0, 2.5, 4)]))).area == 10


def test_choosing_by_property(saved):
    path = saved(feature(box(0, 0, 9, 9), level=0), feature(box(0, 0, 5, 5), level=1, name="Café"))
    assert "where = { level = '0' }" in refusal(floor_of, path)
    assert floor_of({"file": path, "where": {"level": 1}}).area == 25
    assert "Did you mean 'Café'?" in refusal(floor_of, {"file": path, "where": {"name": "Cafe"}})


def test_obstacles_follow_the_level_and_may_be_chosen_by_property(saved):
    floors = [feature(box(0, 0, 9, 9), level=level, name="Hall") for level in (0, 1)]
    pillars = [feature(box(1, 1, 2 + level, 2), level=level, type="pillar") for level in (0, 1)]
    path = saved(*floors, *pillars)
    assert floor_of({"file": path, "where": {"level": 0, "name": "Hall"}}).area == 80
    assert floor_of({"file": path, "where": {"level": 1}}).area == 79
    assert floor_of(box(0, 0, 9, 9), obstacles={"file": path, "where": {"level": 0}}).area == 80


def test_with_exits_and_starts_it_is_a_whole_scene(saved):
    path = saved(
        feature(box(0, 0, 20, 9)),
        feature(box(19, 0, 20, 9), name="Exit 1"),
        feature(box(0, 0, 5, 9), layer="start", count=12),
    )
    scene = load_scene(path)
    assert (scene.groups[0].count, scene.goals["exit1"].area.area) == (12, 9)


def test_longitude_and_latitude(saved):
    path = saved(feature(box(10, 60, 10.001, 60.001)), crs="urn:ogc:def:crs:OGC:1.3:CRS84")
    assert 'floor.units = "degrees"' in refusal(floor_of, path)
    data = {
        "floor": {"walkable": path, "units": "degrees"},
        "goals": {"middle": {"point": [10.0005, 60.0005]}},
    }
    scene = scene_from_dict(data | {"groups": [{"positions": [[10.0005, 60.00075]]}]})
    # A degree at 60° north is 55,800 m of longitude and 111,412 m of latitude.
    assert scene.floor.walkable.bounds == pytest.approx((-27.9, -55.706, 27.9, 55.706), abs=0.001)
    assert scene.goals["middle"].area.coords[0] == pytest.approx((0, 0), abs=1e-6)
    assert scene.groups[0].positions[0] == pytest.approx((0, 27.853), abs=0.001)
    assert scene_from_dict(scene.to_dict()).to_dict() == scene.to_dict()


def test_web_mercator(saved, caplog):
    path = saved(feature(box(0, 8_399_738, 100, 8_399_838)), crs="EPSG:3857")  # at 60° north
    assert floor_of(path).area == 10_000 and "2.00 times" in caplog.text
    assert np.sqrt(floor_of(path, units="mercator").area) == pytest.approx(50, abs=0.2)


def test_mercator_on_the_ellipsoid(saved, caplog):
    path = saved(feature(box(0, 8_362_649, 100, 8_362_749)), crs="urn:ogc:def:crs:EPSG::3395")  # at 60° north
    floor_of(path)
    assert "floor.units=mercator" in caplog.text and "feet" not in caplog.text
    # There a degree of longitude is 55,800 m on the ground and 111,319.5 m on the map, which keeps angles.
    assert floor_of(path, units="mercator").bounds == pytest.approx(
        (-25.063, -25.063, 25.063, 25.063), abs=0.002
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"type": "Polygon",\n "coordinates": [[[0, 0]', "line 2"),
        ('{"rings": []}', "not GeoJSON"),
        ('{"type": "Topology"}', "no GeoJSON geometry"),
        ('{"type": "Polygon", "coordinates": [[0, 0], [1, 0], [1, 1]]}', "not the coordinates of a Polygon"),
        (json.dumps([feature(box(0, 0, 5, 5)), feature([[0, 0], [1, "a"], [1, 1]])]), "feature 2: "),
        ('{"type": "Polygon", "coordinates": [[[0, 0], [NaN, 0], [1, 1]]]}', "not the coordinates"),
        ("[" * 100_000, "nested deeper"),
        ("", "encloses no area"),
    ],
    ids=lambda value: value[:30],
)
def test_faults(tmp_path, text, words):
    (tmp_path / "a.geojson").write_text(text)
    assert words in refusal(floor_of, tmp_path / "a.geojson")
