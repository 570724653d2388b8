"""The viewer's 3D picture: the crowd in its place, the camera on it, and the overlays."""

import logging
import math
from pathlib import Path

import numpy as np
from direct.showbase.ShowBase import ShowBase
from panda3d.core import NodePath

from ...protocol import JostleError, Region, World
from ..crowd_view import CrowdView
from ..render.lighting import match_host
from ..scenery import Daylight, Look, LookError, Scenery
from ..scenery.scenery import same_place
from ..storeys import SurfacePoint, WalkingSurface, storeys_of
from ..timeline import Openable
from ..watched_region import square_about
from .camera import CameraRig
from .camera_modes import CameraModes
from .choices import CameraMode, Choices
from .colouring import SELECTED, colours_of
from .density_maps import DensityMaps
from .dots import SMALLEST_FIGURE, Dots
from .overlays import Trails, marking_heights, ring

log = logging.getLogger("jostle")

_DENSITY_EVERY = 0.2  # s of the crowd's time


def drawn_in_software(base: ShowBase) -> bool:
    renderer = base.win.get_gsg().get_driver_renderer().lower()
    return any(name in renderer for name in ("llvmpipe", "softpipe", "swrast", "software", "basic render"))


def _shadow_texels(base: ShowBase) -> int:
    if not drawn_in_software(base):
        return 4096
    return 2048 if base.win.get_y_size() > 480 else 1024


class WorldNodes:
    """All that has to be made again when the floor changes. Its parts lie about the site's origin."""

    def __init__(self, base: ShowBase, world_root: NodePath, world: World) -> None:
        try:
            self.scenery = Scenery(world_root, world)
        except LookError as error:
            # A server's or a recording's look is not the user's to mend, and the crowd can still be shown.
            log.warning("the scene is shown without its [look]:\n%s", error)
            self.scenery = Scenery(world_root, world, Look())
        self.site, self.storeys = self.scenery.site, storeys_of(world)
        world_root.set_pos(*-self.site.origin, 0)
        self.daylight = Daylight(base.render, self.site.look, shadows=_shadow_texels(base))
        match_host(world_root)
        self.root = base.render.attach_new_node("overlays")
        self.density = DensityMaps(self.root, self.storeys, self.scenery.sites)
        self.trails = Trails(self.root, self.site)
        self.dots = Dots(self.root)
        self.ring = ring(self.root)

    def destroy(self) -> None:
        self.root.remove_node()
        self.scenery.destroy()
        self.daylight.destroy()


class Stage:
    """Set `colour`, `trails`, `density` and `markings` at will, and call `update` before each frame."""

    def __init__(
        self,
        base: ShowBase,
        source: Openable,
        choices: Choices,
        *,
        realtime: bool = True,
        key: Path | None = None,
    ) -> None:
        self.choices = choices
        self.colour, self.trails, self.density = choices.colour, choices.trails, choices.density
        self.markings = True
        self.floor = choices.floor  # that the user has chosen; see `choose_floor`
        self.shown_floor: str | None = None  # above which all is cut away now
        self.size = choices.size  # of the finished picture
        self.world_root = base.render.attach_new_node("world")
        self.crowd = CrowdView(
            source, self.world_root, realtime=realtime, key=key, region=choices.first_region
        )
        self.rig = CameraRig(base.camera, base.camLens)
        self.world: World | None = None
        self.nodes: WorldNodes | None = None
        self.cameras: CameraModes | None = None
        self.ringed = False  # whether the chosen person has a ring round them
        self.selected = np.empty(0, np.uint32)  # the ids of those whom orders go to
        self._base = base
        self._run: int | None = None
        self._measured = (-math.inf, 0)

    @property
    def camera(self) -> CameraMode:
        return self.cameras.mode if self.cameras else self.choices.camera

    @property
    def floor_in_view(self) -> WalkingSurface | None:
        """The chosen floor, or else the world's first."""
        if self.nodes is None:
            return None
        return self.nodes.storeys.by_name.get(self.floor or "", self.nodes.storeys.floors[0])

    def choose_floor(self, name: str | None) -> None:
        self.floor = name
        if self.cameras:
            self.cameras.go_to_floor(self.floor_in_view if name else None)

    def surface_at(self, place: tuple[float, float]) -> SurfacePoint | None:
        """What is seen at a place in the picture, in the scene's coordinates.

        Off every floor it is the plane of the one in view, where a closed door or a crate may stand.
        """
        if not self.nodes or not (floor := self.floor_in_view):
            return None
        pose, origin = self.rig.pose, np.append(self.nodes.site.origin, 0)
        if hit := self.nodes.storeys.hit(
            pose.eye() + origin, pose.ray(place, self.rig.aspect), self.crowd.ceiling
        ):
            return hit
        point = pose.point_at(place, self.rig.aspect, floor.low)
        return None if point is None else SurfacePoint(floor.name, np.append(point, floor.low) + origin)

    def update(self, seconds: float) -> None:
        """`seconds` have passed for the camera."""
        self.rig.aspect = self.size[0] / self.size[1]
        self._follow_world()
        if self.nodes is None or self.cameras is None:
            return
        self.cameras.update(seconds)
        if self.choices.reach:
            self._keep_in_reach(self.nodes, self.cameras.chosen, self.choices.reach)
        borrowed = self.cameras.borrowed_eyes
        self.crowd.set_hidden([] if borrowed is None else [borrowed])
        self._cut_away(self.nodes, self.cameras.chosen)
        self._light(self.nodes)
        self._overlay(self.nodes, self._colour(self.nodes))
        self._ring(self.nodes, self.cameras.chosen if self.ringed and borrowed is None else None)

    def reframe(self) -> None:
        """Set the camera as was asked at the start, for the crowd as it is now."""
        self.rig.aspect = self.size[0] / self.size[1]
        self._follow_world()
        if self.nodes:
            self.cameras = CameraModes(self.rig, self.crowd, self.nodes.site, self._region_to_frame())
            self.cameras.chosen = self.choices.person
            self.choose_floor(self.floor)
            self.cameras.switch(self.choices.camera)
            self.cameras.update(math.inf)

    def destroy(self) -> None:
        self.crowd.destroy()
        if self.nodes:
            self.nodes.destroy()
        self.world_root.remove_node()

    def _region_to_frame(self) -> Region | None:
        assert self.world
        if self.choices.reach:
            x, y = np.reshape(self.world.bounds, (2, 2)).mean(axis=0)
            return square_about(x, y, self.choices.reach)
        return self.choices.region or self.world.region

    def _keep_in_reach(self, nodes: WorldNodes, person: int | None, reach: float) -> None:
        """The camera glides after whom it follows, and must not lose them on the way."""
        people, wanted = self.crowd.people, self.rig.wanted
        row = people.row(person) if person is not None and self.camera in ("follow", "first-person") else None
        x, y = nodes.site.origin + (wanted.x, wanted.y) if row is None else people.positions[row]
        self.crowd.set_region(square_about(x, y, reach))

    def _follow_world(self) -> None:
        world, old = self.crowd.world, self.world
        if world is None or world is old:
            return
        self.world = world
        if self.nodes and old and same_place(world, old):
            self.nodes.scenery.update(world)
            return
        if self.nodes:
            self.nodes.destroy()
        self.nodes = WorldNodes(self._base, self.world_root, world)
        self.markings, self._measured = self.nodes.site.look.markings, (-math.inf, 0)
        if self.floor is not None:
            try:
                self.nodes.storeys.floor(self.floor)
            except JostleError as error:
                log.warning("all floors are shown: %s", error)
                self.floor = None
        self.reframe()

    def _cut_away(self, nodes: WorldNodes, person: int | None) -> None:
        floor = None if self.camera == "first-person" else self.floor
        row = self.crowd.people.row(person) if self.camera == "follow" and person is not None else None
        if row is not None and len(nodes.storeys.levels) > 1:
            floor = nodes.storeys.level_at(float(self.crowd.people.elevations[row])).name
        if floor != self.shown_floor:
            self.shown_floor, self._measured = floor, (-math.inf, 0)
            self.crowd.cut_above(floor)
        nodes.scenery.animate(self.crowd.time, self.crowd.lifts, self.crowd.ceiling)

    def _light(self, nodes: WorldNodes) -> None:
        """The shadow map covers the whole floor if that is fine enough, and otherwise what is in view."""
        bounds = self.world.bounds if self.world and self.world.storeys else None
        low, high = (
            np.reshape(bounds, (2, 2)) - nodes.site.origin
            if bounds
            else np.reshape(nodes.site.floor.bounds, (2, 2))
        )
        pose, levels = self.rig.pose, nodes.storeys.levels
        bottom, top = levels[0].low, min(levels[-1].high, self.crowd.ceiling)
        whole = math.hypot(*(high - low), top - bottom) / 2 + 2
        # In steps, so that zooming does not make the shadows' edges crawl.
        near = 45 * 1.4 ** max(0, math.ceil(math.log(max(pose.distance, 1) / 40, 1.4)))
        ahead = pose.moved(0, 0.25 * near * math.cos(math.radians(pose.pitch)))
        x, y, z = (*(low + high) / 2, (bottom + top) / 2) if whole <= near else (ahead.x, ahead.y, pose.z)
        nodes.daylight.focus((x, y), min(whole, near), pose.distance, z)

    def _colour(self, nodes: WorldNodes) -> np.ndarray | None:
        people = self.crowd.people
        if self.density or self.colour == "density":
            time, count = self._measured
            if not 0 <= people.time - time < _DENSITY_EVERY * 0.95 or count != len(people):
                self._measured = people.time, len(people)
                nodes.density.measure(people, self.crowd.ceiling)
        colours = colours_of(people, self.colour, nodes.density.at) if len(people) else None
        if colours is None:
            self.crowd.set_colours(self.selected, SELECTED)
        else:
            colours[np.isin(people.ids, self.selected)] = SELECTED
            self.crowd.set_colours(people.ids, colours)
        return colours

    def _overlay(self, nodes: WorldNodes, colours: np.ndarray | None) -> None:
        people, pose = self.crowd.people, self.rig.pose
        run = self.crowd.frame.run if self.crowd.frame else None
        if not self.trails or run != self._run:
            nodes.trails.clear()
        self._run = run
        if self.trails:
            nodes.trails.update(people, colours, max(0.06, 1.3 * self._pixel()), self.crowd.ceiling)
        # From above, a person shows less than their height.
        figure = max(1.7 * math.cos(math.radians(pose.pitch)), 0.9) / self._pixel()
        if len(people) and figure < 1.5 * SMALLEST_FIGURE:
            oversize = self._base.win.get_y_size() / self.size[1]
            shown = ~people.cut_away(self.crowd.ceiling)
            feet = np.column_stack([people.positions - nodes.site.origin, people.elevations])[shown]
            nodes.dots.show(
                feet, None if colours is None else colours[shown], figure * pose.distance, oversize
            )
        else:
            nodes.dots.clear()
        _show(nodes.density.node, self.density)
        _show(nodes.scenery.markings, self.markings)

    def _ring(self, nodes: WorldNodes, person: int | None) -> None:
        row = None if person is None else self.crowd.people.row(person)
        _show(nodes.ring, row is not None and not self.crowd.people.cut_away(self.crowd.ceiling)[row])
        if row is not None:
            nodes.ring.set_pos(
                *(self.crowd.people.positions[row] - nodes.site.origin),
                marking_heights(self.crowd.people)[row],
            )
            nodes.ring.set_scale(max(1, 16 * self._pixel()))

    def _pixel(self) -> float:
        """Its width in metres, where the camera looks."""
        return 2 * self.rig.pose.film(1)[1] * max(self.rig.pose.distance, 1) / self.size[1]


def _show(node: NodePath, shown: bool) -> None:
    (node.show if shown else node.hide)()
