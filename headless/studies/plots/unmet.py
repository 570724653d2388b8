"""The picture of the moment at which an expectation failed."""

import textwrap
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from matplotlib.collections import EllipseCollection
from matplotlib.figure import Figure

from ....protocol.frame import Frame
from ....protocol.world import World
from ..expectations import ExpectationResult
from ..geometry import geometry_of
from .plan import BLUE, RED, SKY, WALL, draw_shapes, draw_world

WIDTH = 10  # inches


def plot_unmet(result: ExpectationResult) -> Figure:
    """The plan and the bodies to scale, with the place and the people concerned in red."""
    assert result.moment
    frame, world, roster = result.moment.frame, result.moment.world, result.moment.roster
    floor = _floor_of(result, frame, world)
    if world.storeys:
        frame, world = (
            frame.take(np.flatnonzero(frame.floors == world.floors.index(floor))),
            _only(world, floor),
        )
    west, south, east, north = world.bounds
    height = float(np.clip(WIDTH * (north - south) / (east - west), 2.5, 9))
    figure = Figure(figsize=(WIDTH, height + 1), layout="constrained")
    axes = figure.subplots()
    draw_world(axes, world)
    draw_shapes(axes, [shapely.Polygon(link.outline) for link in world.links.values() if link.is_sloped], SKY)
    blocking = [*world.movable.values(), *(door.area for door in world.doors.values() if not door.open)]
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
    heading = f"{world.name}, seed {world.seed}, at {frame.time:g} s" + f", on {floor}" * bool(world.storeys)
    axes.set_title("\n".join([heading, *textwrap.wrap(result.message, 110)]), fontsize=10, parse_math=False)
    return figure


def _floor_of(result: ExpectationResult, frame: Frame, world: World) -> str:
    """The one with most of the people concerned, or else that of the place."""
    if (floors := frame.floors[np.isin(frame.ids, result.ids)]).size:
        return world.floors[np.bincount(floors).argmax()]
    return result.floor if result.floor and result.floor in world.floors else world.floors[0]


def _only(world: World, floor: str) -> World:
    sections: dict[str, Any] = {
        section: {
            name: thing
            for name, thing in getattr(world, section).items()
            if world.floor_of(section, name) == floor
        }
        for section in ("goals", "doors", "lines", "movable")
    }
    return replace(world, floor=world.storeys[floor].area, **sections)
