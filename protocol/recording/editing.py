"""Makes a new recording out of an old one: a stretch of it, or all that is left of a broken one."""

import itertools
import math
import os
from pathlib import Path
from typing import NamedTuple

from ..errors import RecordingError
from ..files import note_input, whole_file
from .container import MAGIC
from .formats import open_recording
from .reader import TIME_SLACK, McapRecording, Recording
from .writer import RecordingWriter, check_recordable

FilePath = str | os.PathLike[str]


class Copied(NamedTuple):
    frames: int
    span: tuple[float, float]  # s, in the old recording


def cut_recording(
    source: FilePath | Recording,
    output: FilePath,
    start: float | str | None = None,
    end: float | str | None = None,
    *,
    overwrite: bool = False,
) -> Copied:
    """Copy the frames from `start` to `end`, each a time or a bookmark's name.

    The scene and the earlier commands come along, so the new file can be verified if the old one could.
    """
    recording = source if isinstance(source, Recording) else open_recording(source)
    first = recording.span[0] if start is None else recording.time_of(start)
    last = recording.span[1] if end is None else recording.time_of(end)
    if not (first <= last and first <= recording.span[1] + TIME_SLACK and last >= recording.span[0]):
        raise RecordingError(
            f"there is nothing from {first:g} to {last:g} s in {recording.path}, "
            f"which runs from {recording.span[0]:g} to {recording.span[1]:g} s."
        )
    return _copy(recording, Path(output), first, last, overwrite)


def mend_recording(source: FilePath, output: FilePath, *, overwrite: bool = False) -> Copied:
    """Copy a recording up to where it was cut short or damaged, and close the copy properly."""
    path = note_input(Path(source))
    if not path.is_file():
        raise RecordingError(f"there is no file {path}.")
    with path.open("rb") as file:
        if file.read(len(MAGIC)) != MAGIC:
            raise RecordingError(f"{path} does not begin like an MCAP file, so it cannot be mended.")
    return _copy(McapRecording(path, salvage=True), Path(output), None, math.inf, overwrite)


def _copy(recording: Recording, output: Path, start: float | None, end: float, overwrite: bool) -> Copied:
    if output.exists() and output.samefile(recording.path):
        raise RecordingError(f"{output} is the recording to be copied. Give the new one another name.")
    check_recordable(output, overwrite=overwrite)
    commands = recording.applied_commands()
    waiting, span = next(commands, None), None
    with (
        whole_file(output, overwrite=overwrite) as draft,
        RecordingWriter(draft, recording.setup, overwrite=False, exact=False) as writer,
    ):
        for time, snapshot in itertools.takewhile(
            lambda timed: timed[0] <= end + TIME_SLACK, recording.timeline(start)
        ):
            while waiting and waiting.number < snapshot.commands:
                writer.add(waiting)
                waiting = next(commands, None)
            writer.add(snapshot)
            span = span[0] if span else time, time
        while waiting and span and (waiting.time or 0) <= span[1] + TIME_SLACK:  # such as a last bookmark
            writer.add(waiting)
            waiting = next(commands, None)
    assert span
    return Copied(writer.frames, span)
