"""Directing from the window: who is selected, the orders that they get, stimuli and the alarm."""

import uuid
from collections.abc import Callable

import numpy as np
import shapely

from ...protocol import Command, State
from ...protocol.commands.directing import Alarm, GoTo, Hold, Release
from ...protocol.commands.stimuli import RemoveStimulus, SetStimulus
from ..scenery.site_plan import shape_of
from ..storeys import SurfacePoint
from .canvas import Point
from .remote import Remote
from .stage import Stage

_CHEST = 0.6  # of a person's height
_REACH = 1.5  # m from a stimulus or a goal within which a click means it


class Director:
    """Places are in the picture, from -1 to 1 each way. The selection is `Stage.selected`."""

    def __init__(self, remote: Remote, stage: Stage) -> None:
        self._remote, self._stage = remote, stage
        self.exits: list[str] = []  # the goals that an alarm sends people to
        self._run: int | None = None

    def update(self) -> None:
        """Forget people and goals that are gone."""
        stage, frame = self._stage, self._stage.crowd.frame
        if frame and len(stage.selected):
            stage.selected = stage.selected[np.isin(stage.selected, frame.ids) & (frame.run == self._run)]
        self.exits = [name for name in self.exits if stage.world and name in stage.world.goals]

    def select_between(self, corner: Point, opposite: Point) -> None:
        stage, people = self._stage, self._stage.crowd.people
        if stage.nodes is None:
            return
        origin = np.append(stage.nodes.site.origin, 0)
        chests = np.column_stack([people.positions, people.elevations + _CHEST * people.statures])
        places = stage.rig.pose.project(chests - origin, stage.rig.aspect)
        low, high = np.sort([corner, opposite], axis=0)
        inside = ((places >= low) & (places <= high)).all(axis=1) & ~people.cut_away(stage.crowd.ceiling)
        eye = stage.rig.pose.eye() + origin
        for floor in stage.nodes.storeys.floors:
            if floor.area and floor.low < stage.crowd.ceiling:
                rows = np.flatnonzero(inside & ((chests[:, 2] - floor.low) * (eye[2] - floor.low) < 0))
                rows = rows[people.floors[rows] != stage.nodes.storeys.floors.index(floor)]
                shares = (floor.low - eye[2]) / (chests[rows, 2:] - eye[2])
                through = eye[:2] + shares * (chests[rows, :2] - eye[:2])
                inside[rows] = ~shapely.contains_xy(shape_of(floor.area), *through.T)
        self._select(people.ids[inside & (people.states & State.AVATAR == 0)])

    def select_or_send(self, place: Point) -> None:
        """A click on somebody who is not selected selects them. Any other sends the selection there."""
        stage, people = self._stage, self._stage.crowd.people
        person = stage.crowd.person_at(place)
        if person is not None and person not in stage.selected:
            self._select(people.ids[(people.ids == person) & (people.states & State.AVATAR == 0)])
        elif found := stage.surface_at(place):
            self._order(lambda ids: GoTo(ids, self._position(found)))

    def hold(self) -> None:
        self._order(Hold)

    def release(self) -> None:
        self._order(Release)

    def deselect(self) -> None:
        self._select(self._stage.selected[:0])

    def drop_or_remove(self, kind: str, found: SurfacePoint) -> None:
        for name, stimulus in self._stage.world.stimuli.items() if self._stage.world else ():
            if np.linalg.norm((*stimulus.position, stimulus.elevation) - found.point) < _REACH:
                self._remote.send(RemoveStimulus(name))
                return
        # Another viewer may be dropping them too.
        self._remote.send(SetStimulus(f"{kind}-{uuid.uuid4().hex[:4]}", self._position(found), kind))

    def choose_exit_at(self, found: SurfacePoint) -> None:
        world, spot = self._stage.world, shapely.Point(found.point[:2])
        distances = {
            name: (shape_of(goal.area) if goal.area else shapely.Point(goal.point)).distance(spot)
            for name, goal in (world.goals.items() if world else ())
            if world and world.floor_of("goals", name) == found.name
        }
        if min(distances.values(), default=np.inf) > _REACH:
            self._remote.say("There is no goal there.")
        else:
            self.toggle_exit(min(distances, key=distances.__getitem__))

    def toggle_exit(self, goal: str) -> None:
        self.exits = sorted({*self.exits} ^ {goal})

    def sound_alarm(self) -> None:
        """For the selection, or else for everybody. Each takes the nearest of the exits."""
        world, selected = self._stage.world, self._stage.selected.tolist()
        if not world or not world.goals:
            self._remote.say("This scene has no goal to send people to.")
            return
        who = f"{len(selected):,} selected" if selected else "everybody"
        where = f"The alarm sends {who} to {' or '.join(self.exits) or 'the nearest goal'}."
        alarm = Alarm([self.exits or list(world.goals)], selected or "all")
        self._remote.send(alarm, lambda _: self._remote.say(where))

    def _select(self, ids: np.ndarray) -> None:
        frame = self._stage.crowd.frame
        self._stage.selected, self._run = ids, frame.run if frame else None

    def _order(self, command: Callable[[list[int]], Command]) -> None:
        self.update()
        if len(self._stage.selected):
            self._remote.send(command(self._stage.selected.tolist()))
        else:
            self._remote.say("Nobody is selected. Drag a box round some people first.")

    def _position(self, found: SurfacePoint) -> list[float]:
        return found.point[: 3 if self._stage.world and self._stage.world.storeys else 2].tolist()
