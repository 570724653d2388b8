"""A scene's events: which are still to come, and which are bound to fail."""

from collections.abc import Sequence

from ...protocol.commands import Reset, Spawn
from ...scenes import Event, Problem, Scene, SceneError, parse_group
from ...scenes.journeys import journeys
from ..core.clock import Clock
from ..core.columns import Body
from ..core.dynamic_floor import DynamicFloor
from ..core.people import People
from ..core.setting import Setting
from ..core.state import Saved, Stateful
from ..spawning.placement import place_groups
from ..spawning.reachability import Reachability
from ..spawning.scatter import Scatter
from ..storeys.router import router_for

MOST_TRIED = 200  # different spawns


class SceneEvents(Stateful):
    def __init__(self, events: Sequence[Event], clock: Clock) -> None:
        self._clock = clock
        timed = [(clock.tick_at(event.at), _patient(event)) for event in events]
        # A reset before anything has happened would only repeat itself.
        self._timed = [pair for pair in timed if pair[0] or not isinstance(pair[1].command, Reset)]
        self._applied = 0
        bringing = [tick for tick, event in self._timed if isinstance(event.command, Spawn | Reset)]
        self._last_to_bring = max(bringing, default=-1)

    def restore(self, state: Saved) -> None:
        """After the clock, which says it all: so a run has one digest, steered by events or by commands."""
        self._applied = sum(tick < self._clock.tick for tick, _ in self._timed)

    @property
    def bring_people(self) -> bool:
        return self._clock.tick <= self._last_to_bring

    def next_due(self) -> Event | None:
        for tick, event in self._timed[self._applied : self._applied + 1]:
            if tick <= self._clock.tick:
                self._applied += 1
                return event
        return None


def _patient(event: Event) -> Event:
    """Nobody is there to hear that a scene's spawn was refused, so its people wait for room."""
    if not isinstance(event.command, Spawn):
        return event
    return Event(event.at, Spawn({"wait": True, **event.command.group}))


def hopeless_spawns(scene: Scene, setting: Setting, *, patient: bool = True) -> list[Problem]:
    """Spawns that would be too full or cut off even on an empty floor with every door open.

    If `patient`, those who walk away make room for the rest, as they do in a run.
    """
    spawns: dict[str, tuple[float, Spawn]] = {}
    for event in scene.events:
        if isinstance(event.command, Spawn) and len(spawns) < MOST_TRIED:
            spawns.setdefault(repr(event.command), (event.at, event.command))
    if not spawns:
        return []
    dynamic_floor = DynamicFloor(scene)
    for door in scene.doors:
        dynamic_floor.set_door(door, closed=False)
    reachability, nobody = (
        Reachability(dynamic_floor, router_for(dynamic_floor, setting)),
        People([Body])[Body],
    )
    problems = []
    for at, spawn in spawns.values():
        try:
            walks = bool(spawn.group.get("route") or spawn.group.get("direction"))
            parts = journeys(parse_group({"wait": patient and walks, **spawn.group}, scene), scene)
            groups = {f"timetable.{number}." if number else "": part for number, part in enumerate(parts)}
            place_groups(
                groups, reachability, Scatter(dynamic_floor, nobody, setting.seed, 0), setting.seed, 0
            )
        except SceneError as error:
            problems += [
                Problem("events", f"the spawn at {at:g} s: {one}", one.where) for one in error.problems
            ]
    return problems
