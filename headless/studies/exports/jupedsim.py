"""JuPedSim's SQLite format, version 2."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import repeat
from pathlib import Path

import numpy as np

from ....protocol.frame import Frame
from ....protocol.recording.jupedsim_sqlite import FIRST_FRAME
from ....protocol.world import Roster, World
from ....scenes.plain_data import exact_wkt
from ..geometry import geometry_of
from .writers import Write

VERSION = 2
FLOOR = 1  # the key of the one geometry: doors and carts are no part of it

# No journal: the file is a draft until it is whole.
TABLES = """
PRAGMA journal_mode = OFF;
CREATE TABLE metadata (key TEXT NOT NULL UNIQUE PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE geometry (hash INTEGER NOT NULL, wkt TEXT NOT NULL);
CREATE TABLE frame_data (frame INTEGER NOT NULL, geometry_hash INTEGER NOT NULL);
CREATE TABLE trajectory_data (
    frame INTEGER NOT NULL, id INTEGER NOT NULL,
    pos_x REAL NOT NULL, pos_y REAL NOT NULL, ori_x REAL NOT NULL, ori_y REAL NOT NULL
);
CREATE UNIQUE INDEX geometry_hash ON geometry (hash);
CREATE INDEX frame_id_idx ON trajectory_data (frame, id);
"""


@contextmanager
def jupedsim_writer(path: Path, world: World, rate: float) -> Iterator[Write]:
    first: int | None = None  # JuPedSim numbers frames from 0, also when a recording starts later

    def write(number: int, frame: Frame, _roster: Roster, _world: World) -> None:
        nonlocal first
        if first is None:
            first = number
            if first:
                database.execute("INSERT INTO metadata VALUES (?, ?)", (FIRST_FRAME, first))
        number -= first
        columns = (frame.ids, *frame.positions.T, np.cos(frame.headings), np.sin(frame.headings))
        rows = zip(repeat(number), *(column.tolist() for column in columns))
        database.executemany("INSERT INTO trajectory_data VALUES (?, ?, ?, ?, ?, ?)", rows)
        database.execute("INSERT INTO frame_data VALUES (?, ?)", (number, FLOOR))

    metadata = {"version": VERSION, "fps": f"{rate:.12g}"}
    metadata |= zip(("xmin", "ymin", "xmax", "ymax"), map(float, world.bounds), strict=True)
    try:
        with closing(sqlite3.connect(path)) as database:
            database.executescript(TABLES)
            database.executemany("INSERT INTO metadata VALUES (?, ?)", metadata.items())
            database.execute(
                "INSERT INTO geometry VALUES (?, ?)", (FLOOR, exact_wkt(geometry_of(world.floor)))
            )
            yield write
            database.commit()
    except sqlite3.OperationalError as error:
        raise OSError(str(error)) from error  # a full disk, told as any other file's would be
