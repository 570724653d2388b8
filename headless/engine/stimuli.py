"""Carries out the commands that frighten people, or draw them."""

from collections.abc import Callable
from typing import Any

import shapely

from ...protocol import commands
from ...scenes import SceneError
from ...scenes.arguments import parse_spot
from ...scenes.errors import place, suggestion
from ..fear.stimulus import MOST_STIMULI
from .run import Run
from .selecting import walkers_of


def _set_stimulus(run: Run, command: commands.SetStimulus) -> None:
    point, floor = parse_spot(command.position, command.floor, run.scene)
    plan, known = run.scene.building.plan(floor), run.emotions.stimuli
    if not shapely.intersects_xy(plan.walkable, *point):
        rings = shapely.get_exterior_ring(shapely.get_parts(plan.outline or plan.walkable))
        if not shapely.intersects_xy(shapely.polygons(rings), *point).any():
            raise SceneError(f"the position {place(*point)} is off the floor. Choose a place on it.")
        if command.kind == "attraction":
            raise SceneError(
                f"the position {place(*point)} is inside an obstacle. Put an attraction beside it."
            )
    if command.stimulus not in known and len(known) >= MOST_STIMULI:
        raise SceneError(f"there are {MOST_STIMULI} stimuli already, which is the limit. Remove one first.")
    x, y = run.dynamic_floor.local_points(point[None], floor)[0].tolist()
    run.emotions.set_stimulus(command.stimulus, command.kind, x, y, command.radius, command.strength)


def _remove_stimulus(run: Run, command: commands.RemoveStimulus) -> None:
    if (name := command.stimulus) not in (known := run.emotions.stimuli):
        raise SceneError(f"there is no stimulus '{name}'. {suggestion(name, known)}")
    run.emotions.remove_stimulus(name)


def _set_fear(run: Run, command: commands.SetFear) -> None:
    run.emotions.set_fear(walkers_of(run, command.ids), command.fear, keep=command.keep)


STIMULUS_HANDLERS: dict[type, Callable[[Run, Any], Any]] = {
    commands.SetStimulus: _set_stimulus,
    commands.RemoveStimulus: _remove_stimulus,
    commands.SetFear: _set_fear,
}
