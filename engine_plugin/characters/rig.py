"""Reading an Actor: its skinned mesh, its surfaces, and its bones' matrices in each frame of a clip."""

import os
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from direct.actor.Actor import Actor
from numpy.typing import NDArray
from panda3d.core import (
    AlphaTestAttrib,
    ColorAttrib,
    CullFaceAttrib,
    GeomVertexData,
    InternalName,
    JointVertexTransform,
    Mat4,
    MaterialAttrib,
    NodePath,
    RenderState,
    TexMatrixAttrib,
    Texture,
    TextureAttrib,
    TextureStage,
    TransparencyAttrib,
    VertexTransform,
)

from ...protocol import JostleError
from ..assets.loading import column, load_animated, meshes_of, triangles_of
from ..assets.skinned_mesh import SkinnedMesh, Surface, compacted, vertex_normals
from .rigged_model import MOST_FRAMES, ModelPart, RiggedModel

_COLOUR_MODES = (
    TextureStage.M_modulate,
    TextureStage.M_modulate_glow,
    TextureStage.M_modulate_gloss,
    TextureStage.M_replace,
)


def own_actor(model: str | os.PathLike[str] | NodePath, clip_files: list[Any], name: str) -> Actor:
    """A copy, which may be posed. Each of the files adds a clip that is named after it."""
    node = model if isinstance(model, NodePath) else load_animated(model)
    if node.is_empty() or node.find("**/+Character").is_empty():
        raise JostleError(
            f"{name} has no rig. Skin its mesh to an armature, and export that with idle, walk and run clips."
        )
    clips = {Path(file).name.partition(".")[0]: load_animated(file) for file in clip_files}
    for file, clip in zip(clip_files, clips.values(), strict=False):
        if clip.find("**/+AnimBundleNode").is_empty():
            raise JostleError(f"{file} has no clips. Export it with its animations.")
    actor = Actor(other=node) if isinstance(node, Actor) else Actor(node, copy=True)
    if clips:
        actor.loadAnims(clips)
    actor.show()
    return actor


class Rig(RiggedModel):
    def __init__(self, actor: Actor, name: str) -> None:
        self._actor = actor
        self._bones: dict[tuple[int, int], tuple[int, NodePath, VertexTransform | None]] = {}
        self._joint_paths: dict[str, tuple[str, ...]] = {}
        for joint in actor.getJoints():  # parents come first
            path = self._joint_paths.setdefault(joint.name, (joint.name,))
            self._joint_paths.update({child.name: (child.name, *path) for child in joint.get_children()})
        finest = actor.getLOD(actor.getLODNames()[0]) if actor.hasLOD() else actor
        parts = [
            self._part(node, geom.get_vertex_data(), triangles_of(geom), state)
            for node, geom, state in meshes_of(finest)
            if not node.is_hidden()
        ]
        joints = [
            by.get_joint().name if isinstance(by, JointVertexTransform) else self._attachment(node)[1]
            for _, node, by in self._bones.values()
        ]
        super().__init__(name, parts, [self._joint_paths.get(joint, ()) for joint in joints])

    @property
    def clip_names(self) -> list[str]:
        return self._actor.getAnimNames()

    def _all_bones(self, clip: str) -> tuple[NDArray, float]:
        if not self._actor.getAnimControls(clip, allowAsyncBind=False):
            raise JostleError(f"the clip {clip!r} cannot be read, or is not for the skeleton of {self.name}.")
        count = self._actor.getNumFrames(clip)
        frames = np.linspace(0, count - 1, min(count, MOST_FRAMES)).round()
        return np.array([self._matrices(clip, frame) for frame in frames]), self._actor.getDuration(clip)

    def _attachment(self, node: NodePath) -> tuple[str, str]:
        """The name of the thing that a mesh belongs to, and of the exposed joint that it hangs from."""
        for thing, above in pairwise(node.get_ancestors()):
            if above.name in self._joint_paths:
                return thing.name, above.name
        return node.name or "mesh", ""

    def _matrices(self, clip: str, frame: float) -> NDArray:
        self._actor.pose(clip, frame)
        for character in self._actor.find_all_matches("**/+Character"):
            character.node().force_update()
        matrices, joint = [], Mat4()
        for _, node, transform in self._bones.values():
            if transform is not None:
                transform.get_matrix(joint)
            placed = node.get_mat(self._actor)
            matrices.append(placed if transform is None else joint * placed)
        return np.array(matrices, np.float32).transpose(0, 2, 1)[:, :3]

    def _part(
        self, node: NodePath, vertices: GeomVertexData, triangles: NDArray, state: RenderState
    ) -> ModelPart:
        points = column(vertices, "vertex", 3)
        assert points is not None
        normals = column(vertices, "normal", 3)
        texture, uv = _texture(vertices, state)
        cull = state.get_attrib(CullFaceAttrib)
        surface = Surface(
            texture,
            two_sided=cull is not None and cull.get_actual_mode() == CullFaceAttrib.M_cull_none,
            cut_out=state.has_attrib(AlphaTestAttrib) or state.has_attrib(TransparencyAttrib),
        )
        mesh = SkinnedMesh(
            points,
            vertex_normals(points, triangles) if normals is None else normals,
            np.zeros((len(points), 2), np.float32) if uv is None else uv,
            _colours(vertices, state),
            *self._skin(node, vertices),
            triangles,
            np.zeros(len(triangles), np.intp),
        )
        name, joint = self._attachment(node)
        return ModelPart(name, compacted(mesh), surface, joint)

    def _skin(self, node: NodePath, vertices: GeomVertexData) -> tuple[NDArray, NDArray]:
        """What has no weights of its own, such as a hat on a joint, moves with its node."""
        table, blend_of = vertices.get_transform_blend_table(), column(vertices, "transform_blend", 1)
        if table is None or blend_of is None:
            rows = vertices.get_num_rows()
            return np.full((rows, 4), self._bone(node, None)), np.tile(
                np.array([1, 0, 0, 0], np.float32), (rows, 1)
            )
        bones, weights = (
            np.zeros((table.get_num_blends(), 4), int),
            np.zeros((table.get_num_blends(), 4), np.float32),
        )
        for row, blend in enumerate(table.get_blends()):
            pulls = [(blend.get_weight(i), blend.get_transform(i)) for i in range(blend.get_num_transforms())]
            pulls = sorted((pull for pull in pulls if pull[0] > 0), key=lambda pull: -pull[0])[:4] or [
                (1, None)
            ]
            for i, (weight, transform) in enumerate(pulls):
                bones[row, i], weights[row, i] = self._bone(node, transform), weight
        rows = blend_of[:, 0].astype(int)
        return bones[rows], (weights / weights.sum(axis=1, keepdims=True))[rows]

    def _bone(self, node: NodePath, transform: VertexTransform | None) -> int:
        # Meshes that lie alike under one skeleton share its bones.
        if isinstance(transform, JointVertexTransform):
            key = hash(tuple(map(tuple, node.get_mat(self._actor)))), transform.get_joint().this
        else:
            key = node.get_key(), 0 if transform is None else transform.this
        return self._bones.setdefault(key, (len(self._bones), node, transform))[0]


def _texture(vertices: GeomVertexData, state: RenderState) -> tuple[Texture | None, NDArray | None]:
    textures = state.get_attrib(TextureAttrib)
    for stage in textures.get_on_stages() if textures else ():
        uv = column(vertices, stage.get_texcoord_name(), 2)
        if stage.get_mode() in _COLOUR_MODES and uv is not None:
            if moved := state.get_attrib(TexMatrixAttrib):
                matrix = np.array(moved.get_mat(stage), np.float32)
                uv = uv @ matrix[:2, :2] + matrix[3, :2]
            return textures.get_on_texture(stage), uv
    return None, None


def _colours(vertices: GeomVertexData, state: RenderState) -> NDArray:
    """In sRGB. A material's base colour, as glTF has it, is linear, and so are its vertices' colours."""
    colours = np.ones((vertices.get_num_rows(), 3), np.float32)
    flat, painted = state.get_attrib(ColorAttrib), column(vertices, InternalName.get_color(), 4)
    if flat and flat.get_color_type() == ColorAttrib.T_flat:
        colours *= flat.get_color().xyz
    elif painted is not None:
        colours *= painted[:, :3]
    material = state.get_attrib(MaterialAttrib).get_material() if state.has_attrib(MaterialAttrib) else None
    if material and material.has_base_color():
        return (colours * material.get_base_color().xyz) ** (1 / 2.2)
    return colours * material.get_diffuse().xyz if material and material.has_diffuse() else colours
