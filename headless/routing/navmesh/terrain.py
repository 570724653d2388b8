"""What zones and the rules of doors do to ways over a navmesh.

Ways bend only at corners, and every corner lies on a wall. So the mesh gets specks of wall along the
outline of a zone, and nicks where an outline meets a wall. Nobody can feel either.
"""

from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...core.floor import Passing
from ...core.geometry import areas
from ...core.people import Array
from .halfedges import NEXT
from .mesh import NavMesh, WallPlan, build_mesh, wall_plan

SPECK = 0.002  # m from the middle of a speck or a nick to its corners
SPACING = 2.5  # m between specks
CLEARANCE = 1.1  # m from a speck to any wall or other speck, so that it narrows no way
MOST_SPECKS = 20_000
LIGHTEST, HEAVIEST = 0.02, 200.0  # beyond these, no way would change
USUAL_FLOW = 1.85  # people/m/s, by which a turnstile's rate is worth so much width
_AGAINST = -0.2  # the cosine past which a crossing runs against a one-way door


class Terrain(NamedTuple):
    doors: tuple[Passing, ...] = ()
    zones: tuple[tuple[BaseGeometry, float], ...] = ()  # each with what a metre in it counts for

    def plan_of(self, floor: BaseGeometry, whole: WallPlan | None = None) -> WallPlan:
        is_plain = not (self.doors or self.zones) or floor.is_empty
        return wall_plan(floor if is_plain else self._marked(floor), whole)

    def mesh_of(self, plan: WallPlan) -> NavMesh:
        mesh = build_mesh(plan)
        if not (self.doors or self.zones):
            return mesh
        corners = np.column_stack([mesh.x, mesh.y])[mesh.origin]
        if self.zones:
            self._weigh(mesh, shapely.polygons(corners.reshape(-1, 3, 2)))
        if self.doors:
            self._restrict(mesh, corners)
        return mesh

    def _marked(self, floor: BaseGeometry) -> BaseGeometry:
        walls = floor.boundary
        shapely.prepare([floor, walls])
        zones = [area.boundary for area, _ in self.zones]
        outlines = shapely.union_all([*zones, *(door.area.boundary for door in self.doors)], grid_size=1e-4)
        corners = shapely.points(shapely.get_coordinates(outlines))
        meetings = shapely.points(shapely.get_coordinates(outlines.intersection(walls, grid_size=1e-4)))
        nicks = _apart(np.append(meetings, corners[shapely.dwithin(walls, corners, SPECK / 2)]), 5 * SPECK)
        nicks = nicks[~shapely.dwithin(shapely.multipoints(shapely.get_coordinates(walls)), nicks, 5 * SPECK)]
        along = shapely.simplify(shapely.GeometryCollection(zones), 0.1)
        spaced = shapely.segmentize(along, max(SPACING, along.length / MOST_SPECKS))
        specks = shapely.points(np.vstack([shapely.get_coordinates(along), shapely.get_coordinates(spaced)]))
        specks = specks[shapely.contains(floor, specks) & ~shapely.dwithin(walls, specks, CLEARANCE)]
        specks = _apart(specks, CLEARANCE)
        return areas(shapely.union(floor, _diamonds(nicks)).difference(_diamonds(specks)))

    def _weigh(self, mesh: NavMesh, triangles: Array) -> None:
        tree, sizes = shapely.STRtree(triangles), np.maximum(shapely.area(triangles), 1e-12)
        for area, weight in self.zones:
            near = tree.query(area, "intersects")
            share = np.round(shapely.area(shapely.intersection(triangles[near], area)) / sizes[near], 2)
            mesh.weight[near] *= np.where(
                share < 0.15, 1, 1 + (weight - 1) * np.where(share > 0.85, 1, share)
            )
        mesh.weight.clip(LIGHTEST, HEAVIEST, out=mesh.weight)

    def _restrict(self, mesh: NavMesh, corners: Array) -> None:
        """A crossing is a door's if the way over it, from middle to middle of triangles, meets the door."""
        edges = np.flatnonzero(mesh.width > 0)
        starts, ends, middles = (
            corners[edges],
            corners[edges + NEXT[edges % 3]],
            corners.reshape(-1, 3, 2).mean(axis=1),
        )
        ways = np.stack([middles[edges // 3], (starts + ends) / 2, middles[mesh.twin[edges] // 3]], axis=1)
        tree = shapely.STRtree(shapely.linestrings(ways))
        for door in self.doors:
            met = tree.query(door.area, "intersects")
            own, (x, y) = edges[met], (ends - starts)[met].T
            if door.way:
                mesh.barred[own] |= y * door.way[0] - x * door.way[1] < _AGAINST * mesh.width[own]
            passed = np.minimum(mesh.width[own], door.rate / USUAL_FLOW) * door.open_share
            mesh.useful_width[own] = np.minimum(mesh.useful_width[own], passed)


def _apart(points: Array, distance: float) -> Array:
    """Without any that lies that near to one before it which is kept."""
    kept = np.ones(len(points), np.bool_)
    first, second = shapely.STRtree(points).query(points, "dwithin", distance)
    for earlier, later in sorted(
        zip(first[first < second].tolist(), second[first < second].tolist(), strict=True)
    ):
        kept[later] &= not kept[earlier]
    return points[kept]


def _diamonds(points: Array) -> BaseGeometry:
    offsets = SPECK * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
    return shapely.MultiPolygon(
        list(shapely.polygons(shapely.get_coordinates(points).round(4)[:, None] + offsets))
    )
