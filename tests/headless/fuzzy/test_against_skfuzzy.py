import numba
import numpy as np
import pytest
from skfuzzy import control

from jostle.headless.core.simd import WIDTH, load, store
from jostle.headless.fuzzy import chattaraj, fear, manners, xue, zhou
from jostle.headless.fuzzy.closed_form import evaluate
from jostle.headless.fuzzy.control import define
from jostle.headless.fuzzy.inference import inference

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:skfuzzy")

BASES = [
    (book, base)
    for book in (xue.BOOK, zhou.BOOK, chattaraj.BOOK, fear.BOOK, manners.BOOK)
    for base in book.bases
]
SAMPLES = 20 * WIDTH


def random_inputs(variable, random):
    """Half from anywhere, and half from between the outer plateaus, where the output changes."""
    first, *_, last = variable.sets.values()
    anywhere = random.uniform(variable.low, variable.high, SAMPLES // 2)
    return np.append(anywhere, random.uniform(first[2], last[1], SAMPLES // 2))


def in_a_kernel(book, base, inputs):
    """The outputs one by one, and a set of lanes at a time."""
    infer, count = inference(book, base), len(base.inputs)

    @numba.njit(_nrt=False)
    def fill(table, out):
        for at in range(table.shape[1]):
            out[0, at] = infer(*(table[0, at], table[1, at], table[2, at])[:count])
        for at in range(0, table.shape[1], WIDTH):
            store(out, 1, at, infer(*(load(table, 0, at), load(table, 1, at), load(table, 2, at))[:count]))

    table = np.zeros((3, len(inputs[0])), np.float32)
    table[:count] = inputs
    out = np.zeros((2, table.shape[1]), np.float32)
    fill(table, out)
    return out


@pytest.mark.parametrize(("book", "base"), BASES, ids=[base.name for _, base in BASES])
def test_compiled_rules_are_within_one_percent_of_skfuzzy(book, base):
    random = np.random.default_rng(7)
    inputs = {variable.name: random_inputs(variable, random) for variable in base.inputs}
    simulation = control.ControlSystemSimulation(control.ControlSystem(define(base)))
    simulation.inputs(inputs)
    simulation.compute()
    expected = simulation.output[base.output.name]

    singly, in_lanes = in_a_kernel(book, base, list(inputs.values()))
    # The span of the outputs seen is narrower than the output's range, so this is the stricter test.
    error = np.abs(singly - expected).max() / np.ptp(expected)
    print(f"{base.name}: {error:.4%}")
    assert error < 0.01
    # NumPy rounds every operation by IEEE 754, so matching it leaves no room for a processor's own ways.
    plainly = evaluate(book.forms[base.name], [values.astype(np.float32) for values in inputs.values()])
    assert np.array_equal(singly, plainly)
    assert np.array_equal(in_lanes, plainly)


def test_inputs_off_the_scale_read_as_its_ends():
    inputs = np.tile([[np.inf, 100, -np.inf, -100], [1e30, 100, np.nan, -100]], WIDTH)
    found = in_a_kernel(xue.BOOK, xue.PREFERRED_SPEED, inputs)
    assert np.array_equal(found[:, ::2], found[:, 1::2])
