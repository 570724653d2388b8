import csv
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from jostle.headless import Simulation
from jostle.headless.studies.jobs import WorkerOptions
from jostle.headless.studies.sweep import means, runner
from jostle.headless.studies.sweep.grid import label, parse_axes, plan_runs
from jostle.headless.studies.sweep.table import RunTable
from jostle.protocol.errors import JostleError
from jostle.scenes import load_scene

COUNTS = {"groups.0.count": [2, 4]}
SAMPLES = Path(__file__).parent / "samples"


def sweep(path, axes=COUNTS, seeds=2, overrides=None, **options):
    table = RunTable(path, plan_runs("rimea-6", axes, seeds, overrides or {}))
    runner.carry_out(table, WorkerOptions(workers=1), **options)
    return rows(path)


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def simulated(monkeypatch):
    """The seeds of the runs that were really simulated."""
    seeds, measure = [], runner.measure_run
    monkeypatch.setattr(runner, "measure_run", lambda scene, seed: seeds.append(seed) or measure(scene, seed))
    return seeds


@pytest.mark.parametrize(
    "text, values",
    [
        ("1, 2.5,orca,true", [1, 2.5, "orca", True]),
        ("0:0.3:0.1", [0.0, 0.1, 0.2, 0.3]),
        ("80:-80:-80,1:2", [80, 0, -80, 1, 2]),
        ('[0, 1],{a = 1, b = 2},"x,y"', [[0, 1], {"a": 1, "b": 2}, "x,y"]),
        ("POINT (1 2),MULTIPOINT (1 2, 3 4)", ["POINT (1 2)", "MULTIPOINT (1 2, 3 4)"]),
    ],
)
def test_values_are_read(text, values):
    assert list(map(label, parse_axes([f"key={text}"])["key"])) == list(map(label, values))


@given(st.text(alphabet="0123456789.:,-=[]{}\"' ak", max_size=14))
def test_any_text_gives_values_or_a_message(text):
    try:
        assert parse_axes([f"key={text}"])["key"]
    except JostleError as error:
        assert "key" in str(error)


@pytest.mark.parametrize(
    "vary, seeds, message",
    [
        (["count"], 1, "KEY=A,B,C"),
        (["groups.0.count=1,,2"], 1, "missing"),
        (["groups.0.count=5:1"], 1, "never lead"),
        (["groups.0.count=1:999999999"], 1, "limit"),
        (["groups.0.count=1,2"], 10**9, "limit"),
        (["groups.0.count=1,1"], 1, "twice"),
        (["groups.0.cuont=1,2"], 1, "Did you mean 'count'"),
        (["seed=1,2"], 1, "--seeds"),
        (["duration=inf"], 1, "no time limit"),
        ([], 0, "--seeds"),
    ],
)
def test_a_bad_grid_is_refused(vary, seeds, message):
    with pytest.raises(JostleError, match=message):
        plan_runs("rimea-6", parse_axes(vary), seeds, {})


def test_a_row_is_what_that_run_gives_alone(tmp_path):
    table = sweep(tmp_path / "a.csv", overrides={"seed": 7})
    assert [(row["groups.0.count"], row["seed"]) for row in table] == [
        ("2", "7"),
        ("2", "8"),
        ("4", "7"),
        ("4", "8"),
    ]
    with Simulation(load_scene("rimea-6", {"groups.0.count": 4}), seed=8, threads=1) as sim:
        while not sim.finished:
            sim.step()
        assert (table[-1]["digest"], table[-1]["arrived"]) == (sim.digest(), "4")
        assert float(table[-1]["egress_time"]) == pytest.approx(sim.arrivals[0].max(), abs=1e-4)


def test_an_interrupted_sweep_keeps_its_rows_and_resumes(tmp_path, simulated):
    def interrupt(done, total):
        if done == 3:
            raise KeyboardInterrupt

    path = tmp_path / "a.csv"
    with pytest.raises(KeyboardInterrupt):
        sweep(path, on_progress=interrupt)
    assert len(rows(path)) == 3
    path.write_bytes(path.read_bytes()[:-9])  # as a kill in mid-write leaves it
    simulated.clear()
    resumed = sweep(path)
    assert len(simulated) == 2
    assert resumed == sweep(tmp_path / "b.csv")


def test_more_seeds_run_only_the_new_ones(tmp_path, simulated):
    sweep(tmp_path / "a.csv", seeds=1)
    assert len(sweep(tmp_path / "a.csv", seeds=2)) == 4 and simulated == [1, 1, 2, 2]


def test_a_table_saved_by_a_spreadsheet_resumes(tmp_path, simulated):
    path = tmp_path / "a.csv"
    clean = sweep(path)
    header, *body = path.read_text().replace(",", ";").splitlines()
    path.write_bytes(
        "\r\n".join([header, *(line.replace(".", ",") for line in reversed(body))]).encode("utf-16")
    )
    assert sweep(path) == clean and len(simulated) == 4


def test_another_sweeps_table_and_other_files_are_left_alone(tmp_path):
    table, notes = tmp_path / "a.csv", tmp_path / "notes.csv"
    sweep(table, seeds=1)
    notes.write_text("name,age\n")
    for path in (table, notes):
        before = path.read_bytes()
        with pytest.raises(JostleError, match="--overwrite"):
            sweep(path, seeds=1, overrides={"groups.0.speed": 1.0})
        assert path.read_bytes() == before
    assert len(sweep(notes, seeds=1, overwrite=True)) == 2


def test_the_columns_of_the_first_release_still_stand(tmp_path):
    table = RunTable(tmp_path / "a.csv", plan_runs("door", {"groups.0.count": [5]}, 1, {}))
    released = list(rows(SAMPLES / "sweep-1.csv")[0])
    assert table.header[: len(released)] == released


def test_failed_runs_are_reported_beside_the_rest(cli, tmp_path):
    done = cli(
        *("sweep", "rimea-6", "--vary", "groups.0.count=-1,3,5000", "--seeds", 2, "--workers", 1),
        *("--plot", "a.png"),
        status=1,
        cwd=tmp_path,
    )
    table = rows(tmp_path / "sweep.csv")
    assert [row["status"] for row in table] == ["failed"] * 2 + ["ok"] * 2 + ["failed"] * 2
    assert all(row["error"] for row in table if row["status"] == "failed")
    assert "groups.0.count=5000, seed 1 failed" in done.stderr and "egress_time (s)" in done.stdout
    assert (tmp_path / "a.png").stat().st_size > 5000


def test_a_fault_that_all_runs_share_is_bad_input_and_writes_nothing(tmp_path):
    with pytest.raises(JostleError, match="no such constant"):
        sweep(tmp_path / "a.csv", {"tuning.nonsense": [1, 2]})
    assert not list(tmp_path.iterdir())


def test_users_text_stays_text(tmp_path):
    axes = {"description": ["=1+1", r"$\oops$"], "groups.0.personality.extraversion": [-80]}
    table = RunTable(tmp_path / "a.csv", plan_runs("rimea-6", axes, 1, {"groups.0.count": 1}))
    outcomes = runner.carry_out(table, WorkerOptions(workers=1))
    first = rows(table.path)[0]
    assert (first["description"], first["groups.0.personality.extraversion"]) == ("'=1+1", "-80")
    figure = means.draw(means.means_by_point(table.runs.values(), outcomes, ["time"]), r"$\x$")
    figure.savefig(tmp_path / "a.png")
    assert [tick.get_text() for tick in figure.axes[0].get_xticklabels()] == axes["description"]
