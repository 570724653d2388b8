"""A row of town houses, each with its own width, colour, roof and trimmings."""

import numpy as np

from . import roofs
from .facades import (
    BLOOMS,
    STONE,
    TRIM,
    Structure,
    balcony,
    doorway,
    flower_box,
    shop_front,
    window,
    window_walls,
)
from .look import Building
from .materials import Material, Paint, paint
from .mesh import MeshBuilder

GROUND_FLOOR, STOREY = 4.1, 2.9  # m
WALLS = [
    paint("#ecc985", Material.PLASTER),
    paint("#a9c0c6", Material.PLASTER),
    paint("#dd9274", Material.PLASTER),
    paint("#f1e4c8", Material.PLASTER),
    paint("#ab6049", Material.BRICKS),
    paint("#b7c29b", Material.PLASTER),
    paint("#ebb9a4", Material.PLASTER),
    paint("#dfa95e", Material.PLASTER),
    paint("#d9d2c4", Material.PLASTER),
]
_WOODS = [paint(colour) for colour in ("#27564a", "#8c2f2f", "#284a6e", "#9a5a22", "#5a3550", "#2f6b73")]
_SHUTTERS = [paint(colour) for colour in ("#4d7a62", "#55789a", "#7a4b38", "#7d938f")]


def storey_range(building: Building) -> tuple[int, int]:
    storeys = building.storeys if isinstance(building.storeys, tuple) else (building.storeys,)
    return min(storeys), max(storeys)


def eaves_height(storeys: int) -> float:
    return GROUND_FLOOR + STOREY * (storeys - 1) + 0.3


def row_of_houses(building: Building, width: float, chance: np.random.Generator) -> Structure:
    row, count = Structure(), max(1, round(width / 7.2))
    shares = chance.uniform(0.8, 1.2, count)
    bounds = np.append(0, np.cumsum(shares)) * width / shares.sum()
    walls = [paint(colour, Material.PLASTER) for colour in building.colours]
    walls = walls or [WALLS[i] for i in chance.permutation(len(WALLS))]
    low, high = storey_range(building)
    first = int(chance.integers(60))
    for i in range(count):
        house, size = Structure(), (bounds[i + 1] - bounds[i], building.depth)
        storeys, wall = int(chance.integers(low, high + 1)), walls[i % len(walls)]
        _shell(house.mesh, *size, storeys, wall, "b" + "l" * (i == 0) + "r" * (i == count - 1))
        _upper_floors(house.mesh, size[0], storeys, chance)
        wood = _WOODS[(first + i) % len(_WOODS)]
        if i < len(building.shops) and building.shops[i]:
            shop_front(house, size[0], building.shops[i], wood, chance)
        else:
            _entrance(house.mesh, size[0], wood, chance)
        _ROOFS[(first + i) % len(_ROOFS)](house.mesh, *size, eaves_height(storeys), wall, chance)
        row.add(house, (bounds[i], 0))
    return row


def _shell(mesh: MeshBuilder, width: float, depth: float, storeys: int, wall: Paint, open_sides: str) -> None:
    eaves = eaves_height(storeys)
    mesh.box((0, 0, 0), (width, depth, eaves), wall)
    mesh.box((-0.03, -0.04, 0), (width + 0.03, depth + 0.04, 0.6), STONE.shaded(0.85))
    mesh.box((-0.05, -0.1, GROUND_FLOOR - 0.2), (width + 0.05, depth + 0.05, GROUND_FLOOR), TRIM)
    mesh.box((-0.06, -0.2, eaves - 0.4), (width + 0.06, depth + 0.06, eaves - 0.12), TRIM)
    mesh.box((0.04, -0.09, 0), (0.13, 0, eaves - 0.4), paint("#6d7274"))
    window_walls(
        mesh, width, depth, np.append(1.3, GROUND_FLOOR + 0.7 + STOREY * np.arange(storeys - 1)), open_sides
    )


def _bays(width: float) -> np.ndarray:
    count = max(1, int(width / 2.15))
    return 0.25 + (np.arange(count) + 0.5) * (width - 0.5) / count


def _upper_floors(mesh: MeshBuilder, width: float, storeys: int, chance: np.random.Generator) -> None:
    shutters = _SHUTTERS[chance.integers(len(_SHUTTERS))] if chance.random() < 0.5 else None
    flowers = flower_box(BLOOMS[chance.integers(3)])
    has_balcony, bays = chance.random() < 0.3, _bays(width)
    for storey in range(storeys - 1):
        floor = GROUND_FLOOR + STOREY * storey
        french = has_balcony and storey == 0
        if french:
            balcony(mesh, bays[0] - 0.8, bays[-1] + 0.8, floor + 0.1)
        sill, height = (0.15, 2.15) if french else (0.7, 1.6)
        for x in bays:
            mesh.add(
                window(height, shutters, hood=not shutters and storey < storeys - 2, width=0.92),
                (x, 0, floor + sill),
            )
            if not french and chance.random() < 0.35:
                mesh.add(flowers, (x, 0, floor + sill))


def _entrance(mesh: MeshBuilder, width: float, wood: Paint, chance: np.random.Generator) -> None:
    bays = _bays(width)
    door = chance.integers(len(bays))
    doorway(mesh, bays[door], wood)
    for x in np.delete(bays, door):
        mesh.add(window(1.8), (x, 0, 1.15))


def _tiles(chance: np.random.Generator) -> Paint:
    return roofs.TILES[chance.integers(len(roofs.TILES))]


def _eaves_roof(
    mesh: MeshBuilder, width: float, depth: float, z: float, wall: Paint, chance: np.random.Generator
) -> None:
    tiles, rise = _tiles(chance), min(depth, 12) * chance.uniform(0.32, 0.42)
    mesh.add(roofs.pitched(width, depth, rise, wall, tiles), (0, 0, z))
    dormer = roofs.dormer(wall, tiles)
    for x in _bays(width)[:: 1 + int(chance.integers(2))]:
        mesh.add(dormer, (x, 0.8, z + 0.8 * rise / (depth / 2) + 0.1))
    roofs.chimney(mesh, 0.6, depth * 0.42, z, z + rise + 0.8)


def _gable_roof(
    mesh: MeshBuilder, width: float, depth: float, z: float, wall: Paint, chance: np.random.Generator
) -> None:
    stepped, rise = chance.random() < 0.5, width * chance.uniform(0.52, 0.62)
    roof = roofs.pitched(depth - 0.3 * stepped, width, rise, wall, _tiles(chance), 0.0 if stepped else 0.35)
    mesh.add(roof, (width, 0.3 * stepped, z), np.pi / 2)
    if stepped:
        roofs.stepped_gable(mesh, width, z, rise, wall)
    mesh.add(window(1.3, width=0.85), (width / 2, -0.03, z + 0.5))
    roofs.chimney(mesh, width * 0.3, depth * 0.6, z, z + rise + 0.3)


def _mansard_roof(
    mesh: MeshBuilder, width: float, depth: float, z: float, _: Paint, chance: np.random.Generator
) -> None:
    roofs.hipped(mesh, (-0.1, -0.25, z - 0.1), (width + 0.1, depth + 0.2, z + 2.5), 0.9, roofs.SLATE)
    inset = min(width - 1.6, depth - 1.3) / 2
    roofs.hipped(mesh, (0.75, 0.6, z + 2.5), (width - 0.75, depth - 0.65, z + 3.6), inset, roofs.SLATE)
    dormer = roofs.dormer(TRIM, roofs.SLATE)
    for x in _bays(width):
        mesh.add(dormer, (x, -0.08, z + 0.35))
    roofs.chimney(mesh, width - 1.1, depth * chance.uniform(0.3, 0.6), z, z + 4.3)


_ROOFS = (_eaves_roof, _gable_roof, _mansard_roof, _gable_roof, _eaves_roof, _gable_roof)
