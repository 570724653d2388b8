"""From a rigged model to the arrays that are drawn, and kept on disk."""

import numpy as np
from numpy.typing import NDArray

from ...protocol import JostleError
from ..assets.skinned_mesh import SkinnedMesh
from ..render.actions import FLEE
from .action_clips import over_its_seat, placed, staged
from .clips import average_pose, bake_gaits, pose_rows
from .legs import find_legs
from .orientation import upright
from .simplify import BUDGETS, simplified, texture_donors


def bake_character(
    mesh: SkinnedMesh,
    body_size: int,
    head_bones: NDArray,
    foot_bones: NDArray,
    colours: NDArray,
    roles: list[tuple[NDArray, float] | None],
    height: float | None,
    actions: dict[str, list[tuple[NDArray, float]]],
) -> dict[str, NDArray]:
    """`roles` are the idle, walk and run clips, of which the walk is needed.

    Each of `actions` has its clip last, and before it perhaps one that leads into it.
    The vertices after `body_size` are of things that it holds. `colours` has an RGB for each triangle.
    """
    clips = [clip for clip in roles if clip]
    if not all((np.abs(matrices) < 1e12).all() for matrices, _ in sum(actions.values(), clips)):
        raise JostleError("its joints are moved or scaled by an absurd amount.")
    if not roles[0]:
        clips.insert(0, (average_pose(mesh, clips[0][0]), 1.0))
    head, foot = ((mesh.weights * bones[mesh.bones]).sum(axis=1) for bones in (head_bones, foot_bones))
    body = SkinnedMesh(*(values[:body_size] for values in mesh))
    turn = upright(mesh.posed(clips[0][0][0]), head, foot)
    clips = [(turn @ clip, length) for clip, length in clips]
    baked = bake_gaits(body, head[:body_size], clips, height)
    matrices = baked.pop("matrices")
    standing = mesh.posed(matrices[0, 0])
    baked["reach"] = np.hypot(*standing[:, :2].T).max()
    x, _, z = (standing / baked["height"]).T
    of_foot = np.sign(x) * np.clip((0.42 - z) / 0.36, 0, 1) * (np.arange(len(x)) < body_size)
    segments, baked["legs"] = find_legs(body, matrices, baked["strides"])
    baked["parts"] = np.column_stack([head, of_foot, np.pad(segments, (0, len(head) - body_size))])
    layers, baked["seat_height"] = [baked["poses"][0]], np.array(0.0)
    for action, (*way_in, (loop, length)) in actions.items():
        if action == FLEE:
            fleeing = bake_gaits(body, head[:body_size], [*clips[:2], (turn @ loop, length)], height)
            layers.append(fleeing["poses"][0])
            baked["fleeing_strides"] = fleeing["strides"]
            continue
        first = placed(baked["placement"], turn @ way_in[0][0]) if way_in else None
        stages = staged(mesh, matrices[0, 0], placed(baked["placement"], turn @ loop), first)
        if action == "sit":
            baked["seat_height"] = np.array(over_its_seat(body, stages, segments))
        layers.append(pose_rows(body, head[:body_size], standing, stages))
    baked["poses"] = np.stack(layers)
    baked["action_seconds"] = np.array(
        [max(each[-1][1], 0.1) * (name != FLEE) for name, each in actions.items()]
    )
    attributes = np.column_stack([mesh.normal, mesh.uv, mesh.colour])
    for level, budget in enumerate((len(mesh.triangles), *BUDGETS)):
        stand_ins, kept = simplified(standing, mesh.triangles, budget, colours)
        baked[f"stand_ins{level}"], baked[f"kept{level}"] = stand_ins, kept
        baked[f"donors{level}"] = texture_donors(standing, attributes, mesh.triangles, stand_ins)
    return baked
