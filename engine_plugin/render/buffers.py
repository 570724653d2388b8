"""NumPy arrays as Panda3D's meshes and buffer textures."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray
from panda3d.core import (
    Geom,
    GeomTriangles,
    GeomVertexArrayFormat,
    GeomVertexData,
    GeomVertexFormat,
    Texture,
)


class BufferTexture:
    """Floats for shaders to look up, in a buffer texture that grows as needed."""

    def __init__(self, name: str, *, channels: int = 4) -> None:
        self.texture = Texture(name)
        self._channels = channels
        self._reserve(16)

    def write(self, values: NDArray) -> None:
        self.to_fill(values.shape)[...] = values

    def to_fill(self, shape: tuple[int, ...]) -> NDArray[np.float32]:
        """The texture's own memory, to be written at once and not kept."""
        size = math.prod(shape)
        texels = size // self._channels
        if not self._capacity // 4 - 16 <= texels <= self._capacity:
            self._reserve(texels + texels // 8 + 16)
        return np.frombuffer(memoryview(self.texture.modify_ram_image()), np.float32, size).reshape(shape)

    def _reserve(self, texels: int) -> None:
        layout = Texture.F_rgba32 if self._channels == 4 else Texture.F_r32
        self.texture.setup_buffer_texture(texels, Texture.T_float, layout, Geom.UH_dynamic)
        self._capacity = texels


def make_geom(columns: Mapping[str, NDArray], triangles: NDArray) -> Geom:
    """A mesh with float columns of the given names, one row a vertex."""
    layout = GeomVertexArrayFormat()
    for name, values in columns.items():
        layout.add_column(
            name, values.shape[1], Geom.NT_float32, Geom.C_point if name == "vertex" else Geom.C_other
        )
    rows = np.hstack(list(columns.values()), dtype=np.float32)
    return triangle_geom(GeomVertexFormat.register_format(layout), rows, triangles)


def triangle_geom(layout: GeomVertexFormat, rows: NDArray[np.float32], triangles: NDArray) -> Geom:
    """A mesh from vertices that are already laid out as `layout` says."""
    vertices = GeomVertexData("mesh", layout, Geom.UH_static)
    vertices.modify_array_handle(0).set_data(rows.tobytes())
    primitive = GeomTriangles(Geom.UH_static)
    primitive.set_index_type(Geom.NT_uint32)
    primitive.modify_vertices().modify_handle().set_data(triangles.astype(np.uint32).tobytes())
    geom = Geom(vertices)
    geom.add_primitive(primitive)
    return geom
