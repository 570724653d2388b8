"""Actions, fear and age in the body, read back from OpenGL."""

from dataclasses import replace

import numpy as np
import pytest
from support.pictures import covered, look_north, places
from support.robots import CLIPS, write_robot
from support.scripted_crowd import ScriptedCrowd

from jostle.engine_plugin import Character, CrowdView
from jostle.engine_plugin.characters.clip_names import find_actions
from jostle.protocol import ACTIONS, JostleError

NAMES = (*ACTIONS, "dance")
BENCH = {"bench": np.array([[-0.5, 0, 0.0]])}


class Actors(ScriptedCrowd):
    """Everybody faces +x, and does `action` from 0.1 s to `until`."""

    def __init__(self, action="none", *, until=99, fear=0, age=0, script=lambda time: {1: (0, 0)}, **world):
        super().__init__(script, actions=NAMES, **world)
        self.action, self.until, self.fear, self.age = NAMES.index(action), until, fear, age

    def frame(self):
        frame = super().frame()
        actions = np.full(len(frame), self.action * (0 < self.time < self.until), np.uint8)
        return replace(frame, actions=actions, fear=np.full(len(frame), self.fear, np.float32))

    def roster(self):
        roster = super().roster()
        return replace(roster, ages=np.full(len(roster), self.age, np.uint8))


def outline(base, view, time, centre=0):
    """x and z of each pixel, from the side."""
    view.show(time)
    look_north(base, 3.4, (centre, 0), 1.2)
    return (places(base, covered(base)) + np.array([0, 1.2])).T


def shown(base, crowd, time=2, centre=0, **options):
    with CrowdView(crowd, realtime=False, **options) as view:
        return outline(base, view, time, centre)


@pytest.mark.parametrize(
    "detail", [3, 0.1, *(pytest.param(each, marks=pytest.mark.slow) for each in (1, 0.3))]
)
def test_each_action_has_its_shape_at_every_level_of_detail(base, detail):
    seen = {action: shown(base, Actors(action), detail=detail) for action in ACTIONS}
    tops = {action: z.max() / seen["none"][1].max() for action, (_, z) in seen.items()}
    assert tops["sit"] < 0.6 and tops["cower"] < 0.68 and tops["cheer"] > 1.1
    assert seen["none"][0].max() < 0.3 < seen["talk"][0].max() < 0.55 < seen["point"][0].max()
    x, z = seen["wave"]
    assert x[z > 1.45].max() > 0.2
    assert all(abs(z.min()) < 0.06 for _, z in seen.values())


@pytest.mark.parametrize(("age", "look"), [(0, 1), (0, 2), (0, 3), (1, 1), (2, 1)])
def test_people_of_any_height_sit_on_the_seat_and_face_its_way(base, age, look):
    crowd = Actors("sit", age=age, looks={1: look}, heading=2.0, seats=BENCH)
    with CrowdView(crowd, realtime=False) as view:
        x, z = outline(base, view, 4)
        (hips,) = view.people.positions[:, 0]
    assert -0.51 < hips < -0.3
    assert z[np.abs(x - hips - 0.05) < 0.05].min() == pytest.approx(0.46, abs=0.05)
    assert x[z < 0.3].min() > hips + 0.15
    assert z.min() > 0.05 if age == 1 else abs(z.min()) < 0.04


def test_sitting_down_and_getting_up_are_gradual_with_feet_on_the_ground(base):
    with CrowdView(Actors("sit", until=2, seats=BENCH), realtime=False) as view:
        heights = np.array([outline(base, view, time)[1] for time in np.arange(0, 3.6, 0.05)], object)
    tops, soles = np.array([(z.max(), z.min()) for z in heights]).T
    assert tops[38] < tops[0] - 0.28 and tops[-1] == pytest.approx(tops[0], abs=0.03)
    assert np.abs(np.diff(tops)).max() < 0.08 and np.abs(soles).max() < 0.04


def test_a_seat_that_is_out_of_reach_is_left_empty(base):
    x, z = shown(base, Actors("sit", seats={"far": np.array([[-1.6, 0, 0.0]])}))
    assert x.min() > -0.7 and z.max() < 1.05


def test_a_walker_keeps_walking_whatever_their_action(base):
    def walk(time):
        return {1: (1.3 * time, 0)}

    plain, told = (shown(base, Actors(action, script=walk), centre=2.6) for action in ("none", "cower"))
    assert np.array_equal(plain, told)


def test_the_frightened_run_with_their_hands_up(base):
    def run(time):
        return {1: (3 * time, 0)}

    def reach(fear):
        with CrowdView(Actors(fear=fear, script=run), realtime=False) as view:
            seen = [outline(base, view, time, 3 * time) for time in np.arange(2, 2.8, 0.1)]
        return min(x[(z > 1.1) & (z < 1.4)].max() for x, z in seen), [np.ptp(x[z < 0.5]) for x, z in seen]

    (calm, strides), (afraid, fleeing_strides) = reach(0.2), reach(0.9)
    assert afraid > calm + 0.1 and fleeing_strides == pytest.approx(strides, abs=0.06)


def test_children_are_small_with_large_heads_and_the_elderly_stoop(base, robot):
    adult, child, elder = (shown(base, Actors(age=age), detail=3) for age in range(3))
    assert child[1].max() / adult[1].max() == pytest.approx(0.73, abs=0.03)

    def head(x, z):
        return x[z > 0.9 * z.max()]

    assert np.ptp(head(*child)) > 0.8 * np.ptp(head(*adult))
    assert head(*elder).mean() > head(*adult).mean() + 0.05
    assert shown(base, Actors(age=1), characters=robot)[1].max() < 0.8 * robot.height


def test_a_character_acts_with_its_own_clips_and_a_missing_one_is_said_once(base, tmp_path, caplog):
    clips = CLIPS | {"Crouching": (2, 0, 1, 0, 0.45, 0.2), "Robo": (2, 0, 1, 0, 0.79, 1.6)}
    kind = Character(write_robot(tmp_path / "robot.glb", clips=clips), actions={"dance": "robo"})
    assert kind.report.actions == {"cower": ["Crouching"], "dance": ["Robo"]}
    seen = {name: shown(base, Actors(name), characters=kind) for name in ("none", "cower", "dance", "wave")}
    assert seen["cower"][1].max() == pytest.approx(seen["none"][1].max() - 0.34, abs=0.04)
    assert seen["dance"][0].max() > seen["none"][0].max() + 0.08
    assert np.array_equal(seen["wave"], seen["none"])
    assert [record.args[1] for record in caplog.records] == ["wave"]


def test_a_character_flees_with_its_own_clip_and_that_clips_stride(base, tmp_path):
    path = write_robot(tmp_path / "robot.glb", clips=CLIPS | {"Panic": (0.5, 1.4, 0.35, 0.2, 0.55, 2)})
    kind = Character(path)
    assert kind.fleeing_strides[-1] == pytest.approx(1.4, rel=0.1)
    calm, afraid = (
        shown(base, Actors(fear=fear, script=lambda time: {1: (3 * time, 0)}), centre=6, characters=kind)
        for fear in (0, 1)
    )
    assert afraid[1].max() == pytest.approx(calm[1].max() - 0.15, abs=0.04)


@pytest.mark.parametrize(
    ("actions", "cause"), [(["salute"], "no clip 'salute'"), ({"sit": 3}, "clip's name")]
)
def test_a_clip_that_was_named_has_to_exist(tmp_path, actions, cause):
    with pytest.raises(JostleError, match=cause):
        Character(write_robot(tmp_path / "robot.glb"), actions=actions)


def test_clips_are_found_under_the_names_that_packs_give_them():
    names = ["Sit_Chair_StandUp", "Sit_Chair_Pose", "Sit_Chair_Idle", "Sit_Chair_Down", "Sit_Floor_Idle"]
    names += ["Sitting_Talking_Loop", "Idle_Talking_Loop", "Crouch_Fwd_Loop", "Armature|Waving", "Site"]
    assert find_actions(names) == {
        "sit": ["Sit_Chair_Down", "Sit_Chair_Idle"],
        "sit_on_floor": ["Sit_Floor_Idle"],
        "talk": ["Idle_Talking_Loop"],
        "wave": ["Armature|Waving"],
    }


def test_a_real_character_sits_at_the_seats_height(base, shared_data):
    kind = Character(shared_data / "characters/quaternius/AnimationLibrary_Godot_Standard.gltf", height=1.5)
    x, z = shown(base, Actors("sit", seats=BENCH), characters=kind)
    assert z[np.abs(x + 0.42) < 0.05].min() == pytest.approx(0.46, abs=0.05)
