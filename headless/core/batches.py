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


class PickedBatch(NamedTuple):
    rows: Array  # WIDTH uint32, in any order
    present: Mask  # the other lanes repeat the last person, so that they read and write the same


@inline
def batch_from(first: int, end: int) -> Batch:
    return Batch(first, numbered(0) < end - first)


@inline
def read(column: Array, batch: Batch | PickedBatch) -> Simd:
    return load_some(column, batch[0], batch.present)


@inline
def write(column: Array, batch: Batch | PickedBatch, lanes: Simd) -> None:
    store_some(column, batch[0], batch.present, lanes)
