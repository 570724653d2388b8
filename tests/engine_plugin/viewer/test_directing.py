"""Selecting, sending, frightening and alarming people from the viewer, in a building of two floors."""

import numpy as np
import pytest
from support.rendering import SIZE
from support.small_scenes import box

from jostle.engine_plugin.offscreen import read_pixels
from jostle.engine_plugin.viewer import Choices
from jostle.engine_plugin.viewer.canvas import Canvas
from jostle.engine_plugin.viewer.captions import draw_labels, draw_legend
from jostle.engine_plugin.viewer.capture import OffscreenViewer
from jostle.engine_plugin.viewer.colouring import ACTIVITIES, FEAR, GROUP_COLOURS, colours_of
from jostle.engine_plugin.viewer.controls import Controls
from jostle.engine_plugin.viewer.panels import draw_toolbar
from jostle.engine_plugin.viewer.pointer import Pointer
from jostle.headless import Simulation
from jostle.scenes import scene_from_dict

BUILDING = {
    "floor": {"walkable": box(0, 0, 20, 10)},
    "floors": {"gallery": {"walkable": box(10, 0, 20, 10), "elevation": 3.5}},
    "links": {
        "main": {
            "kind": "stairs",
            "bottom": {"floor": "ground", "edge": [[4, 1], [4, 3]]},
            "top": {"floor": "gallery", "edge": [[10, 1], [10, 3]]},
        }
    },
    "goals": {"west": {"area": box(0, 6, 1, 9)}, "east": {"area": box(19, 0, 20, 3)}},
    "groups": [{"positions": [[3, 7], [15, 7]]}, {"positions": [[15, 6], [16, 7]], "floor": "gallery"}],
}


class Operator:
    """The window's pointer and panels, over an offscreen picture."""

    def __init__(self, base, viewer, sim):
        self.sim, self.stage = sim, viewer.stage
        self.controls = Controls(self.stage.crowd.source, self.stage, print)
        self.canvas = Canvas(base.render2d, 0)
        self.pointer = Pointer([self.canvas], self.controls)
        self.play(0.1)

    def play(self, seconds):
        self.stage.crowd.show(self.stage.crowd.time + seconds)
        self.controls.update(0, (0, 0), (0, 0), False)
        self.stage.update(np.inf)
        self.canvas.begin(SIZE, 0.1)
        draw_toolbar(self.canvas, self.canvas, self.controls)
        draw_labels(self.canvas, self.stage)
        draw_legend(self.canvas, self.stage)
        self.canvas.end()

    def at(self, target):
        if isinstance(target, str):
            (rect,) = (spot.rect for spot in self.canvas.hotspots if spot.name == target)
            return rect.x + 5, rect.y + 5
        x, y = self.stage.rig.pose.project(np.array([target], float), self.stage.rig.aspect)[0]
        return (x + 1) / 2 * self.canvas.width, (1 - y) / 2 * self.canvas.height

    def drag(self, start, end):
        self.pointer.move(self.at(start))
        self.pointer.press("left")
        self.pointer.move(self.at(end))
        self.pointer.release()
        self.play(0.2)

    def click(self, *targets):
        for target in targets:
            self.drag(target, target)


@pytest.fixture
def user(base):
    with (
        Simulation(scene_from_dict(BUILDING), threads=1) as sim,
        OffscreenViewer(base, sim, Choices(size=SIZE, camera="top")) as viewer,
    ):
        viewer.go_to(None)
        yield Operator(base, viewer, sim)


def test_a_box_selects_those_who_are_seen_and_a_click_sends_them(base, user):
    ids, pose = user.sim.frame().ids, user.stage.rig.wanted
    user.click("Select", (7, 7, 0))
    assert "Nobody is selected" in user.controls.remote.notice
    user.drag((12, 4, 3.5), (19, 9, 3.5))
    assert user.stage.selected.tolist() == ids[2:].tolist() and user.stage.rig.wanted == pose
    assert "2 selected ×" in user.canvas.texts
    red, _, blue = np.moveaxis(read_pixels(base).astype(int), 2, 0)
    assert (blue > red + 120).sum() > 5

    user.click((12, 8, 3.5))
    user.play(0.8)
    user.click("Hold")
    user.play(1)
    held = user.sim.positions.copy()
    user.play(2)
    assert user.sim.positions == pytest.approx(held, abs=0.3) and held[3, 0] < 15.6
    user.click((2, 4.5, 0))
    user.play(25)
    assert user.sim.floors.tolist() == [0] * 4 and np.abs(user.sim.positions[2:] - (2, 4.5)).max() < 1.2
    user.click("Release")
    assert user.sim.select(activity="standing") == ids.tolist()

    user.controls.step_floor(-1), user.controls.step_floor(-1), user.play(0.1)
    user.drag((12, 4, 0), (19, 9, 0))
    assert user.stage.selected.tolist() == [ids[1]]
    user.sim.remove([int(ids[1])]), user.play(0.3)
    assert not len(user.stage.selected)


def test_a_threat_frightens_its_own_floor_and_shows_in_the_colours(user):
    user.click("Threat", (17, 5, 3.5))
    user.play(1.5)
    ((name, threat),) = user.sim.world().stimuli.items()
    assert (*threat.position, threat.elevation) == pytest.approx((17, 5, 3.5), abs=0.05)
    assert any(text.startswith(name[:2]) for text in user.canvas.texts)  # cut short in so small a picture
    people = user.stage.crowd.people
    assert people.fear[:2].max() == 0 and people.fear[2:].min() > 0.4
    assert np.array_equal(colours_of(people, "fear", None)[:2], FEAR.colours[[0, 0]])
    classes = [ACTIVITIES.index(name) for name in ("standing", "standing", "frightened", "frightened")]
    assert np.array_equal(colours_of(people, "activity", None), GROUP_COLOURS[classes])
    user.controls.set_colour("activity")
    user.click((17.3, 5, 3.5), "Attraction", (6, 7, 0))
    assert [each.kind for each in user.sim.world().stimuli.values()] == ["attraction"]
    assert "Activity" in user.canvas.texts


def test_the_alarm_sends_the_selected_and_then_everybody_to_the_chosen_exit(user):
    user.click("Select", (3, 7, 1.5), "Alarm", "Exits", "east", "Exits", "Sound it")
    user.play(20)
    assert user.sim.events.of("arrived").names.tolist() == ["east"]
    user.click((0.5, 7, 0), "Exits", "east", "Exits")
    user.controls.confirm()
    user.play(30)
    assert user.sim.events.of("arrived").names.tolist() == ["east", "west", "west", "west"]
