"""The foci of a run. While there is none, everybody is in full and nothing here is stepped or saved."""

import math
from typing import Any

import numpy as np

from ...scenes import limits
from ..core.clock import Clock
from ..core.dynamic_floor import DynamicFloor
from ..core.people import Array, People
from ..core.setting import Setting
from ..core.state import CACHE, Saved, Stateful, require
from .columns import FULL, Detail, Headway
from .distant_crowd import DistantCrowd
from .patches import Focus, focus_patches

MOST_FOCI = 256


class Foci(Stateful):
    blocks = (Detail, Headway)  # optional and cached
    lasting = ("named", "steps")

    def __init__(self, people: People, place: DynamicFloor, clock: Clock, setting: Setting) -> None:
        self.named: dict[str, Any] = {}  # each with the values of a `Focus`
        self.steps = 0  # taken with a focus
        self.distant: DistantCrowd | None = None
        self._people, self._place, self._clock, self._setting = people, place, clock, setting

    @property
    def ever_used(self) -> bool:
        return bool(self.named or self.steps)

    @property
    def coarse(self) -> Array:
        """By row: who was stepped coarsely in the last step."""
        if self.distant is None:
            return np.zeros(self._people.count, np.bool_)
        return self._people[Detail].level < FULL

    def state(self) -> Saved:
        return super().state() | ({CACHE: {"distant": self.distant.state()}} if self.distant else {})

    def restore(self, state: Saved) -> None:
        """After the people."""
        super().restore(state)
        require(len(self.named) <= MOST_FOCI and self.steps >= 0, "foci")
        for focus in self.named.values():
            x, y, z, radius = focus
            require(all(abs(value) <= limits.COORDINATE for value in (x, y, z or 0)), "foci")
            require(0 < radius < math.inf, "foci")
        self._follow()
        if self.distant and CACHE in state:
            self.distant.restore(state[CACHE]["distant"])

    def set(self, name: str, focus: Focus) -> None:
        self.named[name] = tuple(focus)
        self._follow()

    def remove(self, name: str) -> None:
        del self.named[name]
        self._follow()

    def summary(self) -> dict[str, Any]:
        foci = {
            name: {"position": [x, y] if z is None else [x, y, z], "radius": radius}
            for name, (x, y, z, radius) in self.named.items()
        }
        seconds = round(self.steps * self._clock.step, 9)
        return {"seconds": seconds, "coarse": int(self.coarse.sum()), "foci": foci}

    def _follow(self) -> None:
        if self.named:
            self.distant = self.distant or DistantCrowd(self._people, self._place, self._setting)
            self.distant.focus_on(focus_patches(map(Focus._make, self.named.values()), self._place))
        elif self.distant:
            self.distant.close()
            self.distant = None
