import os
import signal

import pytest
from mcap.reader import make_reader
from support.network import PATIENCE, listener, process
from support.ring_walk import RingWalk

from jostle.protocol import Client, Recorder, RecordingError

FORGETFUL = """
import multiprocessing, sys
from support.ring_walk import RingWalk
from jostle.protocol import Recorder

def record():
    recorder = Recorder(sys.argv[1], RingWalk())
    for _ in range(39):
        recorder.step()
"""
ENDINGS = {
    "at its last line": "record()",
    "by an error": "record(); 1 / 0",
    "in a worker": "multiprocessing.get_context('fork').Process(target=record).start()",
}
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")


def frames_by_the_mcap_library(path):
    with path.open("rb") as file:
        return len(list(make_reader(file, validate_crcs=True).iter_messages(topics=["frame"])))


@posix_only
@pytest.mark.parametrize("ending", ENDINGS)
def test_a_program_that_ends_without_closing_leaves_a_whole_file(ending, tmp_path, repo):
    with process("-c", FORGETFUL + ENDINGS[ending], tmp_path / "run.mcap", cwd=repo / "tests") as child:
        child.communicate(timeout=PATIENCE)
    assert frames_by_the_mcap_library(tmp_path / "run.mcap") == 40


@posix_only
def test_a_server_whose_terminal_goes_closes_its_recording(tmp_path):
    def heed_hang_ups():  # the tests themselves may run under nohup
        signal.signal(signal.SIGHUP, signal.SIG_DFL)

    options = ["--paused", "--threads", 1, "--record", tmp_path / "run.mcap"]
    with listener("serve", "door", *options, preexec_fn=heed_hang_ups) as (server, address):
        with Client(address, timeout=PATIENCE) as client:
            client.advance(7)
        server.send_signal(signal.SIGHUP)
        assert server.wait(PATIENCE) == 0
    assert frames_by_the_mcap_library(tmp_path / "run.mcap") == 8


def test_a_closed_recorder_refuses_to_step(tmp_path):
    recorder = Recorder(tmp_path / "run.mcap", RingWalk())
    recorder.close()
    with pytest.raises(RecordingError, match="is closed"):
        recorder.step()
