"""The roofs and gardens that stand behind a scene's own buildings."""

import numpy as np
import shapely

from . import roofs
from .facades import window_walls
from .greenery import LEAVES, tree
from .houses import WALLS
from .mesh import POSITION, MeshBuilder
from .site_plan import SitePlan

HOUSE_RADIUS, TALLEST = 8.5, 17.5  # m
_LOT = 14.5  # m
_MOST_LOTS = 1500


def lots(site: SitePlan) -> tuple[np.ndarray, np.ndarray]:
    """The middles of the town's lots, nearest first, and whether each has a house or else a tree."""
    reach, chance = site.look.town, np.random.default_rng([site.look.seed, 2])
    if not reach:
        return np.empty((0, 2)), np.empty(0, bool)
    taken = shapely.union_all([site.floor, *(plot.footprint for plot in site.plots)])
    left, bottom, right, top = np.add(taken.bounds, (-reach, -reach, reach, reach))
    size = max(_LOT, np.sqrt((right - left) * (top - bottom) / _MOST_LOTS))
    middles = np.mgrid[left:right:size, bottom:top:size].reshape(2, -1).T
    middles += chance.uniform(-0.8, 0.8, middles.shape)
    clearance = shapely.distance(shapely.points(middles), taken)
    built = (clearance > HOUSE_RADIUS) & (chance.random(len(middles)) > 0.08 + 0.6 * (clearance / reach) ** 3)
    kept = [i for i in np.argsort(clearance) if 3.5 < clearance[i] < reach]
    return middles[kept], built[kept]


def town(site: SitePlan) -> MeshBuilder:
    mesh, chance = MeshBuilder(), np.random.default_rng([site.look.seed, 3])
    if not site.look.town:
        return mesh
    houses = [_house(i, chance) for i in range(2 * len(WALLS))]
    trees = [tree(leaves, chance, distant=True) for leaves in LEAVES]
    for (x, y), built in zip(*lots(site), strict=True):
        if built:
            turn = chance.integers(4) * np.pi / 2 + chance.normal(0, 0.06)
            mesh.add(houses[chance.integers(len(houses))], (x, y, 0), turn)
        else:
            rows = mesh.add(trees[chance.integers(len(trees))], turn=chance.uniform(0, 7))
            rows[:, POSITION] = rows[:, POSITION] * chance.uniform(1.1, 1.6) + (x, y, 0)
    return mesh


def _house(index: int, chance: np.random.Generator) -> MeshBuilder:
    block, wall = MeshBuilder(), WALLS[index % len(WALLS)]
    width, depth, storeys = chance.uniform(11, 13), chance.uniform(8.5, 10.5), int(chance.integers(2, 5))
    eaves, rise = 0.8 + 2.9 * storeys, depth * chance.uniform(0.33, 0.45)
    tiles = roofs.SLATE if index % 6 == 0 else roofs.TILES[index % len(roofs.TILES)]
    block.box((0, 0, 0), (width, depth, eaves), wall)
    block.add(roofs.pitched(width, depth, rise, wall, tiles, 0.3), (0, 0, eaves))
    block.box((2, depth * 0.35, eaves), (2.9, depth * 0.35 + 0.6, eaves + rise + 0.7), wall.shaded(0.85))
    window_walls(block, width, depth, 1.2 + 2.9 * np.arange(storeys), "frbl")
    centred = MeshBuilder()
    centred.add(block, (-width / 2, -depth / 2, 0))
    return centred
