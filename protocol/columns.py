"""How a column of a `Frame` or a `Roster` is declared. Cutting, the wire, recordings and comparing follow."""

from dataclasses import MISSING, field, fields, replace
from functools import cache
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

NARROW = "narrow"  # on the wire: the least value, and what each has over it in the fewest bytes that serve

_ZERO = np.zeros(1, np.float64)
_ZERO.flags.writeable = False


class DeclaredColumn(NamedTuple):
    name: str
    key: str  # on the wire
    wire: str | None
    per_unit: float | None
    shape: tuple[int, ...]  # of one person's value
    is_angle: bool
    optional: bool
    noun: str


def column(
    wire: str | None,
    noun: str,
    *,
    per_unit: float | None = None,
    shape: tuple[int, ...] = (),
    key: str | None = None,
    is_angle: bool = False,
    optional: bool = False,
) -> Any:
    """A field with a row a person.

    wire: a little-endian NumPy type, NARROW, or None for a column that its message packs in its own way.
    noun: what one person's value is called, as in "person 4 has the speed 1.2".
    per_unit: for a float that travels as a whole number, how many of those make 1.
    optional: it may be left out, and then reads as zeros that take no memory. While it is all zeros it
        takes no byte on the wire. Every new column is optional, as older servers and recordings lack it.
    """
    about = DeclaredColumn("", key or "", wire, per_unit, shape, is_angle, optional, noun)
    return field(default=None if optional else MISSING, kw_only=optional, metadata={"column": about})


@cache
def columns_of(kind: Any) -> tuple[DeclaredColumn, ...]:
    declared = {each.name: each.metadata["column"] for each in fields(kind) if "column" in each.metadata}
    return tuple(each._replace(name=name, key=each.key or name) for name, each in declared.items())


def is_absent(values: NDArray[Any] | None) -> bool:
    """Whether these are the zeros that stand for an optional column which was left out."""
    return values is None or getattr(values, "base", None) is _ZERO


def absent_column(column: DeclaredColumn, people: int) -> NDArray[Any]:
    shape = (people, *column.shape)
    dtype = np.float64 if column.per_unit else np.int64 if column.wire == NARROW else column.wire
    return np.ndarray(shape, dtype, _ZERO, strides=[0] * len(shape))


class PersonRows:
    """A frozen dataclass whose columns have a row for each of `ids`."""

    ids: NDArray[np.uint32]

    def __post_init__(self) -> None:
        for each in self.columns():
            if each.optional and is_absent(getattr(self, each.name)):
                object.__setattr__(self, each.name, absent_column(each, len(self.ids)))

    def __len__(self) -> int:
        return len(self.ids)

    def __bool__(self) -> bool:
        # `if frame := client.receive()` must hold for a frame with nobody in it.
        return True

    @classmethod
    def columns(cls) -> tuple[DeclaredColumn, ...]:
        return columns_of(cls)  # type: ignore[arg-type]

    def take(self, rows: NDArray[np.intp]) -> Self:
        """Only these rows of every column."""
        held = ((each.name, getattr(self, each.name)) for each in self.columns())
        cut = {name: np.take(values, rows, axis=0) for name, values in held if not is_absent(values)}
        return replace(self, **cut)  # type: ignore[type-var]
