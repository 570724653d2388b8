import csv
import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pedpy
import pytest
from support.ring_walk import RingWalk

from jostle.headless import Simulation
from jostle.headless.engine.flow import line_flow
from jostle.headless.studies.exports import open_export
from jostle.headless.studies.exports.spreadsheet import as_text
from jostle.protocol import JostleError
from jostle.scenes import load_scene


def export_steps(path, crowd, steps, world=None, **options):
    with open_export(path, world or crowd.world(), **options) as export:
        for _ in range(steps):
            export.write(crowd.frame(), crowd.roster())
            crowd.step()
    return export


def test_pedpy_loads_both_formats_and_finds_the_flow_of_the_run(tmp_path):
    text, database = tmp_path / "a.txt", tmp_path / "a.sqlite"
    scene = load_scene("single-exit", {"groups.0.count": 60, "name": "sizes in cm"})
    with (
        Simulation(scene, threads=1) as sim,
        open_export(text, sim.world()) as first,
        open_export(database, sim.world()) as second,
    ):
        while not sim.finished:
            for export in (first, second):
                export.write(sim.frame(), sim.roster())
            sim.step()
        counted = sim.summary()["lines"]["exit"]
    line = pedpy.MeasurementLine(scene.lines["exit"].points)
    for data in (
        pedpy.load_trajectory_from_txt(trajectory_file=text),
        pedpy.load_trajectory_from_jupedsim_sqlite(trajectory_file=database),
    ):
        crossed = pedpy.compute_n_t(traj_data=data, measurement_line=line)[1]
        assert len(crossed) == counted["count"] == 60
        assert line_flow(crossed.frame / data.frame_rate) == pytest.approx(counted["flow"], rel=1e-3)
    assert pedpy.load_walkable_area_from_jupedsim_sqlite(trajectory_file=database).polygon.equals(
        scene.floor.walkable
    )


def test_every_nth_step_keeps_true_time(tmp_path):
    export_steps(tmp_path / "a.txt", RingWalk(3, origin=(5e5, 5.6e6)), 11, every=5)
    data = pedpy.load_trajectory_from_txt(trajectory_file=tmp_path / "a.txt")
    assert (data.frame_rate, sorted(set(data.data.frame))) == (2, [0, 1, 2])
    assert data.data[data.data.frame == 0][["x", "y"]].to_numpy() == pytest.approx(
        RingWalk(3, origin=(5e5, 5.6e6)).frame().positions, abs=1e-4
    )


def test_sqlite_holds_headings_and_a_geometry_for_each_frame(tmp_path):
    export_steps(tmp_path / "a.out", RingWalk(2), 3, format="jupedsim")
    with closing(sqlite3.connect(tmp_path / "a.out")) as database:
        facing = database.execute("SELECT ori_x, ori_y FROM trajectory_data WHERE frame = 0").fetchall()
        joined = database.execute(
            "SELECT frame FROM frame_data JOIN geometry ON hash = geometry_hash"
        ).fetchall()
    assert np.arctan2(*np.transpose(facing)[::-1]) == pytest.approx(RingWalk(2).frame().headings)
    assert joined == [(0,), (1,), (2,)]


def test_csv_keeps_names_as_text_and_numbers_as_numbers(tmp_path):
    crowd = RingWalk(2, origin=(-30, 0))
    world = replace(crowd.world(), groups=('=HYPERLINK("é", 1)',))
    export_steps(tmp_path / "a.csv", crowd, 2, world)
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text("utf-8").splitlines()))
    assert [(row["time"], row["id"]) for row in rows] == [
        ("0.0", "0"),
        ("0.0", "1"),
        ("0.1", "0"),
        ("0.1", "1"),
    ]
    assert rows[1]["group"] == '\'=HYPERLINK("é", 1)'
    assert float(rows[1]["x"]) < 0 and rows[1]["openness"] == "1.0"
    assert [as_text(name) for name in ("+1", "-a", " @b", "\tc", "d=")] == [
        "'+1",
        "'-a",
        "' @b",
        "'\tc",
        "d=",
    ]


def test_the_export_ends_at_a_reset(tmp_path, caplog):
    crowd = RingWalk(2)
    with open_export(tmp_path / "a.txt", crowd.world()) as export:
        for step in range(9):
            export.write(crowd.frame(), crowd.roster())
            crowd.reset() if step == 2 else crowd.step()
    assert export.frames == 3 and "reset at 0.2 s" in caplog.text


@pytest.mark.parametrize("name", ["a.txt", "a.sqlite", "a.csv"])
def test_a_failure_leaves_the_old_file_and_no_draft(tmp_path, name):
    path, crowd = tmp_path / name, RingWalk(2)
    path.write_text("old")
    with pytest.raises(JostleError, match="--overwrite"):
        export_steps(path, crowd, 1)
    with pytest.raises(KeyboardInterrupt), open_export(path, crowd.world(), overwrite=True) as export:
        export.write(crowd.frame(), crowd.roster())
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"
