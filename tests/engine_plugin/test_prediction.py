"""A player is drawn where their node is, and inside nobody, however late the frames come."""

import time
from contextlib import contextmanager

import numpy as np
import pytest
from direct.task.TaskManagerGlobal import taskMgr
from support.network import ANY_PORT, PATIENCE
from support.pictures import covered, look_down, places
from support.scripted_building import GALLERY, STAIR_FOOT, ScriptedBuilding
from support.scripted_crowd import ScriptedCrowd

from jostle.engine_plugin import CrowdView
from jostle.headless import Simulation
from jostle.headless.server import Server
from jostle.protocol.network.faulty import FaultyNetwork
from jostle.scenes import scene_from_dict

TOUCHING = 0.36  # m between the middles of two bodies
HALL = {"walkable": [[-8, -2], [8, -2], [8, 2], [-8, 2]]}
ONCOMING = {
    "floor": HALL,
    "goals": {"west": {"area": [[-8, -2], [-7.5, -2], [-7.5, 2], [-8, 2]]}},
    "groups": [
        {"count": 30, "area": [[0, -2], [8, -2], [8, 2], [0, 2]], "route": ["west"]},
        {"positions": [[-3, 0], [-1, 0.05]]},
    ],
}


@contextmanager
def late_view(scene, delay=0.1):
    with (
        Simulation(scene_from_dict(scene), threads=1) as sim,
        Server(sim, ANY_PORT) as server,
        FaultyNetwork(server.address, delay=delay) as network,
        CrowdView(network.address) as view,
    ):
        yield view


def picture(view):
    """Only the view's own task, so that the pace does not depend on drawing."""
    time.sleep(1 / 60)
    taskMgr.globalClock.tick()
    view._play(view._task)


def join(base, view, x, y, **options):
    player = base.render.attach_new_node("player")
    player.set_pos(x, y, 0)
    avatar, deadline = view.bind_avatar(player, visible=True, **options), time.monotonic() + PATIENCE
    while avatar.id is None or view.people.row(avatar.id) is None:
        assert time.monotonic() < deadline
        picture(view)
    return player, avatar


def gaps(positions, place, own):
    return np.hypot(*(np.delete(positions, own, axis=0) - place).T)


def test_with_100_ms_of_delay_the_figure_answers_at_once_and_is_inside_nobody(base):
    with late_view(ONCOMING) as view:
        player, avatar = join(base, view, -5, 0)
        drawn, unpredicted, lags = [], [], []
        began = time.monotonic()
        while player.get_x() < 3.5:
            x = min(-5 + 2.2 * (time.monotonic() - began), player.get_x() + 0.3)
            player.set_pos(x, 0.3 * np.sin(2 * max(x, 0)), 0)
            picture(view)
            people, place = view.people, np.array(player.get_pos().xy)
            own, plain = people.row(avatar.id), view._timeline.people().positions
            assert people.positions[own] == pytest.approx(place, abs=1e-4)
            drawn.append(gaps(people.positions, place, own).min())
            unpredicted.append(gaps(plain, place, own).min())
            lags.append(np.hypot(*(plain[own] - place)))
            assert np.abs(people.positions[:, 1]).max() < 2
        assert min(drawn) > TOUCHING - 0.01
        assert min(unpredicted) < TOUCHING - 0.1 and max(lags) > 0.3, "there was nothing to predict"

        player.set_x(player, 0.5)
        picture(view)
        view.set_hidden(view.people.ids[view.people.ids != avatar.id])
        look_down(base, 10)
        assert places(base, covered(base)).mean(axis=0) == pytest.approx(tuple(player.get_pos().xy), abs=0.2)


def test_the_figure_turns_and_strides_with_its_node_and_the_avatar_settles_on_it(base):
    with late_view({"floor": HALL}) as view:
        player, avatar = join(base, view, 0, -1.5)
        for _ in range(12):
            player.set_y(player, 1.5 / 60)
            picture(view)
        assert view.people.speeds[0] > 0.1 and view.people.headings[0] > 0.3
        deadline, settled = time.monotonic() + PATIENCE, 0
        while settled < 60:
            picture(view)
            settled = settled + 1 if np.hypot(*(avatar.position - player.get_pos().xy)) < 0.05 else 0
            assert time.monotonic() < deadline


def test_a_solid_player_stops_at_a_wall_or_a_closed_door_at_once(base):
    door = {"area": [[2, -2], [2.05, -2], [2.05, 2], [2, 2]], "open": False}
    with late_view({"floor": HALL, "doors": {"gate": door}}) as view:
        player, _ = join(base, view, 1.5, 1.5, walls=True)
        for _ in range(60):
            player.set_pos(player, (0.05, 0.03, 0))
            picture(view)
            assert player.get_x() < 1.84 and player.get_y() < 1.84
        assert tuple(player.get_pos().xy) == pytest.approx((1.82, 1.82), abs=0.03)


class Unheeding(ScriptedCrowd):
    def apply(self, command):
        return 0


def test_those_drawn_aside_move_smoothly_and_go_back(base):
    crowd = Unheeding(lambda time: {0: (-3, 3), 1: (0, 0), 2: (0, 0.4), 3: (5, 5)})
    with CrowdView(crowd, realtime=False) as view:
        player, path = base.render.attach_new_node("player"), []
        view.bind_avatar(player)
        for step in range(360):
            player.set_x(min(-2 + 1.5 * step / 60, 2.5))
            view.show(step / 60)
            path.append(view.people.positions[1:])
            assert np.hypot(*(path[-1] - player.get_pos().xy).T).min() > TOUCHING - 0.01
        assert np.abs(np.diff(path, axis=0)).max() * 60 < 3  # m/s
        assert min(np.hypot(*(first - second)) for first, second, _ in path) > 0.3
        assert np.array_equal(path[-1], path[0]) and np.ptp(np.array(path)[:, 2], axis=0).max() == 0


class UnheedingBuilding(ScriptedBuilding, Unheeding):
    pass


def test_a_solid_player_climbs_a_stair_with_no_wall_at_either_end(base):
    def x_at(time):
        return STAIR_FOOT - 2 + 0.8 * time

    building = UnheedingBuilding(lambda time: {0: (x_at(time - 0.3), 2)}, upstairs=[0])
    with CrowdView(building, realtime=False) as view:
        player = base.render.attach_new_node("player")
        view.bind_avatar(player, visible=True, walls=True, climb=True)
        for step in range(360):
            x = x_at(step / 30)
            player.set_pos(x, 2, player.get_z())
            view.show(step / 30)
            assert view.people.positions[0] == pytest.approx((x, 2), abs=1e-3)
            height = np.interp(x, (STAIR_FOOT, 16), (0, GALLERY))
            assert view.people.elevations[0] == pytest.approx(height, abs=0.01)
        assert x > 17
