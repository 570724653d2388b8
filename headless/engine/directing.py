"""Carries out the commands that direct people. Each refuses what it must before it changes anything."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ...protocol import commands
from ...protocol.commands.directing import AFTER_ARRIVING
from ...scenes import Leg, SceneError, parse_route
from ...scenes.arguments import parse_timing
from ...scenes.errors import suggestion
from ..activities.columns import ALONE, NONE
from ..activities.orders.acting import Acting
from ..activities.orders.alarms import Alarms
from ..activities.orders.orders import Orders
from ..activities.parties import part_company
from ..core.clock import LAST_TICK
from ..core.columns import Body
from ..core.people import Array
from ..core.rng import stream_named
from ..core.times import draw_times
from ..personality.effective import GivenSpeed
from ..routing import Destination
from ..routing.fields.static_geometry import SIZE_STEP
from .run import Run
from .selecting import group_names, local_points, rows_in_order, rows_of, walkers_of

_DELAY, _DURATION = stream_named("delay of a command"), stream_named("duration of an action")


def _select(run: Run, command: commands.Select) -> list[int]:
    return run.people[Body].id[rows_of(run, command.selector)].tolist()


def _go_to(run: Run, command: commands.GoTo) -> None:
    rows, is_one = walkers_of(run, command.ids), isinstance(command.position, tuple)
    points = local_points(run, [command.position] if is_one else command.position, command.floor)
    if not is_one:
        rows = rows_in_order(run, command.ids) if isinstance(command.ids, tuple) else rows
        if len(points) != len(rows):
            raise SceneError(
                f"{len(rows):,} people, but {len(points):,} positions. Give one, or one for each."
            )
    widest = float(run.people[Body].radius[rows].max(initial=0.05))
    points = run.walkable_parts.standing_points(points, round(widest, 6)) if len(points) else points
    _refuse_cut_off(run, rows, points)
    if len(rows):
        _orders(run, rows, Orders.send, points, AFTER_ARRIVING.index(command.then))


def _hold(run: Run, command: commands.Hold) -> None:
    _orders(run, walkers_of(run, command.ids), Orders.hold)


def _release(run: Run, command: commands.Release) -> None:
    rows = rows_of(run, command.ids)
    run.itineraries.activity(Orders).release(rows)
    run.itineraries.activity(Acting).stop(rows)


def _follow(run: Run, command: commands.Follow) -> None:
    rows, (leader,) = walkers_of(run, command.ids), rows_in_order(run, [command.leader])
    if command.ids == (command.leader,):
        raise SceneError(f"{command.leader} cannot follow themselves. Name another leader.")
    rows = rows[rows != leader]
    _refuse_cut_off(run, rows, _places(run, np.array([leader])))
    _orders(run, rows, Orders.follow, leader, command.distance)


def _face(run: Run, command: commands.Face) -> None:
    rows, body = walkers_of(run, command.ids), run.people[Body]
    if isinstance(command.target, tuple):
        _orders(run, rows, Orders.face, np.array(command.target[:2]), NONE)
        return
    other = rows_in_order(run, [command.target])
    if command.ids == (command.target,):
        raise SceneError(f"{command.target} cannot face themselves. Name another target.")
    point = run.dynamic_floor.scene_points(body.x[other], body.y[other])
    _orders(run, rows[rows != other[0]], Orders.face, point, command.target)


def _set_speed(run: Run, command: commands.SetSpeed) -> None:
    rows, people = walkers_of(run, command.ids), run.people
    if len(rows) and (command.speed or people.has(GivenSpeed)):
        people.use(GivenSpeed)
        people[GivenSpeed].speed[rows] = command.speed or 0
        run.preferences.refresh(rows)
        if command.speed:  # a party keeps the pace of its slowest
            part_company(people[Destination].party, rows)


def _play(run: Run, command: commands.Play) -> None:
    rows, acting = rows_of(run, command.ids), run.itineraries.activity(Acting)
    until: Array | int = LAST_TICK
    if command.duration is not None:
        timing = parse_timing("duration", command.duration)
        until = _ticks_after(
            run, draw_times(timing, run.seed, run.people[Body].id[rows], run.clock.tick, _DURATION)
        )
    if len(rows) and (action := run.actions.number(command.action)):
        acting.play(rows, action, np.maximum(until, run.clock.tick + 1))
    else:
        acting.stop(rows)


def _set_route(run: Run, command: commands.SetRoute) -> None:
    rows, route = walkers_of(run, command.ids), parse_route(command.route, run.goal_changes.scene)
    due = _setting_off(run, rows, command.delay)
    if command.loop and not route:
        raise SceneError("there is no route to repeat. Give a route, or leave loop out.")
    _refuse_route(run, rows, route, command.loop)
    if len(rows):
        run.itineraries.activity(Alarms).cancel(rows)
        run.itineraries.send(rows, (route, command.loop), due)


def _alarm(run: Run, command: commands.Alarm) -> None:
    rows, route = walkers_of(run, command.ids), parse_route(command.route, run.goal_changes.scene)
    due = _setting_off(run, rows, command.delay)
    if not route:
        raise SceneError("the route is empty. Name the exits that people are to take.")
    _refuse_route(run, rows, route, loop=False)
    if len(rows):
        run.itineraries.activity(Alarms).sound(rows, run.itineraries.opening((route, False)), due)


def _set_rate(run: Run, command: commands.SetRate) -> None:
    if command.group not in (names := group_names(run)):
        raise SceneError(f"there is no group '{command.group}'. {suggestion(command.group, names)}")
    run.spawner.set_rate(command.group, command.rate)


def _orders(run: Run, rows: Array, give: Callable[..., None], *arguments: Any) -> None:
    if len(rows):
        give(run.itineraries.activity(Orders), rows, *arguments)
        run.itineraries.activity(Alarms).put_off(rows)
        if give in (Orders.send, Orders.follow):
            run.itineraries.activity(Acting).stop(rows)


def _places(run: Run, rows: Array) -> Array:
    body = run.people[Body]
    return np.column_stack([body.x[rows], body.y[rows]]).astype(np.float64)


def _by_radius(run: Run, rows: Array) -> Iterator[tuple[float, Array | slice]]:
    """Each size of body among the rows, with the places in `rows` of those who have it."""
    radii = run.people[Body].radius[rows]
    if len(rows) and radii.min() == radii.max():
        yield round(float(radii[0]), 6), slice(None)
        return
    sizes = np.ceil(radii / SIZE_STEP - 0.01)
    for size in np.unique(sizes).tolist():
        yield round(size * SIZE_STEP, 6), sizes == size


def _refuse_cut_off(run: Run, rows: Array, ends: Array) -> None:
    for radius, alike in _by_radius(run, rows):
        run.walkable_parts.refuse_cut_off(
            _places(run, rows[alike]), ends if len(ends) == 1 else ends[alike], radius
        )


def _refuse_route(run: Run, rows: Array, route: tuple[Leg, ...], loop: bool) -> None:
    run.itineraries.refuse_excess([(route, loop)])
    for radius, alike in _by_radius(run, rows):
        run.reachability.refuse_cut_off("", _places(run, rows[alike]), radius, route)


def _setting_off(run: Run, rows: Array, delay: Any) -> Array:
    """The tick for each. A party sets off together."""
    timing, parties = parse_timing("delay", delay), run.people[Destination].party[rows]
    who = np.where(parties == ALONE, run.people[Body].id[rows], parties - 1)
    return _ticks_after(run, draw_times(timing, run.seed, who, run.clock.tick, _DELAY))


def _ticks_after(run: Run, seconds: Array) -> Array:
    return np.minimum(run.clock.tick + np.rint(seconds / run.clock.step), LAST_TICK - 1).astype(np.int32)


DIRECTING_HANDLERS: dict[type, Callable[[Run, Any], Any]] = {
    commands.Select: _select,
    commands.GoTo: _go_to,
    commands.Hold: _hold,
    commands.Release: _release,
    commands.Follow: _follow,
    commands.Face: _face,
    commands.SetSpeed: _set_speed,
    commands.Play: _play,
    commands.SetRoute: _set_route,
    commands.Alarm: _alarm,
    commands.SetRate: _set_rate,
    commands.AddGoal: lambda run, command: run.goal_changes.add(command.goal, command.keys),
    commands.RemoveGoal: lambda run, command: run.goal_changes.remove(command.goal),
}
