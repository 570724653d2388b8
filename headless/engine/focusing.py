"""Carries out the commands that say where the action is."""

from collections.abc import Callable
from typing import Any

from ...protocol import commands
from ...scenes import SceneError
from ...scenes.arguments import parse_spot
from ...scenes.errors import suggestion
from ...scenes.models import focus_refusal
from ..focus.foci import MOST_FOCI
from ..focus.patches import Focus
from .run import Run


def _set_focus(run: Run, command: commands.SetFocus) -> None:
    if refusal := focus_refusal(run.model_name):
        raise SceneError(refusal)
    if command.focus not in run.foci.named and len(run.foci.named) >= MOST_FOCI:
        raise SceneError(f"there are {MOST_FOCI} foci already, which is the limit. Remove one first.")
    x, y, *height = map(float, command.position)
    if command.floor is not None:
        point, floor = parse_spot(command.position, command.floor, run.scene)
        building = run.scene.building
        height = height or building.height_at(floor or building.first, point[None]).tolist()
    run.foci.set(command.focus, Focus(x, y, height[0] if height else None, float(command.radius)))


def _remove_focus(run: Run, command: commands.RemoveFocus) -> None:
    if (name := command.focus) not in (known := run.foci.named):
        advice = suggestion(name, known) if known else "None is set."
        raise SceneError(f"there is no focus '{name}'. {advice}")
    run.foci.remove(name)


FOCUS_HANDLERS: dict[type, Callable[[Run, Any], Any]] = {
    commands.SetFocus: _set_focus,
    commands.RemoveFocus: _remove_focus,
}
