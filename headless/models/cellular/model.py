"""The stages of `cellular`, in the order of a step."""

import numpy as np

from ...collision.depenetration import Depenetrator, Overlap
from ...collision.grid import GridBuilder
from ...collision.walls import WallCache
from ...core.columns import Body, Desired, NextVelocity, Preferences
from ...core.floor import Floor
from ...core.kernels import f32
from ...core.people import People
from ...core.setting import Setting
from ...core.tuning import tuned
from ..interface import Model
from ..motion import Mover
from .columns import CellMotion, CellularColumns, FicapedTuning, PlannedMove, StepFacts
from .lattice import PITCH, WALL_REACH, lattice_on
from .planning import plan_moves
from .ties import draw_ties, settle

_CROWD = (Body, Preferences, Desired, CellMotion, PlannedMove, NextVelocity, Overlap)


class Ficaped(Model):
    default_step = 0.5
    blocks = (CellMotion, PlannedMove, NextVelocity, Overlap)
    cached = ("_walls", "_depenetrator")
    tuning_tables = (FicapedTuning,)

    def __init__(self, setting: Setting, floor: Floor) -> None:
        super().__init__(setting, floor)
        self._tuning = tuned(FicapedTuning, setting.tuning)
        self._walls = WallCache()
        self._grid_builder = GridBuilder(floor, setting.workers)
        self._depenetrator = Depenetrator(setting.step)
        self._mover = Mover(setting, floor)

    def perceive(self, people: People, tick: int) -> None:
        self._crowd = crowd = CellularColumns._make(people[block] for block in _CROWD)
        body, desired, step = crowd.body, crowd.desired, f32(self.setting.step)
        walks = desired.speed > 0
        bearing = (
            desired.x * walks,
            desired.y * walks,
            crowd.gait.stalled,
            np.arange(people.count, dtype=np.float32),
        )
        self._grid = self._grid_builder.sort(body.x, body.y, body.vx, body.vy, body.radius, *bearing)
        self._moment = StepFacts(self.setting.seed, tick, step, body.radius.max(initial=0))
        fastest = max(desired.speed.max(initial=0), crowd.preferences.free_speed.max(initial=0))
        reach = self._moment.widest + max(WALL_REACH, 1.5 * fastest * step)
        self._lattice = lattice_on(self.floor, *self._walls.within(self.floor, reach))

    def weigh_behaviours(self, people: People, tick: int) -> None:
        arguments = self._grid, self._lattice, self._crowd, self._moment, self._tuning
        self.setting.workers.run(plan_moves, len(self._grid.rows), *arguments)

    def avoid(self, people: People, tick: int) -> None:
        grid, lattice, crowd, moment = self._grid, self._lattice, self._crowd, self._moment
        # One more cell, since a path may begin and end off the middles.
        longest = f32(crowd.plan.cells.max(initial=0) + 1) * PITCH.max()
        self.setting.workers.run(
            draw_ties, len(grid.rows), grid, lattice, crowd, moment, longest, self._tuning
        )
        self.setting.workers.run(settle, people.count, crowd, moment, light=True)
        self._depenetrator.separate(
            people, self.floor, grid, (lattice.walls, lattice.blockers), moment.widest
        )

    def move(self, people: People, tick: int) -> None:
        self._mover.move(people)
