"""A glTF file as Panda3D nodes that stand still, such as a level."""

import numpy as np
from numpy.typing import NDArray
from panda3d.core import (
    AlphaTestAttrib,
    ColorAttrib,
    CullFaceAttrib,
    Geom,
    GeomNode,
    GeomVertexArrayFormat,
    GeomVertexFormat,
    Mat4,
    NodePath,
    RenderState,
    TextureAttrib,
)

from ...render.buffers import triangle_geom
from ..skinned_mesh import SkinnedMesh, Surface
from .file import GltfFile
from .materials import MaterialReader
from .meshes import primitives
from .nodes import Z_UP, NodeTree

_DEEPEST = 60  # Panda3D's searches stop at a depth of 100, so deeper nodes hang from the root


def scene_graph(file: GltfFile) -> NodePath:
    """Nodes keep their names and their tree, with z up. A skinned mesh is in its pose of rest."""
    tree, materials = NodeTree(file), MaterialReader(file)
    root, placed = NodePath(file.path.get_basename()), tree.placed()
    paths: dict[int, NodePath] = {}
    meshes: dict[int, GeomNode] = {}
    count = len(tree.shown)
    for index in tree.shown:
        node, parent = tree.nodes[index], paths.get(tree.parents.get(index, -1))
        if parent is None or parent.get_num_nodes() > _DEEPEST:
            paths[index] = _child(root, tree.names[index], placed[index] @ Z_UP.T)
        else:
            paths[index] = _child(parent, tree.names[index], Z_UP @ tree.local(index) @ Z_UP.T)
        if node.mesh is None:
            continue
        if node.skin is not None:
            joints, unbind = tree.skin(node.skin)
            bones = np.array([*(np.array([placed[joint] for joint in joints]) @ unbind), placed[index]])
            root.attach_new_node(_geom_node(file, node.mesh, materials, bones))
            continue
        if node.mesh not in meshes:
            meshes[node.mesh] = _geom_node(file, node.mesh, materials, Z_UP[None])
        copies = tree.instances(index)
        tree.check_size(count := count + len(copies) - 1)
        for matrix in copies:
            holder = _child(paths[index], "mesh", Z_UP @ matrix @ Z_UP.T)
            holder.attach_new_node(meshes[node.mesh].make_copy())
            if np.linalg.det(placed[index] @ matrix) < 0:
                holder.set_attrib(CullFaceAttrib.make_reverse())
    return root


def _child(parent: NodePath, name: str, matrix: NDArray) -> NodePath:
    child = parent.attach_new_node(name)
    child.set_mat(Mat4(*matrix.T.ravel().tolist()))
    return child


def _geom_node(file: GltfFile, index: int, materials: MaterialReader, bones: NDArray) -> GeomNode:
    node = GeomNode(f"mesh {index}")
    for mesh, surface in primitives(file, index, materials, len(bones) - 1):
        node.add_geom(_geom(mesh, bones[:, :3]), _state(surface))
    return node


def _geom(mesh: SkinnedMesh, bones: NDArray) -> Geom:
    layout = GeomVertexArrayFormat()
    layout.add_column("vertex", 3, Geom.NT_float32, Geom.C_point)
    layout.add_column("normal", 3, Geom.NT_float32, Geom.C_normal)
    layout.add_column("texcoord", 2, Geom.NT_float32, Geom.C_texcoord)
    layout.add_column("color", 4, Geom.NT_float32, Geom.C_color)
    normals = np.einsum("vij,vj->vi", bones[mesh.bones[:, 0], :, :3], mesh.normal)
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-20)
    columns = [mesh.posed(bones), normals, mesh.uv, mesh.colour, np.ones((len(normals), 1))]
    rows = np.hstack(columns, dtype=np.float32)
    return triangle_geom(GeomVertexFormat.register_format(layout), rows, mesh.triangles)


def _state(surface: Surface) -> RenderState:
    state = RenderState.make(ColorAttrib.make_vertex())
    if surface.texture:
        state = state.add_attrib(TextureAttrib.make(surface.texture))
    if surface.two_sided:
        state = state.add_attrib(CullFaceAttrib.make(CullFaceAttrib.M_cull_none))
    if surface.cut_out:
        state = state.add_attrib(AlphaTestAttrib.make(AlphaTestAttrib.M_greater_equal, 0.5))
    return state
