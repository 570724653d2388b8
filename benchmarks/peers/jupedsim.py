"""JuPedSim, through its Python package."""

import numpy as np
import shapely
from runners import timed

from jostle.headless import Simulation

from .checks import MissingPeer, require_walking


class JuPedSim:
    """Its collision-free speed model at its default step, from the starting places of a `hybrid` run."""

    step_length = 0.01

    def __init__(self, jostle):
        try:
            import jupedsim
        except ImportError:
            raise MissingPeer("jupedsim is not installed") from None

        scene = jostle.sim.scene
        start = Simulation(scene)
        floor = max(shapely.get_parts(scene.floor.walkable), key=lambda part: part.area)
        self._sim = jupedsim.Simulation(model=jupedsim.CollisionFreeSpeedModel(), geometry=floor)
        exits = {name: self._sim.add_exit_stage(goal.area) for name, goal in scene.goals.items()}
        journeys = {
            name: self._sim.add_journey(jupedsim.JourneyDescription([e])) for name, e in exits.items()
        }
        for (x, y), group in zip(start.positions.tolist(), start.groups, strict=True):
            choices = scene.groups[group].route[-1].goals
            goal = min(choices, key=lambda name: scene.goals[name].area.distance(shapely.Point(x, y)))
            self._sim.add_agent(
                jupedsim.CollisionFreeSpeedModelAgentParameters(
                    position=(x, y),
                    radius=0.17,
                    desired_speed=1.45,
                    journey_id=journeys[goal],
                    stage_id=exits[goal],
                )
            )
        self._sim.iterate(2)
        self._our_speeds = np.linalg.norm(jostle.sim.velocities, axis=1)

    def seconds_a_step(self, steps):
        before, steps = self._positions(), max(1, steps // 3)
        seconds = timed(self._sim.iterate, steps)
        after = self._positions()
        walk = np.array([[before[agent] for agent in after], list(after.values())])
        require_walking("JuPedSim", *walk, steps * self.step_length, self._our_speeds)
        return seconds

    def _positions(self):
        return {agent.id: agent.position for agent in self._sim.agents()}
