"""A mesh's primitives as triangles with their vertices' attributes."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..skinned_mesh import SkinnedMesh, Surface, compacted, heaviest_four, vertex_normals
from .file import GltfFile
from .materials import MaterialReader
from .schema import GltfMesh, GltfPrimitive

_TRIANGLES, _STRIP, _FAN = 4, 5, 6


def primitives(
    file: GltfFile, index: int, materials: MaterialReader, joints: int = 0
) -> Iterator[tuple[SkinnedMesh, Surface]]:
    """Bones index a skin with so many `joints`. A vertex that no joint pulls has the bone `joints`."""
    mesh = file.entry("meshes", index)
    for primitive in mesh.primitives:
        if primitive.mode < _TRIANGLES or "POSITION" not in primitive.attributes:
            file.omit("points and lines")
            continue
        vertices = _Vertices(file, primitive, f"meshes[{index}]")
        triangles = vertices.triangles()
        if not len(triangles):
            continue
        points = vertices.morphed("POSITION", mesh)
        if not (np.abs(points) < 1e12).all():
            raise file.error(f"meshes[{index}] has positions that are not finite, or absurdly large")
        has_normals = "NORMAL" in primitive.attributes
        normals = (
            _bounded(vertices.morphed("NORMAL", mesh)) if has_normals else vertex_normals(points, triangles)
        )
        material = materials.read(primitive.material)
        if material.invisible:
            file.omit("surfaces that are mostly transparent")
            continue
        uv, colours = np.zeros((len(points), 2)), np.tile(material.colour, (len(points), 1))
        if material.surface.texture and (name := f"TEXCOORD_{material.uv_set}") in primitive.attributes:
            uv = _bounded(vertices.read(name, 2))
        if "COLOR_0" in primitive.attributes:
            colours = colours * _bounded(vertices.read("COLOR_0", 3, 4)[:, :3])
        arrays = SkinnedMesh(
            points,
            normals,
            (uv @ material.uv_matrix[:2] + material.uv_matrix[2]).astype(np.float32),
            (np.clip(colours, 0, 1) ** (1 / 2.2)).astype(np.float32),
            *vertices.skin(joints),
            triangles,
            np.zeros(len(triangles), np.intp),
        )
        yield compacted(arrays), material.surface


class _Vertices:
    def __init__(self, file: GltfFile, primitive: GltfPrimitive, place: str) -> None:
        self._file, self._primitive, self._place = file, primitive, place
        self._decoded: dict[str, NDArray] = {}
        self._faces: NDArray | None = None
        if primitive.extensions.draco:
            self._decode()
        position = self._decoded.get("POSITION")
        self._count = len(file.array(primitive.attributes["POSITION"], 3) if position is None else position)

    def read(self, name: str, *widths: int) -> NDArray[np.float32]:
        index = self._primitive.attributes[name]
        if name in self._decoded:
            values = self._file.as_floats(self._decoded[name], index)
        else:
            values = self._file.floats(index, *widths)
        if values.ndim != 2 or len(values) != self._count or values.shape[1] not in widths:
            raise self._file.error(f"{name} of {self._place} does not fit its {self._count} vertices")
        return values

    def morphed(self, name: str, mesh: GltfMesh) -> NDArray[np.float32]:
        """With the morph targets at the weights that they were exported with."""
        values = self.read(name, 3)
        for weight, target in zip(mesh.weights, self._primitive.targets, strict=False):
            if weight and name in target:
                change = self._file.finite(target[name], 3)
                if len(change) != self._count:
                    raise self._file.error(f"a morph target of {self._place} does not fit its vertices")
                values = values + np.float32(min(max(weight, -100), 100)) * change
        return values

    def triangles(self) -> NDArray[np.intp]:
        primitive = self._primitive
        if self._faces is not None:
            corners = self._faces.ravel()
        elif primitive.indices is None:
            corners = np.arange(self._count)
        else:
            corners = self._file.array(primitive.indices, 1)[:, 0]
        if corners.dtype.kind == "f" or ((corners < 0) | (corners >= self._count)).any():
            raise self._file.error(f"{self._place} has triangles with corners that are no vertices of it")
        corners = corners.astype(np.intp)
        if primitive.mode == _TRIANGLES or self._faces is not None:
            return corners[: len(corners) // 3 * 3].reshape(-1, 3)
        i = np.arange(max(len(corners) - 2, 0))
        rows = (0 * i, i + 1, i + 2) if primitive.mode == _FAN else (i, i + 1 + i % 2, i + 2 - i % 2)
        return corners[np.column_stack(rows)]

    def skin(self, joints: int) -> tuple[NDArray, NDArray]:
        bones, weights = [np.full((self._count, 1), joints)], [np.zeros((self._count, 1), np.float32)]
        for number in range(4 if joints else 0):
            if {f"JOINTS_{number}", f"WEIGHTS_{number}"} <= self._primitive.attributes.keys():
                bones.append(_bounded(self.read(f"JOINTS_{number}", 4)).astype(np.intp))
                weights.append(_bounded(self.read(f"WEIGHTS_{number}", 4)).clip(0))
                if (((bones[-1] >= joints) | (bones[-1] < 0)) & (weights[-1] > 0)).any():
                    raise self._file.error(f"{self._place} is weighted to a joint that its skin lacks")
        return heaviest_four(np.hstack(bones), np.hstack(weights))

    def _decode(self) -> None:
        import DracoPy

        draco = self._primitive.extensions.draco
        assert draco
        data = bytes(self._file.view(draco.buffer_view))
        try:
            decoded = DracoPy.decode(data)
            self._faces = np.asarray(decoded.faces, np.intp)
            for name, id in draco.attributes.items():
                self._decoded[name] = np.asarray(decoded.get_attribute_by_unique_id(id)["data"])
        # DracoPy's errors have no common class.
        except Exception as error:
            raise self._file.error(f"the Draco data of {self._place} is damaged") from error


def _bounded(values: NDArray) -> NDArray:
    """Exporters write NaN for the normals and texture coordinates of triangles with no area."""
    return np.where(np.abs(values) < 1e6, values, 0)
