"""The stages that a run with a focus adds to a step: who is in full, and how all the others walk."""

from typing import cast

import numpy as np

from ..collision.grid import GridBuilder
from ..core.columns import Body, Desired, NextVelocity, Preferences
from ..core.dynamic_floor import DynamicFloor
from ..core.kernels import f32
from ..core.people import Array, People
from ..core.rng import stream_named, uniforms
from ..core.setting import Setting
from ..core.state import Saved, Stateful, require_within
from ..routing.fields.tables import PathCache
from .columns import BORDER, COARSE, FULL, Detail, Headway
from .gliding import glide, merge
from .patches import blocker_patches, fixed_patches, probe_patches
from .planner import StridePlanner
from .subset import Subset
from .tiles import PATCH, paint_border, paint_congestion, paint_patches, promote, tiles_over

LEAST_PROBES = 2
PEOPLE_A_PROBE = 400_000  # for each one more
PROBE_STRIDES = 60  # after which a probe is put elsewhere
SIGHT = 1.5  # m: the least width of the border
MOST_IN_SUBSET = 0.85  # of the crowd; past that, copying them costs more than steering everybody
_PROBE = stream_named("probe")


class DistantCrowd(Stateful):
    """The model is given those in full and a border round them. It knows nothing of the rest."""

    cached = (
        "_planner",
        "_probes",
        "_has_moved",
        "_floor_version",
        "_border_version",
        "_border_until",
        "_fastest",
    )

    def __init__(self, people: People, place: DynamicFloor, setting: Setting) -> None:
        self._people, self._place, self._workers = people, place, setting.workers
        self._seed, self._step = setting.seed, f32(setting.step)
        self._planner = StridePlanner(people, place.floor, setting)
        self._probes = np.zeros((0, 2), np.float32)  # centres of patches where the model's pace is measured
        self._tiles, self._fixed_patches = tiles_over(place.floor), fixed_patches(place)
        self._focus_patches = np.zeros(0, PATCH)
        self._blocker_patches = (-1, np.zeros(0, PATCH))  # with the floor's version
        self._has_moved, self._floor_version = False, place.floor.version  # since the last step
        self._subset, self._grid_builder = (
            Subset(people, self._workers),
            GridBuilder(place.floor, self._workers),
        )
        # The border holds for one version of the people, until a tick, while those in full keep to a speed.
        self._border_version, self._border_until, self._fastest = -1, 0, 0.0
        self._rows: Array | None = None  # of those in full and the border, once they are listed
        self._is_whole = False  # whether the model steers everybody in this step
        people.use(Detail)
        people.use(Headway)

    def restore(self, state: Saved) -> None:
        super().restore(state)
        require_within(self._probes, -1e7, 1e7, "probes")

    def close(self) -> None:
        self._people.drop(Detail)
        self._people.drop(Headway)

    def focus_on(self, patches: Array) -> None:
        self._focus_patches, self._has_moved = patches, True

    def displace(self, rows: Array) -> None:
        """Those who are put elsewhere leave the floor that was reserved for them, and look up their way."""
        self._people[Detail].level[rows] = FULL
        self._border_version = -1
        slack = self._people[PathCache].slack
        slack[rows] = np.minimum(slack[rows], 0)

    def begin(self, tick: int) -> People:
        """Once `Desired` is complete: set the coarse going. Returns the people whom the model is to steer."""
        people, detail = self._people, self._people[Detail]
        is_disturbed = self._border_version != people.version  # somebody has come, gone or been moved
        is_due = self._planner.is_due(tick)
        is_disturbed |= self._choose_who_is_in_full(tick, is_due)
        if is_due or is_disturbed or tick >= self._border_until or self._has_quickened():
            # One that lasts is wider, which is worth it only while nothing disturbs it.
            self._choose_border(tick, tick + 1 if is_disturbed else self._planner.ends_at)
        rows = self._shown_rows()
        self._is_whole = len(rows) >= MOST_IN_SUBSET * people.count
        if self._is_whole:
            np.maximum(detail.level, FULL, out=detail.level)
            detail.vx[:] = detail.vy[:] = 0
            self._rows = None
        blocks = people[Desired], detail, people[Headway], people[NextVelocity]
        self._workers.run(glide, people.count, *blocks, self._step, light=True)
        if self._is_whole:
            self._subset.forget()
            return people
        self._subset.select(rows)
        return cast(People, self._subset)

    def finish(self, model_blocks: tuple[type, ...]) -> None:
        """After the model has chosen for those whom `begin` returned."""
        people, subset, chosen = self._people, self._subset, self._people[NextVelocity]
        if self._is_whole:
            desired = people[Desired]
            people[Headway].made[:] += (chosen.vx * desired.x + chosen.vy * desired.y) * self._step
        elif subset.count:
            subset.write_back(block for block in model_blocks if block is not NextVelocity)
            body, levels = subset[Body], people[Detail].level[subset.rows].astype(np.float32)
            grid = self._grid_builder.sort(body.x, body.y, body.vx, body.vy, body.radius, levels)
            columns = subset[NextVelocity], subset[Desired], chosen, people[Headway].made
            widest = body.radius.max()
            self._workers.run(
                merge, subset.count, subset.rows, grid, *columns, widest, self._step, light=True
            )

    def _choose_who_is_in_full(self, tick: int, is_due: bool) -> bool:
        """Within a stride it only adds people. Returns whether a focus, blocker or avatar may have moved."""
        floor = self._place.floor
        has_moved = (
            self._has_moved or self._floor_version != floor.version or bool(self._people[Body].avatar.any())
        )
        self._has_moved, self._floor_version = False, floor.version
        if not (is_due or has_moved):
            return False
        if is_due:
            self._place_probes()
        if self._blocker_patches[0] != floor.version:
            self._blocker_patches = floor.version, blocker_patches(floor)
        self._tiles.levels.fill(COARSE)
        probes = probe_patches(self._probes)
        for patches in (self._focus_patches, probes, self._fixed_patches, self._blocker_patches[1]):
            paint_patches(self._tiles, patches)
        self._paint_congestion()
        if is_due:
            self._planner.plan(self._tiles, tick)
            self._paint_congestion()
        self._promote(FULL)
        return has_moved

    def _shown_rows(self) -> Array:
        if self._rows is None:
            self._rows = np.flatnonzero(self._people[Detail].level != COARSE)
        return self._rows

    def _has_quickened(self) -> bool:
        rows = self._shown_rows()
        quicker = rows[self._people[Desired].speed[rows] > self._fastest]
        return bool((self._people[Detail].level[quicker] >= FULL).any())

    def _choose_border(self, tick: int, until: int) -> None:
        people, in_full = self._people, np.flatnonzero(self._people[Detail].level >= FULL)
        speeds = people[Desired].speed, people[Preferences].free_speed
        self._fastest = max(float(column[in_full].max(initial=0)) for column in speeds)
        self._border_version, self._border_until = people.version, until
        width = max(self._planner.border_width(self._fastest, until - tick), SIGHT)
        self._tiles.levels.fill(COARSE)
        paint_border(self._tiles, in_full, people[Body], f32(width))
        self._promote(BORDER)
        self._rows = None

    def _promote(self, most: int) -> None:
        people = self._people
        self._workers.run(promote, people.count, self._tiles, people[Body], people[Detail], most, light=True)

    def _paint_congestion(self) -> None:
        body, congested = self._people[Body], self._people[Detail].congested_for != 0
        paint_congestion(self._tiles, np.flatnonzero(congested | body.avatar), body)

    def _place_probes(self) -> None:
        """Each about somebody drawn by lot, so that they fall where most people are. They move in turns."""
        body, count, stride = self._people[Body], self._people.count, self._planner.count
        numbers = np.arange(LEAST_PROBES + count // PEOPLE_A_PROBE)
        turns = (stride + numbers * PROBE_STRIDES // max(len(numbers), 1)) % PROBE_STRIDES == 0
        due = numbers[turns | (numbers >= len(self._probes))]
        self._probes = np.resize(self._probes, (len(numbers), 2))
        if len(due):
            rows = (uniforms(self._seed, due, stride, _PROBE) * count).astype(np.intp)
            self._probes[due] = np.column_stack([body.x[rows], body.y[rows]])
