"""What a scene's goals, lines, doors and movable obstacles look like."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...protocol import World
from .materials import Material, Paint, paint
from .mesh import ALPHA, MeshBuilder
from .site_plan import SitePlan, shape_of

# From Okabe and Ito's palette, which colour-blind people can tell apart.
GOAL, LINE, OPEN_DOOR, CLOSED_DOOR = (paint(code) for code in ("#009e73", "#0072b2", "#e69f00", "#d55e00"))
_CRATE = paint("#d9a441", Material.PLANKS)
OBSTACLE_HEIGHT = 1.0  # m


def goals_and_lines(site: SitePlan, world: World) -> MeshBuilder:
    mesh, stroke = MeshBuilder(), _stroke(site)
    for goal in world.goals.values():
        area = shape_of(goal.area) if goal.area else shapely.Point(goal.point).buffer(max(0.4, 3 * stroke))
        _outlined(mesh, site.local(area) & site.floor, stroke, GOAL)
    for points in world.lines.values():
        line = shapely.LineString(points - site.origin)
        starts = np.arange(0, line.length, max(5 * stroke, line.length / 200))
        ends = np.minimum(starts + 0.6 * max(5 * stroke, line.length / 200), line.length)
        dashes = np.stack([shapely.get_coordinates(line.interpolate(at)) for at in (starts, ends)], axis=1)
        mesh.flat(shapely.multilinestrings(dashes).buffer(stroke * 0.6, cap_style="flat"), 0.01, LINE)
    return mesh


def doors(site: SitePlan, world: World) -> tuple[MeshBuilder, MeshBuilder]:
    """The closed doors, and the thresholds of the open ones."""
    closed, thresholds = MeshBuilder(), MeshBuilder()
    for door in world.doors.values():
        area = site.local(shape_of(door.area))
        if door.open:
            _outlined(thresholds, area, _stroke(site), OPEN_DOOR)
        else:
            closed.prism(area, 0, door_height(site), CLOSED_DOOR, CLOSED_DOOR.shaded(1.1))
    return closed, thresholds


def door_height(site: SitePlan) -> float:
    return max(site.look.wall_height, 0.9) + 0.15


def obstacles(site: SitePlan, world: World) -> MeshBuilder:
    mesh = MeshBuilder()
    for area in world.movable.values():
        mesh.prism(site.local(shape_of(area)), 0, OBSTACLE_HEIGHT, _CRATE)
    return mesh


def _stroke(site: SitePlan) -> float:
    """Wide enough to show when the whole floor is in view, up to a point."""
    return float(np.clip(site.size / 500, 0.06, 0.6))


def _outlined(mesh: MeshBuilder, area: BaseGeometry, stroke: float, colour: Paint) -> None:
    inside = area.buffer(-stroke, join_style="mitre")
    mesh.flat(inside, 0.008, colour)[:, ALPHA] = 0.3
    mesh.flat(area - inside, 0.008, colour)[:, ALPHA] = 0.9
