"""The few kinds of chart that the experiments draw. Matplotlib is imported by whoever makes the figure."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ....scenes import Scene
from ..estimates import estimate
from .claims import Quantity

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import SubFigure


TITLE = 0.4  # inches above a map


def panel(figure: SubFigure, across: str, up: str) -> Axes:
    axes = figure.subplots()
    axes.set(xlabel=across, ylabel=up, axisbelow=True)
    axes.grid(color="0.92")
    return axes


def curve(axes: Axes, places: Iterable[float], values: Iterable[Any], label: str | None = None) -> None:
    """Means with their 95% confidence intervals. `values` holds every seed's figure for each place."""
    means, margins = np.array([estimate(each) for each in values]).T
    axes.errorbar(list(places), means, np.nan_to_num(margins), marker="o", ms=4, capsize=3, label=label)


def reference_points(axes: Axes, points: Any, label: str, marker: str = "s") -> None:
    axes.plot(*np.array(points).T, marker, color="k", fillstyle="none", label=label)


def people(axes: Axes, positions: np.ndarray, **style: Any) -> Any:
    return axes.scatter(positions[:, 0], positions[:, 1], **style)


def bars(figure: SubFigure, quantity: Quantity) -> None:
    axes = panel(figure, f"{quantity.name} ({quantity.unit})", "")
    means, margins = np.array([estimate(each) for each in quantity.values.values()]).T
    axes.barh(list(quantity.values), means, xerr=np.nan_to_num(margins), capsize=3)
    axes.invert_yaxis()


def picked_rightly(figure: SubFigure, names: list[str], ours: list[float], viewers: list[float]) -> None:
    """How often our classifier told two kinds of people apart, beside how often Xue's viewers did."""
    axes, places = panel(figure, "", "picked rightly (%)"), np.arange(len(names))
    axes.bar(places - 0.2, 100 * np.array(ours), 0.4, label="classifier")
    axes.bar(places + 0.2, 100 * np.array(viewers), 0.4, color="0.6", label="Xue's viewers")
    axes.axhline(50, color="k", ls=":", label="chance")
    axes.set_xticks(places, names)
    axes.legend(loc="lower right", framealpha=1)


def maps(figure: SubFigure, scenes: Mapping[Any, Scene]) -> list[Axes]:
    """Each case's floor plan, in the grid that draws them largest."""
    from ..plots.plan import draw_plan

    west, south, east, north = next(iter(scenes.values())).floor.walkable.bounds
    width, height = figure.bbox.width / figure.dpi, figure.bbox.height / figure.dpi

    def scale(columns: int) -> float:
        rows = math.ceil(len(scenes) / columns)
        return min(width / columns / (east - west), (height / rows - TITLE) / (north - south))

    columns = max(range(1, len(scenes) + 1), key=scale)
    panels = []
    for index, (case, scene) in enumerate(scenes.items(), 1):
        axes = figure.add_subplot(math.ceil(len(scenes) / columns), columns, index)
        draw_plan(axes, scene, labels=False)
        if len(scenes) > 1:
            axes.set(xlabel="", ylabel="", xticks=[], yticks=[])
            axes.set_title(str(case), fontsize="medium")
        panels.append(axes)
    return panels
