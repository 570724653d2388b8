"""The decorators that make Numba kernels.

Kernels must give the same bits on every processor: no `fastmath`, and nothing from the C library
but `sqrt`. Numba widens `float32 * 0.5` to float64, so write constants as `f32(0.5)`.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from .direct_calls import call_directly
from .kernel_cache import KernelCache
from .part_compiler import PartCompiler
from .processors import target_shipped_family
from .sliced_compiler import SlicedCompiler, takes_slices

Function = TypeVar("Function", bound=Callable[..., Any])

# Typed as Any: inside a kernel these are plain numbers, which NumPy's stubs do not mix freely.
f32: Any = np.float32
i32: Any = np.int32
intp: Any = np.intp
u32: Any = np.uint32  # as an index, it spares Numba's test for counting from the end

KERNELS: list[Any] = []  # all that have been imported

target_shipped_family()  # Numba fixes its target when the first kernel is declared

_njit: Any = numba.njit  # its stubs lack the options used here
_COMMON = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """A cached entry point for the step. It releases the GIL and cannot allocate: use `scratch`.

    `Workers` can share out one whose first arguments are `begin` and `end`, and which returns nothing.
    """
    if not takes_slices(function):
        return _cached(function, _nrt=False)
    compiled: Any = _cached(function, _nrt=False, pipeline_class=SlicedCompiler)
    compiled.takes_slices = True
    return cast(Function, compiled)


def setup_kernel(function: Function) -> Function:
    """A cached kernel for work outside the step. It may allocate, and may call itself or its like."""
    return _cached(function)


def inline(function: Function) -> Function:
    """A small part of a kernel, compiled into its callers. Python cannot call it."""
    return _part(function, forceinline=True)


def subroutine(function: Function) -> Function:
    """A large part of a kernel, compiled once however often it is called. Python cannot call it."""
    return _part(function)


def _part(function: Function, **options: bool) -> Function:
    compiled = _njit(_nrt=False, no_cpython_wrapper=True, pipeline_class=PartCompiler, **_COMMON, **options)(
        function
    )
    return cast(Function, compiled)


def _cached(function: Function, **options: Any) -> Function:
    compiled: Any = _njit(nogil=True, **_COMMON, **options)(function)
    compiled._cache = KernelCache(compiled)
    call_directly(compiled)
    KERNELS.append(compiled)
    return cast(Function, compiled)
