"""All that a user can do in the window, whether by key or by button."""

from collections.abc import Callable
from pathlib import Path

from ...protocol import JostleError, Source
from ..scenery.markings import OBSTACLE_HEIGHT
from . import tools
from .camera import on_ground
from .choices import COLOUR_MODES, CameraMode, ColourMode
from .directing import Director
from .first_person import RUN, WALK, FirstPersonAvatar
from .inspector import Inspector
from .output import unused_names
from .remote import Remote
from .stage import Stage
from .tools import Tool

_PAN = 0.7  # picture heights a second
_TURN = 90.0  # degrees a second


class Controls:
    def __init__(self, source: Source, stage: Stage, save_picture: Callable[[Path], None]) -> None:
        self.stage, self.remote = stage, Remote(source)
        self.inspector = Inspector(self.remote, stage)
        self.director = Director(self.remote, stage)
        self.tool: Tool = "inspect"
        self.goal: str | None = None  # for the people that are added
        self.menu: str | None = None
        self.panels, self.help, self.quit = True, False, False
        self._save_picture = save_picture
        self._avatar: FirstPersonAvatar | None = None
        self._may_walk = stage.choices.person is None  # until the source refuses an avatar

    def update(
        self, seconds: float, move: tuple[float, float], turn: tuple[float, float], fast: bool
    ) -> None:
        """`move` and `turn` are the keys that are held, as (right, up) from -1 to 1."""
        self.remote.update()
        cameras = self.stage.cameras
        if cameras is None:
            return
        self._keep_avatar()
        self.director.update()
        if any(turn):
            cameras.turn(turn[0] * _TURN * seconds, -turn[1] * _TURN * seconds / 2)
        if self._avatar:
            way = on_ground(self.stage.rig.wanted.heading, *move) / max(1.0, abs(complex(*move)))
            self._avatar.move(way * (RUN if fast else WALK) * seconds)
            cameras.avatar_position = self._avatar.position
        elif any(move):
            self.pan(*(part * _PAN * seconds * (1 + 2 * fast) for part in move))
        if cameras.chosen is not None and self.stage.crowd.people.row(cameras.chosen) is None:
            cameras.chosen = None
        self.inspector.update(cameras.chosen if self.stage.ringed else None)

    def click(self, place: tuple[float, float]) -> None:
        """At a place in the picture, from -1 to 1 each way."""
        stage, world = self.stage, self.stage.world
        if self.menu or self.help:
            self.back()
        elif world is None or stage.nodes is None or stage.cameras is None:
            return
        elif self.tool == "inspect":
            person = stage.crowd.person_at(place)
            stage.ringed = person is not None
            stage.cameras.chosen = stage.cameras.chosen if person is None else person
        elif self.tool == "select":
            self.director.select_or_send(place)
        elif found := stage.surface_at(place):
            point, floor = found.point[:2], found.name
            if self.tool == "door":
                tools.swing_door(self.remote, world, point, floor)
            elif self.tool in ("threat", "attraction"):
                self.director.drop_or_remove(self.tool, found)
            elif self.tool == "alarm":
                self.director.choose_exit_at(found)
            elif self.tool == "people":
                tools.add_people(self.remote, world, point, self.goal, floor)
            else:
                above = stage.rig.pose.point_at(place, stage.rig.aspect, found.point[2] + OBSTACLE_HEIGHT)
                above = None if above is None else above + stage.nodes.site.origin
                tools.drop_or_lift(self.remote, world, point, above, floor)

    def turn(self, right: float, down: float) -> None:
        if self.stage.cameras:
            self.stage.cameras.turn(right, down)

    def pan(self, right: float, ahead: float) -> None:
        if self.stage.camera in ("orbit", "top"):
            self.stage.rig.pan(right, ahead)

    def zoom(self, factor: float, place: tuple[float, float] | None = None) -> None:
        rig = self.stage.rig
        if self.stage.camera != "first-person":
            free = place is not None and self.stage.camera != "follow" and factor < 1
            rig.zoom(factor, rig.wanted.point_at(place, rig.aspect, rig.wanted.z) if place and free else None)

    def set_camera(self, mode: CameraMode) -> None:
        if self.stage.cameras:
            self._may_walk = True
            self.stage.cameras.switch(mode)

    def home(self) -> None:
        if self.stage.cameras:
            self.stage.cameras.home()

    def step_floor(self, way: int) -> None:
        """Show the next storey up or down. Above the top one comes the whole building."""
        stage = self.stage
        if not stage.nodes or len(levels := stage.nodes.storeys.levels) < 2:
            self.remote.say("This scene has only one storey.")
            return
        now = stage.floor_in_view if stage.floor else None
        place = levels.index(stage.nodes.storeys.level_at(now.low)) if now else len(levels)
        place = min(max(place + way, 0), len(levels))
        stage.choose_floor(levels[place].name if place < len(levels) else None)

    def set_colour(self, mode: ColourMode) -> None:
        self.stage.colour, self.menu = mode, None

    def next_colour(self) -> None:
        self.set_colour(COLOUR_MODES[(COLOUR_MODES.index(self.stage.colour) + 1) % len(COLOUR_MODES)])

    def set_tool(self, tool: Tool) -> None:
        if tool != "inspect" and self.remote.source.span is not None:
            self.remote.say("A recording can't be changed.")
        else:
            self.tool, self.menu = tool, None

    def confirm(self) -> None:
        if self.tool == "alarm":
            self.director.sound_alarm()

    def set_goal(self, goal: str | None) -> None:
        self.goal, self.menu = goal, None

    def open_menu(self, name: str) -> None:
        self.menu = None if self.menu == name else name

    def toggle(self, owner: object, name: str) -> None:
        setattr(owner, name, not getattr(owner, name))

    def back(self) -> None:
        if self.menu or self.help:
            self.menu, self.help = None, False
        elif len(self.stage.selected):
            self.director.deselect()
        elif self.tool != "inspect":
            self.tool = "inspect"
        elif self.stage.ringed:
            self.stage.ringed = False
        else:
            self.set_camera("orbit")

    def photograph(self) -> None:
        try:
            (path,) = unused_names("jostle", ".png")
            self._save_picture(path)
            self.remote.say(f"Saved {path.absolute()}")
        except JostleError as error:
            self.remote.say(str(error))

    def close(self) -> None:
        if self._avatar:
            self._avatar.leave()
            self._avatar = None
        if self.stage.cameras:
            self.stage.cameras.avatar_position = None

    def _keep_avatar(self) -> None:
        """First-person is as an avatar where the source allows one, and through someone's eyes where not."""
        stage = self.stage
        if self._avatar and self._avatar.error:
            self.remote.say(f"You see through someone else's eyes: {self._avatar.error}")
            self._may_walk = False
        wanted = stage.camera == "first-person" and self._may_walk and self.remote.source.span is None
        if wanted and self._avatar is None and stage.nodes and stage.floor_in_view:
            self._avatar = FirstPersonAvatar(stage, stage.nodes.scenery.sites[stage.floor_in_view.name])
        elif self._avatar and not wanted:
            self.close()
