import itertools
import math
import random

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.xclip import XClip
from support.scene_data import box, floor_of, refusal

from jostle.scenes import SceneError, load_scene, scene_from_dict

FLOOR, SOLID = {"layer": "Walkable"}, {"layer": "Obstacles"}


class Plan:
    def __init__(self, folder, version="R2010"):
        self.document = ezdxf.new(version)
        self.space = self.document.modelspace()
        self.path = folder / "plan.dxf"

    def outline(self, points, layer):
        return self.space.add_polyline2d(points, close=True, dxfattribs={"layer": layer})

    def saved(self, **options):
        self.document.saveas(self.path, **options)
        return str(self.path)

    def floor(self, **keys):
        return floor_of(self.saved(), **keys)

    def solid(self):
        """What the obstacles take out of a 20 m square about the origin."""
        self.outline(box(-10, -10, 10, 10), "Walkable")
        return shapely.box(-10, -10, 10, 10).difference(self.floor())


@pytest.fixture
def plan(tmp_path):
    return Plan(tmp_path)


def _hatch_with_its_outlines(space):
    hatch = space.add_hatch(dxfattribs=SOLID)
    for ring in (box(0, 0, 4, 4), box(1, 1, 3, 3)):
        hatch.paths.add_polyline_path(ring)
        space.add_lwpolyline(ring, close=True, dxfattribs=SOLID)


def _edge_hatch(space):
    edges = space.add_hatch(dxfattribs=SOLID).paths.add_edge_path()
    edges.add_line((-2, 0), (2, 0))
    edges.add_arc((0, 0), 2, 0, 180)


def _loose_half_disc(space):
    space.add_line((-2, 0), (2.01, -0.01), dxfattribs=SOLID)
    space.add_arc((0, 0), 2, 0, 180, dxfattribs=SOLID)


def _spline_circle(space):
    spline = space.add_spline(dxfattribs=SOLID)
    spline.apply_construction_tool(ezdxf.math.rational_bspline_from_arc(radius=2))


def _polyface(space):
    space.add_polyface(dxfattribs=SOLID).append_face(box(0, 0, 2, 2))


def _mpolygon(space):
    space.add_mpolygon(dxfattribs=SOLID).paths.add_polyline_path(box(0, 0, 2, 2))


def _flipped_hatch(space):
    space.add_hatch(dxfattribs=FLIPPED).paths.add_polyline_path([(-2, 0, 0), (2, 0, 1)])


def _multiline(space):
    space.add_mline([(0, 0), (5, 0)], dxfattribs=SOLID | {"scale_factor": 0.3, "justification": 1})


def _hatch(style, rings):
    def draw(space):
        hatch = space.add_hatch(dxfattribs=SOLID | {"hatch_style": style})
        for inset, flags in rings:
            hatch.paths.add_polyline_path(box(inset, inset, 6 - inset, 6 - inset), flags=flags)

    return draw


def _spline_fitted(space):
    polyline = space.add_polyline2d([], close=True, dxfattribs=SOLID | {"flags": 4})
    polyline.append_vertices(box(-5, -5, 5, 5), dxfattribs={"flags": 16})
    polyline.append_vertices(box(0, 0, 2, 2), dxfattribs={"flags": 8})


def _clipped(inverted):
    def draw(space):
        block = space.doc.blocks.new("pillars", base_point=(1, 0))
        for x in (1, 3, 5):
            block.add_lwpolyline(box(x, 0, x + 1, 1), close=True)
        clip = XClip(space.add_blockref("pillars", (0, 0), dxfattribs=SOLID | {"rotation": 90, "yscale": 2}))
        clip.set_block_clipping_path([(0, -1), (3.5, 2)])
        if inverted:
            clip.invert_clipping_path([(-5, -5), (15, 15)], ignore_acad_compatibility=True)

    return draw


HALF_DISC = (2 * math.pi, (-2, 0, 2, 2))
FLIPPED = SOLID | {"extrusion": (0, 0, -1)}
ENTITIES = {
    "bulge": (
        lambda s: s.add_lwpolyline([(-2, 0, 0), (2, 0, 1)], "xyb", close=True, dxfattribs=SOLID),
        *HALF_DISC,
    ),
    "old bulge": (
        lambda s: s.add_polyline2d([(-2, 0, 0), (2, 0, 1)], "xyb", close=True, dxfattribs=SOLID),
        *HALF_DISC,
    ),
    "polyface": (_polyface, 4, (0, 0, 2, 2)),
    "mpolygon": (_mpolygon, 4, (0, 0, 2, 2)),
    "multiline": (_multiline, 0.2, (0, -0.15, 5, 0.15)),
    "flipped hatch": (_flipped_hatch, *HALF_DISC),
    "edge hatch": (_edge_hatch, *HALF_DISC),
    "line and arc": (_loose_half_disc, *HALF_DISC),
    "spline": (_spline_circle, 4 * math.pi, (-2, -2, 2, 2)),
    "flipped circle": (lambda s: s.add_circle((5, 1), 2, dxfattribs=FLIPPED), 4 * math.pi, (-7, -1, -3, 3)),
    "flipped polyline": (
        lambda s: s.add_lwpolyline(box(1, 0, 3, 1), close=True, dxfattribs=FLIPPED),
        2,
        (-3, 0, -1, 1),
    ),
    "ellipse": (lambda s: s.add_ellipse((0, 0), (4, 0), 0.5, dxfattribs=SOLID), 8 * math.pi, (-4, -2, 4, 2)),
    "3d": (
        lambda s: s.add_polyline3d([(0, 0, 5), (2, 0, 6), (2, 2, 7)], close=True, dxfattribs=SOLID),
        2,
        (0, 0, 2, 2),
    ),
    "solid": (lambda s: s.add_solid([(0, 0), (2, 0), (0, 2), (2, 2)], dxfattribs=SOLID), 4, (0, 0, 2, 2)),
    "face": (lambda s: s.add_3dface(box(0, 0, 2, 2), dxfattribs=SOLID), 4, (0, 0, 2, 2)),
    "hatch with a hole": (_hatch_with_its_outlines, 12, (0, 0, 4, 4)),
    "not quite closed": (
        lambda s: s.add_lwpolyline([*box(0, 0, 2, 2), (0, 0.02)], dxfattribs=SOLID),
        4,
        (0, 0, 2, 2),
    ),
    "wide line": (
        lambda s: s.add_lwpolyline([(0, 0), (5, 0)], dxfattribs=SOLID | {"const_width": 0.4}),
        2,
        (0, -0.2, 5, 0.2),
    ),
    "widths by vertex": (
        lambda s: s.add_lwpolyline(
            [(0, 0, 0.2, 0.2), (3, 0, 0.2, 1), (5, 0, 0, 0)], "xyse", dxfattribs=SOLID
        ),
        1.8,
        (0, -0.5, 5, 0.5),
    ),
    "old widths by vertex": (
        lambda s: s.add_polyline2d([(0, 0, 0.4, 0.4), (5, 0, 0, 0)], "xyse", dxfattribs=SOLID),
        2,
        (0, -0.2, 5, 0.2),
    ),
    "hatch round a text": (_hatch(0, [(0, 1), (2, 8 | 16)]), 36, (0, 0, 6, 6)),
    "hatch with an island": (_hatch(0, [(0, 1), (1, 16), (2, 0)]), 24, (0, 0, 6, 6)),
    "hatch of style outer": (_hatch(1, [(0, 1), (1, 16), (2, 0)]), 20, (0, 0, 6, 6)),
    "hatch of style ignore": (_hatch(2, [(0, 1), (1, 16), (2, 0)]), 36, (0, 0, 6, 6)),
    "spline-fitted": (_spline_fitted, 4, (0, 0, 2, 2)),
    "clipped block": (_clipped(False), 3, (-2, 0, 0, 2.5)),
    "block clipped inside": (_clipped(True), 3, (-2, 2.5, 0, 5)),
    "thin line": (lambda s: s.add_line((0, 0), (5, 0), dxfattribs=SOLID), 0.1, (0, 0, 5, 0)),
}


@pytest.mark.parametrize("name", ENTITIES)
def test_entities(plan, name):
    draw, area, bounds = ENTITIES[name]
    draw(plan.space)
    solid = plan.solid()
    assert solid.area == pytest.approx(area, rel=0.01)
    assert solid.bounds == pytest.approx(bounds, abs=0.015)


def test_nested_scaled_and_mirrored_blocks_inherit_their_layer(plan):
    pillar = plan.document.blocks.new("pillar", base_point=(1, 0))
    pillar.add_circle((2, 0), 0.5)
    pillar.add_circle((2, 0), 3, dxfattribs={"layer": "notes"})
    plan.document.blocks.new("bay").add_blockref("PILLAR", (1, 0), dxfattribs={"rotation": 90})
    plan.space.add_blockref("bay", (0, 3), dxfattribs=SOLID | {"xscale": -2})
    plan.space.add_blockref("bay", (5, 5))
    solid = plan.solid()
    assert solid.bounds == pytest.approx((-3, 3.5, -1, 4.5), abs=0.01)
    assert solid.area == pytest.approx(math.pi / 2, rel=0.01)


def test_a_grid_of_inserts_whose_block_has_its_own_layer(plan):
    plan.document.blocks.new("seat").add_lwpolyline(box(0, 0, 1, 1), close=True, dxfattribs=SOLID)
    plan.space.add_blockref("seat", (0, 0), dxfattribs={"layer": "furniture"}).grid((2, 3), (2, 3))
    solid = plan.solid()
    assert (solid.area, solid.bounds) == (6, (0, 0, 7, 3))


def test_blocks_that_multiply_or_contain_themselves(plan):
    plan.document.blocks.new("b0").add_circle((0, 0), 1)
    for level in range(1, 12):
        block = plan.document.blocks.new(f"b{level}")
        for _ in range(10):
            block.add_blockref(f"b{level - 1}", (0, 0))
    insert = plan.space.add_blockref("b11", (0, 0), dxfattribs={"layer": "trees"})
    assert plan.solid().is_empty
    insert.dxf.layer = "Obstacles"
    assert "100,000,000,000 entities" in refusal(plan.floor)
    plan.document.blocks["b0"].add_blockref("b3", (0, 0))
    assert "contains itself" in refusal(plan.floor)


@pytest.mark.parametrize("seed", range(8))
def test_an_outline_of_loose_lines_that_miss_and_overshoot(plan, seed):
    chance = np.random.default_rng(seed)
    room = shapely.Polygon([(0, 0), (20, 0), (20, 6), (9, 6), (9, 14), (0, 14)])
    room = shapely.affinity.translate(shapely.affinity.rotate(room, chance.uniform(0, 360)), 4e5, 5.7e6)
    corners = np.array(room.exterior.coords)
    for side in chance.permutation(6):
        ends = corners[side : side + 2] + chance.uniform(-0.012, 0.012, (2, 2))
        ends[1] += (ends[1] - ends[0]) * chance.choice([0, 0.02])
        plan.space.add_line(*ends[:: chance.choice([1, -1])], dxfattribs=FLOOR)
    assert plan.floor().symmetric_difference(room).area < 0.8


def test_an_open_outline_is_refused_though_a_pillar_is_closed(plan):
    plan.space.add_lwpolyline([*box(0, 0, 20, 10), (0, 1.5)], dxfattribs=FLOOR)
    plan.space.add_circle((5, 5), 0.3, dxfattribs=FLOOR)
    assert "gap of 1.5 m between (0, 0) and (0, 1.5)" in refusal(plan.floor)


def test_an_inner_outline_is_a_hole_only_where_no_layer_has_obstacles(plan, caplog):
    for ring in (box(0, 0, 10, 10), box(0, 0, 10, 10), box(2, 2, 6, 6), box(3, 3, 4, 4)):
        plan.outline(ring, "0")
    plan.space.add_text("Ground floor", dxfattribs={"layer": "title"})
    assert plan.floor().area == 85 and "holes = false" in caplog.text
    assert floor_of({"file": plan.saved(), "holes": False}).area == 100
    plan.outline(box(8, 8, 9, 9), "A-WALL")
    assert plan.floor().area == 99


def test_an_outer_wall_does_not_fill_the_floor(plan):
    plan.outline(box(-10.2, -10.2, 10.2, 10.2), "Obstacles")
    plan.outline(box(-9.9, -9.9, 9.9, 9.9), "Obstacles")
    assert plan.solid().area == pytest.approx(400 - 19.8**2)


@pytest.mark.parametrize(
    ("code", "per_metre"), [(4, 1000), (5, 100), (1, 1 / 0.0254), (2, 1 / 0.3048), (0, 1)]
)
def test_declared_units(plan, code, per_metre):
    plan.document.units = code
    plan.outline(box(0, 0, 20 * per_metre, 10 * per_metre), "Walkable")
    plan.space.add_circle((5 * per_metre, 5 * per_metre), per_metre, dxfattribs=SOLID)
    floor = plan.floor()
    assert floor.area == pytest.approx(200 - math.pi, abs=0.03)
    assert shapely.get_num_coordinates(floor) < 80


@pytest.mark.parametrize(
    ("code", "size", "unit"), [(0, 20_000, "mm"), (4, 20, "m"), (1, 20, "m"), (6, 20_000, "mm")]
)
def test_units_that_cannot_be_right(plan, code, size, unit):
    plan.document.units = code
    plan.outline(box(0, 0, size, size), "Walkable")
    assert f"--set floor.units={unit})" in refusal(plan.floor)
    assert plan.floor(units=unit).area == 400


def test_layers_by_name(plan):
    plan.outline(box(0, 0, 10, 10), "EG Fläche")
    plan.outline(box(1, 1, 2, 2), "Stütze 1")
    plan.outline(box(3, 3, 4, 4), "Stütze 2")
    assert "Its layers are: EG Fläche, Stütze 1, Stütze 2" in refusal(plan.floor)
    assert "Did you mean 'EG Fläche'?" in refusal(plan.floor, layers={"walkable": "EG Flache"})
    assert plan.floor(layers={"walkable": "eg fläche", "obstacles": "Stütze*"}).area == 98
    file = plan.saved()
    assert (
        floor_of({"file": file, "layer": "EG*"}, obstacles=[{"file": file, "layer": "Stütze 1"}]).area == 99
    )


@pytest.mark.parametrize(
    ("version", "encoding", "kind", "layer"),
    [
        ("R12", "cp1252", "asc", "Fläche"),
        ("R2000", "cp1251", "asc", "Пол"),
        ("R2000", "cp1252", "asc", "床"),
        ("R2018", "cp1252", "bin", "Fläche"),
    ],
)
def test_versions_code_pages_and_binary(tmp_path, version, encoding, kind, layer):
    plan = Plan(tmp_path, version)
    plan.document.encoding = encoding
    plan.outline(box(0, 0, 8, 8), layer)
    assert floor_of({"file": plan.saved(fmt=kind), "layer": layer}).area == 64


@pytest.mark.parametrize(
    ("encoding", "line_end"),
    [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\r"), ("utf-8", " \n"), ("utf-16", " \n")],
)
def test_a_drawing_saved_again_by_a_text_editor(plan, encoding, line_end):
    plan.outline(box(0, 0, 8, 8), "Walkable")
    plan.saved()
    plan.path.write_bytes(plan.path.read_text().replace("\n", line_end).encode(encoding))
    assert floor_of(plan.path).area == 64


def test_damaged_files_get_a_message(tmp_path):
    plan = Plan(tmp_path, "R12")
    plan.outline(box(0, 0, 8, 8), "Walkable")
    plan.document.blocks.new("b").add_circle((2, 2), 1)
    plan.space.add_blockref("b", (1, 1), dxfattribs=SOLID)
    plan.saved()
    lines, chance = plan.path.read_text().split("\n"), random.Random(1)
    for damaged, words in (("\n".join(lines[:-30]), "not a whole DXF"), ("AC1032\0\0", "DWG"), ("", "DXF")):
        plan.path.write_text(damaged)
        assert words in refusal(floor_of, plan.path)
    for _ in range(40):
        damaged = lines.copy()
        damaged[chance.randrange(lines.index("BLOCKS"), len(lines))] = chance.choice(
            ["nan", "1e308", "-1", "0", "x"]
        )
        plan.path.write_text("\n".join(damaged))
        try:
            assert floor_of(plan.path).is_valid
        except SceneError as error:
            assert "plan.dxf" in str(error) or "obstacles" in str(error)


def test_a_drawing_is_a_scene_by_itself(plan):
    plan.document.units = 0
    plan.outline(box(0, 0, 20_000, 10_000), "Walkable")
    plan.outline(box(0, 0, 4000, 5000), "Start")
    plan.outline(box(6000, 0, 9000, 5000), "Start")
    plan.space.add_mtext("number = 7\\Pspeed=1,2", dxfattribs={"layer": "Start", "insert": (7000, 1000)})
    plan.outline(box(20_000, 4000, 21_000, 6000), "Ausgang")
    assert "--set floor.layers.exits=NAME" in refusal(load_scene, plan.saved(), {"floor.units": "mm"})
    scene = load_scene(
        plan.path, {"floor.units": "mm", "floor.layers.exits": "Ausgang", "groups.*.radius": 0.2}
    )
    assert [(group.count, group.speed, group.radius) for group in scene.groups] == [
        (20, 1.45, 0.2),
        (7, 1.2, 0.2),
    ]
    assert scene.goals["exit1"].area.bounds == (19.5, 4, 20, 6)


def test_exits_as_lines_and_starts_as_points(plan):
    plan.outline(box(0, 0, 20, 10), "Walkable")
    plan.space.add_line((20, 4), (20, 6), dxfattribs={"layer": "EXIT"})
    plan.space.add_point((2, 3, 1), dxfattribs={"layer": "START"})
    scene = load_scene(plan.saved())
    assert scene.groups[0].positions.tolist() == [[2, 3]]
    assert scene.goals["exit1"].area.bounds == (19.5, 4, 20, 6)


@pytest.mark.parametrize("outside", [0, 0.3])
def test_an_exit_line_is_as_wide_as_it_is_drawn_at_any_angle(plan, outside):
    def turned(shape):
        return shapely.affinity.rotate(shape, 50, (0, 0))

    plan.outline(turned(shapely.box(0, 0, 20, 10)).exterior.coords, "Walkable")
    line = turned(shapely.LineString([(20 + outside, 4), (20 + outside, 4.8)]))
    plan.space.add_line(*line.coords, dxfattribs={"layer": "EXIT"})
    scene = scene_from_dict({"floor": {"walkable": plan.saved()}, "goals": {"out": {"area": plan.saved()}}})
    assert scene.goals["out"].area.symmetric_difference(turned(shapely.box(19.5, 4, 20, 4.8))).area < 1e-6


def test_an_exit_line_beside_an_exit_area(plan):
    for layer, bounds in {"Walkable": (0, 0, 20, 10), "Exit": (0, 0, 1, 1), "Start": (5, 5, 7, 7)}.items():
        plan.outline(box(*bounds), layer)
    plan.space.add_line((20, 4), (20, 6), dxfattribs={"layer": "Exit"})
    assert [goal.area.area for goal in load_scene(plan.saved()).goals.values()] == [1, 1]


def test_a_model_space_of_another_name(plan):
    plan.outline(box(0, 0, 8, 8), "Walkable")
    plan.document.layouts.new("Second")
    plan.saved()
    plan.path.write_text(plan.path.read_text().replace("\nModel\n", "\nModell\n"))
    assert floor_of(plan.path).area == 64


@pytest.mark.parametrize(
    ("layer", "words"), [("Obstacles", "1 AEC_WALL on layer"), ("Mur", "taken from Mur")]
)
def test_an_entity_of_an_unknown_kind_is_named(plan, caplog, layer, words):
    plan.outline(box(0, 0, 8, 8), "Walkable")
    plan.space.add_ray((1, 1), (1, 0), dxfattribs={"layer": layer})
    plan.saved()
    plan.path.write_text(plan.path.read_text().replace("\nRAY\n", "\nAEC_WALL\n"))
    assert floor_of(plan.path).area == 64 and words in caplog.text


@pytest.mark.parametrize(
    ("name", "exits", "counts"), [("Gallery", 2, [51, 28, 18, 17]), ("ISO-Bottleneck", 1, [20])]
)
def test_real_drawings(shared_data, name, exits, counts):
    path = shared_data / "plans" / f"{name}.dxf"
    scene = load_scene(path)
    assert (len(scene.goals), [group.count for group in scene.groups]) == (exits, counts)
    outlines = ezdxf.readfile(path).modelspace().query("LWPOLYLINE")
    floor, solid = (
        shapely.union_all(
            [shapely.Polygon(e.get_points("xy")).buffer(0) for e in outlines if word in e.dxf.layer]
        )
        for word in ("walkable", "obstacles")
    )
    assert scene.floor.walkable.symmetric_difference(floor.difference(solid)).area < 0.01
    by_role = {"floor": {"walkable": str(path)}, "goals": {"out": {"area": str(path)}}}
    assert len(shapely.get_parts(scene_from_dict(by_role).goals["out"].area)) == exits


@pytest.mark.parametrize("thickness", [0, 0.3])
@pytest.mark.parametrize("seed", range(6))
def test_walls_alone_enclose_the_floor(plan, seed, thickness):
    lot = random.Random(seed)
    angle, width = lot.uniform(0, 360), lot.uniform(0.8, 4)

    def placed(shape):
        return shapely.affinity.translate(shapely.affinity.rotate(shape, angle, (0, 0)), 691_234, 5_334_567)

    # A ring round a larger courtyard, with a wing whose end has the one doorway.
    rooms = shapely.Point(0, 0).buffer(15).union(shapely.box(0, -3, 25, 3)) - shapely.Point(0, 0).buffer(12)
    pillar, doorway = shapely.box(18, 0, 19, 1), shapely.box(24.9, -width / 2, 26, width / 2)
    if thickness:
        walls = (rooms.buffer(thickness, join_style="mitre") - rooms - doorway).boundary
    else:
        walls = rooms.boundary - doorway
    for line in shapely.get_parts([placed(walls), placed(pillar.boundary)]):
        for start, end in itertools.pairwise(line.coords):
            plan.space.add_line(start, end, dxfattribs={"layer": "A-WALL"})
    for layer, shape in {"Exit": (24, -1, 25, 1), "Start": (15, -2, 17, 2), "A-DOOR": (24, 0, 25, 1)}.items():
        plan.outline(placed(shapely.box(*shape)).exterior.coords, layer)
    floor, meant = load_scene(plan.saved()).floor.walkable, placed(rooms - pillar)
    assert floor.covers(meant.buffer(-0.06))
    assert (floor - meant.buffer(0.01)).area <= width * thickness


def test_walls_with_no_exit_give_their_largest_space(plan):
    plan.outline(box(0, 0, 20, 10), "Walls")
    plan.outline(box(5, 5, 7, 7), "Walls")
    path = plan.saved()
    scene = scene_from_dict({"floor": {"walkable": path}, "groups": [{"count": 3, "area": path}]})
    assert scene.floor.walkable.area == pytest.approx(196, abs=1) == scene.groups[0].area.area


def test_walls_that_enclose_nothing(plan):
    plan.space.add_line((0, 0), (20, 10), dxfattribs={"layer": "Walls"})
    assert "enclose no floor" in refusal(plan.floor)


def test_furniture_that_is_left_out_is_mentioned(plan, caplog):
    plan.outline(box(0, 0, 2, 1), "A-FURN")
    assert plan.solid().is_empty and "nothing is taken from A-FURN" in caplog.text


def test_a_start_area_pasted_onto_itself_counts_once(plan):
    for layer in ("Walkable", "Exit", "Start", "Start"):
        plan.outline(box(0, 0, 5, 4), layer)
    assert [group.count for group in load_scene(plan.saved()).groups] == [20]


def test_a_fault_names_the_drawing_once(plan):
    plan.path.write_bytes(bytes(range(256)))
    assert refusal(load_scene, plan.path).count("plan.dxf") == 1
