"""Zones: who is in each, and how fast they walk there."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...scenes import Zone
from ..activities.outlines import AreaTable, area_table, is_within
from ..core.columns import Body, Preferences
from ..core.dynamic_floor import DynamicFloor
from ..core.event_log import EventLog
from ..core.kernels import kernel
from ..core.people import Array, People
from ..core.state import Saved, Stateful, require, require_within
from ..personality.effective import EffectivePreferences, Rows

_ID = 2**32 - 1


class Zones(Stateful):
    """Someone is in a zone while their centre is. Whoever leaves the scene there leaves the zone too."""

    lasting = ("_inside", "_peaks", "_entries")

    def __init__(
        self,
        zones: Mapping[str, Zone],
        dynamic_floor: DynamicFloor,
        people: People,
        preferences: EffectivePreferences,
        events: EventLog,
    ) -> None:
        self.names = list(zones)
        self._people, self._preferences, self._events = people, preferences, events
        self._outlines = area_table([dynamic_floor.local(zone.area, zone.floor) for zone in zones.values()])
        self._speeds = np.array([zone.speed for zone in zones.values()], np.float32)
        self._inside = np.empty(0, np.int64)  # zone << 32 | id, in ascending order
        self._peaks, self._entries = np.zeros((2, len(zones)), np.int64)
        if (self._speeds != 1).any():
            preferences.modifiers.append(self._scale_speeds)

    def restore(self, state: Saved) -> None:
        super().restore(state)
        require_within(self._inside >> 32, 0, len(self.names), "zones")
        require((self._inside[1:] > self._inside[:-1]).all(), "zones")

    @property
    def counts(self) -> dict[str, int]:
        return dict(zip(self.names, np.diff(self._starts()).tolist(), strict=True))

    def ids_in(self, name: str) -> Array:
        zone, starts = self.names.index(name), self._starts()
        return (self._inside[starts[zone] : starts[zone + 1]] & _ID).astype(np.uint32)

    def summary(self) -> dict[str, dict[str, Any]]:
        return {
            name: {"count": count, "peak": int(peak), "entries": int(entries)}
            for (name, count), peak, entries in zip(
                self.counts.items(), self._peaks, self._entries, strict=True
            )
        }

    def update(self) -> None:
        if not self.names:
            return
        body, before = self._people[Body], self._inside
        now = np.empty(len(before) + 64, np.int64)
        while (count := _list_inside(body.id, body.x, body.y, self._outlines, now)) > len(now):
            now = np.empty(count, np.int64)
        self._inside = now = now[:count]
        if count == len(before) and (now == before).all():
            return
        left, entered = _missing(before, now), _missing(now, before)
        for kind, keys in (("left", left), ("entered", entered)):
            self._events.emit_named(kind, (keys & _ID).astype(np.uint32), keys >> 32, self.names)
        self._entries += np.bincount(entered >> 32, minlength=len(self.names))
        self._peaks = np.maximum(self._peaks, np.diff(self._starts()))
        changed = np.concatenate([left, entered])
        if len(ids := np.unique(changed[self._speeds[changed >> 32] != 1] & _ID).astype(np.uint32)):
            rows = body.id.searchsorted(ids)
            self._preferences.refresh(np.unique(rows[rows < len(body.id)]))

    def _starts(self) -> Array:
        return self._inside.searchsorted(np.arange(len(self.names) + 1) << 32)

    def _scale_speeds(self, rows: Rows) -> None:
        ids = self._people[Body].id[rows].astype(np.int64)
        for zone in np.flatnonzero((self._speeds != 1) & (np.diff(self._starts()) > 0)):
            factors = np.where(_among(zone << 32 | ids, self._inside), self._speeds[zone], np.float32(1))
            self._people[Preferences].free_speed[rows] *= factors


def _among(keys: Array, ascending: Array) -> Array:
    if len(ascending) == 0:
        return np.zeros(len(keys), np.bool_)
    return ascending.take(ascending.searchsorted(keys), mode="clip") == keys


def _missing(keys: Array, ascending: Array) -> Array:
    return keys[~_among(keys, ascending)]


@kernel
def _list_inside(ids: Array, x: Array, y: Array, zones: AreaTable, found: Array) -> int:
    """Returns how many there are, even if `found` has no room for them all."""
    count = 0
    for zone in range(len(zones.spans)):
        west, south, east, north = (
            zones.bounds[zone, 0],
            zones.bounds[zone, 1],
            zones.bounds[zone, 2],
            zones.bounds[zone, 3],
        )
        for row in range(len(ids)):
            near = (x[row] >= west) & (x[row] <= east) & (y[row] >= south) & (y[row] <= north)
            if near and is_within(zones.sides, zones.spans[zone], x[row], y[row]):
                if count < len(found):
                    found[count] = zone << 32 | ids[row]
                count += 1
    return count
