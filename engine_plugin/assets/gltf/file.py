"""A .gltf or .glb file: its checked JSON, its buffers, and its accessors as arrays."""

import base64
import json
import struct
from typing import Any
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray
from panda3d.core import Filename, VirtualFileSystem
from pydantic import ValidationError
from pydantic.alias_generators import to_camel

from ....protocol import JostleError
from .schema import GltfAccessor, GltfDocument

MOST_ELEMENTS = 6_000_000  # of one accessor
_COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT2": 4, "MAT3": 9, "MAT4": 16}
# Extensions that are read, or without which the shapes still come out right.
_KNOWN_EXTENSIONS = (
    "KHR_draco_mesh_compression",
    "KHR_mesh_quantization",
    "EXT_mesh_gpu_instancing",
    "KHR_materials_",
    "KHR_texture_",
    "EXT_texture_",
    "KHR_lights_",
)


class GltfFile:
    """Every fault in the file is raised as a `JostleError` that says where it lies."""

    def __init__(self, path: Filename, label: str) -> None:
        self.path, self.label = path, label
        self.omissions: list[str] = []  # what the file has, and is not drawn
        text, self._binary = self._chunks(self._bytes_of(path))
        self.document = self._parsed(text)
        self._elements_read = 0
        self._buffers: dict[int, bytes] = {}
        for name in self.document.extensions_required:
            if not name.startswith(_KNOWN_EXTENSIONS):
                raise self.error(f"it needs the extension {name!r}", "Export it without that")

    def error(self, cause: str, advice: str = "Export it again as glTF 2") -> JostleError:
        return JostleError(f"cannot read the model {self.label}: {cause}. {advice}.")

    def omit(self, what: str) -> None:
        if what not in self.omissions:
            self.omissions.append(what)

    def entry(self, table: str, index: int) -> Any:
        entries = getattr(self.document, table)
        if index >= len(entries):
            raise self.error(f"it refers to {to_camel(table)}[{index}], and has {len(entries)} of them")
        return entries[index]

    def floats(self, index: int, *widths: int) -> NDArray[np.float32]:
        """An accessor as (count, width), with normalised integers scaled to 0..1 or -1..1."""
        return self.as_floats(self.array(index, *widths), index)

    def as_floats(self, values: NDArray, index: int) -> NDArray[np.float32]:
        if values.dtype.kind != "f" and self.entry("accessors", index).normalized:
            return np.maximum(values / np.iinfo(values.dtype).max, -1).astype(np.float32)
        with np.errstate(invalid="ignore"):
            return values.astype(np.float32)

    def finite(self, index: int, *widths: int) -> NDArray[np.float32]:
        values = self.floats(index, *widths)
        if not (np.abs(values) < 1e12).all():
            raise self.error(f"accessors[{index}] holds numbers that are not finite, or absurdly large")
        return values

    def array(self, index: int, *widths: int) -> NDArray:
        """An accessor as (count, width) of its own type. Its width has to be one of `widths`."""
        accessor: GltfAccessor = self.entry("accessors", index)
        width, dtype = _WIDTHS[accessor.type], np.dtype(_COMPONENTS[accessor.component_type])
        if width not in widths:
            raise self.error(f"accessors[{index}] is a {accessor.type}, which does not fit its use")
        if accessor.count > MOST_ELEMENTS:
            raise self.error(
                f"accessors[{index}] has {accessor.count:,} elements, past the limit of {MOST_ELEMENTS:,}",
                "Give a simpler model",
            )
        # Primitives may share an accessor, so a small file can ask for far more than it holds.
        self._elements_read += accessor.count
        if self._elements_read > 10 * MOST_ELEMENTS:
            raise self.error(
                f"its meshes add up to over {10 * MOST_ELEMENTS:,} elements", "Give a simpler model"
            )
        shape = accessor.count, width
        if accessor.buffer_view is None:
            values = np.zeros(shape, dtype)
        else:
            values = self._strided(index, accessor.buffer_view, accessor.byte_offset, shape, dtype)
        if sparse := accessor.sparse:
            where, what, values = sparse.indices, sparse.values, values.copy()
            row_type = np.dtype(_COMPONENTS[where.component_type])
            rows = self._strided(index, where.buffer_view, where.byte_offset, (sparse.count, 1), row_type)
            if (rows >= accessor.count).any():
                raise self.error(f"accessors[{index}].sparse replaces elements past the accessor's end")
            changed = sparse.count, width
            values[rows[:, 0]] = self._strided(index, what.buffer_view, what.byte_offset, changed, dtype)
        return values

    def view(self, index: int) -> memoryview:
        view = self.entry("buffer_views", index)
        if view.buffer not in self._buffers:
            uri = self.entry("buffers", view.buffer).uri
            self._buffers[view.buffer] = self._binary if uri is None else self.resource(uri)
        data = memoryview(self._buffers[view.buffer])[view.byte_offset : view.byte_offset + view.byte_length]
        if len(data) < view.byte_length:
            raise self.error(f"bufferViews[{index}] runs past the end of its buffer, which may be cut short")
        return data

    def resource(self, uri: str) -> bytes:
        """What a URI holds, or the file beside the model that it names. Nothing is fetched from a network."""
        if uri.startswith("data:"):
            try:
                return base64.b64decode(uri.partition(",")[2] + "==")
            except ValueError as error:
                raise self.error("one of its data URIs is not base64") from error
        # Some exporters escape a space as %20, as they should, and others write the name as it is.
        for name in (unquote(uri), uri):
            if name.isprintable() and (path := _beside(self.path, name)):
                return self._bytes_of(path)
        raise self.error(f"it needs the file {unquote(uri)!r}, which is not there", "Put that beside it")

    def _strided(
        self, owner: int, view: int, offset: int, shape: tuple[int, int], dtype: np.dtype
    ) -> NDArray:
        data, size = self.view(view), shape[1] * dtype.itemsize
        stride = self.entry("buffer_views", view).byte_stride or size
        if not shape[0]:
            return np.zeros(shape, dtype)
        if stride < size or offset + (shape[0] - 1) * stride + size > len(data):
            raise self.error(f"accessors[{owner}] does not fit into bufferViews[{view}]")
        return np.ndarray(shape, dtype, data, offset, (stride, dtype.itemsize))

    def _bytes_of(self, path: Filename) -> bytes:
        try:
            return VirtualFileSystem.get_global_ptr().read_file(path, True)
        except OSError as error:
            raise self.error(f"{path.get_basename()} cannot be opened", "Check its permissions") from error

    def _chunks(self, data: bytes) -> tuple[bytes, bytes]:
        """The JSON, and the binary chunk of a .glb."""
        if data[:4] != b"glTF":
            return data, b""
        chunks: dict[bytes, bytes] = {}
        start, end = 12, int.from_bytes(data[8:12], "little")
        if end > len(data):
            raise self.error(f"it is cut short, at {len(data):,} of {end:,} bytes", "Copy or export it again")
        while start + 8 <= end and len(chunks) < 2:
            length, kind = struct.unpack_from("<I4s", data, start)
            chunks.setdefault(kind, data[start + 8 : start + 8 + length])
            start += 8 + length
        return chunks.get(b"JSON", b"").rstrip(b"\0"), chunks.get(b"BIN\0", b"")

    def _parsed(self, text: bytes) -> GltfDocument:
        if text.startswith(b"version https://git-lfs"):
            raise self.error("it is a Git LFS pointer", "Fetch the file itself with `git lfs pull`")
        try:
            try:
                fields = json.loads(text)
            except UnicodeDecodeError:  # a name in a Windows code page
                fields = json.loads(text.decode("cp1252", "replace"))
            return GltfDocument.model_validate(fields)
        except ValidationError as error:
            first = error.errors()[0]
            place = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in first["loc"])
            raise self.error(f"{place[1:] or 'its JSON'}: {first['msg'].lower()}") from error
        except (ValueError, RecursionError) as error:
            raise self.error(f"its JSON is damaged ({error})") from error


def _beside(model: Filename, name: str) -> Filename | None:
    """A file by its path from the model's folder, with the slashes and the letter case of any system."""
    files, path = VirtualFileSystem.get_global_ptr(), Filename(model.get_dirname())
    for part in filter(None, name.replace("\\", "/").split("/")):
        folder, path = path, Filename(path, part)
        if not files.exists(path):
            listed = (file.get_filename() for file in files.scan_directory(folder) or ())
            path = next((each for each in listed if each.get_basename().lower() == part.lower()), path)
    return path if files.is_regular_file(path) else None
