"""Lays a run's plots out on one sheet."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from shapely.geometry.base import BaseGeometry

from ....protocol.errors import JostleError
from ....scenes.errors import suggestion
from ..geometry import geometry_of
from . import curves, maps
from .run import PlottedRun

KINDS = ("trajectories", "density", "egress", "speed-density", "personality")


def plot_run(run: PlottedRun, kinds: Sequence[str] = KINDS, area: BaseGeometry | None = None) -> Figure:
    """One sheet with the plots of these `KINDS`. `area` is where speed and density are measured."""
    check_kinds(kinds)
    if area is not None and geometry_of(run.world.floor).intersection(area).area == 0:
        raise JostleError(f"the measuring area is off the floor, whose bounds are {tuple(run.world.bounds)}.")
    panels: dict[str, list[Callable[[Axes, PlottedRun], None]]] = {
        "trajectories": [maps.plot_trajectories],
        "density": [maps.plot_density],
        "egress": [curves.plot_egress],
        "speed-density": [partial(curves.plot_speed_by_density, area=area)],
        "personality": [curves.plot_time_by_personality, curves.plot_speed_by_personality],
    }
    chosen = [panel for kind in dict.fromkeys(kinds) for panel in panels[kind]]
    columns = min(len(chosen), 2)
    rows = math.ceil(len(chosen) / columns)
    figure = Figure(figsize=(9, 6.5) if len(chosen) == 1 else (13, 4.6 * rows), layout="constrained")
    for index, panel in enumerate(chosen):
        panel(figure.add_subplot(rows, columns, index + 1), run)
    figure.suptitle(f"{run.world.name} ({run.world.model}, seed {run.world.seed})", parse_math=False)
    return figure


def check_kinds(kinds: Sequence[str]) -> None:
    for kind in kinds:
        if kind not in KINDS:
            raise JostleError(f"there is no plot {kind!r}. {suggestion(kind, KINDS)}")
