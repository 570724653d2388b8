"""What a group's personality and speed give to each id, drawn for many ids at a time."""

import numpy as np

from ...scenes import Group
from ..core.people import Array
from .initial_state import base_preferences

IDS_AT_A_TIME = 64  # they cost hardly more than one
MOST_GROUPS = 64


class DrawnAhead:
    """The draws follow from the seed and the id alone, so none of this is state."""

    def __init__(self, seed: int) -> None:
        self._seed = seed
        self._drawn: dict[int, tuple[Group, int, dict[str, Array]]] = {}  # the group keeps its `id` taken

    def columns(self, group: Group, first: int, count: int, traits: Array | None) -> dict[str, Array]:
        """Those of `BasePreferences`, by name, for so many ids from `first`."""
        if traits is not None or count >= IDS_AT_A_TIME:
            return base_preferences(group, self._seed, np.arange(first, first + count), traits)
        _, start, columns = self._drawn.get(id(group), (group, -IDS_AT_A_TIME, {}))
        if not start <= first <= start + IDS_AT_A_TIME - count:
            if len(self._drawn) >= MOST_GROUPS:
                self._drawn.clear()
            start, columns = (
                first,
                base_preferences(group, self._seed, np.arange(IDS_AT_A_TIME) + first, None),
            )
            self._drawn[id(group)] = group, start, columns
        rows = slice(first - start, first - start + count)
        return {name: column[rows] for name, column in columns.items()}
