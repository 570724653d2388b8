"""Our ORCA against the real RVO2, from the same states."""

import numpy as np
import pytest
import shapely
from shapely import affinity
from support.bare_crowd import BareCrowd, scattered

from jostle.headless.core.columns import NextVelocity
from jostle.headless.core.floor import Blocker, Floor
from jostle.headless.models.rvo2.model import Rvo2

SQUARE = shapely.box(-20, -20, 20, 20)
SLABS = [
    affinity.rotate(shapely.box(x, y, x + 2.5, y + 0.8), 7 * x + 3 * y)
    for x in range(-17, 16, 5)
    for y in range(-17, 16, 5)
]


def agreement(crowd):
    """The share of choices within 0.001 m/s of RVO2's, at five moments of a run."""
    reference = Rvo2(crowd.model.setting, crowd.model.floor)
    errors = []
    for _ in range(5):
        crowd.choose()
        ours = np.stack(crowd.people[NextVelocity])
        reference.avoid(crowd.people, crowd.tick)
        errors.append(np.hypot(*(ours - np.stack(crowd.people[NextVelocity]))))
        crowd.step(12)
    return np.mean(np.concatenate(errors) <= 0.001)


def test_agrees_in_the_open():
    assert agreement(BareCrowd("orca", SQUARE.buffer(100), scattered(SQUARE, 1600))) >= 0.999


def test_agrees_among_walls():
    floor = SQUARE.difference(shapely.union_all(SLABS))
    assert agreement(BareCrowd("orca", floor, scattered(floor, 1200))) >= 0.999


def test_agrees_among_blockers():
    crowd = BareCrowd("orca", SQUARE, scattered(SQUARE.difference(shapely.union_all(SLABS)), 1200))
    crowd.model.set_floor(
        Floor((0, 0), SQUARE, obstacles={str(n): Blocker(slab) for n, slab in enumerate(SLABS)})
    )
    assert agreement(crowd) >= 0.999


def test_agrees_in_a_real_building(shared_data):
    floor = shapely.union_all(shapely.from_wkt((shared_data / "plans" / "BUW.wkt").read_text()))
    assert agreement(BareCrowd("orca", floor, scattered(floor, 1000))) >= 0.999


def test_agrees_across_a_seam():
    corridor = shapely.box(0, 0, 40, 10)
    assert agreement(BareCrowd("orca", corridor, scattered(corridor, 400), wrap_x=True)) >= 0.999


@pytest.mark.parametrize("count", [60, 1200])
def test_agrees_for_any_preferences(count):
    crowd = BareCrowd("orca", SQUARE, scattered(SQUARE, count))
    random = np.random.default_rng(2)
    crowd.preferences.max_neighbours[:] = random.integers(1, 101, count)
    crowd.preferences.neighbour_distance[:] = random.uniform(3, 30, count)
    crowd.preferences.time_horizon[:] = random.uniform(1, 30, count)
    crowd.preferences.personal_radius[:] = random.uniform(0.3, 2, count)
    assert agreement(crowd) >= 0.999


@pytest.mark.parametrize("model", ["orca", "rvo2"])
def test_people_in_one_spot_part(model):
    crowd = BareCrowd(model, SQUARE, np.zeros((6, 2)), np.tile([1, 0], (6, 1)))
    crowd.step(40)
    assert len(np.unique(crowd.positions.round(1), axis=0)) == 6


def test_rvo2_forgets_those_who_left():
    crowd = BareCrowd("rvo2", SQUARE, [[0, 0], [1, 0]], [[1, 0], [0, 0]], wobble=0)
    crowd.step()
    assert crowd.body.vx[0] < 0.5
    crowd.people.remove(np.array([1]))
    crowd.step()
    assert crowd.body.vx[0] == pytest.approx(1.45)
