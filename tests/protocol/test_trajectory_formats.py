"""Trajectories from other programs and archives."""

import contextlib
import sqlite3
import sys

import h5py
import numpy as np
import pedpy
import pytest
from support.ring_walk import RingWalk

from jostle.headless.studies.exports import open_export
from jostle.protocol import RecordingError, open_recording

ROOM = "POLYGON ((-5 -5, 30 -5, 30 30, -5 30, -5 -5), (20 20, 21 20, 21 21, 20 20))"
# id, frame, x and y of people who walk at 1.25 m/s, seen in every tenth of 25 frames a second
ROWS = [
    (id, 10 * n + 1, 3.0 * id + 0.3 * n, 7.0 * (id % 3) + 0.4 * n) for n in range(8) for id in range(1, 6)
]


def assert_is_the_walk(recording):
    found = [
        (id, round(25 * f.time), *spot)
        for f in recording
        for id, spot in zip(f.ids, f.positions, strict=True)
    ]
    assert np.array(found) == pytest.approx(np.array(ROWS), abs=1e-5)


def assert_has_the_walls(recording):
    assert recording.world.bounds == (-5, -5, 30, 30)
    assert [len(ring) for ring in recording.world.floor[0]] == [4, 3]


def hdf5_file(path, scale=1, walls=ROOM):
    kinds = [("frame", "u4"), ("id", "u2"), ("x", "f4"), ("y", "f4"), ("z", "f4")]
    with h5py.File(path, "w") as file:
        table = np.array([(frame, id, x * scale, y * scale, 1.7) for id, frame, x, y in ROWS], kinds)
        file.create_dataset("trajectory", data=table, compression="gzip").attrs["fps"] = 25
        file.attrs["wkt_geometry"] = walls
    return path


def sqlite_file(path, version):
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE metadata (key, value)")
        database.execute("INSERT INTO metadata VALUES ('version', ?), ('fps', '25.0')", (str(version),))
        database.execute("CREATE TABLE trajectory_data (frame, id, pos_x, pos_y, ori_x, ori_y)")
        database.executemany(
            "INSERT INTO trajectory_data VALUES (?, ?, ?, ?, 1, 0)", [(f, id, x, y) for id, f, x, y in ROWS]
        )
        database.execute(f"CREATE TABLE geometry ({'hash, ' * (version == 2)}wkt)")
        for wkt in [ROOM, "POLYGON ((0 0, 9 0, 9 9, 0 0))"][:version]:
            database.execute("INSERT INTO geometry (wkt) VALUES (?)", (wkt,))
    return path


def test_the_archives_hdf5(tmp_path):
    path = hdf5_file(tmp_path / "run.h5")
    assert len(pedpy.load_trajectory_from_ped_data_archive_hdf5(trajectory_file=path).data) == len(ROWS)
    assert_is_the_walk(open_recording(path))
    assert_has_the_walls(open_recording(path))


def test_hdf5_that_is_not_as_expected(tmp_path, caplog, monkeypatch):
    with pytest.raises(RecordingError, match="125 m/s.*--unit"):
        open_recording(hdf5_file(tmp_path / "a.h5", scale=100))
    assert_is_the_walk(open_recording(hdf5_file(tmp_path / "a.h5", 100, "POLYGON (("), unit="cm"))
    assert "walls can't be read" in caplog.text
    h5py.File(tmp_path / "b.h5", "w").close()
    with pytest.raises(RecordingError, match="a data set 'trajectory'"):
        open_recording(tmp_path / "b.h5")
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(RecordingError, match=r"jostle\[hdf5\]"):
        open_recording(tmp_path / "a.h5")


@pytest.mark.parametrize("version", [1, 2])
def test_jupedsims_sqlite(tmp_path, version):
    path = sqlite_file(tmp_path / "run #1 100%.sqlite", version)
    assert pedpy.load_walkable_area_from_jupedsim_sqlite(trajectory_file=path).bounds == (-5, -5, 30, 30)
    assert_is_the_walk(open_recording(path))
    assert_has_the_walls(open_recording(path))


@pytest.mark.parametrize("make", [hdf5_file, lambda path: sqlite_file(path, 2)], ids=["hdf5", "sqlite"])
def test_a_file_cut_short_gets_a_message(tmp_path, make):
    whole = make(tmp_path / "run").read_bytes()
    for length in (8, 100, len(whole) // 2):
        (tmp_path / "part").write_bytes(whole[:length])
        with pytest.raises(RecordingError, match="damaged|not JuPedSim's"):
            open_recording(tmp_path / "part")


def test_our_export_of_a_late_start_numbers_frames_from_0_and_opens_at_its_own_time(tmp_path):
    crowd, path = RingWalk(3), tmp_path / "late.sqlite"
    with open_export(path, crowd.world()) as export:
        for step in range(9):
            crowd.step()
            if step > 4:
                export.write(crowd.frame(), crowd.roster())
    assert set(pedpy.load_trajectory_from_jupedsim_sqlite(trajectory_file=path).data.frame) == {0, 1, 2, 3}
    last = list(open_recording(path))[-1]
    assert last.time == pytest.approx(crowd.frame().time)
    assert last.positions == pytest.approx(crowd.frame().positions)


def text_file(path, row, header=""):
    path.write_text(
        header + "".join(row.format(id=id, frame=frame, x=x, y=y) + "\n" for id, frame, x, y in ROWS)
    )
    return path


ETH = "  {frame:e}  {id:e}  {x:e}  0.0  {y:e}  0.75  0.0  1.0"


@pytest.mark.parametrize(
    ("row", "header"),
    [
        (ETH, ""),
        ("{frame},{id},{x},0,{y}", "# framerate: 25 fps\n"),
        ("{frame}\t{id}\t{x}\t{y}", "# framerate: 25 fps\n# unit: m\n"),
        ("{id} {frame} {x} {y}", "# framerate: 25 fps\n# unit: m\n"),
    ],
)
def test_the_order_of_unnamed_columns_is_told_from_their_numbers(tmp_path, row, header):
    assert_is_the_walk(open_recording(text_file(tmp_path / "a.txt", row, header)))


def test_impossible_speeds_are_an_error_that_names_the_columns(tmp_path):
    with pytest.raises(RecordingError, match="id in column 1, .* 75 m/s.*'# frame id x z y'"):
        open_recording(text_file(tmp_path / "a.txt", ETH, "# framerate: 25 fps\n# id frame x/m y/m\n"))


@pytest.mark.parametrize(("name", "speed"), [("zara01", 1.15), ("students03", 0.7)])
def test_the_ucy_sets(shared_data, name, speed):
    path = shared_data / "experiments" / "ucy" / f"{name}.txt"
    recording, cells = open_recording(path), np.loadtxt(path)
    assert recording.world.step == pytest.approx(0.4)
    assert next(iter(recording)).positions[0].tolist() == cells[0, [2, 4]].tolist()
    assert np.concatenate([frame.speeds for frame in recording]).mean() == pytest.approx(speed, abs=0.1)
