"""The linear programs against a search over a fine lattice of velocities."""

import numba
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from jostle.headless.collision.linear_program import PLANE_COLUMNS, best_velocity, end_planes

SPACING = 0.01
LATTICE = np.stack(np.meshgrid(*2 * [np.arange(-1, 1.001, SPACING)])).reshape(2, -1)
LATTICE = LATTICE[:, np.hypot(*LATTICE) <= 1]


@numba.njit
def solved(planes, firm, count, x, y):
    end_planes(planes, count)
    return best_velocity(planes, firm, count, x, y, np.float32(1))


@settings(max_examples=200)
@given(st.integers(0, 2**32), st.integers(0, 3), st.integers(0, 40), st.floats(-1, 0.3))
def test_no_velocity_is_better(seed, firm, soft, tightness):
    random, count = np.random.default_rng(seed), firm + soft
    angles, least = random.uniform(0, 2 * np.pi, count), tightness + random.uniform(-0.5, 0.3, count)
    least[:firm] = random.uniform(-0.5, -0.02, firm)
    normals, wish = np.column_stack([np.cos(angles), np.sin(angles)]), random.uniform(-1.2, 1.2, 2)
    planes = np.zeros((3, PLANE_COLUMNS), np.float32)
    planes[:, :count] = *normals.T, least

    chosen = np.array(solved(planes, firm, count, *wish.astype("f4")))

    lack, lacks = least - normals @ chosen, least[:, None] - normals @ LATTICE
    assert np.hypot(*chosen) <= 1.0001
    assert lack[:firm].max(initial=0) <= 1e-4
    allowed = lacks[:firm].max(axis=0, initial=0) <= 0
    worst = lacks[firm:, allowed].max(axis=0, initial=0)
    assert lack[firm:].max(initial=0) <= worst.min() + 1e-4
    if worst.min() == 0:
        nearest = np.hypot(*(LATTICE[:, allowed][:, worst == 0].T - wish).T).min()
        assert np.hypot(*(chosen - wish)) <= nearest + 1e-4
