"""Doors that are open but have rules: one-way doors, turnstiles and timed crossings.

They are no walls. People stop short of one that bars them, and a step into it is taken back.
"""

import math
from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

import numpy as np

from ...scenes import Door
from ..activities.moves import length
from ..activities.outlines import AreaTable, area_table, first_crossing, is_within, to_outline
from ..collision.grid import Grid, X, Y, row_of, span, strip_at
from ..collision.nearby import Nearby
from ..core.clock import Clock
from ..core.columns import Body, Desired
from ..core.dynamic_floor import DynamicFloor
from ..core.kernels import f32, inline, kernel
from ..core.people import Array, Column, People
from ..core.state import Saved, Stateful, require_within

LOOK_AHEAD = f32(1.2)  # m before a door, at which one sees whether one may go in
LAPSES = f32(2.0)  # m from a turnstile, at which a pass through it is used up
SHORT_OF = f32(0.1)  # m between a waiting body and the door
BRAKING = f32(0.6)  # s; speed is at most the distance left over this
GAP = f32(0.35)  # m kept to someone who waits at a door
# Passes that a turnstile can have in hand. With more than one, a moment with nobody at it costs no flow.
MOST_PASSES = 1.5
_NO_DOOR = -1

RULE = np.dtype(
    [
        ("way_x", np.float32),  # zero: either way
        ("way_y", np.float32),
        ("rate", np.float64),  # people/s; zero: any
        ("green", np.float64),  # s that it is open in each cycle; zero: always
        ("cycle", np.float64),
        ("passes", np.float64),
        ("waiting", np.int64),
        ("passed", np.int64),
    ]
)


class DoorPass(NamedTuple):
    door: Annotated[Array, Column("the turnstile that lets one through", "guide", np.int32, initial=_NO_DOOR)]


class DoorRules(Stateful):
    def __init__(
        self,
        doors: Mapping[str, Door],
        dynamic_floor: DynamicFloor,
        people: People,
        nearby: Nearby,
        clock: Clock,
    ) -> None:
        ruled = [door for door in doors.values() if door.has_rules]
        self.names = [door.name for door in ruled]
        self._people, self._nearby, self._clock = people, nearby, clock
        self._outlines = area_table([dynamic_floor.local(door.area, door.floor) for door in ruled])
        self._rules = np.zeros(len(ruled), RULE)
        for rule, door in zip(self._rules, ruled, strict=True):
            rule["way_x"], rule["way_y"] = door.one_way or (0, 0)
            rule["green"], red = door.cycle or (0, 0)
            rule["rate"], rule["cycle"], rule["passes"] = door.rate or 0, rule["green"] + red, 1
        self._before = np.empty((2, 0), np.float32)

    @staticmethod
    def blocks(doors: Mapping[str, Door]) -> tuple[type, ...]:
        return (DoorPass,) if any(door.has_rules for door in doors.values()) else ()

    def state(self) -> Saved:
        return {name: self._rules[name].copy() for name in ("passes", "waiting", "passed")}

    def restore(self, state: Saved) -> None:
        for name in ("passes", "waiting", "passed"):
            self._rules[name] = state[name]
            require_within(self._rules[name], 0, 2**62, "doors")

    @property
    def at_red(self) -> frozenset[str]:
        """The timed doors that are closed just now."""
        rules = self._rules
        timed = np.flatnonzero(rules["green"])
        red = (self._clock.time + 1e-9) % rules["cycle"][timed] >= rules["green"][timed]
        return frozenset(self.names[door] for door in timed[red])

    def summary(self) -> dict[str, dict[str, int]]:
        return {
            name: {"passed": int(rule["passed"]), "waiting": int(rule["waiting"])}
            for name, rule in zip(self.names, self._rules, strict=True)
        }

    def hold_back(self) -> Array:
        """Stop those whom a door bars, and those behind them. Returns the rows of all who wait their turn."""
        people, clock = self._people, self._clock
        body, desired, passes = people[Body], people[Desired], people[DoorPass].door
        self._before = np.stack([body.x, body.y])
        rows, doors = np.empty(people.count, np.int32), np.full(people.count, _NO_DOOR, np.int32)
        count = _bar(body, desired, passes, self._rules, self._outlines, clock.time, clock.step, rows, doors)
        if count:
            count = _stop_behind(body, desired, passes, self._rules, self._nearby.grid, rows, count, doors)
        return rows[:count]

    def enforce(self) -> None:
        """After people have moved, and before the clock has."""
        people = self._people
        _take_back(
            self._before, people[Body], people[DoorPass].door, self._rules, self._outlines, self._clock.time
        )


@inline
def _is_near(doors: AreaTable, door: int, x: float, y: float, margin: float) -> bool:
    bounds = doors.bounds
    across = (x > bounds[door, 0] - margin) & (x < bounds[door, 2] + margin)
    return across & (y > bounds[door, 1] - margin) & (y < bounds[door, 3] + margin)


@inline
def _green_left(rule: Any, time: float) -> float:
    return rule.green - (time + 1e-9) % rule.cycle if rule.green else math.inf


@inline
def _is_too_late(
    rule: Any, doors: AreaTable, door: int, time: float, way: tuple[float, ...], speed: float
) -> bool:
    """Nobody sets out who would not be across in time, unless the light has not long turned."""
    left = _green_left(rule, time)
    if left >= 0.5 * rule.green:
        return False
    x, y, way_x, way_y, entry = way
    inside = entry + f32(0.01)
    depth = first_crossing(
        doors.sides, doors.spans[door], x + inside * way_x, y + inside * way_y, way_x, way_y
    )
    return left <= 0 or left * speed < entry + (depth if depth < math.inf else f32(0)) + f32(0.3)


@kernel
def _bar(
    body: Body,
    desired: Desired,
    passes: Array,
    rules: Array,
    doors: AreaTable,
    time: float,
    step: float,
    rows: Array,
    waits_at: Array,
) -> int:
    """Slow down those who may not go in. Lists those who have stopped to wait, and returns how many."""
    count = 0
    for door in range(len(rules)):
        rule, outline = rules[door], doors.spans[door]
        rule.passes = min(rule.passes + rule.rate * step, MOST_PASSES + rule.rate * step)
        rule.waiting, first, nearest = 0, -1, f32(math.inf)
        for row in range(len(passes)):
            x, y, way_x, way_y = body.x[row], body.y[row], desired.x[row], desired.y[row]
            if not (passes[row] == door or _is_near(doors, door, x, y, LOOK_AHEAD)):
                continue
            if body.avatar[row] or is_within(doors.sides, outline, x, y):
                continue
            if passes[row] == door and to_outline(doors.sides, outline, x, y)[2] > LAPSES:
                passes[row] = _NO_DOOR
            entry = first_crossing(doors.sides, outline, x, y, way_x, way_y)
            if entry > min(LOOK_AHEAD, desired.distance[row]) or desired.speed[row] == 0:
                continue
            wrong_way = way_x * rule.way_x + way_y * rule.way_y < 0
            late = _is_too_late(rule, doors, door, time, (x, y, way_x, way_y, entry), desired.speed[row])
            unpaid = rule.rate > 0 and passes[row] != door
            if unpaid and not (wrong_way or late) and entry < nearest:
                first, nearest = row, entry
            if wrong_way or late or unpaid:
                speed = (entry - body.radius[row] - SHORT_OF) / BRAKING
                desired.speed[row] = min(desired.speed[row], speed) if speed > f32(0.15) else f32(0)
                if desired.speed[row] == 0 and not wrong_way and waits_at[row] == _NO_DOOR:
                    rows[count], waits_at[row] = row, door
                    count += 1
        if first >= 0 and rule.passes >= 1:
            rule.passes -= 1
            passes[first] = door
    return count


@kernel
def _stop_behind(
    body: Body,
    desired: Desired,
    passes: Array,
    rules: Array,
    grid: Grid,
    rows: Array,
    count: int,
    waits_at: Array,
) -> int:
    """Add to the list whoever has come up behind someone on it, so that a crowd waits without pressing."""
    place = 0
    while place < count:
        row, place = rows[place], place + 1
        rules[waits_at[row]].waiting += 1
        if passes[row] == waits_at[row] and rules[waits_at[row]].green == 0:
            continue
        x, y, reach = body.x[row], body.y[row], f32(2) * (body.radius[row] + GAP)
        for strip in range(strip_at(grid, y - reach), strip_at(grid, y + reach) + 1):
            start, stop = span(grid, strip, x - reach, x + reach)
            for slot in range(start, stop):
                other = row_of(grid, slot)
                if waits_at[other] != _NO_DOOR or desired.speed[other] == 0 or body.avatar[other]:
                    continue
                to_x, to_y = x - grid.fields[X, slot], y - grid.fields[Y, slot]
                way_x, way_y, apart = desired.x[other], desired.y[other], length(to_x, to_y)
                moving = body.vx[other] * way_x + body.vy[other] * way_y > f32(0.2)
                close = apart < body.radius[row] + body.radius[other] + (GAP if moving else f32(1.3) * GAP)
                follows = way_x * desired.x[row] + way_y * desired.y[row] > f32(0.3)
                if (
                    close
                    and follows
                    and to_x * way_x + to_y * way_y > f32(0.6) * apart
                    and passes[other] != waits_at[row]
                ):
                    rows[count], waits_at[other], desired.speed[other] = other, waits_at[row], 0
                    count += 1
    return count


@kernel
def _take_back(before: Array, body: Body, passes: Array, rules: Array, doors: AreaTable, time: float) -> None:
    """Standing still keeps a body clear of all others, so a step can always be taken back."""
    for door in range(len(rules)):
        rule, outline = rules[door], doors.spans[door]
        for row in range(len(passes)):
            x, y = before[0, row], before[1, row]
            if not _is_near(doors, door, x, y, LAPSES) or body.avatar[row]:
                continue
            by_x, by_y = body.x[row] - x, body.y[row] - y
            wrapped = abs(by_x) > f32(2) * LAPSES
            if (
                wrapped
                or first_crossing(doors.sides, outline, x, y, by_x, by_y) > 1
                or is_within(doors.sides, outline, x, y)
            ):
                continue
            wrong_way = by_x * rule.way_x + by_y * rule.way_y < 0
            if wrong_way or _green_left(rule, time) <= 0 or (rule.rate > 0 and passes[row] != door):
                body.x[row], body.y[row], body.vx[row], body.vy[row] = x, y, 0, 0
            else:
                rule.passed += 1
