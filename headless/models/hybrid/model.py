"""The stages of `hybrid`, in the order of a step."""

import math
from typing import Any

import numpy as np

from ...collision.depenetration import Depenetrator, Overlap
from ...collision.grid import GridBuilder
from ...collision.walls import WallCache
from ...core.columns import Body, Desired, NextVelocity, Preferences
from ...core.floor import Floor
from ...core.kernels import f32
from ...core.people import Array, People
from ...core.setting import Setting
from ...core.tuning import tuned
from ...personality.manners import MANNERS
from ...routing.fields.tables import Destination
from ..extremes import extremes_of
from ..interface import Model
from ..motion import Mover
from ..zhou.decision import explain
from ..zhou.decision_schedule import DecisionSchedule, decision_ticks
from ..zhou.sectors import SIGHT, SIGHT_TOLERANCE, Sight
from .avoidance import avoid
from .columns import Adaptation, Course, HybridColumns, Signal
from .constants import RETIRED, HybridTuning
from .course import perceive, weigh_behaviours

_CROWD = (Body, Preferences, Desired, Course, Adaptation, Signal, NextVelocity, Overlap)
_NO_PARTIES = np.zeros(0, np.uint32)


def _parties(people: People) -> Array:
    return people[Destination].party if people.has(Destination) else _NO_PARTIES


class Hybrid(Model):
    takes_turns = True
    blocks = (Sight, Course, Adaptation, Signal, NextVelocity, Overlap)
    cached = ("_seen_walls", "_felt_walls", "_depenetrator")
    tuning_tables = (HybridTuning,)
    retired_constants = RETIRED

    def __init__(self, setting: Setting, floor: Floor) -> None:
        super().__init__(setting, floor)
        self._tuning = tuned(HybridTuning, setting.tuning)
        self._step, self._period = f32(setting.step), decision_ticks(setting.step)
        self._seen_walls, self._felt_walls = WallCache(SIGHT_TOLERANCE), WallCache()
        self._grid_builder = GridBuilder(floor, setting.workers, records=True)
        self._depenetrator = Depenetrator(setting.step)
        self._mover = Mover(setting, floor)

    def perceive(self, people: People, tick: int) -> None:
        body = people[Body]
        self._grid = grid = self._grid_builder.sort(
            body.x, body.y, body.vx, body.vy, body.radius, *people[Signal]
        )
        walls = self._seen_walls.within(self.floor, SIGHT)
        blocks = (
            body,
            people[Preferences],
            people[Desired],
            people[Course],
            people[Sight],
            people[Adaptation],
            _parties(people),
        )
        arguments = grid, *walls, *blocks, self._schedule(tick), self._tuning
        self.setting.workers.run(perceive, people.count, *arguments)

    def weigh_behaviours(self, people: People, tick: int) -> None:
        blocks = people[Body], people[Preferences], people[Desired], people[Sight], people[Course]
        arguments = *blocks, self._schedule(tick), self._tuning
        self.setting.workers.run(weigh_behaviours, people.count, *arguments, light=True)

    def avoid(self, people: People, tick: int) -> None:
        crowd, grid, step = HybridColumns(*map(people.__getitem__, _CROWD)), self._grid, self._step
        extremes = extremes_of(crowd.body, crowd.desired.speed, crowd.preferences.free_speed)
        # Twice the fastest step, since those who are pushed may outrun what pushes them.
        reach = extremes.radius + max(2 * extremes.speed * step, self._tuning.wall_space)
        walls = self._felt_walls.fixed(self.floor, reach), self._seen_walls.blockers(self.floor, SIGHT)
        self.setting.workers.run(avoid, people.count, grid, *walls, crowd, self._tuning, extremes, step)
        self._depenetrator.separate(people, self.floor, grid, walls, extremes.radius)

    def move(self, people: People, tick: int) -> None:
        self._mover.move(people)

    def inspect(self, people: People, row: int) -> dict[str, Any]:
        body, desired, sight, course = people[Body], people[Desired], people[Sight], people[Course]
        turn = float(course.gaze_turn[row])
        if desired.x[row] or desired.y[row]:
            facing = math.atan2(desired.y[row], desired.x[row]) + turn
        else:
            facing = math.atan2(body.facing_y[row], body.facing_x[row])
        seen = *sight.nearest[row], *sight.risk[row], *sight.influence[row]
        manners = {name: float(getattr(people[Preferences], name)[row]) for name in MANNERS}
        return {
            "facing": facing,
            "manners": manners,
            **explain([*seen, 0, desired.reach[row], course.side[row]]),
        }

    def _schedule(self, tick: int) -> DecisionSchedule:
        return DecisionSchedule(self.setting.seed, tick, self._period)
