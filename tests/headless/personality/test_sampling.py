import itertools

import numpy as np
import pytest
from scipy.optimize import lsq_linear

from jostle.headless.personality import (
    PREFERENCES,
    TRAITS,
    impression,
    impression_of,
    nearest_traits,
    preferences_of,
    sample_personalities,
)
from jostle.headless.personality.traits import HIGHEST, LOWEST
from jostle.scenes import parse_personality, personalities

# The direction in which each trait (row) moves each preference (column), by Xue's section 3.4.2.
EFFECTS = np.array([[1, 1, 0, 0, 0], [1, 0, 1, 0, 0], [0, 0, 0, -1, 1], [0, 0, 1, -1, 0], [0, 1, 0, 0, 1]])
SPANS = np.subtract(HIGHEST, LOWEST)
FORMS = [
    None,
    "random",
    "shy",
    {"extraversion": 80, "neuroticism": {"mean": 0, "spread": 90}},
    {"pen": {"psychoticism": {"mean": 1, "spread": 2}}},
    {"pen": {}},
    {"adjectives": {"active": 1, "aggressive": 0}},
    {"factors": {"carefulness": -1}},
    {"preferences": {"personal_radius": {"mean": 0.5, "spread": 1}}},
]


def draw(form, ids=range(50), seed=1, **more):
    return sample_personalities(parse_personality(form), seed, np.array(ids, np.uint32), **more)


def test_a_neutral_person_has_xues_defaults():
    assert draw(None).preferences[0] == pytest.approx([15, 10, 10, 1.0, 1.45], rel=1e-6)


def test_each_trait_moves_its_own_two_preferences_strongly():
    moved = (preferences_of(80 * np.eye(5)) - preferences_of(-80 * np.eye(5))) / SPANS
    assert np.array_equal(np.sign(moved), EFFECTS)
    assert np.abs(moved[EFFECTS != 0]).min() > 0.35


@pytest.mark.parametrize("trait", range(5))
def test_more_of_a_trait_never_does_less(trait):
    for others, slack in [(0, 1e-4), *((level, 0.05) for level in range(-100, 101, 10))]:
        traits = np.full((201, 5), others)
        traits[:, trait] = np.arange(-100, 101)
        effect = preferences_of(traits) * EFFECTS[trait] / SPANS
        # Min and max inference ripples where both traits are between two sets.
        assert (np.maximum.accumulate(effect) - effect).max() < slack


@pytest.mark.parametrize("form", FORMS, ids=str)
def test_an_id_gets_the_same_mind_in_any_batch(form):
    whole = draw(form)
    assert whole.traits.shape == whole.preferences.shape == (50, 5)
    assert np.abs(whole.traits).max() <= 100
    assert (whole.preferences >= np.float32(LOWEST)).all() and (
        whole.preferences <= np.float32(HIGHEST)
    ).all()
    for ids in ([7], [49, 3, 20], []):
        for part, column in zip(draw(form, ids), whole, strict=True):
            assert np.array_equal(part, column[ids])


def test_traits_have_the_spread_asked_for_and_depend_on_the_seed():
    form = {"openness": {"mean": 20, "spread": 15}, "neuroticism": {"spread": 15}}
    traits = draw(form, range(20_000)).traits
    assert traits.mean(axis=0) == pytest.approx([20, 0, 0, 0, 0], abs=0.5)
    assert traits.std(axis=0) == pytest.approx([15, 0, 0, 0, 15], abs=0.5)
    assert abs(np.corrcoef(traits[:, 0], traits[:, 4])[0, 1]) < 0.03
    assert not np.array_equal(draw(form, seed=2).traits, traits[:50])


def test_given_traits_take_the_place_of_the_personality():
    given = np.array([[0, 0, 80, 0, 0], [0, 0, -80, 0, 0]])
    minds = draw("shy", [4, 5], traits=given)
    assert np.array_equal(minds.traits, given)
    assert minds.preferences[0, 4] > 1.9 > 1.3 > minds.preferences[1, 4]


def test_nearest_traits_finds_the_person_behind_the_preferences():
    people = [np.zeros(5), *(sign * 80 * row for sign, row in itertools.product((1, -1), np.eye(5)))]
    assert np.array_equal(nearest_traits(preferences_of(people)), people)


def test_nearest_traits_give_nearly_the_same_preferences():
    preferences = draw("random", range(500)).preferences
    misses = np.abs(preferences_of(nearest_traits(preferences)) - preferences) / SPANS
    assert misses.mean() < 0.05


def test_the_scene_format_knows_the_same_names():
    assert (personalities.TRAITS, personalities.PREFERENCES) == (TRAITS, PREFERENCES)
    assert set(personalities.PRESETS) == set(impression.PRESETS)
    for scale, rows in impression.SCALES.items():
        assert list(personalities.RANGES[scale]) == list(rows)


def test_presets_stay_as_printed_and_give_their_own_impression():
    assert draw("impulsive").preferences[0] == pytest.approx([30, 2, 90, 0.4, 1.55])
    for name in impression.PRESETS:
        given = impression_of(draw(name, [0]).preferences)
        assert {**given.adjectives, **given.pen}[name][0] > 0.3


def test_the_impression_is_the_printed_matrix_times_the_offsets():
    given = impression_of([[15, 10, 30, 0.8, 1.4], [15, 10, 30, 0.8, 1.9]])
    assert [score[0] for scale in given for score in scale.values()] == [0] * 11
    faster = [score[1] for score in given.adjectives.values()]
    assert faster == pytest.approx([1.02, 1.05, -0.88, 1.07, 0.15, 0.23])


@pytest.mark.parametrize(
    ("scale", "wanted"),
    [
        ("adjectives", {"aggressive": 1}),
        ("adjectives", {"active": 0.5, "aggressive": 0}),
        ("pen", {"neuroticism": 0.5}),
        ("factors", {"extraversion": 0.5, "carefulness": -1}),
    ],
)
def test_a_wanted_impression_is_given(scale, wanted):
    given = getattr(impression_of(draw({scale: wanted}).preferences), scale)
    assert {name: given[name][0] for name in wanted} == pytest.approx(wanted, abs=0.05)


@pytest.mark.parametrize("scale", impression.SCALES)
def test_the_solver_agrees_with_scipy(scale):
    names = list(impression.SCALES[scale])
    scores = np.random.default_rng(5).normal(0, 1, (40, len(names)))
    found = (impression.preferences_for(scale, names, scores) - impression.REFERENCE) / impression.HALF_RANGE
    matrix = np.vstack([list(impression.SCALES[scale].values()), np.sqrt(impression.PULL) * np.eye(5)])
    bounds = (np.array([LOWEST, HIGHEST]) - impression.REFERENCE) / impression.HALF_RANGE
    expected = [lsq_linear(matrix, [*row, *np.zeros(5)], tuple(bounds), method="bvls").x for row in scores]
    assert np.abs(found - expected).max() < 1e-3
