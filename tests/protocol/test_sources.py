import threading

import pytest
from support.network import eventually, served
from support.ring_walk import RingWalk

from jostle.protocol import CloseDoor, CommandError, JostleError, Pause, Recorder, open_source
from jostle.protocol.playback.driver import Driver


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def recording(tmp_path):
    with Recorder(tmp_path / "run.mcap", RingWalk()) as recorder:
        for _ in range(50):
            recorder.step()
    return recorder.path


def test_a_callers_clock_decides_the_tick(clock):
    with open_source(RingWalk(), clock=clock) as source:
        assert source.world is None
        assert source.poll().tick == 0
        assert source.poll() is None
        clock.now = 0.3
        assert source.poll().tick == 3
        source.set_pace(2)
        clock.now = 5.3
        assert source.poll().tick == 103
        assert source.pause() == 103
        clock.now = 100
        assert source.poll() is None
        assert source.advance(4) == 107
        source.resume()
        clock.now = 100.1
        assert source.poll().tick == 109


def test_a_command_or_a_region_in_a_pause_shows_at_once(clock):
    with open_source(RingWalk(), clock=clock) as source:
        source.pause()
        source.close_door("side")
        assert source.poll().tick == 0
        assert not source.world.doors["side"].open
        source.set_region((0, 0, 10, 20))
        assert 0 < len(source.poll()) < 20
        assert source.poll() is None
        with pytest.raises(CommandError, match="only a recording"):
            source.seek(1).result()
        with pytest.raises(JostleError, match="a region is"):
            source.set_region((5, 0, 1, 1))


def test_uneven_steps_do_not_make_the_clock_drift(clock):
    crowd = RingWalk(1)
    driver = Driver(crowd, lambda snapshot: None, clock=clock)
    while clock.now < 300:
        clock.now += driver.turn() + (0.25 if crowd.tick % 50 == 0 else 0.013)  # oversleeping, and hiccups
    assert crowd.tick in range(2997, 3001)


def test_a_simulation_steps_on_its_own_thread_and_leaves_none_behind():
    before, crowd, free = set(threading.enumerate()), RingWalk(step_length=0.01), threading.Event()
    step = crowd.step
    crowd.step = lambda: free.wait() and step()
    with open_source(crowd) as source:
        assert eventually(source.poll).tick == 0
        answer = source.send(CloseDoor("nowhere"))
        assert source.poll() is None  # and it did not wait for the step
        free.set()
        assert isinstance(answer.exception(60), CommandError)
        eventually(lambda: (frame := source.poll()) and frame.tick > 3)
    assert set(threading.enumerate()) <= before
    assert "stopped" in str(source.send(Pause()).exception(0))


def test_a_step_that_fails_shows_in_the_status():
    crowd = RingWalk(step_length=0.01)
    crowd.step = lambda: 1 / 0
    with open_source(crowd) as source:
        eventually(lambda: source.status.connection == "failed")
        assert "division" in source.status.problem


def test_a_recording_plays_ends_and_seeks(recording, clock):
    with open_source(recording, clock=clock) as source:
        assert source.span == (0, 5)
        clock.now = 99
        last = source.poll()
        assert (last.tick, source.status.ended) == (50, True)
        source.seek(1.25)
        frame = source.poll()
        assert (frame.tick, source.status.ended, source.status.position) == (12, False, 1.2)
        assert frame.run > last.run
        clock.now += 1
        assert source.poll().tick == 22
        with pytest.raises(CommandError, match="this is a recording"):
            source.close_door("side")


def test_a_recording_loops(recording, clock):
    with open_source(str(recording), clock=clock, loop=True) as source:
        clock.now = 5.1 * 2 + 0.5
        frame = source.poll()
    assert (frame.run, frame.tick) == (2, 5)


def test_a_slow_clock_misses_none_of_a_servers_frames(clock):
    with served() as (server, controller), open_source(server.address, clock=clock) as source:
        assert source.poll().tick == 0
        controller.advance(1)
        clock.now = 0.1
        assert eventually(source.poll).tick == 1
        controller.resume()
        for tick in range(2, 7):
            clock.now = tick / 10
            assert eventually(source.poll).tick == tick


def test_what_is_no_source_is_refused(tmp_path):
    for thing, words in ((5, "not 5"), ("udp://a:1", "not an address"), (tmp_path / "a.mcap", "no file")):
        with pytest.raises(JostleError, match=words):
            open_source(thing)
