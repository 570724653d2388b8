import numpy as np
import pytest
import shapely
from panda3d.core import CardMaker, GeomNode, NodePath
from support.robots import write_robot

from jostle.engine_plugin import Level
from jostle.engine_plugin.assets.loading import load_model
from jostle.engine_plugin.render.buffers import make_geom
from jostle.protocol import JostleError
from jostle.scenes import scene_from_dict


def boxes(*placings):
    level = NodePath("world").attach_new_node("level")
    for corner, size, *roll in placings:
        box = load_model("models/box").copy_to(level)
        box.set_pos_hpr_scale(corner, (0, 0, sum(roll)), size)
    return level


FLOOR = ((0, 0, -0.2), (20, 10, 0.2))


def floor_of(level, start=None):
    return shapely.from_wkt(Level(level).walkable(start))


@pytest.mark.parametrize(
    "thing, blocked",
    [
        (((5, 4, 0), (2, 1, 1)), 2),  # a crate
        (((5, 4, 0), (2, 1, 6)), 2),  # a tower
        (((5, 4, 0.7), (2, 1, 0.05)), 2),  # a table's top
        (((5, 4, 0), (2, 1, 0.15)), 0),  # a kerb
        (((5, 0, 2.2), (2, 10, 1)), 0),  # a lintel
        (((-1, -1, 3), (22, 12, 0.3)), 0),  # a roof with eaves
    ],
)
def test_what_blocks_and_what_does_not(thing, blocked):
    floor = floor_of(boxes(FLOOR, thing))
    assert floor.area == pytest.approx(200 - blocked, abs=10 if thing[0][0] < 0 else 0.1)
    assert floor.contains(shapely.Point(6, 4.5)) == (not blocked)


def test_a_wall_of_no_thickness_parts_rooms_and_start_chooses_one():
    level, card = boxes(FLOOR), CardMaker("wall")
    card.set_frame(0, 10, 0, 3)
    level.attach_new_node(card.generate()).set_pos_hpr(6, 0, 0, 90, 0, 0)
    assert floor_of(level).area == pytest.approx(140, abs=0.2)
    assert floor_of(level, (1, 1)).area == pytest.approx(60, abs=0.2)
    with pytest.raises(JostleError, match=r"no free floor at \(30, 1\)"):
        floor_of(level, (30, 1))


def test_stairs_lead_up_to_a_stage_whose_other_edges_are_walls():
    stairs = [((8 + 0.3 * i, 4, 0), (0.3, 2, 0.17 * (i + 1))) for i in range(6)]
    model = boxes(FLOOR, ((9.8, 2, 0), (6, 6, 1.19)), *stairs)
    floor = floor_of(model)
    assert floor.contains(shapely.LineString([(2, 5), (14, 5)]).buffer(0.7))
    assert not floor.contains(shapely.LineString([(12, 1), (12, 5)]))
    assert Level(model).height([2, 8.45, 12, 12], [5, 5, 5, 1.82]) == pytest.approx(
        [0, 0.34, 1.19, 0], abs=0.01
    )


def test_a_terrain_gives_its_heights_and_loses_its_cliff():
    def hills(x, y):
        return np.sin(x / 4) + 0.5 * np.cos(y / 3) + 3 * np.clip(x - 25, 0, 1)

    x, y = np.mgrid[0:30:61j, 0:30:61j].reshape(2, -1)
    squares = np.arange(61 * 61).reshape(61, 61)[:-1, :-1].reshape(-1, 1)
    mesh = GeomNode("terrain")
    mesh.add_geom(make_geom({"vertex": np.c_[x, y, hills(x, y)]}, squares + [0, 61, 62, 0, 62, 1]))
    level = Level(NodePath(mesh))
    x, y = np.random.default_rng(1).uniform(0.2, 24.5, (2, 500))
    assert level.height(x, y) == pytest.approx(hills(x, y), abs=0.01)
    assert level.height(3.0, 4.0) == pytest.approx(hills(3, 4), abs=0.01)
    scene = scene_from_dict({"floor": {"walkable": level.walkable()}})
    assert scene.floor.walkable.area == pytest.approx(25 * 30, rel=0.01)


def test_transforms_count_mirrors_too_and_files_load(tmp_path):
    model = boxes(FLOOR)
    model.set_pos_hpr_scale((100, 0, 2), (90, 0, 0), (-2, 1, 1))
    assert floor_of(model).bounds == pytest.approx((90, -40, 100, 0), abs=0.01)
    assert Level(model).height(95, -5) == pytest.approx(2)
    model.write_bam_file(tmp_path / "yard é.bam")
    assert floor_of(tmp_path / "yard é.bam").area == pytest.approx(400, abs=0.1)
    assert Level(write_robot(tmp_path / "statue.glb")).height(0, 0) == pytest.approx(1.6, abs=0.05)


def test_a_level_with_no_floor_is_explained():
    with pytest.raises(JostleError, match="nothing to walk on.*on its side"):
        Level(NodePath(CardMaker("wall").generate()))
