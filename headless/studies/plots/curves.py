"""Plots of measures: egress, speed by density, and results by personality."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from matplotlib.axes import Axes
from shapely.geometry.base import BaseGeometry

from ....protocol.world import TRAITS
from ..estimates import estimate
from ..measures import line_flow, mean_speed_of
from ..tracks import Floats
from ..weidmann import weidmann_speed
from .plan import BLUE, GREEN, ORANGE, PINK, RED, SKY, WALL
from .run import PlottedRun

COLOURS = (BLUE, ORANGE, GREEN, PINK, SKY, RED)
MARKERS = "os^Dv"
MOST_LINES = 6
SQUARE, SQUARES = 2.0, 12  # the side of a measuring square in m, and how many are used
BANDS = 4  # of a trait, with as many people in each


def plot_egress(axes: Axes, run: PlottedRun) -> None:
    arrived = np.sort(run.people.arrived[~np.isnan(run.people.arrived)])
    _count_curve(axes, arrived, run, WALL, f"arrived: {len(arrived):,} of {len(run.people.ids):,}")
    busiest = sorted(run.crossings.items(), key=lambda line: -len(line[1]))[:MOST_LINES]
    for (name, times), colour in zip(busiest, COLOURS, strict=False):
        flow = "" if np.isnan(line_flow(times)) else f", {line_flow(times):.2f} people/s"
        _count_curve(axes, times, run, colour, f"line {name[:40]}: {len(times):,}{flow}")
    axes.set(title="Egress", xlabel="time (s)", ylabel="people so far")
    axes.set_ylim(0, max(1, axes.get_ylim()[1]))
    axes.locator_params(axis="y", integer=True)
    plain_legend(axes, "upper left")


def _count_curve(axes: Axes, times: Floats, run: PlottedRun, colour: str, label: str) -> None:
    counts = np.r_[0, np.arange(1, len(times) + 1), len(times)]
    axes.step(np.r_[run.tracks.times[0], times, run.end], counts, where="post", color=colour, label=label)


def plot_speed_by_density(
    axes: Axes, run: PlottedRun, area: BaseGeometry | None, numbers: Sequence[int]
) -> None:
    densities, speeds = speed_by_density(run, area, numbers)
    shown = slice(None, None, len(densities) // 3000 + 1)
    axes.plot(
        densities[shown], speeds[shown], ".", ms=3, color=SKY, alpha=0.3, label="samples", rasterized=True
    )
    bands = np.round(densities * 2)
    means = [(densities[bands == band].mean(), speeds[bands == band].mean()) for band in np.unique(bands)]
    axes.plot(*np.reshape(means, (-1, 2)).T, "o-", color=BLUE, label="mean")
    along = np.linspace(0.05, min(5.4, densities.max(initial=2) + 0.5))
    axes.plot(along, weidmann_speed(along), "--", color=WALL, label="Weidmann's curve")
    where = "the given area" if area else f"{SQUARE:g} m squares"
    axes.set(title=f"Speed by density, in {where}", xlabel="density (people/m²)", ylabel="speed (m/s)")
    axes.set(xlim=(0, None), ylim=(0, None))
    plain_legend(axes, "upper right")


def speed_by_density(
    run: PlottedRun, area: BaseGeometry | None = None, numbers: Sequence[int] = (0,)
) -> tuple[Floats, Floats]:
    """A density and a mean speed for each area and sample at which somebody is in it, on these plans."""
    tracks, pairs = run.tracks, [np.empty((2, 0))]
    given = [(number, run.plans[number].area.intersection(area)) for number in numbers] if area else None
    for number, part in given or _busy_squares(run, numbers):
        rows = (run.plan_of_row == number) & shapely.contains_xy(part, *tracks.positions.T)
        people = np.bincount(tracks.samples[rows], minlength=len(tracks.times))
        pairs.append(np.stack([people / part.area, mean_speed_of(tracks, rows)]))
    densities, speeds = np.concatenate(pairs, axis=1)
    return densities[densities > 0], speeds[densities > 0]


def _busy_squares(run: PlottedRun, numbers: Sequence[int]) -> Iterator[tuple[int, BaseGeometry]]:
    """The floor of squares spread over the busier quarter of those that people used, each with its plan."""
    corner, rows = np.array(run.world.bounds[:2]), np.isin(run.plan_of_row, numbers)
    cells = ((run.tracks.positions[rows] - corner) // SQUARE).astype(np.int64).clip(0)
    shape = (len(run.plans), *(cells.max(axis=0, initial=0) + 1))
    keys, visits = np.unique(
        np.ravel_multi_index((run.plan_of_row[rows], *cells.T), shape), return_counts=True
    )
    busy = keys[np.argsort(-visits, kind="stable")][: max(SQUARES, len(keys) // 4)]
    for key in busy[np.unique(np.linspace(0, len(busy) - 1, SQUARES).astype(int))] if len(busy) else busy:
        number, *cell = np.unravel_index(key, shape)
        low = corner + SQUARE * np.array(cell)
        part = run.plans[number].area.intersection(shapely.box(*low, *(low + SQUARE)))
        if part.area >= SQUARE**2 / 4:
            yield int(number), part


def plot_time_by_personality(axes: Axes, run: PlottedRun) -> None:
    _by_personality(axes, run, run.people.arrived - run.people.entered, "Time to arrive", "s")


def plot_speed_by_personality(axes: Axes, run: PlottedRun) -> None:
    person = np.searchsorted(run.people.ids, run.tracks.ids)
    samples, total = (
        np.bincount(person, weights, len(run.people.ids)) for weights in (None, run.tracks.speeds)
    )
    speeds = np.divide(total, samples, out=np.full(len(total), np.nan), where=samples > 1)
    _by_personality(axes, run, speeds, "Mean speed", "m/s")


def _by_personality(axes: Axes, run: PlottedRun, results: Floats, title: str, unit: str) -> None:
    """By each trait that varies; where all are alike, by group."""
    known = ~np.isnan(results)
    results, traits, groups = results[known], run.people.traits[known], run.people.groups[known]
    axes.set_ylabel(f"{title.lower()} ({unit}), with 95% interval")
    if not known.any():
        axes.set(title=title, xticks=[], yticks=[])
        axes.text(0.5, 0.5, "nobody to measure", ha="center", transform=axes.transAxes)
    elif (varied := np.flatnonzero(np.ptp(traits, axis=0) > 1)).size:
        for trait in varied:
            levels, means, margins = _banded(traits[:, trait], results).T
            style = f"{MARKERS[trait]}-"
            axes.errorbar(
                levels, means, margins, fmt=style, color=COLOURS[trait], capsize=2, label=TRAITS[trait]
            )
        axes.set(title=f"{title} by personality", xlabel="trait", xlim=(-100, 100))
        axes.margins(y=0.25)
        plain_legend(axes, "best")
    else:
        present = np.unique(groups)[:20]
        means, margins = np.array([estimate(results[groups == group]) for group in present]).T
        names = dict(enumerate(run.world.groups))
        axes.bar(range(len(present)), means, 0.5, yerr=margins, color=SKY, capsize=3)
        axes.set_xticks(
            range(len(present)), [names.get(group, "no group")[:20] for group in present], parse_math=False
        )
        axes.set(title=f"{title} by group (all have one personality)", xlim=(-1, len(present)))


def _banded(trait: Floats, results: Floats) -> Floats:
    """A row for each band of the trait: its mean, the mean result, and that result's margin."""
    levels, bands = np.unique(trait, return_inverse=True)
    if len(levels) > 2 * BANDS:
        bands = np.digitize(trait, np.quantile(trait, np.arange(1, BANDS) / BANDS), right=True)
    return np.array(
        [(trait[bands == band].mean(), *estimate(results[bands == band])) for band in np.unique(bands)]
    )


def plain_legend(axes: Axes, place: str) -> None:
    for text in axes.legend(loc=place, fontsize=8).get_texts():  # type: ignore[call-overload]
        text.set_parse_math(False)
