"""Sixteen rows of the table of people, a lane each, so that a kernel can do their sums side by side.

What a kernel writes for a person must not depend on who shares the batch.
"""

from typing import NamedTuple

from .kernels import inline
from .people import Array
from .simd import Mask, Simd, load_some, numbered, store_some


class Batch(NamedTuple):
    first: int  # the row in lane 0
    present: Mask  # the other lanes read as 0, and are never written


@inline
def batch_from(first: int, end: int) -> Batch:
    return Batch(first, numbered(0) < end - first)


@inline
def read(column: Array, batch: Batch) -> Simd:
    return load_some(column, batch.first, batch.present)


@inline
def write(column: Array, batch: Batch, lanes: Simd) -> None:
    store_some(column, batch.first, batch.present, lanes)
