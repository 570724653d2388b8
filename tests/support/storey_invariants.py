"""What holds in a building, judged from frames and the scene alone: see `invariants` for one floor."""

import numpy as np
import shapely
from scipy.spatial import cKDTree

from jostle.scenes.links import beyond

DEEPEST = 0.01  # m that a body may enter a wall or another body
FASTEST = 4.0  # m/s, in plan or in height


class BuildingInvariants:
    def __init__(self, sim, solid=True):
        """`orca` keeps personal radii apart rather than bodies, so only its centres are held to the floor."""
        self.sim, self.solid, self.building = sim, solid, sim.scene.building
        self.names = [*self.building.floors, *self.building.links]
        self.before, self._rooms, self._cores = sim.frame(), {}, {}

    def room(self, name):
        """A surface, with the first of what lies across each of its edges."""
        if name not in self._rooms:
            floors, links = self.building.floors, self.building.links
            parts = [floors[name].walkable if name in floors else shapely.Polygon(links[name].outline)]
            for link_name, link in links.items():
                for index, stop in enumerate(link.stops):
                    if link_name == name:
                        parts.append(
                            beyond(stop, -0.6, 0.001, 0.6) & floors[stop.floor].walkable.buffer(0.001)
                        )
                    elif stop.floor == name and link.kind == "opening":
                        other = floors[link.stops[1 - index].floor].walkable
                        parts.append(beyond(stop, -0.001, 0.6, 0.6) & other.buffer(0.001))
                    elif stop.floor == name:
                        parts.append(beyond(stop, -0.001, 0.6))
            self._rooms[name] = shapely.union_all(parts)
        return self._rooms[name]

    def step(self):
        self.sim.step()
        before, frame, radii = self.before, self.sim.frame(), self.sim.radii
        self.before, when = frame, f"at {frame.time} s"
        places = np.column_stack([frame.positions, frame.elevations])
        assert np.isfinite(places).all(), when
        surfaces = np.where(frame.links > 0, frame.links - 1 + len(self.building.floors), frame.floors)
        clearances = (radii - DEEPEST) * self.solid
        for surface, clearance in set(zip(surfaces.tolist(), clearances.tolist(), strict=True)):
            name, rows = (
                self.names[surface],
                np.flatnonzero((surfaces == surface) & (clearances == clearance)),
            )
            if (name, clearance) not in self._cores:
                self._cores[name, clearance] = self.room(name).buffer(-clearance or DEEPEST, quad_segs=16)
                shapely.prepare(self._cores[name, clearance])
            inside = shapely.contains_xy(self._cores[name, clearance], *frame.positions[rows].T)
            assert inside.all(), (
                f"{frame.ids[rows[~inside]]} at {places[rows[~inside]]} in a wall of {name} {when}"
            )
        if self.solid and len(frame):
            one, other = cKDTree(frame.positions).query_pairs(2 * radii.max(), output_type="ndarray").T
            depths = (
                radii[one]
                + radii[other]
                - np.linalg.norm(frame.positions[one] - frame.positions[other], axis=1)
            )
            deep = (depths > DEEPEST) & (abs(frame.elevations[one] - frame.elevations[other]) < 1)
            assert not deep.any(), f"{places[one[deep]]} is {depths[deep]} m inside another body {when}"
        _, then, now = np.intersect1d(before.ids, frame.ids, assume_unique=True, return_indices=True)
        moves = abs(places[now] - np.column_stack([before.positions, before.elevations])[then]).max(
            axis=1, initial=0
        )
        jumped = (moves > FASTEST * self.sim.step_length) & (before.jumps[then] == frame.jumps[now])
        assert not jumped.any(), f"{frame.ids[now][jumped]} jumped to {places[now][jumped]} {when}"


def run_in_building(sim, seconds=None, each_step=lambda sim: None):
    """For a while, or to the end, by when everybody must have arrived."""
    checked = BuildingInvariants(sim, solid=sim.model != "orca")
    end = sim.time + (seconds or np.inf)
    while sim.time < end - 1e-9 and (seconds or not sim.finished):
        checked.step()
        each_step(sim)
    if seconds is None:
        left = np.column_stack([sim.positions, sim.elevations]).round(1)[:5]
        assert sim.arrived == sim.spawned, f"{sim.remaining} are left, at {left.tolist()}. {sim.stuck}"
    return sim
