"""Begins a stride for everybody: learns the model's pace, sorts the crowd, and has the coarse choose."""

import dataclasses
import math

import numpy as np

from ..collision.grid import RADIUS, STRIP, Grid, GridBuilder, X, Y
from ..collision.walls import WallCache
from ..core.columns import Body, Desired
from ..core.floor import Floor
from ..core.kernels import f32
from ..core.people import People
from ..core.setting import Setting
from ..core.simd import WIDTH
from ..core.state import Saved, Stateful, require
from ..routing.fields.tables import PathCache
from . import strides
from .columns import FULL, SAMPLED, Detail, Headway
from .pace import NEIGHBOURHOOD, PaceTable, begin_stride
from .tiles import Tiles

# A shorter stride costs more, but reserves less floor, so a crowd can flow faster.
SHORTEST_STRIDE_TIME, LONGEST_STRIDE_TIME = 0.3, 0.5  # s
LAGGING = 1.0  # m
MANY_LAGGING, FEW_LAGGING = 0.08, 0.01  # shares of the coarse, at which strides shorten and lengthen
_BAND = 8  # strips at least


class StridePlanner(Stateful):
    cached = ("count", "reach", "_period", "_ends_at", "_paces", "_walls")

    def __init__(self, people: People, floor: Floor, setting: Setting) -> None:
        self.count = 0  # of strides so far
        self.reach = 0.0  # m from a body, within which somebody coarse must be to touch it in a step
        self._people, self._floor, self._step, self._workers = people, floor, setting.step, setting.workers
        self._shortest, self._longest = (
            max(1, round(time / setting.step)) for time in (SHORTEST_STRIDE_TIME, LONGEST_STRIDE_TIME)
        )
        self._period, self._ends_at = self._longest, 0  # ticks
        self._paces, self._walls = PaceTable(), WallCache()
        # Nobody coarse is near a seam, so they need no ghosts.
        seamless = dataclasses.replace(floor, wrap_x=False, views=floor.views[:0])
        self._grid_builder = GridBuilder(seamless, self._workers)
        self._wanted = np.zeros((2, 0), np.float32)
        self._results = np.zeros((strides.RESULTS, 0), np.float32)

    def restore(self, state: Saved) -> None:
        super().restore(state)
        require(0 <= self.reach < 1e3 and self.count >= 0, "strides")
        require(self._shortest <= self._period <= self._longest, "strides")

    def is_due(self, tick: int) -> bool:
        return self._people.count > 0 and not 0 < self._ends_at - tick < self._period

    def plan(self, tiles: Tiles, tick: int) -> None:
        """Give everybody the level of their tile, and the coarse a velocity that is safe for a stride."""
        people, run, count = self._people, self._workers.run, self._people.count
        body, desired, detail, headway = people[Body], people[Desired], people[Detail], people[Headway]
        self._reserve(count)
        self._paces.learn(np.flatnonzero(detail.level == SAMPLED), headway)
        self._fit_period(detail, headway)
        self.count, self._ends_at = self.count + 1, tick + self._period
        duration, shares = f32(self._period * self._step), self._paces.shares()
        columns = body, desired, detail, headway, people[PathCache].slack
        run(begin_stride, count, tiles, *columns, shares, duration, self._wanted, light=True)
        most, due = self._wanted[:, :count]
        own = body.x, body.y, body.vx, body.vy, body.radius
        grid = self._grid_builder.sort(*own, desired.x, desired.y, most, due)
        self._choose(grid, float(body.radius.max()), float(most.max()))
        run(strides.take_strides, count, grid.slots, self._results, detail, headway, duration, light=True)

    def _fit_period(self, detail: Detail, headway: Headway) -> None:
        lagging, coarse = np.count_nonzero(headway.lag > LAGGING), np.count_nonzero(detail.level < FULL)
        change = int(lagging <= FEW_LAGGING * coarse) - int(lagging > MANY_LAGGING * coarse)
        self._period = min(max(self._period + change, self._shortest), self._longest)

    def _choose(self, grid: Grid, widest: float, longest: float) -> None:
        count, results = self._people.count, self._results
        self.reach = widest + 2 * longest / self._period
        reach = max(2 * (widest + longest) + float(strides.BODY_GAP), NEIGHBOURHOOD)
        walls = self._walls.fixed(
            self._floor, max(widest + longest + float(strides.WALL_GAP), float(strides.NARROW))
        )
        around = strides.StrideInputs(grid, walls, f32(reach), max(_BAND, math.ceil(reach / STRIP) + 1))
        for line, field in ((strides.MIDDLE_X, X), (strides.MIDDLE_Y, Y), (strides.EXTENT, RADIUS)):
            results[line, :count] = grid.fields[field, :count]
        results[strides.HEADING_X : strides.STRIDE + 1, :count] = 0
        backwards = self.count % 2
        for parity in (backwards, 1 - backwards):
            self._workers.run(strides.choose_strides, count, around, parity, bool(backwards), results)

    def _reserve(self, count: int) -> None:
        if self._wanted.shape[1] < count + WIDTH:
            columns = count + count // 8 + WIDTH
            self._wanted = np.zeros((2, columns), np.float32)
            self._results = np.zeros((strides.RESULTS, columns), np.float32)
