"""A sweep never passes off a run that did not finish as one that did."""

import csv
import json

import pytest
from support.scene_data import box

from jostle.headless.studies.jobs import WorkerOptions
from jostle.headless.studies.sweep import means, runner
from jostle.headless.studies.sweep.grid import plan_runs
from jostle.headless.studies.sweep.table import LATER_COLUMNS, RunTable
from jostle.protocol import JostleError

CRATE = {"at": 0, "command": "set_obstacle", "name": "crate", "area": box(-0.1, -3, 0.1, 3)}
SHUT = {"events": [CRATE], "tuning.stuck_after": 2}
TRAINS = [[0, 1, "", "outside"], [90, 4, "", "outside"]]
LATE_SPAWN = {"at": 40, "command": "spawn", "count": 2, "area": box(-4, -2, -2, 2), "route": ["outside"]}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sweep.csv"


def sweep(path, overrides, axes=None, scene="door", seeds=1):
    table = RunTable(path, plan_runs(scene, axes or {}, seeds, overrides))
    outcomes = runner.carry_out(table, WorkerOptions(workers=1))
    found = means.means_by_point(table.runs.values(), outcomes, ["egress_time", "mean_arrival_time"])
    return list(csv.DictReader(path.read_text("utf-8").splitlines())), found


def rewrite(path, rows, columns):
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, columns, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(rows)


def test_runs_cut_short_are_marked_named_and_shown(path, caplog):
    rows, found = sweep(path, {"duration": 12}, {"groups.0.count": [1, 30]}, seeds=2)
    assert [row["status"] for row in rows] == ["ok", "ok", "unfinished", "unfinished"]
    assert int(rows[3]["arrived"]) > 0 and rows[3]["mean_arrival_time"] == rows[3]["egress_time"] == ""
    assert all(f"groups.0.count=30, seed {seed} is unfinished" in caplog.text for seed in (1, 2))
    assert means.as_text(found).splitlines()[2].endswith("2 of 2 unfinished")
    for axes in means.draw(found, "door").axes:
        assert [text.get_text() for text in axes.texts] == ["2/2"] and axes.get_xlim()[1] > 30

    caplog.clear()
    assert sweep(path, {"duration": 12}, {"groups.0.count": [1, 30]}, seeds=2)[0] == rows
    assert "2 of 4 runs did not finish" in caplog.text


def test_a_stuck_run_is_marked_and_its_warning_is_in_the_table(path):
    (row,), _ = sweep(path, {"groups.0.count": 3, "duration": 25, **SHUT})
    assert row["status"] == "stuck" and "3 people have been stuck" in row["warnings"]


@pytest.mark.parametrize(
    "overrides, to_come",
    [
        ({"groups.0.count": 50, "groups.0.rate": 0.05, "duration": 55}, "47"),
        ({"groups.0.count": 2, "events": [LATE_SPAWN], "duration": 30}, "2"),
        ({"groups.0.count": None, "groups.0.route": None, "groups.0.timetable": TRAINS, "duration": 30}, "4"),
    ],
)
def test_there_is_no_egress_time_while_people_are_to_come(path, overrides, to_come):
    (row,), _ = sweep(path, overrides)
    assert (row["status"], row["remaining"], row["to_come"], row["egress_time"]) == (
        "unfinished",
        "0",
        to_come,
        "",
    )


@pytest.mark.parametrize(
    "scene, overrides",
    [
        ("corridor", {"groups.0.count": 5}),
        ("door", {"groups.0.count": 3, "groups.0.route": []}),
        ("door", {"groups.0.count": None, "groups.0.rate": 1}),
    ],
    ids=["circling", "standing", "endless"],
)
def test_people_who_are_not_meant_to_arrive_leave_no_run_unfinished(path, scene, overrides):
    (row,), _ = sweep(path, overrides | {"duration": 3}, scene=scene)
    assert (row["status"], row["egress_time"]) == ("ok", "") and int(row["remaining"]) > 0


@pytest.mark.parametrize(
    "first, second",
    [
        ("groups.0.count", "groups.crowd.count"),
        ("groups.crowd.count", "groups[0].count"),
        ("groups.0.count", "groups.*.count"),
    ],
)
def test_one_key_cannot_be_varied_under_two_names(first, second):
    with pytest.raises(JostleError, match="also sets"):
        plan_runs("single-exit", {first: [2, 4], second: [6, 8]}, 1, {})


def test_a_table_and_then_a_key_in_it_can_be_varied():
    axes = {
        "groups.0.personality": [{"openness": 1}, {"openness": 9}],
        "groups.0.personality.neuroticism": [0, 5],
    }
    assert len({json.dumps(run.scene) for run in plan_runs("door", axes, 1, {})}) == 4


def test_a_row_of_the_first_release_is_kept_but_no_longer_called_ok(path, caplog, monkeypatch):
    overrides = {"groups.0.count": 50, "groups.0.rate": 0.05, "duration": 55}
    (row,), _ = sweep(path, overrides)
    old = row | {"status": "ok", "egress_time": "48.1", "mean_arrival_time": "28.1"}
    rewrite(path, [old], [name for name in row if name not in LATER_COLUMNS])
    monkeypatch.setattr(runner, "MODEL_VERSION", 7)
    (new,), (mean,) = sweep(path, overrides)
    assert (new["status"], new["to_come"], new["egress_time"]) == ("unfinished", "47", "48.1")
    assert mean.values == {"egress_time": [], "mean_arrival_time": []} and "walked otherwise" in caplog.text


@pytest.mark.parametrize("column, cell", [("spawned", "1,200"), ("arrived", ""), ("mean_speed", "NaN")])
def test_a_row_that_a_spreadsheet_has_spoilt_is_run_again(path, column, cell):
    (row,), _ = sweep(path, {"groups.0.count": 2})
    rewrite(path, [row | {column: cell}], list(row))
    assert sweep(path, {"groups.0.count": 2})[0] == [row]


def test_warnings_from_reading_the_scene_and_from_the_run_reach_the_table_and_the_json(path, cli):
    scene = path.with_name("shop.toml")
    event = '[[events]]\nat = 0.5\ncommand = "remove"\nids = [9]\n'
    scene.write_bytes(
        f"# caf\xe9\n[floor]\nwalkable = {box(0, 0, 4, 4)}\n[[groups]]\npositions = [[1, 1]]\n{event}".encode(
            "cp1252"
        )
    )
    (row,), _ = sweep(path, {"duration": 1}, scene=scene)
    warnings = json.loads(cli("run", scene, "--duration", 1, "--json").stdout)["warnings"]
    assert (
        "not UTF-8" in warnings[0]
        and "was skipped" in warnings[1]
        and row["warnings"] == " | ".join(warnings)
    )
