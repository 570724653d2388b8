"""glTF as exporters write it. Each file is the same robot, written in another way."""

import copy
import random

import DracoPy
import numpy as np
import pytest
from direct.actor.Actor import Actor
from support.gltf_files import EditableGltf
from support.pictures import look_north
from support.robots import write_robot

from jostle.engine_plugin import Character, Level
from jostle.engine_plugin.assets.gltf.animation import interpolated
from jostle.engine_plugin.assets.loading import column, load_animated, load_model, meshes_of, open_gltf
from jostle.engine_plugin.characters import character
from jostle.engine_plugin.characters.gltf_rig import GltfRig
from jostle.engine_plugin.characters.rig import Rig
from jostle.engine_plugin.offscreen import read_pixels
from jostle.protocol import JostleError

QUARTER_TURN = [0.5**0.5, 0, 0, 0.5**0.5]  # about x


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return write_robot(tmp_path_factory.mktemp("plain") / "robot.glb")


@pytest.fixture
def model(plain):
    return EditableGltf(plain.read_bytes())


def rig_of(path, *clip_files):
    return GltfRig(open_gltf(path), list(map(open_gltf, clip_files)), "the model")


def walking(rig, clip="Walk"):
    """(frame, corner of a triangle, xyz)"""
    return rig.mesh.posed(rig.clip(clip)[0][::5])[:, rig.mesh.triangles.ravel()]


def sparse_accessor(model):
    points = model.attribute("POSITION")
    rows = np.arange(0, len(points), 3, dtype="<u2")
    indices = {"bufferView": model.view(rows.tobytes()), "componentType": 5123}
    sparse = {
        "count": len(rows),
        "indices": indices,
        "values": {"bufferView": model.view(points[rows].tobytes())},
    }
    points[rows] = 9
    model.primitive["attributes"]["POSITION"] = model.store(points, sparse=sparse)


def two_skins(model):
    corners, skin = model.read(model.primitive["indices"]), model["skins"][0]
    other = copy.deepcopy(model.primitive)
    model.primitive["indices"], other["indices"] = (
        model.store(c, "uint32") for c in np.split(corners, [3000])
    )
    other["attributes"]["JOINTS_0"] = model.store(
        len(skin["joints"]) - 1 - model.attribute("JOINTS_0"), "uint8"
    )
    unbind = model.store(model.read(skin["inverseBindMatrices"])[::-1])
    second = model.add("skins", {"joints": skin["joints"][::-1], "inverseBindMatrices": unbind})
    model.add_node("Robot", name="Rest", mesh=model.add("meshes", {"primitives": [other]}), skin=second)


def channel_shorter_than_the_clip(model):
    hips = model["animations"][1]["samplers"][0]
    hips.update(input=model.store([0.2, 0.4]), output=model.store(model.read(hips["output"])[:2]))


def mesh_beside_its_armature(model):
    model["scenes"][0]["nodes"].append(model.node("Robot")["children"].pop())
    model.node("Shell")["translation"] = [5, 6, 7]


def cubic_spline_keys(model):
    for keys in model["animations"][1]["samplers"]:
        values = model.read(keys["output"])
        triples = np.stack([0 * values + 3, values, 0 * values - 2], axis=1).reshape(-1, values.shape[1])
        keys.update(output=model.store(triples), interpolation="CUBICSPLINE")


def normalised_integers(model):
    for name, dtype, top in (("TEXCOORD_0", "uint16", 65535), ("WEIGHTS_0", "uint8", 255)):
        model.primitive["attributes"][name] = model.store(
            np.round(model.attribute(name) * top), dtype, normalized=True
        )


def two_sets_of_vertex_colours(model):
    count = len(model.attribute("POSITION"))
    model.primitive["attributes"]["COLOR_0"] = model.store(np.full((count, 4), 255), "uint8", normalized=True)
    model.primitive["attributes"]["COLOR_1"] = model.store(np.zeros((count, 3)))


def stride_on_the_inverse_bind_matrices(model):
    index = model["skins"][0]["inverseBindMatrices"]
    spaced = np.pad(model.read(index), ((0, 0), (0, 4)), constant_values=7)
    model["accessors"][index]["bufferView"] = model.view(spaced.tobytes(), byteStride=80)


def mesh_and_root_joint_under_a_turned_node(model):
    """The turn is undone below the node, and the mesh's own node keeps it, which has to be ignored."""
    model.node("Robot").update(rotation=QUARTER_TURN, children=[model.index("Shell")])
    model.add_node("Robot", name="Root", rotation=[-(0.5**0.5), 0, 0, 0.5**0.5], children=[0])
    turn = np.array([(1, 0, 0, 0), (0, 0, -1, 0), (0, 1, 0, 0), (0, 0, 0, 1)])
    skin = model["skins"][0]
    skin["inverseBindMatrices"] = model.store(
        turn.T @ model.read(skin["inverseBindMatrices"]).reshape(-1, 4, 4)
    )
    model.primitive["attributes"]["POSITION"] = model.store(model.attribute("POSITION") @ turn[:3, :3])


def parts_moved_by_nodes_with_no_skin(model):
    whole, bone_of = model.primitive, model.attribute("JOINTS_0")[:, 0]
    corners, points = model.read(whole["indices"]).ravel(), model.attribute("POSITION")
    unbind = model.read(model.pop("skins")[0]["inverseBindMatrices"])
    local = whole["attributes"] | {"POSITION": model.store(points + unbind[bone_of, 12:15])}
    for bone in range(len(unbind)):
        indices = model.store(corners[bone_of[corners] == bone], "uint16")
        part = {"attributes": local, "indices": indices, "material": 0}
        model["nodes"][bone]["mesh"] = model.add("meshes", {"primitives": [part]})
    del model.node("Shell")["mesh"], model.node("Shell")["skin"]


def draco(model):
    attributes, ids = model.primitive["attributes"], {"POSITION": 0}
    generic = {}
    for id, name in enumerate(("NORMAL", "TEXCOORD_0", "JOINTS_0", "WEIGHTS_0"), 10):
        generic[id], ids[name] = model.attribute(name), id
    faces = model.read(model.primitive["indices"]).reshape(-1, 3)
    data = DracoPy.encode(
        model.attribute("POSITION"), faces, 16, preserve_order=True, generic_attributes=generic
    )
    ids["POSITION"] = DracoPy.decode(data).get_attribute_by_type(0)["unique_id"]
    model.primitive["extensions"] = {
        "KHR_draco_mesh_compression": {"bufferView": model.view(data), "attributes": ids}
    }
    model["extensionsRequired"] = ["KHR_draco_mesh_compression"]
    for index in [*attributes.values(), model.primitive["indices"]]:
        del model["accessors"][index]["bufferView"]


def texture_transform(model):
    moved = {"offset": [0.25, 0.5], "rotation": np.pi / 2, "scale": [2, 4], "texCoord": 1}
    u, v = (model.attribute("TEXCOORD_0") - moved["offset"]).T
    model.primitive["attributes"]["TEXCOORD_1"] = model.store(np.c_[-v / 2, u / 4])
    model["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"]["extensions"] = {
        "KHR_texture_transform": moved
    }


WAYS = [
    sparse_accessor,
    two_skins,
    channel_shorter_than_the_clip,
    mesh_beside_its_armature,
    cubic_spline_keys,
    normalised_integers,
    two_sets_of_vertex_colours,
    stride_on_the_inverse_bind_matrices,
    mesh_and_root_joint_under_a_turned_node,
    parts_moved_by_nodes_with_no_skin,
    draco,
    texture_transform,
]


def corners(rig):
    """A row for each corner of a triangle: its places in a walk, its colour and its texture coordinates."""
    mesh, rows = rig.mesh, rig.mesh.triangles.ravel()
    table = np.hstack([*walking(rig), mesh.colour[rows], mesh.uv[rows]])
    # Each of the robot's shells follows one bone, and parts may come in any order.
    shells = table.reshape(13, -1, table.shape[1])
    return shells[np.argsort(shells[..., :3].mean(axis=1) @ (1, 10, 100))]


def test_a_plain_file_is_read_as_panda3d_gltf_reads_it(plain):
    ours, theirs = rig_of(plain), Rig(Actor(load_animated(plain)), "robot")
    # At some frames it takes the key after the right one.
    assert np.abs(walking(ours)[1:4] - walking(theirs)[1:4]).max() < 1e-4
    assert ours.mesh.uv[ours.mesh.triangles] == pytest.approx(theirs.mesh.uv[theirs.mesh.triangles], abs=1e-5)
    pictures = (bytes(rig.surfaces[0].texture.get_ram_image_as("RGB")) for rig in (ours, theirs))
    assert len(set(pictures)) == 1


@pytest.mark.parametrize("way", WAYS)
def test_it_is_the_same_robot_however_it_was_written(plain, model, tmp_path, way):
    way(model)
    path = model.save(tmp_path / "other.glb")
    assert np.abs(corners(rig_of(path)) - corners(rig_of(plain))).max() < 1e-3
    # As a level it stands in its pose of rest.
    assert np.array(load_model(path).get_tight_bounds()) == pytest.approx(
        np.array(load_animated(plain).get_tight_bounds()), abs=1e-3
    )


@pytest.mark.parametrize("uri", ["My%20Data/r%C3%B6bot.bin", "My Data/röbot.bin", "my data\\RöBOT.BIN", None])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_buffer_is_found_by_its_name_as_exporters_spell_it(plain, model, tmp_path, uri, encoding):
    (tmp_path / "My Data").mkdir()
    (tmp_path / "My Data/röbot.bin").write_bytes(model.blob)
    path = model.save(tmp_path / "Robot.GLTF", uri)
    path.write_text(path.read_text(), encoding)
    assert np.array_equal(rig_of(path).mesh.vertex, rig_of(plain).mesh.vertex)


def test_keys_are_interpolated_as_the_specification_says():
    times, moments = np.array([1.0, 3.0]), np.array([0, 1, 1.5, 3, 4])
    places = np.array([[0.0, 0, 0], [4, 0, 0]])
    assert interpolated(times, places, "LINEAR", moments)[:, 0] == pytest.approx([0, 0, 1, 4, 4])
    assert interpolated(times, places, "STEP", moments)[:, 0] == pytest.approx([0, 0, 0, 4, 4])
    cubed = np.array([[9.0], [1], [3], [27], [27], [9]])  # t³ and its slope, at 1 and at 3
    assert interpolated(times, cubed, "CUBICSPLINE", moments)[:, 0] == pytest.approx([1, 1, 1.5**3, 27, 27])
    turns = np.array([[0, 0, 0, 1], [-np.sin(1), 0, 0, -np.cos(1)]])  # 2 rad, written the long way round
    assert interpolated(times, turns, "LINEAR", moments)[2] == pytest.approx(
        [np.sin(0.25), 0, 0, np.cos(0.25)]
    )


def test_linear_keys_far_apart_give_a_smooth_clip(model, tmp_path):
    hips = model["animations"][1]["samplers"][0]
    hips.update(input=model.store([0, 1]), output=model.store([(0, 1, 0), (0, 2, 0)]))
    heights = rig_of(model.save(tmp_path / "two-keys.glb")).clip("Walk")[0][:, 0, 2, 3]
    assert np.diff(heights) == pytest.approx(1 / 30, abs=1e-5)


def test_a_level_has_every_instance_with_mirrored_ones_facing_up(model, tmp_path):
    places = [(10, 0, 0), (20, 1, 0), (30, 2, -5)]
    lists = {"TRANSLATION": model.store(places), "SCALE": model.store([(1, 1, 1), (-1, 1, 1), (2, 1, 2)])}
    instancing = {"EXT_mesh_gpu_instancing": {"attributes": lists}}
    slab = model.box((-1, -3, -1), (1, 0.5, 1))
    model.add_node("Robot", name="slabs", mesh=slab, translation=[0, 1, 0], extensions=instancing)
    level = Level(model.save(tmp_path / "level.glb"))
    assert level.height([10, 20, 31.5], [0, 0, 6.5]) == pytest.approx([1.5, 2.5, 3.5])
    assert level.model.find("**/slabs").get_z(level.model) == pytest.approx(1)


def test_strips_and_fans_are_triangles_and_lines_are_said_to_be_left_out(model, tmp_path, caplog):
    square = model.store([(0, 0, 0), (0, 0, 1), (1, 0, 0), (1, 0, 1)])
    fan = model.store([0, 1, 3, 2], "uint8")
    kinds = [{"mode": 5}, {"mode": 6, "indices": fan}, {"mode": 1}]
    model["meshes"][0]["primitives"] = [{"attributes": {"POSITION": square}, **kind} for kind in kinds]
    meshes = list(meshes_of(load_model(model.save(tmp_path / "modes.glb"))))
    assert len(meshes) == 2 and "without points and lines" in caplog.text
    for _, geom, _ in meshes:
        assert column(geom.get_vertex_data(), "normal", 3) == pytest.approx(np.tile([0, 0, 1], (4, 1)))


def test_a_level_can_be_drawn_with_its_textures(base, plain):
    load_model(plain).reparent_to(base.render)
    look_north(base, 3)
    red, green, blue = np.moveaxis(read_pixels(base).astype(int), 2, 0)
    assert ((red > 200) & (blue < 80)).sum() > 500 and ((blue > red + 80) & (green > red + 80)).sum() > 20


def test_clips_come_from_other_files_with_the_same_skeleton(plain, model, tmp_path):
    clips = EditableGltf(plain.read_bytes())
    clips["animations"] = [clips["animations"][1] | {"name": "mixamo.com"}]
    clips["nodes"] = [
        node | {"name": f"mixamorig:{node['name'].replace('.', '_')}"} for node in clips["nodes"]
    ]
    del model["animations"][1:]
    body, walk = model.save(tmp_path / "body.glb"), clips.save(tmp_path / "Walking.glb")
    assert walking(rig_of(body, walk), "Walking|mixamo.com") == pytest.approx(walking(rig_of(plain)))
    assert Character(body, clips=walk).report.roles == {
        "idle": "Idle",
        "walk": "Walking|mixamo.com",
        "run": None,
    }
    clips["nodes"] = [node | {"name": f"Bone{index}"} for index, node in enumerate(clips["nodes"])]
    with pytest.raises(JostleError, match="for another skeleton.*'Bone0'"):
        Character(body, clips=clips.save(walk))


def test_a_missing_texture_is_warned_of(model, tmp_path, caplog):
    model["images"] = [{"uri": "skin.png"}]
    assert "'skin.png', which is missing" in Character(model.save(tmp_path / "a.glb")).report.left_out[0]
    assert "'skin.png', which is missing" in caplog.text


@pytest.mark.parametrize(
    ("damage", "says"),
    [
        (lambda model: model["nodes"][2].update(children=[model.index("Robot")]), "loop of nodes"),
        (lambda model: model["nodes"][2].update(children=[3]), r"nodes\[3\] has two parents"),
        (lambda model: model["nodes"][2].update(scale="big"), r"nodes\[2\].scale"),
        (lambda model: model.node("Shell").update(mesh=4), r"meshes\[4\], and has 1"),
        (lambda model: model["accessors"][0].update(count=2**31), "past the limit of 6,000,000"),
        (lambda model: model["accessors"][0].update(byteOffset=12), r"accessors\[0\] does not fit"),
        (lambda model: model["skins"][0]["joints"].pop(), "a joint that its skin lacks"),
        (lambda model: model.update(extensionsRequired=["EXT_meshopt_compression"]), "EXT_meshopt"),
        (lambda model: model.update(asset={"version": "1.0"}), "asset.version"),
        (lambda model: model.node("Robot").update(scale=[0, 0, 0]), "has no size"),
    ],
)
def test_a_fault_is_refused_with_its_cause_and_place(model, tmp_path, damage, says):
    damage(model)
    with pytest.raises(JostleError, match=says):
        Character(model.save(tmp_path / "bad.glb"))


def damage_at_random(model, rng):
    """One value of the JSON is replaced or dropped, or a few bytes of the buffer are."""
    if rng.random() < 0.3:
        view = rng.choice(model["bufferViews"][:6] + model["bufferViews"][-2:])
        for _ in range(rng.choice((1, 20))):
            model.blob[view["byteOffset"] + int(view["byteLength"] * rng.random() ** 3)] = rng.randrange(256)
        return
    holder, key = model, rng.choice(list(model))
    while holder[key] and isinstance(holder[key], dict | list) and rng.random() < 0.95:
        holder = holder[key]
        key = rng.choice(list(holder) if isinstance(holder, dict) else range(min(len(holder), 15)))
    holder[key] = rng.choice([0, 1, 2, 7, -1, 5121, 10**6, 1e25, float("nan"), None, "VEC4", "", [], {}])
    if rng.random() < 0.2:
        del holder[key]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seeds", [range(40), pytest.param(range(40, 1500), marks=pytest.mark.slow)])
def test_a_damaged_file_is_read_or_refused(plain, tmp_path, monkeypatch, seeds):
    monkeypatch.setattr(character, "cached_arrays", lambda name, ingredients, bake: bake())
    outcomes = set()
    for seed in seeds:
        rng, model = random.Random(seed), EditableGltf(plain.read_bytes())
        way = rng.choice([draco, *WAYS])
        if way not in (two_skins, parts_moved_by_nodes_with_no_skin):  # a tenth of the triangles is quicker
            model.primitive["indices"] = model.store(
                model.read(model.primitive["indices"]).reshape(-1, 3)[::10].ravel(), "uint16"
            )
        way(model)
        damage_at_random(model, rng)
        path = model.save(tmp_path / f"{seed}.glb")
        for reader in (Character, load_model):
            try:
                reader(path)
                outcomes.add("read")
            except JostleError as error:
                assert path.name in str(error)
                outcomes.add("refused")
        path.unlink()
    assert outcomes == {"read", "refused"}
