"""DetourCrowd, from the system's library. It has one thread, and heeds six neighbours."""

import numpy as np
import shapely
from runners import timed

from jostle.headless.routing.fields.tables import Destination

from .checks import MissingPeer, require_walking
from .convex_mesh import convex_mesh
from .native import NativeWorld, detour_library

# Divisions, rings and depth of the sampling of velocities, as Recast's demo names them.
QUALITIES = {"low": (5, 2, 1), "medium": (5, 2, 2), "good": (7, 2, 3), "high": (7, 3, 3)}
MOST_PEOPLE = 30_000  # its proximity grid numbers its entries, about two a person, in 16 bits
MOST_POLYGONS = 0x7FFF
MOST_LOST = 0.01  # of the people
ARRIVING = 3.0  # m from their goal, within which people need not be walking
WARM_UP = 3  # steps


class DetourCrowd:
    """`dtCrowd::update` alone, on from where the people of a `Jostle` runner are now, in any flat scene.

    Each walks to the nearest point of their present goal and stays there. Whoever has none stands. Doors are
    as the scene starts with them. Nobody comes or goes, and the first search for a path is not timed.
    """

    def __init__(self, jostle, quality="low"):
        sim, library = jostle.sim, detour_library()
        if sim.scene.building.has_storeys or sim.scene.floor.wrap_x:
            raise MissingPeer("DetourCrowd is run on flat floors only")
        if len(sim.ids) > MOST_PEOPLE:
            raise MissingPeer(f"DetourCrowd holds at most {MOST_PEOPLE:,} people")
        room = _room_for_centres(sim.scene, float(np.median(sim.radii)))
        origin, cell, corners, polygons = convex_mesh(room)
        if len(polygons) > MOST_POLYGONS:
            raise MissingPeer(f"a tile of Detour holds at most {MOST_POLYGONS:,} polygons")
        self.step_length, self._origin = sim.step_length, origin
        self._targets, self._our_speeds = _targets(sim, room), np.linalg.norm(sim.velocities, axis=1)
        self._bound = (self._targets != sim.positions).any(axis=1)
        columns = sim.velocities, sim.radii, sim.free_speeds * self._bound, self._targets - origin
        table = np.column_stack([_nearest_in(room, sim.positions) - origin, *columns]).astype(np.float32)
        self._world = NativeWorld(library, corners, len(corners), polygons, len(polygons), cell)
        lost = self._world.call("add_people", table, len(table), *QUALITIES[quality])
        if lost > MOST_LOST * len(table):
            raise MissingPeer(f"DetourCrowd found no way for {lost:,} of {len(table):,} people")
        timed(self._step, WARM_UP)

    @property
    def positions(self):
        return self._world.positions(len(self._targets)) + self._origin

    def seconds_a_step(self, steps):
        before, steps = self.positions, max(2, steps // 2)
        seconds = timed(self._step, steps)
        going = self._bound & (np.linalg.norm(self._targets - before, axis=1) > ARRIVING)
        walk = before[going], self.positions[going], steps * self.step_length
        require_walking("DetourCrowd", *walk, self._our_speeds[going])
        return seconds

    def _step(self):
        self._world.call("step", self.step_length)


def _room_for_centres(scene, radius):
    shut = shapely.union_all([door.area for door in scene.doors.values() if not door.open])
    return scene.floor.walkable.difference(shut).buffer(-radius, join_style="bevel").simplify(radius / 4)


def _nearest_in(area, points):
    shapely.prepare(area)
    outside, points = ~shapely.contains_xy(area, *points.T), points.copy()
    points[outside] = shapely.get_coordinates(shapely.shortest_line(area, shapely.points(points[outside])))[
        ::2
    ]
    return points


def _targets(sim, room):
    """For someone with no goal, it is where they stand."""
    targets, chosen = sim.positions, sim.people[Destination].goal
    for number, goal in enumerate(sim.scene.goals.values()):
        if len(rows := np.flatnonzero(chosen == number)):
            reached = goal.area.intersection(room)
            targets[rows] = _nearest_in(goal.area if reached.is_empty else reached, targets[rows])
    return targets
