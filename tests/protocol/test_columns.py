"""A column's declaration is all that cutting, the wire and comparing need."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from jostle.protocol import Frame, Roster
from jostle.protocol.columns import NARROW, column, is_absent
from jostle.protocol.recording.compare import first_difference
from jostle.protocol.source import Snapshot
from jostle.protocol.wire import frames, rosters
from jostle.protocol.wire.messages import pack, unpack


@dataclass(frozen=True, eq=False)
class LaterFrame(Frame):
    depths: np.ndarray = column(NARROW, "depth", per_unit=1000, key="d", optional=True)
    moods: np.ndarray = column("u1", "mood", per_unit=255, optional=True)


@dataclass(frozen=True, eq=False)
class LaterRoster(Roster):
    hats: np.ndarray = column("u1", "hat", shape=(2,), optional=True)


def frame_of(kind, **more):
    zeros, positions = np.zeros(3, np.uint8), np.array([[0.0, 0], [5, 0], [9, 0]])
    return kind(1, 0.1, np.uint32([1, 2, 3]), positions, np.zeros(3), np.ones(3), zeros, zeros, **more)


def test_a_column_that_is_left_out_reads_as_zeros_and_takes_no_byte():
    frame = frame_of(LaterFrame)
    assert frame.depths.tolist() == frame.moods.tolist() == [0, 0, 0]
    cut = frame.within((4, -1, 10, 1))
    assert is_absent(cut.depths) and cut.depths.shape == (2,)
    plain = frames.RoundedFrame(frame_of(Frame)).pack()
    assert frames.RoundedFrame(frame).pack() == plain
    assert frames.RoundedFrame(replace(frame, moods=np.zeros(3))).pack() == plain


def test_a_new_column_is_cut_sent_and_compared_and_older_readers_pass_over_it(monkeypatch):
    frame = frame_of(LaterFrame, depths=np.array([-400.0, 0.0012, 7]), moods=np.array([0, 0.2, 1.5]))
    assert frame.within((4, -1, 6, 1)).depths.tolist() == [0.0012]
    message = unpack(frames.RoundedFrame(frame).pack((4, -1, 10, 1)))
    assert frames.read_frame(message).ids.tolist() == [2, 3]
    monkeypatch.setattr(frames, "Frame", LaterFrame)
    read = frames.read_frame(message)
    assert (read.depths.tolist(), read.moods.tolist()) == ([0.001, 7], pytest.approx([0.2, 1]))
    pair = Snapshot(read, None, None), Snapshot(replace(read, moods=None), None, None)
    assert "person 2 has the mood 0.2 in a and 0 in b" in str(first_difference([pair], names=("a", "b")))


def test_a_new_column_of_the_roster_travels_in_its_changes(monkeypatch):
    monkeypatch.setattr(rosters, "Roster", LaterRoster)
    ids = np.uint32([1, 2])
    bare = LaterRoster(ids, np.int32([0, 0]), np.ones(2), np.zeros((2, 5)), np.ones((2, 5)), ids)
    hatted = replace(bare, hats=np.uint8([[0, 0], [0, 3]]))
    for old, new in ((bare, hatted), (hatted, bare)):
        touched = rosters.touched_ids(old, new)
        change = unpack(pack("roster_change", **rosters.change_fields(new, touched)))
        assert touched.tolist() == [2]
        assert rosters.changed_roster(old, change).hats.tolist() == new.hats.tolist()
