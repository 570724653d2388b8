"""Lays a report out as one HTML file, which loads nothing and runs no script."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ....scenes.toml_text import scene_toml
from ..plots.plan import plan_title
from ..plots.saving import picture_bytes
from . import pictures
from .assumptions import assumptions
from .cases import ReportCase
from .crowding import JAM_SPEED, SAMPLE_EVERY, WINDOW
from .markup import Markup, bullets, data_address, table, tag, together
from .results import CROWDING, EGRESS, EGRESS_TIME, EXITS, FEWEST_FOR_A_FLOW, LINES, LINKS, ResultName
from .service_levels import LEVELS, LIMITS, SCALE_NAMES
from .study import ReportStudy, change_text, result_text, seeds_text

POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
MOST_PLANS = 40
MOST_SHOWN = 50_000  # characters of a scene file; a longer one can only be saved
SEEDS_FOR_A_PERCENTILE = 20


def report_html(study: ReportStudy, command: str, changes: Sequence[str] = ()) -> str:
    """`command` is what made the report, and `changes` are the keys that it set."""
    title = " against ".join(dict.fromkeys(case.scene.name for case in study.cases))
    sections = {
        "Summary": _summary(study, changes),
        "Plan": _plans(study),
        "Assumptions": _assumptions(study),
        "Egress": _egress(study),
        "Exits, stairs and flows": _flows(study),
        "Density and jams": _crowding(study),
        "Levels of service": _service(study),
        "Warnings": _warnings(study),
        "Running it again": _repeating(study, command),
    }
    anchors = {name: name.lower().replace(",", "").replace(" ", "-") for name in sections}
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=POLICY),
        Markup('<meta name="viewport" content="width=device-width, initial-scale=1">'),
        tag("title", title),
        tag("style", Markup((Path(__file__).parent / "style.css").read_text("utf-8"))),
    )
    kind = "Comparison" if len(study.cases) > 1 else "Report"
    body = tag(
        "body",
        tag("p", f"{kind} of a crowd simulation, on {seeds_text(study.cases[0].seeds)}", kind="note"),
        tag("h1", title),
        tag("nav", *(tag("a", name, href=f"#{anchor}") for name, anchor in anchors.items())),
        *(tag("section", tag("h2", name), *parts, id=anchors[name]) for name, parts in sections.items()),
    )
    return f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n"


def _summary(study: ReportStudy, changes: Sequence[str]) -> Iterator[Markup]:
    described = dict.fromkeys(case.scene.description for case in study.cases)
    yield from (tag("p", "The scene's own description: ", tag("q", text)) for text in described if text)
    if changes:
        yield tag("p", "Changed for this report: ", tag("code", "; ".join(changes)))
    yield from (tag("p", text, kind="alert") for text in study.shortfalls())
    count = sum(len(study.warnings(case)) for case in study.cases)
    warned = tag(
        "a", f"There {'is 1 warning' if count == 1 else f'are {count or 0} warnings'}.", href="#warnings"
    )
    yield bullets([*study.findings(), warned if count else "There are no warnings."])
    yield _note("A figure is the mean of the runs, ± half its 95% confidence interval.")
    if study.differences:
        yield _note(
            "Differences are taken seed by seed. One is beyond chance if a paired t-test gives p < 0.05 "
            "after Holm's correction for the number of figures. One that is within chance may still be "
            "real: more seeds show smaller differences."
        )


def _plans(study: ReportStudy) -> Iterator[Markup]:
    yield _note(
        "Goals are green, start areas blue, doors orange, lines pink and zones yellow. "
        "Links are violet, with an arrow "
        "up the slope."
    )
    yield _grid(
        _shown(study, case, pictures.plan_picture(case, n), "Plan", n) for case, n in _drawn_plans(study)
    )
    for case in study.cases:
        if len(case.plans) > MOST_PLANS:
            yield tag(
                "p",
                f"Of the {len(case.plans)} floors of {study.called(case)}, the {MOST_PLANS} busiest are "
                "drawn.",
                kind="alert",
            )


def _assumptions(study: ReportStudy) -> Iterator[Markup]:
    yield tag(
        "p",
        "These results are a model's, and hold only as far as the assumptions below do. The model knows no "
        "fire, smoke, falls or injuries. jostle's manual says how it compares with real people, and where "
        "it misses.",
    )
    for case in study.cases:
        yield from _case_heading(study, case)
        yield from assumptions(case)


def _egress(study: ReportStudy) -> Iterator[Markup]:
    yield _note("The egress time runs from the start until the last person who is due to arrive has done so.")
    yield from _results(study, EGRESS)
    if not any(len(run.arrivals) or run.missing for case in study.cases for run in case.runs.values()):
        return
    charts = [_picture(pictures.egress_curves(study), "Arrivals in each run")]
    if any(EGRESS_TIME in results for results in study.results):
        shares = {"Quickest run": 1e-6, "Median": 0.5, "95th percentile": 0.95, "Slowest run": 1.0}
        rows = []
        for name, share in shares.items():
            found = (EGRESS_TIME in each and each[EGRESS_TIME].percentile(share) for each in study.results)
            rows.append(
                [name, *(f"{'at least ' * each[1]}{each[0]:.1f}" if each else "none" for each in found)]
            )
        yield table(["Egress time over the seeds (s)", *map(study.called, study.cases)], rows, "figures")
        if len(study.cases[0].seeds) < SEEDS_FOR_A_PERCENTILE:
            yield _note(
                f"With under {SEEDS_FOR_A_PERCENTILE} seeds, the 95th percentile is just the slowest run."
            )
        charts.append(_picture(pictures.egress_spread(study), "Egress time of each run"))
    yield _grid(charts)


def _flows(study: ReportStudy) -> Iterator[Markup]:
    yield _note(
        "An exit is the last goal of a route. Someone counts on a link when they step off its other end. A "
        "flow is taken between the 10th and the 90th percentile of the times of passing, and needs "
        f"{FEWEST_FOR_A_FLOW} people."
    )
    for section in (EXITS, LINKS, LINES):
        yield from (_results if study.differences else _results_by_place)(study, section)
    charts = [(case, chart) for case in study.cases if (chart := pictures.flow_curves(case))]
    pictures.share_scale([chart for _, chart in charts])
    yield _grid(_shown(study, case, chart, "Flow at the busiest places") for case, chart in charts)


def _crowding(study: ReportStudy) -> Iterator[Markup]:
    yield _note(
        f"Someone is in a jam while they are on their way, and slower than {JAM_SPEED:g} m/s. Riding a lift "
        "or an escalator and standing in a goal's queue do not count. People are sampled about every "
        f"{SAMPLE_EVERY:g} s. The highest density is that of the fullest measuring square. Maps are blurred "
        "by 0.5 m, never through a wall."
    )
    yield from _results(study, CROWDING)
    drawn = [(case, n, pictures.smoothed_maps(case, n)) for case, n in _drawn_plans(study)]
    kinds = (
        ("Mean density over the run", "people/m²", "magma_r"),
        ("Time spent in a jam", "person-seconds/m²", "Reds"),
    )
    for index, (title, unit, colours) in enumerate(kinds):
        most = max(maps[index].density.max() for *_, maps in drawn)
        yield _grid(
            _shown(study, case, pictures.map_picture(case, n, maps[index], unit, most, colours), title, n)
            for case, n, maps in drawn
        )


def _service(study: ReportStudy) -> Iterator[Markup]:
    yield _note(
        "Fruin's levels run from A, free movement, to F, a crush. The table has the share of everybody's "
        "time that they spent at each, by the density of the square that they were in. Stairs and "
        "escalators have the scale for stairs; lifts and those who wait or queue, that for queues. The "
        f"maps show each square's level in its fullest {WINDOW:g} s, by the mean of the runs, with the "
        "scale for walkways on all floors."
    )
    rows: list[list[str]] = []
    for scale, name in enumerate(SCALE_NAMES):
        limits = [f"≤ {limit:.2f}" for limit in LIMITS[scale]] + [f"> {LIMITS[scale, -1]:.2f}"]
        rows.append([tag("span", cell, kind="note") for cell in (f"Limits for {name} (people/m²)", *limits)])
        for case in study.cases:
            seconds = sum(run.level_seconds[scale] for run in case.runs.values())
            if total := float(np.sum(seconds)):
                heading = f"Scene {case.letter}: " * (len(study.cases) > 1) + f"share of time{_caveat(case)}"
                rows.append([heading, *(f"{share:.0%}" for share in np.divide(seconds, total))])
    yield table(["Level", *LEVELS], rows, "figures")
    yield _grid(
        _shown(study, case, pictures.service_picture(case, n), "Level of service", n)
        for case, n in _drawn_plans(study)
    )


def _warnings(study: ReportStudy) -> Iterator[Markup]:
    for case in study.cases:
        yield from _case_heading(study, case)
        told = [
            f"{seeds_text(seeds) if seeds else 'the scene'}: {text}"
            for text, seeds in study.warnings(case).items()
        ]
        yield bullets(told) if told else tag("p", "None.")


def _repeating(study: ReportStudy, command: str) -> Iterator[Markup]:
    model_version = next(iter(study.cases[0].runs.values())).figures["model_version"]
    yield tag(
        "p",
        f"This file was made by jostle {version('jostle')}, with version {model_version} of its models, by:",
    )
    yield tag("pre", command)
    for case in study.cases:
        yield from _case_heading(study, case)
        text, name = scene_toml(case.data), f"scene-{case.letter.lower()}.toml"
        saving = tag("a", name, download=name, href=data_address("application/toml", text.encode()))
        again = tag("code", f"jostle run {name} --seed {case.seeds[0]}")
        if case.planned[0].checkpoint:
            yield tag("p", "The runs began at a checkpoint, which is needed too. Its scene is ", saving, ".")
        else:
            yield tag(
                "p",
                saving,
                " is the whole scene, and needs no other file. ",
                again,
                " repeats the first run, and gives its digest.",
            )
        if len(text) <= MOST_SHOWN:
            yield tag("details", tag("summary", f"The text of {name}"), tag("pre", text))
        yield table(
            ["Seed", "Outcome", "Ended at (s)", "Arrived", "Still there", "Digest"],
            map(partial(_run_row, case), case.seeds),
        )


def _run_row(case: ReportCase, seed: int) -> Sequence[str]:
    if seed in case.failures:
        return [str(seed), tag("strong", "failed"), "", "", "", ""]
    run = case.runs[seed]
    outcome = "finished" if run.is_finished else tag("strong", run.figures["status"])
    numbers = (f"{run.figures[name]:,}" for name in ("time", "arrived", "remaining"))
    return [str(seed), outcome, *numbers, tag("code", run.figures["digest"])]


def _results(study: ReportStudy, section: str) -> Iterator[Markup]:
    header = [section, "", *map(study.called, study.cases)]
    header += [f"{case.letter} − {study.cases[0].letter}" for case in study.cases[1:]]
    if names := [name for name in study.names if name.section == section]:
        yield table(header, ([name.title, name.unit, *_cells(study, name)] for name in names), "figures")


def _results_by_place(study: ReportStudy, section: str) -> Iterator[Markup]:
    """With one case, the count and the flow fit in one row."""
    units = ("people", "people/s")
    if places := dict.fromkeys(name.title for name in study.names if name.section == section):
        rows = (
            [place, *(next(_cells(study, ResultName(section, place, unit))) for unit in units)]
            for place in places
        )
        yield table([section, *units], rows, "figures")


def _cells(study: ReportStudy, name: ResultName) -> Iterator[str]:
    for case, results in zip(study.cases, study.results, strict=True):
        yield result_text(results[name], case) if name in results else "none"
    for case, found in zip(study.cases[1:], study.differences, strict=True):
        if (difference := found.get(name)) is None:
            yield ""
        elif difference.finding == "the same":
            yield tag("span", "the same", kind="note")
        elif difference.is_beyond_chance:
            yield tag("mark", f"{change_text(difference, name, case)}, beyond chance")
        else:
            yield together(
                [change_text(difference, name, case), tag("span", f", {difference.finding}", kind="note")]
            )


def _drawn_plans(study: ReportStudy) -> list[tuple[ReportCase, int]]:
    """From the lowest up, so that the cases' plans of one storey stand side by side."""
    drawn = []
    for case in study.cases:
        busiest = sorted(range(len(case.plans)), key=lambda number: -case.maps[number].people.sum())
        drawn += [(case, number) for number in busiest[:MOST_PLANS]]
    return sorted(drawn, key=lambda each: each[1])


def _shown(
    study: ReportStudy, case: ReportCase, figure: Figure, title: str, plan: int | None = None
) -> Markup:
    floor = (
        f", {plan_title(case.plans[plan])}" if plan is not None and case.scene.building.has_storeys else ""
    )
    return _picture(
        figure,
        f"{case.letter}: " * (len(study.cases) > 1) + title + floor + _caveat(case) * (title != "Plan"),
    )


def _caveat(case: ReportCase) -> str:
    notes = {"unfinished, up to their end": len(case.unfinished), "failed, left out": len(case.failures)}
    return "".join(f" ({count} of {len(case.seeds)} runs {note})" for note, count in notes.items() if count)


def _picture(figure: Figure, caption: str) -> Markup:
    image = tag("img", src=data_address("image/png", picture_bytes(figure)), alt=caption)
    return tag("figure", tag("figcaption", caption), image)


def _grid(figures: Iterable[Markup]) -> Markup:
    return tag("div", *figures, kind="pictures")


def _note(text: str) -> Markup:
    return tag("p", text, kind="note")


def _case_heading(study: ReportStudy, case: ReportCase) -> list[Markup]:
    return [tag("h3", study.called(case))] * (len(study.cases) > 1)
