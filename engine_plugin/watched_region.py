"""The part of the floor whose people a view asks for."""

import math

from panda3d.core import NodePath

from ..protocol import JostleError, Region
from ..protocol.source import checked_region

REACH = 60.0  # m


class WatchedRegion:
    """A rectangle, the square within `reach` of a node, or None for everybody."""

    def __init__(self, region: Region | NodePath | None, reach: float) -> None:
        if not (isinstance(reach, int | float) and 0 < reach <= 1e6):
            raise JostleError(f"reach is a positive number of metres, {REACH:g} by default, not {reach!r}.")
        if isinstance(region, NodePath) and region.is_empty():
            raise JostleError("a region cannot follow an empty NodePath.")
        self.node = region if isinstance(region, NodePath) else None
        self._reach = reach
        self._bounds = None if self.node or region is None else checked_region(region)

    def bounds(self, floor: NodePath) -> Region | None:
        """Once its node is removed, it stays where it was."""
        if self.node:
            x, y = self.node.get_pos(floor).xy
            self._bounds = square_about(x, y, self._reach)
        return self._bounds


def square_about(x: float, y: float, reach: float) -> Region:
    """In whole metres, so that a camera's smallest moves change nothing."""
    return math.floor(x - reach), math.floor(y - reach), math.ceil(x + reach), math.ceil(y + reach)
