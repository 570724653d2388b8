import subprocess
import sys

import pytest
from PIL import Image
from support.games import EXAMPLES, finish, start_game

from jostle.cli.child import serving


def test_the_embed_fills_and_draws_by_itself_in_a_default_showbase():
    test = """
        import threading
        assert "Core" not in base.win.get_gsg().get_driver_version()
        until(lambda: crowd.count > 100 and crowd.time > 0.5)
        assert people_are_drawn(crowd)
        crowd.destroy()
        assert not [thread for thread in threading.enumerate() if thread.name == "jostle-steps"]
    """
    finish(start_game("embed.py", test))


@pytest.mark.slow
def test_a_player_walks_through_the_crowd():
    test = """
        until(lambda: avatar.position is not None and crowd.world.movable)
        base.messenger.send("w")
        until(lambda: avatar.position[1] > -10.5)
        assert abs(avatar.position[1] - player.get_y()) < 1
        assert people_are_drawn(crowd)
    """
    finish(start_game("player.py", test))


@pytest.mark.slow
def test_two_players_see_each_other_and_load_no_simulation():
    test = """
        import sys
        def other():
            people = crowd.people
            return people.positions[(people.states & 1 == 1) & (people.ids != avatar.id)]
        until(lambda: avatar.id is not None and len(other()) == 1)
        base.messenger.send("w")
        until(lambda: other()[0, 1] > -11.3 and avatar.position is not None and avatar.position[1] > -11)
        base.messenger.send("w-up")
        assert other()[0, 0] * player.get_x() < 0
        assert not {"numba", "scipy", "skfuzzy"} & set(sys.modules)
        print("met", flush=True)
        sys.stdin.read()
        crowd.destroy()
    """
    with serving("plaza", "--threads", 1) as address:
        games = [start_game("two_players.py", test, address, x) for x in ("-1.5", "1.5")]
        try:
            greetings = [next((line for line in game.stdout if line == "met\n"), None) for game in games]
            for game in games:
                finish(game)
        finally:
            for game in games:
                game.kill()
    assert all(greetings)


@pytest.mark.slow
def test_robots_and_people_climb_the_games_own_ramp():
    test = """
        until(lambda: crowd.count == 36 and crowd.time > 0.5)
        x, heights = crowd.people.positions[:, 0], crowd.people.elevations
        assert abs(heights[x > 3.2] - 1).max() < 0.01 and abs(heights[x < -2.2]).max() < 0.01
        assert people_are_drawn(crowd)
    """
    finish(start_game("own_level.py", test))


@pytest.mark.slow
def test_the_fair_draws_a_ring_scatters_it_and_goes_back_to_a_saved_moment(tmp_path):
    test = """
        import numpy as np
        def play(seconds):
            crowd, end = game.fair.crowd, game.fair.sim.time + seconds
            crowd.source.set_pace(8)
            crowd.source.resume()
            until(lambda: crowd.time > end)
            crowd.source.pause()
        def near_the_pitch():
            return len(game.fair.sim.select(near=PITCH, radius=4))

        base.messenger.send("f9")
        assert "saved.jostle" in game.notice.text and "Loaded" not in game.notice.text
        play(25)
        sim, crowd = game.fair.sim, game.fair.crowd
        assert len(sim.select(activity="watching", near=PITCH, radius=5)) > 15
        assert len(sim.select(group="tourists", near=game.fair.guide, radius=7)) == 7
        assert game.fair.guard in sim.events.of("reached", "northwest").ids
        assert crowd.world.actions[crowd.people.actions[crowd.people.row(game.fair.busker)]] == "cheer"
        assert people_are_drawn(crowd)
        ring, count = near_the_pitch(), len(sim.positions)
        base.messenger.send("f5")
        base.messenger.send("b")
        play(6)
        assert near_the_pitch() < ring / 4 and np.sum(sim.fear > 0.5) > 15
        play(8)
        assert game.fair.guard in sim.events.of("finished", "go_to").ids

        base.messenger.send("f9")
        until(lambda: game.avatar.id is not None)
        assert game.fair.sim is not sim and near_the_pitch() > 0.8 * ring and game.fair.sim.fear.max() == 0
        assert len(game.fair.sim.positions) == count
    """
    finish(start_game("fair.py", test, "--save", tmp_path / "saved.jostle"))


@pytest.mark.slow
def test_the_fair_takes_a_screenshot_with_no_display(tmp_path):
    command = [sys.executable, EXAMPLES / "fair.py", "--screenshot", "ring.png"]
    subprocess.run(command, cwd=tmp_path, check=True, timeout=900)
    with Image.open(tmp_path / "ring.png") as picture:
        assert picture.size == (1280, 720) and picture.entropy() > 6
