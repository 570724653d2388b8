"""Standing, walking and running, for every speed and phase at once.

The feet come first: a planted foot moves back by exactly the stride's length in a cycle, rolling
over heel and ball. The pelvis rides as high as the legs allow, the knees follow by inverse
kinematics, and the upper body turns against the hips. Arrays are (gait, phase, ...).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..render.gait_grid import RUNNING, SPEEDS
from ..render.legs import leg_rows
from . import skeleton as rest
from .kinematics import PHASE, SHIN, THIGH, Limb, about, bent_arm, bent_leg, bone_rows, times, vectors
from .loft import ease
from .manners import Arm, Manner
from .skeleton import LEFT, Bone

_SPEED = SPEEDS.astype(float)[:, None]
_RUN = RUNNING.astype(float)[:, None]
_STANDING = (_SPEED == 0).astype(float)
_SKIRT_PLAY = 6  # degrees that a thigh swings before it meets the cloth

# Metres a cycle. Walkers lengthen their stride with about the root of speed; shufflers keep a
# slow cadence and shorten it further.
STRIDES = np.where(RUNNING, 0.42 + 0.58 * SPEEDS, np.minimum(1.22 * SPEEDS**0.5, SPEEDS / 0.7))
STANDING_CYCLE = 9.0  # s for shifting one's weight from foot to foot and back

_STRIDE = STRIDES.astype(float)[:, None]
_VIGOUR = np.minimum(_STRIDE / 1.42, 1.2)  # 1 in an ordinary walk
DUTY = np.interp(_SPEED, [0, 0.55, 1.35, 2.15, 2.5, 6.5], [0.7, 0.67, 0.6, 0.56, 0.4, 0.22])


class _Foot(NamedTuple):
    ankle: NDArray
    turn: NDArray
    toes: NDArray
    ahead: NDArray  # m from under the hip, for shaders to redirect a step sideways or back
    stance: NDArray  # how far through its time on the ground; 1 in the air


def bake_manner(manner: Manner) -> NDArray[np.float32]:
    """(row, gait, phase, 4): three matrix rows a bone, then a row with how far ahead each foot is."""
    feet = {side: _foot(side, manner) for side in (1, -1)}
    pelvis = _pelvis(feet, manner)
    bones: dict[int, Limb] = dict(enumerate([pelvis, *_trunk(pelvis, manner)]))
    legs = {side: bent_leg(side, pelvis, *feet[side][:3]) for side in (1, -1)}
    for side, first, held in zip((1, -1), (0, LEFT), manner.arms, strict=True):
        arm = _arm(side, bones[Bone.CHEST], manner, held)
        skirt = _skirt(side, pelvis, legs[side][0], legs[-side][0])
        bones.update(enumerate([*arm, *legs[side], *skirt], Bone.UPPER_ARM + first))
    rows = bone_rows(bones)
    rows[-1, ..., 0], rows[-1, ..., 1] = feet[1].ahead, feet[-1].ahead
    return rows


def bake_legs() -> NDArray[np.float32]:
    """The rows that `treads.glsl` needs. Manners differ too little in them to matter."""
    feet = {side: _foot(side, Manner()) for side in (1, -1)}
    pelvis, rows = _pelvis(feet, Manner()), []
    middle = (rest.HEEL_Y + rest.BALL_Y + rest.TOES_LENGTH) / 2
    for side, foot in feet.items():
        thigh, shin, sole, _ = bent_leg(side, pelvis, *foot[:3])
        rows.append(leg_rows(thigh.joint, shin.joint, sole.joint, foot.ahead + middle, STRIDES))
    return np.concatenate(rows)


def _foot(side: int, manner: Manner) -> _Foot:
    phase = (PHASE + (side < 0) * 0.5) % 1
    stance, swing = np.minimum(phase / DUTY, 1), np.maximum(phase - DUTY, 0) / (1 - DUTY)
    ahead = _STRIDE * (DUTY * (0.42 - 0.04 * _RUN) - phase + _travel(swing))

    strike = np.where(_RUN, 9, 19 * _VIGOUR**1.5)
    push = np.where(_RUN, 52, 63 * _VIGOUR**1.25)
    pitch = strike * (1 - ease(stance / 0.2)) - push * _ramp((stance - 0.45) / 0.55) ** 2.9
    pitch += (push + strike) * ease((swing - 0.06 - 0.2 * _RUN) / (0.86 - 0.2 * _RUN))
    pitch -= (9 * _VIGOUR + 14 * _RUN) * np.sin(np.pi * _ramp(swing / 0.5) ** 0.7) * (swing < 0.5)
    height = np.where(_RUN, 0.06 + 0.045 * _SPEED, np.minimum(0.022 + 0.012 * _SPEED, 0.2 * _SPEED))
    lift = height * np.sin(np.pi * swing ** (0.68 + 0.12 * _RUN)) ** 1.5

    splay = about(2, -side * (4 + 4 * manner.stance) * (1 - 0.6 * _RUN) + 0 * phase)
    turn = splay @ about(0, pitch)
    pivot = vectors(0, np.where(pitch > 0, rest.HEEL_Y, rest.BALL_Y), -rest.ANKLE)
    width = np.interp(_SPEED, [0.2, 1.35, 3], [0.105, 0.068, 0.05]) * (0.25 + 0.75 * manner.stance)
    ankle = vectors(side * width, ahead, rest.ANKLE + lift) + times(splay - turn, pivot)
    toes = splay @ about(0, np.where(pitch > 0, pitch, pitch * ease(swing / 0.5)))
    # However the foot is turned in the air, its tip must clear the ground.
    tip = (ankle + times(turn, vectors(0, rest.BALL_Y, -rest.ANKLE)) + toes[..., 1] * rest.TOES_LENGTH)[
        ..., 2
    ]
    clearance = np.minimum(0.02, 0.2 * _SPEED) * np.sin(np.pi * swing) ** 0.5
    ankle[..., 2] += np.maximum(clearance - tip, 0)
    return _Foot(ankle, turn, toes, ahead, stance)


def _travel(swing: NDArray) -> NDArray:
    """The share of its way to the next footprint that a swinging foot has gone."""
    # It leaves and lands still moving, or it would trail and lead out of the leg's reach.
    return ease(swing) + (0.22 * _VIGOUR + 0.3 * _RUN) * swing * (1 - swing) * (1 - 2 * swing)


def _pelvis(feet: dict[int, _Foot], manner: Manner) -> Limb:
    sway = np.where(_STANDING, 0.028, np.interp(_SPEED, [0, 0.3, 1.35, 2.5], [0.02, 0.03, 0.018, 0.008]))
    over_right = np.where(_STANDING, np.tanh(2.2 * _wave(0.25)), _wave(0.3))
    drop = np.where(_STANDING, 2.0 * over_right, (0.8 + 2.0 * _VIGOUR) * _wave(0.17)) * manner.hips
    tilt = 1.5 * _VIGOUR + 6 * _RUN + 0 * PHASE
    turn = about(2, 5 * _VIGOUR * manner.hips**0.5 * _wave(0)) @ about(1, -drop) @ about(0, -tilt)
    home = np.array([0, 0, rest.HIP])
    level = Limb(turn, vectors(sway * over_right, 0.012, 0), home)

    def height_for(bend: NDArray, foot: _Foot, side: int) -> NDArray:
        gap = foot.ankle - level.carry((side * rest.HIP_X, 0, rest.HIP))
        leg = (THIGH + SHIN) * np.cos(np.radians(bend) / 2)
        upright = np.sqrt(np.maximum(leg**2 - gap[..., 0] ** 2 - gap[..., 1] ** 2, 0))
        return np.where(foot.stance < 1, gap[..., 2] + upright, np.inf)

    # A walker vaults over a leg that gives a little as it takes the weight; a runner sinks onto it.
    vault = highest = np.full(PHASE.shape, rest.HIP + 0.02)
    for side, foot in feet.items():
        giving = 8 + 11 * _VIGOUR * np.exp(-(((foot.stance - 0.24) / 0.2) ** 2))
        vault = np.minimum(vault, height_for(giving, foot, side))
        highest = np.minimum(highest, height_for(np.array(6.0), foot, side))
    for _ in range(3):
        vault = np.minimum(vault, highest)
        vault = (np.roll(vault, 1, axis=1) + vault + np.roll(vault, -1, axis=1)) / 3
    bounce = 0.03 * _wave(DUTY / 2 + 0.25, cycles=2)
    height = np.where(_RUN, bounce + (highest - bounce).min(axis=1, keepdims=True), vault)
    return level._replace(joint=level.joint + vectors(0, 0, height))


def _skirt(side: int, pelvis: Limb, near: Limb, far: Limb) -> list[Limb]:
    """Cloth is pushed by whichever thigh presses on it, and otherwise hangs."""
    own, other = (np.degrees(np.arcsin(-thigh.turn[..., 1, 2])) for thigh in (near, far))
    front = np.maximum(np.maximum(own, 0.6 * other) - _SKIRT_PLAY, 0)
    back = np.minimum(np.minimum(own, 0.6 * other) + _SKIRT_PLAY, 0)
    facing = about(2, np.degrees(np.arcsin(pelvis.turn[..., 1, 0])))
    return [pelvis.child((side * rest.HIP_X, 0, rest.HIP), facing @ about(0, by)) for by in (front, back)]


def _trunk(pelvis: Limb, manner: Manner) -> list[Limb]:
    lean = np.interp(_SPEED, [0, 1.35, 2.15, 2.5, 6.5], [0, 2, 4.5, 8, 14]) + 0.6 * _VIGOUR * _wave(0.1, 2)
    breath = 0.6 * _STANDING * _wave(0, cycles=3)
    twist = -(4.5 * _VIGOUR + 6 * _RUN) * manner.twist * _wave(0.02)
    roll = np.where(_STANDING, 1.2 * np.tanh(2.2 * _wave(0.25)), 0.9 * manner.twist * _wave(0.22))
    spine = pelvis.child((0, -0.02, rest.WAIST), about(2, 0.2 * twist) @ about(0, -lean - 0.2 * manner.stoop))
    upright = about(2, twist) @ about(1, roll) @ about(0, breath - lean - manner.stoop)
    chest = spine.child((0, -0.03, rest.RIBS), upright)
    nod = manner.chin - 0.4 * lean + 0.7 * _VIGOUR * _wave(0.3, cycles=2)
    return [spine, chest, chest.child((0, 0, rest.NECK), about(2, 0.15 * twist) @ about(0, nod))]


def _arm(side: int, chest: Limb, manner: Manner, held: Arm | None) -> list[Limb]:
    forward, late = -side * _wave(0.02), -side * _wave(0.08)
    swing = np.where(_RUN, (22 + 4 * _SPEED) * manner.swing**0.3, 16 * _VIGOUR**2 * manner.swing)
    free = (
        swing * forward - 4 * _VIGOUR - 6 * _RUN + 0.8 * manner.stoop - 1,
        manner.arms_out + 4 * _RUN - 1.2 * _VIGOUR * forward,
        np.where(_RUN, 92 + 18 * late, manner.elbow + 0.48 * swing * (late + 1)),
        14 + 10 * _RUN + 0 * forward,
        -12 + 0 * forward,
    )
    pose: list[NDArray] = list(free)
    hand_size = np.ones((len(SPEEDS), 1))
    if held:
        hold = 1 - ease((_SPEED - 0.55 * held.until) / (0.45 * held.until))
        pose = [loose + hold * (fixed - loose) for loose, fixed in zip(free, held, strict=False)]
        hand_size -= 0.7 * hold * held.pocketed
    bend = 0.25 * swing * late * (held is None)
    return bent_arm(side, chest, pose, manner.shrug, bend, hand_size)


def _wave(peak: ArrayLike, cycles: int = 1) -> NDArray:
    return np.cos(2 * np.pi * cycles * (PHASE - np.asarray(peak)))


def _ramp(share: NDArray) -> NDArray:
    return np.clip(share, 0, 1)
