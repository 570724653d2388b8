"""Windows, doors and shop fronts. A facade lies in the plane y = 0 and faces -y."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .materials import Material, Paint, paint
from .mesh import COLOUR, MeshBuilder, turned

TRIM = paint("#f3ecdd")
IRON = paint("#2c3336")
STONE = paint("#c9bda6", Material.ASHLAR)
GLASS = paint("#33495c")
CANVAS = paint("#f6f0e2")
BLOOMS = [paint(colour) for colour in ("#d8434e", "#ee8aa8", "#f2c14a", "#f6f0e2", "#a56bc4")]
LEAF = paint("#4f7d3a")


class Sign(NamedTuple):
    text: str
    at: np.ndarray  # the middle of the lettering
    turn: float
    width: float
    height: float


@dataclass
class Structure:
    """A mesh and the signs on it."""

    mesh: MeshBuilder = field(default_factory=MeshBuilder)
    signs: list[Sign] = field(default_factory=list)

    def add(self, other: "Structure", at: tuple[float, float], turn: float = 0.0) -> None:
        self.mesh.add(other.mesh, (*at, 0), turn)
        for sign in other.signs:
            place = np.append(turned(sign.at[:2], turn) + at, sign.at[2])
            self.signs.append(sign._replace(at=place, turn=sign.turn + turn))


def pane(mesh: MeshBuilder, left: float, right: float, low: float, high: float, y: float) -> None:
    """Glass, with the sky mirrored in its upper part."""
    mesh.panel(left, right, low, high, y, GLASS)[2:, COLOUR] = (0.42, 0.54, 0.65), (0.30, 0.41, 0.52)


def arch(width: float, low: float, high: float, y: float, x: float = 0.0) -> np.ndarray:
    """The outline of an opening with a round head."""
    angles = np.linspace(0, np.pi, 11)
    head = np.stack(
        [x + width / 2 * np.cos(angles), np.full(11, y), high + width / 2 * (np.sin(angles) - 1)], 1
    )
    return np.concatenate([[(x - width / 2, y, low), (x + width / 2, y, low)], head])


@lru_cache(maxsize=256)
def window(
    height: float, shutters: Paint | None = None, hood: bool = False, width: float = 1.0
) -> MeshBuilder:
    """A window whose sill is centred on the origin."""
    mesh, half = MeshBuilder(), width / 2
    mesh.panel(-half - 0.13, half + 0.13, 0, height + 0.13, -0.03, TRIM)
    pane(mesh, -half, half, 0.05, height, -0.045)
    mesh.panel(-0.03, 0.03, 0, height, -0.06, TRIM)
    mesh.panel(-half, half, height * 0.68, height * 0.68 + 0.06, -0.06, TRIM)
    mesh.box((-half - 0.18, -0.1, -0.08), (half + 0.18, 0, 0.02), TRIM)
    if shutters:
        for side in (-half - 0.56, half + 0.1):
            mesh.box((side, -0.07, 0.04), (side + 0.46, 0, height + 0.04), shutters)
    if hood:
        mesh.box((-half - 0.24, -0.2, height + 0.22), (half + 0.24, 0, height + 0.33), TRIM)
    return mesh


@lru_cache(maxsize=8)
def flower_box(bloom: Paint) -> MeshBuilder:
    mesh = MeshBuilder()
    mesh.box((-0.55, -0.32, -0.2), (0.55, -0.08, -0.02), paint("#6b4a35"))
    for i, x in enumerate(np.linspace(-0.44, 0.44, 5)):
        mesh.lathe([(0, -0.14), (0.19, 0.02), (0, 0.17)], LEAF if i % 2 else bloom, 4, (x, -0.24, 0.04))
    return mesh


def balcony(mesh: MeshBuilder, left: float, right: float, z: float) -> None:
    mesh.box((left, -0.8, z - 0.16), (right, 0, z), TRIM)
    mesh.box((left, -0.8, z + 0.92), (right, -0.74, z + 0.98), IRON)
    for x in (left, right - 0.05):
        mesh.box((x, -0.8, z + 0.92), (x + 0.05, 0, z + 0.98), IRON)
    bars = np.linspace(left, right - 0.035, int((right - left) / 0.17))[:, None, None] * (1, 0, 0)
    bar = [(0, -0.77, z), (0.035, -0.77, z), (0.035, -0.77, z + 0.92), (0, -0.77, z + 0.92)]
    mesh.faces(bars + bar, IRON, two_sided=True)


def doorway(mesh: MeshBuilder, x: float, wood: Paint) -> None:
    mesh.faces(arch(1.7, 0, 3.05, -0.06, x), TRIM)
    mesh.faces(arch(1.3, 2.15, 2.85, -0.075, x), GLASS)
    mesh.panel(x - 0.65, x + 0.65, 0, 2.12, -0.075, wood)
    for left in (x - 0.53, x + 0.09):
        for low, high in ((0.2, 0.85), (1.0, 1.95)):
            mesh.panel(left, left + 0.44, low, high, -0.09, wood.shaded(0.78))


def shop_front(house: Structure, width: float, name: str, wood: Paint, chance: np.random.Generator) -> None:
    mesh, left, right = house.mesh, 0.35, width - 0.35
    mesh.box((left, -0.06, 0), (right, 0, 3.1), wood)
    mesh.box((left - 0.08, -0.16, 3.1), (right + 0.08, 0, 3.8), wood)
    house.signs.append(Sign(name, np.array([width / 2, -0.18, 3.45]), 0, right - left - 0.5, 0.5))
    bays = np.linspace(left + 0.1, right - 0.1, max(2, round(width / 1.8)) + 1)
    door = chance.integers(len(bays) - 1)
    for i, (start, end) in enumerate(zip(bays[:-1] + 0.1, bays[1:] - 0.1, strict=True)):
        lit = mesh.panel(start, end, 0.2 if i == door else 0.65, 2.85, -0.07, GLASS)
        lit[:2, COLOUR] = (0.20, 0.22, 0.25) if i == door else (0.72, 0.56, 0.34)
        mesh.panel(start, end, 2.2, 2.26, -0.085, wood)
        if i == door:
            mesh.panel((start + end) / 2 - 0.04, (start + end) / 2 + 0.04, 0.2, 2.2, -0.085, wood)
            continue
        for x in np.arange(start + 0.1, end - 0.3, 0.34):
            goods = BLOOMS[chance.integers(len(BLOOMS))].shaded(0.85)
            mesh.panel(x, x + 0.24, 0.65, 0.65 + chance.uniform(0.15, 0.6), -0.085, goods)
    if chance.random() < 0.8:
        cloth = wood.shaded(1.3)
        colours = (cloth, CANVAS if chance.random() < 0.65 else cloth)
        awning(mesh, left + 0.1, right - 0.1, (-0.1, 3.08), (-1.7, 2.55), colours)


def awning(
    mesh: MeshBuilder,
    left: float,
    right: float,
    top: tuple[float, float],
    hem: tuple[float, float],
    colours: tuple[Paint, Paint],
) -> None:
    """Striped cloth between two (y, z) lines, with a scalloped edge."""
    stripes = 2 * max(1, round((right - left) / 0.7)) + 1
    step, (y, z) = (right - left) / stripes, hem
    slope = [(0, *hem), (step, *hem), (step, *top), (0, *top)]
    scallop = [
        (0, y, z),
        (0, y, z - 0.16),
        (step * 0.3, y, z - 0.24),
        (step * 0.7, y, z - 0.24),
        (step, y, z - 0.16),
        (step, y, z),
    ]
    starts = (left + step * np.arange(stripes))[:, None, None] * (1, 0, 0)
    for first, colour in enumerate(colours):
        for shape in (slope, scallop):
            mesh.faces(starts[first::2] + shape, colour, two_sided=True)


def plain_windows(width: float, sills: np.ndarray) -> MeshBuilder:
    """The few triangles that windows need on a side wall or in the distance."""
    mesh, bays = MeshBuilder(), max(1, int(width / 2.8))
    x, z = np.meshgrid((np.arange(bays) + 0.5) * width / bays, sills)
    places = np.stack([x, np.zeros_like(x), z], axis=-1).reshape(-1, 1, 3)
    for margin, y, colour in ((0.13, -0.04, TRIM), (0.0, -0.08, GLASS.shaded(1.25))):
        half, low, high = 0.47 + margin, -margin, 1.55 + margin
        mesh.faces(places + [(-half, y, low), (half, y, low), (half, y, high), (-half, y, high)], colour)
    return mesh


def window_walls(mesh: MeshBuilder, width: float, depth: float, sills: np.ndarray, sides: str) -> None:
    """Plain windows on a block's (f)ront, (r)ight, (b)ack or (l)eft."""
    corners = {"f": (0, 0, 0), "r": (width, 0, 0), "b": (width, depth, 0), "l": (0, depth, 0)}
    for side in sides:
        mesh.add(
            plain_windows(width if side in "fb" else depth, sills),
            corners[side],
            "frbl".index(side) * np.pi / 2,
        )
