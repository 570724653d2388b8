import csv
import json

import numpy as np
import pytest

from jostle.headless import Simulation
from jostle.headless.studies.jobs import WorkerOptions
from jostle.headless.studies.validation import report, runner
from jostle.headless.studies.validation.claims import Claim, clearly_less
from jostle.headless.studies.validation.experiment import Results
from jostle.headless.studies.validation.experiments import EXPERIMENTS, select
from jostle.headless.studies.validation.experiments.traits import cross_validate
from jostle.headless.studies.validation.measured import MEASURED
from jostle.headless.studies.validation.publishing import BEGIN, END, ReportOutput
from jostle.headless.studies.validation.walks import describe_walk, jam_outline
from jostle.protocol.errors import JostleError
from jostle.scenes import load_scene

DOORS, ENTRANCE = select(["doors", "entrance"])


def test_the_quick_part_meets_its_targets(cli, tmp_path):
    done = cli("validate", "--quick", "--json", "--workers", 1, "--plots", tmp_path, timeout=900)
    claims = json.loads(done.stdout)["claims"]
    assert {claim["verdict"] for claim in claims} == {"met"}
    assert {"doors", "entrance", "corridor-one-way", "corridor-two-way"} < {c["experiment"] for c in claims}
    assert (tmp_path / "validation-doors.png").exists()


def test_the_entrance_holds_from_the_real_start_positions(shared_data):
    scene, flows = load_scene(shared_data / "experiments" / "entrance.toml"), []
    for seed in range(1, 5):
        with Simulation(scene, seed=seed, threads=1) as sim:
            run = ENTRANCE.observe(sim, "real")
        assert run["missing"] == 0
        flows.append(run["flow"])
    assert np.mean(flows) == pytest.approx(1.15, rel=0.15)


def test_our_measured_figures_are_the_sources(shared_data):
    def read(name):
        return list(csv.reader((shared_data / "experiments" / name).read_text().splitlines()))[1:]

    assert sorted(row[:2] for row in DOORS.measured) == sorted(
        (float(w), float(j)) for w, j, _ in read("door_flows.csv")
    )
    ours = [
        [way, real["width"], *row] for way, real in MEASURED["corridors"].items() for row in real["speeds"]
    ]
    assert ours == [[way, *map(float, row)] for way, *row in read("corridor_speeds.csv")]


def test_the_door_rig_follows_the_method():
    for width, people in ((0.4, 150), (1.5, 150), (3.0, 300)):
        scene = load_scene("door", DOORS.rig(width))
        _, south, _, north = scene.groups[0].area.bounds
        assert (scene.groups[0].count, north - south) == (people, pytest.approx(width + 4))
        assert people / scene.groups[0].area.area == pytest.approx(3)
    assert load_scene("door", DOORS.rig(1)).floor.walkable.equals(load_scene("door").floor.walkable)


@pytest.mark.parametrize(
    "scale, pause, failing",
    [(1, 2, set()), (0.88, 2, {"mean"}), (1.3, 2, {"mean", "worst", "wide"}), (1, 11, {"lock-up"})],
)
def test_door_verdicts_follow_the_figures(scale, pause, failing):
    flows = {width: flow for width, flow, *_ in DOORS.measured + DOORS.extended}
    runs = {
        width: [{"flow": scale * flow, "pause": pause, "missing": 0}] * 2 for width, flow in flows.items()
    }
    assert {claim.key for claim in DOORS.judge(Results({}, runs)) if not claim.holds} == failing


def test_a_difference_is_clear_only_beyond_its_spread():
    assert clearly_less(np.array([1.0, 2, 3]), np.array([2.0, 3.1, 3.9]))
    assert not clearly_less(np.array([1.0, 2, 3]), np.array([3.0, 1.5, 4]))
    assert clearly_less(np.array([1.0]), np.array([2.0])) is None


def test_the_classifier_finds_a_real_difference_and_none_in_noise():
    def accuracy(shift, seed):
        chance = np.random.default_rng(seed)
        return cross_validate(
            *([chance.normal(mean, 1, (40, 11)) for _ in range(8)] for mean in (shift, 0))
        ).pairs

    assert accuracy(0.5, 0) == 1
    assert np.mean([accuracy(0, seed) for seed in range(20)]) == pytest.approx(0.5, abs=0.1)


def test_a_walk_round_a_corner_is_described():
    path = np.array([[0, 0], [1.5, 0], [3, 0], [3, 2], [3, 4.0]])
    walk = describe_walk(np.arange(5.0), path, np.full(5, 2.0))
    assert [walk[name] for name in ("detour", "progress", "turning", "swerve")] == pytest.approx(
        [40, 1.25, 90 / 7, 2.4]
    )


def test_a_half_disc_has_an_even_outline_and_a_queue_has_not():
    line, points = (
        np.array([[0, -0.5], [0, 0.5]]),
        np.random.default_rng(1).uniform((-4, -4), (0, 4), (4000, 2)),
    )
    assert jam_outline(points[np.linalg.norm(points, axis=1) < 4], line) == pytest.approx(3.8, abs=0.1)
    assert np.ptp(jam_outline(points[np.abs(points[:, 1]) < 0.5], line)) > 2


def test_every_experiment_loads_and_every_reason_has_its_experiment():
    trials = runner.plan(EXPERIMENTS)
    assert all(scene.model == trial.model for trial in trials for scene in trial.scenes.values())
    assert all("hybrid" in experiment.models and experiment.method for experiment in EXPERIMENTS)
    assert set(runner.reasons()) <= {experiment.name for experiment in EXPERIMENTS}


def test_a_papers_claim_gets_a_verdict_but_never_fails_the_command():
    trials = runner.plan(
        select(["xue-passage"]),
        seeds=3,
        overrides={"groups.others.count": 20, "groups.highlighted.count": 10},
    )
    runner.carry_out(trials, WorkerOptions(workers=1))
    found = report.as_data(trials)
    assert found["passed"]
    sooner = {claim["model"]: claim["verdict"] for claim in found["claims"] if claim["key"] == "sooner"}
    assert sooner == {"orca": "reproduced", "hybrid": "reproduced"}


def test_other_seeds_can_be_chosen_and_are_reported():
    def progress(first_seed, seeds):
        overrides = {"groups.others.count": 5, "duration": 5}
        (trial,) = runner.plan(select(["xue-hallway"]), ["orca"], seeds, overrides, first_seed)
        runner.carry_out([trial], WorkerOptions(workers=1))
        assert {claim["first_seed"] for claim in report.as_data([trial])["claims"]} == {first_seed}
        assert f"from {first_seed}:" in report.as_text([trial])
        return trial.results.of("E+", "progress").tolist()

    earlier, later = progress(7, 2), progress(8, 1)
    assert earlier[0] != earlier[1] == later[0]


def test_table_5_is_counted_apart_from_the_other_claims():
    trials = runner.plan(select(["xue-pairs", "xue-passage"]), ["orca"])
    for trial, verdicts in zip(trials, ([True, False], [True]), strict=True):
        trial.claims = [Claim("key", "", "", "", "", holds) for holds in verdicts]
    assert report.summary(trials) == "Claims: 1 reproduced, 1 not reproduced. Xue's Table 5: 1 reproduced."


def test_guys_rigs_have_his_reference_person_and_in_orca_his_radii():
    orca, hybrid = (trial.scenes["as built in"] for trial in runner.plan(select(["guy-evacuation"])))
    assert orca.floor.walkable.area == pytest.approx(1.8**2 * hybrid.floor.walkable.area)
    assert len(orca.floor.walkable.interiors) == len(hybrid.floor.walkable.interiors) == 6
    assert {group.radius for group in orca.groups} == {1.0}
    for scene in (orca, hybrid):
        assert scene.groups[0].personality.values["time_horizon"].mean == 30
        assert scene.groups[1].personality.preset == "aggressive"


def test_a_missed_target_gives_status_1_and_the_page_keeps_its_own_text(cli, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"Mine.\n{BEGIN}\nstale\n{END}\nAlso mine.\n")
    options = ("--seeds", 1, "--workers", 1, "--set", "groups.0.speed=1.0", "--page", page, "--overwrite")
    assert "[NOT MET] The walk takes its time" in cli("validate", "rimea-1", *options, status=1).stdout
    text = page.read_text(encoding="utf-8")
    assert text.startswith("Mine.\n") and text.endswith("\nAlso mine.\n") and "stale" not in text
    assert (
        "**NOT MET**" in text and "groups.0.speed=1.0" in text and "(images/validation-rimea-1.png)" in text
    )
    with pytest.raises(JostleError, match="--overwrite"):
        ReportOutput.chosen(None, page, overwrite=False).check(["rimea-1"])


@pytest.mark.slow
def test_tables_go_to_a_page_apart_and_stay_there(cli, tmp_path):
    page, tables = tmp_path / "page.md", tmp_path / "page-tables.md"
    options = ("validate", "rimea-1", "--seeds", 1, "--workers", 1, "--page", page, "--overwrite")
    for more in (("--tables", tables), ()):
        cli(*options, *more)
        words, figures = page.read_text("utf-8"), tables.read_text("utf-8")
        assert "- The walk takes its time: met by `hybrid`." in words and "|" not in words
        assert "(page-tables.md#rimea-1)" in words and "(page.md#rimea-1)" in figures
        assert "| 26 to 34 s in every run |" in figures and "(images/validation-rimea-1.png)" in figures
    with pytest.raises(JostleError, match="give --page too"):
        ReportOutput.chosen(None, None, True, tables)


def test_bad_input_is_refused():
    with pytest.raises(JostleError, match="Did you mean 'doors'"):
        select(["dors"])
    with pytest.raises(JostleError, match="--seeds"):
        runner.plan([DOORS], seeds=0)
    with pytest.raises(JostleError, match="--first-seed"):
        runner.plan([DOORS], first_seed=-1)
    with pytest.raises(JostleError, match="no such constant"):
        runner.carry_out(
            runner.plan([DOORS], overrides={"tuning.nonsense": 1}), WorkerOptions(workers=1), changed=True
        )
