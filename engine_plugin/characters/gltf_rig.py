"""A glTF character: skinned meshes, parts that nodes move, and clips of its own or from other files."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...protocol import JostleError
from ..assets.gltf.animation import sample
from ..assets.gltf.file import GltfFile
from ..assets.gltf.materials import MaterialReader
from ..assets.gltf.meshes import primitives
from ..assets.gltf.nodes import Motion, NodeTree
from ..assets.gltf.schema import GltfAnimation
from ..assets.skinned_mesh import SkinnedMesh
from .rigged_model import MOST_FRAMES, ModelPart, RiggedModel

MOST_TRIANGLES = 1_000_000
MOST_NODES = 5_000  # each is placed in every frame of a clip


class GltfRig(RiggedModel):
    """A bone is a node, and a matrix that acts before the node's: an inverse bind matrix or an instance's."""

    def __init__(self, file: GltfFile, clip_files: Sequence[GltfFile], name: str) -> None:
        self._file, self._tree = file, NodeTree(file)
        self._tree.check_size(len(self._tree.nodes), MOST_NODES)
        self._clips: dict[str, tuple[GltfFile, GltfAnimation]] = {}
        self._list_clips(file)
        for other in clip_files:
            self._list_clips(other)
        if not file.document.skins and not self._clips:
            raise JostleError(
                f"{name} has no rig. Skin its mesh to an armature, or animate its parts, and export clips."
            )
        self._bones: dict[tuple[int, bytes], tuple[int, int, NDArray]] = {}
        parts = self._parts()
        paths = [self._path(node) for _, node, _ in self._bones.values()]
        super().__init__(name, parts, paths)

    @property
    def clip_names(self) -> list[str]:
        return list(self._clips)

    @property
    def omissions(self) -> list[str]:
        files = [self._file, *(file for file, _ in self._clips.values())]
        return list(dict.fromkeys(what for file in files for what in file.omissions))

    def _all_bones(self, clip: str) -> tuple[NDArray, float]:
        file, animation = self._clips[clip]
        motion, seconds = sample(file, animation, MOST_FRAMES)
        placed = self._tree.placed(motion if file is self._file else self._by_name(file, motion))
        bones = np.broadcast_arrays(*(placed[node] @ before for _, node, before in self._bones.values()))
        return np.stack(bones, axis=-3).reshape(-1, len(bones), 4, 4)[:, :, :3], seconds

    def _list_clips(self, file: GltfFile) -> None:
        animations = file.document.animations
        if file is not self._file and not animations:
            raise JostleError(f"{file.label} has no clips. Export it with its animations.")
        for index, animation in enumerate(animations):
            name = animation.name or f"clip {index}"
            # Clips that come one to a file often share a name, such as "mixamo.com".
            if file is not self._file and len(animations) == 1:
                name = f"{file.path.get_basename_wo_extension()}|{name}"
            elif file is self._file and name in self._clips:
                name = f"{name} {index}"
            self._clips[name] = file, animation

    def _by_name(self, file: GltfFile, motion: Motion) -> Motion:
        """Another file's motion, for the nodes of the same names here."""
        own = {_bare(name): index for index, name in enumerate(self._tree.names)}
        own |= {name: index for index, name in enumerate(self._tree.names)}
        theirs = NodeTree(file)
        found = {node: own.get(theirs.names[node], own.get(_bare(theirs.names[node]))) for node in motion}
        lacking = [theirs.names[node] for node, index in found.items() if index is None]
        some = ", ".join(map(repr, lacking[:3]))
        if len(lacking) > 0.75 * len(motion):
            raise JostleError(
                f"the clips of {file.label} are for another skeleton: {self.name} lacks {len(lacking)} "
                f"of the {len(motion)} joints that they move, such as {some}."
            )
        if lacking:
            file.omit(f"clips for {len(lacking)} joints that only {file.label} has, such as {some}")
        return {index: motion[node] for node, index in found.items() if index is not None}

    def _parts(self) -> list[ModelPart]:
        tree, materials = self._tree, MaterialReader(self._file)
        joints = {joint for skin in self._file.document.skins for joint in skin.joints}
        rest, parts, triangles = tree.placed(), [], 0
        for index in tree.shown:
            node = tree.nodes[index]
            if node.mesh is None:
                continue
            if node.skin is None:
                name, joint = self._attachment(index, joints)
                copies = [[(index, matrix)] for matrix in tree.instances(index)]
            else:
                # A skinned mesh goes where its joints go, and its own node's place plays no part.
                name, joint = tree.names[index], ""
                copies = [[*zip(*tree.skin(node.skin), strict=True), (index, np.eye(4))]]
            for bones in copies:
                for mesh, surface in primitives(self._file, node.mesh, materials, len(bones) - 1):
                    parts.append(ModelPart(name, self._bound(mesh, bones, rest), surface, joint))
                    triangles += len(mesh.triangles)
                    if triangles > MOST_TRIANGLES or len(parts) > MOST_NODES:
                        limits = f"{MOST_TRIANGLES:,} triangles or {MOST_NODES:,} parts"
                        raise self._file.error(f"it has over {limits}", "Give a simpler model")
        return parts

    def _bound(
        self, mesh: SkinnedMesh, bones: list[tuple[int, NDArray]], rest: dict[int, NDArray]
    ) -> SkinnedMesh:
        """With the model's numbers for its bones, and wound as it is seen if a node mirrors it."""
        numbers, mirrored = np.zeros(len(bones), np.intp), np.zeros(len(bones), bool)
        for own in np.unique(mesh.bones):
            node, before = bones[own]
            numbers[own] = self._bones.setdefault((node, before.tobytes()), (len(self._bones), node, before))[
                0
            ]
            mirrored[own] = np.linalg.det((rest[node] @ before)[:3, :3]) < 0
        backwards = mirrored[mesh.bones[mesh.triangles[:, :1], 0]]
        triangles = np.where(backwards, mesh.triangles[:, ::-1], mesh.triangles)
        return mesh._replace(bones=numbers[mesh.bones], triangles=triangles)

    def _attachment(self, index: int, joints: set[int]) -> tuple[str, str]:
        """The name of the thing that a rigid mesh belongs to, and of the joint that this is fixed to."""
        names, thing = self._tree.names, index
        for above in self._tree.ancestry(index):
            if above in joints:
                return names[thing], names[above] if above != index else ""
            thing = above
        return names[index], ""

    def _path(self, node: int) -> tuple[str, ...]:
        return tuple(self._tree.names[above] for above in self._tree.ancestry(node))


def _bare(name: str) -> str:
    """Exporters put a rig's name before a joint's, and differ in the punctuation that they allow."""
    return re.sub(r"^.*[:|]|^mixamorig\d*|[\W_]", "", name.lower())
