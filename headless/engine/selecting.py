"""Finds the rows of the people whom a command is for."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import shapely

from ...protocol.commands import Spawn
from ...protocol.selectors import Selection
from ...scenes import SceneError, values
from ...scenes.arguments import parse_area
from ...scenes.errors import Invalid, suggestion
from ..activities.columns import Doing
from ..activities.states import STATES, STEERED
from ..core.columns import Body, Person
from ..core.people import Array
from ..core.rng import stream_named, uniforms
from .run import Run

MOST_NAMED = 5
_SHARE = stream_named("selected share")


def rows_of(run: Run, ids: Selection | Sequence[int]) -> Array:
    """In ascending order, each once. Only an id or the activity "steered" names an avatar."""
    if isinstance(ids, str | dict):
        return _matching(run, {} if isinstance(ids, str) else ids)
    return np.unique(rows_in_order(run, ids)) if len(ids) > 1 else rows_in_order(run, ids)


def rows_in_order(run: Run, ids: Sequence[int]) -> Array:
    """A row for each id."""
    present, wanted = run.people[Body].id, np.array(ids, np.uint32)
    rows = present.searchsorted(wanted)
    missing = wanted[present.take(rows, mode="clip") != wanted] if len(present) else wanted
    if len(missing):
        missing = np.unique(missing)
        named = ", ".join(map(str, missing[:MOST_NAMED])) + ", ..." * (len(missing) > MOST_NAMED)
        why = "They have left." if missing[-1] < run.spawner.next_id else "Take ids from a frame of this run."
        raise SceneError(f"nobody here has the id{'s' * (len(missing) > 1)} {named}. {why}")
    return rows


def walkers_of(run: Run, ids: Selection) -> Array:
    """As `rows_of`, for a command that is not for avatars."""
    rows, body = rows_of(run, ids), run.people[Body]
    if run.spawner.avatars and (avatars := rows[body.avatar[rows]]).size:
        raise SceneError(f"{body.id[avatars[0]]} is an avatar. Steer it with move_avatar.")
    return rows


def group_names(run: Run) -> list[str]:
    """Also of those that an event of the scene has yet to spawn."""
    spawns = (event.command for event in run.scene.events if isinstance(event.command, Spawn))
    return [*run.spawner.names, *(spawn.group.get("name", "spawned") for spawn in spawns)]


def _matching(run: Run, selector: dict[str, Any]) -> Array:
    people, place = run.people, run.dynamic_floor
    body, floor = people[Body], selector.get("floor")
    labels = [STATES[state].name for state in sorted(STATES)]
    wanted = _known(selector.get("activity", list(set(labels) - {labels[STEERED]})), labels, "activity")
    rows = (
        _near(run, selector["near"], selector["radius"], floor)
        if "near" in selector
        else np.arange(people.count)
    )
    rows = rows[np.array([label in wanted for label in labels])[people[Doing].activity[rows]]]
    if "group" in selector:
        names = _known(selector["group"], run.spawner.names, "group", later=run)
        rows = rows[np.isin(people[Person].group[rows], [run.spawner.names.get(name, -2) for name in names])]
    if "area" in selector:
        area = place.local(*parse_area(selector["area"], floor, run.scene))
        rows = rows[shapely.intersects_xy(area, body.x[rows], body.y[rows])]
    elif floor is not None and "near" not in selector:
        floors = list(place.building.floors)
        (name,) = _known(floor, floors, "floor")
        rows = rows[place.floors_at(body.x[rows], body.y[rows]) == floors.index(name)]
    if "share" in selector:
        # By lots that never change, so that the same selector finds the same people again.
        lots = uniforms(run.seed, body.id[rows], 0, _SHARE)
        rows = np.sort(rows[np.argsort(lots, kind="stable")[: int(selector["share"] * len(rows) + 0.5)]])
    return rows


def _near(run: Run, near: Any, radius: float, floor: str | None) -> Array:
    body, place = run.people[Body], run.dynamic_floor
    if isinstance(near, int):
        (row,) = rows_in_order(run, [near])
        x, y = body.x[row], body.y[row]
    else:
        x, y = local_points(run, [near], floor)[0]
    rows = run.nearby.rows_within(x, y, radius).astype(np.int64)
    if place.has_storeys:  # a large radius reaches other floors, where they lie in local coordinates
        rows = rows[
            place.islands.at(body.x[rows], body.y[rows]) == place.islands.at(np.array([x]), np.array([y]))
        ]
    return rows


def local_points(run: Run, points: Any, floor: str | None) -> Array:
    """From rows of [x, y] on a named floor, or of [x, y, z]."""
    try:
        return run.dynamic_floor.local_points(np.array(points, np.float64), run.scene.building.named(floor))
    except Invalid as invalid:
        raise SceneError(str(invalid)) from None


def _known(given: str | list[str], known: Collection[str], kind: str, later: Run | None = None) -> list[str]:
    try:
        names = [values.name(name) for name in ([given] if isinstance(given, str) else given)]
    except Invalid as invalid:
        raise SceneError(str(invalid)) from None
    for name in names:
        if name not in known and not (later and name in group_names(later)):
            raise SceneError(f"there is no {kind} '{name}'. {suggestion(name, dict.fromkeys(known))}")
    return names
