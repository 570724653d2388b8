"""RVO2, as a C++ game would build it and as Python programs get it. It finds no paths: it is given ours."""

import numpy as np
from runners import timed

from jostle.headless.collision.walls import blocker_rings, floor_rings
from jostle.headless.core.columns import Body, Desired, Preferences
from jostle.headless.core.dynamic_floor import DynamicFloor
from jostle.headless.core.people import People
from jostle.headless.core.setting import Setting
from jostle.headless.core.tuning import tuned
from jostle.headless.core.workers import Workers
from jostle.headless.models.orca.parameters import OrcaTuning, Wish
from jostle.headless.models.rvo2.model import Rvo2

from .checks import require_walking
from .native import NativeWorld, rvo2_library

SMALL_CROWD = 5_000  # up to here one thread may be quicker, so it is tried too


class NativeRvo2:
    """`doStep` alone, on as many threads as an `orca` run, from its present state and parameters."""

    def __init__(self, orca):
        self._sim, self.step_length, self._library = orca.sim, orca.step_length, rvo2_library()
        floor = DynamicFloor(orca.sim.scene).floor
        rings = floor_rings(floor) + [ring for ring, _ in blocker_rings(floor)]
        ends = np.cumsum([len(ring) for ring in rings], dtype=np.int32)
        self._walls = np.vstack(rings, dtype=np.float32), ends, len(rings)
        self._wall_horizon = float(tuned(OrcaTuning, orca.sim.scene.tuning).wall_horizon)

    def seconds_a_step(self, steps):
        choices = {self._sim.threads, 1} if self._sim.people.count <= SMALL_CROWD else {self._sim.threads}
        return min(self._seconds_a_step(max(2, steps // 2), threads) for threads in choices)

    def _seconds_a_step(self, steps, threads):
        people = self._sim.people
        body, preferences = people[Body], people[Preferences]
        heeding = preferences.neighbour_distance, preferences.time_horizon
        table = np.column_stack([body.x, body.y, body.vx, body.vy, *heeding, *people[Wish]])
        world = NativeWorld(self._library, self.step_length, *self._walls)
        world.call("add_people", table.astype(np.float32), len(table), self._wall_horizon)

        def step():
            world.call("step", threads)

        step()  # untimed: it sorts its tree, which later steps start from
        before = world.positions(len(table))
        seconds = timed(step, steps)
        after = world.positions(len(table))
        require_walking("RVO2", before, after, steps * self.step_length, np.hypot(body.vx, body.vy))
        return seconds


class PyRvo:
    """The same through the binding pyrvo, which has one thread."""

    def __init__(self, orca):
        self._sim, self.step_length = orca.sim, orca.step_length
        self._model = Rvo2(Setting(self.step_length, 1, {}, Workers(1)), DynamicFloor(orca.sim.scene).floor)

    def seconds_a_step(self, steps):
        people, steps = People([Body, Preferences, Desired, *Rvo2.blocks]), max(1, steps // 5)
        people.add(self._sim.people.count)
        for block in (Body, Preferences, Desired):
            for copy, column in zip(people[block], self._sim.people[block], strict=True):
                copy[:] = column
        self._model.perceive(people, self._sim.tick)
        self._model.hand_over(people)
        library, body = self._model.library, people[Body]
        sample = range(0, people.count, 1 + people.count // 1000)

        def positions():
            return np.array([library.get_agent_position(agent).to_tuple() for agent in sample])

        library.do_step()
        before = positions()
        seconds = timed(library.do_step, steps)
        speeds = np.hypot(body.vx, body.vy)[sample]
        require_walking("pyrvo", before, positions(), steps * self.step_length, speeds)
        return seconds
