"""The processor's share of a frame: CrowdView beside one Actor a person.

    python benchmarks/drawing.py [--quick]

Mesa is told to skip the drawing itself, which leaves what a game's main thread pays with any graphics
card. Everybody is in view and walking, and the camera moves at a walking pace; in one case it also turns
so fast that culling starts afresh for each picture. Pictures come at 60 a second and frames at 10, a few
people come and go in every frame, and the time is the mean over whole frames of `taskMgr.step()`.
"""

import os
import runpy
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from direct.actor.Actor import Actor
from panda3d.core import ClockObject, ShaderAttrib

from jostle.engine_plugin import Character, CrowdView
from jostle.engine_plugin.assets.loading import load_animated
from jostle.engine_plugin.offscreen import open_offscreen
from jostle.engine_plugin.render.lighting import set_shader
from jostle.protocol import Frame, Roster, World, open_source

HERE = Path(__file__).absolute().parent
QUICK = "--quick" in sys.argv
ROUNDS = 1 if QUICK else 5
WARM_UP, PICTURES = 30, 120


class Walkers:
    """Frames made beforehand, so that no simulating is timed."""

    finished, step_length = False, 0.1

    def __init__(self, count):
        self.tick = 0
        side = np.sqrt(count)
        self._world = World("walkers", "none", 0.1, 1, (-side, -side, side, side))
        ticks, turnover = (WARM_UP + PICTURES) // 6 + 2, max(count // 1000, 1)
        chance = np.random.default_rng(1)
        total = count + ticks * turnover
        starts, headings = chance.uniform(-side / 2, side / 2, (total, 2)), chance.uniform(-3, 3, total)
        traits = chance.uniform(-100, 100, (total, 5)).astype(np.float32)
        self._made = []
        for tick in range(ticks):
            ids = np.arange(count, dtype=np.uint32) + tick * turnover
            places = starts[ids] + 0.13 * tick * np.c_[np.cos(headings[ids]), np.sin(headings[ids])]
            zeros, ones = np.zeros(count, np.uint8), np.ones(count, np.float32)
            frame = Frame(tick, tick / 10, ids, places, headings[ids], 1.3 * ones, zeros, zeros)
            self._made.append((frame, Roster(ids, zeros, 0.18 * ones, traits[ids], traits[ids], ids)))

    @property
    def time(self):
        return self.tick / 10

    def step(self):
        self.tick += 1

    def frame(self):
        return self._made[self.tick][0]

    def roster(self):
        return self._made[self.tick][1]

    def world(self):
        return self._world

    def apply(self, command):
        raise NotImplementedError


def milliseconds(base, count, warm_up, pictures, turn=0):
    side = np.sqrt(count) + 8
    base.camera.set_pos(0, -1.6 * side, side)
    base.camera.look_at(0, 0, 0)
    for _ in range(warm_up):
        base.taskMgr.step()
    began = time.process_time()
    for picture in range(pictures):
        base.camera.set_x((picture - pictures / 2) * 1.4 / 60)
        base.camera.set_h(turn * (picture % 2))
        base.taskMgr.step()
    return (time.process_time() - began) / pictures * 1000


def crowd(base, count, characters=None, turn=0):
    source = open_source(Walkers(count), clock=base.clock.get_frame_time)
    with source, CrowdView(source, characters=characters) as view:
        cost = milliseconds(base, count, WARM_UP, PICTURES, turn)
        assert sum(view.drawn) == count
    return cost


def actors(base, count, model, *, on_card):
    """They only play their clip: nothing moves them, which flatters them."""
    root = base.render.attach_new_node("actors")
    if on_card:
        set_shader(root, HERE / "actor.vert", HERE / "actor.frag")
        root.set_attrib(root.get_attrib(ShaderAttrib).set_flag(ShaderAttrib.F_hardware_skinning, True))
    first = Actor(load_animated(model))
    cast = [Actor(other=first) for _ in range(count)]
    for index, (actor, place) in enumerate(zip(cast, Walkers(count).frame().positions, strict=True)):
        actor.reparent_to(root)
        actor.set_pos(*place, 0)
        actor.pose("Walk", index % 30)
        actor.loop("Walk", restart=False)
    cost = milliseconds(base, count, 4, 12)
    for actor in (first, *cast):
        actor.cleanup()
    root.remove_node()
    return cost


def main():
    os.environ["GALLIUM_NOOP"] = "1"
    base = open_offscreen()
    base.clock.set_mode(ClockObject.M_non_real_time)
    base.clock.set_dt(1 / 60)
    with tempfile.TemporaryDirectory() as folder:
        model = runpy.run_path(HERE.parent / "examples" / "make_robot.py")["write_robot"](
            Path(folder, "robot.glb")
        )
        robot = Character(model)
        cases = {
            "an empty scene": lambda: milliseconds(base, 0, WARM_UP, PICTURES),
            "200 Actors": lambda: actors(base, 200, model, on_card=False),
            "200 Actors, skinned on the card": lambda: actors(base, 200, model, on_card=True),
            "1,000 Actors": lambda: actors(base, 1000, model, on_card=False),
            "1,000 Actors, skinned on the card": lambda: actors(base, 1000, model, on_card=True),
            "CrowdView, 1,000 of that model": lambda: crowd(base, 1000, robot),
            "CrowdView, 10,000 of that model": lambda: crowd(base, 10_000, robot),
            "CrowdView, 1,000 pedestrians": lambda: crowd(base, 1000),
            "CrowdView, 1,000 pedestrians, turning camera": lambda: crowd(base, 1000, turn=1),
            "CrowdView, 10,000 pedestrians": lambda: crowd(base, 10_000),
        }
        times = np.array([[case() for case in cases.values()] for _ in range(ROUNDS)])
    cost = dict(zip(cases, np.median(times, axis=0), strict=True))
    print("| what is drawn | ms a picture, median | range |\n|---|---:|---:|")
    for (name, median), low, high in zip(cost.items(), times.min(axis=0), times.max(axis=0), strict=True):
        print(f"| {name} | {median:.2f} | {low:.2f}–{high:.2f} |")
    print(
        "\n| against | 1,000 Actors ÷ 1,000 pedestrians | 10,000 pedestrians ÷ 200 Actors |\n|---|---:|---:|"
    )
    for how in ("", ", skinned on the card"):
        fewer = cost[f"1,000 Actors{how}"] / cost["CrowdView, 1,000 pedestrians"]
        more = cost["CrowdView, 10,000 pedestrians"] / cost[f"200 Actors{how}"]
        print(f"| Actors{how} | {fewer:.0f} | {more:.2f} |")


if __name__ == "__main__":
    main()
