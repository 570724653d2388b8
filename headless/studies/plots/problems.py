"""The picture that `jostle check` draws."""

import math
import textwrap
from collections.abc import Sequence

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ....scenes import Problem, Scene
from ..storey_plans import StoreyPlan, plans_of_scene
from .plan import BLUE, RED, draw_plan, draw_shapes, fit_view, plan_title

MOST_LISTED = 12
MOST_NUMBERED = 60
MOST_PLANS = 12
WIDTH = 11  # inches


def plot_problems(scene: Scene, problems: Sequence[Problem]) -> Figure:
    """Each floor's plan with each problem's number at its place, errors in red and warnings in blue."""
    captions = [
        textwrap.shorten(f"{n}. {p}", 175, placeholder=" ...")
        for n, p in enumerate(problems[:MOST_LISTED], 1)
    ]
    every_plan = plans_of_scene(scene)
    plans = _those_to_draw(every_plan, problems)
    west, south, east, north = shapely.total_bounds([plan.area for plan in plans])
    columns = 1 if len(plans) == 1 or (len(plans) < 4 and east - west > 2 * (north - south)) else 2
    rows = math.ceil(len(plans) / columns)
    plan_height = float(np.clip(WIDTH / columns * (north - south) / (east - west), 3, 9 / columns))
    list_height = 0.2 * len(captions) + 0.01
    figure = Figure(figsize=(WIDTH, rows * (plan_height + 0.5) + list_height), layout="constrained")
    grid = figure.add_gridspec(rows + 1, columns, height_ratios=[*[plan_height] * rows, list_height])
    for index, plan in enumerate(plans):
        axes = figure.add_subplot(grid[divmod(index, columns)])
        draw_plan(axes, scene, plan, starts=True)
        fit_view(axes, (west, south, east, north))
        axes.set_title(plan_title(plan) if scene.building.has_storeys else scene.name, parse_math=False)
        for number, problem in enumerate(problems, 1):
            if _is_on(plan, problem):
                _mark(axes, number, problem, max(east - west, north - south))
    if scene.building.has_storeys:
        some = f": {len(plans)} of its {len(every_plan)} floors, those with problems first"
        figure.suptitle(scene.name + some * (len(plans) < len(every_plan)), parse_math=False)
    below = figure.add_subplot(grid[-1, :])
    below.axis("off")
    for row, caption in enumerate(captions):
        colour = RED if problems[row].fatal else BLUE
        label = below.text(
            0, 1 - row / len(captions), caption, va="top", fontsize=8, color=colour, parse_math=False
        )
        label.set_in_layout(False)
    return figure


def _is_on(plan: StoreyPlan, problem: Problem) -> bool:
    """One whose floor is not known is marked on all."""
    has_place = problem.where is not None and not problem.where.is_empty
    return has_place and (problem.floor is None or plan.shows(problem.floor))


def _those_to_draw(plans: list[StoreyPlan], problems: Sequence[Problem]) -> list[StoreyPlan]:
    ranked = sorted(plans, key=lambda plan: not any(_is_on(plan, problem) for problem in problems))
    return sorted(ranked[:MOST_PLANS], key=lambda plan: plan.elevation)


def _mark(axes: Axes, number: int, problem: Problem, extent: float) -> None:
    colour = RED if problem.fatal else BLUE
    draw_shapes(axes, [problem.where], colour, zorder=3)
    spot = shapely.point_on_surface(problem.where)
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    # What lies a little off the floor is brought into view; what lies far off would shrink the plan to a dot.
    if shapely.box(west, south, east, north).distance(spot) < extent:
        pad = 0.05 * extent
        axes.set_xlim(min(west, spot.x - pad), max(east, spot.x + pad))
        axes.set_ylim(min(south, spot.y - pad), max(north, spot.y + pad))
    if number <= MOST_NUMBERED:
        turn = 2.4 * number  # so that problems in one place don't hide one another
        axes.annotate(
            str(number),
            (spot.x, spot.y),
            xytext=(26 * np.cos(turn), 26 * np.sin(turn)),
            textcoords="offset points",
            ha="center",
            va="center",
            color="white",
            fontweight="bold",
            fontsize=9,
            bbox={"boxstyle": "circle", "facecolor": colour, "edgecolor": "white"},
            arrowprops={"arrowstyle": "-", "color": colour},
            zorder=10,
        )
