"""Draws a floor plan on Matplotlib axes."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from shapely.geometry.base import BaseGeometry

from ....protocol.frame import Region
from ....protocol.storeys import Link
from ....protocol.world import World
from ....scenes import Group, Scene
from ....scenes.plans.wkt import simple_parts
from ..geometry import geometry_of
from ..storey_plans import StoreyPlan, plans_of_scene

# From Okabe and Ito's palette, which colour-blind people can tell apart.
BLUE, ORANGE, GREEN, PINK, SKY, RED = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"
YELLOW = "#f0e442"
WALL, SOLID, LINK = "#333333", "#e2e2e2", "#6b5b95"
MOST_LABELS, MOST_LINK_LABELS = 40, 12
MOST_DOTS = 20_000


def draw_plan(
    axes: Axes, scene: Scene, plan: StoreyPlan | None = None, *, labels: bool = True, starts: bool = False
) -> None:
    """A floor with its links, goals, doors and lines, to scale. `starts` adds where the groups begin."""
    first = scene.building.first
    shown = plan or next(each for each in plans_of_scene(scene) if each.shows(first))

    def here(things: Mapping[str, Any]) -> dict[str, Any]:
        return {name: thing for name, thing in things.items() if shown.shows(thing.floor or first)}

    draw_floor(axes, shown.area)
    _draw_links(axes, shown, scene.links, labels)
    if starts:
        _draw_named(axes, {group.name: _start(group, scene, shown) for group in scene.groups}, SKY, labels)
    _draw_named(axes, {name: zone.area for name, zone in here(scene.zones).items()}, YELLOW, labels)
    goals = here(scene.goals)
    _draw_named(axes, {name: goal.area for name, goal in goals.items()}, GREEN, labels)
    _draw_named(axes, {name: door.area for name, door in here(scene.doors).items()}, ORANGE, labels)
    lines = {name: shapely.LineString(line.points) for name, line in here(scene.lines).items()}
    _draw_named(axes, lines, PINK, labels)
    draw_shapes(axes, [goal.queue for goal in goals.values() if goal.queue], GREEN)


def draw_world(axes: Axes, world: World, plan: StoreyPlan) -> None:
    """The same for a recording's world, which need not come from a scene."""
    draw_floor(axes, plan.area)
    _draw_links(axes, plan, world.links, labels=False)  # names would hide what is drawn on them
    draw_shapes(
        axes, [geometry_of(zone.area).boundary for zone in shown_on(plan, world, "zones").values()], YELLOW
    )
    goals, doors, lines = (shown_on(plan, world, section).items() for section in ("goals", "doors", "lines"))
    areas = {name: geometry_of(goal.area) or shapely.Point(goal.point) for name, goal in goals}
    _draw_named(axes, areas, GREEN, labels=True)
    _draw_named(axes, {name: geometry_of(door.area) for name, door in doors}, ORANGE, labels=False)
    _draw_named(axes, {name: shapely.LineString(ends) for name, ends in lines}, PINK, labels=False)


def shown_on(plan: StoreyPlan, world: World, section: str) -> dict[str, Any]:
    """Those of a world's "goals", "doors", "lines", "zones" or "movable" that lie on a plan."""
    things = getattr(world, section).items()
    return {name: thing for name, thing in things if plan.shows(world.floor_of(section, name))}


def plan_title(plan: StoreyPlan) -> str:
    return f"{plan.name[:40]}, {plan.elevation:.3g} m"


def _start(group: Group, scene: Scene, plan: StoreyPlan) -> BaseGeometry:
    building = scene.building
    if group.heights is not None and group.places is not None:
        places, is_shown = _some(group.places), np.array(list(map(plan.shows, building.surfaces)))
        return shapely.MultiPoint(places[is_shown[building.surfaces_at(places)], :2])
    if not plan.shows(group.floor or building.first):
        return shapely.MultiPoint()
    return group.area or shapely.MultiPoint([] if group.positions is None else _some(group.positions))


def _draw_links(axes: Axes, plan: StoreyPlan, links: Mapping[str, Link], labels: bool) -> None:
    """An arrow points up each slope. One that meets this plan but is drawn on another is dashed."""
    parts = plan.links
    draw_shapes(axes, parts.values(), LINK)
    named = {}
    for name, part in parts.items():
        link = links[name]
        climb = part.intersection(shapely.LineString([stop.middle for stop in link.stops]))
        if link.is_sloped and climb.length and len(parts) <= MOST_LABELS:
            ends = sorted(shapely.get_coordinates(climb).tolist(), key=lambda end: link.share_at(end)[0])
            arrow = {"arrowstyle": "->", "color": LINK, "linewidth": 0.8}
            axes.annotate("", ends[-1], ends[0], arrowprops=arrow, zorder=2).set_in_layout(False)
        if not link.is_sloped or any(
            floor == link.stops[0].floor for floor, each in plan.parts if each == name
        ):
            named[name if link.open else f"{name[:30]} (closed)"] = part
    for name, link in links.items():
        if link.is_sloped and name not in parts and any(plan.shows(stop.floor) for stop in link.stops):
            named[name] = strip = shapely.Polygon(link.outline)
            axes.add_artist(
                PathPatch(outline_path(strip), fill=False, edgecolor=LINK, linestyle="--", zorder=3)
            )
    if labels and len(named) <= MOST_LINK_LABELS:
        _label(axes, named, size=6)


def _some(positions: Any) -> Any:
    return positions[:: len(positions) // MOST_DOTS + 1]


def _draw_named(axes: Axes, shapes: Mapping[str, BaseGeometry], colour: str, labels: bool) -> None:
    shapes = {name: shape for name, shape in shapes.items() if not shape.is_empty}
    draw_shapes(axes, shapes.values(), colour)
    if labels and len(shapes) <= MOST_LABELS:
        _label(axes, shapes)


def draw_floor(axes: Axes, walkable: BaseGeometry) -> None:
    """White floor on grey. The walls lie above whatever is drawn next."""
    outline = outline_path(walkable)
    axes.set_facecolor(SOLID)
    axes.add_artist(PathPatch(outline, facecolor="white", edgecolor="none", zorder=0))
    axes.add_artist(PathPatch(outline, facecolor="none", edgecolor=WALL, linewidth=0.8, zorder=3))
    fit_view(axes, walkable.bounds)


def fit_view(axes: Axes, bounds: Region) -> None:
    west, south, east, north = bounds
    margin = 0.03 * max(east - west, north - south)
    axes.set(xlim=(west - margin, east + margin), ylim=(south - margin, north + margin), aspect="equal")
    axes.set(xlabel="x (m)", ylabel="y (m)")
    axes.ticklabel_format(style="plain", useOffset=False)
    if max(abs(west), abs(east)) >= 10_000:
        axes.locator_params(axis="x", nbins=5)  # a map grid's long numbers would run together


def draw_shapes(axes: Axes, shapes: Iterable[BaseGeometry], colour: str, zorder: float = 1) -> None:
    """Areas, lines and points, in one colour."""
    parts = np.array(simple_parts(list(shapes)), dtype=object)
    kinds = shapely.get_dimensions(parts)
    if (kinds == 2).any():
        outline = outline_path(parts[kinds == 2])
        axes.add_artist(PathPatch(outline, facecolor=(colour, 0.25), edgecolor=colour, zorder=zorder))
    if (kinds == 1).any():
        lines = Path.make_compound_path(*(Path(shapely.get_coordinates(line)) for line in parts[kinds == 1]))
        axes.add_artist(PathPatch(lines, facecolor="none", edgecolor=colour, linewidth=2, zorder=zorder + 2))
    if (kinds == 0).any():
        axes.plot(*shapely.get_coordinates(parts[kinds == 0]).T, "o", ms=3, color=colour, zorder=zorder + 2)


def outline_path(areas: Any) -> Path:
    """The rings of one polygonal shape or several, wound so that holes stay open."""
    rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(areas)))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))


def _label(axes: Axes, shapes: Mapping[str, BaseGeometry], size: int = 8) -> None:
    """Inside an area, and above a point or a line so as not to hide it."""
    names_at: dict[tuple[float, float, bool], list[str]] = {}
    for name, shape in shapes.items():
        spot = shape.representative_point()
        names_at.setdefault((spot.x, spot.y, shape.area > 0), []).append(name[:40])
    style: dict[str, Any] = {
        "ha": "center",
        "va": "center",
        "fontsize": size,
        "parse_math": False,
        "zorder": 4,
    }
    style["path_effects"] = [withStroke(linewidth=2, foreground="white")]
    for (x, y, is_area), names in names_at.items():
        offset = (0, 0 if is_area else 8)
        axes.annotate("\n".join(names), (x, y), offset, textcoords="offset points", **style).set_in_layout(
            False
        )
