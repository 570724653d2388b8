"""Sitting, talking, waving, cheering, pointing and cowering, for our own pedestrians.

Each is baked in stages from standing to its full pose, by blending angles and solving the legs again.
So limbs keep their length and feet stay on the ground on the way into it and out of it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..render.actions import SEAT_HEIGHT, SIT_ON_FLOOR
from . import skeleton as rest
from .kinematics import PHASE, Limb, about, bent_arm, bent_leg, bone_rows, vectors
from .loft import ease
from .skeleton import LEFT, Bone

Value = float | NDArray  # constant, or by phase
_STAGE = np.linspace(0, 1, len(PHASE))[:, None] + 0 * PHASE
_HANGING = (0, 6, 13, 14, -12)
_BUTTOCKS = 0.09  # m from the hip joint down to what someone sits on


class ActionPose(NamedTuple):
    """Lengths are in metres and angles in degrees. The defaults are those of standing."""

    seconds: float = 1.0  # of one cycle
    hips_ahead: Value = 0.0
    hips_height: Value = rest.HIP - 0.006
    feet_ahead: Value = 0.0
    feet_apart: Value = 0.1  # from the midline
    tilt: Value = 0.0  # of the pelvis, forward
    lean: Value = 0.0  # of the chest, forward
    twist: Value = 0.0  # of the chest, to the left
    chin: Value = 0.0
    shrug: Value = 0.0
    right: tuple[Value, ...] = _HANGING  # the angles of `manners.Arm`
    left: tuple[Value, ...] = _HANGING
    bow: float = 0.0  # how far the trunk leans half way there, to keep its weight over the feet


def _swing(cycles: int, start: float = 0.0) -> NDArray:
    return np.sin(2 * np.pi * (cycles * PHASE - start))


_ON_LAP = (13, 5, 52, 30, -62)
_ROUND_KNEES = (52, 13, 28, 62, -20)
_OVER_HEAD = (112 + 2 * _swing(8), 17, 116, 30, 10)

ACTION_POSES = {
    "sit": ActionPose(
        8.0, 0, SEAT_HEIGHT + _BUTTOCKS, 0.44, 0.11, -12, 1 + _swing(2), 3 * _swing(1),
        right=_ON_LAP, left=_ON_LAP, bow=34,
    ),
    SIT_ON_FLOOR: ActionPose(
        8.0, -0.25, _BUTTOCKS + 0.02, 0.3, 0.13, -20, 20 + _swing(2), chin=-2,
        right=_ROUND_KNEES, left=_ROUND_KNEES, bow=36,
    ),
    "talk": ActionPose(
        5.0, lean=2 + 1.5 * _swing(2), twist=5 * _swing(1), chin=4 * _swing(5) * _swing(1, 0.2),
        right=(14 + 8 * _swing(2), 9, 80 + 16 * _swing(5), 2 + 20 * _swing(3), 50 + 22 * _swing(2, 0.3)),
        left=(6 + 6 * _swing(1), 8, 56 + 30 * _swing(1) + 8 * _swing(4), 16 + 12 * _swing(2, 0.4), 36),
    ),
    "wave": ActionPose(
        1.3, lean=-2, twist=4, chin=4, right=(112, 48, 66 + 6 * _swing(2), 6 + 30 * _swing(2), -65)
    ),
    "cheer": ActionPose(
        1.4, hips_height=rest.HIP - 0.03 + 0.024 * _swing(2), feet_apart=0.13, lean=-5, chin=13, shrug=0.02,
        right=(146 + 13 * _swing(2), 24, 30 - 22 * _swing(2), 20, -30),
        left=(146 + 13 * _swing(2, 0.08), 24, 30 - 22 * _swing(2, 0.08), 20, -30),
    ),
    "point": ActionPose(
        2.4, lean=3, twist=12, chin=3, right=(97 + 2 * _swing(2), 12, 8 + 5 * _swing(2), 10, -55)
    ),
    "cower": ActionPose(
        2.0, -0.2, 0.43, 0, 0.14, 24, 52 + _swing(3), 1.5 * _swing(7), -52, 0.025, _OVER_HEAD, _OVER_HEAD
    ),
}  # fmt: skip


def bake_action(full: ActionPose) -> NDArray[np.float32]:
    """(row, stage, phase, 4), with the rows of `gait.bake_manner`."""
    pose = _staged(full)
    bow = full.bow * np.sin(np.pi * _STAGE)
    lean, hips = pose.lean + bow, vectors(0, pose.hips_ahead, pose.hips_height)
    pelvis = Limb(about(0, -pose.tilt - 0.7 * bow), hips, np.array([0, 0, rest.HIP]))
    twist = np.asarray(pose.twist)
    spine = pelvis.child(
        (0, -0.02, rest.WAIST), about(2, twist / 2) @ about(0, -0.7 * lean - 0.3 * pose.tilt)
    )
    chest = spine.child((0, -0.03, rest.RIBS), about(2, twist) @ about(0, -lean))
    head = chest.child((0, 0, rest.NECK), about(0, pose.chin - 0.5 * bow))
    bones = dict(enumerate([pelvis, spine, chest, head]))
    for side, first, angles in ((1, 0, pose.right), (-1, LEFT, pose.left)):
        arm = bent_arm(side, chest, list(map(np.asarray, angles)), pose.shrug, 0 * PHASE, np.ones_like(PHASE))
        splay = about(2, np.full_like(PHASE, -8 * side))
        ankle = vectors(side * pose.feet_apart, pose.feet_ahead, rest.ANKLE)
        leg = bent_leg(side, pelvis, ankle, splay, splay, knee_up=0.8)
        bones.update(enumerate([*arm, *leg, leg[0], leg[0]], Bone.UPPER_ARM + first))  # skirts lie on thighs
    return bone_rows(bones)


def _staged(full: ActionPose) -> ActionPose:
    share = ease(_STAGE)

    def between(standing: Any, acting: Any) -> Any:
        if isinstance(standing, tuple) and isinstance(acting, tuple):
            return tuple(map(between, standing, acting))
        return np.add(standing, share * np.subtract(acting, standing))

    return ActionPose._make(map(between, ActionPose(), full))
