"""From a character's own clips for actions to layers of its poses."""

import numpy as np
from numpy.typing import NDArray

from ..assets.skinned_mesh import SkinnedMesh
from ..render.gait_grid import SPEEDS
from .clips import made_rigid, resampled

_STAGES = np.linspace(0, 1, len(SPEEDS))
_EASED = (_STAGES**2 * (3 - 2 * _STAGES))[:, None, None, None, None]


def placed(placement: NDArray, matrices: NDArray) -> NDArray:
    """A clip turned, scaled and moved just as the character's idle was."""
    moved = placement[:, :3] @ matrices
    moved[..., 3] += placement[:, 3]
    return moved


def staged(mesh: SkinnedMesh, standing: NDArray, loop: NDArray, way_in: NDArray | None) -> NDArray:
    """(stage, phase, bone, 3, 4), from standing to the loop: by a clip that leads into it, or by blending."""
    loop = resampled(loop, 0, 1)
    if way_in is None:
        return made_rigid(mesh, standing + _EASED * (loop - standing), standing + 0 * _EASED * loop)
    path = way_in[np.rint(_STAGES * (len(way_in) - 1)).astype(int), None]
    return path + _EASED**4 * (loop - path)


def over_its_seat(mesh: SkinnedMesh, stages: NDArray, segments: NDArray) -> float:
    """Move a sitting clip so that it ends with the hips over the origin. Gives the height of its seat.

    `segments` are those of `legs.find_legs`. What it sits on is the underside of the back of its thighs.
    """
    thighs = np.flatnonzero(np.abs(np.abs(segments) - 1) < 0.6)
    points = mesh.posed(stages[-1, 0], thighs if len(thighs) else np.arange(len(segments)))
    back = points[points[:, 1] <= points[:, 1].min() + 0.5 * np.ptp(points[:, 1])]
    stages[..., 1, 3] -= _EASED[..., 0, 0] * np.quantile(back[:, 1], 0.25)
    return float(np.quantile(back[:, 2], 0.05))
