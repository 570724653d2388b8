"""Model `fuzzy`: Zhou et al. 2016, with no ORCA.

Twice a second each person looks along their heading, turns by the weighted mean of three behaviours,
and takes up the new speed at once.
"""

import math
from typing import Annotated, Any, NamedTuple

from ...collision.depenetration import Depenetrator, Overlap
from ...collision.grid import Grid, GridBuilder
from ...collision.walls import WallCache, Walls
from ...core.angles import rotated
from ...core.columns import Body, Desired, NextVelocity, Preferences
from ...core.floor import Floor
from ...core.intrinsics import scratch, scratch_table
from ...core.kernels import f32, i32, kernel
from ...core.people import Array, Column, People
from ...core.setting import Setting
from ...core.simd import WIDTH, store
from ...core.tuning import tuned
from ..interface import Model
from ..motion import Mover
from .bodies import Heading, Wedge, ZhouColumns, keep_clear
from .constants import ZhouTuning
from .decision import SECTORS, VIEW_FIELDS, decide, explain
from .decision_schedule import DecisionSchedule, decision_ticks, is_due, next_due, side_by_lot
from .sectors import SIGHT, SIGHT_TOLERANCE, Gaze, Sight, look, put_view

_CROWD = (Body, Preferences, Desired, Heading, Wedge, NextVelocity, Overlap)


class Outlook(NamedTuple):
    """How a person stood when they last looked."""

    x: Annotated[Array, Column("unit vector", "perceive", initial=1)]
    y: Annotated[Array, Column("unit vector", "perceive")]
    goal_angle: Annotated[Array, Column("rad to the left", "perceive")]
    side: Annotated[Array, Column("1 left, -1 right", "perceive", initial=1)]


class Zhou(Model):
    blocks = (Sight, Outlook, Heading, Wedge, NextVelocity, Overlap)
    cached = ("_seen_walls", "_felt_walls", "_depenetrator")
    tuning_tables = (ZhouTuning,)

    def __init__(self, setting: Setting, floor: Floor) -> None:
        super().__init__(setting, floor)
        self._tuning = tuned(ZhouTuning, setting.tuning)
        self._seen_walls, self._felt_walls = WallCache(SIGHT_TOLERANCE), WallCache()
        self._grid_builder = GridBuilder(floor, setting.workers)
        self._depenetrator = Depenetrator(setting.step)
        self._mover = Mover(setting, floor)

    def perceive(self, people: People, tick: int) -> None:
        body, desired = people[Body], people[Desired]
        self._grid = grid = self._grid_builder.sort(
            body.x, body.y, body.vx, body.vy, body.radius, *people[Wedge][:3], desired.x, desired.y
        )
        walls = self._seen_walls.within(self.floor, SIGHT)
        blocks = body, desired, people[Heading], people[Outlook], people[Sight]
        self.setting.workers.run(
            _perceive, len(grid.rows), grid, *walls, *blocks, self._schedule(tick), self._tuning
        )

    def weigh_behaviours(self, people: People, tick: int) -> None:
        blocks = people[Body].id, people[Desired], people[Outlook], people[Sight], people[Heading]
        self.setting.workers.run(_weigh_behaviours, people.count, *blocks, self._schedule(tick), light=True)

    def avoid(self, people: People, tick: int) -> None:
        crowd = ZhouColumns._make(people[block] for block in _CROWD)
        grid, step, widest = self._grid, f32(self.setting.step), crowd.body.radius.max(initial=0)
        fastest = max(crowd.desired.speed.max(initial=0), crowd.preferences.free_speed.max(initial=0))
        walls = self._felt_walls.within(self.floor, widest + 2 * fastest * step)
        constants = widest, step, self._schedule(tick), self._tuning
        self.setting.workers.run(keep_clear, len(grid.rows), grid, *walls, crowd, *constants)
        self._depenetrator.separate(people, self.floor, grid, walls, widest)

    def move(self, people: People, tick: int) -> None:
        self._mover.move(people)

    def inspect(self, people: People, row: int) -> dict[str, Any]:
        outlook, sight = people[Outlook], people[Sight]
        seen = *sight.nearest[row], *sight.risk[row], *sight.influence[row]
        aim = outlook.goal_angle[row], people[Desired].distance[row], outlook.side[row]
        explained = explain([*seen, *aim])
        for sector in explained["sectors"]:
            sector["risk"] /= float(self._tuning.risk_weight)  # the plain sum, as the paper has it
        return {"facing": math.atan2(outlook.y[row], outlook.x[row]), **explained}

    def _schedule(self, tick: int) -> DecisionSchedule:
        return DecisionSchedule(self.setting.seed, tick, decision_ticks(self.setting.step))


@kernel
def _perceive(
    begin: int,
    end: int,
    grid: Grid,
    walls: Walls,
    blockers: Walls,
    body: Body,
    desired: Desired,
    heading: Heading,
    outlook: Outlook,
    sight: Sight,
    schedule: DecisionSchedule,
    tuning: ZhouTuning,
) -> None:
    for slot in range(begin, end):
        row = grid.rows[slot]
        if row < 0 or not is_due(schedule, body.id[row]):
            continue
        x, y = rotated(desired.x[row], desired.y[row], heading.off_way[row])
        if not (x or y):
            x, y = body.facing_x[row], body.facing_y[row]
        outlook.x[row], outlook.y[row], outlook.goal_angle[row] = x, y, -heading.off_way[row]
        outlook.side[row] = side_by_lot(schedule.seed, body.id[row], schedule.tick, tuning.keep_right)
        look(grid, slot, walls, blockers, Gaze(x, y, f32(SIGHT), tuning.anticipation), sight)
        for sector in range(SECTORS):
            sight.risk[row, sector] *= tuning.risk_weight


@kernel
def _weigh_behaviours(
    begin: int,
    end: int,
    ids: Array,
    desired: Desired,
    outlook: Outlook,
    sight: Sight,
    heading: Heading,
    schedule: DecisionSchedule,
) -> None:
    views, made, rows = scratch_table(VIEW_FIELDS, WIDTH), scratch_table(2, WIDTH), scratch(WIDTH, i32)
    while begin < end:
        count, begin = next_due(schedule, ids, begin, end, rows)
        for column in range(count):
            row = rows[column]
            put_view(
                views, column, sight, row, (outlook.goal_angle[row], desired.distance[row], outlook.side[row])
            )
        decision = decide(views, 0)
        store(made, 0, 0, decision.turn)
        store(made, 1, 0, decision.speed)
        for column in range(count):
            row = rows[column]
            # Somebody who stands will set off straight along their way.
            walks = desired.speed[row] > 0
            heading.off_way[row] = made[0, column] - outlook.goal_angle[row] if walks else 0
            heading.pace[row] = made[1, column] if walks else 1
