"""Who has yet to arrive, of those whose route has an end."""

import math
from collections import Counter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...protocol.commands import Spawn
from ...scenes import Group, Scene
from ...scenes.arguments import parse_group
from .tracks import Integers

if TYPE_CHECKING:
    from ..simulation import Simulation


class Shortfall(NamedTuple):
    present: Integers  # ids
    to_come: int

    @property
    def people(self) -> int:
        return len(self.present) + self.to_come


def all_groups(scene: Scene) -> list[Group]:
    """A scene's own, and those that its events bring."""
    return [*scene.groups, *_spawned_after(scene, -math.inf)]


def is_due(group: Group) -> bool:
    """Whether all of it is meant to arrive. Endless streams and those who stand, loop or circle are not."""
    has_route = bool(group.route or (group.timetable and all(row.destination for row in group.timetable)))
    return has_route and not group.loop and group.count is not None


def to_come(sim: "Simulation") -> float:
    """As `sim.to_come`, with the people of `spawn` events that have not yet happened."""
    last_start = sim.time - sim.step_length + 1e-9  # of a step: events up to then have been applied
    return sim.to_come + sum(_size(group) for group in _spawned_after(sim.scene, last_start))


def shortfall(sim: "Simulation", only: str | None = None) -> Shortfall:
    """Of everybody, or `only` of the group with that name."""
    names, groups, indices, ids = sim.world().groups, all_groups(sim.scene), sim.groups, sim.ids
    due = Counter[str]()
    for group in filter(is_due, groups):
        due[group.name] += group.count or 0
    never = {group.name for group in groups if group.loop or group.direction or group.count is None}
    present = np.zeros(len(ids), bool)
    for index in np.unique(indices[indices >= 0]).tolist():
        if only in (None, names[index]) and (names[index] in due or names[index] not in never):
            rows = indices == index
            present[rows] = names[index] in due or [_has_route(sim.inspect(id)) for id in ids[rows].tolist()]
    coming = to_come(sim)
    if only is not None or math.isinf(coming):
        seen = np.bincount(np.concatenate([indices[indices >= 0], sim.arrivals[2]]), minlength=len(names))
        due.subtract(dict(zip(names, seen.tolist(), strict=True)))
        coming = min(coming, sum(max(left, 0) for name, left in due.items() if only in (None, name)))
    return Shortfall(ids[present].astype(np.int64), int(coming))


def _has_route(person: dict[str, Any]) -> bool:
    """Of someone whom the scene gave none, or did not bring. Someone who has not set off has no goal yet."""
    return bool(person["goal"]) or person["activity"] == "delayed"


def _spawned_after(scene: Scene, time: float) -> list[Group]:
    commands = (event.command for event in scene.events if event.at > time)
    return [parse_group(command.group, scene) for command in commands if isinstance(command, Spawn)]


def _size(group: Group) -> float:
    return math.inf if group.count is None else group.count
