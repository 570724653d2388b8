"""A game that keeps its hands on the simulation, the view's nodes and the process."""

import subprocess
import sys
import threading

import pytest
from support.pictures import covered, look_down
from support.playing import play_until
from support.ring_walk import RingWalk
from support.scripted_crowd import ScriptedCrowd

from jostle.engine_plugin import CrowdView, shared_simulation
from jostle.headless import Simulation
from jostle.protocol import Recorder
from jostle.scenes import scene_from_dict

SQUARE = [[0, 0], [60, 0], [60, 60], [0, 60]]
LARGE = {"floor": {"walkable": SQUARE}, "groups": [{"count": 1000, "area": SQUARE}]}


@pytest.mark.parametrize("recorded", [False, True])
def test_a_local_crowd_is_in_the_first_picture_and_its_first_events_are_not_lost(base, tmp_path, recorded):
    with Recorder(tmp_path / "ring.mcap", RingWalk()) as recorder:
        recorder.step()
    look_down(base, 40)
    with CrowdView(tmp_path / "ring.mcap" if recorded else RingWalk()) as view:
        assert view.count == 0  # or a loop that waits for people would end before any picture
        heard = []
        base.accept("crowd-appear", heard.append)
        base.taskMgr.step()
        base.ignore("crowd-appear")
        assert view.count == 20 and covered(base).any()
        assert heard == view.people.ids.tolist()


def test_the_view_leaves_the_clock_to_a_game_that_steps_and_takes_it_back(monkeypatch):
    crowd, now = RingWalk(), [0.0]
    monkeypatch.setattr(shared_simulation, "monotonic", lambda: now[0])
    shared = shared_simulation.SharedSimulation(crowd)
    shared.step()
    crowd.step()
    shared.step()
    shared.step()
    assert crowd.tick == 2
    now[0] += shared_simulation.HANDOVER
    shared.step()
    shared.step()
    assert crowd.tick == 4


def test_the_picture_follows_a_game_that_steps(base, monkeypatch):
    monkeypatch.setattr(shared_simulation, "HANDOVER", 1000)
    crowd = ScriptedCrowd(lambda time: {1: (time, 0)})
    with CrowdView(crowd) as view:
        view.source.pause()
        for _ in range(8):
            crowd.step()
        tick = crowd.tick
        view.source.resume()
        play_until(base, lambda: view.time == crowd.time)
        assert crowd.tick == tick and view.people.positions[0, 0] == pytest.approx(tick / 10)


def test_a_change_between_frame_and_roster_is_never_shown_in_half():
    crowd = ScriptedCrowd(lambda time: dict.fromkeys(range(2 if time else 5), (0, 0)))
    shared, read = shared_simulation.SharedSimulation(crowd), crowd.frame
    crowd.frame = lambda: (read(), crowd.step())[0]
    assert shared.frame().ids.tolist() == shared.roster().ids.tolist() == [0, 1]


def test_destroy_ends_the_simulations_workers_and_leaves_it_usable(base):
    with Simulation(scene_from_dict(LARGE), model="orca", threads=2) as simulation:
        before = set(threading.enumerate())
        with CrowdView(simulation) as view:
            view.set_hidden(view.people.ids)
            play_until(base, lambda: view.frame.tick)
            assert len(set(threading.enumerate()) - before) >= 2
        assert set(threading.enumerate()) <= before
        tick = simulation.tick
        simulation.step()
        assert simulation.tick == tick + 1


@pytest.mark.parametrize("then", ["a frame", "destroy"])
def test_removing_the_root_node_ends_the_view(base, then):
    before = threading.active_count(), len(base.taskMgr.getAllTasks())
    view = CrowdView(RingWalk())
    view.root.remove_node()
    base.taskMgr.step() if then == "a frame" else view.destroy()
    assert (threading.active_count(), len(base.taskMgr.getAllTasks())) == before and view.count == 0


def test_a_game_may_exit_without_destroy():
    code = f"""
from jostle.engine_plugin import CrowdView
from jostle.engine_plugin.offscreen import open_offscreen
from jostle.headless import Simulation
from jostle.scenes import scene_from_dict
base = open_offscreen((32, 32))
view = CrowdView(Simulation(scene_from_dict({LARGE}), model="orca", threads=2))
view.source.advance(1)
view.source.set_pace(100)
view.source.resume()
base.taskMgr.step()
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
