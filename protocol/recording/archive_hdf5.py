"""Reads the HDF5 files of the Jülich pedestrian data archive."""

from pathlib import Path

import numpy as np

from ..errors import RecordingError
from .measured import MeasuredTracks, from_table, refuse_too_many

COLUMNS = ("id", "frame", "x", "y")


def read_archive_hdf5(
    path: Path, *, frame_rate: float | None = None, unit: str | None = None
) -> MeasuredTracks:
    try:
        import h5py
    except ImportError:
        raise RecordingError(
            f"{path} is an HDF5 file, which needs h5py: pip install 'jostle[hdf5]'"
        ) from None
    try:
        with h5py.File(path, "r") as file:
            table = file.get("trajectory")
            names = {
                name.casefold(): name for name in getattr(getattr(table, "dtype", None), "names", None) or ()
            }
            if not names.keys() >= set(COLUMNS):
                raise RecordingError(
                    f"{path} is HDF5, but not in the format of the Jülich archive, "
                    f"which has a data set 'trajectory' with the columns {', '.join(COLUMNS)}."
                )
            refuse_too_many(path, table.size)
            records = table.fields([names[column] for column in COLUMNS])[...].ravel()
            rows = np.column_stack([records[names[column]].astype(np.float64) for column in COLUMNS])
            fps = table.attrs.get("fps", file.attrs.get("fps"))
            stated = None if fps is None else float(np.ravel(fps)[0])
            walls = np.ravel(file.attrs.get("wkt_geometry", [])).tolist()
    except (OSError, ValueError, TypeError, KeyError, IndexError, RuntimeError) as error:
        raise RecordingError(f"{path} is a damaged HDF5 file: {str(error)[:150]}.") from None
    return from_table(path, rows, (stated, frame_rate), unit, walls)
