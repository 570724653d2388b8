"""For each thing that a recording holds, two runs in which only that differs."""

import json
from dataclasses import replace

import numpy as np
import pytest
from support.ring_walk import RingWalk

from jostle.protocol import CloseDoor, Frame, Recorder, Roster, State, World, WorldDoor, WorldGoal
from jostle.protocol.events import PersonEvents
from jostle.protocol.recording.compare import compare_recordings
from jostle.protocol.world import WorldZone

CROSSING = PersonEvents(np.array([0.5]), np.uint32([2]), np.uint32([0]), (("crossed", "gate"),))
TRIANGLE = [[np.array([[1.0, 1], [2, 1], [2, 2]])]]


class Altered(RingWalk):
    """From tick 5 on, one field of its frame, roster or world is changed."""

    def __init__(self, part=None, name=None, change=None):
        super().__init__(6)
        self.alteration = part, name, change

    def altered(self, value):
        part, name, change = self.alteration
        if self.tick < 5 or type(value) is not part:
            return value
        value = replace(value, **{name: change(getattr(value, name))})
        # A new `floor` object is how a writer knows that what is fixed has changed.
        return replace(value, floor=list(value.floor)) if part is World else value

    def frame(self):
        return self.altered(super().frame())

    def roster(self):
        return self.altered(super().roster())

    def world(self):
        return self.altered(super().world())


def recorded(path, crowd, steps=10, command=None):
    with Recorder(path, crowd) as recorder:
        for step in range(steps):
            if command and step in (2, 6)[: command[1]]:
                crowd.apply(command[0])
            recorder.step()
    return path


def compared(folder, crowd, **options):
    plain, other = recorded(folder / "a.mcap", Altered()), recorded(folder / "b.mcap", crowd)
    return compare_recordings(plain, other, **options)


def raise_person_3(values):
    values = np.array(values)
    values[3] += 1
    return values


@pytest.mark.parametrize(
    "part, column",
    [(part, column) for part in (Frame, Roster) for column in part.columns() if column.name != "ids"],
    ids=lambda value: getattr(value, "name", ""),
)
def test_each_column_is_compared(tmp_path, part, column):
    found = compared(tmp_path, Altered(part, column.name, raise_person_3))
    assert (found.subject, found.difference.tick, found.difference.id) == (column.name, 5, 3)
    assert column.noun.rstrip("s") in found.difference.what or column.name == "positions"


OF_THE_WORLD = [
    ("floor", lambda floor: [[floor[0][0] * 1.01]], "the plan's floor is not the same"),
    ("obstacles", lambda _: TRIANGLE, "obstacles is not the same"),
    (
        "goals",
        lambda _: {"exit": WorldGoal([], (3.0, 3.0))},
        "the point of the goal 'exit' is (1.0, 1.0) in a",
    ),
    ("goals", lambda _: {}, "the goal 'exit' is in a.mcap but not in b.mcap"),
    (
        "doors",
        lambda doors: {"side": doors["side"]._replace(open=False)},
        "'side' is open in a.mcap and closed in",
    ),
    ("doors", lambda _: {"side": WorldDoor(TRIANGLE, True)}, "the area of the door 'side' is not the same"),
    ("lines", lambda _: {"gate": np.eye(2)}, "the line 'gate' is in b.mcap but not in a.mcap"),
    ("movable", lambda _: {"cart": TRIANGLE}, "the movable obstacle 'cart' is in b.mcap"),
    ("zones", lambda _: {"lawn": WorldZone(TRIANGLE)}, "the zone 'lawn' is in b.mcap"),
    ("seats", lambda _: {"exit": np.ones((1, 3))}, "the seating of the goal 'exit' is in b.mcap"),
    ("capacities", lambda _: {"exit": 4}, "the capacity of the goal 'exit' is in b.mcap"),
    ("wrap_x", lambda _: True, "wrap_x is False in a.mcap and True in b.mcap"),
    ("bounds", lambda _: (0.0, 0.0, 30.0, 20.0), "bounds"),
]
LABELS = [
    ("seed", lambda _: 9, "the seed is 1 in a.mcap and 9 in b.mcap"),
    ("model", lambda _: "other", "the model is 'ring' in a.mcap"),
    ("step", lambda _: 0.2, "the step is 0.1 in a.mcap"),
    ("groups", lambda _: ("guests",), "'guests'"),
    ("look", lambda _: {"hour": 9}, "'hour' is in b.mcap"),
]


@pytest.mark.parametrize("tolerance", [0, 0.05])
@pytest.mark.parametrize("name, change, words", OF_THE_WORLD + LABELS)
def test_each_part_of_the_world_is_compared(tmp_path, name, change, words, tolerance):
    found = compared(tmp_path, Altered(World, name, change), tolerance=tolerance)
    if tolerance and (name, change, words) in LABELS:
        assert (found.difference, found.ticks) == (None, 11)
    else:
        assert (found.subject, found.difference.tick) == (name, 5) and words in found.difference.what


@pytest.mark.parametrize(
    "name, change, words",
    [
        ("events", lambda _: CROSSING, "person 2 has the event crossed 'gate' in b.mcap but not in a.mcap"),
        ("arrived", lambda _: np.uint32([40]), "person 40 has arrived in b.mcap but not in a.mcap"),
        (
            "states",
            lambda states: states | State.QUEUEING.value,
            "the state plain in a.mcap and queueing in b.mcap",
        ),
    ],
)
def test_events_arrivals_and_states_are_told_in_words(tmp_path, name, change, words):
    assert words in compared(tmp_path, Altered(Frame, name, change)).difference.what


def test_a_tolerance_does_not_hide_that_someone_is_on_another_floor(tmp_path):
    assert (
        compared(tmp_path, Altered(Frame, "elevations", raise_person_3), tolerance=0.5).subject
        == "elevations"
    )


def test_a_copy_of_a_scene_under_another_name_is_the_same(tmp_path):
    assert compared(tmp_path, Altered(World, "name", lambda _: "copy")).difference is None


def test_a_command_that_leaves_no_trace_is_found(tmp_path, cli):
    once, twice = (
        recorded(tmp_path / f"{n}.mcap", Altered(), command=(CloseDoor("side"), n)) for n in (1, 2)
    )
    found = json.loads(cli("diff", once, twice, "--json", status=1).stdout)
    assert (found["same"], found["difference"]["subject"], found["difference"]["tick"]) == (
        False,
        "commands",
        6,
    )
    assert "close_door" in found["difference"]["what"]


def test_a_cut_file_is_never_the_same_as_a_whole_run_and_the_ticks_are_counted(tmp_path, cli):
    whole, cut = recorded(tmp_path / "whole.mcap", Altered(), 60), tmp_path / "cut.mcap"
    cut.write_bytes(whole.read_bytes()[:3000])
    part = compare_recordings(whole, cut, common=True)
    assert part.difference is None and 1 <= part.ticks < 61
    assert f"{part.ticks} ticks compared" in cli("diff", whole, cut, "--common").stdout
    assert "never closed" in compare_recordings(cut, cut).difference.what
    assert compare_recordings(whole, cut).subject == "ticks"
