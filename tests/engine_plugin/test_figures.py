import numpy as np
import pytest
from support.scripted_crowd import ScriptedCrowd

from jostle.engine_plugin.character_mix import CharacterMix
from jostle.engine_plugin.figures import assembly, gait, manners, skeleton
from jostle.engine_plugin.figures.skeleton import Bone
from jostle.engine_plugin.render.appearance import Appearance
from jostle.engine_plugin.render.gait_grid import SPEEDS


def dressed(mix, ids, **options):
    crowd = ScriptedCrowd(lambda time: dict.fromkeys(ids, (0, 0)), **options)
    return mix.looks(crowd.roster(), crowd.world())


def test_a_person_looks_the_same_whenever_and_with_whomever_they_come():
    mix = CharacterMix(None)
    dressed(mix, range(0, 40, 2))
    changed = {"traits": {10: (0, 0, 90, 0, 0)}}
    assert np.array_equal(
        dressed(mix, range(5, 60), **changed), dressed(CharacterMix(None), range(60), **changed)[5:]
    )


def test_a_crowd_is_varied_and_wears_everything_that_was_made():
    traits = dict(enumerate(np.random.default_rng(1).uniform(-100, 100, (3000, 5))))
    looks = dressed(CharacterMix(None), range(3000), traits=traits)
    statures = looks[:, Appearance.STATURE]
    assert 1.5 < statures.min() < 1.58 and 1.86 < statures.max() < 1.95
    assert len(np.unique(looks[:, Appearance.OUTFIT : Appearance.COLOURS + 8], axis=0)) > 2990
    for index, (name, slot) in enumerate(assembly.SLOTS.items()):
        worn = looks[:, Appearance.OUTFIT + index // 6].astype(int) >> 4 * (index % 6) & 15
        assert len(slot.variants) <= 16 and worn.max() < len(slot.variants)
        if name in ("hair", "headwear", "carried"):
            assert len(set(worn)) == len(slot.variants)


def test_each_level_has_under_a_third_of_the_triangles_of_the_last():
    arrays = assembly.assemble()
    counts = np.array([len(arrays[f"triangles{level}"]) for level in range(4)])
    assert (counts[1:] < counts[:-1] / 2.8).all() and counts[-1] < 140
    assert np.isfinite(arrays["shapes"]).all() and np.isfinite(arrays["poses"]).all()


def test_a_walk_has_heel_strike_knee_bend_and_counter_rotation():
    rows = gait.bake_manner(manners.Manner())[:-1, np.searchsorted(SPEEDS, 1.3)]
    bones = rows.reshape(skeleton.BONES, 3, -1, 4).transpose(0, 2, 1, 3)
    toes_up = np.degrees(np.arcsin(bones[Bone.FOOT, :, 2, 1]))
    knee = np.degrees(np.arccos((bones[Bone.THIGH, ..., 2] * bones[Bone.SHIN, ..., 2]).sum(axis=1)))
    assert 15 < toes_up[0] < 25 and toes_up[8] == pytest.approx(0, abs=0.1) and toes_up[19] < -45
    assert knee[0] < 15 and knee[12] < 15 and 50 < knee.max() < 70 and 22 <= knee.argmax() <= 25
    hips, shoulders = bones[[Bone.PELVIS, Bone.CHEST], :, 1, 0]
    thigh, arm = -bones[[Bone.THIGH, Bone.UPPER_ARM], :, 1, 2]
    assert np.corrcoef(hips, shoulders)[0, 1] < -0.9 and np.corrcoef(thigh, arm)[0, 1] < -0.8
