"""Stairs, ramps, escalators and lifts. Each is built about the height of its lowest stop."""

import numpy as np
import shapely
from panda3d.core import NodePath

from ...protocol.storeys import Link
from ..treads import Treads, treads_of
from .look import Look
from .materials import Material, Paint, paint
from .mesh import MeshBuilder, edges, lifted
from .railings import HEIGHT, STEEL, bars, panes, railings

SLAB = 0.22  # m: the thickness of a floor or a flight
CAR_HEIGHT = 2.3  # m
_NOSING, _STEP, _WARNING = paint("#4b5260"), paint("#858b94", Material.PLANKS), paint("#e8b923")
_RUBBER, _CLADDING = paint("#22252b"), paint("#b9c0c9")
_UP = np.array([0.0, 0, 1])


class LinkNodes:
    """The nodes of one link, under a parent at that height. `glass` is for the caller to make translucent."""

    def __init__(self, parent: NodePath, link: Link, look: Look, origin: np.ndarray) -> None:
        self._link, self._origin, self._treads = link, origin, treads_of(link)
        self.root = parent.attach_new_node(link.kind)
        self._solid, self._glass = MeshBuilder(), MeshBuilder()
        self._steps: list[tuple[NodePath, np.ndarray]] = []  # and how far each moves for a tread
        self._car: NodePath | None = None
        self._doors: list[tuple[NodePath, float, np.ndarray]] = []  # a leaf, its stop's height, its way
        self._shafts: list[tuple[NodePath, float]] = []  # a storey of the shaft, and its stop's height
        self.glass: list[NodePath] = []
        if link.kind == "lift":
            self._lift()
        elif link.kind == "escalator" and self._treads:
            self._escalator(self._treads)
        elif link.is_sloped:
            self._flight(paint(look.floor_colour, Material.PLASTER), paint(look.wall_colour))
        self._attach(self.root)

    def animate(self, time: float, car: tuple[float, float] | None, ceiling: float) -> None:
        """`car` is a lift's elevation, and how far its doors are open."""
        for node, way in self._steps:
            node.set_pos(*way * (self._treads.rate * time % 1 if self._treads else 0))
        if self._car:
            elevation, opened = car or (self._link.stops[0].elevation, 0.0)
            self._car.set_z(elevation - self._link.stops[0].elevation)
            (self._car.show if elevation < ceiling else self._car.hide)()
            for node, height, way in self._doors:
                node.set_pos(*way * opened * (abs(height - elevation) < 0.1))
            for node, height in self._shafts:
                (node.show if height < ceiling else node.hide)()

    def _attach(self, parent: NodePath) -> NodePath:
        """What has been built since the last call becomes a node."""
        node = parent.attach_new_node("part")
        node.attach_new_node(self._solid.node("solid")).set_bin("background", 1500)  # with the floors
        self.glass.append(node.attach_new_node(self._glass.node("glass")))
        self._solid, self._glass = MeshBuilder(), MeshBuilder()
        return node

    def _across(self, shares: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """(share, left or right as seen going up, xyz), where `Link.share_at` has these values."""
        bottom, top = self._link.stops
        low, high = bottom.edge, top.edge[::-1]
        up, down = ((high - bottom.middle) @ bottom.inward)[None], ((low - top.middle) @ top.inward)[None]
        share = np.asarray(shares, float)[:, None]
        along = share * down / np.maximum(up * (1 - share) + share * down, 1e-9)
        points = lifted(low + (high - low) * along[..., None] - self._origin, 0)
        points[..., 2] = np.asarray(heights)[:, None]
        return points

    def _bands(self, near: np.ndarray, far: np.ndarray, colour: Paint) -> None:
        """Faces between lines from `_across`, which are seen from above if `far` is further up."""
        self._solid.faces(np.stack([near[:, 0], near[:, 1], far[:, 1], far[:, 0]], axis=1), colour)

    def _body(self, near: np.ndarray, far: np.ndarray, depth: float, colour: Paint) -> None:
        """The sides and the underside of pieces whose tops run from `near` to `far`."""
        rise = self._link.rise
        under = [points * (1, 1, 0) for points in (near, far)]
        for points in under:
            share = self._link.share_at(points[..., :2] + self._origin).reshape(-1, 2)
            points[..., 2] = share * rise - depth
        self._bands(under[1], under[0], colour)
        sides = np.stack([near, far, under[1], under[0]], axis=2)
        self._solid.faces(np.concatenate([sides[:, 0], sides[:, 1, ::-1]]), colour)
        self._bands(np.stack([under[0][0], far[-1]]), np.stack([near[0], under[1][-1]]), colour)

    def _flight(self, surface: Paint, body: Paint) -> None:
        treads, rise = self._treads, self._link.rise
        if treads:
            edges_at = np.clip((np.arange(treads.risers + 2) - 0.5) / treads.risers, 0, 1)
            fronts, tops = edges_at[1:-1], np.arange(treads.risers + 1) * treads.riser
            near, far = self._across(edges_at[:-1], tops), self._across(edges_at[1:], tops)
            nosings = self._across(np.minimum(fronts + 0.04 / self._link.run, 1), tops[1:])
            self._bands(near[1:], nosings, _NOSING)
            self._bands(np.concatenate([near[:1], nosings]), far, surface)
            lips = near[1:] - min(0.025, treads.riser) * _UP
            self._bands(far[:-1], lips, surface.shaded(0.92))
            self._bands(lips, near[1:], _NOSING)
        else:
            shares = np.linspace(0, 1, 9)
            lines = self._across(shares, shares * rise)
            near, far = lines[:-1], lines[1:]
            self._bands(near, far, surface)
        self._body(near, far, SLAB, body)
        ends = self._across(np.array([0, 1]), np.array([0, rise]))
        railings(self._solid, self._glass, ends[0], ends[1])

    def _escalator(self, treads: Treads) -> None:
        rise, cell = self._link.rise, 1 / treads.cells
        # Its sides run level past each end, as far as the plates under which the steps come and go.
        path = self._across(np.array([-cell, cell / 2, 1 - cell / 2, 1 + cell]), np.array([0, 0, rise, rise]))
        starts, ends = path[:-1].reshape(-1, 3), path[1:].reshape(-1, 3)
        bars(self._solid, starts + HEIGHT * _UP, ends + HEIGHT * _UP, 0.04, _RUBBER)
        bars(
            self._solid,
            path[[0, -1]].reshape(-1, 3),
            path[[0, -1]].reshape(-1, 3) + HEIGHT * _UP,
            0.04,
            _RUBBER,
        )
        panes(self._glass, starts, ends, HEIGHT)
        skirts = np.stack(
            [starts - 0.3 * _UP, ends - 0.3 * _UP, ends + 0.2 * _UP, starts + 0.2 * _UP], axis=1
        )
        self._solid.faces(skirts, _CLADDING, two_sided=True)
        lines = self._across(np.array([0, 1]), np.array([0, rise]) - 0.25)
        self._body(lines[:1], lines[1:], 0.75, _CLADDING)
        plates = np.array([0.008, rise + 0.008])
        near, far = (self._across(np.array(shares), plates) for shares in ([-cell, 1], [0, 1 + cell]))
        self._bands(near, far, STEEL)
        self._attach(self.root)
        # The steps on the slope move as one, and so do the two that run level.
        tread = np.diff(self._across(np.array([0, cell]), np.zeros(2)).mean(axis=1), axis=0)[0]
        on_slope, level = np.arange(treads.risers), np.array([-1, treads.risers])
        for counts, climb in ((on_slope, treads.riser), (level, 0.0)):
            tops = np.clip(counts, 0, treads.risers) * treads.riser + 0.003
            near, line, far = (self._across((counts + part) * cell, tops) for part in (0, 0.08, 1))
            self._bands(near, line, _WARNING)
            self._bands(line, far, _STEP)
            self._bands(near - (treads.riser + 0.02) * _UP, near, _STEP.shaded(0.6))
            self._steps.append((self._attach(self.root), tread + climb * _UP))

    def _lift(self) -> None:
        stops, car = self._link.stops, shapely.Polygon(self._link.outline - self._origin)
        self._solid.prism(car, -0.15, 0.003, STEEL, _CLADDING)
        starts, ends = edges(car.buffer(-0.04, join_style="mitre"))
        bars(self._solid, lifted(starts, 0), lifted(starts, CAR_HEIGHT), 0.025, _WARNING)
        bars(self._solid, lifted(starts, CAR_HEIGHT), lifted(ends, CAR_HEIGHT), 0.035, _WARNING)
        self._car = self._attach(self.root)

        starts, ends = edges(car.buffer(0.03, join_style="mitre"))
        heights = [stop.elevation - stops[0].elevation for stop in stops]
        for stop, low, high in zip(
            stops, heights, [*heights[1:], heights[-1] + CAR_HEIGHT + 0.3], strict=True
        ):
            bars(self._solid, lifted(starts, low), lifted(starts, high), 0.045)
            bars(self._solid, lifted(starts, high), lifted(ends, high), 0.045)
            panes(self._glass, lifted(starts, low), lifted(ends, low), high - low)
            jambs = lifted(stop.edge - self._origin - 0.06 * stop.inward, low)
            bars(
                self._solid, jambs[[0, 1, 0]] + np.outer((0, 0, 2.1), _UP), jambs[[0, 1, 1]] + 2.1 * _UP, 0.04
            )
            shaft = self._attach(self.root)
            self._shafts.append((shaft, stop.elevation))
            middle = jambs.mean(axis=0)
            for jamb in jambs:
                self._solid.faces(
                    [jamb, middle, middle + 2.1 * _UP, jamb + 2.1 * _UP], _CLADDING, two_sided=True
                )
                self._doors.append((self._attach(shaft), stop.elevation, 0.95 * (jamb - middle)))
