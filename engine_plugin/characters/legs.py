"""Finding a character's legs from how it walks, whatever its joints are called."""

import numpy as np
from numpy.typing import NDArray

from ..assets.skinned_mesh import SkinnedMesh
from ..render.gait_grid import RUNNING
from ..render.legs import leg_rows

_WALK = int(np.argmax(RUNNING)) - 1  # the gait with the walk at its full stride
_KNEE, _ANKLE = 0.54, 0.14  # of the height of the hip
_SAMPLES = 48  # vertices that stand for a joint


def find_legs(mesh: SkinnedMesh, matrices: NDArray, strides: NDArray) -> tuple[NDArray, NDArray]:
    """Each vertex's `segment` as `treads.glsl` has it, and that shader's rows for the right and the left leg.

    `matrices` are (gait, phase, bone, 3, 4), for a character that stands on the origin and faces +y.
    """
    standing = mesh.posed(matrices[0, 0])
    z, sides = standing[:, 2], _sides_of_bones(mesh, matrices[_WALK], standing)[mesh.bones]
    segments, rows = np.zeros(len(z)), []
    for side in (1, -1):
        weight = (mesh.weights * (sides == side)).sum(axis=1)
        own = np.flatnonzero(weight > 0.5) if (weight > 0.5).any() else np.arange(len(z))
        hip = max(float(z[own].max()), 1e-3) * 0.95
        segments += (
            side * weight * np.interp(z / hip, (_ANKLE - 0.03, _ANKLE + 0.08, 0.48, 0.6), (3, 2, 2, 1))
        )
        joints = [_joint(mesh, matrices, standing, own, share * hip) for share in (1, _KNEE, _ANKLE, 0)]
        rows.append(leg_rows(joints[0], joints[1], joints[2], joints[3][..., 1], strides))
    return segments, np.concatenate(rows)


def _sides_of_bones(mesh: SkinnedMesh, walk: NDArray, standing: NDArray) -> NDArray:
    """1 for a bone of the right leg, -1 for the left, else 0. Unlike an arm, a leg swings with its foot."""
    count, bones = walk.shape[1], mesh.bones[:, 0]
    sizes = np.bincount(bones, minlength=count)
    *middle, x, _, z = (
        np.bincount(bones, axis, count) / np.maximum(sizes, 1) for axis in (*mesh.vertex.T, *standing.T)
    )
    # The right foot is furthest ahead at phase 0.
    ahead = np.einsum("pbj,bj->pb", walk[:, :, 1], np.column_stack([*middle, np.ones(count)]))
    swing = np.cos(2 * np.pi * np.arange(len(walk)) / len(walk)) @ ahead * np.sign(x)
    height = standing[:, 2].max()
    swing *= (z < 0.55 * height) & (np.abs(x) > 0.01 * height) & (sizes > 0)
    return np.sign(x) * (swing > max(0.12 * swing.max(), 1e-3 * height * len(walk)))


def _joint(mesh: SkinnedMesh, matrices: NDArray, standing: NDArray, leg: NDArray, height: float) -> NDArray:
    """(gait, phase, xyz) of the middle of a leg at a height, carried along by the vertices about it."""
    off = np.abs(standing[leg, 2] - height)
    ring = leg[off <= max(np.sort(off)[:8].max(), 0.06 * np.ptp(standing[leg, 2]))]
    middle = (standing[ring].min(axis=0) + standing[ring].max(axis=0)) / 2
    ring = ring[:: len(ring) // _SAMPLES + 1]
    return mesh.posed(matrices, ring).mean(axis=2) + (*middle[:2], height) - standing[ring].mean(axis=0)
