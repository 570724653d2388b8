"""A sweep's means over seeds, as text and as a plot."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..attempts import Failure
from ..estimates import Estimate, estimate
from ..plots.plan import BLUE, GREEN, ORANGE, PINK, RED, SKY
from ..text_table import aligned
from .figures import NOT_FINISHED, OF_FINISHED_RUNS, Figures
from .grid import SweepRun, label
from .table import Outcomes

UNITS = {"time": "s", "speed": "m/s", "flow": "people/s"}  # by the end of a figure's name
MOST_IN_LEGEND = 12


@dataclass(frozen=True)
class Mean:
    point: dict[str, Any]
    runs: int
    values: dict[str, list[float]]  # by figure, from the runs that have it
    unfinished: int = 0  # runs that ended with people who had not arrived
    failed: int = 0

    @property
    def caveat(self) -> str:
        counts = {"unfinished": self.unfinished, "failed": self.failed}
        return ", ".join(f"{count} of {self.runs} {what}" for what, count in counts.items() if count)

    def of(self, figure: str) -> Estimate:
        return estimate(self.values[figure])

    def text(self, figure: str) -> str:
        count = len(self.values[figure])
        return f"{self.of(figure):.2f}" + (f" ({count} of {self.runs} runs)" if 0 < count < self.runs else "")


def means_by_point(runs: Iterable[SweepRun], outcomes: Outcomes, figures: Sequence[str]) -> list[Mean]:
    together: dict[str, list[SweepRun]] = {}
    for run in runs:
        together.setdefault(label(run.point), []).append(run)
    means = []
    for repeats in together.values():
        rows = [row for run in repeats if not isinstance(row := outcomes[run.name], Failure)]
        values = {name: [row[name] for row in rows if _has(row, name)] for name in figures}
        unfinished = sum(row["status"] in NOT_FINISHED for row in rows)
        means.append(Mean(repeats[0].point, len(repeats), values, unfinished, len(repeats) - len(rows)))
    return means


def _has(row: Figures, figure: str) -> bool:
    return row.get(figure) is not None and not (figure in OF_FINISHED_RUNS and row["status"] in NOT_FINISHED)


def telling_figures(outcomes: Outcomes, figures: Sequence[str]) -> list[str]:
    """What to show when the user has not said: egress time if there is one, and the first lines' flows."""
    rows = [row for row in outcomes.values() if not isinstance(row, Failure)]
    present = [name for name in figures if any(_has(row, name) for row in rows)]
    flows = [name for name in present if name.endswith(".flow")]
    return ["egress_time" if "egress_time" in present else "mean_speed", *flows[:2]]


def as_text(means: Sequence[Mean]) -> str:
    header = [*means[0].point, *map(_titled, means[0].values)]
    rows = [[*map(label, mean.point.values()), *map(mean.text, mean.values)] for mean in means]
    if any(mean.caveat for mean in means):
        header, rows = [*header, "runs"], [[*row, mean.caveat] for row, mean in zip(rows, means, strict=True)]
    return "\n".join(aligned([header, *rows]))


def draw(means: Sequence[Mean], title: str) -> Figure:
    """A panel a figure. The first varied key runs across, and the other keys make a line each."""
    across, *others = means[0].point or [""]
    series: dict[str, list[Mean]] = {}
    for mean in means:
        series.setdefault(label([mean.point[key] for key in others]), []).append(mean)
    names = list(means[0].values)
    figure = Figure(figsize=(2 + 4.5 * len(names), 4.2), layout="constrained")
    for axes, name in zip(figure.subplots(1, len(names), squeeze=False).flat, names, strict=True):
        _panel(axes, list(series.values()), across, name)
    if others and len(series) <= MOST_IN_LEGEND:
        labels = [", ".join(_short(line[0].point[key]) for key in others) for line in series.values()]
        legend = axes.legend(axes.containers, labels, title=", ".join(others), fontsize="small")
        for text in (legend.get_title(), *legend.get_texts()):
            text.set_parse_math(False)
    heading = f"{title}: means and 95% confidence intervals, {means[0].runs} seeds"
    if any(mean.caveat for mean in means):
        heading += "\nIn red: how many runs of a point failed or did not finish"
    figure.suptitle(heading, parse_math=False)
    return figure


def _panel(axes: Axes, series: list[list[Mean]], across: str, figure: str) -> None:
    values = [mean.point.get(across, "") for mean in series[0]]
    numeric = all(type(value) in (int, float) for value in values)
    order = np.argsort(values) if numeric else np.arange(len(values))
    axes.set_prop_cycle(color=[BLUE, ORANGE, GREEN, PINK, SKY, RED] * 2, marker=[*"oooooo", *"ssssss"])
    for index, line in enumerate(series):
        places = np.sort(values) if numeric else order + 0.4 * ((index + 0.5) / len(series) - 0.5)
        middle, margin = np.array([line[place].of(figure) for place in order]).T
        axes.errorbar(places, middle, np.nan_to_num(margin), ls="-" if numeric else "", capsize=3)
        for place, height, mean in zip(places, middle, (line[each] for each in order), strict=True):
            if mean.caveat:
                _mark_shortfall(axes, place, height, f"{mean.unfinished + mean.failed}/{mean.runs}", index)
    if not numeric:
        axes.set_xticks(order, list(map(_short, values)), rotation=20, ha="right", parse_math=False)
    axes.set_xlabel(across, parse_math=False)
    axes.set_ylabel(_titled(figure), parse_math=False)
    axes.grid(color="0.92")


def _mark_shortfall(axes: Axes, place: float, height: float, caveat: str, series: int) -> None:
    """A ring round a mean that lacks runs. Where there is no mean at all, a cross at the top of the panel."""
    if np.isnan(height):
        spot, frame, marker = (place, 0.97 - 0.09 * (series % 8)), axes.get_xaxis_transform(), "x"
        axes.update_datalim([(place, 0)], updatey=False)
        axes.autoscale_view()
    else:
        spot, frame, marker = (place, height), axes.transData, "o"
    style: dict[str, Any] = {"color": RED, "markerfacecolor": "none", "markersize": 11, "linestyle": ""}
    axes.add_artist(Line2D(*zip(spot, strict=True), marker=marker, transform=frame, **style))
    text: dict[str, Any] = {"ha": "right", "va": "top", "color": RED, "fontsize": 8}
    axes.annotate(caveat, spot, (-4, -6), xycoords=frame, textcoords="offset points", **text)


def _short(value: Any) -> str:
    text = label(value)
    return text if len(text) <= 32 else f"{text[:14]}…{text[-17:]}"


def _titled(figure: str) -> str:
    return next((f"{figure} ({unit})" for end, unit in UNITS.items() if figure.endswith(end)), figure)
