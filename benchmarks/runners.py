"""jostle and its peers behind one call: take some steps, and say how long each took."""

import time

import numpy as np
import shapely

from jostle.headless import Simulation
from jostle.headless.core.columns import Body, Desired, Preferences
from jostle.headless.core.dynamic_floor import DynamicFloor
from jostle.headless.core.people import People
from jostle.headless.core.setting import Setting
from jostle.headless.core.workers import Workers
from jostle.headless.models.rvo2.model import Rvo2

WARM_UP = 20  # steps: everybody is walking by then


def _timed(step, steps):
    start = time.perf_counter()
    for _ in range(steps):
        step()
    return (time.perf_counter() - start) / steps


class Jostle:
    """Whole steps: routing, letting people in and out, and all else."""

    def __init__(self, scene, model, threads=2):
        self.sim = Simulation(scene, model=model, threads=threads)
        self.step_length = self.sim.step_length
        _timed(self.sim.step, WARM_UP)

    def seconds_a_step(self, steps):
        return _timed(self.sim.step, steps)


class PyRvo:
    """`do_step` alone, from the state that an `orca` run has reached, with the same parameters."""

    def __init__(self, orca):
        self._sim, self.step_length = orca.sim, orca.step_length
        self._model = Rvo2(Setting(self.step_length, 1, {}, Workers(1)), DynamicFloor(orca.sim.scene).floor)

    def seconds_a_step(self, steps):
        people = People([Body, Preferences, Desired, *Rvo2.blocks])
        people.add(self._sim.people.count)
        for block in (Body, Preferences, Desired):
            for copy, column in zip(people[block], self._sim.people[block], strict=True):
                copy[:] = column
        self._model.perceive(people, self._sim.tick)
        self._model.hand_over(people)
        self._model.library.do_step()  # untimed: it sorts its tree, which later steps start from
        return _timed(self._model.library.do_step, max(1, steps // 5))


class JuPedSim:
    """Its collision-free speed model at its default step, from the places of a `hybrid` run."""

    step_length = 0.01

    def __init__(self, scene):
        import jupedsim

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

    def seconds_a_step(self, steps):
        return _timed(self._sim.iterate, max(1, steps // 2))


def interleaved(runners, rounds, steps):
    """Seconds a step by runner and round. Each round times every runner, so noise falls on all alike."""
    times = np.array([[runner.seconds_a_step(steps) for runner in runners.values()] for _ in range(rounds)])
    return dict(zip(runners, times.T, strict=True))
