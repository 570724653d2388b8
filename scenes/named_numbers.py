"""Puts a scene's `[numbers]` in wherever it has `${...}`."""

import ast
import math
import operator
import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

from . import limits, values
from .errors import Invalid, Problem, shown, suggestion
from .plan_storeys import UNREADABLE
from .tables import Table, joined, noting

LONGEST = 200  # characters of one expression
KEYS_OF_TEXT = ("name", "description", "route")
FUNCTIONS: dict[str, Callable[..., float]] = {"min": min, "max": max, "round": round, "sqrt": math.sqrt}

_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_EXPRESSION = re.compile(r"\$\{([^{}]*)\}")


def with_numbers(data: Any, overridden_keys: Collection[str], problems: list[Problem]) -> Any:
    """The scene's keys without `numbers`; `UNREADABLE` if an expression is faulty."""
    if not isinstance(data, Mapping) or "numbers" not in data:
        return data  # in which ${...} is text, as it was before there were numbers
    found: list[Problem] = []
    numbers, table = _Numbers(found), Table(data["numbers"] or {}, "numbers", None, found)
    for name, value in table.data.items():
        with noting(joined("numbers", name), found):
            if not re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII):
                raise Invalid("a number's name is made of letters, digits and _, like door_width.")
            numbers.known[name] = values.number()(numbers.in_text(value) if isinstance(value, str) else value)
    rest = {key: value for key, value in data.items() if key != "numbers"}
    rest = rest if found else numbers.filled(rest, "", 0)
    for name in () if found else numbers.known.keys() - numbers.used:
        if joined("numbers", name) in overridden_keys or "numbers" in overridden_keys:
            hint = suggestion(name, sorted(numbers.used)) if numbers.used else f'Use it as "${{{name}}}".'
            table.refuse(
                name, f"nothing in the scene uses this number, so setting it changes nothing. {hint}"
            )
    problems.extend(found)
    return UNREADABLE if found else rest


class _Numbers:
    def __init__(self, problems: list[Problem]) -> None:
        self.known: dict[str, float] = {}
        self.used: set[str] = set()
        self._problems = problems

    def filled(self, value: Any, key: str, depth: int) -> Any:
        if isinstance(value, str):
            with noting(key, self._problems):
                return self.in_text(value)
        elif isinstance(value, Mapping) and depth < limits.NESTING:
            return {
                name: item
                if name in KEYS_OF_TEXT and not isinstance(item, Mapping)
                else self.filled(item, joined(key, name), depth + 1)
                for name, item in value.items()
            }
        elif isinstance(value, list | tuple) and depth < limits.NESTING:
            return [
                item if isinstance(item, int | float) else self.filled(item, joined(key, index), depth + 1)
                for index, item in enumerate(value)
            ]
        return value

    def in_text(self, text: str) -> Any:
        """A number if the text is one expression, or else text, such as WKT, with numbers in it."""
        if whole := _EXPRESSION.fullmatch(text.strip()):
            return self._result(whole[1])
        return _EXPRESSION.sub(lambda each: str(self._result(each[1])), text)

    def _result(self, expression: str) -> float:
        if len(expression) > LONGEST:
            raise Invalid(
                f"{shown(expression)} is over {LONGEST} characters. Name a part of it in [numbers]."
            )
        try:
            result = round(self._value(ast.parse(expression.strip(), mode="eval").body), 9)  # 0.1 * 30 is 3
            return int(result) if result == int(result) and abs(result) < 2**53 else result
        except (SyntaxError, TypeError, RecursionError, MemoryError):
            allowed = f"numbers, their names, + - * /, brackets, and {', '.join(FUNCTIONS)}"
            raise Invalid(f"{shown(expression)} cannot be worked out. Use {allowed}.") from None
        except (ArithmeticError, ValueError) as error:
            raise Invalid(f"{shown(expression)} has no value: {error}.") from None

    def _value(self, node: ast.expr) -> float:
        match node:
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
                return float(number)
            case ast.Name(id=name):
                if name not in self.known:
                    raise Invalid(f"no number above this is called '{name}'. {suggestion(name, self.known)}")
                self.used.add(name)
                return self.known[name]
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](self._value(left), self._value(right))
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](self._value(operand))
            case ast.Call(ast.Name(id=name), arguments, []) if name in FUNCTIONS:
                return float(FUNCTIONS[name](*map(self._value, arguments)))
        raise SyntaxError
