"""Small formulas over SIMD vectors that several kernels use."""

from .kernels import inline
from .simd import Simd, maximum, minimum, root, where


@inline
def ramp(value: Simd) -> Simd:
    """Held between 0 and 1."""
    return minimum(maximum(value, 0), 1)


@inline
def length(x: Simd, y: Simd) -> Simd:
    return root(x * x + y * y)


@inline
def capped(x: Simd, y: Simd, limit: Simd) -> tuple[Simd, Simd]:
    """Vectors, with those longer than the limit cut down to it."""
    square = x * x + y * y
    scale = where(square > limit * limit, limit / root(square), 1)
    return x * scale, y * scale
