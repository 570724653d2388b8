import numpy as np
import pytest
from support.eventful import go_on, market, ring

from jostle.headless import Simulation


@pytest.mark.parametrize("scene", [market, ring])
def test_it_finds_whom_brute_force_finds_after_every_step_and_command(scene):
    sim, random = Simulation(scene()), np.random.default_rng(1)
    place = sim._run.dynamic_floor
    for _ in range(40):
        point, radius = random.uniform((0, 0), (30, 20)), random.uniform(0.5, 8)
        sim._run.nearby.rows_within(0, 0, 1)
        offsets = abs(go_on(sim, 1, 1).positions - point)
        if place.period:
            offsets[:, 0] = np.minimum(offsets[:, 0], place.period - offsets[:, 0])
        before, rows = sim.digest(), sim._run.nearby.rows_within(*(point - place.origin), radius)
        assert rows.tolist() == np.flatnonzero(np.hypot(*offsets.T) <= radius).tolist()
        assert sim.digest() == before
