"""Model `rvo2`: the parameters of `orca` on the real RVO2 library, which is its reference."""

from typing import Any

import numpy as np

from ....protocol.errors import import_extra
from ...collision.grid import GridBuilder, X
from ...collision.walls import blocker_rings, floor_rings
from ...core.columns import Body, NextVelocity, Preferences
from ...core.floor import Floor
from ...core.people import People
from ...core.setting import Setting
from ..orca.parameters import Reciprocal, Wish

_PARKING = 1e6  # x, in metres


class Rvo2(Reciprocal):
    """The library cannot remove anybody, so its agents stand for rows, and the spare ones are parked.

    Its `clear_agents` is no way round that: the next step reads the freed agents.
    """

    blocks = (Wish, NextVelocity)

    def __init__(self, setting: Setting, floor: Floor) -> None:
        super().__init__(setting, floor)
        self._pyrvo = import_extra("pyrvo", "rvo2", "The model rvo2")
        self._grid_builder = GridBuilder(floor, setting.workers)
        self._rings = floor_rings(floor)
        self.set_floor(floor)

    def set_floor(self, floor: Floor) -> None:
        super().set_floor(floor)
        self.library: Any = self._pyrvo.RVOSimulator()
        self._in_use = 0
        self.library.set_time_step(self.setting.step)
        for ring in self._rings + [ring for ring, _ in blocker_rings(floor)]:
            self.library.add_obstacle([tuple(point) for point in ring.tolist()])
        self.library.process_obstacles()

    def avoid(self, people: People, tick: int) -> None:
        self.hand_over(people)
        self.library.do_step()
        answers = [self.library.get_agent_velocity(row).to_tuple() for row in range(people.count)]
        # The library answers NaN for two people in one spot.
        velocities = np.array(answers, np.float32).reshape(-1, 2).T
        wish, chosen = people[Wish], people[NextVelocity]
        chosen.vx[:], chosen.vy[:] = np.where(np.isfinite(velocities), velocities, (wish.vx, wish.vy))

    def hand_over(self, people: People) -> None:
        """Give the library everybody in row order, and then the ghosts of a `wrap_x` seam."""
        body, preferences, wish = people[Body], people[Preferences], people[Wish]
        rows, x = np.arange(people.count), body.x
        if self.floor.wrap_x:
            grid = self._grid_builder.sort(body.x, body.y, body.vx, body.vy, wish.radius)
            ghosts = np.flatnonzero(grid.rows < 0)
            rows, x = np.concatenate([rows, ~grid.rows[ghosts]]), np.concatenate([x, grid.fields[X, ghosts]])
        columns = (body.y, body.vx, body.vy, preferences.neighbour_distance, preferences.time_horizon, *wish)
        library = self.library
        for _ in range(library.get_num_agents(), len(rows)):
            library.add_agent((0, 0), 0, 0, 1, float(self.tuning.wall_horizon), 0, 0)
        crowd = zip(x.tolist(), *(column[rows].tolist() for column in columns), strict=True)
        for agent, (px, py, vx, vy, distance, horizon, *wished) in enumerate(crowd):
            wish_x, wish_y, top_speed, radius, neighbours = wished
            library.set_agent_position(agent, (px, py))
            library.set_agent_velocity(agent, (vx, vy))
            library.set_agent_pref_velocity(agent, (wish_x, wish_y))
            library.set_agent_neighbor_dist(agent, distance)
            library.set_agent_max_neighbors(agent, int(neighbours))
            library.set_agent_time_horizon(agent, horizon)
            library.set_agent_radius(agent, radius)
            library.set_agent_max_speed(agent, top_speed)
        for spare in range(len(rows), self._in_use):
            library.set_agent_position(spare, (_PARKING, spare))
            library.set_agent_max_neighbors(spare, 0)
            library.set_agent_max_speed(spare, 0)
        self._in_use = len(rows)
