import base64
import json
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import numpy as np
import pedpy
import pytest
import shapely
from scipy import stats
from support.buildings import flight, gallery_data, generated_building, lift
from support.scene_data import box

from jostle.cli.reporting import ReportRequest, write_report
from jostle.headless import Simulation
from jostle.headless.engine.flow import line_flow
from jostle.headless.studies.exports import open_export
from jostle.headless.studies.jobs import WorkerOptions
from jostle.headless.studies.reports import cases as cases_module
from jostle.headless.studies.reports.cases import plan_cases, run_cases
from jostle.headless.studies.reports.differences import differences
from jostle.headless.studies.reports.observing import observe_run
from jostle.headless.studies.reports.page import report_html
from jostle.headless.studies.reports.pictures import smoothed_maps
from jostle.headless.studies.reports.results import EGRESS_TIME, ResultName, SeededResult
from jostle.headless.studies.reports.service_levels import LEVELS, MeasuringSquares, level_numbers
from jostle.headless.studies.reports.study import ReportStudy, result_text
from jostle.headless.studies.storey_plans import plans_of_scene
from jostle.protocol import JostleError
from jostle.scenes import load_scene, scene_from_dict
from jostle.scenes.toml_text import scene_toml

SMALL = {"groups.0.count": 30, "groups.0.area": box(-5, -2.5, 0, 2.5)}
FLOW = ResultName("Lines", "exit", "people/s")


def studied(sources, axes=(), seeds=4, changes=()):
    cases = plan_cases(sources, dict(axes), seeds, SMALL | dict(changes))
    run_cases(cases, WorkerOptions(1))
    return ReportStudy(cases)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)


def test_the_figures_agree_with_pedpy_on_the_exported_run(tmp_path):
    study = studied(["door"], seeds=1, changes={"groups.0.count": 60, "numbers.width": 0.7})
    case, found = study.cases[0], {name[1:]: each.values[1] for name, each in study.results[0].items()}
    with Simulation(case.scene, threads=1) as sim, open_export(tmp_path / "a.txt", sim.world()) as export:
        while not sim.finished:
            export.write(sim.frame(), sim.roster())
            sim.step()
    data = pedpy.load_trajectory_from_txt(trajectory_file=tmp_path / "a.txt")
    line = pedpy.MeasurementLine(case.scene.lines["exit"].points)
    crossed = pedpy.compute_n_t(traj_data=data, measurement_line=line)[1].frame / data.frame_rate
    assert found["exit", "people"] == found["outside", "people"] == len(crossed) == 60
    assert found["exit", "people/s"] == pytest.approx(line_flow(crossed), rel=1e-3)
    assert found["Egress time", "s"] == pytest.approx((data.data.frame.max() + 1) / data.frame_rate)

    def density(area):
        return pedpy.compute_classic_density(
            traj_data=data, measurement_area=pedpy.MeasurementArea(area)
        ).density

    fullest = MeasuringSquares(case.plans[0], {}).shapes[case.maps[0].peaks.argmax()]
    peak = density(fullest.simplify(0)).rolling(100).mean().max()
    assert found["Highest density over 10 s", "people/m²"] == pytest.approx(peak, rel=0.02)
    mean_density, jam = smoothed_maps(case, 0)
    in_the_room = mean_density.density[:, mean_density.x[1:] <= 0].mean()
    assert in_the_room == pytest.approx(density(shapely.box(-10, -2.5, 0, 2.5)).mean(), rel=0.03)
    ends = pedpy.SpeedCalculation.BORDER_SINGLE_SIDED
    speeds = pedpy.compute_individual_speed(traj_data=data, frame_step=1, speed_calculation=ends).speed
    jammed = (speeds < 0.25).sum() / data.frame_rate
    assert found["Time in a jam, mean of all people", "s"] == pytest.approx(jammed / 60, rel=0.03)
    assert jam.density.sum() * 0.25**2 == pytest.approx(jammed, rel=0.03)
    assert found["Mean speed", "m/s"] == pytest.approx(speeds.mean(), rel=0.03)
    assert case.runs[1].level_seconds.sum() == pytest.approx(len(data.data) / data.frame_rate, rel=0.02)


def test_a_scene_against_itself_shows_no_difference():
    study = studied(["door", "door"], seeds=3)
    assert {each.finding for each in study.differences[0].values()} == {"the same"}
    assert "no difference" in study.findings()[-1]


def test_a_door_of_half_the_width_is_found_and_a_hair_is_not():
    study = studied(["door"], {"numbers.width": [1, 0.5, 1.001]}, seeds=5)
    half, hair = study.differences
    assert (half[EGRESS_TIME].finding, half[FLOW].finding) == ("higher", "lower")
    assert not any(each.is_beyond_chance for each in hair.values()) and hair[FLOW].finding == "within chance"


def result(values, bounded=(), name=EGRESS_TIME):
    return {name: SeededResult(name, dict(enumerate(values)), set(bounded))}


def test_the_test_is_a_paired_t_test_that_seldom_cries_wolf_among_many_figures():
    rng, names = np.random.default_rng(1), [EGRESS_TIME._replace(title=str(n)) for n in range(20)]
    first, other = rng.normal(60, 3, (2, 8))
    found = differences(result(first), result(other))[EGRESS_TIME]
    assert found.p == pytest.approx(stats.ttest_rel(other, first).pvalue)
    alarms = 0
    for _ in range(200):
        pair = [{n: result(rng.normal(60, 3, 6), name=n)[n] for n in names} for _ in range(2)]
        alarms += any(each.is_beyond_chance for each in differences(*pair).values())
    assert alarms <= 0.08 * 200


def test_runs_that_ended_early_can_show_a_scene_slower_but_never_quicker():
    quick, slow = [30, 31, 32, 30], [60, 60, 60, 60]
    found = differences(result(quick), result(slow, range(4)))[EGRESS_TIME]
    assert (found.finding, found.bound) == ("higher", "at least")
    assert differences(result(slow), result(quick, [0]))[EGRESS_TIME].finding == "cannot tell"
    assert differences(result(quick, [0]), result(slow, [0]))[EGRESS_TIME].finding == "cannot tell"
    times = result([*range(19), 50], [19])[EGRESS_TIME]
    assert (times.percentile(0.95), times.percentile(1)) == ((18, False), (50, True))


def test_unfinished_and_failed_runs_are_told_in_every_figure(monkeypatch):
    monkeypatch.setattr(
        cases_module, "observe_run", lambda scene, seed, _: observe_run(scene, seed) if seed != 2 else 1 / 0
    )
    study = studied(["door"], seeds=3, changes={"duration": 12})
    texts = {name: result_text(each, study.cases[0]) for name, each in study.results[0].items()}
    assert texts[EGRESS_TIME] == "at least 12.0 (2 unfinished, from 2 of 3 runs)"
    assert all("from 2 of 3 runs" in text for text in texts.values()) and "2 unfinished" in texts[FLOW]
    page = Page(report_html(study, ""))
    told = " ".join(page.texts)
    assert (
        "2 of 3 runs of door did not finish (seeds 1, 3)" in told and "seed 2: the run failed: Zero" in told
    )
    maps = [image["alt"] for tag, image in page.tags if tag == "img" and "Plan" not in image["alt"]][2:]
    assert len(maps) == 4 and all("2 of 3 runs unfinished" in caption for caption in maps)
    with pytest.raises(JostleError, match="every run of door failed"):
        studied(["door"], seeds=1, changes={"seed": 2})


def test_each_link_counts_those_who_pass_along_it_and_floors_are_apart():
    links = {"main": flight(direction="up"), "lift": lift()}
    run, _, maps = observe_run(scene_from_dict(gallery_data(up=6, down=4, links=links)).to_dict(), 1)
    counts = {key: len(times) for key, times in run.links.items()}
    assert counts["lift", "down"] == 4 and counts["main", "up"] + counts.get(("lift", "up"), 0) == 6
    assert {name: len(times) for name, times in run.exits.items()} == {"cafe": 6, "street": 4}
    assert len(maps) == 2 and run.level_seconds[1].sum() > 6 * 7 / 1.0


def test_levels_of_service_follow_fruin():
    square_feet = np.array([36, 34, 16, 11, 6, 4.9, 21, 4.1, 2.1])
    scales = np.array([0] * 6 + [1, 1, 2])
    assert "".join(LEVELS[n] for n in level_numbers(10.7639 / square_feet, scales)) == "ABCDEFAEE"


@pytest.mark.parametrize("seed", range(3))
def test_measuring_squares_cover_a_plan_and_none_is_a_sliver(seed):
    scene = generated_building(seed)
    for plan in plans_of_scene(scene):
        squares = MeasuringSquares(plan, scene.links)
        assert squares.areas.sum() == pytest.approx(plan.area.area, rel=1e-3) and squares.areas.min() > 1


NAME = """<script>alert("1")</script>=A1&$\\x{$"""


@pytest.fixture(scope="module")
def written(tmp_path_factory, cli):
    folder, data = tmp_path_factory.mktemp("report"), load_scene("door", SMALL).to_dict()
    data |= {"name": NAME, "description": NAME, "goals": {NAME: data["goals"]["outside"]}}
    data |= {
        "lines": {NAME: data["lines"]["exit"]},
        "groups": [data["groups"][0] | {"name": NAME, "route": [NAME]}],
    }
    (folder / "a.toml").write_text(scene_toml(data), "utf-8")
    done = cli("report", "a.toml", "--seeds", 2, "--workers", 1, "--json", cwd=folder)
    return folder / "a-report.html", json.loads(done.stdout)


def test_the_page_loads_nothing_keeps_names_as_text_and_holds_its_scene(written, tmp_path):
    path, told = written
    page = Page(path.read_text("utf-8"))
    assert not {tag for tag, _ in page.tags} & {"script", "link", "iframe"} and page.texts.count(NAME) >= 7
    addresses = [keys[name] for _, keys in page.tags for name in ("src", "href") if name in keys]
    assert all(address.startswith(("data:", "#")) for address in addresses)
    (scene,) = (keys["href"] for _, keys in page.tags if "download" in keys)
    (tmp_path / "again.toml").write_bytes(base64.b64decode(scene.partition(",")[2]))
    with Simulation(load_scene(tmp_path / "again.toml"), seed=2, threads=1) as sim:
        while not sim.finished:
            sim.step()
        assert sim.digest() == told["cases"][0]["runs"][1]["digest"] and sim.digest() in page.texts


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_a_browser_takes_the_names_for_text(written, tmp_path):
    quiet = "gpu quic background-networking component-update sync"
    flags = ["--headless", "--no-first-run", *(f"--disable-{name}" for name in quiet.split())]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = ["chromium", *flags, f"--user-data-dir={tmp_path}", "--dump-dom", written[0].as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    assert re.search("<h1>&lt;script&gt;alert", shown) and not any(
        tag == "script" for tag, _ in Page(shown).tags
    )


@pytest.mark.parametrize(
    ("scenes", "seeds", "name", "cause"),
    [
        (1, 3, "a.html", "only one scene"),
        (2, 2, "a.html", "3 or more"),
        (2, 3, "a.pdf", "End it in .html"),
        (7, 3, "a.html", "limit of 6"),
    ],
)
def test_refusals(tmp_path, scenes, seeds, name, cause):
    request = ReportRequest("compare", ["door"] * scenes, (), (), {}, seeds)
    with pytest.raises(JostleError, match=cause):
        write_report(request, tmp_path / name, 1, None, overwrite=False, as_json=False)
    assert not list(tmp_path.iterdir())
