"""Builds a rule base in scikit-fuzzy.

Importing scikit-fuzzy takes seconds, so only a start with nothing cached does it.
"""

import operator
from functools import reduce
from typing import Any

import numpy as np

from .rules import RuleBase, Variable

SAMPLES = 201


def define(base: RuleBase) -> list[Any]:
    """Rules for `skfuzzy.control.ControlSystem`."""
    from skfuzzy import control

    inputs = [_with_sets(control.Antecedent, variable) for variable in base.inputs]
    output = _with_sets(control.Consequent, base.output)
    return [
        control.Rule(
            reduce(operator.and_, (each[name] for each, name in zip(inputs, rule.conditions, strict=True))),
            output[rule.conclusion],
        )
        for rule in base.rules()
    ]


def _with_sets(kind: Any, variable: Variable) -> Any:
    import skfuzzy

    corners = np.unique(list(variable.sets.values()))
    evenly = np.linspace(variable.low, variable.high, SAMPLES)
    # A sample within rounding error of a corner would blur where the corner is.
    clear = np.abs(evenly[:, None] - corners).min(axis=1) > 1e-9
    defined = kind(np.union1d(evenly[clear], corners), variable.name)
    for name, points in variable.sets.items():
        defined[name] = skfuzzy.trapmf(defined.universe, points)
    return defined
