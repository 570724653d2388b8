"""Carries out commands. Each checks all that it can refuse before it changes anything."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...protocol import commands
from ...protocol.errors import CommandError
from ...protocol.world import PREFERENCES, TRAITS
from ...scenes import SceneError, limits, parse_group, parse_personality
from ...scenes.arguments import parse_area, parse_place
from ...scenes.errors import suggestion
from ..activities.columns import Doing
from ..activities.parties import party_of
from ..activities.states import STATES
from ..core.columns import BasePreferences, Body, Desired, Person, Preferences, preference_columns
from ..core.people import Array
from ..routing import Destination
from ..spawning.initial_state import give_personalities
from . import live_counts
from .directing import DIRECTING_HANDLERS
from .focusing import FOCUS_HANDLERS
from .run import Run
from .selecting import rows_of
from .sensing import SENSING_HANDLERS
from .stimuli import STIMULUS_HANDLERS

MOST_OBSTACLES = limits.ITEMS


def carry_out(run: Run, command: commands.Command) -> Any:
    """Any command but `reset`, which replaces the run."""
    if type(command) not in _HANDLERS:
        raise CommandError(
            f"{command.name} is for a server, which keeps the time. A simulation moves when stepped."
        )
    try:
        return _HANDLERS[type(command)](run, command)
    except SceneError as error:
        raise CommandError(f"{command.name}: {error}") from None


def _spawn(run: Run, command: commands.Spawn) -> list[int]:
    return list(run.spawner.add_groups({"": parse_group(command.group, run.goal_changes.scene)}))


def _remove(run: Run, command: commands.Remove) -> None:
    rows = rows_of(run, command.ids)
    run.spawner.avatars -= int(run.people[Body].avatar[rows].sum())
    run.people.remove(rows, run.model.setting.workers)


def _set_personality(run: Run, command: commands.SetPersonality) -> None:
    rows, personality = rows_of(run, command.ids), parse_personality(command.personality)
    if len(rows):
        before = [column[rows] for column in run.people[BasePreferences]]
        give_personalities(run.people, rows, personality, run.seed)
        run.preferences.refresh(rows)
        pairs = zip(before, run.people[BasePreferences], strict=True)
        run.personalities_version += any((old != column[rows]).any() for old, column in pairs)


def _teleport(run: Run, command: commands.Teleport) -> None:
    rows, body = rows_of(run, [command.id]), run.people[Body]
    x, y = _free_place(run, command.position, command.floor).astype(np.float32)
    if body.x[rows] == x and body.y[rows] == y and not (body.vx[rows] or body.vy[rows]):
        return
    body.x[rows], body.y[rows] = x, y
    body.vx[rows] = body.vy[rows] = 0
    run.people[Person].jumps[rows] += 1
    run.nearby.forget()
    if run.foci.distant:
        run.foci.distant.displace(rows)
    run.itineraries.displace(int(rows[0]))


def _set_door(run: Run, command: commands.OpenDoor | commands.CloseDoor) -> None:
    if command.door not in (known := [*run.scene.doors, *run.scene.links]):
        raise SceneError(f"there is no door '{command.door}'. {suggestion(command.door, known)}")
    run.dynamic_floor.set_door(command.door, closed=isinstance(command, commands.CloseDoor))


def _set_obstacle(run: Run, command: commands.SetObstacle) -> None:
    shape, floor = parse_area(command.area, command.floor, run.scene)
    area, obstacles = run.dynamic_floor.local(shape, floor), run.dynamic_floor.floor.obstacles
    if command.obstacle not in obstacles and len(obstacles) >= MOST_OBSTACLES:
        raise SceneError(
            f"there are {MOST_OBSTACLES:,} obstacles already, which is the limit. Remove one first."
        )
    if max(map(abs, area.bounds)) > limits.EXTENT:
        raise SceneError(
            f"the area reaches more than {limits.EXTENT:,.0f} m from the floor's middle. Move it nearer."
        )
    run.dynamic_floor.set_obstacle(command.obstacle, area.normalize(), run.clock.time, floor)


def _remove_obstacle(run: Run, command: commands.RemoveObstacle) -> None:
    name, known = command.obstacle, run.dynamic_floor.floor.obstacles
    if name not in known:
        advice = suggestion(name, known) if known else "Only those that set_obstacle added can be removed."
        raise SceneError(f"there is no obstacle '{name}'. {advice}")
    run.dynamic_floor.remove_obstacle(name)


def _add_avatar(run: Run, command: commands.AddAvatar) -> int:
    id = run.spawner.add_avatar(_free_place(run, command.position, command.floor), command.radius)
    if not command.noticed:
        run.unnoticed.add(id)
    return id


def _move_avatar(run: Run, command: commands.MoveAvatar) -> None:
    row, doing = rows_of(run, [command.id])[0], run.people[Doing]
    if not run.people[Body].avatar[row]:
        raise SceneError(f"{command.id} is not an avatar. Give an id that add_avatar returned.")
    doing.aim_x[row], doing.aim_y[row] = command.velocity


def _inspect(run: Run, command: commands.Inspect) -> dict[str, Any]:
    row, people = int(rows_of(run, [command.id])[0]), run.people
    body, doing, group = people[Body], people[Doing], people[Person].group[row]
    preferences = [column[row].item() for column in preference_columns(people)]
    distance = run.links.distance_to_go(row) if run.links else float(people[Desired].distance[row])
    return {
        "id": command.id,
        "group": list(run.spawner.names)[group] if group >= 0 else None,
        "position": run.dynamic_floor.scene_points(body.x[[row]], body.y[[row]])[0].tolist(),
        "traits": dict(zip(TRAITS, people[BasePreferences].traits[row].tolist(), strict=True)),
        "preferences": dict(zip(PREFERENCES, preferences, strict=True)),
        "free_speed": float(people[Preferences].free_speed[row]),
        "activity": STATES[doing.activity[row]].name,
        "fear": 0.0 if run.emotions.levels is None else float(run.emotions.levels[row]),
        "goal": run.itineraries.goal_of(row),
        "distance": distance if distance < limits.COORDINATE else None,
        "party": body.id[party_of(people[Destination].party, row)].tolist(),
        # The model has not looked at somebody coarse, and what it last saw would mislead.
        **({"coarse": True} if run.foci.coarse[row] else run.model.inspect(people, row)),
    }


def _free_place(run: Run, position: tuple[float, ...], floor: str | None = None) -> Array:
    point, floor = parse_place(position, floor, run.scene)
    points = run.dynamic_floor.local_points(point[None], floor)
    run.reachability.refuse_blocked("", points)
    return points[0]


_HANDLERS: dict[type, Callable[[Run, Any], Any]] = {
    commands.Spawn: _spawn,
    commands.Remove: _remove,
    **DIRECTING_HANDLERS,
    **STIMULUS_HANDLERS,
    **FOCUS_HANDLERS,
    commands.SetPersonality: _set_personality,
    commands.Teleport: _teleport,
    commands.OpenDoor: _set_door,
    commands.CloseDoor: _set_door,
    commands.SetObstacle: _set_obstacle,
    commands.RemoveObstacle: _remove_obstacle,
    commands.AddAvatar: _add_avatar,
    **SENSING_HANDLERS,
    commands.MoveAvatar: _move_avatar,
    commands.Inspect: _inspect,
    commands.Bookmark: lambda run, command: None,  # only recordings take note of it
    commands.Counts: live_counts.counts,
    commands.ArrivalsSince: live_counts.arrivals_since,
}
