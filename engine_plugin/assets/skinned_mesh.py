"""Triangles that bones move, as arrays, whichever kind of file they came from."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from panda3d.core import LColor, Texture


class Surface(NamedTuple):
    texture: Texture | None
    two_sided: bool
    cut_out: bool  # the texture's alpha makes holes


class SkinnedMesh(NamedTuple):
    """One row a vertex, but for the last two, which have one a triangle."""

    vertex: NDArray
    normal: NDArray
    uv: NDArray
    colour: NDArray  # sRGB
    bones: NDArray  # four each, heaviest first
    weights: NDArray
    triangles: NDArray
    surfaces: NDArray

    def posed(self, matrices: NDArray, rows: NDArray | slice = slice(None)) -> NDArray:
        """Vertices under matrices of (..., bone, 3, 4)."""
        blended = np.einsum("vk,...vkij->...vij", self.weights[rows], matrices[..., self.bones[rows], :, :])
        return np.einsum("...vij,vj->...vi", blended[..., :3], self.vertex[rows]) + blended[..., 3]


def joined(meshes: Sequence[SkinnedMesh]) -> SkinnedMesh:
    starts = np.cumsum([0, *(len(mesh.vertex) for mesh in meshes)])
    moved = [
        mesh._replace(triangles=mesh.triangles + start) for mesh, start in zip(meshes, starts, strict=False)
    ]
    return SkinnedMesh(*map(np.concatenate, zip(*moved, strict=True)))


def compacted(mesh: SkinnedMesh) -> SkinnedMesh:
    """Without the vertices that no triangle uses."""
    used, corners = np.unique(mesh.triangles, return_inverse=True)
    columns = (values[used] for values in mesh[:-2])
    return SkinnedMesh._make([*columns, corners.reshape(-1, 3), mesh.surfaces])


def triangle_colours(mesh: SkinnedMesh, surfaces: Sequence[Surface]) -> NDArray[np.float32]:
    """At the middle of each, with its texture."""
    colours, uv = mesh.colour[mesh.triangles].mean(axis=1), mesh.uv[mesh.triangles].mean(axis=1)
    texel = LColor()
    for index, surface in enumerate(surfaces):
        if surface.texture and (peeker := surface.texture.peek()):
            for row in np.flatnonzero(mesh.surfaces == index):
                peeker.lookup(texel, *uv[row].tolist())
                colours[row] *= texel[0], texel[1], texel[2]
    return colours


def heaviest_four(bones: NDArray, weights: NDArray) -> tuple[NDArray, NDArray]:
    """From any number of each a vertex, with weights that sum to 1. With no weight, the first bone pulls."""
    spare = ((0, 0), (0, max(4 - bones.shape[1], 0)))
    bones, weights = np.pad(bones, spare), np.pad(weights, spare)
    weights[:, 0] += weights.sum(axis=1) <= 0
    order = np.argsort(-weights, axis=1, kind="stable")[:, :4]
    bones, weights = np.take_along_axis(bones, order, axis=1), np.take_along_axis(weights, order, axis=1)
    return np.where(weights > 0, bones, bones[:, :1]), weights / weights.sum(axis=1, keepdims=True)


def vertex_normals(points: NDArray, triangles: NDArray) -> NDArray[np.float32]:
    a, b, c = points.astype(float)[triangles.T]
    normals = np.zeros(points.shape)
    np.add.at(normals, triangles, np.cross(b - a, c - a)[:, None])
    return (normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)).astype(np.float32)
