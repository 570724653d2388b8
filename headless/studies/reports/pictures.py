"""The charts and maps of a report."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch

from ..plots.curves import COLOURS, MOST_LINES, plain_legend
from ..plots.maps import DensityMap, blurred, cell_edges, draw_map
from ..plots.plan import WALL, draw_plan, draw_world, outline_path
from ..tracks import Floats
from .cases import ReportCase
from .results import EGRESS_TIME
from .service_levels import LEVELS, MeasuringSquares, level_numbers
from .study import ReportStudy

WIDTH = 6.4  # inches
LEVEL_COLOURS = ("#dbe9f6", "#92c5de", "#fee090", "#fdae61", "#d73027", "#67001f")
FLOW_INTERVALS = 20


def egress_curves(study: ReportStudy) -> Figure:
    figure, axes = _chart("time (s)", "people who have arrived")
    for case, colour in zip(study.cases, COLOURS, strict=False):
        for index, run in enumerate(case.runs.values()):
            times, label = np.r_[0, run.arrivals, run.figures["time"]], None if index else _short(study, case)
            counts = np.arange(len(times)).clip(max=len(run.arrivals))
            axes.step(times, counts, where="post", color=colour, linewidth=0.9, alpha=0.7, label=label)
    ends = [(run.figures["time"], len(run.arrivals)) for case in study.cases for run in case.unfinished]
    if ends:
        axes.plot(*np.transpose(ends), "x", color="black", label="did not finish")
    axes.set(xlim=(0, None), ylim=(0, None))
    plain_legend(axes, "best")
    return figure


def egress_spread(study: ReportStudy) -> Figure:
    figure, axes = _chart("", "egress time (s)")
    marks: dict[str, Any] = {}
    for place, (results, colour) in enumerate(zip(study.results, COLOURS, strict=False)):
        if egress := results.get(EGRESS_TIME):
            times, is_bound = (
                np.array(list(egress.values.values())),
                np.isin(list(egress.values), list(egress.bounded)),
            )
            across = place + np.linspace(-0.25, 0.1, len(times))
            (marks["a run"],) = axes.plot(across[~is_bound], times[~is_bound], "o", color=colour, ms=4)
            if egress.bounded:
                (marks["did not finish, so longer"],) = axes.plot(
                    across[is_bound], times[is_bound], "^", color="black"
                )
                continue
            mean, margin = egress.mean
            marks["mean, 95% interval"] = axes.errorbar(
                place + 0.22, mean, np.nan_to_num(margin), fmt="s", color=WALL, capsize=4
            )
            marks["95th percentile"] = axes.hlines(
                egress.percentile(0.95)[0], place - 0.3, place + 0.3, WALL, "dashed"
            )
    names = [case.letter for case in study.cases] if len(study.cases) > 1 else [""]
    axes.set(xticks=range(len(names)), xticklabels=names, xlim=(-0.5, len(names) - 0.5))
    figure.legend(marks.values(), marks, loc="outside lower center", ncols=4, fontsize=8, frameon=False)
    return figure


def flow_curves(case: ReportCase) -> Figure | None:
    """At the busiest lines, exits and links, as the mean of the runs."""
    passing: dict[str, list[Floats]] = {}
    for run in case.runs.values():
        places = {f"line {name[:30]}": times for name, times in run.lines.items()}
        places |= {f"exit {name[:30]}": times for name, times in run.exits.items()}
        places |= {f"{name[:30]}, {way}": times for (name, way), times in run.links.items()}
        for name, times in places.items():
            passing.setdefault(f" {name}", []).append(times)  # a label that begins with _ would be hidden
    pooled = sorted(
        ((name, np.concatenate(each)) for name, each in passing.items()), key=lambda each: -len(each[1])
    )
    if not pooled or not len(pooled[0][1]):
        return None
    end = max(run.figures["time"] for run in case.runs.values())
    interval = 5 * max(np.ceil(end / FLOW_INTERVALS / 5), 1)
    edges = np.r_[np.arange(0, max(end - interval / 2, 1e-9), interval), end]
    figure, axes = _chart("time (s)", f"people/s, over {interval:g} s")
    for (name, times), colour in zip(pooled[:MOST_LINES], COLOURS, strict=False):
        flows = np.histogram(times.clip(max=end), edges)[0] / np.diff(edges) / len(case.runs)
        axes.stairs(flows, edges, color=colour, label=name, linewidth=1.4, baseline=None)
    axes.set_xlim(0, end)
    plain_legend(axes, "best")
    return figure


def share_scale(charts: Sequence[Figure]) -> None:
    top = max((chart.axes[0].get_ylim()[1] for chart in charts), default=1)
    for chart in charts:
        chart.axes[0].set_ylim(0, 1.25 * top)  # with room for the legend


def plan_picture(case: ReportCase, number: int) -> Figure:
    figure, axes = _sheet(case, number)
    draw_plan(axes, case.scene, case.plans[number], starts=True)
    return figure


def smoothed_maps(case: ReportCase, number: int) -> tuple[DensityMap, DensityMap]:
    """Of density and of time in a jam, as the mean of the runs."""
    area, maps, runs = case.plans[number].area, case.maps[number], len(case.runs)
    x, y = cell_edges(area.bounds)
    return blurred(maps.people / runs, x, y, area), blurred(maps.jam / runs, x, y, area)


def map_picture(
    case: ReportCase, number: int, found: DensityMap, unit: str, most: float, colours: str
) -> Figure:
    assert case.world
    figure, axes = _sheet(case, number)
    draw_map(axes, case.world, case.plans[number], found, unit, cmap=colours, vmin=0, vmax=most or 1)
    return figure


def service_picture(case: ReportCase, number: int) -> Figure:
    assert case.world
    figure, axes = _sheet(case, number)
    draw_world(axes, case.world, case.plans[number])
    squares, peaks = MeasuringSquares(case.plans[number], case.scene.links), case.maps[number].peaks
    levels = np.where(peaks > 0, level_numbers(peaks / len(case.runs), squares.scales), -1)
    for level in np.unique(levels[levels >= 0]):
        outline = outline_path(squares.shapes[levels == level])
        axes.add_artist(PathPatch(outline, facecolor=LEVEL_COLOURS[level], edgecolor="none", zorder=1.5))
    keys: Sequence[Patch] = [Patch(color=colour) for colour in LEVEL_COLOURS]
    title = f"{squares.side:g} m\nsquares"
    axes.legend(
        keys, LEVELS, title=title, loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8, frameon=False
    )
    return figure


def _chart(across: str, up: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(WIDTH, 3.8), layout="constrained")
    axes = figure.add_subplot(xlabel=across, ylabel=up, axisbelow=True)
    axes.grid(color="0.92")
    return figure, axes


def _sheet(case: ReportCase, number: int) -> tuple[Figure, Axes]:
    west, south, east, north = case.plans[number].area.bounds
    height = float(np.clip((WIDTH - 1.5) * (north - south) / (east - west), 1.5, 5.5)) + 0.7
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    return figure, figure.add_subplot()


def _short(study: ReportStudy, case: ReportCase) -> str:
    return study.called(case)[:50] if len(study.cases) > 1 else "a run"
