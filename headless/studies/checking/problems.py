"""Finds all that is wrong with a scene, without running it."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ....protocol.checkpoint_file import is_checkpoint
from ....protocol.storeys import GROUND
from ....scenes import Group, Leg, Problem, Scene, SceneError, examine_scene
from ....scenes.doorways import doorway_problems
from ....scenes.tables import joined
from ...core.workers import Workers
from ...engine.checkpoint import Checkpoint
from ...engine.run import Run
from ...engine.scene_events import hopeless_spawns
from ...simulation import Simulation
from .passages import passage_problems


def check_scene(source: str | Path, overrides: Mapping[str, Any]) -> tuple[Scene | None, list[Problem]]:
    """What could be read of the scene, and its problems."""
    if is_checkpoint(source):
        return _check_checkpoint(Checkpoint.read(source).changed(overrides))
    scene, problems = examine_scene(source, overrides)
    if scene is not None:
        sound = _sound_part(scene, {problem.key for problem in problems if problem.fatal})
        problems += [*_start_findings(sound), *passage_problems(sound), *_too_late(scene)]
        problems = _with_floors(problems, scene)
    return scene, problems


def _check_checkpoint(checkpoint: Checkpoint) -> tuple[Scene, list[Problem]]:
    """Going on from it checks its state. Its start is past, so only the floor and the future matter."""
    Simulation.from_checkpoint(checkpoint, threads=1).close()
    scene = checkpoint.scene
    return scene, _with_floors([*passage_problems(scene), *_too_late(scene)], scene)


def _start_findings(scene: Scene) -> list[Problem]:
    """What keeps the scene from starting, or else what its run would have to make do with."""
    log = logging.getLogger("jostle")
    log.addFilter(silence := lambda record: False)  # they are reported here instead
    try:
        run = Run(scene, scene.seed, scene.model, Workers(1))
    except SceneError as error:
        return list(error.problems)
    finally:
        log.removeFilter(silence)
    found = [*doorway_problems(scene), *run.itineraries.shortfalls(scene)]
    told = set(map(str, found))
    found += [Problem("", message, fatal=False) for message in run.warnings.messages if message not in told]
    for crowded in hopeless_spawns(run.scene, run.itineraries.context.setting, patient=False):
        message = f"{crowded.message.partition('. ')[0]}. The rest will wait outside until there is room."
        found.append(replace(crowded, message=message, fatal=False))
    return found


def _with_floors(problems: list[Problem], scene: Scene) -> list[Problem]:
    """In a scene with storeys, the floor of each place, as far as its key tells."""
    building = scene.building
    if not building.has_storeys:
        return [replace(problem, floor=None) for problem in problems]
    groups = {group.name: group for group in scene.groups if group.heights is None}
    floors = {"floor": GROUND} | {joined("floors", name): name for name in building.floors}
    for section in ("goals", "doors", "lines", "zones", "groups"):
        things: Any = groups if section == "groups" else getattr(scene, section)
        floors |= {joined(section, name): thing.floor or building.first for name, thing in things.items()}

    def floor_of(key: str) -> str | None:
        while key and key not in floors:
            key = key.rpartition(".")[0]
        return floors.get(key)

    return [
        replace(each, floor=each.floor or floor_of(each.key)) if each.where else each for each in problems
    ]


def _too_late(scene: Scene) -> Iterator[Problem]:
    """What the scene asks for after its end, which is most often the default duration overlooked."""
    ending = f"the run ends at {scene.duration:g} s. Raise duration."
    if late := [event for event in scene.events if event.at > scene.duration]:
        yield Problem("events", f"{late[0].command.name} is at {late[0].at:g} s, but {ending}", fatal=False)
    for group in scene.groups:
        last_in = (group.count - 1) / group.rate if group.count and group.rate else 0
        last_in = group.timetable[-1].time if group.timetable else last_in
        if (start := last_in + group.delay[1]) > scene.duration:
            message = f"its last person may set off as late as {start:g} s, but {ending}"
            yield Problem(f"groups.{group.name}", message, fatal=False)


def _sound_part(scene: Scene, faulty: set[str]) -> Scene:
    """Without what is already reported, so that one fault is not told twice in other words."""
    goals = {
        name: replace(goal, queue=None) if f"goals.{name}.queue" in faulty else goal
        for name, goal in scene.goals.items()
        if not {f"goals.{name}.point", f"goals.{name}.area"} & faulty
    }
    if any(key.startswith("links") for key in faulty):
        goals = {}  # without that link, there may be no way to them
    groups = [
        replace(group, route=_sound_legs(group, set(goals)))
        for group in scene.groups
        if _is_placed(group, faulty)
    ]
    doors = {name: door for name, door in scene.doors.items() if f"doors.{name}.area" not in faulty}
    floor = replace(scene.floor, wrap_x=False) if "floor.wrap_x" in faulty else scene.floor
    # A spawn's route may name a goal that has just been left out.
    events = () if any(key.startswith(("goals", "links")) for key in faulty) else scene.events
    return replace(scene, floor=floor, goals=goals, doors=doors, groups=tuple(groups), events=events)


def _is_placed(group: Group, faulty: set[str]) -> bool:
    has_start = group.area is not None or group.positions is not None
    has_number = group.count is not None or group.rate is not None
    keys = {f"groups.{group.name}.{key}" for key in ("area", "positions", "count", "traits")}
    return has_start and has_number and not keys & faulty


def _sound_legs(group: Group, goals: set[str]) -> tuple[Leg, ...]:
    legs = (
        leg if goals.issuperset(leg.goals) else Leg(tuple(n for n in leg.goals if n in goals))
        for leg in group.route
    )
    return tuple(leg for leg in legs if leg.goals)
