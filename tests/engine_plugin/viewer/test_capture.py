"""What `--screenshot` and `--video` draw, read from real pixels."""

import logging

import numpy as np
import pytest
from support.rendering import SIZE, base  # noqa: F401
from support.ring_walk import RingWalk
from support.small_scenes import box, hall, simulate

from jostle.engine_plugin.viewer import Choices
from jostle.engine_plugin.viewer.canvas import Canvas
from jostle.engine_plugin.viewer.capture import OffscreenViewer
from jostle.engine_plugin.viewer.colouring import GROUP_COLOURS
from jostle.protocol import JostleError, Recorder

# ruff: noqa: F811


def studio_of(base, source, at=None, **choices):
    viewer = OffscreenViewer(base, source, Choices(size=SIZE, **choices))
    viewer.go_to(at)
    return viewer


def around(viewer, picture, point, z=0.0, reach=1):
    """The pixels about a point of the scene."""
    stage = viewer.stage
    place = stage.rig.pose.project(np.array([[*(point - stage.nodes.site.origin), z]]), stage.rig.aspect)[0]
    x, y = ((place * (1, -1) + 1) / 2 * SIZE).astype(int)
    return picture[y - reach : y + reach + 1, x - reach : x + reach + 1].reshape(-1, 3).astype(float)


def bluest(pixels):
    return (pixels[:, 2] - pixels[:, 0]).max()


def test_groups_wear_the_legends_colours(base):
    sim = simulate(box(0, 0, 6, 5), {"positions": [[2, 3]]}, {"positions": [[4, 3]]})
    with studio_of(base, sim, colour="group") as viewer:
        picture = viewer.render()
        for position, colour in zip(sim.positions, GROUP_COLOURS, strict=False):
            shirt = np.median(around(viewer, picture, position, 1.15), axis=0)
            assert shirt @ colour / np.linalg.norm(shirt) / np.linalg.norm(colour) > 0.97
            assert (np.abs(picture[120:, :120] - colour * 255).max(axis=2) < 3).any()


def test_trails_lie_behind_a_walker_and_not_across_a_wrap(base):
    sim = simulate(box(0, 0, 20, 6), {"positions": [[16, 3]], "direction": [1, 0]}, wrap_x=True)
    with studio_of(base, sim, 5, camera="top", trails=True) as viewer:
        picture = viewer.render()
        assert 2 < sim.positions[0, 0] < 4
        assert (
            bluest(around(viewer, picture, (18.5, 3))) > 20 and bluest(around(viewer, picture, (1, 3))) > 20
        )
        assert bluest(around(viewer, picture, (10, 3), reach=4)) < 5


def test_the_density_map_darkens_the_floor_under_a_crowd_only(base):
    with studio_of(base, hall({"count": 50, "area": box(12, 5, 16, 9)}), camera="top") as viewer:
        plain = viewer.render()
        viewer.stage.density = True
        viewer.stage.update(0)
        change = np.abs(viewer.render().astype(int) - plain)
        assert around(viewer, change, (14, 7), reach=8).mean() > 25
        assert around(viewer, change, (14, 1.5)).max() <= 1


def test_people_in_a_large_world_show_as_dots(base):
    places = [[100, 100], [1900, 300], [1000, 1900]]
    with studio_of(base, simulate(box(0, 0, 2000, 2000), {"positions": places})) as viewer:
        picture = viewer.render()
        assert all(bluest(around(viewer, picture, place, reach=2)) > 60 for place in places)


def test_a_small_crowd_in_a_large_world_is_what_is_framed(base):
    sim = simulate(box(0, 0, 2000, 2000), {"count": 30, "area": box(1500, 300, 1520, 320)})
    with studio_of(base, sim) as viewer:
        stage = viewer.stage
        points = np.insert(sim.positions - stage.nodes.site.origin, 2, 0, axis=1)
        assert 0.2 < np.abs(stage.rig.pose.project(points, stage.rig.aspect)).max() < 1


def test_the_follow_camera_stays_behind_its_person(base):
    sim = hall({"positions": [[3, 3], [3, 7]], "route": ["east"]})
    with studio_of(base, sim, 2, camera="follow", person=int(sim.ids[1])) as viewer:
        assert len(list(viewer.film(1.5, 2, 0))) == 3
        x, y = viewer.stage.crowd.people.positions[1]
        assert viewer.stage.rig.pose.eye()[:2] == pytest.approx((x - 5.9, y), abs=1)


def test_a_recording_is_shown_at_the_time_asked_and_a_clip_ends_with_it(base, tmp_path):
    walk = RingWalk(5)
    with Recorder(tmp_path / "run.mcap", walk) as recorder:
        for _ in range(50):
            recorder.step()
            if walk.tick == 43:
                expected = walk.frame().positions
    with studio_of(base, tmp_path / "run.mcap", 4.3) as viewer:
        assert viewer.stage.crowd.people.positions == pytest.approx(expected, abs=2e-3)
        assert len(list(viewer.film(60, 2, 0))) == 2
        with pytest.raises(JostleError, match="runs from 0 to 5 s"):
            viewer.go_to(5.5)


def test_a_look_that_cannot_be_read_costs_a_warning_and_not_the_crowd(base, caplog):
    with studio_of(base, hall({"positions": [[3, 3]]}, look={"snow": True})) as viewer:
        assert viewer.stage.crowd.count == 1
    assert any(
        entry.levelno == logging.WARNING and "'snow'" in entry.getMessage() for entry in caplog.records
    )


def test_names_are_drawn_as_text_whatever_they_hold(base, capfd):
    canvas = Canvas(base.render2d, 0)
    canvas.begin(SIZE, 1)
    assert canvas.measure("a\x01red\x01b\x02\n\x05c\x05") == canvas.measure("a red b   c ")
    canvas.text("Éntrée 入口 \U0001f6aa" + "x" * 10_000, (0, 20), (1, 1, 1), room=150)
    canvas.end()
    assert canvas.texts[0].startswith("Éntrée") and canvas.measure(canvas.texts[0]) <= 150
    assert capfd.readouterr().err == ""
