"""The viewer and a game's bindings in a simulated building."""

import numpy as np
import pytest
from support.rendering import SIZE
from support.small_scenes import box

from jostle.engine_plugin import CrowdView
from jostle.engine_plugin.scenery import LookError, check_look
from jostle.engine_plugin.viewer import Choices
from jostle.engine_plugin.viewer.capture import OffscreenViewer
from jostle.engine_plugin.viewer.controls import Controls
from jostle.headless import Simulation
from jostle.protocol import JostleError
from jostle.scenes import load_scene, scene_from_dict

BUILDING = {
    "floor": {"walkable": box(0, 0, 20, 10)},
    "floors": {
        "gallery": {"walkable": box(10, 0, 20, 10), "obstacles": [box(18, 8, 19, 9)], "elevation": 3.5}
    },
    "links": {
        "main": {
            "kind": "stairs",
            "bottom": {"floor": "ground", "edge": [[4, 1], [4, 3]]},
            "top": {"floor": "gallery", "edge": [[10, 1], [10, 3]]},
        }
    },
    "groups": [{"positions": [[13, 8]]}, {"positions": [[16, 8]], "floor": "gallery"}],
}


@pytest.fixture
def sim():
    with Simulation(scene_from_dict(BUILDING), threads=1) as simulation:
        yield simulation


def place_of(viewer, point):
    return tuple(viewer.stage.rig.pose.project(np.array([point], float), viewer.stage.rig.aspect)[0])


def test_tools_act_on_the_floor_that_is_seen(base, sim):
    with OffscreenViewer(base, sim, Choices(size=SIZE, camera="top")) as viewer:
        viewer.go_to(None)
        controls = Controls(viewer.stage.crowd.source, viewer.stage, print)

        def click(tool, point):
            controls.set_tool(tool)
            controls.click(place_of(viewer, point))
            viewer.stage.crowd.show(viewer.stage.crowd.time + 0.3)
            controls.remote.update()
            viewer.stage.update(np.inf)
            assert not controls.remote.notice

        click("obstacle", (15, 4, 3.5))
        controls.step_floor(-1), controls.step_floor(-1), viewer.stage.update(np.inf)
        assert viewer.stage.shown_floor == "ground"
        click("obstacle", (15, 4, 0))
        world = sim.world()
        assert [world.floor_of("movable", name) for name in world.movable] == ["gallery", "ground"]
        assert all(
            area[0][0].mean(axis=0) == pytest.approx((15, 4), abs=0.05) for area in world.movable.values()
        )
        click("door", (7, 2, 1.75))
        assert not sim.world().links["main"].open
        controls.step_floor(1), viewer.stage.update(np.inf)
        click("people", (13, 6, 3.5))
        assert np.bincount(sim.frame().floors).tolist() == [1, 11]


def test_following_cuts_away_what_is_above_and_maps_keep_to_their_floor(base, sim):
    for person, floor, height in ((0, "ground", 0), (1, "gallery", 3.5)):
        with OffscreenViewer(base, sim, Choices("follow", person, density=True, size=SIZE)) as viewer:
            viewer.go_to(None)
            assert viewer.stage.shown_floor == floor
            assert viewer.stage.rig.pose.z == pytest.approx(height + 1.2, abs=0.2)
            assert viewer.stage.crowd.person_at((0, 0)) == person
            assert viewer.stage.nodes.density.at(viewer.stage.crowd.people)[person] == pytest.approx(
                0.25, abs=0.05
            )
    with (
        OffscreenViewer(base, sim, Choices(floor="roof")) as viewer,
        pytest.raises(JostleError, match="'roof'"),
    ):
        viewer.go_to(None)


def play(view, seconds, each=lambda: None):
    for time in view.time + np.arange(1, seconds * 20 + 1) / 20:
        each()
        view.show(time)


def test_an_avatar_and_an_obstacle_are_on_the_floor_under_their_nodes(base, sim):
    with CrowdView(sim, realtime=False) as view:
        view.show(0)
        eyes, cart = base.render.attach_new_node("eyes"), base.render.attach_new_node("cart")
        eyes.set_pos(15, 5, 3.5 + 1.7), cart.set_pos(12, 5, 3.5)
        avatar = view.bind_avatar(eyes)
        view.bind_obstacle(cart, "cart", outline=box(0, 0, 1, 1))
        play(view, 1)
        assert (avatar.floor, avatar.elevation) == ("gallery", 3.5)
        assert view.world.floor_of("movable", "cart") == "gallery"
        eyes.set_z(1.7), cart.set_z(0)
        play(view, 1)
        assert (avatar.floor, view.world.floor_of("movable", "cart")) == ("ground", "ground")


@pytest.mark.parametrize("climb", [False, True])
def test_a_player_walks_up_the_stairs_without_being_teleported(base, sim, climb):
    with CrowdView(sim, realtime=False) as view:
        view.show(0)
        node = base.render.attach_new_node("player")
        node.set_pos(3, 2, 0)
        avatar = view.bind_avatar(node, walls=climb, climb=climb)
        play(view, 0.5)
        jumps = view.frame.jumps[-1]

        def walk():
            node.set_x(node.get_x() + 0.05)
            slope = np.interp(node.get_x(), (4, 10), (0, 3.5))
            assert not climb or node.get_z() == pytest.approx(slope, abs=0.15)
            climb or node.set_z(slope)

        play(view, 9, walk)
        assert avatar.floor == "gallery" and avatar.position == pytest.approx((12, 2), abs=0.3)
        assert view.frame.jumps[-1] == jumps and node.get_z() == pytest.approx(3.5)


def test_the_first_person_starts_on_the_chosen_floor(base, sim):
    with OffscreenViewer(base, sim, Choices("first-person", floor="gallery", size=SIZE)) as viewer:
        viewer.go_to(None)
        controls = Controls(viewer.stage.crowd.source, viewer.stage, print)
        play(viewer.stage.crowd, 1, lambda: controls.update(0.05, (0, 0), (0, 0), False))
        viewer.stage.update(np.inf)
        assert sim.frame().floors.tolist() == [0, 1, 1] and viewer.stage.shown_floor is None
        assert viewer.stage.rig.pose.z == pytest.approx(3.5 + 1.62)
        controls.close()


@pytest.mark.parametrize("name", ["station", "office-tower"])
def test_a_built_in_building_shows_people_on_its_stairs(base, name):
    with (
        Simulation(load_scene(name), threads=1) as sim,
        OffscreenViewer(base, sim, Choices(size=SIZE)) as viewer,
    ):
        viewer.go_to(14)
        crowd = viewer.stage.crowd
        assert viewer.stage.nodes.site.look.railings
        crowd.set_colours(crowd.people.ids[crowd.people.links > 0], (1, 0, 1))
        viewer.stage.nodes.dots.clear()
        red, green, blue = np.moveaxis(viewer.render().astype(int), 2, 0)
        assert ((red > green + 60) & (blue > green + 60)).sum() > 3


def test_a_track_has_to_keep_off_the_floor():
    floor = scene_from_dict(BUILDING).floor.walkable
    check_look({"tracks": [{"line": [[0, -1.5], [20, -1.5]], "train": [0, 20]}]}, floor)
    for track, says in (
        ({"line": [[0, -1], [20, -1]]}, r"tracks\[0\]: people would walk on it"),
        ({"line": [[0, -2], [20, -2]], "train": [5, 25]}, "the line's 20 m"),
    ):
        with pytest.raises(LookError, match=says):
            check_look({"tracks": [track]}, floor)


def test_a_prop_stands_on_the_floor_that_it_names():
    floors = {name: plan.walkable for name, plan in scene_from_dict(BUILDING).building.floors.items()}
    tree = {"kind": "tree", "at": [[18.5, 8.5]]}
    check_look({"props": [tree | {"floor": "gallery"}]}, floors)
    for prop, says in (
        (tree, "no free-standing obstacle"),
        (tree | {"floor": "galery"}, r"props\[0\].floor.*gallery"),
    ):
        with pytest.raises(LookError, match=says):
            check_look({"props": [prop]}, floors)
