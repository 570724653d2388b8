"""Lays a run's plots out on one sheet."""

import logging
import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from shapely.geometry.base import BaseGeometry

from ....protocol.errors import JostleError
from ....scenes.errors import suggestion
from ..storey_plans import check_surface
from . import curves, maps
from .run import PlottedRun

log = logging.getLogger("jostle")

MOST_PLANS = 8
KINDS = ("trajectories", "density", "egress", "speed-density", "personality")


def plot_run(
    run: PlottedRun,
    kinds: Sequence[str] = KINDS,
    area: BaseGeometry | None = None,
    floors: Sequence[str] = (),
) -> Figure:
    """One sheet with the plots of these `KINDS`, for all floors or those that are named.

    `area` is where speed and density are measured.
    """
    check_kinds(kinds)
    numbers = _named_plans(run, floors) or list(range(len(run.plans)))
    measured = numbers if area is None else [_plan_under(run, area, numbers)]
    mapped = numbers if floors or not {"trajectories", "density"} & set(kinds) else _busiest_plans(run)
    densities = {number: maps.density_map(run, number) for number in mapped if "density" in kinds}
    most = max((found.density.max() for found in densities.values()), default=0)
    panels: dict[str, list[Callable[[Axes, PlottedRun], None]]] = {
        "trajectories": [partial(maps.plot_trajectories, number=number) for number in mapped],
        "density": [
            partial(maps.plot_density, number=n, found=found, most=most) for n, found in densities.items()
        ],
        "egress": [curves.plot_egress],
        "speed-density": [partial(curves.plot_speed_by_density, area=area, numbers=measured)],
        "personality": [curves.plot_time_by_personality, curves.plot_speed_by_personality],
    }
    chosen = [panel for kind in dict.fromkeys(kinds) for panel in panels[kind]]
    columns = min(len(chosen), 2)
    rows = math.ceil(len(chosen) / columns)
    figure = Figure(figsize=(9, 6.5) if len(chosen) == 1 else (13, 4.6 * rows), layout="constrained")
    for index, panel in enumerate(chosen):
        panel(figure.add_subplot(rows, columns, index + 1), run)
    focus = ", with a focus" * run.world.had_focus
    figure.suptitle(f"{run.world.name} ({run.world.model}, seed {run.world.seed}{focus})", parse_math=False)
    return figure


def _named_plans(run: PlottedRun, floors: Sequence[str]) -> list[int]:
    for name in floors:
        check_surface(run.world, name)
    return [number for number, plan in enumerate(run.plans) if any(map(plan.shows, floors))]


def _busiest_plans(run: PlottedRun) -> list[int]:
    rows = np.bincount(run.plan_of_row[run.plan_of_row >= 0], minlength=len(run.plans))
    if len(rows) > MOST_PLANS:
        log.warning("only the %d busiest of %d floors are drawn. Choose with --floor.", MOST_PLANS, len(rows))
    return sorted(np.argsort(-rows, kind="stable")[:MOST_PLANS].tolist())


def _plan_under(run: PlottedRun, area: BaseGeometry, numbers: list[int]) -> int:
    numbers = [number for number in numbers if run.plans[number].area.intersection(area).area > 0]
    if not numbers:
        raise JostleError(f"the measuring area is off the floor, whose bounds are {tuple(run.world.bounds)}.")
    if len(numbers) > 1:
        names = ", ".join(run.plans[number].name for number in numbers[:20])
        raise JostleError(f"the measuring area lies on several floors ({names}). Choose one with --floor.")
    return numbers[0]


def check_kinds(kinds: Sequence[str]) -> None:
    for kind in kinds:
        if kind not in KINDS:
            raise JostleError(f"there is no plot {kind!r}. {suggestion(kind, KINDS)}")
