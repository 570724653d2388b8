"""Reads JuPedSim's SQLite files. Version 1 has one geometry, and version 2 may have several."""

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import RecordingError
from .measured import MeasuredTracks, from_table, refuse_too_many

FIRST_FRAME = "first_frame"  # our own addition to the metadata: the format numbers frames from 0


def read_jupedsim_sqlite(
    path: Path, *, frame_rate: float | None = None, unit: str | None = None
) -> MeasuredTracks:
    try:
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True)) as database:
            tables = {
                name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
            }
            if "trajectory_data" not in tables:
                raise RecordingError(
                    f"{path} is a database, but not JuPedSim's: it has no table trajectory_data."
                )
            refuse_too_many(path, database.execute("SELECT count(*) FROM trajectory_data").fetchone()[0])
            cursor = database.execute("SELECT id, frame, pos_x, pos_y FROM trajectory_data")
            rows: Any = np.fromiter(cursor, np.dtype((np.float64, 4)))
            metadata = (
                dict(database.execute("SELECT key, value FROM metadata")) if "metadata" in tables else {}
            )
            walls = (
                [wkt for (wkt,) in database.execute("SELECT wkt FROM geometry")]
                if "geometry" in tables
                else []
            )
        stated = float(metadata["fps"]) if "fps" in metadata else None
        rows[:, 1] += int(metadata.get(FIRST_FRAME, 0))
    except (sqlite3.Error, ValueError, TypeError, OverflowError) as error:
        raise RecordingError(
            f"{path} is damaged, or is not in JuPedSim's format: {str(error)[:150]}."
        ) from None
    return from_table(path, rows, (stated, frame_rate), unit, walls)
