"""Puts a few people through everything that a run can do, so that all its code is loaded.

Each scene in `exercises/` runs to its end. A new kernel, command or activity needs a use in one of them, or
here, and a test says so.
"""

from collections.abc import Callable
from dataclasses import MISSING
from pathlib import Path
from typing import Any

from ...protocol.commands import COMMANDS, Query
from ...scenes import Scene, SceneError, load_scene
from ..core.workers import Workers

EXERCISES = Path(__file__).with_name("exercises")

_exercised: set[str] = set()


def exercise(simulation: Callable[..., Any], model: str, pulse: Callable[[], None] = lambda: None) -> None:
    """`simulation` is the class, which imports this module. `pulse` is called after every step."""
    if model in _exercised:
        return
    for path in sorted(EXERCISES.glob("*.toml")):
        exercise_scene(simulation, model, load_scene(path), pulse)
    Workers(1).warm()
    _exercised.add(model)


def exercise_scene(
    simulation: Callable[..., Any], model: str, scene: Scene, pulse: Callable[[], None] = lambda: None
) -> None:
    try:
        sim = simulation(scene, model=model, threads=1)
    except SceneError:
        if model == scene.model:
            raise
        return  # not every model takes every scene
    with sim:
        while sim.time < scene.duration:
            sim.step()
            pulse()
        _look_and_steer(sim)


def _look_and_steer(sim: Any) -> None:
    """What a scene's events cannot do."""
    avatar = sim.add_avatar([*sim.positions[0], sim.elevations[0]])
    robot = sim.add_avatar([*sim.positions[0], sim.elevations[0]], noticed=False)
    sim.move_avatar(avatar, (1, 0))
    sim.step()
    sim.raycast(robot, [0.0]), sim.visible(robot)
    sim.inspect(int(sim.ids[0]))
    sim.frame(), sim.roster(), sim.world(), sim.digest(), sim.summary()
    for kind in COMMANDS.values():
        if issubclass(kind, Query) and all(each.default is not MISSING for each in kind.declared):
            sim.apply(kind())
    sim.select(near=[*sim.positions[0], sim.elevations[0]], radius=1)
    sim.bookmark("here")
    sim.restore(sim.copy().checkpoint())
    sim.reset()
