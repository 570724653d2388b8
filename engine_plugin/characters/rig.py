"""Reading an Actor: its skinned mesh, its surfaces, and its bones' matrices in each frame of a clip."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from direct.actor.Actor import Actor
from numpy.typing import NDArray
from panda3d.core import (
    AlphaTestAttrib,
    CharacterJoint,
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
from ..assets.loading import column, meshes_of, triangles_of

MOST_BONES = 300  # three rows a bone and gait have to fit into a texture's height
MOST_FRAMES = 240  # taken from one clip
_HEAD = re.compile(r"(?<!fore)head\d*$", re.IGNORECASE)
_COLOUR_MODES = (
    TextureStage.M_modulate,
    TextureStage.M_modulate_glow,
    TextureStage.M_modulate_gloss,
    TextureStage.M_replace,
)


class Surface(NamedTuple):
    texture: Texture | None
    two_sided: bool
    cut_out: bool  # the texture's alpha makes holes


class SkinnedMesh(NamedTuple):
    """One row a vertex, but for the last two, which have one a triangle."""

    vertex: NDArray
    normal: NDArray
    uv: NDArray
    colour: NDArray
    bones: NDArray  # four each, heaviest first
    weights: NDArray
    triangles: NDArray
    surfaces: NDArray

    def posed(self, matrices: NDArray, rows: NDArray | slice = slice(None)) -> NDArray:
        """Vertices under matrices of (..., bone, 3, 4)."""
        blended = np.einsum("vk,...vkij->...vij", self.weights[rows], matrices[..., self.bones[rows], :, :])
        return np.einsum("...vij,vj->...vi", blended[..., :3], self.vertex[rows]) + blended[..., 3]


class Rig:
    def __init__(self, actor: Actor, name: str) -> None:
        self._actor, self.name = actor, name
        self._bones: dict[tuple[int, int], tuple[int, NodePath, VertexTransform | None]] = {}
        self.surfaces: list[Surface] = []
        finest = actor.getLOD(actor.getLODNames()[0]) if actor.hasLOD() else actor
        pieces, count = [], 0
        for node, geom, state in meshes_of(finest):
            if not node.is_hidden():
                piece = self._piece(node, geom.get_vertex_data(), triangles_of(geom), state)
                pieces.append(piece._replace(triangles=piece.triangles + count))
                count += len(piece.vertex)
        if not pieces:
            raise JostleError(f"{name} has a skeleton but no mesh. Export the mesh along with it.")
        if len(self._bones) > MOST_BONES:
            raise JostleError(
                f"{name} has {len(self._bones)} bones that move it, past the limit of {MOST_BONES}."
            )
        self.mesh = SkinnedMesh(*map(np.concatenate, zip(*pieces, strict=True)))

    def clip_named(self, wanted: str, role: str) -> str:
        """The clip of this name, in any case, or else the shortest name that contains it."""
        names = sorted(self._actor.getAnimNames(), key=lambda name: (name != wanted, len(name), name))
        for name in names:
            if wanted.lower() in name.lower() and self._actor.getAnimControls(name, allowAsyncBind=False):
                return name
        has = f"It has {', '.join(map(repr, sorted(names)))}" if names else "It has no clips at all"
        otherwise = ", or pass run=None to do without" * (role == "run")
        raise JostleError(
            f"{self.name} has no clip {wanted!r}. {has}. Name the right one with {role}=…{otherwise}."
        )

    def clip(self, name: str) -> tuple[NDArray, float]:
        """Matrices as (frame, bone, 3, 4), and the clip's length in seconds."""
        count = self._actor.getNumFrames(name)
        frames = np.linspace(0, count - 1, min(count, MOST_FRAMES)).round()
        return np.array([self._matrices(name, frame) for frame in frames]), self._actor.getDuration(name)

    def head_bones(self) -> NDArray[np.bool_]:
        """Which bones turn with the head: the joint called so, and those below it."""
        names: set[str] = set()
        for joint in self._actor.getJoints():
            if _HEAD.search(joint.name):
                names.update(_descendants(joint))
        return np.array(
            [
                isinstance(by, JointVertexTransform) and by.get_joint().name in names
                for _, _, by in self._bones.values()
            ]
        )

    def fingerprint(self, clips: list[str]) -> Iterator[bytes]:
        """All that a bake depends on."""
        yield from (np.ascontiguousarray(values).tobytes() for values in self.mesh)
        yield self.head_bones().tobytes()
        for clip in clips:
            yield self._matrices(clip, 0).tobytes()
            yield from (
                control.get_anim().encode_to_bam_stream() for control in self._actor.getAnimControls(clip)
            )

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

    def _piece(
        self, node: NodePath, vertices: GeomVertexData, triangles: NDArray, state: RenderState
    ) -> SkinnedMesh:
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
        if surface not in self.surfaces:
            self.surfaces.append(surface)
        return SkinnedMesh(
            points,
            _normals(points, triangles) if normals is None else normals,
            np.zeros((len(points), 2), np.float32) if uv is None else uv,
            _colours(vertices, state),
            *self._skin(node, vertices),
            triangles,
            np.full(len(triangles), self.surfaces.index(surface)),
        )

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


def _descendants(joint: CharacterJoint) -> list[str]:
    return [joint.name, *(name for child in joint.get_children() for name in _descendants(child))]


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


def _normals(points: NDArray, triangles: NDArray) -> NDArray:
    a, b, c = points[triangles.T]
    normals = np.zeros_like(points)
    np.add.at(normals, triangles, np.cross(b - a, c - a)[:, None])
    return normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-20)
