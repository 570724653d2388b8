"""A small game: a guide with followers, a guard on patrol, a busker who draws a ring, and a bang.

python examples/fair.py
python examples/fair.py --screenshot flight.png --view flight
"""

import argparse
import sys
from pathlib import Path

from direct.gui.OnscreenText import OnscreenText
from direct.showbase.ShowBase import ShowBase
from panda3d.core import Filename
from walking_keys import make_player

from jostle.engine_plugin import CrowdView
from jostle.engine_plugin.offscreen import open_offscreen
from jostle.engine_plugin.scenery import Daylight
from jostle.headless import Simulation
from jostle.protocol import JostleError
from jostle.scenes import load_scene

SCENE = Path(sys.argv[0]).parent / "fair.toml"
KEYS = "W A S D walk    B bang    click: wave    F5 save    F9 load"
PITCH = (0, 1)  # where the busker plays
UNIFORMS = {"busker": (0.85, 0.15, 0.6), "guard": (0.1, 0.15, 0.5), "guide": (1, 0.8, 0.1)}
BANG_SECONDS, PAUSE_SECONDS = 4, 40  # that a bang is felt, and until the show goes on
# For a screenshot: its time, the time of the bang, where the camera is and what it looks at.
VIEWS = {
    "ring": (30, None, (3, -9, 6), (0, 1.5, 0.8)),
    "flight": (32.2, 30, (3, -13, 6.5), (0, 0.5, 0.6)),
    "bench": (30, None, (-6.6, 4.6, 1.6), (-9.4, 9, 0.85)),
}


class Fair:
    """The rules of the game. They keep their state in the simulation, so a checkpoint saves it."""

    def __init__(self, sim: Simulation, *, realtime: bool = True) -> None:
        self.sim = sim
        for player in sim.select(activity="steered"):  # of the game that was saved
            sim.remove([player])
        self.busker, self.guard, self.guide = (sim.select(group=name)[0] for name in UNIFORMS)
        self.bang_time = sim.time
        if sim.tick == 0:
            self.begin_show()
        self.crowd = CrowdView(sim, scenery=True, realtime=realtime)
        self.crowd.set_colours([self.busker, self.guard, self.guide], list(UNIFORMS.values()))

    def begin_show(self) -> None:
        self.sim.go_to([self.busker], PITCH)
        self.sim.set_stimulus("show", PITCH, kind="attraction", radius=12)
        self.sim.follow({"group": "tourists"}, leader=self.guide)

    def bang(self, position) -> None:
        """An order goes before fear, so those who are to flee are released, and the guard is given one."""
        self.sim.set_stimulus("bang", position, radius=9)
        self.bang_time = self.sim.time
        if "show" in self.sim.world().stimuli:
            self.sim.remove_stimulus("show")
        self.sim.release("all")
        self.sim.set_speed([self.guard], 3)
        self.sim.go_to([self.guard], PITCH)

    def on_finished(self, person: int, order: str) -> None:
        if person == self.busker and order == "go_to":
            self.sim.play([person], "cheer")
        elif person == self.guard and order == "go_to":
            self.sim.play([person], "point", duration=8)
        elif person == self.guard and order == "play":
            self.sim.set_speed([person], None)
            self.sim.release([person])

    def update(self) -> None:
        stimuli, since = self.sim.world().stimuli, self.sim.time - self.bang_time
        if "bang" in stimuli and since > BANG_SECONDS:
            self.sim.remove_stimulus("bang")
        if "show" not in stimuli and since > PAUSE_SECONDS:
            self.begin_show()


class Game:
    """The window, the player and the keys."""

    def __init__(self, save_file: Path) -> None:
        self.base, self.save_file = ShowBase(), save_file
        Daylight(self.base.render)
        self.player = make_player(self.base, 0, -7)
        self.notice = OnscreenText(KEYS, pos=(0, -0.93), scale=0.05, fg=(1, 1, 1, 1), bg=(0, 0, 0, 0.6))
        self.start(Simulation(load_scene(SCENE)))
        for key, action in {"b": self.bang, "mouse1": self.greet, "f5": self.save, "f9": self.load}.items():
            self.base.accept(key, self.attempt, [action])
        self.base.taskMgr.add(self.update)

    def start(self, sim: Simulation) -> None:
        self.fair = Fair(sim)
        self.avatar = self.fair.crowd.bind_avatar(self.player, visible=True, walls=True)
        self.base.accept("crowd-finished", self.fair.on_finished)

    def attempt(self, action) -> None:
        try:
            self.notice.text = action() or KEYS
        except JostleError as error:
            self.notice.text = str(error)

    def bang(self) -> None:
        ahead = self.base.render.get_relative_point(self.player, (0, 5, 0))
        self.fair.bang((min(max(ahead.x, -17), 17), min(max(ahead.y, -12), 12)))

    def greet(self) -> None:
        if (person := self.fair.crowd.person_under_mouse()) is not None:
            self.fair.sim.play([person], "wave", duration=3)

    def save(self) -> str:
        self.fair.sim.save(self.save_file)
        return f"Saved {self.save_file}"

    def load(self) -> str:
        sim = Simulation.load(self.save_file)
        if players := sim.select(activity="steered"):
            frame = sim.frame()
            self.player.set_pos(*frame.positions[frame.row(players[0])], 0)
        self.fair.crowd.destroy()
        self.start(sim)
        return f"Loaded {self.save_file}"

    def update(self, task) -> int:
        self.fair.update()
        return task.cont


def screenshot(path: Path, view: str) -> None:
    """Plays with no display and no player, up to a moment of `VIEWS`."""
    end, bang_time, eye, target = VIEWS[view]
    base = open_offscreen((1280, 720), samples=4)
    Daylight(base.render)
    base.camLens.set_min_fov(38)
    base.camera.set_pos(*eye)
    base.camera.look_at(*target)
    fair = Fair(Simulation(load_scene(SCENE)), realtime=False)
    base.accept("crowd-finished", fair.on_finished)
    for tenth in range(round(end * 10) + 1):
        if tenth / 10 == bang_time:
            fair.bang((0.5, 2))
        fair.crowd.show(tenth / 10)
        fair.update()
    base.graphicsEngine.render_frame()
    base.graphicsEngine.render_frame()
    if not base.win.save_screenshot(Filename.from_os_specific(str(path))):
        raise JostleError(f"cannot write {path}. Give a .png or .jpg file in a folder that exists.")
    fair.crowd.destroy()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=f"A day at the fair. {KEYS}")
    parser.add_argument(
        "--save", type=Path, default=Path.home() / "fair.jostle", help="the file for F5 and F9"
    )
    parser.add_argument("--screenshot", type=Path, metavar="F.png", help="draw a picture offscreen, and exit")
    parser.add_argument("--view", choices=VIEWS, default="ring", help="what that picture shows")
    options = parser.parse_args()
    try:
        if options.screenshot:
            screenshot(options.screenshot, options.view)
        else:
            game = Game(options.save)
            game.base.run()
    except JostleError as error:
        sys.exit(f"fair: {error}")
