import pytest
from support.network import PATIENCE, served
from support.ring_walk import RingWalk
from support.small_scenes import box, two_doors

from jostle.headless.server import journal
from jostle.headless.server.verify import simulation_of, verify
from jostle.protocol import Recorder, RecordingError, open_recording
from jostle.protocol.network.client import BufferedClient
from jostle.protocol.recording.capture import capture

GROUP = {"count": 6, "area": box(1, 1, 6, 6), "route": ["out"]}


def test_a_scenes_own_reset_and_commands_before_the_first_step_are_reproduced(tmp_path):
    sim = two_doors(GROUP, events=[{"at": 0.5, "command": "reset", "seed": 9}])
    sim.close_door("near")
    with Recorder(tmp_path / "run.mcap", sim) as recorder:
        for step in range(14):
            if step == 8:
                sim.remove([1])
            recorder.step()
    recording = open_recording(tmp_path / "run.mcap")
    assert list(recording)[-1].run == 2
    assert verify(recording, simulation_of(recording, threads=1)) == (15, 2, None, None)
    moved = simulation_of(recording, threads=1, overrides={"groups.0.count": 5})
    assert verify(recording, moved).difference[1:4:2] == (0, 5)


def test_a_recorded_command_that_is_now_refused_is_a_difference(tmp_path):
    crowd, changed = RingWalk(), RingWalk()
    with Recorder(tmp_path / "run.mcap", crowd) as recorder:
        recorder.step()
        crowd.close_door("side")
        recorder.step()
    changed.apply = lambda command: RingWalk().close_door("a door that has gone")
    difference = verify(open_recording(tmp_path / "run.mcap"), changed).difference
    assert difference.tick == 1 and "now refused" in difference.what


def test_a_recording_that_lacks_early_commands_is_not_called_different(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(journal, "MAX_BYTES", 200)
    with served() as (server, client):
        for _ in range(5):
            client.close_door("side")
        with BufferedClient(server.address, timeout=PATIENCE) as outside:
            capture(outside, tmp_path / "late.mcap", duration=0)
    assert "no longer has" in caplog.text
    with pytest.raises(RecordingError, match="lacks command 0"):
        verify(open_recording(tmp_path / "late.mcap"), RingWalk())
