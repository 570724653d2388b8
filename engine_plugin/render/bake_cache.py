"""Keeping baked arrays on disk."""

import hashlib
import zipfile
from collections.abc import Callable, Iterable
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from ...protocol.errors import JostleError
from ...protocol.files import cache_folder, whole_file


def cached_arrays(
    name: str, ingredients: Iterable[bytes], bake: Callable[[], dict[str, NDArray]]
) -> dict[str, NDArray]:
    """What `bake` returns, from the cache if it has been baked from the same ingredients before."""
    digest = hashlib.sha256()
    for ingredient in ingredients:
        digest.update(hashlib.sha256(ingredient).digest())
    path = cache_folder("characters") / f"{name}-{digest.hexdigest()[:24]}.npz"
    with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile), np.load(path) as kept:
        return dict(kept)
    arrays = bake()
    # A full disk only costs the next start its time.
    with suppress(JostleError), whole_file(path, overwrite=True) as draft:
        np.savez(draft, allow_pickle=False, **arrays)
    return arrays
