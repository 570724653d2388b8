"""The grid and the lists of walls against brute force."""

import numba
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from jostle.headless.collision.grid import NEAR_COLUMNS, RADIUS, GridBuilder, collect
from jostle.headless.collision.walls import AX, AY, DX, DY, LENGTH, WallCache, listed_at
from jostle.headless.core.floor import Floor
from jostle.headless.core.workers import Workers


@numba.njit
def collected(grid, slot, reach, near):
    return collect(grid, slot, reach, near)


@numba.njit
def listed(walls, x, y):
    begin, end = listed_at(walls, x, y)
    return walls.members[begin:end]


def sorted_crowd(positions, floor, threads=1):
    x, y = np.ascontiguousarray(positions.T, np.float32)
    labels = np.arange(len(x), dtype=np.float32)  # carried in the radius field
    return GridBuilder(floor, Workers(threads)).sort(x, y, x, y, labels)


@given(st.integers(0, 2**32), st.integers(1, 120), st.sampled_from([3, 40, 2000]), st.booleans())
def test_collects_exactly_those_within_reach(seed, count, size, wrap_x):
    random = np.random.default_rng(seed)
    clusters = random.uniform(0, size, (3, 2))
    positions = ((clusters[random.integers(0, 3, count)] + random.normal(0, 2, (count, 2))) % size).astype(
        "f4"
    )
    grid = sorted_crowd(positions, Floor((0, 0), shapely.box(0, 0, size, size), wrap_x))
    assert sorted(grid.rows[grid.rows >= 0]) == list(range(count))
    near, reach = np.zeros((RADIUS + 1, NEAR_COLUMNS), np.float32), random.uniform(0.1, min(size / 2, 12))
    for slot in np.flatnonzero(grid.rows >= 0)[::5]:
        apart = np.abs(positions - positions[grid.rows[slot]])
        if wrap_x:
            apart[:, 0] = np.minimum(apart[:, 0], size - apart[:, 0])
        distances = np.hypot(*apart.T)
        distances[grid.rows[slot]] = np.inf
        found = near[RADIUS, : collected(grid, slot, np.float32(reach), near)].astype(int).tolist()
        assert len(found) == len(set(found))
        assert set(np.flatnonzero(distances < reach - 1e-3)) <= set(found)
        assert np.all(distances[found] < reach + 1e-3)


def test_order_does_not_depend_on_threads():
    positions = np.random.default_rng(1).uniform(0, 200, (40_000, 2))
    floor = Floor((0, 0), shapely.box(0, 0, 200, 200))
    assert np.array_equal(sorted_crowd(positions, floor).rows, sorted_crowd(positions, floor, 4).rows)


@pytest.mark.parametrize("size", [10, 700])
@given(seed=st.integers(0, 2**32))
def test_a_cell_lists_every_wall_within_reach(size, seed):
    random = np.random.default_rng(seed)
    area = shapely.LineString(random.uniform(0, size, (6, 2))).buffer(size / 20, quad_segs=2)
    reach = random.uniform(0.3, 8)
    walls = WallCache().fixed(Floor((0, 0), area), reach)
    starts = walls.segments[:, [AX, AY]]
    ends = starts + walls.segments[:, [DX, DY]] * walls.segments[:, [LENGTH]]
    lines = shapely.linestrings(np.stack([starts, ends], axis=1))
    for x, y in (starts[::3] + random.normal(0, reach, starts[::3].shape)).astype("f4"):
        within = np.flatnonzero(shapely.distance(lines, shapely.Point(x, y)) < reach - 1e-3)
        assert set(within) <= set(listed(walls, x, y))
