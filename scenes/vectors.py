"""Directions and shares, scaled so that reading them again changes no bit."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from . import values
from .errors import Invalid, shown


def unit_vector(remedy: str) -> Callable[[Any], tuple[float, float]]:
    def convert(value: Any) -> tuple[float, float]:
        x, y = values.point(value)
        if (length := math.sqrt(x * x + y * y)) == 0:
            raise Invalid(f"[0, 0] points nowhere. {remedy}")
        return (x, y) if _is_one(length) else (x / length, y / length)

    return convert


def shares_of_one(numbers: Sequence[Any], written: Any) -> tuple[float, ...]:
    shares = tuple(map(values.number(0), numbers))
    if (total := math.fsum(shares)) == 0:
        raise Invalid(f"the shares in {shown(written)} add up to nothing. Give at least one above 0.")
    return shares if _is_one(total) else tuple(share / total for share in shares)


def _is_one(length: float) -> bool:
    return abs(length - 1) < 1e-9
