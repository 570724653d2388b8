"""What a robot senses: ranges, the people in view, and whom it has touched."""

import math
from typing import TYPE_CHECKING, Any

from .. import arguments as check
from .declaration import CommandTarget, Converted, Query, argument, command

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

MOST_RAYS = 10_000
FARTHEST = 1000.0  # m


def _array(values: Any, kind: str | None = None) -> "NDArray[Any]":
    import numpy as np  # late, since the command's help lists these queries and must come at once

    return np.array(values, kind)


def _origin(value: Any) -> int | tuple[float, ...]:
    return check.point(value) if _array(value).ndim else check.person(value)


def _angles(value: Any) -> tuple[float, ...]:
    angles = _array(value)
    if (
        angles.dtype.kind not in "fiu"
        or angles.ndim > 1
        or angles.size > MOST_RAYS
        or not (abs(angles) < math.inf).all()
    ):
        raise ValueError(f"must be a list of at most {MOST_RAYS:,} angles in radians")
    return tuple(angles.astype(float).ravel().tolist())


@command("raycast", "200 0,1.57,3.14 reach=10")
class Raycast(Query[dict[str, Any]]):
    """The `distances` to the first wall or body along rays from an id or a point, and those bodies' `ids`."""

    origin: Converted[int | tuple[float, ...]] = argument(_origin)
    angles: Converted[tuple[float, ...]] = argument(_angles)
    reach: float = argument(check.number(0.001, FARTHEST), default=10.0)
    floor: str | None = argument(check.floor, default=None, kw_only=True)


@command("visible", "200 fov=2 reach=15")
class Visible(Query[list[int]]):
    """The ids of those whom no wall hides, within `fov` radians about the heading of an id or a point."""

    origin: Converted[int | tuple[float, ...]] = argument(_origin)
    fov: float = argument(check.number(0, 6.2832), default=math.tau)
    reach: float = argument(check.number(0.001, FARTHEST), default=15.0)
    heading: float | None = argument(check.optional(check.number(-1e6, 1e6)), default=None, kw_only=True)
    floor: str | None = argument(check.floor, default=None, kw_only=True)


@command("contacts_since", "", "60")
class ContactsSince(Query[dict[str, Any]]):
    """The `times`, `avatars` and `people` of each touch that began after a time."""

    time: float = argument(check.number(-1e12, 1e12), default=0.0)


class SensorCommands(CommandTarget):
    def raycast(
        self, origin: Any, angles: Any, reach: float = 10.0, *, floor: str | None = None
    ) -> "tuple[NDArray[np.float64], NDArray[np.int64]]":
        """Distances and ids along rays at the scene's angles. One that meets nothing gives `reach` and -1."""
        found = self.apply(Raycast(origin, angles, reach, floor=floor))
        return _array(found["distances"], "float64"), _array(found["ids"], "int64")

    def visible(
        self,
        origin: Any,
        fov: float = math.tau,
        reach: float = 15.0,
        *,
        heading: float | None = None,
        floor: str | None = None,
    ) -> "NDArray[np.int64]":
        """The ids of those whom no wall hides. `fov` is the whole angle, about the way that the id faces."""
        return _array(self.apply(Visible(origin, fov, reach, heading=heading, floor=floor)), "int64")

    @property
    def contacts(self) -> "tuple[NDArray[Any], NDArray[Any], NDArray[Any]]":
        """Times, avatars and people: a row each time that an avatar has touched somebody."""
        return self.contacts_since(-1.0)

    def contacts_since(self, time: float = 0.0) -> "tuple[NDArray[Any], NDArray[Any], NDArray[Any]]":
        """Times, avatars and people of the touches that began after a time."""
        found = self.apply(ContactsSince(time))
        return (
            _array(found["times"], "float64"),
            _array(found["avatars"], "int64"),
            _array(found["people"], "int64"),
        )
