"""Keeping baked arrays on disk."""

import hashlib
import io
from collections.abc import Callable, Iterable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ...protocol.code_digest import CodeDigest
from ...protocol.files import read_cached, write_cached


@cache
def code_key(bake: Callable[..., object]) -> bytes:
    """An ingredient that changes with all the code that a function reaches. It needs no source files."""
    return CodeDigest("panda3d").of(bake).encode()


def cached_arrays(
    name: str, ingredients: Iterable[bytes], bake: Callable[[], dict[str, NDArray]]
) -> dict[str, NDArray]:
    """What `bake` returns, from the cache if it has been baked from the same ingredients before."""
    digest = hashlib.sha256()
    for ingredient in ingredients:
        digest.update(hashlib.sha256(ingredient).digest())
    entry = f"{name}-{digest.hexdigest()[:24]}.npz"
    if kept := read_cached("characters", entry):
        return dict(np.load(io.BytesIO(kept)))
    arrays = bake()
    # Compressed, since every packaged game carries it.
    np.savez_compressed(data := io.BytesIO(), allow_pickle=False, **arrays)
    write_cached("characters", entry, data.getvalue())
    return arrays
