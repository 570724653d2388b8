"""The wire form of the columns that `Frame` and `Roster` declare."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import arguments as check
from ..columns import NARROW, DeclaredColumn, PersonRows, is_absent
from ..errors import JostleError
from .columns import fixed, pack_unsigned, unsigned
from .messages import Message

origin = check.whole(-(2**52), 2**52)


class RoundedColumns:
    """In the wire's units. They are rounded once, however many sets of rows are packed."""

    def __init__(self, table: PersonRows) -> None:
        self._rounded: dict[DeclaredColumn, NDArray[Any]] = {}
        self._origins: dict[str, int] = {}
        for column in table.columns():
            values = getattr(table, column.name)
            if column.wire and not (column.optional and (is_absent(values) or not values.any())):
                self._rounded[column] = self._round(column, values)

    def fields(self, rows: Any = slice(None)) -> dict[str, Any]:
        packed: dict[str, Any] = dict(self._origins)
        for column, values in self._rounded.items():
            chosen = values[rows]
            packed[column.key] = pack_unsigned(chosen.ravel()) if column.wire == NARROW else chosen.tobytes()
        return packed

    def _round(self, column: DeclaredColumn, values: NDArray[Any]) -> NDArray[Any]:
        if column.wire == NARROW:
            whole = np.rint(np.multiply(values, column.per_unit or 1, dtype=np.float64))
            least = whole.min() if whole.size else 0
            if not (whole - least).max(initial=0) < 2**32:
                raise JostleError(f"somebody's {column.noun} is not finite, or is too far from the others'.")
            self._origins[f"{column.key}0"] = int(least)
            return (whole - least).astype(np.uint32)
        if column.per_unit is None:
            return np.asarray(values, column.wire)
        whole = np.rint(values * column.per_unit)
        if column.is_angle:
            return whole.astype(np.int32).astype(column.wire)  # wraps round
        limits = np.iinfo(str(column.wire))
        return np.clip(whole, limits.min, limits.max).astype(column.wire)


def read_columns(message: Message, kind: type[PersonRows], people: int) -> dict[str, Any]:
    return {
        column.name: _read(message, column, people)
        for column in kind.columns()
        if column.wire and not (column.optional and message.fields.get(column.key) is None)
    }


def _read(message: Message, column: DeclaredColumn, people: int) -> NDArray[Any]:
    values: NDArray[Any]
    if column.wire == NARROW:
        over = message.get(column.key, unsigned(people * math.prod(column.shape)))
        values = over.reshape(people, *column.shape) + np.int64(message.get(f"{column.key}0", origin))
    else:
        values = message.get(column.key, fixed(str(column.wire), people, *column.shape))
    if column.per_unit is None:
        return values
    return values * (1 / column.per_unit) if column.is_angle else values / column.per_unit
