"""The picture of the moment at which an expectation failed."""

import textwrap

import numpy as np
from matplotlib.collections import EllipseCollection
from matplotlib.figure import Figure

from ..expectations import ExpectationResult
from ..geometry import geometry_of
from ..storey_plans import plan_numbers, plans_of_world
from .plan import BLUE, RED, WALL, draw_shapes, draw_world, shown_on

WIDTH = 10  # inches


def plot_unmet(result: ExpectationResult) -> Figure:
    """The plan and the bodies to scale, with the place and the people concerned in red."""
    assert result.moment
    frame, world, roster = result.moment.frame, result.moment.world, result.moment.roster
    plans = plans_of_world(world)
    shown_by = plan_numbers(plans, world, frame.floors, frame.links)
    if (of_concerned := shown_by[np.isin(frame.ids, result.ids)]).size:
        number = int(np.bincount(of_concerned).argmax())
    else:
        number = next((at for at, plan in enumerate(plans) if plan.shows(result.floor or world.floors[0])), 0)
    plan, frame = plans[number], frame.take(np.flatnonzero(shown_by == number))
    west, south, east, north = plan.area.bounds
    height = float(np.clip(WIDTH * (north - south) / (east - west), 2.5, 9))
    figure = Figure(figsize=(WIDTH, height + 1), layout="constrained")
    axes = figure.subplots()
    draw_world(axes, world, plan)
    doors = shown_on(plan, world, "doors").values()
    blocking = [*shown_on(plan, world, "movable").values(), *(door.area for door in doors if not door.open)]
    draw_shapes(axes, map(geometry_of, blocking), WALL, zorder=2)
    draw_shapes(axes, [result.where] if result.where else [], RED, zorder=2)
    concerned, widths = np.isin(frame.ids, result.ids), 2 * roster.radii[roster.rows(frame.ids)]
    for rows, colour in ((~concerned, BLUE), (concerned, RED)):
        # The edge keeps a body in sight on a plan so large that its own size is under a pixel.
        style = {"facecolors": colour, "edgecolors": colour, "linewidths": 1, "zorder": 5}
        place = {"offsets": frame.positions[rows], "offset_transform": axes.transData}
        axes.add_collection(
            EllipseCollection(widths[rows], widths[rows], 0, units="xy", **place, **style), autolim=False
        )
    heading = f"{world.name}, seed {world.seed}, at {frame.time:g} s" + f", on {plan.name}" * bool(
        world.storeys
    )
    axes.set_title("\n".join([heading, *textwrap.wrap(result.message, 110)]), fontsize=10, parse_math=False)
    return figure
