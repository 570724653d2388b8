"""A group that comes in over time: at a rate, or by a timetable."""

import math
from functools import cached_property

import numpy as np

from ...scenes.plain_data import group_data
from ..activities.columns import ALONE
from ..core.people import Array
from ..core.state import Saved, Stateful, require, require_within
from .initial_state import party_column
from .placement import Start, party_sizes
from .scatter import PlacementRequest, Scatter

# A blocked entrance owes no more than this, so that no flood follows once it is clear.
LONGEST_BACKLOG = 5.0  # s
PARTY_PATIENCE = 1.0  # s that a party waits for room for all, before its members come in as they can
_PLANNED = 4096  # people whose parties are drawn at a time


class SpawnSource(Stateful):
    """At a rate people come evenly spaced in time, the first at once. A party comes together.

    Those of a timetable who find no room are all owed, however long it takes.
    """

    lasting = (
        "index",
        "entered",
        "blocked_since",
        "_began",
        "_rate",
        "_paused",
        "_occasion",
        "_parties",
        "_open_party",
    )

    def __init__(self, start: Start, index: int, time: float, seed: int, occasion: int) -> None:
        assert start.group.comes_over_time
        self.group = start.group
        self.index = index  # of the group's name
        self.entered = 0
        self.blocked_since: float | None = None
        self._start = start
        self._rate = start.group.rate or 0.0
        self._times = np.array([batch.time for batch in start.group.timetable])
        self._totals = np.cumsum([0, *(batch.count for batch in start.group.timetable)])  # before each time
        self._paused = False
        self._began = time
        self._seed = seed
        self._occasion = occasion
        self._parties = np.empty(0, np.int64)  # the sizes of those next to come
        self._open_party = ALONE  # the party of which only some have found room

    def state(self) -> Saved:
        return {**super().state(), "group": self._keys}

    def restore(self, state: Saved) -> None:
        super().restore(state)
        require(
            self.entered >= 0
            and self.to_come > 0
            and math.isfinite(self._began)
            and 0 <= self._rate <= 1e6
            and bool(self._rate) != bool(self.group.timetable),
            "sources",
        )
        require_within(self._parties, 1, self.group.party[1] + 1, "sources")

    @cached_property
    def _keys(self) -> Saved:
        return group_data(self.group)

    @property
    def to_come(self) -> float:
        return math.inf if self.group.count is None else self.group.count - self.entered

    @property
    def due(self) -> float:
        """When the next is to come."""
        if self._open_party != ALONE:
            return -math.inf
        if self._rate:
            return math.inf if self._paused else self._began + self.entered / self._rate
        return self._began + float(self._times[self._totals.searchsorted(self.entered, "right") - 1])

    def set_rate(self, rate: float, time: float) -> None:
        """What is left of the gap before the next person shrinks or grows with it. Zero pauses the source."""
        left = 0.0 if self._paused else max(self.entered - (time - self._began) * self._rate, 0.0)
        self._paused = rate == 0
        if rate:
            self._rate = max(rate, 1e-6)
            self._began = time + (left - self.entered) / self._rate

    def admit(self, scatter: Scatter, time: float, first_id: int, most: int) -> tuple[Array, Array]:
        """The places and parties of those who are due and find room."""
        if self._rate:
            self._began = max(self._began, time - LONGEST_BACKLOG - self.entered / self._rate)
            owed = int((time - self._began) * self._rate + 1e-6) + 1 - self.entered
        else:
            owed = (
                int(self._totals[self._times.searchsorted(time - self._began + 1e-6, "right")]) - self.entered
            )
        parties = self._next_parties(
            max(min(owed, self._room()), 1), self.to_come if self._rate else max(owed, 1)
        )
        if self._start.region:
            patient = self.blocked_since is None or time - self.blocked_since < PARTY_PATIENCE
            lot = PlacementRequest(self._start.region, self.group.radius, parties)
            points = scatter.as_room_allows(lot, whole_parties=patient and self._open_party == ALONE)
        else:
            points = scatter.vacant(self._start.points[self.entered :][: parties.sum()], self.group.radius)
        points = points[:most]
        if len(points) == 0:
            self.blocked_since = time if self.blocked_since is None else self.blocked_since
            return points, np.empty(0, np.int64)
        self.blocked_since = None
        return points, self._enter(len(points), parties, first_id)

    def _room(self) -> int:
        """More than could come in during one step."""
        if not self._start.region:
            return len(self._start.points)
        return int(self._start.region.area / (self.group.radius * self.group.radius)) + 16

    def _next_parties(self, people: int, most: float) -> Array:
        """As many parties as it takes to hold so many, out of `most` who may come together."""
        if len(self._parties) < people and (planned := int(self._parties.sum())) < min(people, most):
            count = most - planned
            if count > people + 2 * _PLANNED:
                count = (people + _PLANNED) // self.group.party[1] * self.group.party[1]
            more = party_sizes(int(count), self.group.party, self._seed, self._occasion + self.entered)
            self._parties = np.concatenate([self._parties, more])
        return self._parties[: self._parties[:people].cumsum().searchsorted(people) + 1]

    def _enter(self, count: int, parties: Array, first_id: int) -> Array:
        column = party_column(first_id, parties)
        if self._open_party != ALONE:
            column[: parties[0]] = self._open_party
        ends = parties.cumsum()
        whole = int(ends.searchsorted(count, "right"))
        split = whole < len(parties) and ends[whole] - parties[whole] < count
        self._open_party = int(column[count]) if split else ALONE
        self._parties = self._parties[whole:]
        if split:
            self._parties[0] = ends[whole] - count
        self.entered += count
        return column[:count]
