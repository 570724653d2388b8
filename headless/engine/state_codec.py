"""A state as bytes and back, and its digest. Reading makes only plain data, arrays and shapes."""

import hashlib
import math
from typing import Any

import msgpack
import numpy as np
import shapely
import zstandard
from shapely.geometry.base import BaseGeometry

_ARRAY, _SHAPE = 1, 2  # msgpack's extension types
_NUMBERS = {
    np.dtype(code).str
    for code in ["?", "i1", "u1", "<i2", "<u2", "<i4", "<u4", "<i8", "<u8", "<f4", "<f8", "<c16"]
}


def digest_of(state: Any) -> str:
    digest = hashlib.sha256()

    def feed(value: Any) -> Any:
        if not isinstance(value, np.ndarray):
            return _plain(value)
        digest.update(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
        return [value.dtype.str, value.shape]

    digest.update(msgpack.packb(state, default=feed))
    return digest.hexdigest()


def encode(state: Any) -> bytes:
    """The slow parts release the GIL, so that another thread can do this while the crowd walks."""
    compressor = zstandard.ZstdCompressor(level=1)

    def extension(value: Any) -> Any:
        if not isinstance(value, np.ndarray):
            return _plain(value)
        data = compressor.compress(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
        return msgpack.ExtType(_ARRAY, msgpack.packb([value.dtype.str, value.shape, data]))

    return msgpack.packb(state, default=extension)


def decode(data: bytes | memoryview, most_bytes: int) -> Any:
    """Raises `ValueError` for anything that `encode` would not write, or that expands past `most_bytes`."""
    decompressor = zstandard.ZstdDecompressor()

    def extension(code: int, packed: bytes) -> Any:
        nonlocal most_bytes
        if code == _SHAPE:
            return shapely.from_wkb(packed)
        dtype, shape, compressed = msgpack.unpackb(packed)
        if code != _ARRAY or dtype not in _NUMBERS:
            raise ValueError("an unknown kind of value")
        size = math.prod(map(int, shape)) * np.dtype(dtype).itemsize
        most_bytes -= size
        if most_bytes < 0 or zstandard.frame_content_size(compressed) != size:
            raise ValueError("an array of an impossible size")
        return np.frombuffer(decompressor.decompress(compressed), dtype).reshape(shape)

    try:
        return msgpack.unpackb(data, ext_hook=extension)
    except (TypeError, msgpack.UnpackException, zstandard.ZstdError, shapely.errors.ShapelyError) as error:
        raise ValueError(str(error)) from None


def _plain(value: Any) -> Any:
    if isinstance(value, BaseGeometry):
        return msgpack.ExtType(_SHAPE, shapely.to_wkb(value, byte_order=1))
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(f"a state cannot hold a {type(value).__name__}")
