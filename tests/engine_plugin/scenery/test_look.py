import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from jostle.engine_plugin.scenery import Look, LookError, check_look, ground, placement, read_look
from jostle.engine_plugin.scenery.site_plan import SitePlan, site_of
from jostle.headless import Simulation
from jostle.scenes import scene_from_dict

FLOOR = shapely.box(0, 0, 30, 20) - shapely.box(9, 9, 11, 9.6)


@pytest.mark.parametrize(
    ("look", "words"),
    [
        ({"wall_hieght": 1}, ["'wall_hieght'", "Did you mean 'wall_height'"]),
        ({"sun": {"elevation": -3}}, ["look.sun.elevation", "5"]),
        ({"wall_height": float("nan")}, ["look.wall_height", "finite"]),
        ({"floor_colour": "red"}, ["look.floor_colour", "#c8a070"]),
        ({"paving": [{"centre": [1, 1]}]}, ["look.paving[0]", "radius"]),
        ({"props": [{"kind": "piano", "at": [[10, 9.3]]}]}, ["look.props[0].kind", "'bench'"]),
        ({"props": [{"kind": "tree", "at": [[10, 9.3], [3, 4]]}]}, ["props[0].at[1]", "(3, 4)", "obstacles"]),
        ({"props": [{"kind": "tree", "at": [[10, 9.3], [10.5, 9.3]]}]}, ["at[1]", "already"]),
        ({"buildings": [{"front": [[0, 5], [30, 5]]}]}, ["look.buildings[0]", "walk through"]),
        ({"buildings": [{"front": [[0, 0], [0, 0]]}]}, ["look.buildings[0].front", "3 m"]),
        ({"buildings": [{"front": [[0, 0], [1e8, 0]]}]}, ["limit of 3000 m"]),
        ({"bunting": [[[0, 0], [1e8, 0]]]}, ["look.bunting[0]", "100 m"]),
    ],
)
def test_a_bad_look_is_refused_by_key(look, words):
    with pytest.raises(LookError) as refusal:
        check_look(look, FLOOR)
    assert all(word in str(refusal.value) for word in words), refusal.value


def test_every_problem_is_listed():
    with pytest.raises(LookError) as refusal:
        read_look({"haze": -1, "town": "big", "buildings": [{"front": [[0, 0], [9, 0]], "storeys": 99}]})
    keys = [line.split(":")[0] for line in str(refusal.value).splitlines()]
    assert keys == ["look.haze", "look.town", "look.buildings[0].storeys"]


@pytest.mark.parametrize("front", [[[0, 20], [30, 20]], [[30, 20], [0, 20]]])
def test_a_building_stands_off_the_floor_whichever_way_its_front_is_written(front):
    (plot,) = SitePlan(read_look({"buildings": [{"front": front, "depth": 8}]}), FLOOR).plots
    assert plot.footprint.equals(shapely.box(0, 20, 30, 28))


@pytest.mark.parametrize(("facing", "back"), [([10, 0], 9.6), ([10, 20], 9.0)])
def test_a_bench_fills_its_obstacle_and_turns_its_back_on_what_it_faces(facing, back):
    site = SitePlan(read_look({"props": [{"kind": "bench", "at": [[10, 9.3]], "facing": facing}]}), FLOOR)
    points = placement.props(site)[0].arrays()[0][:, :3]
    assert [*points.min(axis=0)[:2], *points.max(axis=0)[:2]] == pytest.approx([9, 9, 11, 9.6], abs=1e-4)
    assert points[points[:, 2] > 0.8, 1] == pytest.approx(back, abs=0.1)


def test_paving_covers_the_floor_once():
    patches = [{"area": [[-5, -5], [15, -5], [15, 15]]}, {"centre": [12, 10], "radius": 6}]
    vertices, triangles = ground.paving(SitePlan(read_look({"paving": patches}), FLOOR)).arrays()
    pieces = shapely.polygons(vertices[triangles, :2].astype(float))
    assert shapely.area(pieces).sum() == pytest.approx(FLOOR.area, abs=1e-3)
    assert shapely.union_all(pieces).area == pytest.approx(FLOOR.area, abs=1e-3)


KEYS = st.sampled_from([*Look.model_fields, "front", "kind", "at", "area", "centre", "radius", "style"])
LEAVES = st.floats() | st.integers(-5, 40) | st.text(max_size=4) | st.sampled_from(["tree", "gate", None])
DATA = st.recursive(
    LEAVES, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3)
)


@given(st.dictionaries(KEYS, DATA, max_size=2))
def test_any_data_is_a_look_or_is_refused_in_words(data):
    try:
        check_look(data, FLOOR)
    except LookError as error:
        assert str(error).startswith("look")


@given(
    kind=st.sampled_from(
        ["tree", "planter", "bench", "lamp", "table", "stall", "fountain", "statue", "bollard"]
    ),
    length=st.floats(0.05, 6),
    width=st.floats(0.05, 6),
    angle=st.floats(0, 360),
)
def test_any_prop_can_dress_any_obstacle(kind, length, width, angle):
    obstacle = shapely.affinity.rotate(shapely.box(15, 10, 15 + length, 10 + width), angle)
    look = read_look({"props": [{"kind": kind, "at": [obstacle.centroid.coords[0]]}]})
    vertices, _ = placement.props(SitePlan(look, shapely.box(0, 0, 30, 20) - obstacle))[0].arrays()
    low = vertices[vertices[:, 2] < 0.3, :2]
    assert len(low) and shapely.distance(shapely.points(low), obstacle).max() < 0.25


@pytest.mark.parametrize("heading", [np.pi / 2, -np.pi / 2])
def test_a_bench_has_its_back_behind_those_who_sit_on_it(heading):
    site = SitePlan(read_look({"props": [{"kind": "bench", "at": [[10, 9.3]]}]}), FLOOR)
    site.face_seats(np.array([[10.4, 9.3, heading], [3, 3, -heading], [4, 3, -heading]]))
    (bench,) = site.spots
    assert np.cos(bench.angle - np.pi / 2 - heading) == pytest.approx(1)


def test_an_exit_s_doorway_may_lead_into_a_building():
    data = {
        "floor": {"walkable": FLOOR.wkt},
        "goals": {"shop": {"area": shapely.box(14, 19.5, 16, 20).wkt}},
        "groups": [{"positions": [[5, 5]], "route": ["shop"]}],
        "look": {"buildings": [{"front": [[10, 20], [20, 20]], "depth": 8}]},
    }
    sim = Simulation(scene_from_dict(data))
    assert sim.scene.floor.walkable.bounds[3] > 20.5
    assert len(site_of(sim.world()).plots) == 1
