"""Players, obstacles, queries and events, with the real simulation where it has a say."""

import numpy as np
import pytest
from direct.showbase.DirectObject import DirectObject
from support.pictures import covered, look_down
from support.scripted_crowd import ScriptedCrowd

from jostle.engine_plugin import CrowdView
from jostle.headless import Simulation
from jostle.protocol import JostleError, open_source
from jostle.scenes import scene_from_dict


@pytest.fixture
def hall():
    """One person walks along y = 0 from x = -6 to the far end."""
    scene = {
        "floor": {"walkable": [[-8, -4], [8, -4], [8, 4], [-8, 4]]},
        "goals": {"end": {"point": [7, 0]}},
        "groups": [{"positions": [[-6, 0]], "route": ["end"]}],
    }
    simulation = Simulation(scene_from_dict(scene), threads=1)
    with simulation, CrowdView(simulation, realtime=False) as view:
        view.show(0)
        yield view


def play(view, seconds, each=lambda: None):
    results = []
    for time in view.time + np.arange(1, seconds * 20 + 1) / 20:
        results.append(each())
        view.show(time)
    return results


def path_past_the_middle(view):
    path = []
    while view.people.positions[0, 0] < 2:
        assert view.time < 30
        path += play(view, 0.05, lambda: view.people.positions[0])
    return np.array(path)


def box(base, place, size):
    node = base.loader.load_model("models/box")
    node.reparent_to(base.render)
    node.set_pos_hpr_scale(place, (0, 0, 0), size)
    return node


def test_the_crowd_avoids_a_player_who_is_not_drawn_here(base, hall):
    player = base.render.attach_new_node("player")
    avatar = hall.bind_avatar(player)
    assert 0.34 < np.hypot(*path_past_the_middle(hall).T).min() < 1.5
    assert avatar.position == pytest.approx((0, 0), abs=0.05)
    look_down(base, 2)
    assert not covered(base).any() and hall.person_at((0, 0)) is None
    avatar.visible = True
    play(hall, 0.1)
    assert covered(base).any()


def test_an_avatar_keeps_up_with_its_node_and_leaps_with_it(base, hall):
    player = base.render.attach_new_node("player")
    player.set_pos(-4, 2, 0)
    avatar = hall.bind_avatar(player)
    play(hall, 3, lambda: player.set_x(player, 2 / 20))
    assert avatar.position == pytest.approx(tuple(player.get_pos().xy), abs=0.3)
    play(hall, 1.5)
    assert avatar.position == pytest.approx(tuple(player.get_pos().xy), abs=0.04)
    player.set_pos(-7, -3, 0)
    play(hall, 0.3)
    assert avatar.position == pytest.approx((-7, -3), abs=0.04)


@pytest.mark.parametrize("walls", [True, False])
def test_walls_hold_the_node_only_if_asked_to(base, hall, walls):
    player = base.render.attach_new_node("player")
    player.set_pos(0, 2, 0)
    hall.bind_avatar(player, walls=walls)
    play(hall, 3, lambda: player.set_y(player, 1.5 / 20))
    assert (3.7 < player.get_y() < 4.3) if walls else player.get_y() == pytest.approx(6.5)


def test_an_avatar_comes_back_after_a_reset_or_a_removal_and_goes_with_its_node(base, hall):
    player = base.render.attach_new_node("player")
    player.set_y(3)
    avatar = hall.bind_avatar(player)
    for upset in (hall.source.reset, lambda: hall.source.remove([avatar.id])):
        play(hall, 0.5)
        upset()
        hall.show(0)
        play(hall, 3)
        assert hall.count == 2 and hall.people_near(player, 0.1) == [avatar.id]
    player.remove_node()
    play(hall, 0.3)
    assert hall.count == 1 and avatar.released


def test_a_refusal_is_told_once(base, caplog):
    with CrowdView(ScriptedCrowd(lambda time: {}), realtime=False) as view:
        avatar = view.bind_avatar(base.render.attach_new_node("player"))
        play(view, 3)
        assert avatar.id is None and "cannot do add_avatar" in avatar.error
    assert caplog.text.count("player is not in the crowd") == 1


def test_people_walk_round_a_cart_which_moves_and_goes(base, hall):
    cart = box(base, (-1, -1, 0), (2, 2, 1))
    obstacle = hall.bind_obstacle(cart, "cart")
    assert np.abs(path_past_the_middle(hall)).max(axis=1).min() > 1.15
    cart.set_pos_hpr(-4, 1, 0, 90, 0, 0)
    play(hall, 0.3)
    [[outline]] = hall.world.movable["cart"]
    assert [*outline.min(axis=0), *outline.max(axis=0)] == pytest.approx([-6, 1, -4, 3], abs=0.01)
    obstacle.release()
    play(hall, 0.3)
    assert not hall.world.movable


def test_destroying_the_view_takes_its_things_out(base):
    scene = scene_from_dict({"floor": {"walkable": [[-8, -4], [8, -4], [8, 4], [-8, 4]]}})
    with Simulation(scene, threads=1) as simulation, open_source(simulation, clock=lambda: 0) as source:
        with CrowdView(source, realtime=False) as view:
            view.bind_avatar(base.render.attach_new_node("player"))
            door = base.render.attach_new_node("door")
            with pytest.raises(JostleError, match="outline"):
                view.bind_obstacle(door)
            view.bind_obstacle(door, outline=[(3, 0), (4, 0), (4, 1)])
            view.show(0)
            assert len(simulation.ids) == len(simulation.world().movable) == 1
        assert len(simulation.ids) == len(simulation.world().movable) == 0


def test_events_tell_who_appears_arrives_and_leaves(base, hall):
    heard, listener = [], DirectObject()
    for what in ("appear", "arrive", "leave"):
        listener.accept(f"crowd-{what}", lambda id, what=what: heard.append((what, id)))
    try:
        [walker], [stander] = hall.people.ids, hall.source.spawn(positions=[[0, 3]])
        play(hall, 1)
        hall.source.remove([stander])
        hall.show(15)
    finally:
        listener.ignore_all()
    assert heard == [("appear", stander), ("leave", stander), ("arrive", walker), ("leave", walker)]


def test_picking_agrees_with_the_pixels_and_prefers_the_nearer(base):
    base.camera.set_pos(0, -6, 3)
    base.camera.look_at(0, 0, 1)
    with CrowdView(
        ScriptedCrowd(lambda time: {4: (-1.2, 0), 5: (0, 0.7), 6: (0, 0)}), realtime=False
    ) as view:
        view.show(0)
        view.set_hidden([5, 6])
        rows, columns = np.nonzero(covered(base))
        points = np.c_[columns / 160 - 1, 1 - rows / 120][::40]
        assert np.mean([view.person_at(point) == 4 for point in points]) > 0.97
        assert view.person_at((0, 0)) is None
        view.set_hidden([])
        assert [view.person_at(point) for point in ((0, 0), (0.8, 0), (0, 0.95))] == [6, None, None]
        assert view.people_near((0.1, 0.5), 0.6) == [5, 6]
        assert view.person_under_mouse() is None


@pytest.mark.parametrize(
    "ground", [lambda x, y: 0.2 * y, lambda x, y: 0.2 * y if y > -9 else 0], ids=["of arrays", "of a point"]
)
def test_a_node_follows_a_person_up_the_games_hill(base, ground):
    crowd = ScriptedCrowd(lambda time: {1: (2, time), 2: (0, 0)} if time < 3 else {})
    with CrowdView(crowd, ground=ground, realtime=False) as view:
        node = view.follow(1)
        view.show(2.25)
        assert tuple(node.get_pos(base.render)) == pytest.approx((2, 2.25, 0.45), abs=1e-3)
        assert node.get_h(base.render) == pytest.approx(0, abs=1) and not node.is_hidden()
        # The trailing foot is up to half a metre down the hill.
        look_down(base, 4, (2, 2.25), below=0.45 - 0.2 * 0.5)
        assert not covered(base).any()
        look_down(base, 4, (2, 2.25), below=0.55)
        assert covered(base).any()
        view.show(3.5)
        assert node.is_hidden()


@pytest.mark.parametrize("then", ["leaps", "is released"])
def test_a_binding_that_has_not_yet_seen_a_reset_touches_nobody(base, hall, then):
    player = base.render.attach_new_node("player")
    avatar = hall.bind_avatar(player)
    play(hall, 0.5)
    old_frame, old_id = hall.source.poll() or avatar._frame[0], avatar.id
    hall.source.reset()
    assert hall.source.spawn(positions=[[5, 3]]) == [old_id]
    if then == "leaps":
        player.set_pos(-7, -3, 0)
        avatar.update(avatar._last[0] + 0.1, old_frame, hall.source.world)
        assert not avatar._leapt  # the teleport was sent
    else:
        avatar.release()
    assert hall.source.inspect(old_id)["position"] == pytest.approx([5, 3])
    if then == "leaps":
        play(hall, 1)
        assert avatar.id != old_id and avatar.position == pytest.approx((-7, -3), abs=0.05)
