import itertools

import numpy as np
import pytest
import shapely

from jostle.engine_plugin.scenery import Look
from jostle.engine_plugin.scenery.site_plan import SitePlan
from jostle.engine_plugin.viewer.colouring import GROUP_COLOURS, SCALES
from jostle.engine_plugin.viewer.density import DensityField

# Viénot, Brettel and Mollon's projections for dichromats, in linear RGB.
EYES = {
    "normal": np.eye(3),
    "protanopia": [[0.11238, 0.88762, 0], [0.11238, 0.88762, 0], [0.00401, -0.00401, 1]],
    "deuteranopia": [[0.29275, 0.70725, 0], [0.29275, 0.70725, 0], [-0.02234, 0.02234, 1]],
}


def least_difference(colours, eye):
    seen = np.clip(np.asarray(colours) ** 2.2 @ np.transpose(EYES[eye]), 0, 1) ** (1 / 2.2)
    return min(np.linalg.norm(one - other) for one, other in itertools.combinations(seen, 2))


@pytest.mark.parametrize("eye", EYES)
def test_the_legends_can_be_read_without_telling_red_from_green(eye):
    assert least_difference([(0.8, 0.3, 0.2), (0.35, 0.58, 0.16)], "deuteranopia") < 0.12, (
        "the check is blind"
    )
    for colours in (GROUP_COLOURS, *(scale.colours for scale in SCALES.values())):
        assert least_difference(colours, eye) > 0.12


def lattice(width, depth, spacing):
    return np.mgrid[spacing / 2 : width : spacing, spacing / 2 : depth : spacing].reshape(2, -1).T


def test_an_even_crowd_is_as_dense_at_the_walls_as_in_the_middle_and_none_leaks_through():
    floor = shapely.box(0, 0, 18, 9) - shapely.box(9, 0, 9.1, 9)
    field, people = DensityField(SitePlan(Look(), floor)), lattice(9, 9, 0.75)
    field.measure(people)
    assert field.at(people) == pytest.approx(1 / 0.75**2, rel=0.02)
    assert field.at(np.array([[9.4, 4]])) == 0


@pytest.mark.parametrize("wrap_x", [False, True])
def test_one_person_is_spread_as_a_gaussian_and_round_the_ends_of_a_corridor(wrap_x):
    field = DensityField(SitePlan(Look(), shapely.box(0, 0, 20, 10), wrap_x))
    field.measure(np.array([[10.1, 5.1], [0.1, 5.1]]))
    assert field.values.sum() * 0.25**2 == pytest.approx(2, rel=1e-4)
    assert field.at(np.array([[10.1, 5.1]])) == pytest.approx(1 / (2 * np.pi * 0.8**2), rel=0.05)
    assert (field.at(np.array([[19.8, 5.1]])) > 0.1) == wrap_x
