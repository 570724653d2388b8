"""What viewers are told of a run: frames, the roster and the world. Nothing here runs unless asked for."""

import dataclasses
from typing import Any

import numpy as np
import shapely

from ...protocol.frame import Frame
from ...protocol.wire.departures import departed_rows
from ...protocol.wire.rosters import spliced_roster
from ...protocol.world import (
    Roster,
    World,
    WorldDoor,
    WorldDoorRules,
    WorldFloor,
    WorldGoal,
    WorldStimulus,
    WorldZone,
    area_of,
)
from ...scenes import Scene
from ..activities.columns import Doing
from ..activities.states import STATES
from ..core.columns import BasePreferences, Body, Person, preference_columns
from ..core.floor import Floor
from ..core.geometry import centre_of
from ..core.rng import stream_named, uniforms
from ..personality.ages import Aged
from .readout import headings_and_speeds, positions
from .run import Run

ARRIVALS_LINGER = 1.0  # s for which a frame lists someone who has arrived
_LOOKS = stream_named("looks")
_FLAGS = np.array([STATES[state].flags for state in sorted(STATES)], np.uint8)


class Publisher:
    """Outlives a reset, and hands out the same `World` and `Roster` for as long as they hold."""

    def __init__(self) -> None:
        self._world: World | None = None
        self._floor: Floor | None = None
        self._scene: Scene | None = None
        self._at_red: frozenset[str] = frozenset()
        self._roster: tuple[tuple[int, int, int], Roster] | None = None

    def frame(self, run: Run, number: int) -> Frame:
        people, clock = run.people, run.clock
        headings, speeds = headings_and_speeds(people[Body])
        actions = np.zeros(people.count, np.uint8)
        run.itineraries.show(actions)
        run.emotions.show(actions)
        fear: dict[str, Any] = {} if run.emotions.levels is None else {"fear": run.emotions.levels.copy()}
        return Frame(
            tick=clock.tick,
            time=clock.time,
            ids=people[Body].id.copy(),
            positions=positions(people[Body], run.dynamic_floor),
            headings=headings,
            speeds=speeds,
            states=_FLAGS.take(people[Doing].activity),
            jumps=people[Person].jumps.copy(),
            actions=actions,
            events=run.event_log.after(clock.tick - 1, clock.step),
            run=number,
            **_heights(run),
            **fear,
            arrived=run.arrivals.ids_since(clock.tick + 1 - clock.tick_at(ARRIVALS_LINGER)),
        )

    def roster(self, run: Run, number: int) -> Roster:
        version = (number, run.personalities_version, run.people.version)
        if self._roster is None or self._roster[0] != version:
            if self._roster and self._roster[0][:2] == version[:2]:  # people have only come or gone
                self._roster = (version, _roster_after(self._roster[1], run))
            else:
                self._roster = (version, _roster(run))
        return self._roster[1]

    def world(self, run: Run) -> World:
        world, floor = self._world or _fixed_world(run), run.dynamic_floor.floor
        closed = run.dynamic_floor.closed_links
        if closed != {name for name, link in world.links.items() if not link.open}:
            links = {name: link._replace(open=name not in closed) for name, link in world.links.items()}
            world = dataclasses.replace(world, links=links)
        if self._world and self._scene is not run.goal_changes.scene:
            fresh = _fixed_world(run)
            world = dataclasses.replace(
                world,
                goals=fresh.goals,
                seats=fresh.seats,
                capacities=fresh.capacities,
                placed=world.placed and world.placed | {"goals": fresh.placed["goals"]},
            )
        self._scene = run.goal_changes.scene
        if (run.emotions.stimuli or world.stimuli) and (stimuli := _stimuli(run)) != world.stimuli:
            world = dataclasses.replace(world, stimuli=stimuli)
        if world.had_focus != run.foci.ever_used:
            world = dataclasses.replace(world, had_focus=run.foci.ever_used)
        renamed = len(world.groups) != len(run.spawner.names) or world.actions != run.actions.names
        at_red = run.door_rules.at_red if run.door_rules.names else self._at_red
        if floor is not self._floor or renamed or at_red != self._at_red:
            world = dataclasses.replace(
                world,
                seed=run.seed,
                doors={
                    name: door._replace(open=name not in floor.closed and name not in at_red)
                    for name, door in world.doors.items()
                },
                movable={
                    name: area_of(run.dynamic_floor.in_scene(one.area))
                    for name, one in floor.obstacles.items()
                },
                groups=tuple(run.spawner.names),
                actions=run.actions.names,
                placed=world.placed and world.placed | {"movable": _floors_of(floor.obstacles)},
            )
        self._world, self._floor, self._at_red = world, floor, at_red
        return world


def _fixed_world(run: Run) -> World:
    scene = run.goal_changes.scene
    return World(
        name=scene.name,
        model=run.model_name,
        step=run.clock.step,
        seed=run.seed,
        bounds=tuple(
            shapely.total_bounds([island.area for island in run.dynamic_floor.islands.all]).tolist()
        ),
        wrap_x=scene.floor.wrap_x,
        floor=area_of(scene.floor.walkable),
        obstacles=area_of(shapely.GeometryCollection(list(scene.floor.obstacles))),
        goals={
            name: WorldGoal(area_of(goal.area), tuple(centre_of(goal.area).tolist()))
            for name, goal in scene.goals.items()
        },
        doors={name: WorldDoor(area_of(door.area), door.open) for name, door in scene.doors.items()},
        lines={name: line.points for name, line in scene.lines.items()},
        look=scene.look,
        zones={
            name: WorldZone(area_of(zone.area), zone.speed, zone.cost) for name, zone in scene.zones.items()
        },
        seats={name: np.array(goal.seats) for name, goal in scene.goals.items() if goal.seats},
        capacities={name: goal.capacity for name, goal in scene.goals.items() if goal.capacity},
        door_rules={
            name: WorldDoorRules(door.one_way, door.rate, door.cycle)
            for name, door in scene.doors.items()
            if door.has_rules
        },
        **_storeys(scene),
    )


def _storeys(scene: Scene) -> dict[str, Any]:
    if not scene.building.has_storeys:
        return {}
    floors = scene.building.floors
    return {
        "storeys": {
            name: WorldFloor(
                area_of(plan.walkable),
                area_of(shapely.GeometryCollection(list(plan.obstacles))),
                plan.elevation,
                plan.heights,
            )
            for name, plan in floors.items()
        },
        "links": scene.links,
        "placed": {
            section: _floors_of(getattr(scene, section))
            for section in ("goals", "doors", "lines", *["zones"] * bool(scene.zones))
        },
    }


def _stimuli(run: Run) -> dict[str, WorldStimulus]:
    place, stimuli = run.dynamic_floor, run.emotions.stimuli
    x, y = np.array([(one.x, one.y) for one in stimuli.values()]).reshape(-1, 2).T.copy()
    places = zip(place.scene_points(x, y).round(6).tolist(), place.heights_at(x, y)[0].tolist(), strict=True)
    return {
        name: WorldStimulus(one.kind, tuple(point), elevation, one.radius, one.strength)
        for (name, one), (point, elevation) in zip(stimuli.items(), places, strict=True)
    }


def _floors_of(things: dict[str, Any]) -> dict[str, str]:
    return {name: thing.floor for name, thing in things.items() if thing.floor}


def _heights(run: Run) -> dict[str, Any]:
    if run.links is None:
        return {}
    columns = run.dynamic_floor.heights_at(run.people[Body].x, run.people[Body].y)
    return dict(zip(("elevations", "floors", "links"), columns, strict=True)) | {"lifts": run.links.cars}


def _roster_after(earlier: Roster, run: Run) -> Roster:
    gone = departed_rows(earlier.ids, run.people[Body].id)
    if gone is None:
        return _roster(run)
    return spliced_roster(earlier, gone, _roster(run, slice(len(earlier) - len(gone), None)))


def _roster(run: Run, rows: slice = slice(None)) -> Roster:
    people = run.people
    ids = people[Body].id[rows]
    preferences = np.empty((len(ids), 5), np.float32)
    for index, column in enumerate(preference_columns(people)):
        preferences[:, index] = column[rows]
    # A draw has 24 bits. An odd factor spreads them over all 32.
    looks = (uniforms(run.seed, ids, 0, _LOOKS) * 2**24).astype(np.uint32) * np.uint32(2654435761)
    ages = {"ages": people[Aged].age[rows].copy()} if people.has(Aged) else {}
    columns = people[Person].group, people[Body].radius, people[BasePreferences].traits
    groups, radii, traits = (column[rows].copy() for column in columns)
    return Roster(ids.copy(), groups, radii, traits, preferences, looks, **ages)
