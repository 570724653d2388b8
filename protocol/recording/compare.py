"""Finds the first tick at which two runs differ."""

import itertools
import math
import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from ..errors import JostleError
from ..frame import Frame
from ..source import Snapshot
from ..wire.frames import RoundedFrame, position_check, read_frame
from ..wire.journal import AppliedCommand
from ..wire.messages import unpack
from . import mismatches
from .formats import open_recording
from .mismatches import Mismatch, Names
from .reader import TIME_SLACK, McapRecording, Recording

RecordingOrPath = Recording | str | os.PathLike[str]


class Difference(NamedTuple):
    run: int
    tick: int
    time: float  # s
    id: int | None  # of the person, if it is about one
    what: str

    def __str__(self) -> str:
        return f"{_when(self.run, self.tick, self.time)}: {self.what}"


def _when(run: int, tick: int, time: float) -> str:
    return f"tick {tick} ({time:g} s{f', after reset {run}' if run else ''})"


class Comparison:
    """Takes two runs a tick at a time, and keeps their first difference and a count of the ticks compared.

    With a `tolerance` in metres, positions and shapes may be that far apart, and what follows from them is
    left out: headings, speeds, states, events and last bits. `people_only` leaves out world and roster.
    """

    def __init__(
        self, names: Names, tolerance: float = 0.0, *, people_only: bool = False, events: bool = True
    ) -> None:
        if not 0 <= tolerance < math.inf:
            raise JostleError(f"the tolerance must be 0 or more metres, not {tolerance}.")
        self.names, self.tolerance, self.people_only = names, tolerance, people_only
        self.events = events and not people_only
        self.ticks = 0
        self.difference: Difference | None = None
        self.subject: str | None = None  # the field that differs, such as "positions" or "doors"
        self.last: tuple[Snapshot, Snapshot] | None = None  # the pair last compared

    def take(self, pairs: Iterable[tuple[Snapshot, Snapshot]]) -> Difference | None:
        """A difference too small for millimetres has a tick but no person, so the search goes on for one."""
        unseen: Frame | None = None
        label: tuple[Frame, Mismatch] | None = None
        for a, b in pairs:
            found = next(self._mismatches(a, b), None)
            if not (label or self.tolerance or self.people_only) and self._has_new("world", a, b):
                label = next(
                    ((a.frame, each) for each in mismatches.in_labels(a.world, b.world, self.names)), None
                )
            self.ticks, self.last = self.ticks + 1, (a, b)
            if found and unseen:
                later = _at(a.frame, found)
                what = f"positions differ by less than 1 mm, which first shows at {later}"
                return self.note(unseen, Mismatch("positions", what, found.id))
            if found:
                return self.note(a.frame, found)
            if not (unseen or self.tolerance) and None not in (a.check, b.check) and a.check != b.check:
                unseen = a.frame
        if unseen:
            what = "positions differ, though never by enough to show in millimetres"
            return self.note(unseen, Mismatch("positions", what))
        return self.note(*label) if label else self.difference

    def note(self, frame: Frame, mismatch: Mismatch) -> Difference:
        self.difference, self.subject = _at(frame, mismatch), mismatch.subject
        return self.difference

    def plain(self) -> dict[str, Any]:
        """What `--json` prints."""
        difference = self.difference and self.difference._asdict() | {"subject": self.subject}
        return {"same": difference is None, "ticks": self.ticks, "difference": difference}

    def _has_new(self, part: str, *pair: Snapshot) -> bool:
        if getattr(pair[0], part) is getattr(pair[1], part):
            return False
        return not self.last or any(
            getattr(now, part) is not getattr(before, part)
            for now, before in zip(pair, self.last, strict=True)
        )

    def _mismatches(self, a: Snapshot, b: Snapshot) -> Iterator[Mismatch]:
        """Causes come before their effects. Only the first is asked for, so each may rely on those before."""
        names, other = self.names, b.frame
        if a.frame.tick != other.tick or abs(a.frame.time - other.time) > TIME_SLACK:
            when = _when(other.run, other.tick, other.time)
            yield Mismatch("time", f"that is in {names[0]}, and {names[1]} is at {when}")
        if not self.people_only and self._has_new("world", a, b):
            yield from mismatches.in_world(a.world, b.world, names, self.tolerance)
        yield from mismatches.in_positions(a.frame, other, names, self.tolerance)
        if not self.people_only and self._has_new("roster", a, b):
            yield from mismatches.in_roster(a, b, names)
        if not self.tolerance:
            yield from mismatches.in_rest_of_frame(a.frame, other, names)
            # A tick's events are not sent to a recorder that joins late, nor when a rewind returns to it.
            if self.events and self.last and self.last[0].frame.run == a.frame.run:
                yield from mismatches.in_events(a, b, names)
        elif not self.people_only:
            yield from mismatches.in_elevations(a.frame, other, names, self.tolerance)


def _at(frame: Frame, mismatch: Mismatch) -> Difference:
    return Difference(frame.run, frame.tick, frame.time, mismatch.id, mismatch.what)


def holds_events(recording: Recording) -> bool:
    """The first release recorded none."""
    return recording.setup is None or recording.setup.model_version > 1


def rounded(snapshot: Snapshot) -> Snapshot:
    """A simulation's snapshot as a recording would give it back."""
    frame = read_frame(unpack(RoundedFrame(snapshot.frame).pack()))
    return replace(
        snapshot, frame=replace(frame, events=snapshot.frame.events), check=position_check(snapshot.frame)
    )


def diff_recordings(
    a: RecordingOrPath, b: RecordingOrPath, *, tolerance: float = 0.0, common: bool = False
) -> Difference | None:
    """The first difference in anything that the two hold, or None.

    With a `tolerance` in metres, people may be that far apart, and what follows from their positions is not
    compared. `common` passes over ticks that only one of them has, and accepts a file that was never closed.
    """
    return compare_recordings(a, b, tolerance=tolerance, common=common).difference


def compare_recordings(
    a: RecordingOrPath, b: RecordingOrPath, *, tolerance: float = 0.0, common: bool = False
) -> Comparison:
    first, second = both = [each if isinstance(each, Recording) else open_recording(each) for each in (a, b)]
    same_name = first.path.name == second.path.name
    names = (str(first.path), str(second.path)) if same_name else (first.path.name, second.path.name)
    # Trajectories have no walls and no personalities: what stands in for those is no part of the run.
    people_only = not all(isinstance(each, McapRecording) for each in both)
    comparison = Comparison(names, tolerance, people_only=people_only, events=all(map(holds_events, both)))
    one, other = ((snapshot for _, snapshot in each.timeline()) for each in both)
    _compare_by_tick(comparison, one, other, common)
    if comparison.difference or not comparison.last:
        return comparison
    if not (common or (first.complete and second.complete)):
        what = f"{names[first.complete]} was never closed, so the rest of its run is missing"
        comparison.note(comparison.last[0].frame, Mismatch("end", what))
    elif not (tolerance or people_only) and (first.setup is None) == (second.setup is None):
        for found in itertools.islice(_in_commands(first, second, comparison), 1):
            comparison.note(*found)
    return comparison


def _in_commands(a: Recording, b: Recording, comparison: Comparison) -> Iterator[tuple[Frame, Mismatch]]:
    """Commands and a scene's events that left no trace in the frames that were compared."""
    assert comparison.last
    names, (end, other_end) = comparison.names, comparison.last

    def text(applied: AppliedCommand | None) -> str:
        if applied is None:
            return "none"
        return f"{applied.command.name} {applied.command.arguments()!r:.200} at tick {applied.tick}"

    def given(recording: Recording, last: Snapshot) -> Iterator[AppliedCommand]:
        return itertools.takewhile(lambda each: each.number < last.commands, recording.applied_commands())

    for first, second in itertools.zip_longest(given(a, end), given(b, other_end)):
        if not (first and second and (first.tick, first.command) == (second.tick, second.command)):
            steps = min(each.steps for each in (first, second) if each)
            frame = next(each.frame for _, each in a.timeline() if each.steps >= min(steps, end.steps))
            what = f"the next command is {text(first)} in {names[0]} and {text(second)} in {names[1]}"
            yield frame, Mismatch("commands", what)
    due = (
        [event for event in (each.scene or {}).get("events", ()) if event["at"] < end.frame.time]
        for each in (a, b)
    )
    for first, second in itertools.zip_longest(*due):
        if first != second:
            what = f"the scene's next event is {first!r:.200} in {names[0]} and {second!r:.200} in {names[1]}"
            yield a.frame_at(min(each["at"] for each in (first, second) if each)), Mismatch("events", what)


def diff_snapshots(
    a: Iterator[Snapshot],
    b: Iterator[Snapshot],
    *,
    names: Names,
    tolerance: float = 0.0,
    common: bool = False,
) -> Difference | None:
    comparison = Comparison(names, tolerance)
    _compare_by_tick(comparison, a, b, common)
    return comparison.difference


def first_difference(
    pairs: Iterable[tuple[Snapshot, Snapshot]], *, names: Names, tolerance: float = 0.0
) -> Difference | None:
    return Comparison(names, tolerance).take(pairs)


def _compare_by_tick(
    comparison: Comparison, a: Iterator[Snapshot], b: Iterator[Snapshot], common: bool
) -> None:
    names, unmatched = comparison.names, []

    def pairs() -> Iterator[tuple[Snapshot, Snapshot]]:
        heads, may_have_joined = [next(a, None), next(b, None)], common
        while any(heads):
            places = [(head.frame.run, head.frame.tick) if head else (math.inf, 0) for head in heads]
            if heads[0] and heads[1] and places[0] == places[1]:
                pair, heads = (heads[0], heads[1]), [next(a, None), next(b, None)]
                # A recorder that joins in a pause first sees the tick after that pause's commands.
                if not (may_have_joined and all(heads) and pair[0].commands != pair[1].commands):
                    yield pair
                may_have_joined = False
                continue
            early = int(places[1] < places[0])
            if not common or not (comparison.ticks or all(heads)):
                what = f"the frame is in {names[early]} but not in {names[1 - early]}"
                unmatched.append(
                    (heads[early], Mismatch("ticks", what + ", and they share no tick" * common))
                )
                return
            heads[early], may_have_joined = next((a, b)[early], None), True

    comparison.take(pairs())
    if unmatched and comparison.subject in (None, *mismatches.LABELS):
        snapshot, mismatch = unmatched[0]
        assert snapshot
        comparison.note(snapshot.frame, mismatch)
