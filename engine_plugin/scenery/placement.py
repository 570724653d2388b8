"""Puts a site's buildings and props in their places."""

import numpy as np
import shapely
from shapely import affinity

from . import furniture, greenery, landmarks, monuments, town
from .facades import CANVAS, IRON, Structure
from .houses import eaves_height, row_of_houses, storey_range
from .materials import Paint, paint
from .mesh import MeshBuilder
from .site_plan import Plot, SitePlan, Spot

_ROOF = 5.0  # m above the eaves, at most


def buildings(site: SitePlan) -> Structure:
    built = Structure()
    for i, plot in enumerate(site.plots):
        chance = np.random.default_rng([site.look.seed, 0, i])
        match plot.building.style:
            case "houses":
                one = row_of_houses(plot.building, plot.width, chance)
            case "hall":
                one = landmarks.hall(plot.building, plot.width)
            case "gate":
                one = landmarks.gate(plot.building, plot.width, plot.passage)
        built.add(one, tuple(plot.corner), plot.angle)
    return built


def skyline(site: SitePlan) -> tuple[np.ndarray, np.ndarray]:
    """The footprints of all buildings, and about how high each one reaches."""
    middles, built = town.lots(site)
    around = shapely.buffer(shapely.points(middles[built]), town.HOUSE_RADIUS - 1, quad_segs=2)
    footprints = np.array([*(plot.footprint for plot in site.plots), *around], object)
    return footprints, np.array([*map(_ridge_height, site.plots), *[town.TALLEST] * len(around)])


def _ridge_height(plot: Plot) -> float:
    eaves = {"hall": landmarks.HALL_EAVES, "gate": landmarks.GATE_EAVES}
    return eaves.get(plot.building.style, eaves_height(storey_range(plot.building)[1])) + _ROOF


def props(site: SitePlan) -> tuple[MeshBuilder, MeshBuilder]:
    """What is opaque, and the fountains' spray."""
    solid, spray = MeshBuilder(), MeshBuilder()
    for i, spot in enumerate(site.spots):
        prop, water = _prop(spot, np.random.default_rng([site.look.seed, 1, i]))
        solid.add(prop, (*spot.centre, 0), spot.angle)
        spray.add(water, (*spot.centre, 0), spot.angle)
    for start, end in site.look.bunting:
        solid.add(furniture.bunting(start - site.origin, end - site.origin))
    return solid, spray


def _prop(spot: Spot, chance: np.random.Generator) -> tuple[MeshBuilder, MeshBuilder]:
    outline = affinity.rotate(affinity.translate(spot.outline, *-spot.centre), -spot.angle, (0, 0), True)
    radius = outline.exterior.distance(shapely.Point(0, 0))
    colour: Paint | None = paint(spot.colour) if spot.colour else None
    match spot.kind:
        case "fountain":
            return monuments.fountain(outline, radius, colour or monuments.MARBLE)
        case "statue":
            mesh = monuments.statue(outline, radius, colour or monuments.BRONZE)
        case "tree":
            mesh = greenery.raised_bed(outline, 0.35)
            mesh.add(greenery.tree(colour or greenery.LEAVES[chance.integers(len(greenery.LEAVES))], chance))
        case "planter":
            mesh = greenery.flower_bed(outline, colour, chance)
        case "bench":
            mesh = furniture.bench(spot.length, spot.width, colour or furniture.WOOD)
        case "lamp":
            mesh = furniture.lamp(radius, colour or IRON)
        case "bollard":
            mesh = furniture.bollard(radius, colour or IRON)
        case "table":
            mesh = furniture.cafe_table(radius, colour or CANVAS, chance)
        case "stall":
            mesh = furniture.stall(spot.length, spot.width, colour or paint("#c2423a"), chance)
    return mesh, MeshBuilder()
