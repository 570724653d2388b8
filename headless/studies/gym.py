"""A Gymnasium environment in which a robot crosses a crowd. Importing this registers "jostle/Crowd-v0"."""

import math
import os
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from ...protocol import CommandError, JostleError
from ...protocol.checkpoint_file import is_checkpoint
from ...protocol.errors import import_extra
from ...scenes import Scene, load_scene
from ...scenes.arguments import parse_place
from ...scenes.errors import suggestion
from ..engine.checkpoint import Checkpoint
from ..simulation import Simulation
from .top_view import top_view

gymnasium: Any = import_extra("gymnasium", "gym", "The Gymnasium environment")

Floats = NDArray[np.floating[Any]]

ARRIVED_WITHIN = 0.5  # m
PERSONAL_SPACE = 0.45  # m from a body: Hall's intimate distance
SUCCESS, COLLISION = 10.0, -5.0
PROGRESS, INTRUSION = 1.0, -1.0  # for each metre gained, and each second spent right up against somebody
_TRIES = 200


class CrowdEnv(gymnasium.Env):
    """docs/robots.md describes the arguments, the observations and the reward."""

    metadata: dict[str, Any] = {"render_modes": ["rgb_array"], "render_fps": 10}

    def __init__(
        self,
        scene: Scene | Checkpoint | str | os.PathLike[str] = "crossing",
        start: Any = None,
        goal: Any = None,
        observation: str = "ranges",
        rays: int = 36,
        neighbours: int = 8,
        reach: float = 6.0,
        radius: float = 0.3,
        speed: float = 1.2,
        noticed: bool = False,
        time_limit: float = 120.0,
        warm_up: float = 0.0,
        end_on_collision: bool = False,
        render_mode: str | None = None,
    ) -> None:
        if observation not in ("ranges", "neighbours"):
            raise JostleError(f"observation is 'ranges' or 'neighbours', not {observation!r}.")
        if render_mode not in (None, "rgb_array"):
            raise JostleError(f"render_mode is None or 'rgb_array', not {render_mode!r}.")
        self._source = _opened(scene)
        self._start, self._goal, self._senses_ranges = start, goal, observation == "ranges"
        self._angles, self._neighbours = np.arange(rays) * math.tau / rays, neighbours
        self._reach, self._radius, self._speed, self._noticed = reach, radius, speed, noticed
        self._time_limit, self._warm_up, self._end_on_collision = time_limit, warm_up, end_on_collision
        self.render_mode = render_mode
        self.action_space = gymnasium.spaces.Box(-1, 1, (2,), np.float32)
        size = 6 + (rays if self._senses_ranges else 5 * neighbours)
        self.observation_space = gymnasium.spaces.Box(-1, 1, (size,), np.float32)
        self._sim: Simulation | None = None

    @property
    def simulation(self) -> Simulation:
        if self._sim is None:
            raise JostleError("the environment has no crowd until it is reset.")
        return self._sim

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Floats, dict[str, Any]]:
        super().reset(seed=seed)
        options = {"checkpoint": None, "start": self._start, "goal": self._goal} | (options or {})
        if len(options) > 3:
            raise JostleError(
                f"the options of a reset are checkpoint, start and goal, not {list(options)[3]!r}."
            )
        source = self._source if options["checkpoint"] is None else _opened(options["checkpoint"])
        if not isinstance(source, Checkpoint):
            self.close()
            self._sim = Simulation(source, seed=int(self.np_random.integers(2**31)), threads=1)
        elif self._sim is None:
            self._sim = Simulation.from_checkpoint(source, threads=1)
        else:
            self._sim.restore(source)
        sim = self.simulation
        for _ in range(round(self._warm_up / sim.step_length)):
            sim.step()
        self.robot = self._add_robot(options["start"])
        self._target = self._choose_goal(options["goal"])
        self._began, self._collisions, self._intrusion, self._path, self._closest = (
            sim.time,
            0,
            0.0,
            0.0,
            math.inf,
        )
        self._look()
        return self._observation(), self._measures()

    def step(self, action: Any) -> tuple[Floats, float, bool, bool, dict[str, Any]]:
        sim, distance = self.simulation, self._distance
        velocity = np.asarray(action, np.float64)
        sim.move_avatar(self.robot, (velocity * self._speed / max(math.hypot(*velocity), 1)).tolist())
        time = sim.time
        sim.step()
        self._look()
        collisions = int((sim.contacts_since(time)[1] == self.robot).sum())
        depth = min(max(1 - self._gap / PERSONAL_SPACE, 0), 1)
        self._collisions += collisions
        self._intrusion += sim.step_length * (depth > 0)
        self._path += math.hypot(*self._velocity) * sim.step_length
        self._closest = min(self._closest, self._gap)
        reward = (
            PROGRESS * (distance - self._distance)
            + COLLISION * collisions
            + INTRUSION * depth * sim.step_length
        )
        measures = self._measures()
        ended = measures["success"] or bool(collisions and self._end_on_collision)
        out_of_time = not ended and measures["time"] >= self._time_limit - 1e-9
        return (
            self._observation(),
            float(reward + SUCCESS * measures["success"]),
            ended,
            out_of_time,
            measures,
        )

    def render(self) -> Any:
        if self.render_mode is None:
            return None
        sim = self.simulation
        return top_view(sim.world(), sim.frame(), sim.radii, self.robot, self._target[:2])

    def close(self) -> None:
        if self._sim is not None:
            self._sim.close()
            self._sim = None

    def _add_robot(self, start: Any) -> int:
        sim = self.simulation
        if start is not None:
            return sim.add_avatar(self._located(start), radius=self._radius, noticed=self._noticed)
        room = sim.scene.floor.walkable.buffer(-self._radius - 0.05)
        for point in self._random_points(room):
            if not len(sim.visible(point, reach=self._radius + 0.6)):
                try:
                    return sim.add_avatar(point, radius=self._radius, noticed=self._noticed)
                except CommandError:  # in a closed door or an obstacle
                    continue
        raise JostleError("found no free place for the robot to start. Give start, or a smaller radius.")

    def _choose_goal(self, goal: Any) -> Floats:
        """With none given: the farthest of a few random points that the robot's body can get to."""
        sim = self.simulation
        if goal is not None:
            return self._located(goal)
        here = shapely.Point(sim.positions[-1])
        floor = sim.scene.building.floors[sim.world().floors[sim.floors[-1]]]
        room = min(shapely.get_parts(floor.walkable.buffer(-self._radius)), key=here.distance)
        point = max(self._random_points(room)[:8], key=lambda point: math.dist(point, here.coords[0]))
        return np.append(point, floor.height_at(point[None]))

    def _random_points(self, room: Any) -> Floats:
        if room.is_empty:
            return np.zeros((0, 2))
        points = self.np_random.uniform(room.bounds[:2], room.bounds[2:], (20 * _TRIES, 2))
        return points[shapely.contains_xy(room, *points.T)][:_TRIES]

    def _located(self, place: Any) -> Floats:
        """[x, y, z] of a point, or of a goal of the scene."""
        scene, floor = self.simulation.scene, None
        if isinstance(place, str):
            if place not in scene.goals:
                raise JostleError(f"there is no goal '{place}'. {suggestion(place, scene.goals)}")
            place, floor = scene.goals[place].area.representative_point().coords[0], scene.goals[place].floor
        point, floor = parse_place(list(place), floor, scene)
        return np.append(point, scene.building.height_at(floor or scene.building.first, point[None]))

    def _look(self) -> None:
        sim = self.simulation
        row = int(sim.ids.searchsorted(self.robot))
        places = np.column_stack([sim.positions, sim.elevations])
        velocities, self._place = sim.velocities, places[row]
        offsets = places - self._place
        if sim.scene.floor.wrap_x:
            period = np.ptp(sim.scene.floor.walkable.bounds[::2])
            offsets[:, 0] -= np.round(offsets[:, 0] / period) * period
        gaps = np.hypot(offsets[:, 0], offsets[:, 1]) - sim.radii - self._radius
        gaps[row] = gaps[abs(offsets[:, 2]) > 1] = np.inf
        self._offsets, self._gaps, self._gap = offsets[:, :2], gaps, float(gaps.min())
        self._velocities, self._velocity = velocities, velocities[row]
        self._distance = math.dist(self._place, self._target)

    def _observation(self) -> Floats:
        to_goal = self._target - self._place
        own = [
            *to_goal / max(self._distance, 1e-9),
            self._distance / (self._distance + self._reach),
            *self._velocity / self._speed,
        ]
        if self._senses_ranges:
            sensed = self.simulation.raycast(self.robot, self._angles, self._reach)[0] / self._reach
        else:
            rows = np.flatnonzero(
                np.isin(self.simulation.ids, self.simulation.visible(self.robot, reach=self._reach))
            )
            rows = rows[np.argsort(self._gaps[rows], kind="stable")][: self._neighbours]
            sensed = np.zeros((self._neighbours, 5))
            closing = (self._velocities[rows] - self._velocity) / (2 * self._speed + 2)
            sensed[: len(rows)] = np.column_stack(
                [np.ones(len(rows)), self._offsets[rows] / self._reach, closing]
            )
        return np.concatenate([own, sensed.ravel()]).clip(-1, 1).astype(np.float32)

    def _measures(self) -> dict[str, Any]:
        return {
            "success": self._distance <= ARRIVED_WITHIN,
            "collisions": self._collisions,
            "time": round(self.simulation.time - self._began, 9),
            "intrusion": round(self._intrusion, 9),
            "closest": self._closest,
            "path_length": self._path,
        }


def _opened(source: Any) -> Scene | Checkpoint:
    if isinstance(source, Scene | Checkpoint):
        return source
    return Checkpoint.read(source) if is_checkpoint(source) else load_scene(source)


gymnasium.register("jostle/Crowd-v0", entry_point=f"{__name__}:CrowdEnv")
