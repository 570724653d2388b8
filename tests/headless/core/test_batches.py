import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jostle.headless.core.batches import batch_from, read, write
from jostle.headless.core.simd import WIDTH


@numba.njit
def copy_rows(source, target, begin, end):
    for first in range(begin, end, WIDTH):
        batch = batch_from(first, end)
        write(target, batch, read(source, batch))


@pytest.mark.parametrize("dtype", [np.float32, np.int32, np.bool_])
@given(st.integers(0, 50), st.integers(0, 50))
def test_batches_touch_their_own_rows_and_no_others(dtype, begin, end):
    source, target = (np.arange(50) % 5 - 1).astype(dtype), np.full(50, 9, np.float32)
    expected = target.copy()
    expected[begin:end] = source[begin:end]
    copy_rows(source, target, begin, end)
    assert target.tolist() == expected.tolist()
