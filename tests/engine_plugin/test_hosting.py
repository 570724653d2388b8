"""Living in someone else's ShowBase."""

import gc
import os
import subprocess
import sys
import threading
import weakref

import numpy as np
import pytest
from panda3d.core import (
    AmbientLight,
    CardMaker,
    ConfigPageManager,
    DirectionalLight,
    Fog,
    PointLight,
    Spotlight,
)
from support.pictures import covered, look_down, look_north, places
from support.playing import play_until
from support.ring_walk import RingWalk
from support.scripted_crowd import ScriptedCrowd

from jostle.engine_plugin import CrowdView
from jostle.engine_plugin.offscreen import read_pixels
from jostle.engine_plugin.render.lighting import set_shader
from jostle.headless.server import Server
from jostle.protocol import JostleError, Recorder, open_source


def standing(*spots, **options):
    view = CrowdView(ScriptedCrowd(lambda time: dict(enumerate(spots))), realtime=False, **options)
    view.show(0)
    return view


def light(base, kind, colour):
    node = base.render.attach_new_node(kind("light"))
    node.node().color = (*colour, 1)
    base.render.set_light(node)
    return node


def mean_colour(base, view, columns=slice(None)):
    view.show(0)
    pixels = read_pixels(base)[:, columns]
    return pixels[pixels.any(axis=2)].mean(axis=0)


def test_it_looks_decent_with_no_lights_and_then_follows_the_games(base):
    look_north(base, 6)
    with standing((-2, 0), (2, 0)) as view:
        view.set_colours([0, 1], (1, 1, 1))
        assert mean_colour(base, view).min() > 100
        light(base, AmbientLight, (0, 0, 0.3))
        red, green, blue = mean_colour(base, view)
        assert red == green == 0 and blue > 30

        light(base, DirectionalLight, (0, 0.8, 0))
        lamp = light(base, PointLight, (1, 0, 0))
        lamp.set_pos(-2, -1, 1)
        lamp.node().attenuation = (1, 0, 1)
        left, right = (mean_colour(base, view, half) for half in (slice(160), slice(160, None)))
        assert min(left[1], right[1]) > 60 and left[0] > 30 > 6 > right[0]

        base.render.clear_light(lamp)
        spot = light(base, Spotlight, (1, 0, 0))
        spot.set_pos(2, -4, 1)
        spot.node().exponent = 0
        left, right = (mean_colour(base, view, half) for half in (slice(160), slice(160, None)))
        assert left[0] == 0 and right[0] > 60


@pytest.mark.parametrize("linear", [True, False])
def test_the_games_fog_half_hides_them(base, linear):
    look_north(base, 3)
    with standing((0, 0)) as view:
        clear = mean_colour(base, view)
        fog = Fog("fog")
        fog.color = (1, 0, 1, 1)
        fog.set_linear_range(10, 30) if linear else fog.set_exp_density(np.log(2) / 20)
        base.render.set_fog(fog)
        assert mean_colour(base, view) == pytest.approx((clear + (255, 0, 255)) / 2, abs=4)


def test_someone_out_of_sight_still_casts_a_shadow_into_it(base, repo):
    card = CardMaker("floor")
    card.set_frame(-9, 9, -9, 9)
    card.set_has_normals(True)
    floor = base.render.attach_new_node(card.generate())
    floor.set_p(-90)
    sun = light(base, DirectionalLight, (1, 1, 1))
    sun.set_hpr(-90, -15, 0)
    sun.node().set_shadow_caster(True, 256, 256)
    sun.node().get_lens().set_film_size(6, 6)
    sun.node().get_lens().set_near_far(-20, 20)
    set_shader(floor, repo / "tests/engine_plugin/plain.vert", repo / "tests/engine_plugin/plain.frag")
    look_down(base, 4)
    with standing((-4, 0.5)) as view:
        read_pixels(base)
        shadow = places(base, read_pixels(base).max(axis=2) < 20)
        assert len(shadow) > 1000 and shadow[:, 1].mean() == pytest.approx(0.5, abs=0.1)
        view.set_hidden([0])
        assert read_pixels(base).min() > 20


def test_the_cost_follows_what_is_seen(base):
    base.camLens.set_far(500)
    base.camera.set_pos(0, 0, 1)
    with standing((0, 3), (1, 7), (-2, 16), (0, 90), (3, 90), (0, -5), (40, 10), (0, 600)) as view:
        read_pixels(base)
        assert view.drawn == (1, 1, 1, 2)
        view.detail = 0.01
        read_pixels(base)
        assert view.drawn == (0, 0, 0, 5)
        base.camera.set_h(180)
        read_pixels(base)
        assert sum(view.drawn) == 1


def test_someone_at_the_edge_of_the_picture_is_not_culled(base):
    look_down(base, 4)
    with standing((2.05, 0)):
        assert covered(base)[:, -1].any()


def test_a_camera_that_creeps_turns_or_zooms_misses_nobody(base):
    spots = np.random.default_rng(1).uniform(-25, 25, (40, 2))
    base.camera.set_z(1)
    with standing(*spots, detail=0.01) as view:
        for picture in range(90):
            base.camera.set_x(0.05 * min(picture, 40))
            base.camera.set_h(0.3 * min(max(picture - 30, 0), 40))
            base.camLens.set_fov(40 + 3 * max(picture - 70, 0))
            kept = read_pixels(base)
            if picture % 10 == 9:
                view.set_hidden([99 + picture])  # nobody, but it makes the choice afresh
                assert np.array_equal(read_pixels(base), kept) and kept.any()


def test_each_half_of_a_split_screen_gets_its_own_people(base):
    look_down(base, 4, (30, 0))
    second = base.makeCamera(
        base.win, displayRegion=(0, 0.25, 0, 0.25), lens=base.cam.node().get_lens(), sort=1
    )
    second.set_x(-60)
    try:
        with standing((30, 0), (-30, 0)):
            seen = covered(base)
            assert seen[110:130, 150:170].any() and seen[200:220, 30:50].any()
    finally:
        base.win.remove_display_region(second.node().get_display_region(0))
        second.remove_node()


def test_two_crowds_at_once_keep_to_themselves(base):
    look_down(base, 8)
    with standing((-2, 0)) as first, standing((2, 1), (2, -1), name="other"):
        assert set(np.round(places(base, covered(base))[:, 0])) == {-2, 2}
        first.destroy()
        assert set(np.round(places(base, covered(base))[:, 0])) == {2}


def test_flattening_the_games_scene_does_no_harm(base):
    level = base.render.attach_new_node("level")
    level.set_x(1)
    look_down(base, 8)
    with standing((1, 0), parent=level):
        before = read_pixels(base)
        level.flatten_strong()
        assert np.array_equal(read_pixels(base), before) and before.any()


def test_a_slow_simulation_holds_up_no_frame(base):
    stepping, carry_on = threading.Event(), threading.Event()
    slow = RingWalk()
    slow.step = lambda: (stepping.set(), carry_on.wait(120))
    with CrowdView(slow) as view:
        play_until(base, stepping.is_set)
        view.bind_avatar(base.render.attach_new_node("player"))
        for _ in range(5):
            base.taskMgr.step()
        assert view.count == 20 and not slow.applied
        carry_on.set()


@pytest.mark.parametrize("kind", ["simulation", "recording", "address"])
def test_it_changes_no_setting_and_leaves_nothing_behind(base, tmp_path, kind):
    def everything():
        pages = ConfigPageManager.get_global_ptr()
        return {
            "settings": [
                pages.get_explicit_page(i).get_num_declarations()
                for i in range(pages.get_num_explicit_pages())
            ],
            "state": (base.render.get_state(), base.cam.node().get_camera_mask(), base.clock.get_mode()),
            "nodes": base.render.find_all_matches("**").get_num_paths(),
            "tasks": sorted(task.name for task in base.taskMgr.getAllTasks()),
            "threads": set(threading.enumerate()),
            "files": len(os.listdir("/dev/fd")),
        }

    with Recorder(tmp_path / "ring.mcap", RingWalk()) as recorder:
        recorder.step()
    with Server(RingWalk(), "tcp://127.0.0.1:0") as server:
        source = {"simulation": RingWalk(), "recording": tmp_path / "ring.mcap", "address": server.address}[
            kind
        ]
        gc.collect()
        before = everything()
        view = CrowdView(source, scenery=True)
        play_until(base, lambda view=view: view.count == 20 and view.scenery)
        view.follow(3)
        assert everything()["settings"] == before["settings"] and everything()["state"] == before["state"]
        view.destroy()
        view.destroy()
        gone, view = weakref.ref(view), None
        # The server, which is in this process too, closes its ends a moment later.
        play_until(base, lambda: everything()["files"] <= before["files"])
        assert everything() == before
    base.taskMgr.step()
    gc.collect()
    assert gone() is None


def test_a_source_that_came_opened_stays_open(base):
    with open_source(RingWalk()) as source:
        CrowdView(source).destroy()
        assert source.status.connection == "connected"


@pytest.mark.parametrize(
    "arguments, says",
    [
        ({"source": 5}, "an address, a recording or a Simulation"),
        ({"source": "missing.mcap"}, "missing.mcap"),
        ({"parent": "render"}, "NodePath"),
        ({"detail": 0}, "positive"),
        ({"ground": "low"}, "ground is"),
        ({"characters": ["robot.glb"]}, "Character\\("),
    ],
)
def test_bad_arguments_are_explained_and_leave_nothing(base, arguments, says):
    before = base.render.get_num_children(), threading.active_count()
    with pytest.raises(JostleError, match=says):
        CrowdView(**{"source": RingWalk(), **arguments})
    assert (base.render.get_num_children(), threading.active_count()) == before


@pytest.mark.skipif(sys.platform != "linux", reason="hides Mesa's EGL driver")
def test_with_no_opengl_the_error_names_the_packages():
    code = "from jostle.engine_plugin.offscreen import open_offscreen; open_offscreen()"
    hidden = os.environ | {"__EGL_VENDOR_LIBRARY_FILENAMES": "none.json"}
    done = subprocess.run(
        [sys.executable, "-c", code], env=hidden, capture_output=True, text=True, timeout=120
    )
    assert "JostleError" in done.stderr and "libgl1-mesa-dri" in done.stderr


def test_a_window_that_cannot_draw_a_crowd_is_refused():
    code = """
from panda3d.core import load_prc_file_data
load_prc_file_data("", "load-display p3tinydisplay\\nwindow-type offscreen\\naudio-library-name null")
from direct.showbase.ShowBase import ShowBase
from jostle.engine_plugin import CrowdView
ShowBase()
CrowdView("any.mcap")
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert "JostleError: a crowd needs OpenGL 3.2" in done.stderr


def test_offscreen_multisampling_smooths_edges():
    code = """
from panda3d.core import CardMaker
from jostle.engine_plugin.offscreen import open_offscreen, read_pixels
base = open_offscreen((64, 64), core=False, samples=4)
base.aspect2d.attach_new_node(CardMaker("card").generate()).set_r(20)
print(len(set(read_pixels(base).ravel())))
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert int(done.stdout) > 2, done.stderr
