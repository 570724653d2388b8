"""The place as nodes in a scene graph."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import shapely
from panda3d.core import GeomNode, NodePath, TextNode, TransparencyAttrib

from ...protocol import Area, World
from ..render.lighting import set_shader
from ..storeys import WalkingSurface, storeys_of
from . import ground, markings, placement
from .facades import Sign
from .floors import columns, draped, in_cells, lines_of, open_sides, slab, under_links, world_on
from .lettering import SERIF, font, text_node
from .links import SLAB, LinkNodes
from .look import Look
from .materials import Material, paint, pattern_texture
from .mesh import MeshBuilder, polygons
from .railings import railings
from .railway import PLATFORM_HEIGHT, tracks
from .site_plan import SitePlan, sites_of
from .town import town

SHADERS = Path(__file__).absolute().parent / "shaders"
SHADOW_TAG = ("jostle-shadow", "scenery")
_TILE = 20.0  # m
_CLEARANCE = 0.1  # m that markings lie over a slope, whose treads or bumps would cover them
_STANDS_ON_LEGS = ("bench", "table", "lamp", "bollard")


class Scenery:
    """A world's floors, links, walls, buildings, props and markings, lit by whatever lights `parent` has.

    `look` replaces the world's own. One that does not fit the floor raises `LookError`.
    The nodes `surroundings` (the ground beyond the floor), `markings` (goals and lines) and
    `obstacles` (those set by commands) are there to be hidden.
    """

    def __init__(self, parent: NodePath, world: World, look: Look | None = None) -> None:
        self.sites = sites_of(world, look)  # of each floor and sloped link, by name
        self._world, self._look = world, look
        self._ceiling = math.inf
        self._links: dict[str, LinkNodes] = {}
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
            self.sites = sites_of(world, self._look)
            self._build(world)
            return
        self._world = world
        if _door_states(world) != _door_states(old):
            self._build_doors()
        self._build_obstacles()

    def animate(
        self, time: float, lifts: Mapping[str, tuple[float, float]], ceiling: float = math.inf
    ) -> None:
        """Move escalators and lifts, and cut away what lies above a height. `CrowdView` has all three."""
        for name, link in self._links.items():
            link.animate(time, lifts.get(name), ceiling)
        if ceiling != self._ceiling:
            self._ceiling = ceiling
            for group in (self._fixed, self.markings, self._doors, self.obstacles):
                for storey in group.get_children():
                    (storey.show if storey.get_z() < ceiling else storey.hide)()

    def destroy(self) -> None:
        self.root.remove_node()

    def _build(self, world: World) -> None:
        self._world, self.site = world, self.sites[world.floors[0]]
        self._surfaces = [surface for surface in storeys_of(world).surfaces if surface.name in self.sites]
        # Under the lowest floor, so that one below ground can be seen.
        self._ground = min(
            each.low - (PLATFORM_HEIGHT if self.sites[each.name].track_beds else SLAB * bool(world.storeys))
            for each in self._surfaces
        )
        self.root.set_pos(*self.site.origin, 0)
        for group in (self._fixed, self.surroundings, self.markings):
            group.node().remove_all_children()
        for surface in self._surfaces:
            site, own = self.sites[surface.name], world_on(world, surface)
            if not surface.is_link:
                self._build_floor(self._storey(self._fixed, surface.low), site, surface)
            if own.goals or own.lines:
                marks = draped(markings.goals_and_lines(site, own), site, surface, _CLEARANCE)
                draw_on_ground(self._storey(self.markings, surface.low), "goals and lines", marks)
        (self.markings.show if self.site.look.markings else self.markings.hide)()
        self._build_links()
        self._build_surroundings()
        self._build_doors()
        self._build_obstacles()

    def _storey(self, group: NodePath, height: float) -> NodePath:
        node = group.attach_new_node("storey")
        node.set_z(height)
        (node.show if height < self._ceiling else node.hide)()
        return node

    def _build_floor(self, parent: NodePath, site: SitePlan, surface: WalkingSurface) -> None:
        walls, buildings, (solid, spray) = (
            ground.wall_area(site),
            placement.buildings(site),
            placement.props(site),
        )
        paving, shade, is_even = MeshBuilder(), MeshBuilder(), surface.low == surface.high
        unused = under_links(self._world, surface, site)
        if self._world.storeys:
            gaps, rails = open_sides(self._world, surface, site)
            walls = shapely.multipolygons(polygons(walls - gaps))
            if not is_even:
                walls, rails = shapely.segmentize([walls, rails], 1.0)
            if site.look.wall_height:
                railings(solid, spray, *lines_of(rails))
            body = (
                shapely.union_all([ground.paved_area(site), walls, unused])
                if is_even
                else in_cells(site, surface)
            )
            solid.add(columns(self._world, surface, site, self._ground))
        else:
            body = shapely.union_all([ground.paved_area(site), walls]) if site.track_beds else None
        if body:
            depth = (
                PLATFORM_HEIGHT if surface.low - self._ground < PLATFORM_HEIGHT + 0.01 and is_even else SLAB
            )
            solid.add(slab(body, depth, paint(site.look.wall_colour)))
        solid.add(tracks(site))
        if is_even:
            paving = ground.paving(site)
            paving.flat(unused, 0, paint(site.look.floor_colour).shaded(0.9))
        else:
            paving.flat(body, 0, paint(site.look.floor_colour, Material[site.look.pattern.upper()]))
        solid.add(ground.walls(site, walls))
        for mesh in (solid, spray, paving):
            draped(mesh, site, surface)
        size = max(_TILE, site.size / 8)
        _in_order(parent, solid.tiles("props", size) + buildings.mesh.tiles("buildings", size), 1000)
        _in_order(parent, [paving.node("paving")], 2000)
        translucent(parent.attach_new_node(spray.node("spray")))
        if buildings.signs:
            self._letter(parent, buildings.signs)
        if not body:  # on a slab, the shade would also hang in the air outside a wall
            ground.contact_shade(shade, walls, 0.3, 0.2)
        built = shapely.union_all([plot.footprint for plot in site.plots])
        ground.contact_shade(shade, built - site.floor, 1.6, 0.26)
        bases = [spot.outline for spot in site.spots if spot.kind not in _STANDS_ON_LEGS]
        ground.contact_shade(shade, shapely.union_all(bases), 0.45, 0.28)
        draw_on_ground(parent, "contact shade", draped(shade, site, surface))

    def _build_links(self) -> None:
        self._links = {}
        for name, link in self._world.links.items():
            storey = self._storey(self._fixed, link.stops[0].elevation)
            self._links[name] = nodes = LinkNodes(storey, link, self.site.look, self.site.origin)
            for glass in nodes.glass:
                translucent(glass)

    def _build_surroundings(self) -> None:
        site, reach = self.site, 3000 + 30 * self.site.size
        nodes = town(site).tiles("town", max(2 * _TILE, site.size / 8))
        nodes.append(
            ground.surroundings(site, reach, under_floor=self._ground < self._surfaces[0].low).node("ground")
        )
        _in_order(self.surroundings, nodes, 3000)
        self.surroundings.set_z(self._ground)

    def _build_doors(self) -> None:
        self._doors.node().remove_all_children()
        for surface in self._surfaces:
            site, own = self.sites[surface.name], world_on(self._world, surface)
            if own.doors:
                storey, (closed, thresholds) = (
                    self._storey(self._doors, surface.low),
                    markings.doors(site, own),
                )
                storey.attach_new_node(draped(closed, site, surface).node("closed"))
                draw_on_ground(storey, "thresholds", draped(thresholds, site, surface, _CLEARANCE))

    def _build_obstacles(self) -> None:
        self.obstacles.node().remove_all_children()
        used = {self._world.floor_of("movable", name) for name in self._world.movable}
        for surface in (surface for surface in self._surfaces if surface.name in used):
            site = self.sites[surface.name]
            crates = draped(markings.obstacles(site, world_on(self._world, surface)), site, surface)
            self._storey(self.obstacles, surface.low).attach_new_node(crates.node("movable"))

    def _letter(self, parent: NodePath, signs: list[Sign]) -> None:
        group = parent.attach_new_node("signs")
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
        placed = [of.placed.get(section) for section in ("goals", "lines")]
        return of.look, of.wrap_x, of.bounds, goals, lines, placed

    def built(of: World) -> list[object]:
        floors = [
            (name, _listed(floor.area), floor.elevation, floor.heights and floor.heights.rows.tobytes())
            for name, floor in of.storeys.items()
        ]
        links = [
            (
                name,
                link.kind,
                link.direction,
                link.speed,
                link.outline.tobytes(),
                [stop.floor for stop in link.stops],
            )
            for name, link in of.links.items()
        ]
        return [_listed(of.floor), floors, links]

    unchanged = world.floor is old.floor and world.storeys is old.storeys
    return (unchanged or built(world) == built(old)) and fixed(world) == fixed(old)


def _door_states(world: World) -> list[tuple[object, bool]]:
    doors = [(_listed(door.area), door.open) for door in world.doors.values()]
    return [*doors, *((name, link.open) for name, link in world.links.items())]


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
