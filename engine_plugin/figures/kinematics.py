"""Posing a figure's bones, for a whole grid of poses at once. Arrays are (gait or stage, phase, ...)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..render.gait_grid import PHASES, SPEEDS
from . import skeleton as rest

PHASE = np.tile(np.arange(PHASES) / PHASES, (len(SPEEDS), 1))
THIGH, SHIN = rest.HIP - rest.KNEE, rest.KNEE - rest.ANKLE


class Limb(NamedTuple):
    """A bone's pose: its turn, and where its joint has gone from where it rests."""

    turn: NDArray
    joint: NDArray
    home: NDArray

    def carry(self, point: ArrayLike) -> NDArray:
        return self.joint + self.turn @ (np.asarray(point) - self.home)

    def child(self, home: ArrayLike, turn: NDArray) -> "Limb":
        return Limb(turn, self.carry(home), np.asarray(home))


def bone_rows(bones: dict[int, Limb]) -> NDArray[np.float32]:
    """(row, gait, phase, 4): three matrix rows a bone, and a last row that is left at zero."""
    rows = np.zeros((rest.BONES * 3 + 1, *PHASE.shape, 4), np.float32)
    for index, bone in bones.items():
        matrix = np.concatenate([bone.turn, bone.carry((0, 0, 0))[..., None]], axis=-1)
        rows[3 * index : 3 * index + 3] = np.moveaxis(matrix, 2, 0)
    return rows


def bent_leg(
    side: int, pelvis: Limb, ankle: NDArray, turn: NDArray, toes: NDArray, knee_up: float = 0.0
) -> list[Limb]:
    """Thigh, shin, foot and toes. The knee points ahead, and with `knee_up` upward too."""
    x = side * rest.HIP_X
    hip = pelvis.carry((x, 0, rest.HIP))
    span = np.linalg.norm(ankle - hip, axis=-1, keepdims=True)
    along = (ankle - hip) / span
    span = np.minimum(span, 0.999 * (THIGH + SHIN))
    hinge = _unit(np.cross(along, [0.07 * side, 1, knee_up]))
    to_knee = (span**2 + THIGH**2 - SHIN**2) / (2 * span)
    knee = hip + along * to_knee + np.cross(hinge, along) * np.sqrt(THIGH**2 - to_knee**2)

    def pointing(up: NDArray) -> NDArray:
        return np.stack([hinge, np.cross(up, hinge), up], axis=-1)

    thigh = pelvis.child((x, 0, rest.HIP), pointing(_unit(hip - knee)))
    shin = thigh.child((x, 0, rest.KNEE), pointing(_unit(knee - hip - along * span)))
    sole = shin.child((x, 0, rest.ANKLE), turn)
    return [thigh, shin, sole, sole.child((x, rest.BALL_Y, 0), toes)]


def bent_arm(
    side: int, chest: Limb, pose: Sequence[NDArray], shrug: ArrayLike, wrist_bend: NDArray, hand_size: NDArray
) -> list[Limb]:
    """Upper arm, forearm and hand. `pose` has the angles of `manners.Arm`."""
    raised, out, elbow, inward, palm = pose

    x = side * rest.SHOULDER_X
    upper = chest.child((x, 0, rest.SHOULDER), chest.turn @ about(0, raised) @ about(1, -side * out))
    upper = upper._replace(joint=upper.joint + vectors(0, 0.0005 * raised, shrug))
    # The upper arm itself is not twisted, which would pinch the shoulder.
    bend = about(2, side * inward) @ about(0, elbow) @ about(2, -side * 0.6 * inward)
    forearm = upper.child((x, 0, rest.ELBOW), upper.turn @ bend)
    wrist = about(2, -side * (palm - 0.4 * inward)) @ about(0, wrist_bend)
    return [
        upper,
        forearm,
        forearm.child((x, 0, rest.WRIST), forearm.turn @ wrist * hand_size[..., None, None]),
    ]


def about(axis: int, degrees: NDArray) -> NDArray:
    """Right-handed turns about x, y or z."""
    i, j = (axis + 1) % 3, (axis + 2) % 3
    turn = np.zeros((*degrees.shape, 3, 3))
    turn[..., axis, axis] = 1
    turn[..., i, i] = turn[..., j, j] = np.cos(np.radians(degrees))
    turn[..., j, i] = np.sin(np.radians(degrees))
    turn[..., i, j] = -turn[..., j, i]
    return turn


def vectors(x: ArrayLike, y: ArrayLike, z: ArrayLike) -> NDArray:
    return np.stack(np.broadcast_arrays(x, y, z, PHASE)[:3], axis=-1)


def times(turn: NDArray, vectors: NDArray) -> NDArray:
    return (turn @ vectors[..., None])[..., 0]


def _unit(vectors: NDArray) -> NDArray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
