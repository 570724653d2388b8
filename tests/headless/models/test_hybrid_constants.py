import ast
from pathlib import Path

import pytest

from jostle.headless import Simulation
from jostle.headless.core.tuning import declared_constants
from jostle.headless.models.hybrid import constants
from jostle.scenes import load_scene

CONSTANTS = declared_constants(constants.HybridTuning)
# The table of release 0.1.0 had these, with these defaults.
REMOVED = {"anticipation": 1.6, "berth": 0.7, "braking": 0.1, "foresight": 0.5}


def numbers_in(node):
    """Apart from the sizes of tables."""
    if isinstance(node, ast.Slice) or getattr(getattr(node, "func", None), "id", "") in (
        "range",
        "scratch_table",
    ):
        return set()
    own = {node.value} if isinstance(node, ast.Constant) and isinstance(node.value, int | float) else set()
    return own.union(*map(numbers_in, ast.iter_child_nodes(node)))


def test_no_number_stands_outside_the_table():
    files = Path(constants.__file__).parent.glob("*.py")
    found = {path.name: numbers_in(ast.parse(path.read_text("utf-8"))) - {0, 1, 2} for path in files}
    assert [name for name, numbers in found.items() if numbers] == ["constants.py"], found


def test_every_constant_names_its_source_and_lies_in_its_range():
    for name, value in constants.HybridTuning()._asdict().items():
        source = CONSTANTS[name].meaning.split()[-1].rstrip(".")
        assert f"\n    {source}  " in constants.__doc__, name
        assert CONSTANTS[name].low <= value <= CONSTANTS[name].high, name


@pytest.mark.parametrize(("name", "value"), REMOVED.items())
def test_a_scene_that_tunes_a_removed_constant_runs_with_a_warning(name, value):
    tuned, plain = (Simulation(load_scene("rimea-1", {"tuning": each})) for each in ({name: value}, {}))
    tuned.step()
    plain.step()
    assert (tuned.positions == plain.positions).all() and not plain.warnings
    (warning,) = tuned.warnings
    assert f"tuning.{name} has no effect" in warning


def test_other_models_accept_a_removed_constant_as_they_did():
    assert not Simulation(load_scene("rimea-1", {"tuning": REMOVED, "model": "fuzzy"})).warnings


@pytest.mark.slow
@pytest.mark.parametrize("end", ["low", "high"])
def test_people_stay_on_the_floor_at_the_ends_of_every_range(end):
    for name, constant in CONSTANTS.items():
        sim = Simulation(load_scene("door", {f"tuning.{name}": getattr(constant, end), "groups.0.count": 40}))
        for _ in range(60):
            sim.step()
        assert abs(sim.positions).max() < 50, name
