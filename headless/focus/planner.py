"""Begins a stride for everybody: learns the model's pace, sorts the crowd, and has the coarse choose."""

import dataclasses
import math

import numpy as np

from ..collision.grid import STRIP, Grid, GridBuilder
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
from .neighbourhoods import NEIGHBOURHOOD_LINES, weigh_neighbours
from .pace import LAGGING, Clumping, PaceTable, begin_stride
from .tiles import Tiles

# A shorter stride costs more, but reserves less floor, so a crowd can flow faster.
SHORTEST_STRIDE_TIME, LONGEST_STRIDE_TIME = 0.3, 0.5  # s
MANY_LAGGING, FEW_LAGGING = 0.08, 0.01  # shares of the coarse, at which strides shorten and lengthen
_BAND = 8  # strips at least


class StridePlanner(Stateful):
    cached = ("count", "_widest", "_longest_stride", "_period", "ends_at", "_paces", "_clumping", "_walls")

    def __init__(self, people: People, floor: Floor, setting: Setting) -> None:
        self.count = 0  # of strides so far
        self._widest = self._longest_stride = 0.0  # m: the largest radius, and the longest stride now taken
        self._people, self._floor, self._step, self._workers = people, floor, setting.step, setting.workers
        self._shortest, self._longest = (
            max(1, round(time / setting.step)) for time in (SHORTEST_STRIDE_TIME, LONGEST_STRIDE_TIME)
        )
        self._period, self.ends_at = self._longest, 0  # ticks
        self._paces, self._clumping, self._walls = PaceTable(), Clumping(), WallCache()
        # Nobody coarse is near a seam, so they need no ghosts.
        seamless = dataclasses.replace(floor, wrap_x=False, views=floor.views[:0])
        self._grid_builder = GridBuilder(seamless, self._workers)
        self._room = 0

    def restore(self, state: Saved) -> None:
        super().restore(state)
        require(0 <= self._widest + self._longest_stride < 1e3 and self.count >= 0, "strides")
        require(self._shortest <= self._period <= self._longest, "strides")

    def is_due(self, tick: int) -> bool:
        return self._people.count > 0 and not 0 < self.ends_at - tick < self._period

    def border_width(self, fastest: float, ticks: int) -> float:
        """Somebody coarse who is farther from a body in full cannot meet it in so many ticks."""
        return self._widest + (self._longest_stride / self._period + fastest * self._step) * (ticks + 1)

    def plan(self, tiles: Tiles, tick: int) -> None:
        """Give everybody the level of their tile, and the coarse a velocity that is safe for a stride."""
        people, run, count = self._people, self._workers.run, self._people.count
        body, desired, detail, headway = people[Body], people[Desired], people[Detail], people[Headway]
        self._reserve(count)
        self._paces.learn(np.flatnonzero(detail.level == SAMPLED), headway)
        self._fit_period(detail, headway)
        self.count, self.ends_at = self.count + 1, tick + self._period
        duration, shares = f32(self._period * self._step), self._paces.shares()
        columns = body, desired, detail, headway, people[PathCache]
        run(begin_stride, count, tiles, *columns, shares, duration, self._dues, light=True)
        own, dues = (body.x, body.y, body.vx, body.vy, body.radius), self._dues[:count]
        grid = self._grid_builder.sort(*own, desired.x, desired.y, dues)
        run(weigh_neighbours, count, grid, self._neighbourhoods)
        self._choose(grid, float(body.radius.max()), float(dues.max()))
        self._clumping.learn(detail.level, grid.slots, self._neighbourhoods)
        tables, clumping = (self._neighbourhoods, self._capsules), f32(self._clumping.factor)
        run(strides.take_strides, count, grid.slots, *tables, detail, headway, duration, clumping, light=True)

    def _fit_period(self, detail: Detail, headway: Headway) -> None:
        lagging, coarse = np.count_nonzero(headway.lag > LAGGING), np.count_nonzero(detail.level < FULL)
        change = int(lagging <= FEW_LAGGING * coarse) - int(lagging > MANY_LAGGING * coarse)
        self._period = min(max(self._period + change, self._shortest), self._longest)

    def _choose(self, grid: Grid, widest: float, longest: float) -> None:
        count, capsules = self._people.count, self._capsules
        self._widest, self._longest_stride = widest, longest
        reach = widest + longest + float(strides.BODY_GAP)
        walls = self._walls.fixed(self._floor, max(reach, float(strides.NARROW)))
        band = max(_BAND, math.ceil(2 * reach / STRIP) + 1)
        inputs = strides.StrideInputs(grid, self._neighbourhoods, walls, f32(widest), f32(longest), band)
        self._workers.run(strides.clear_capsules, count, grid.fields, capsules, light=True)
        backwards = self.count % 2
        for parity in (backwards, 1 - backwards):
            self._workers.run(strides.choose_strides, count, inputs, parity, bool(backwards), capsules)

    def _reserve(self, count: int) -> None:
        if self._room < count + WIDTH:
            self._room = count + count // 8 + WIDTH
            self._dues = np.zeros(self._room, np.float32)
            self._neighbourhoods = np.zeros((NEIGHBOURHOOD_LINES, self._room), np.float32)
            self._capsules = np.zeros((strides.CAPSULE_LINES, self._room), np.float32)
