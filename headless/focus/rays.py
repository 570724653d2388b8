"""A fan of rays from the origin, a lane each, and how far they run before they meet a shape."""

from typing import NamedTuple

from ..core.kernels import f32, inline
from ..core.simd import Simd, maximum, minimum, numbered, root, where

FAR = 1e3  # m: the run of a ray that meets nothing


class Fan(NamedTuple):
    x: Simd  # unit vectors
    y: Simd


@inline
def turns() -> tuple[Simd, Simd]:
    """Cosines and sines: straight on in lane 7, and ever more sparsely to a right angle on either side."""
    share = minimum(numbered(-7) * (1 / 7), 1)
    half = share * (0.45 + 0.55 * share * share)  # the tangent of half the angle
    scale = 1 / (1 + half * half)
    return (1 - half * half) * scale, 2 * half * scale


@inline
def to_disc(fan: Fan, x: Simd, y: Simd, radius: float) -> Simd:
    """From inside the disc, the rays that lead away are free, and the others have a negative run."""
    along = fan.x * x + fan.y * y
    square = along * along - (x * x + y * y - radius * radius)
    return where(minimum(along, square) > 0, along - root(maximum(square, 0)), FAR)


@inline
def to_capsule(fan: Fan, x: float, y: float, ux: float, uy: float, length: float, radius: float) -> Simd:
    """It runs from (x, y) along a unit vector. Of its discs, a ray meets the one where it meets its side."""
    off = y * ux - x * uy
    sign = f32(1) if off > 0 else f32(-1)
    run = max(abs(off) - radius, f32(0)) / maximum(fan.y * (sign * ux) - fan.x * (sign * uy), 1e-6)
    along = minimum(maximum(run * (fan.x * ux + fan.y * uy) - (x * ux + y * uy), 0), length)
    return to_disc(fan, x + ux * along, y + uy * along, radius)
