"""The place as nodes in a scene graph."""

from pathlib import Path

import numpy as np
import shapely
from panda3d.core import GeomNode, NodePath, TextNode, TransparencyAttrib

from ...protocol import Area, World
from ..render.lighting import set_shader
from . import ground, markings, placement
from .facades import Sign
from .lettering import SERIF, font, text_node
from .look import Look
from .materials import pattern_texture
from .mesh import MeshBuilder
from .site_plan import site_of
from .town import town

SHADERS = Path(__file__).absolute().parent / "shaders"
SHADOW_TAG = ("jostle-shadow", "scenery")
_TILE = 20.0  # m
_STANDS_ON_LEGS = ("bench", "table", "lamp", "bollard")


class Scenery:
    """A world's floor, walls, buildings, props and markings, lit by whatever lights `parent` has.

    `look` replaces the world's own. One that does not fit the floor raises `LookError`.
    The nodes `surroundings` (the ground beyond the floor), `markings` (goals and lines) and
    `obstacles` (those set by commands) are there to be hidden.
    """

    def __init__(self, parent: NodePath, world: World, look: Look | None = None) -> None:
        self.site = site_of(world, look)
        self._world, self._look = world, look
        self.root = parent.attach_new_node("scenery")
        self.root.set_tag(*SHADOW_TAG)
        self.root.set_shader_input("patterns", pattern_texture())
        set_shader(self.root, SHADERS / "surface.vert", SHADERS / "surface.frag")
        names = ("fixed", "surroundings", "markings", "doors", "obstacles")
        self._fixed, self.surroundings, self.markings, self._doors, self.obstacles = (
            self.root.attach_new_node(name) for name in names
        )
        self._build(world)

    def update(self, world: World) -> None:
        """Follow a change in the world. Only what changed is built again."""
        old = self._world
        if world is old:
            return
        if not same_place(world, old):
            self.site = site_of(world, self._look)
            self._build(world)
            return
        self._world = world
        if _door_states(world) != _door_states(old):
            self._build_doors()
        self._build_obstacles()

    def destroy(self) -> None:
        self.root.remove_node()

    def _build(self, world: World) -> None:
        self._world = world
        self.root.set_pos(*self.site.origin, 0)
        for group in (self._fixed, self.surroundings, self.markings):
            group.node().remove_all_children()
        self._build_place()
        self._build_surroundings()
        draw_on_ground(self.markings, "goals and lines", markings.goals_and_lines(self.site, world))
        (self.markings.show if self.site.look.markings else self.markings.hide)()
        self._build_doors()
        self._build_obstacles()

    def _build_place(self) -> None:
        site, shade = self.site, MeshBuilder()
        walls, buildings, (solid, spray) = (
            ground.wall_area(site),
            placement.buildings(site),
            placement.props(site),
        )
        solid.add(ground.walls(site, walls))
        size = max(_TILE, site.size / 8)
        _in_order(self._fixed, solid.tiles("props", size) + buildings.mesh.tiles("buildings", size), 1000)
        _in_order(self._fixed, [ground.paving(site).node("paving")], 2000)
        translucent(self._fixed.attach_new_node(spray.node("spray")))
        self._letter(buildings.signs)
        ground.contact_shade(shade, walls, 0.3, 0.2)
        built = shapely.union_all([plot.footprint for plot in site.plots])
        ground.contact_shade(shade, built - site.floor, 1.6, 0.26)
        bases = [spot.outline for spot in site.spots if spot.kind not in _STANDS_ON_LEGS]
        ground.contact_shade(shade, shapely.union_all(bases), 0.45, 0.28)
        draw_on_ground(self._fixed, "contact shade", shade)

    def _build_surroundings(self) -> None:
        site = self.site
        nodes = town(site).tiles("town", max(2 * _TILE, site.size / 8))
        nodes.append(ground.surroundings(site, 3000 + 30 * site.size).node("ground"))
        _in_order(self.surroundings, nodes, 3000)

    def _build_doors(self) -> None:
        self._doors.node().remove_all_children()
        closed, thresholds = markings.doors(self.site, self._world)
        self._doors.attach_new_node(closed.node("closed"))
        draw_on_ground(self._doors, "thresholds", thresholds)

    def _build_obstacles(self) -> None:
        self.obstacles.node().remove_all_children()
        self.obstacles.attach_new_node(markings.obstacles(self.site, self._world).node("movable"))

    def _letter(self, signs: list[Sign]) -> None:
        group = self._fixed.attach_new_node("signs")
        for sign in signs:
            text = text_node(sign.text, font(SERIF, 32, scaled=True), TextNode.A_center)
            size = min(sign.height, sign.width / max(text.get_width(), 0.1))
            lettering = group.attach_new_node(text.generate())
            lettering.set_pos_hpr_scale(
                (*sign.at[:2], sign.at[2] - 0.35 * size), (np.degrees(sign.turn), 0, 0), size
            )
        group.flatten_strong()
        translucent(group)
        set_shader(group, SHADERS / "lettering.vert", SHADERS / "lettering.frag")


def same_place(world: World, old: World) -> bool:
    """Whether two worlds differ in no more than doors, movable obstacles and the run."""

    def fixed(of: World) -> tuple[object, ...]:
        goals = {name: (goal.point, _listed(goal.area)) for name, goal in of.goals.items()}
        lines = {name: points.tolist() for name, points in of.lines.items()}
        return of.look, of.wrap_x, of.bounds, goals, lines

    return (world.floor is old.floor or _listed(world.floor) == _listed(old.floor)) and fixed(world) == fixed(
        old
    )


def _door_states(world: World) -> list[tuple[object, bool]]:
    return [(_listed(door.area), door.open) for door in world.doors.values()]


def _listed(area: Area) -> list[list[bytes]]:
    return [[ring.tobytes() for ring in polygon] for polygon in area]


def _in_order(parent: NodePath, nodes: list[GeomNode], first: int) -> None:
    """Near things first. The default bin would draw them in any order, and shade much that is hidden."""
    for i, node in enumerate(nodes):
        parent.attach_new_node(node).set_bin("background", first + i)


def translucent(node: NodePath) -> None:
    node.set_transparency(TransparencyAttrib.M_alpha)
    node.set_depth_write(False)


def draw_on_ground(parent: NodePath, name: str, mesh: MeshBuilder) -> NodePath:
    """Unlit paint, which may be translucent."""
    node = parent.attach_new_node(mesh.node(name, patterned=False))
    translucent(node)
    node.set_depth_offset(1)
    set_shader(node, SHADERS / "overlay.vert", SHADERS / "overlay.frag")
    return node
