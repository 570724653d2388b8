"""Compiled kernels on disk, in place of Numba's own cache.

Numba's watches one source file only, so it would run stale code after a part had changed. It keeps an
index that processes compiling at once can garble, and it loads the whole compiler before it reads.
"""

import hashlib
import logging
import pickle
from functools import cache
from types import FunctionType
from typing import Any

from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from ...protocol.files import read_cached, write_cached
from .kernel_digest import KernelDigest

_DIGEST = KernelDigest()


class KernelCache(NullCache):
    """One file for each signature and processor, under a digest of all that the kernel uses."""

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel
        self._function = kernel.py_func

    def holds(self, signature: Any) -> bool:
        return read_cached("kernels", self._own_entry(signature)) is not None

    def note_refusal(self, signature: Any) -> None:
        """Remember that it does not compile for these types, so that no later start tries ahead of time."""
        write_cached("kernels", f"{self._own_entry(signature)}-refused", b"refused")

    def was_refused(self, signature: Any) -> bool:
        return read_cached("kernels", f"{self._own_entry(signature)}-refused") is not None

    def functions(self) -> list[FunctionType]:
        """The kernel's own, and those of all its parts."""
        return [each for each in _DIGEST.definitions(self._kernel) if isinstance(each, FunctionType)]

    def load_overload(self, signature: Any, context: Any) -> Any:
        stored = read_cached("kernels", self._entry(_DIGEST, signature, context))
        if stored is None:
            announce_compiling()
            return None
        rtsys.initialize(context)
        return CompileResult._rebuild(context, *pickle.loads(stored))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:
            raise TypeError(f"{self._function.__name__} holds an address, so it cannot be cached")
        entry = self._entry(_DIGEST, signature, compiled.target_context)
        # If the program has changed a constant since it was digested, parts may hold either value.
        if entry == self._entry(KernelDigest(), signature, compiled.target_context):
            write_cached("kernels", entry, serialize.dumps(compiled._reduce()))

    def _own_entry(self, signature: Any) -> str:
        return self._entry(_DIGEST, signature, self._kernel.targetctx)

    def _entry(self, digest: KernelDigest, signature: Any, context: Any) -> str:
        processor = hashlib.sha256(repr(context.codegen().magic_tuple()).encode()).hexdigest()[:8]
        return f"{self._function.__name__}-{digest.of_kernel(self._kernel, signature)}-{processor}"


@cache
def announce_compiling() -> None:
    """Say, once in a process, why the start is slow."""
    logging.getLogger("jostle").info("Compiling for this machine. Only the first start does this.")
