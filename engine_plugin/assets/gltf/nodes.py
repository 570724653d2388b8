"""The tree of nodes, and where each one stands. Matrices act on column vectors."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .file import GltfFile

# glTF has y up: (x, y, z) becomes (x, -z, y).
Z_UP = np.array([(1, 0, 0, 0), (0, 0, -1, 0), (0, 1, 0, 0), (0, 0, 0, 1)], float)
MOST_NODES = 200_000  # copies made by instancing included
PROPERTIES = {"translation": 3, "rotation": 4, "scale": 3}

Motion = Mapping[int, Mapping[str, NDArray]]  # by node and property, a row a frame


class NodeTree:
    def __init__(self, file: GltfFile) -> None:
        self._file, self.nodes = file, file.document.nodes
        self.check_size(len(self.nodes))
        self.names = [_printable(node.name or f"node {index}") for index, node in enumerate(self.nodes)]
        self.parents: dict[int, int] = {}
        for index, node in enumerate(self.nodes):
            for child in node.children:
                file.entry("nodes", child)
                if self.parents.setdefault(child, index) != index:
                    raise file.error(f"nodes[{child}] has two parents")
        roots = [index for index in range(len(self.nodes)) if index not in self.parents]
        self._order = self._below(roots)
        if len(self._order) < len(self.nodes):
            raise file.error(f"nodes[{min(self.parents.keys() - set(self._order))}] lies in a loop of nodes")
        if file.document.scenes:
            roots = file.entry("scenes", file.document.scene).nodes
        self.shown = self._below(roots)  # parents first

    def check_size(self, count: int, most: int = MOST_NODES) -> None:
        if count > most:
            raise self._file.error(f"it has over {most:,} nodes and instances", "Give a simpler model")

    def ancestry(self, index: int) -> Iterator[int]:
        """A node, its parent, and so on."""
        yield index
        while index in self.parents:
            index = self.parents[index]
            yield index

    def local(self, index: int, moved: Mapping[str, NDArray] | None = None) -> NDArray:
        node = self.nodes[index]
        if node.matrix and not moved:
            matrix = np.reshape(node.matrix, (4, 4)).T
            matrix[3] = 0, 0, 0, 1
            return matrix
        return composed(*((moved or {}).get(name, getattr(node, name)) for name in PROPERTIES))

    def placed(self, motion: Motion | None = None) -> dict[int, NDArray]:
        """Each node's matrix in the scene, with z up: (4, 4), or (frame, 4, 4) if `motion` moves it."""
        matrices: dict[int, NDArray] = {}
        for index in self._order:
            above = matrices[self.parents[index]] if index in self.parents else Z_UP
            matrices[index] = above @ self.local(index, (motion or {}).get(index))
            if not (np.abs(matrices[index]) < 1e12).all():
                raise self._file.error(f"nodes[{index}] is moved or scaled by an absurd amount")
        return matrices

    def instances(self, index: int) -> NDArray:
        """(copy, 4, 4) in the node's own space. Without EXT_mesh_gpu_instancing, there is one."""
        instancing = self.nodes[index].extensions.instances
        given = {
            name: self._file.finite(instancing.attributes[name.upper()], width)
            for name, width in PROPERTIES.items()
            if instancing and name.upper() in instancing.attributes
        }
        if len(counts := set(map(len, given.values()))) > 1:
            raise self._file.error(f"the lists of instances of nodes[{index}] differ in length")
        self.check_size(sum(counts))
        unmoved: dict[str, ArrayLike] = {
            "translation": [(0, 0, 0)],
            "rotation": [(0, 0, 0, 1)],
            "scale": [(1, 1, 1)],
        }
        return composed(*(given.get(name, unmoved[name]) for name in PROPERTIES))

    def skin(self, index: int) -> tuple[list[int], NDArray]:
        """Its joints, and their inverse bind matrices."""
        skin = self._file.entry("skins", index)
        self._file.entry("nodes", max(skin.joints))
        if skin.inverse_bind_matrices is None:
            return skin.joints, np.tile(np.eye(4), (len(skin.joints), 1, 1))
        unbind = self._file.finite(skin.inverse_bind_matrices, 16).reshape(-1, 4, 4).transpose(0, 2, 1)
        if len(unbind) < len(skin.joints):
            raise self._file.error(f"skins[{index}] has fewer inverse bind matrices than joints")
        return skin.joints, unbind[: len(skin.joints)].astype(float)

    def _below(self, roots: list[int]) -> list[int]:
        found, waiting = dict.fromkeys(roots), list(roots)
        for index in waiting:
            fresh = [child for child in self._file.entry("nodes", index).children if child not in found]
            found.update(dict.fromkeys(fresh))
            waiting += fresh
        return list(found)


def composed(translation: ArrayLike, rotation: ArrayLike, scale: ArrayLike) -> NDArray:
    """(..., 4, 4) from translations, quaternions as (x, y, z, w) and scales, which broadcast."""
    move, turn, size = (np.asarray(values, float) for values in (translation, rotation, scale))
    turn = turn / np.maximum(np.linalg.norm(turn, axis=-1, keepdims=True), 1e-30)
    x, y, z, w = np.moveaxis(turn, -1, 0)
    cross = np.stack([0 * x, -z, y, z, 0 * x, -x, -y, x, 0 * x], axis=-1).reshape(*x.shape, 3, 3)
    matrix = np.zeros((*np.broadcast_shapes(move.shape[:-1], x.shape, size.shape[:-1]), 4, 4))
    matrix[..., :3, :3] = (np.eye(3) + 2 * (w[..., None, None] * cross + cross @ cross)) * size[..., None, :]
    matrix[..., :3, 3], matrix[..., 3, 3] = move, 1
    return matrix


def _printable(name: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in name)
