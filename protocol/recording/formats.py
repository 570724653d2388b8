"""Opens a recording by what is in the file, whatever its name."""

import os
from pathlib import Path

from ..checkpoint_file import is_checkpoint
from ..errors import RecordingError
from ..files import note_input
from .container import MAGIC
from .reader import McapRecording, Recording

SQLITE, HDF5 = b"SQLite f", b"\x89HDF\r\n\x1a\n"  # how such files begin


def open_recording(
    path: str | os.PathLike[str], *, frame_rate: float | None = None, unit: str | None = None
) -> Recording:
    """Open an MCAP recording, or trajectories: as text, in JuPedSim's SQLite or the Jülich archive's HDF5.

    `frame_rate` and `unit` ("m", "cm" or "mm") are for trajectories whose header does not state them.
    """
    path = note_input(Path(path))
    if is_checkpoint(path) and path.is_file():
        raise RecordingError(
            f"{path} is a checkpoint, not a recording. Give it where a scene goes, or to Simulation.load."
        )
    try:
        if not path.is_file():
            raise RecordingError(f"{path} is not a file." if path.exists() else f"there is no file {path}.")
        with path.open("rb") as file:
            start = file.read(len(MAGIC))
    except (OSError, ValueError) as error:
        raise RecordingError(f"cannot read {path}: {getattr(error, 'strerror', error)}.") from None
    if start == MAGIC:
        if frame_rate is not None or unit is not None:
            raise RecordingError(
                f"{path} is an MCAP recording: a frame rate or a unit cannot be given for it."
            )
        return McapRecording(path)
    if not start:
        raise RecordingError(f"{path} is empty.")
    if path.suffix.lower() == ".mcap":
        raise RecordingError(f"{path} does not begin like an MCAP file. It is damaged, or is something else.")
    from .archive_hdf5 import read_archive_hdf5
    from .jupedsim_sqlite import read_jupedsim_sqlite
    from .measured import UNITS
    from .pedpy_text import read_pedpy_text
    from .trajectories import TrajectoryRecording

    if unit is not None and unit not in UNITS:
        raise RecordingError(f"the unit must be m, cm or mm, not {unit!r}.")
    read = {SQLITE: read_jupedsim_sqlite, HDF5: read_archive_hdf5}.get(start, read_pedpy_text)
    return TrajectoryRecording(path, read(path, frame_rate=frame_rate, unit=unit))
