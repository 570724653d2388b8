"""A whole level as floors and links."""

import tomllib

import numpy as np
import pytest
import shapely
from panda3d.core import NodePath
from scipy.ndimage import map_coordinates
from support import level_models as models

from jostle.engine_plugin import Level
from jostle.protocol import JostleError
from jostle.scenes import scene_from_dict


@pytest.fixture
def level_of(tmp_path):
    return lambda triangles, **options: Level(models.write_obj(tmp_path / "a.obj", triangles), **options)


def floors_of(keys):
    return {"ground": keys["floor"], **keys.get("floors", {})}


def area_of(floor):
    return shapely.from_wkt(floor["walkable"]["exact"])


def heights_on(floor, points):
    if "elevation" in floor:
        return np.full(len(points), floor["elevation"])
    grid = floor["heights"]
    return map_coordinates(
        np.array(grid["rows"]), ((points - grid["origin"]) / grid["cell"]).T[::-1], order=1
    )


def points_on(floor, rng):
    area = area_of(floor).buffer(-0.18)
    points = rng.uniform(*np.reshape(area.bounds, (2, 2)), (2000, 2))
    return np.vstack([points[shapely.contains_xy(area, *points.T)], shapely.get_coordinates(area)])


@pytest.mark.parametrize("angle", [0, 23])
@pytest.mark.parametrize(("name", "top"), [("house", 6.3), ("spiral", 5.76), ("bridge", 3), ("hills", 1.05)])
def test_floors_follow_the_surface_and_links_join_them_all(level_of, name, top, angle):
    triangles = models.turned(getattr(models, name)(), angle, (500, -200, 7))
    keys = level_of(triangles, up="z").to_dict()
    floors, rng = floors_of(keys), np.random.default_rng(1)
    feet = np.vstack(
        [
            np.c_[points, heights_on(floor, points)]
            for floor in floors.values()
            for points in [points_on(floor, rng)]
        ]
    )
    assert models.off_the_surface(triangles, feet).max() < 0.15
    assert feet[:, 2].max() - 7 == pytest.approx(top, abs=0.06)
    reached = {"ground"}
    for link in list(keys.get("links", {}).values()) * len(floors):
        ends = link["bottom"], link["top"]
        reached |= {end["floor"] for end in ends if reached & {end["floor"] for end in ends}}
        for end in ends:
            assert (
                area_of(floors[end["floor"]]).boundary.buffer(0.001).covers(shapely.LineString(end["edge"]))
            )
        if link["kind"] == "opening":
            assert ends[0]["edge"] == ends[1]["edge"] and shapely.LineString(ends[0]["edge"]).length > 1.3
            middle = np.mean(ends[0]["edge"], axis=0)[None]
            assert np.ptp([heights_on(floors[end["floor"]], middle) for end in ends]) < 0.05
    assert reached == set(floors) and len(floors) <= 5


@pytest.mark.parametrize(
    "seed", [7, 18, 27, 34, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(40, 100))]
)
def test_a_jumble_gives_a_sound_scene_that_keeps_every_ledge(level_of, seed):
    triangles = models.yard(seed)
    scene = scene_from_dict(level_of(triangles, up="z").to_dict())
    for floor in scene.building.floors.values():
        points = shapely.get_coordinates(shapely.segmentize(floor.walkable.buffer(-0.18), 0.2))
        off = models.off_the_surface(triangles, np.c_[points, floor.height_at(points)])
        assert off.max(initial=0) < 0.4  # where flights cross, two risers can coincide
    linked = {stop.floor for link in scene.links.values() for stop in link.stops}
    assert {name for name, floor in scene.floors.items() if floor.walkable.area < 10} <= linked


def test_a_node_is_read_in_its_parents_space(level_of):
    model = level_of(models.house(2), up="z").model
    model.reparent_to(NodePath("world"))
    model.set_pos_hpr(100, 0, 5, 90, 0, 0)
    keys = Level(model).to_dict()
    assert [floor["elevation"] for floor in floors_of(keys).values()] == [5, 6.575, 8.15]
    assert area_of(keys["floor"]).bounds == pytest.approx((94, 0, 100, 13), abs=0.02)


def test_straight_flights_are_stairs_between_level_floors_and_a_door_has_its_width(level_of):
    keys = level_of(models.house(), up="z").to_dict()
    assert [floor["elevation"] for floor in floors_of(keys).values()] == [0, 1.575, 3.15, 4.725, 6.3]
    assert [(link["kind"], link["steps"]) for link in keys["links"].values()] == [("stairs", 9)] * 4
    bottom, top = (np.array(keys["links"]["stairs1"][end]["edge"]) for end in ("bottom", "top"))
    assert (*bottom[:, 0], *top[:, 0]) == pytest.approx((7.86, 7.86, 10.38, 10.38), abs=0.05)
    assert sorted(top[:, 1]) == pytest.approx([0, 1.5], abs=0.02)
    doorway = area_of(keys["floor"]).intersection(shapely.LineString([(5.1, 0), (5.1, 6)]))
    assert doorway.length == pytest.approx(0.9, abs=0.025)


def test_what_cannot_be_reached_is_named_and_a_start_keeps_it(level_of, caplog):
    house = [*models.block(0, 0, 10, 10, -0.2, 0), *models.block(-1, -1, 11, 11, 3, 3.2)]
    level = level_of([*house, *models.block(2, 2, 4, 5, 0, 0.9), *models.block(20, 0, 25, 4, 0, 1)], up="z")
    keys = level.to_dict()
    assert [area_of(floor).area for floor in floors_of(keys).values()] == pytest.approx([94, 20], abs=0.6)
    assert [(round(area), point[2]) for area, point in level.left_out] == [(144, 3.2), (6, 0.9)]
    assert "unreachable" in caplog.text and "144 m² at" in caplog.text
    assert level.to_dict(start=(5, 5, 3))["floor"]["elevation"] == 3.2
    with pytest.raises(JostleError, match=r"no free floor at \(15, 5, 0\)"):
        level.to_dict(start=[(15, 5, 0)])


@pytest.mark.parametrize(("gap", "is_open"), [(0.25, False), (0.5, True)])
@pytest.mark.parametrize("lean", [0, 0.02, 0.1, 0.4])
def test_walls_of_no_thickness_hold_however_they_lean_and_a_gap_must_fit_a_body(level_of, lean, gap, is_open):
    a, b, c, d = (3.03, 0, 0), (3.07, 4 - gap, 0), (3.07 + lean, 4 - gap, 3), (3.03 + lean, 0, 3)
    keys = level_of([*models.block(0, 0, 8, 4, -0.2, 0), (a, b, c), (a, c, d)], up="z").to_dict()
    assert area_of(keys["floor"]).contains(shapely.Point(1, 1)) == is_open
    assert not area_of(keys["floor"]).covers(shapely.LineString([(2, 1.7), (4, 1.7)]))


def test_the_side_of_a_ramp_is_crossed_only_where_it_is_low(level_of):
    ramp = models.block(1, 2, 7, 4, -0.1, [0, 1.2, 1.2, 0])
    area = area_of(level_of([*models.block(0, 0, 8, 6, -0.2, 0), *ramp], up="z").to_dict()["floor"])
    assert [area.covers(shapely.LineString([(x, 1), (x, 3)])) for x in (2, 2.4, 4)] == [True, False, False]


def test_cracks_and_bevels_are_walked_over_and_a_bank_is_not(level_of):
    tiles = [triangle for x in range(4) for triangle in models.block(x, 0, x + 0.985, 3, -0.2, 0)]
    for rise, far_side in ((0.2, True), (0.8, False)):
        bank = models.block(4, 0, 4 + rise / 1.5, 3, -0.2, [0, rise, rise, 0])
        keys = level_of([*tiles, *bank, *models.block(4 + rise / 1.5, 0, 6, 3, -0.2, rise)], up="z").to_dict()
        assert area_of(keys["floor"]).covers(shapely.LineString([(0.5, 1), (5.5 if far_side else 3.8, 1)]))
        assert area_of(keys["floor"]).contains(shapely.Point(5.5, 1)) == far_side


def test_which_way_is_up_is_worked_out(tmp_path):
    triangles = models.turned(models.hills(), 0, (3, 40, 0))
    keys = [Level(models.write_obj(tmp_path / "a.obj", triangles, up)).to_dict() for up in "zy"]
    assert keys[0] == keys[1] and area_of(keys[0]["floor"]).bounds == pytest.approx((3, 40, 18, 51), abs=0.02)


L_SHAPE = "v 4 2 0\nv 2 2 0\nv 2 4 0\nv 0 4 0\nv 0 0 0\nv 4 0 0\n"


@pytest.mark.parametrize(
    "content",
    [
        f"{L_SHAPE}f 1 2 3 4 5 6".encode(),
        f"# Étage\no sol\n{L_SHAPE}vn 0 0 1\nf -6//1 -5//1 -4//1 \\\n -3//1 -2//1 -1//1 # L\n".replace(
            "\n", "\r\n"
        ).encode("utf-16"),
    ],
    ids=["plain", "windows"],
)
def test_an_obj_face_with_a_notch(tmp_path, content):
    (tmp_path / "A.OBJ").write_bytes(content)
    level = Level(tmp_path / "A.OBJ")
    assert area_of(level.to_dict()["floor"]).area == pytest.approx(12, abs=0.2)
    assert (
        shapely.from_wkt(level.walkable()).area == pytest.approx(12)
        and level.model.get_tight_bounds()[1].x == 4
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (L_SHAPE, "has no faces"),
        (L_SHAPE + "f 1 2 9", "line 7: there is no vertex 9"),
        (L_SHAPE + "f 1 2", "line 7: a face needs"),
        ("v 1 nan 0\n", "line 1: a vertex needs"),
        ("v 0 0 0\nv 0.1 0 0\nv 0 0.1 0\nf 1 2 3", "no surface with room for a person"),
    ],
)
def test_a_faulty_obj_is_refused_with_the_cause(tmp_path, text, words):
    (tmp_path / "a.obj").write_text(text)
    with pytest.raises(JostleError, match=words):
        Level(tmp_path / "a.obj").to_dict()


def test_the_command_writes_the_same_keys(cli, tmp_path):
    path = models.write_obj(tmp_path / "tower.obj", models.spiral(1), up="y")
    assert "tower.toml has" in cli("level", path, "--up", "y", "--start", "-3,-3,0", cwd=tmp_path).stdout
    assert tomllib.loads((tmp_path / "tower.toml").read_text("utf-8")) == Level(path).to_dict()
    assert "exists" in cli("level", path, cwd=tmp_path, status=2).stderr
