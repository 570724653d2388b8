"""Walls that a plan only implies, and layers that nothing reads."""

import itertools
import json
from pathlib import Path

import ezdxf
import pytest
import shapely
from shapely import affinity
from support.scene_data import box, floor_of

from jostle.scenes import load_scene, scene_from_dict

SAMPLES = Path(__file__).parent / "samples"


def open_width(floor, start, end):
    return floor.intersection(shapely.LineString([start, end])).length


def test_a_wall_on_the_floors_own_layer(caplog):
    floor = load_scene(SAMPLES / "walls-all-on-layer-0.dxf").floor.walkable
    assert open_width(floor, (10, 0), (10, 10)) == pytest.approx(1.5, abs=0.02)
    assert floor.area == pytest.approx(200, abs=0.2) and "taken as a wall" in caplog.text


ROOM = [*box(0, 0, 20, 10), [0, 0]]
WITH_DOORWAY = [(20, 2), (20, 10), (0, 10), (0, 0), (20, 0), (20, 0.5)]
OUTER_WALLS = {
    "a line": [ROOM],
    "two lines": [ROOM, [*box(-0.3, -0.3, 20.3, 10.3), [-0.3, -0.3]]],
    "a line with a doorway": [WITH_DOORWAY],
    "an outline with a doorway": [
        shapely.LineString(WITH_DOORWAY).buffer(-0.25, single_sided=True, join_style="mitre").exterior.coords
    ],
}
INNER_WALLS = {
    "a line": [[(10, 0), (10, 8.5)]],
    "two lines": [[(9.9, 0), (9.9, 8.5)], [(10.1, 0), (10.1, 8.5)]],
    "two lines with an end": [[(9.8, 0), (9.8, 8.5), (10.2, 8.5), (10.2, 0)]],
    "an outline": [[*box(9.9, 0, 10.1, 8.5), [9.9, 0]]],
    "an outline that overshoots": [[*box(9.9, -0.1, 10.1, 8.5), [9.9, -0.1]]],
    "a doorway in the middle": [[(10, 0), (10, 4)], [(10, 5.5), (10, 10)]],
}


@pytest.mark.parametrize("exploded", [False, True])
@pytest.mark.parametrize("inner", INNER_WALLS)
@pytest.mark.parametrize("outer", OUTER_WALLS)
def test_walls_on_one_layer_however_they_are_drawn(tmp_path, outer, inner, exploded):
    def placed(shape):
        return affinity.rotate(shape, 27, (-40, 3))

    document = ezdxf.new("R12")
    for line in OUTER_WALLS[outer] + INNER_WALLS[inner]:
        points = list(placed(shapely.LineString(line)).coords)
        for stroke in itertools.pairwise(points) if exploded else [points]:
            document.modelspace().add_polyline2d(stroke, dxfattribs={"layer": "Grundriss"})
    for layer, bounds in {"Exit": (19, 0.5, 20, 2), "Start": (1, 1, 4, 9)}.items():
        corners = placed(shapely.box(*bounds)).exterior.coords
        document.modelspace().add_polyline2d(corners, dxfattribs={"layer": layer})
    document.saveas(tmp_path / "plan.dxf")
    floor = load_scene(tmp_path / "plan.dxf").floor.walkable
    assert floor.geom_type == "Polygon" and 195 < floor.area < 200.5
    assert open_width(floor, *placed(shapely.LineString([(10, 0), (10, 10)])).coords) == pytest.approx(
        1.5, abs=0.05
    )


def test_the_swing_of_a_door_among_the_walls_leaves_the_doorway_open(tmp_path):
    document = ezdxf.readfile(SAMPLES / "walls-all-on-layer-0.dxf")
    space = document.modelspace()
    space.add_line((10, 9.4), (10, 10))
    space.add_line((10, 8.5), (10.9, 8.5))
    space.add_arc((10, 8.5), 0.9, 0, 90)
    space.add_arc((15, 5), 0.9, 0, 90)
    document.saveas(tmp_path / "plan.dxf")
    floor = floor_of(tmp_path / "plan.dxf")
    assert floor.covers(shapely.box(9, 8.6, 12, 9.3))
    assert open_width(floor, (15, 5), (16, 6)) < 1.4  # a curved wall has no leaf, and stays


def test_rooms_in_a_drawing_keep_their_walls_once_the_doors_are_named(tmp_path, caplog):
    document = ezdxf.new()
    for west in (0, 6):
        document.modelspace().add_lwpolyline(
            box(west, 0, west + 6, 5), close=True, dxfattribs={"layer": "Rooms"}
        )
    document.modelspace().add_line((6, 1), (6, 2.2), dxfattribs={"layer": "Türen"})
    document.saveas(tmp_path / "plan.dxf")
    assert floor_of(tmp_path / "plan.dxf").area == 60 and "floor.layers.doors" in caplog.text
    floor = floor_of(tmp_path / "plan.dxf", layers={"doors": "Türen"})
    assert open_width(floor, (6, 0), (6, 5)) == pytest.approx(1.2)


def test_an_unread_layer_is_named_with_the_key_that_reads_it(caplog):
    path = SAMPLES / "barrier-on-an-unknown-layer.dxf"
    assert load_scene(path).floor.walkable.area == 200
    assert "Absperrung at (10, 0)" in caplog.text and 'floor.layers.obstacles = ["Absperrung"]' in caplog.text
    caplog.clear()
    assert load_scene(path, {"floor.layers.obstacles": ["Absperrung"]}).floor.walkable.area == pytest.approx(
        197.45
    )
    assert load_scene(path, {"floor.layers.ignored": "Abs*"}).floor.walkable.area == 200
    door = {"area": {"file": str(path), "layer": "Absperrung"}}
    scene_from_dict({"floor": {"walkable": str(path)}, "doors": {"barrier": door}})
    assert "Absperrung" not in caplog.text


def test_only_layers_with_shapes_on_the_floor_are_named(tmp_path, caplog):
    document = ezdxf.new(units=ezdxf.units.MM)
    space = document.modelspace()
    for layer, bounds in {
        "Walkable": (0, 0, 9e3, 9e3),
        "Walls": (0, 0, 1e3, 1e3),
        "Frame": (-5e3, -5e3, 2e4, 2e4),
    }.items():
        space.add_lwpolyline(box(*bounds), close=True, dxfattribs={"layer": layer})
    document.blocks.new("kiosk").add_circle((0, 0), 500)
    space.add_blockref("kiosk", (4000, 4000), dxfattribs={"layer": "Kiosque"})
    space.add_blockref("kiosk", (14000, 4000), dxfattribs={"layer": "Trees"})
    space.add_text("Hall", dxfattribs={"layer": "Names", "insert": (4000, 4000)})
    space.add_region(dxfattribs={"layer": "Stage"}).sab = b"ACIS"
    document.saveas(tmp_path / "plan.dxf")
    floor_of(tmp_path / "plan.dxf")
    assert "nothing is taken from Kiosque at (4.5, 4), Stage, so" in caplog.text
    assert '["Walls", "Kiosque"]' in caplog.text


def test_rooms_keep_their_walls(caplog):
    floor = load_scene(SAMPLES / "rooms-with-a-door.geojson").floor.walkable
    assert floor.intersection(shapely.LineString([(10, 0), (10, 10)])).bounds == pytest.approx(
        (10, 8.7, 10, 9.7)
    )
    assert "WARNING" not in caplog.text


def indoor_map(folder, *features):
    def feature(shape, properties):
        turned = affinity.rotate(shape, 33, (0, 0))
        return {"type": "Feature", "properties": properties, "geometry": shapely.geometry.mapping(turned)}

    (folder / "map.geojson").write_text(json.dumps([feature(*each) for each in features]))
    return affinity.rotate(floor_of(folder / "map.geojson"), -33, (0, 0))


DOORS = {
    "a point": (shapely.Point(3, 5.02), {"door": "no", "width": "120 cm"}),
    "a line": (
        shapely.LineString([(2.4, 5), (3.6, 5)]),
        {"feature_type": "opening", "category": "pedestrian"},
    ),
    "an area": (shapely.box(2.4, 4.9, 3.6, 5.1), {"type": "Door"}),
}


@pytest.mark.parametrize("thickness", [0, 0.2])
@pytest.mark.parametrize("door", DOORS)
def test_rooms_along_a_corridor(tmp_path, caplog, door, thickness):
    floor = indoor_map(
        tmp_path,
        (shapely.box(0, 0, 6, 5 - thickness), {"indoor": "room"}),
        (shapely.box(6 + thickness, 0, 12, 5 - thickness), {"indoor": "room"}),
        (shapely.box(0, 5, 7, 7), {"indoor": "corridor"}),
        (shapely.box(7, 5, 12, 7), {"indoor": "area"}),
        (shapely.Point(10, 5), {"door": "hinged"}),
        DOORS[door],
    )
    assert floor.geom_type == "Polygon"
    assert open_width(floor, (0, 4.995), (12, 4.995)) == pytest.approx(1.2 + 0.9, abs=0.01)
    assert open_width(floor, (6.005, 0), (6.005, 4.7)) == 0
    assert open_width(floor, (7, 5.1), (7, 6.9)) == pytest.approx(1.8)
    assert "taken as 0.9 m wide" in caplog.text


def test_a_door_implies_its_wall_and_opens_one_that_is_drawn(tmp_path):
    halves = [(shapely.box(x, 0, x + 6, 5), {"name": "Office"}) for x in (0, 6)]
    door = shapely.Point(6, 2), {"door": "yes", "width": 1}
    wall = shapely.box(5.9, 0, 6.1, 5), {"indoor": "wall"}
    for features in ([door], [door, wall]):
        assert open_width(indoor_map(tmp_path, *halves, *features), (6, 0), (6, 5)) == pytest.approx(
            1, abs=0.01
        )


def test_what_an_indoor_map_leaves_in_doubt_is_said(tmp_path, caplog):
    rooms = [(shapely.box(x, 0, x + 6, 5), {"indoor": "room"}) for x in (0, 6)]
    assert indoor_map(tmp_path, *rooms, (shapely.box(1, 1, 2, 2), {"type": "kiosk"})).area == pytest.approx(
        60
    )
    assert "the plan has no doors" in caplog.text and 'floor.layers.obstacles = ["kiosk"]' in caplog.text
