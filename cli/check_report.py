"""What `jostle check` prints and draws."""

import itertools
import json
import logging
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..protocol.errors import JostleError
from ..scenes import Problem, Scene

log = logging.getLogger("jostle")


def look_problems(scene: Scene | None) -> list[Problem]:
    """`[look]` is the viewer's to read, which only the command line may import beside the simulation."""
    if scene is None or not scene.look:
        return []
    from ..engine_plugin.scenery import LookError, check_look

    try:
        check_look(scene.look, {name: floor.walkable for name, floor in scene.building.floors.items()})
    except LookError as error:
        return [Problem(*line.partition(": ")[::2]) for line in str(error).splitlines()]
    return []


def draw_problems(
    scene: Scene, problems: Sequence[Problem], output: Path | None, stem: str, *, overwrite: bool
) -> Path | None:
    """With no `output`, the picture takes a free name, and failing to write it does not stop the report."""
    from ..headless.studies.plots.problems import plot_problems
    from ..headless.studies.plots.saving import save_picture

    names = (Path(f"{stem[:200]}-check{f'-{n}' if n > 1 else ''}.png") for n in itertools.count(1))
    path = output or next(name for name in names if overwrite or not name.exists())
    try:
        save_picture(plot_problems(scene, problems), path, overwrite=overwrite)
    except JostleError as error:
        if output:
            raise
        log.warning("%s", error)
        return None
    return path


def print_report(
    source: str, scene: Scene | None, problems: Sequence[Problem], picture: Path | None, *, as_json: bool
) -> None:
    errors = sum(problem.fatal for problem in problems)
    if as_json:
        listed = [_problem_data(problem) for problem in problems]
        print(json.dumps({"errors": errors, "problems": listed, "picture": picture and str(picture)}))
        return
    for number, problem in enumerate(problems, 1):
        print(f"{number}. {_severity(problem)}: {problem}")
    counts = [_counted(errors, "error"), _counted(len(problems) - errors, "warning")]
    verdict = ", ".join(counts) if problems else "no problems"
    print(f"{source}: {verdict}.{'' if errors else _contents(scene)}")
    if picture:
        print(f"The plan is drawn in {picture}.")


def _severity(problem: Problem) -> str:
    return "error" if problem.fatal else "warning"


def _problem_data(problem: Problem) -> dict[str, Any]:
    where = None if problem.where is None else problem.where.wkt
    data = {"severity": _severity(problem), "key": problem.key, "message": problem.message, "where": where}
    return data | ({"floor": problem.floor} if problem.floor else {})


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _contents(scene: Scene | None) -> str:
    if scene is None:
        return ""
    people = sum(group.count or 0 for group in scene.groups)
    endless = " and an endless stream" if any(group.count is None for group in scene.groups) else ""
    floors, goals = scene.building.floors.values(), _counted(len(scene.goals), "goal")
    floor = f"{sum(each.walkable.area for each in floors):,.0f} square metres of floor"
    if scene.building.has_storeys:
        low, high = (extreme(each.elevation for each in floors) for extreme in (min, max))
        kinds = Counter(link.kind.replace("stairs", "stair") for link in scene.links.values())
        floor = (
            f"{floor.removesuffix('of floor')}on {_counted(len(floors), 'floor')} from {low:g} to {high:g} m"
        )
        floor = ", ".join([floor, *(_counted(count, kind) for kind, count in kinds.items())])
    return f" It has {floor}, {goals}, and {people:,} {'person' if people == 1 else 'people'}{endless}."
