"""Which goal, and which way to it: the least expected time, as each personality feels it."""

from typing import NamedTuple

import numpy as np

from ...core.kernels import inline, kernel
from ...core.people import Array
from ...core.rng import stream_named, uniform
from ..navmesh.mesh import NavMesh, locate
from .field import Windows, windows_of
from .lookup import best_window, in_goal
from .sight_lines import window_at_gate
from .tables import FieldOptions, Outlines, PackedFields, RoutingColumns, RoutingTuning, Traffic
from .targets import SURROUNDINGS
from .traffic import GATES_AHEAD, next_gate, people_ahead
from .windows import norm, surcharge_through

SAME_WAY = 0.04  # s
MOST_SWITCHES = 3
WHIM = stream_named("change of route")


class Prospect(NamedTuple):
    walk: float  # s
    wait: float  # s, as it is felt


@inline
def temper(traits: Array, row: int) -> tuple[float, float]:
    """Factors on how long a wait feels, and on the saving that it takes to change one's mind.

    The outgoing and the anxious hate to wait, and the agreeable and the orderly take their turn.
    The open try another way sooner, and the conscientious keep to their plan.
    """
    openness, conscientiousness, extraversion = traits[row, 0], traits[row, 1], traits[row, 2]
    agreeableness, neuroticism = traits[row, 3], traits[row, 4]
    restless = (0.4 * (extraversion + neuroticism) - 0.4 * agreeableness - 0.2 * conscientiousness) / 100
    steadfast = (0.3 * conscientiousness - 0.6 * openness) / 100
    return 1 + restless if restless > 0 else 1 / (1 - restless), 1 + steadfast


@inline
def wait_ahead(
    mesh: NavMesh,
    traffic: Traffic,
    windows: Windows,
    index: int,
    distance: float,
    speed: float,
    capacity: float,
) -> float:
    """The longest hold-up on the way: a gate lets one through only after all who are nearer to it.

    That at the narrowest gate counts as much, since who is through it sooner is further up later queues.
    """
    longest, at_narrowest, narrowest, gate = 0.0, 0.0, np.inf, windows[index].gate
    for _ in range(GATES_AHEAD):
        if gate < 0:
            break
        edge, away = windows[gate].edge, max(distance - windows[gate].rest, 0.0)
        wait = max(
            people_ahead(traffic, edge, away) / (capacity * mesh.useful_width[edge]) - away / speed, 0.0
        )
        longest = max(longest, wait)
        if mesh.useful_width[edge] < 0.95 * narrowest:
            narrowest, at_narrowest = mesh.useful_width[edge], wait
        gate = next_gate(windows, gate)
    return (longest + at_narrowest) / 2


@inline
def least_saving(time: float, loyalty: float, switches: int, tuning: RoutingTuning) -> float:
    """What it takes to win somebody over to a way of that many seconds."""
    return loyalty * (1 + 2 * switches) * (tuning.switch_gain + tuning.switch_share * time)


@inline
def _is_won_over(
    now: Prospect, other: Prospect, loyalty: float, switches: int, lot: float, tuning: RoutingTuning
) -> bool:
    """A way that is far shorter wins at once. A shorter queue wins people a few at a time.

    If all who saw it went together, it would be the longer by the time they came, and they would turn back.
    """
    time = other.walk + other.wait
    threshold = least_saving(time, loyalty, switches, tuning)
    surplus = now.walk + now.wait - time - threshold
    if not surplus > 0:  # also when both ways are shut
        return False
    eagerness = tuning.switch_chance * surplus / (surplus + 2 * threshold) / (loyalty * loyalty)
    return now.walk - other.walk > threshold or lot < eagerness


@inline
def _beeline(bounds: Array, goal: int, x: float, y: float) -> float:
    """No way to the goal is shorter, even if it has been moved off a wall and then off a blocker."""
    dx, dy = (
        max(bounds[goal, 0] - x, x - bounds[goal, 2], 0.0),
        max(bounds[goal, 1] - y, y - bounds[goal, 3], 0.0),
    )
    return norm(dx, dy) - 2 * SURROUNDINGS


@kernel
def choose(
    begin: int,
    end: int,
    rows: Array,
    crowd: RoutingColumns,
    plans: FieldOptions,
    mesh: NavMesh,
    packed: PackedFields,
    outlines: Outlines,
    traffic: Traffic,
    goal_waits: Array,
    lightest: float,
    tuning: RoutingTuning,
    clock: tuple[int, int],
) -> None:
    """Someone keeps their field unless another is clearly quicker. `clock` is the seed and the tick."""
    walkers, destination, path, _ = crowd
    for row in rows[begin:end]:
        x, y, held = np.float64(walkers.x[row]), np.float64(walkers.y[row]), path.field[row]
        first, last = plans.starts[path.plan[row]], plans.starts[path.plan[row] + 1]
        triangle = path.triangle[row] = locate(mesh, path.triangle[row] if held >= 0 else -1, x, y)
        speed = max(walkers.free_speed[row], 0.1)
        impatience, loyalty = temper(walkers.traits, row)
        best, direct_walk = plans.options[first], 0.0
        least = now = Prospect(np.inf, 0.0)
        for field in plans.options[first : last if last - first > 1 else first]:
            is_own = held >= 0 and packed.base[field] == packed.base[held]
            beeline = lightest * _beeline(outlines.bounds, packed.goal[field], x, y)
            if not is_own and beeline > speed * (least.walk + least.wait):  # so many goals cost few looks
                continue
            index, distance = best_window(packed, field, triangle, x, y)
            if field == held and path.gate[row] >= 0:
                chosen, length = window_at_gate(mesh, packed, field, path.gate[row], x, y)
                index, distance = (chosen, length) if chosen >= 0 else (index, distance)
            wait = goal_waits[packed.goal[field]]
            if in_goal(outlines, packed.goal[field], x, y):
                distance = 0.0
            elif index >= 0:
                windows = windows_of(packed, field)
                wait += wait_ahead(mesh, traffic, windows, index, distance, speed, tuning.door_capacity)
                distance += surcharge_through(windows[index], x, y)
            prospect = Prospect(distance / speed, tuning.queue_weight * impatience * wait)
            if prospect.walk + prospect.wait < least.walk + least.wait - 1e-3:
                best, least = field, prospect
            if field == held:
                now = prospect
            if held >= 0 and field == packed.base[held]:
                direct_walk = prospect.walk
        if held < 0:
            path.switches[row] = 0
        elif _is_won_over(
            now,
            least,
            loyalty,
            path.switches[row],
            uniform(clock[0], walkers.id[row], clock[1], WHIM),
            tuning,
        ):
            path.switches[row] = min(path.switches[row] + 1, MOST_SWITCHES)
        else:  # a detour is given up once it is over, but not by a party, whose last may still be on it
            over = now.walk < direct_walk + SAME_WAY and destination.party[row] == 0
            best = packed.base[held] if over else held
        if best != held:
            path.field[row], destination.goal[row], path.gate[row] = best, packed.goal[best], -1
            path.x[row], path.y[row], path.slack[row], path.window[row] = x, y, -1, -1
