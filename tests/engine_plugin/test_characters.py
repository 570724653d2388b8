import numpy as np
import pytest
from direct.actor.Actor import Actor
from support.pictures import covered, look_north, places
from support.robots import CLIPS, write_robot
from support.scripted_crowd import ScriptedCrowd

from jostle.engine_plugin import Character, CrowdView
from jostle.engine_plugin.assets.loading import load_model
from jostle.engine_plugin.characters import character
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
    rig = Rig(Actor(load_model(write_robot(tmp_path / "robot.glb"))), "robot")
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
    bakes, bake = [], character._bake
    monkeypatch.setattr(character, "_bake", lambda *arguments: bakes.append(1) or bake(*arguments))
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
    assert Character(no_run, run=None).gaits.strides[-1] == pytest.approx(1.1, rel=0.05)
    (tmp_path / "cut.glb").write_bytes(no_run.read_bytes()[:9000])
    (tmp_path / "notes.txt").write_text("no model")
    for model, says in [
        (no_run, r"no clip 'run'. It has 'rig\|Idle', 'rig\|Walking'.*run=None"),
        (write_robot(tmp_path / "stiff.glb", clips={}), "no clips at all"),
        ("models/box", "has no rig"),
        (tmp_path / "missing.glb", "there is no model"),
        (tmp_path / "cut.glb", "cannot read the model"),
        (tmp_path / "notes.txt", "glTF, Egg or Bam"),
        (7, "a NodePath or the name of a file"),
    ]:
        with pytest.raises(JostleError, match=says):
            Character(model)
