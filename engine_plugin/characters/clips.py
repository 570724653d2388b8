"""From clips as an artist made them to poses on the renderer's grid of gaits and phases.

Nothing about a rig is assumed. Which way it faces and how long its stride is are measured from how
its lowest points move, so that its feet can be kept from sliding.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...protocol import JostleError
from ..assets.skinned_mesh import SkinnedMesh
from ..render.gait_grid import PHASES, RUNNING, SPEEDS
from .orientation import facing

USUAL_HEIGHT = 1.75
_SAMPLES = 300  # vertices of the body, and as many of the feet


class Cycle(NamedTuple):
    matrices: NDArray  # (phase, bone, 3, 4)
    stride: float  # m


def bake_gaits(
    mesh: SkinnedMesh, head: NDArray, clips: list[tuple[NDArray, float]], height: float | None
) -> dict[str, NDArray]:
    """From the idle, walk and perhaps run clips. `head` is how much each vertex turns with the head."""
    standing = mesh.posed(clips[0][0][0])
    own_height = float(np.ptp(standing[:, 2]))
    if not 1e-9 < own_height < 1e12 or np.ptp(standing, axis=0).max() > 100 * own_height:
        raise JostleError(
            "it is flat, or has no size, when it stands. Check the scale of its nodes and joints."
        )
    if height is None:
        height = own_height if 1 <= own_height <= 2.5 else USUAL_HEIGHT
    feet = _spread(np.flatnonzero(standing[:, 2] < standing[:, 2].min() + 0.08 * own_height))
    body = _spread(np.arange(len(standing)))
    idle, *moving = (_looped(mesh, matrices, body, own_height) for matrices, _ in clips)

    scale = height / own_height
    turn = facing(_slide(mesh.posed(moving[0], feet), own_height) * scale) * scale
    unmoved = turn @ idle[0, 0, :, 3]
    idle, *moving = (_on_its_feet(mesh, turn @ matrices, feet, height) for matrices in (idle, *moving))
    standing = mesh.posed(idle[0])
    sides = [feet[standing[feet, 0] * side >= 0] for side in (1, -1)]
    sides = [side if len(side) else feet for side in sides]
    cycles = [_cycle(mesh, matrices, feet, sides, height) for matrices in moving]
    cycles[0] = _grounded(mesh, cycles[0], feet, height)
    level = _on_its_feet(mesh, average_pose(mesh, cycles[0].matrices), feet, height)[0]
    matrices, strides = _by_speed(resampled(idle, 0, 1), level, cycles, height)

    rows = pose_rows(mesh, head, standing, matrices)
    for index, side in enumerate(sides):
        ahead = mesh.posed(matrices, _spread(side, 24))[..., 1].mean(axis=2)
        rows[-1, ..., index] = ahead - ahead.mean(axis=1, keepdims=True)
    return {
        "poses": rows[None],
        "strides": strides,
        "matrices": matrices,
        "placement": np.column_stack([turn, idle[0, 0, :, 3] - unmoved]),  # from the model's space
        "height": np.array(height),
        "standing_cycle": np.array(max(clips[0][1], 0.1)),
    }


def pose_rows(mesh: SkinnedMesh, head: NDArray, standing: NDArray, matrices: NDArray) -> NDArray[np.float32]:
    """A layer of poses: three rows a bone, one for the neck's place, and a last that is left at zero."""
    rows = np.zeros((3 * matrices.shape[2] + 2, len(SPEEDS), PHASES, 4), np.float32)
    rows[:-2] = matrices.reshape(len(SPEEDS), PHASES, -1, 4).transpose(2, 0, 1, 3)
    if (skull := np.flatnonzero(head > 0.5)).size:
        nape = skull[standing[skull, 2] <= np.quantile(standing[skull, 2], 0.3)]
        rows[-2, ..., :3] = mesh.posed(matrices, _spread(nape, 24)).mean(axis=2)
    return rows


def average_pose(mesh: SkinnedMesh, matrices: NDArray) -> NDArray:
    """A clip of one frame, to stand in for an idle: each bone at its mean turn, size and place in a walk."""
    return made_rigid(mesh, matrices.mean(axis=0, dtype=float), matrices[0])[None]


def made_rigid(mesh: SkinnedMesh, mean: NDArray, sized_like: NDArray) -> NDArray:
    """Blending matrices shrinks bones. This gives them back the sizes that they have in another pose."""
    left, _, right = np.linalg.svd(mean[..., :3])
    turns = left @ right * np.linalg.norm(sized_like[..., :3], axis=-2, keepdims=True)
    # Each bone turns about the middle of what it moves, which stays at its mean place.
    middles = np.zeros((bones := mean.shape[-3], 3))
    np.add.at(middles, mesh.bones, mesh.weights[..., None] * mesh.vertex[:, None])
    middles /= np.maximum(np.bincount(mesh.bones.ravel(), mesh.weights.ravel(), bones), 1e-9)[:, None]
    places = mean[..., 3:] + (mean[..., :3] - turns) @ middles[..., None]
    return np.concatenate([turns, places], axis=-1).astype(np.float32)


def _spread(rows: NDArray, most: int = _SAMPLES) -> NDArray:
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), most)).astype(int)]


def _looped(mesh: SkinnedMesh, matrices: NDArray, body: NDArray, height: float) -> NDArray:
    """On the spot, and without a last frame that only repeats the first."""
    if len(matrices) < 3:
        return matrices
    points = mesh.posed(matrices, body)
    centres = points.mean(axis=1)
    shapes = points - centres[:, None]
    repeats = np.abs(shapes[-1] - shapes[0]).mean() < 0.3 * np.abs(np.diff(shapes, axis=0)).mean()
    travel = (centres[-1] - centres[0]) * (1, 1, 0)
    if np.linalg.norm(travel) > 0.15 * height:
        matrices = matrices.copy()
        matrices[..., 3] -= np.linspace(0, 1, len(matrices))[:, None, None] * travel
    return matrices[:-1] if repeats else matrices


def _slide(feet: NDArray, height: float) -> NDArray:
    """How far, in x and y, the ground would have to move under the feet in the course of the clip."""
    moves = np.roll(feet, -1, axis=0) - feet
    up = feet[..., 2] + moves[..., 2] / 2
    lowest = up.min(axis=1, keepdims=True)
    touching = (up < lowest + 0.004 * height) & (lowest < np.quantile(lowest, 0.25) + 0.015 * height)
    by_frame = [
        np.median(move[down, :2], axis=0) for move, down in zip(moves, touching, strict=True) if down.any()
    ]
    # The median finds the planted frames; their mean is truer where an importer spaced frames unevenly.
    usual = np.median(by_frame, axis=0)
    along = np.array(by_frame) @ usual / max(usual @ usual, 1e-20)
    planted = np.array(by_frame)[(along > -0.1) & (along < 2.5)]
    return (planted.mean(axis=0) if len(planted) else usual) * len(feet)


def _on_its_feet(mesh: SkinnedMesh, matrices: NDArray, feet: NDArray, height: float) -> NDArray:
    """Moved so that, over the clip, the feet touch the ground and do so about the origin."""
    points = mesh.posed(matrices, feet)
    lowest = points[..., 2].min(axis=1)
    ground = np.quantile(lowest, 0.25)
    low = points[..., 2] <= ground + 0.1 * height
    # The middle of their extent, since a mean would lie wherever the mesh is finest.
    middles = [
        (frame[near].min(axis=0) + frame[near].max(axis=0)) / 2
        for frame, near in zip(points, low, strict=True)
        if near.any()
    ]
    moved = matrices.copy()
    moved[..., 3] -= (*np.mean(middles, axis=0)[:2], ground)
    return moved


def _cycle(mesh: SkinnedMesh, matrices: NDArray, feet: NDArray, sides: list[NDArray], height: float) -> Cycle:
    """One stride of a clip that may hold several, starting with the right foot furthest ahead."""
    right, left = (mesh.posed(matrices, side)[..., 1].mean(axis=1) for side in sides)
    spectrum = np.fft.rfft(right - left, max(len(matrices), 2))
    strides = 1 + int(np.argmax(np.abs(spectrum[1:])))
    start = -np.angle(spectrum[strides]) / (2 * np.pi * strides)
    stride = -_slide(mesh.posed(matrices, feet), height)[1] / strides
    return Cycle(resampled(matrices, start, 1 / strides), stride if stride > 0.15 else 0.8 * height)


def _grounded(mesh: SkinnedMesh, walk: Cycle, feet: NDArray, height: float) -> Cycle:
    """A walker always has a foot on the ground, or nearly. Some clips hop, or dip through it."""
    lowest = mesh.posed(walk.matrices, feet)[..., 2].min(axis=1)
    matrices = walk.matrices.copy()
    matrices[..., 2, 3] -= (lowest - np.clip(lowest, -0.005 * height, 0.015 * height))[:, None]
    return walk._replace(matrices=matrices)


def resampled(matrices: NDArray, start: float, length: float) -> NDArray:
    at = (start + length * np.arange(PHASES) / PHASES) * len(matrices)
    before = np.floor(at).astype(int)
    share = (at - before)[:, None, None, None]
    return matrices[before % len(matrices)] * (1 - share) + matrices[(before + 1) % len(matrices)] * share


def _by_speed(idle: NDArray, level: NDArray, cycles: list[Cycle], height: float) -> tuple[NDArray, NDArray]:
    """Slow walks are the walk blended towards standing, which shortens the stride in proportion.

    An idle may stand with one foot forward, which would make a limp, so only the slowest walks take that.
    The others take `level`, the walk's average pose.
    """
    walk, run = cycles[0], cycles[-1]
    slowest_cadence = 0.7 * np.sqrt(USUAL_HEIGHT / height)  # cycles a second
    shares = np.minimum(SPEEDS / slowest_cadence / walk.stride, 1)
    share = shares[:, None, None, None, None]
    standing = idle[0] + np.minimum(share / 0.3, 1) * (level - idle[0])
    matrices = standing + share * (walk.matrices - standing)
    matrices[0], matrices[RUNNING] = idle, run.matrices
    return matrices, np.where(RUNNING, run.stride, shares * walk.stride).astype(np.float32)
