"""A town hall with a clock tower, and a gatehouse."""

import numpy as np

from . import roofs
from .facades import (
    BLOOMS,
    GLASS,
    IRON,
    STONE,
    TRIM,
    Sign,
    Structure,
    arch,
    balcony,
    flower_box,
    window,
    window_walls,
)
from .look import Building
from .materials import Material, Paint, paint
from .mesh import COLOUR, MeshBuilder

HALL_EAVES, GATE_EAVES = 11.6, 10.0  # m
_COPPER = paint("#6aa593", Material.PLASTER)
_GOLD = paint("#e3b84f")
_OAK = paint("#5b3a26")
_BANNERS = (paint("#b23434"), paint("#2b5586"))


def hall(building: Building, width: float) -> Structure:
    built, depth = Structure(), building.depth
    mesh, wall = built.mesh, _wall(building, "#e4d3b0")
    mesh.box((0, 0, 0), (width, depth, HALL_EAVES), wall)
    mesh.box((-0.03, -0.03, 0), (width + 0.03, depth + 0.03, 5), wall.shaded(0.9))
    for z, reach in ((5.0, 0.18), (HALL_EAVES - 0.5, 0.2), (HALL_EAVES - 0.25, 0.4)):
        mesh.box((-reach, -reach, z), (width + reach, depth + reach, z + 0.28), TRIM)
    inset = min(width, depth) / 2
    roofs.hipped(
        mesh, (-0.3, -0.3, HALL_EAVES), (width + 0.3, depth + 0.3, HALL_EAVES + 4.6), inset, roofs.SLATE
    )
    window_walls(mesh, width, depth, np.array([1.8, 6.3, 8.8]), "lrb")
    wing = (width - 6) / 2
    for start in (0, width - wing):
        mesh.add(_wing(wing), (start, 0, 0))
    mesh.add(_tower(wall), (width / 2, 2.92, 0))
    if building.shops:
        mesh.box((width / 2 - 2.5, -0.16, 4.4), (width / 2 + 2.5, 0, 5.0), _BANNERS[1].shaded(0.7))
        built.signs.append(Sign(building.shops[0], np.array([width / 2, -0.18, 4.7]), 0, 4.6, 0.45))
    return built


def gate(building: Building, width: float, passage: float) -> Structure:
    built, depth, wall = Structure(), building.depth, _wall(building, "#cdbb9a")
    mesh, pier = built.mesh, (width - passage) / 2
    spring = 2.6
    crown = spring + passage / 2
    eaves = max(GATE_EAVES, crown + 4)
    for left in (0, width - pier):
        mesh.box((left, 0, 0), (left + pier, depth, crown), wall)
    mesh.box((0, 0, crown), (width, depth, eaves), wall)
    curve = arch(passage, 0, crown, 0, width / 2)[2:]
    above = curve * (1, 1, 0) + (0, 0, crown)
    mesh.faces(np.stack([curve[1:], curve[:-1], above[:-1], above[1:]], axis=1), wall)
    outer = arch(passage + 0.9, 0, crown + 0.45, -0.05, width / 2)[2:]
    inner = curve - (0, 0.05, 0)
    mesh.faces(np.stack([inner[1:], inner[:-1], outer[:-1], outer[1:]], axis=1), TRIM)
    # The passage darkens towards its end, where people come and go.
    lining = np.concatenate([[(width - pier - 0.02, 0, 0)], curve, [(pier + 0.02, 0, 0)]])
    far = lining + (0, depth - 0.3, 0)
    rows = mesh.faces(np.stack([lining[:-1], lining[1:], far[1:], far[:-1]], axis=1), wall.shaded(0.8))
    rows.reshape(-1, 4, rows.shape[1])[:, 2:, COLOUR] *= 0.15
    mesh.box((pier, depth - 0.3, 0), (width - pier, depth, crown), wall)
    mesh.panel(pier, width - pier, 0, crown, depth - 0.33, paint("#17150f"))
    for x in (width * 0.3, width * 0.7):
        mesh.add(window(1.5, hood=True), (x, 0, eaves - 3))
    mesh.box((-0.2, -0.2, eaves - 0.3), (width + 0.2, depth + 0.2, eaves), TRIM)
    roofs.hipped(
        mesh,
        (-0.4, -0.4, eaves),
        (width + 0.4, depth + 0.4, eaves + 6),
        min(width, depth) / 2 + 0.3,
        roofs.TILES[1],
    )
    return built


def _wall(building: Building, default: str) -> Paint:
    return paint(building.colours[0] if building.colours else default, STONE.material)


def _arched_window(
    mesh: MeshBuilder, x: float, width: float, low: float, high: float, y: float = 0.0
) -> None:
    mesh.faces(arch(width + 0.44, low - 0.15, high + 0.22, y - 0.05, x), TRIM)
    mesh.faces(arch(width, low, high, y - 0.065, x), GLASS)[2:, COLOUR] = 0.38, 0.5, 0.62
    mesh.panel(x - 0.04, x + 0.04, low, high, y - 0.08, TRIM)
    for z in np.linspace(low, high - width / 2, 3)[1:]:
        mesh.panel(x - width / 2, x + width / 2, z, z + 0.07, y - 0.08, TRIM)


def _wing(width: float) -> MeshBuilder:
    mesh, count = MeshBuilder(), max(1, round(width / 3.2))
    bay, dormer = width / count, roofs.dormer(TRIM, _COPPER)
    for i in range(count):
        x = (i + 0.5) * bay
        _arched_window(mesh, x, 1.9, 0.9, 4.2)
        _arched_window(mesh, x, 1.4, 6.3, 10.1)
        mesh.add(flower_box(BLOOMS[0]), (x, -0.05, 6.2))
        if 0 < i < count - 1 or count < 3:
            mesh.add(dormer, (x, 0.9, HALL_EAVES + 1.0))
    for i in range(count + 1):
        x = float(np.clip(i * bay, 0.25, width - 0.25))
        mesh.box((x - 0.24, -0.14, 5.2), (x + 0.24, 0, HALL_EAVES - 0.5), TRIM)
        if 0 < i < count:
            cloth = [(-0.42, 10.3), (-0.42, 6.6), (0, 6.1), (0.42, 6.6), (0.42, 10.3)]
            mesh.faces([(x + dx, -0.3, z) for dx, z in cloth], _BANNERS[i % 2], two_sided=True)
            mesh.panel(x - 0.42, x + 0.42, 9.5, 9.7, -0.32, _GOLD)
    return mesh


def _tower(wall: Paint) -> MeshBuilder:
    """Six metres square about the origin."""
    mesh, face = MeshBuilder(), MeshBuilder()
    mesh.box((-3, -3, 0), (3, 3, 17.8), wall)
    for z, half in ((12.3, 3.15), (17.5, 3.2), (17.8, 3.45)):
        mesh.box((-half, -half, z), (half, half, z + 0.3), TRIM)
    mesh.faces(arch(3.5, 0, 4.25, -3.01), TRIM)
    mesh.faces(arch(2.8, 0, 3.9, -3.025), _OAK)
    mesh.panel(-0.03, 0.03, 0, 3.9, -3.035, IRON)
    _arched_window(mesh, 0, 2.2, 5.6, 10.6, -3)
    rail = MeshBuilder()
    balcony(rail, -2.3, 2.3, 5.35)
    mesh.add(rail, (0, -3, 0))
    face.add(_clock(), (0, -3.05, 15.05))
    face.lathe([(0.34, 0), (0.34, 0.9), (0.45, 1.0), (0, 2.4)], TRIM, 4, (-2.85, -2.85, 18.1))
    for quarter in range(4):
        mesh.add(face, turn=quarter * np.pi / 2)
    mesh.lathe([(2.6, 0), (2.6, 0.8), (2.8, 0.85), (2.8, 1.0), (0, 1.0)], TRIM, 8, (0, 0, 18.1))
    dome = [(2.65, 0), (2.55, 0.7), (2.0, 1.6), (1.0, 2.2), (0.5, 2.7), (0.65, 3.0), (0.2, 3.5), (0.04, 4.6)]
    mesh.lathe(dome, _COPPER, 8, (0, 0, 19.1))
    mesh.lathe([(0, -0.3), (0.26, -0.12), (0.26, 0.12), (0, 0.3)], _GOLD, 6, (0, 0, 23.7))
    return mesh


def _clock() -> MeshBuilder:
    mesh = MeshBuilder()
    angles = np.arange(24) * np.pi / 12
    circle = np.stack([np.cos(angles), np.zeros(24), np.sin(angles)], axis=1)
    mesh.faces(circle * 1.85, _GOLD)
    mesh.faces(circle * 1.68 - (0, 0.03, 0), paint("#26405e"))
    marks = [(hour, 1.2, 1.55, 0.06) for hour in range(12)] + [
        (4.17, -0.2, 0.95, 0.09),
        (2, -0.25, 1.4, 0.06),
    ]
    for hour, start, end, half in marks:
        along = np.array([np.sin(hour * np.pi / 6), 0, np.cos(hour * np.pi / 6)])
        right = np.array([along[2], 0, -along[0]]) * half
        corners = [along * start - right, along * start + right, along * end + right, along * end - right]
        mesh.faces(np.array(corners) - (0, 0.06, 0), _GOLD)
    return mesh
