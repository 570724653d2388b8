"""Leaving: whoever is at their last goal first walks across any line that lies there.

They are then seen on its far side, so frames, exports and plots count them as the run does.
"""

from typing import Any

from ..core.columns import Body, Desired
from ..core.kernels import f32, inline, kernel
from ..core.people import Array
from ..routing.fields.tables import Destination
from .columns import NONE, Doing
from .interface import Activity, ActivityContext
from .moves import length
from .outlines import first_crossing, to_side
from .states import DONE, NEXT_LEG, after

NEAR_GOAL = 3.0  # m; nobody leaves from farther off
PATIENCE = f32(15.0)  # s of being held up, after which someone leaves all the same


class Leaving(Activity):
    def __init__(self, context: ActivityContext) -> None:
        super().__init__(context)
        first, end = context.tables.goals["lines_near"].T
        self.in_use = bool((end > first).any())

    def guide(self) -> int:
        run, (goals, _, walls) = self.context, self.context.tables
        cross_last_lines(*run.columns, goals, run.legs.table, walls, run.step)
        return 0


@inline
def _way_across(
    goal: Any, walls: Array, x: float, y: float, way_x: float, way_y: float
) -> tuple[float, float]:
    """To the nearest line within the goal that is still ahead, or zero."""
    best_x, best_y, least = f32(0), f32(0), f32(1e9)
    for line in range(goal.lines_within[0], goal.lines_within[1]):
        to_x, to_y = to_side(walls, line, x, y)
        distance = length(to_x, to_y)
        if f32(1e-4) < distance < least and to_x * way_x + to_y * way_y > f32(0.2) * distance:
            best_x, best_y, least = to_x / distance, to_y / distance, distance
    return best_x, best_y


@kernel
def cross_last_lines(
    body: Body,
    free_speed: Array,
    desired: Desired,
    doing: Doing,
    destination: Destination,
    goals: Array,
    legs: Array,
    walls: Array,
    step: float,
) -> None:
    """It follows `walk`, so those who are done have just reached a goal with no wait."""
    for row in range(len(free_speed)):
        if doing.activity[row] != DONE or destination.goal[row] < 0 or doing.leg[row] == NONE:
            continue
        if legs[doing.leg[row]].next != NONE or doing.held[row] > PATIENCE:
            continue
        goal, x, y = goals[destination.goal[row]], body.x[row], body.y[row]
        way_x, way_y = _way_across(goal, walls, x, y, desired.x[row], desired.y[row])
        stride = f32(1.5) * free_speed[row] * step
        ahead = first_crossing(walls, goal.lines_near, x, y, desired.x[row], desired.y[row])
        drifting = first_crossing(walls, goal.lines_near, x, y, body.vx[row], body.vy[row]) < f32(2) * step
        if way_x or way_y:
            desired.x[row], desired.y[row] = way_x, way_y
        if way_x or way_y or drifting or ahead < body.radius[row] + f32(0.05) + stride:
            doing.activity[row] = after(DONE, NEXT_LEG)
