"""Random numbers counted from (seed, person, tick), so that no draw depends on another.

A `stream` keeps apart the draws that one person makes in one tick.
"""

import zlib
from typing import Any

import numpy as np

from .kernels import f32, inline, kernel
from .people import Array

_u64: Any = np.uint64


def stream_named(purpose: str) -> int:
    return zlib.crc32(purpose.encode())


@inline
def _scramble(bits: int) -> int:
    """The finaliser of SplitMix64 (Steele, Lea and Flood 2014)."""
    bits = (bits ^ (bits >> _u64(30))) * _u64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> _u64(27))) * _u64(0x94D049BB133111EB)
    return bits ^ (bits >> _u64(31))


@inline
def uniform(seed: int, person: int, tick: int, stream: int) -> float:
    """A float32 in [0, 1)."""
    bits = _scramble(_u64(seed) * _u64(0x9E3779B97F4A7C15) + _u64(stream))
    bits = _scramble(_scramble(bits + _u64(person)) + _u64(tick))
    return f32(bits >> _u64(40)) * f32(2.0**-24)


@kernel
def _fill(out: Array, seed: int, people: Array, tick: int, stream: int, terms: int) -> None:
    for row in range(len(out)):
        for term in range(terms):
            out[row] += uniform(seed, people[row], tick, stream + (term << 32))


def _sums(seed: int, people: Array, tick: int, stream: int, terms: int) -> Array:
    out = np.zeros(len(people))
    _fill(out, int(seed), np.array(people, np.int64), int(tick), stream, terms)
    return out


def uniforms(seed: int, people: Array, tick: int, stream: int) -> Array:
    """`uniform` for each of an array of ids, as float64."""
    return _sums(seed, people, tick, stream, 1)


def normals(seed: int, people: Array, tick: int, stream: int) -> Array:
    """Standard normal draws, as sums of twelve uniform ones: logarithms differ between machines."""
    return _sums(seed, people, tick, stream, 12) - 6.0
