"""The window, on a real X server, under real key presses and clicks."""

import socket

import numpy as np
import pytest
from support.ring_walk import RingWalk
from support.viewer_window import viewer_window
from support.virtual_screen import virtual_screen

from jostle.headless.server import Server
from jostle.protocol import Recorder

SCENE = """
[floor]
walkable = [[0, 0], [16, 0], [16, 10], [0, 10]]
[goals.east]
area = [[15, 0], [16, 0], [16, 10], [15, 10]]
[doors.gate]
area = [[12, 0], [12.3, 0], [12.3, 3], [12, 3]]
[[groups]]
name = "walkers"
positions = [[3, 8]]
route = ["east"]
speed = 0.2
"""


@pytest.fixture(scope="module")
def screen():
    with virtual_screen() as screen:
        yield screen


@pytest.mark.slow
def test_a_live_crowd_is_watched_and_steered(screen, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "room.toml").write_text(SCENE)
    with viewer_window(screen, "room.toml") as window:
        window.until("'1 person' in texts() and crowd.time > 0.6")
        for part in (keep_time, move_the_camera, change_what_is_shown, inspect, change_the_scene, walk):
            part(window)
        window.key("F12", "'Saved' in controls.remote.notice")
        assert (tmp_path / "jostle.png").stat().st_size > 5000
        window.key("ctrl+q", "controls.quit")


def keep_time(window):
    window.key("space", "'paused' in texts()")
    tick = window.ask("source.pause()")
    window.key("n", f"crowd.frame.tick == {tick + 1}")
    window.click("Step", f"crowd.frame.tick == {tick + 2}")
    window.key("bracketright", "'2×' in texts()")
    window.click("Slower", "source.status.pace == 1")


def move_the_camera(window):
    heading, distance, x = window.ask("[(pose := stage.rig.wanted).heading, pose.distance, pose.x]")
    window.drag((300, 200), (360, 200))
    assert window.ask("stage.rig.wanted.heading") > heading + 10
    window.drag((300, 200), (240, 200), button=3)
    assert window.ask("stage.rig.wanted.x") > x + 0.5
    window.click((300, 200), f"stage.rig.wanted.distance < {distance * 0.9}", button=4)
    window.key("r", f"stage.rig.wanted.distance == {distance}")
    window.key("3", "abs(stage.rig.pose.x - crowd.people.positions[0, 0]) < 0.5")
    window.click("Top", "stage.camera == 'top'")
    window.key(
        "r",
        "abs(stage.rig.pose.distance - stage.rig.wanted.distance) < 0.05 and stage.rig.pose.pitch > 89.95",
    )


def change_what_is_shown(window):
    window.key("c", "'walkers' in texts()")
    window.click("Colour", "controls.menu")
    window.click("Speed", "'Speed, m/s' in texts()")
    window.key("t", "stage.trails")
    window.key("m", "'People a square metre' in texts()")
    window.click("Map", "'People a square metre' not in texts()")
    window.key("h", "'Pause or play' in texts()")
    window.key("Escape", "'Pause or play' not in texts()")
    window.key("Tab", "'Orbit' not in texts()")
    window.key("Tab", "'Orbit' in texts()")


def inspect(window):
    person = window.ask("crowd.people.ids[0]")
    window.click(window.ask("pixel(*crowd.people.positions[0], 1.2)"), "'Seek the goal' in texts()")
    assert {f"Person {person}", "Personal radius"} <= set(window.ask("texts()"))
    assert len(window.ask("controls.inspector.thoughts['sectors']")) == 5
    speed = window.ask("crowd.roster.preferences[0, 4]")
    window.drag(window.ask("control('extraversion')"), window.ask("control('extraversion', 0.9)"))
    window.until("abs(crowd.roster.traits[0, 2] - 80) < 6")
    assert window.ask("crowd.roster.preferences[0, 4]") > speed
    window.click("Close", "'Personal radius' not in texts()")


def change_the_scene(window):
    door, floor = window.ask("[pixel(12.1, 1.5), pixel(8, 6)]")
    window.key("e", "controls.tool == 'door'")
    window.click(door, "not crowd.world.doors['gate'].open")
    window.click(door, "crowd.world.doors['gate'].open")
    window.click("Obstacle", "controls.tool == 'obstacle'")
    (crate,) = window.click(floor, "list(crowd.world.movable.values())")
    assert np.mean(crate[0][0], axis=0) == pytest.approx((8, 6), abs=0.2)
    window.click(floor, "not crowd.world.movable")
    window.click(window.ask("pixel(8, -0.6)"), "'That is not on the floor.' in texts()")
    window.key("p", "controls.tool == 'people'")
    window.click(window.ask("pixel(12, 7)"), "'11 people' in texts()")


def walk(window):
    window.key("space", "'paused' not in texts()")
    avatars = "crowd.people.positions[crowd.people.states & 1 > 0].tolist()"
    ((x, y),) = window.key("4", avatars)
    window.screen.xdotool("keydown", "s")
    window.until(f"{avatars}[0][1] < {y - 1}")
    window.screen.xdotool("keyup", "s")
    assert window.ask("stage.rig.pose.eye()") == pytest.approx((x, y - 2, 1.62), abs=2)
    window.key("1", f"not {avatars}")


def test_a_recording_is_scrubbed(screen, tmp_path):
    with Recorder(tmp_path / "run.mcap", RingWalk(5, step_length=1)) as recorder:
        for _ in range(600):
            recorder.step()
    with viewer_window(screen, tmp_path / "run.mcap") as window:
        window.until("'recording' in texts()")
        window.click("Play", "source.status.paused")
        window.drag(window.ask("control('Timeline', 0.2)"), window.ask("control('Timeline', 0.75)"))
        time = window.until(
            "abs(crowd.time - 450) < 12 and crowd.time == source.status.position and crowd.time"
        )
        window.key("j", f"crowd.time == {time - 5}")
        window.key("Home", "'0:00.0 / 10:00.0' in texts()")
        window.key("o", "'be changed' in controls.remote.notice")
        window.key("4", "stage.cameras.borrowed_eyes is not None")
        screen.xdotool("windowsize", screen.focus("jostle"), 400, 300)
        window.until("list(stage.size) == [400, 300] and control('Keys')[0] < 400")
        # With no window manager there is no close button to click.
        window.ask("base.win.request_properties(type(base.win.get_properties())(open=False))")
        window.until("controls.quit")


def test_the_connection_is_reported_as_a_server_comes_and_goes(screen):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{probe.getsockname()[1]}"
        # While the port is bound and not listening, it is ours and refuses connections.
        with viewer_window(screen, address) as window:
            window.until("'connecting' in texts() and 'No crowd yet' in texts()")
            probe.close()
            for count, size in ((3, 20), (7, 30)):
                with Server(RingWalk(count, size=size), address):
                    window.until(f"'{count} people' in texts() and stage.nodes.site.size == {size}")
                window.until("'reconnecting' in texts()")
