"""Bookmarks, and cutting, mending and summing up a recording."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mcap.reader import make_reader
from support.scene_data import box
from support.small_scenes import two_doors

from jostle.cli.info_report import recording_facts, recording_text
from jostle.headless.server.verify import simulation_of, verify
from jostle.protocol import (
    JostleError,
    Recorder,
    RecordingError,
    cut_recording,
    diff_recordings,
    mend_recording,
    open_recording,
)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """6 s, with a reset after 4."""
    sim = two_doors({"count": 10, "area": box(1, 1, 8, 11), "route": ["out"]})
    script = {
        5: lambda: sim.bookmark("early"),
        12: lambda: sim.close_door("near"),
        20: lambda: sim.bookmark("jam", "at the\x1b[2J door"),
        40: lambda: sim.reset(2),
        50: lambda: sim.bookmark("again"),
    }
    with Recorder(tmp_path_factory.mktemp("editing") / "whole.mcap", sim) as recorder:
        for step in range(60):
            script.get(step, lambda: None)()
            recorder.step()
    return recorder.path


def verifies(path):
    recording = open_recording(path)
    return recording.complete and verify(recording, simulation_of(recording, threads=1)).difference is None


def test_a_summary_has_the_figures_and_the_bookmarks(whole):
    facts = recording_facts(whole, with_log=True)
    figures = {name: facts[name] for name in ("frames", "missed", "runs", "people", "most_at_once", "span")}
    assert figures == {"frames": 61, "missed": 0, "runs": 2, "people": 20, "most_at_once": 10, "span": [0, 6]}
    assert facts["commands"] == {"bookmark": 3, "close_door": 1, "reset": 1}
    assert [(mark["name"], mark["time"]) for mark in facts["bookmarks"]] == [
        ("early", 0.5),
        ("jam", 2),
        ("again", 5),
    ]
    text = recording_text(facts)
    assert '1.2 s: close_door {"name": "near"}' in text and "\x1b" not in text


def test_a_cut_holds_its_stretch_and_verifies(whole, tmp_path):
    assert cut_recording(whole, tmp_path / "a.mcap", "jam", "3") == (11, (2, 3))
    cut = open_recording(tmp_path / "a.mcap")
    assert cut.span == (2, 3) and not cut.world.doors["near"].open
    assert [(mark.name, mark.time) for mark in cut.bookmarks] == [("jam", 2)]
    assert diff_recordings(whole, cut, common=True) is None and verifies(cut.path)
    cut_recording(whole, tmp_path / "b.mcap", 3.5, "again")
    assert open_recording(tmp_path / "b.mcap").bookmarks[0][:2] == (5, "again")
    cut_recording(tmp_path / "b.mcap", tmp_path / "c.mcap", start=4.5)
    assert verifies(tmp_path / "b.mcap") and verifies(tmp_path / "c.mcap")


@pytest.mark.parametrize(
    ("start", "end", "message"),
    [("jan", None, "Did you mean 'jam'"), (7, 9, "nothing from 7"), (3, 2, "nothing"), ("nan", 2, "neither")],
)
def test_a_bad_cut_writes_nothing(whole, tmp_path, start, end, message):
    with pytest.raises(RecordingError, match=message):
        cut_recording(whole, tmp_path / "a.mcap", start, end)
    assert not list(tmp_path.iterdir())
    with pytest.raises(JostleError, match="another name"):
        cut_recording(whole, whole, 1, 2, overwrite=True)


@settings(max_examples=30)
@given(share=st.floats(0.01, 1), fault=st.sampled_from(["cut", "zeros to the end", "a hole"]))
def test_a_mended_file_is_a_true_beginning_that_mcap_reads(whole, tmp_path_factory, share, fault):
    data, folder = whole.read_bytes(), tmp_path_factory.mktemp("mend")
    at = int(share * len(data))
    rest = {"cut": b"", "zeros to the end": bytes(len(data) - at), "a hole": bytes(40) + data[at + 40 :]}[
        fault
    ]
    (folder / "broken.mcap").write_bytes(data[:at] + rest)
    try:
        mended = mend_recording(folder / "broken.mcap", folder / "mended.mcap")
    except RecordingError:
        assert share < 0.3 and not (folder / "mended.mcap").exists()
        return
    assert mended.frames > 30 or share < 0.7
    assert open_recording(folder / "mended.mcap").complete
    assert diff_recordings(whole, folder / "mended.mcap", common=True) is None
    with (folder / "mended.mcap").open("rb") as file:
        assert sum(1 for _ in make_reader(file, validate_crcs=True).iter_messages("frame")) == mended.frames


def test_another_kind_of_file_is_not_mended(tmp_path):
    (tmp_path / "notes.mcap").write_text("not a recording")
    with pytest.raises(RecordingError, match="does not begin like an MCAP file"):
        mend_recording(tmp_path / "notes.mcap", tmp_path / "mended.mcap")


def test_a_bookmark_is_refused_as_an_event_because_no_recording_would_hold_it():
    with pytest.raises(JostleError, match="not for a scene"):
        two_doors(events=[{"at": 1, "command": "bookmark", "name": "noon"}])
