"""The records that the kernels of itineraries read: goals, spots at goals, and legs of routes."""

from typing import NamedTuple

import numpy as np

from ..core.people import Array

# What happens at a goal.
PASS = 0
WAIT = 1
QUEUE = 2

GOAL = np.dtype(
    [
        ("kind", np.int32),
        ("is_point", np.int32),
        ("is_thin", np.int32),  # an area that nobody can stand in, such as a strip along a wall
        ("destination", np.int32),  # the router's number for this goal alone
        ("wait", np.float32, (3,)),  # as `packed_timing` gives it
        ("mean_wait", np.float32),  # s
        ("first_spot", np.int32),
        ("spots", np.int32),
        ("seats", np.int32),  # how many of its spots are seats; those come first
        ("action", np.int32),  # what people are seen to do there, by `ActionNames`
        ("first_wall", np.int32),  # the walls around its spots
        ("walls", np.int32),
        ("capacity", np.int32),  # how many it admits at once; 0 for any number
        ("admits_for", np.int32),  # the goal that counts its admissions: those in one blind passage share one
        ("is_blind", np.int32),  # at the end of a passage too narrow for two
        ("entry", np.float32),  # m before an area at which people pick a spot in it
        ("approach", np.float32),  # m from it at which people ask to be admitted
        ("stand_off", np.float32),  # m from it within which those who stand by come no nearer
        # Spans of the table of walls.
        ("place", np.int32, (2,)),  # where a wait counts
        ("occupied", np.int32, (2,)),  # what someone must be out of before the next is admitted
        ("clear", np.int32, (2,)),  # where nobody stands by
        ("clear_edge", np.int32, (2,)),  # the sides of that which are no walls
        ("lines_near", np.int32, (2,)),  # the scene's lines around it
        ("lines_within", np.int32, (2,)),  # and their parts that lie well inside it
        # Taken afresh each step, so that nothing need be undone when a command takes someone away.
        ("visitors", np.int32),  # how many are at the goal or bound for its queue
        ("counting", np.int32),
        ("tail", np.int32),  # the first place in its queue behind everybody
        ("growing_tail", np.int32),
        ("admitted", np.int32),
        ("standing_by", np.int32),
        ("is_full", np.int32),
        ("outermost", np.int32),  # m to the farthest who stands by
        ("growing_outermost", np.int32),
    ]
)
_FIELDS = GOAL.names or ()
GOAL_COUNTS = _FIELDS[_FIELDS.index("visitors") :]  # all that a step changes

SPOT = np.dtype(
    [
        ("x", np.float32),
        ("y", np.float32),
        ("facing_x", np.float32),  # zero: whichever way one came
        ("facing_y", np.float32),
        ("sight", np.float32),  # m to what it faces
        ("gap", np.float32),  # m from the goal; a goal's spots are in order of it
        ("goal", np.int32),
        ("ways", np.int32, (2,)),  # of a seat: a span of the table of walls, as `seat_spots` gives it
        ("held_until", np.int32),  # tick; whoever has the spot renews it each step
    ]
)

# A leg with several goals is followed by a row for each.
LEG = np.dtype(
    [
        ("destination", np.int32),  # none for a route's opening row, and for a leg split by share
        ("next", np.int32),  # none at the route's end
        ("options", np.int32),
        ("goal", np.int32),  # of an option
        ("share", np.float64),
        ("sent", np.int64),  # how many have taken this option, or this split leg
    ]
)


class GoalTables(NamedTuple):
    goals: Array  # GOAL records, in the scene's order
    spots: Array  # SPOT records
    walls: Array  # rows of (x, y, x, y): walls, and the sides of shapes around goals

    def take_over(self, old: "GoalTables") -> Array:
        """Go on from tables with other goals. Returns the new number of each of their spots, or -1."""
        numbers = np.full(len(old.spots), -1, np.int32)
        for before, goal in zip(old.goals, self.goals, strict=False):
            goal["destination"] = before["destination"]
            was, now = (np.arange(one["spots"]) + one["first_spot"] for one in (before, goal))
            if before["kind"] == goal["kind"] and np.array_equal(
                old.spots[["x", "y"]][was], self.spots[["x", "y"]][now]
            ):
                numbers[was], self.spots["held_until"][now] = now, old.spots["held_until"][was]
                for name in GOAL_COUNTS:
                    goal[name] = before[name]
        return numbers

    def unused(self) -> "GoalTables":
        """A copy as it was laid out, before anybody came."""
        goals, spots = self.goals.copy(), self.spots.copy()
        for name in GOAL_COUNTS:
            goals[name] = 0
        goals["destination"] = spots["held_until"] = -1
        return GoalTables(goals, spots, self.walls)
