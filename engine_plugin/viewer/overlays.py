"""What the viewer draws among the people: a density map, trails and a ring round the chosen one."""

import math
from collections import deque
from pathlib import Path

import numpy as np
import shapely
from panda3d.core import LVector4, NodePath, SamplerState, Texture

from ..render.lighting import set_shader
from ..scenery.floors import draped, in_cells
from ..scenery.materials import paint
from ..scenery.mesh import COLOUR, MeshBuilder, lifted, unit
from ..scenery.scenery import SHADERS as SCENERY_SHADERS
from ..scenery.scenery import draw_on_ground
from ..scenery.site_plan import SitePlan
from ..shown_people import ShownPeople
from ..storeys import WalkingSurface
from .colouring import DENSITY
from .density import DensityField

SHADERS = Path(__file__).absolute().parent / "shaders"
TRAIL_SECONDS, TRAIL_STEP = 10.0, 0.2
MOST_TRAILS = 3000
_OVER_TREADS = 0.12  # m that a stair's treads may rise above its slope
ACCENT = paint("#ffc14d")
INK = paint("#1d4f91")


class DensityOverlay:
    def __init__(
        self, parent: NodePath, site: SitePlan, field: DensityField, surface: WalkingSurface | None = None
    ) -> None:
        self._field, self._texture, mesh = field, Texture("density"), MeshBuilder()
        self._texture.setup_2d_texture(*field.values.shape, Texture.T_unsigned_byte, Texture.F_rgba8)
        self._texture.wrap_u = self._texture.wrap_v = SamplerState.WM_clamp
        self._texture.minfilter = SamplerState.FT_linear
        levels = np.linspace(0, DENSITY.values[-1], 256)
        opacity = np.interp(levels, (0, 0.4), (0, 0.8))
        self._bgra = (np.column_stack([DENSITY(levels)[:, ::-1], opacity]) * 255).astype(np.uint8)
        mesh.flat(in_cells(site, surface) if surface else site.floor, 0.006, INK)
        if surface:
            draped(mesh, site, surface, _OVER_TREADS if surface.is_link else 0.03)
        self.node = draw_on_ground(parent, "density", mesh)
        self.node.set_z(surface.low if surface else 0)
        self.node.set_bin("background", 9000)
        self.node.set_shader_inputs(map=self._texture, place=LVector4(*field.corner, *field.extent))
        set_shader(self.node, SHADERS / "map.vert", SHADERS / "map.frag")
        self.update()

    def update(self) -> None:
        levels = np.clip(self._field.values.T * (255 / DENSITY.values[-1]), 0, 255).astype(np.uint8)
        self._texture.set_ram_image(self._bgra[levels].tobytes())


class Trails:
    """One node for each short stretch of time, so that old stretches need only fade."""

    def __init__(self, parent: NodePath, site: SitePlan) -> None:
        self.node, self._origin = parent.attach_new_node("trails"), site.origin
        self._stretches: deque[tuple[float, NodePath]] = deque()
        self._last: ShownPeople | None = None

    def clear(self) -> None:
        self.node.node().remove_all_children()
        self._stretches.clear()
        self._last = None

    def update(
        self, people: ShownPeople, colours: np.ndarray | None, width: float, ceiling: float = math.inf
    ) -> None:
        if self._last is not None and not 0 <= people.time - self._last.time < TRAIL_SECONDS:
            self.clear()
        if self._last is None:
            self._last = people
        elif people.time - self._last.time > TRAIL_STEP * 0.95:
            stretch = self._stretch(self._last, people, colours, width)
            node = draw_on_ground(self.node, "stretch", stretch)
            set_shader(node, SHADERS / "trail.vert", SCENERY_SHADERS / "overlay.frag")
            self._stretches.append((people.time, node))
            self._last = people
        while self._stretches and people.time - self._stretches[0][0] > TRAIL_SECONDS:
            self._stretches.popleft()[1].remove_node()
        self.node.set_shader_input("ceiling", min(ceiling, 1e9))
        for time, node in self._stretches:
            node.set_alpha_scale(0.75 * (1 - (people.time - time) / TRAIL_SECONDS))

    def _stretch(
        self, before: ShownPeople, now: ShownPeople, colours: np.ndarray | None, width: float
    ) -> MeshBuilder:
        ids, old, new = np.intersect1d(before.ids, now.ids, assume_unique=True, return_indices=True)
        start, end = before.positions[old] - self._origin, now.positions[new] - self._origin
        lengths = np.hypot(*(end - start).T)
        reach = (1.5 * np.maximum(before.speeds[old], now.speeds[new]) + 1.5) * (now.time - before.time)
        drawn = (lengths > 0.01) & (lengths < reach) & (ids % (len(ids) // MOST_TRAILS + 1) == 0)
        start, end, mesh = start[drawn], end[drawn], MeshBuilder()
        left = unit(end - start)[:, ::-1] * (-width / 2, width / 2)
        rows = mesh.faces(
            lifted(np.stack([start - left, end - left, end + left, start + left], 1), 0.012), INK
        )
        low, high = (marking_heights(each)[picked[drawn]] for each, picked in ((before, old), (now, new)))
        rows[:, 2] += np.column_stack([low, high, high, low]).ravel()
        if colours is not None:
            rows[:, COLOUR] = np.repeat(colours[new[drawn]], 4, axis=0)
        return mesh


def marking_heights(people: ShownPeople) -> np.ndarray:
    """At which something that is drawn at each one's feet lies clear of the ground."""
    return people.elevations + _OVER_TREADS * (people.links > 0)


def ring(parent: NodePath) -> NodePath:
    mesh, centre = MeshBuilder(), shapely.Point(0, 0)
    mesh.flat(centre.buffer(0.62) - centre.buffer(0.55), 0.02, paint("#20242c"))
    mesh.flat(centre.buffer(0.55) - centre.buffer(0.42), 0.02, ACCENT)
    return draw_on_ground(parent, "ring", mesh)
