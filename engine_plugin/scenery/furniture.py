"""Street furniture, each piece centred on the origin with its front to -y."""

import numpy as np

from .facades import BLOOMS, CANVAS, IRON, awning
from .materials import Material, Paint, paint
from .mesh import MeshBuilder

WOOD = paint("#a8743f")
_PRODUCE = [paint(colour) for colour in ("#d6402f", "#f0962c", "#8db53f", "#ecd04a", "#7a3f78", "#4f8a3c")]
_FLAGS = [*BLOOMS[:4], paint("#3f7fc0"), paint("#3f9c7a")]


def bench(length: float, width: float, wood: Paint) -> MeshBuilder:
    mesh, end, back = MeshBuilder(), length / 2, width / 2
    slat = (width - 0.12) / 4
    for i in range(4):
        mesh.box((-end, -back + i * slat, 0.42), (end, -back + (i + 0.85) * slat, 0.46), wood)
    for i in range(3):
        y = back - 0.13 + 0.025 * i
        mesh.box((-end, y, 0.54 + i * 0.13), (end, y + 0.035, 0.645 + i * 0.13), wood)
    for x in np.linspace(-end + 0.05, end - 0.11, max(2, round(length / 1.4) + 1)):
        mesh.box((x, -back, 0), (x + 0.06, -back + 0.06, 0.64), IRON)
        mesh.box((x, back - 0.06, 0), (x + 0.06, back, 0.9), IRON)
        for z in (0.36, 0.61):
            mesh.box((x, -back, z), (x + 0.06, back, z + 0.05), IRON)
    return mesh


def lamp(radius: float, iron: Paint) -> MeshBuilder:
    mesh, lantern = MeshBuilder(), MeshBuilder()
    post = [
        (radius, 0),
        (radius, 0.18),
        (0.12, 0.3),
        (0.1, 1.0),
        (0.13, 1.05),
        (0.06, 1.2),
        (0.045, 4.0),
        (0, 4.3),
    ]
    mesh.lathe(post, iron, 8)
    lantern.lathe([(0, 0), (0.12, 0.06)], iron, 6)
    lantern.lathe([(0.11, 0.06), (0.2, 0.46)], paint("#fff2cf"), 6)
    lantern.lathe([(0, 0.45), (0.26, 0.46), (0.07, 0.64), (0, 0.8)], iron, 6)
    for side in (-1, 1):
        mesh.tube(
            [(0, 0, 3.5), (side * 0.3, 0, 3.42), (side * 0.52, 0, 3.55), (side * 0.55, 0, 3.78)],
            0.028,
            iron,
            4,
        )
        mesh.add(lantern, (side * 0.55, 0, 3.75))
    return mesh


def bollard(radius: float, iron: Paint) -> MeshBuilder:
    mesh = MeshBuilder()
    profile = np.array([(1, 0), (1, 0.1), (0.75, 0.16), (0.65, 0.75), (0.9, 0.8), (0.6, 0.92), (0, 0.96)])
    mesh.lathe(profile * (radius, 1), iron, 10)
    return mesh


def cafe_table(radius: float, cloth: Paint, chance: np.random.Generator) -> MeshBuilder:
    """A table under a parasol: with chairs if they fit, and otherwise high enough to stand at."""
    mesh, seated = MeshBuilder(), radius >= 0.75
    top, height = (radius - 0.45, 0.73) if seated else (radius, 1.08)
    mesh.lathe([(top * 0.6, 0), (0.04, 0.08), (0.03, height)], IRON, 6)
    mesh.lathe([(0, height - 0.04), (top, height - 0.04), (top, height), (0, height)], CANVAS, 12)
    for angle in chance.uniform(0, 7) + np.arange(3) * 2.1:
        if seated:
            at = (np.sin(angle) * (0.27 - radius), np.cos(angle) * (radius - 0.27), 0)
            mesh.add(_chair(), at, angle + chance.normal(0, 0.15))
        cup = (np.sin(angle) * top * -0.65, np.cos(angle) * top * 0.65, height)
        mesh.lathe([(0.03, 0), (0.045, 0.11), (0, 0.11)], _PRODUCE[chance.integers(4)], 5, cup)
    reach = max(1.25, radius + 0.45)
    mesh.lathe([(0.025, height), (0.025, 2.85), (0, 2.95)], WOOD, 5)
    angles = np.arange(9) * np.pi / 4 + chance.uniform(0, 1)
    rim = np.stack([reach * np.cos(angles), reach * np.sin(angles), np.full(9, 2.35)], axis=1)
    mesh.faces(np.stack([rim[:-1], rim[1:], np.tile((0, 0, 2.85), (8, 1))], axis=1), cloth, two_sided=True)
    hem = rim - (0, 0, 0.14)
    mesh.faces(np.stack([hem[:-1], hem[1:], rim[1:], rim[:-1]], axis=1), cloth.shaded(0.94), two_sided=True)
    return mesh


def _chair() -> MeshBuilder:
    mesh = MeshBuilder()
    mesh.box((-0.19, -0.19, 0.43), (0.19, 0.19, 0.47), WOOD)
    mesh.box((-0.19, 0.16, 0.64), (0.19, 0.19, 0.85), WOOD)
    for x in (-0.18, 0.18):
        for y, high in ((-0.18, 0.43), (0.18, 0.8)):
            mesh.tube([(x, y, 0), (x, y, high)], 0.018, IRON, 3)
    return mesh


def stall(length: float, width: float, cloth: Paint, chance: np.random.Generator) -> MeshBuilder:
    mesh, end, back = MeshBuilder(), length / 2, width / 2
    mesh.box((-end, -back, 0), (end, back, 0.78), Paint(WOOD.colour, Material.PLANKS))
    mesh.panel(-end, end, 0.42, 0.78, -back - 0.01, cloth)
    for x in (-end, end - 0.07):
        for y in (-back, back - 0.07):
            mesh.box((x, y, 0.78), (x + 0.07, y + 0.07, 2.45), WOOD.shaded(0.8))
    columns, rows = (min(12, max(1, int(size / 0.62))) for size in (length - 0.2, width - 0.1))
    step = np.array([(length - 0.2) / columns, (width - 0.1) / rows])
    for column, row in np.ndindex(columns, rows):
        corner = np.array([0.1 - end, 0.05 - back]) + step * (column, row)
        _crate(mesh, corner + 0.03, corner + step - 0.03, 0.9 + 0.13 * min(row, 3), chance)
    half = MeshBuilder()
    awning(half, -end - 0.2, end + 0.2, (0, 3.0), (-back - 0.5, 2.35), (cloth, CANVAS))
    mesh.add(half)
    mesh.add(half, turn=np.pi)
    return mesh


def _crate(
    mesh: MeshBuilder, low: np.ndarray, high: np.ndarray, top: float, chance: np.random.Generator
) -> None:
    produce = _PRODUCE[chance.integers(len(_PRODUCE))]
    mesh.box((*low, 0.78), (*high, top), WOOD.shaded(1.25))
    mesh.box((*(low + 0.03), top), (*(high - 0.03), top + 0.02), produce.shaded(0.7))
    for share in np.ndindex(3, 3):
        x, y = low + (high - low) * (np.array(share) + 0.6) / 3.2
        fruit = produce.shaded(chance.uniform(0.9, 1.1))
        mesh.lathe([(0.1, 0), (0.07, 0.08), (0, 0.11)], fruit, 5, (x, y, top))


def bunting(start: np.ndarray, end: np.ndarray) -> MeshBuilder:
    mesh, span = MeshBuilder(), float(np.hypot(*(end - start)))
    share = np.linspace(0, 1, int(span / 0.5) + 2)[:, None]
    cord = np.hstack([start + (end - start) * share, 6.6 - min(1.6, span * 0.06) * 4 * share * (1 - share)])
    mesh.tube(cord, 0.012, IRON, 3)
    left, right = cord[:-1], cord[:-1] * 0.3 + cord[1:] * 0.7
    flags = np.stack([left, (left + right) / 2 - (0, 0, 0.4), right], axis=1)
    for i, colour in enumerate(_FLAGS):
        mesh.faces(flags[i :: len(_FLAGS)], colour, two_sided=True)
    return mesh
