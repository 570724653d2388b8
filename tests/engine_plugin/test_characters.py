import numpy as np
import pytest
from direct.actor.Actor import Actor
from support.gltf_files import EditableGltf
from support.pictures import covered, look_north, places
from support.robots import CLIPS, write_robot
from support.scripted_crowd import ScriptedCrowd

from jostle.engine_plugin import Character, CrowdView
from jostle.engine_plugin.assets.loading import load_animated
from jostle.engine_plugin.characters import character
from jostle.engine_plugin.characters.clip_names import find_clip
from jostle.engine_plugin.characters.clips import bake_gaits
from jostle.engine_plugin.characters.rig import Rig
from jostle.engine_plugin.offscreen import read_pixels
from jostle.protocol import JostleError

WALK = 8  # among the gaits


def test_size_and_strides_are_measured_from_the_clips(robot):
    assert robot.height == pytest.approx(1.6, abs=0.01)
    assert robot.gaits.strides[[WALK, -1]] == pytest.approx([CLIPS["Walk"][1], CLIPS["Run"][1]], rel=0.05)


def test_kinds_go_by_group_with_their_textures_and_face_their_way(base, tmp_path):
    kinds = {
        name: Character(write_robot(tmp_path / f"{name}.glb", paint))
        for name, paint in (("a", "#f00"), ("b", "#0f0"))
    }
    crowd = ScriptedCrowd(
        lambda time: {0: (-1, 0), 1: (0, 0), 2: (1, 0)}, heading=-np.pi / 2, groups={1: 1, 2: -1}
    )
    look_north(base, 3)
    with CrowdView(crowd, characters=kinds, realtime=False) as view:
        view.show(0)
        red, green, blue = np.moveaxis(read_pixels(base).astype(int), 2, 0)
        assert places(base, (red > 120) & (green + blue < 30))[:, 0].mean() == pytest.approx(-1, abs=0.05)
        assert places(base, (green > 120) & (red + blue < 30))[:, 0].mean() == pytest.approx(0, abs=0.05)
        eyes = places(base, (blue > red + 80) & (green > red + 80))
        assert len(eyes) > 20 and eyes[:, 1].min() > 0.4 and eyes[:, 0].max() < 0.5
        assert covered(base)[:, 250:].any()


def test_far_levels_keep_the_outline(base, robot):
    look_north(base, 3)
    with CrowdView(
        ScriptedCrowd(lambda time: {0: (0, 0)}, heading=1.57), characters=robot, realtime=False
    ) as view:
        view.show(0)
        outlines = []
        for level, view.detail in enumerate((2, 0.7, 0.3, 0.05)):
            outlines.append(covered(base))
            assert view.drawn[level] == 1
    assert all((outline & outlines[0]).sum() > 0.6 * (outline | outlines[0]).sum() for outline in outlines)


def test_an_actor_with_separate_clips_is_baked_and_left_alone(base):
    actor = Actor("models/panda", {"amble": "models/panda-walk"})
    actor.pose("amble", 7)
    panda = Character(actor, idle="amble", walk="amble", run=None, height=1.2)
    assert actor.getCurrentFrame("amble") == 7 and not actor.find("**/+GeomNode").is_empty()
    look_north(base, 3, height=0)
    base.set_background_color(0, 0, 0)
    with CrowdView(ScriptedCrowd(lambda time: {0: (0, 0)}), characters=panda, realtime=False) as view:
        view.show(0)
        assert places(base, covered(base))[:, 1].max() == pytest.approx(1.1, abs=0.12)
    actor.cleanup()


@pytest.mark.parametrize(
    "oddity", ["repeated frame", "root motion", "two strides", "sideways in centimetres"]
)
def test_clips_come_out_the_same_however_they_were_exported(tmp_path, oddity):
    rig = Rig(Actor(load_animated(write_robot(tmp_path / "robot.glb"))), "robot")
    idle, walk = rig.clip("Idle")[0], rig.clip("Walk")[0]

    def baked(idle, walk):
        return bake_gaits(rig.mesh, np.zeros(len(rig.mesh.vertex)), [(idle, 3), (walk, 1)], 1.6)

    plain = baked(idle, walk)
    walk = np.concatenate([walk, walk if oddity == "two strides" else walk[:1]])
    if oddity == "root motion":
        walk[..., 1, 3] -= np.linspace(0, 1.1, len(walk))[:, None]
    if oddity == "sideways in centimetres":
        idle, walk = (np.array([[0, -100, 0], [100, 0, 0], [0, 0, 100]]) @ clip for clip in (idle, walk))
    odd = baked(idle, walk)
    assert odd["strides"] == pytest.approx(plain["strides"], rel=0.02)
    assert np.abs(odd["poses"] - plain["poses"]).max() < 0.02


def test_a_bake_is_cached_until_the_model_changes_or_the_cache_is_damaged(tmp_path, monkeypatch):
    monkeypatch.setenv("JOSTLE_CACHE", str(tmp_path / "cache"))
    bakes, bake = [], character.bake_character
    monkeypatch.setattr(character, "code_key", lambda function: b"")
    monkeypatch.setattr(character, "bake_character", lambda *arguments: bakes.append(1) or bake(*arguments))
    path = write_robot(tmp_path / "robot.glb")
    Character(path), Character(path)
    assert len(bakes) == 1
    [kept] = (tmp_path / "cache").rglob("*.npz")
    kept.write_bytes(kept.read_bytes()[:5000])
    Character(path)
    path.unlink()
    longer = Character(write_robot(path, clips=CLIPS | {"Walk": (1, 0.8, *CLIPS["Walk"][2:])}))
    assert len(bakes) == 3 and longer.gaits.strides[WALK] == pytest.approx(0.8, rel=0.05)


def test_bad_models_are_explained(tmp_path):
    no_run = write_robot(
        tmp_path / "no-run.glb", clips={"rig|Idle": CLIPS["Idle"], "rig|Walking": CLIPS["Walk"]}
    )
    assert Character(no_run).gaits.strides[-1] == pytest.approx(1.1, rel=0.05)
    (tmp_path / "cut.glb").write_bytes(no_run.read_bytes()[:9000])
    (tmp_path / "notes.txt").write_text("no model")
    for model, says in [
        (write_robot(tmp_path / "stiff.glb", clips={}), "no clips at all"),
        ("models/box", "has no rig"),
        (tmp_path / "missing.glb", "there is no model"),
        (tmp_path / "cut.glb", "cannot read the model"),
        (tmp_path / "notes.txt", "glTF, Egg or Bam"),
        (7, "a NodePath or the name of a file"),
    ]:
        with pytest.raises(JostleError, match=says):
            Character(model)
    for arguments, says in [
        ({"run": "dash"}, r"no clip 'dash'. It has 'rig\|Idle', 'rig\|Walking'.*run="),
        ({"height": (2, 1)}, "the lesser first"),
        ({"tints": [(255, 0, 0)]}, "each from 0 to 1"),
        ({"without": "shell"}, "nothing is left"),
        ({"clips": "models/panda-walk"}, "cannot take the clips"),
    ]:
        with pytest.raises(JostleError, match=says):
            Character(no_run, **arguments)


@pytest.mark.parametrize(
    ("role", "names", "found"),
    [
        ("run", ["Sprint_Loop", "Jog_Fwd_Loop", "Drunk"], "Jog_Fwd_Loop"),
        ("run", ["RunBack", "CharacterArmature|Running_A", "Sprint"], "CharacterArmature|Running_A"),
        ("run", ["Drunk_Walk", "Grunt"], None),
        ("walk", ["Walk_Left", "Walking_Backwards", "WalkForwardLoop"], "WalkForwardLoop"),
        ("walk", ["zombiewalk"], "zombiewalk"),
        ("idle", ["Sit_Idle", "Jump_Idle", "Unarmed_Idle", "StandUp"], "Unarmed_Idle"),
        ("ray", ["Pray", "Praying"], "Pray"),
    ],
)
def test_the_plainest_clip_is_chosen(role, names, found):
    assert find_clip(names, role) == found


def outline(base, kind, **crowd):
    """Of one who stands at the origin, in metres from there."""
    look_north(base, 4, height=0.9)
    with CrowdView(ScriptedCrowd(lambda time: {0: (0, 0)}, **crowd), characters=kind, realtime=False) as view:
        view.show(0)
        return places(base, covered(base)) + (0, 0.9)


@pytest.mark.parametrize("turn", [(0.5**0.5, 0, 0, 0.5**0.5), (0, 0, 1, 0), (0, 0.38, 0, 0.92)])
def test_a_model_stands_upright_on_its_position_wherever_it_lay(base, robot, tmp_path, turn):
    model = EditableGltf(write_robot(tmp_path / "robot.glb").read_bytes())
    model.node("Robot").update(rotation=turn, translation=(0.25, 3, 0.1))
    odd, plain = outline(base, Character(model.save(tmp_path / "odd.glb"))), outline(base, robot)
    for measure in (np.min, np.mean, np.max):
        assert measure(odd, axis=0) == pytest.approx(measure(plain, axis=0), abs=0.03)


def test_a_model_with_one_clip_walks_with_it_and_stands_with_its_feet_together(base, robot, tmp_path, caplog):
    walker = Character(write_robot(tmp_path / "one.glb", clips={"Take 001": CLIPS["Walk"]}), height=1.6)
    assert walker.report.roles == {"idle": None, "walk": "Take 001", "run": None}
    assert "no clip for standing" in caplog.text
    x, z = outline(base, walker).T
    assert np.ptp(x[z < 0.1]) < 0.32 and z.max() == pytest.approx(1.6, rel=0.03)


def test_a_hand_holds_its_one_thing_or_what_was_chosen_and_that_adds_no_height(base, tmp_path, caplog):
    model = EditableGltf(write_robot(tmp_path / "robot.glb").read_bytes())
    model.node("Forearm.L")["name"], model.node("Forearm.R")["name"] = "Hand.L", "Hand.R"
    model.add_node("Hand.L", name="Torch", mesh=model.box((0, -0.3, 0), (0.05, 0, 0.05)))
    model.add_node("Hand.R", name="Axe", mesh=model.box((0, -0.5, 0), (0.05, 0, 0.05)))
    model.add_node("Hand.R", name="Spear", mesh=model.box((0, -0.5, 0), (0.05, 1.2, 0.05)))
    model.add_node("Head", name="Badge", mesh=model.box((0, 0, 0), (0.2, 0.1, 0.2)))
    path = model.save(tmp_path / "armed.glb")
    plain = Character(path).report
    assert (plain.parts, plain.holding, plain.left_out) == (["Shell", "Badge"], ["Torch"], ["Axe", "Spear"])
    assert "holds none of Axe, Spear" in caplog.text
    guard = Character(path, holding="spear", without=["Badge"], height=1.6)
    assert (guard.report.parts, guard.report.holding) == (["Shell"], ["Spear"])
    x, z = outline(base, guard, heading=-np.pi / 2).T
    assert z[np.abs(x) < 0.1].max() == pytest.approx(1.6, rel=0.03) and z.max() > 2


def test_copies_differ_in_tint_and_height(base, tmp_path):
    kind = Character(write_robot(tmp_path / "robot.glb"), height=(1.2, 1.8), tints=[(1, 0, 0), (0, 0, 1)])
    crowd = ScriptedCrowd(lambda time: {id: (id % 10 - 4.5, id // 10 * 3) for id in range(200)})
    look_north(base, 11)
    with CrowdView(crowd, characters=kind, realtime=False) as view:
        view.show(0)
        red, green, blue = np.moveaxis(read_pixels(base), 2, 0)
        assert 1.2 <= view.people.statures.min() < 1.3 and 1.7 < view.people.statures.max() <= 1.8
    assert (red > 60).sum() > 200 and (blue > 60).sum() > 200 and green.max() < 30


def test_an_egg_model_takes_its_clips_from_files():
    assert Character("models/panda", clips="models/panda-walk").report.roles["walk"] == "panda-walk"


@pytest.mark.parametrize(
    "file", ["Knight.glb", "kenney/character.glb", "quaternius/AnimationLibrary_Godot_Standard.gltf"]
)
def test_a_real_character_walks_whole_and_on_its_feet_at_each_level(base, shared_data, file):
    kind = Character(shared_data / "characters" / file, height=1.7)
    base.set_background_color(1, 0, 1)
    for east, north in ((1.3, 0), (0, -1.3)):  # seen from the side, and from the front
        crowd = ScriptedCrowd(lambda time, east=east, north=north: {0: (east * time, north * time)})
        feet = []
        with CrowdView(crowd, characters=kind, realtime=False) as view:
            for time in np.arange(8) * kind.gaits.strides[7] / 1.3 / 8 + 1:
                view.show(time)
                look_north(base, 3, view.people.positions[0], height=0.9)
                for level, view.detail in enumerate((2, 0.7, 0.3, 0.05)):
                    picture = read_pixels(base).astype(int)
                    body = np.abs(picture - (255, 0, 255)).sum(axis=2) > 0
                    x, z = (places(base, body) + (0, 0.9)).T
                    assert view.drawn[level] == 1
                    assert z.max() == pytest.approx(1.7, rel=0.05) and abs(z.min()) < 0.1
                    assert np.diff(np.unique(z)).max() < 0.02, "it has come apart"
                    if level == 0:
                        fine, colour = body, picture[body].mean(axis=0)
                    assert (body & fine).sum() > 0.7 * (body | fine).sum()
                    assert picture[body].mean(axis=0) == pytest.approx(colour, abs=15)
                    feet.append((x[z < 0.25].min() + x[z < 0.25].max()) / 2)
        assert np.abs(np.reshape(feet, (8, 4)).mean(axis=0)).max() < 0.1
