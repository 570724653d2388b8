"""The findings as plain text, as JSON data and as the generated parts of Markdown pages."""

import textwrap
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Any

from ..text_table import aligned
from .claims import Claim
from .experiment import Experiment, Table
from .runner import Trial

REQUIRED = "Required targets"


def catalogue(experiments: Sequence[Experiment]) -> str:
    rows = [["name", "models", "required", "what"]]
    rows += [[each.name, ", ".join(each.models), "yes" * each.required, each.title] for each in experiments]
    return "\n".join(aligned(rows))


def as_text(trials: Sequence[Trial]) -> str:
    return "\n".join([*(line for trial in trials for line in _text_of(trial)), summary(trials)])


def summary(trials: Sequence[Trial]) -> str:
    parts = []
    for kind in dict.fromkeys([REQUIRED, Experiment.counted_as, *map(_counted_as, trials)]):
        chosen = [trial for trial in trials if _counted_as(trial) == kind]
        counts = Counter(trial.verdict(claim) for trial in chosen for claim in trial.claims)
        if counts:
            parts.append(f"{kind}: {', '.join(f'{n} {verdict}' for verdict, n in counts.most_common())}.")
    if failed := [trial.experiment.name for trial in trials if trial.failed]:
        parts.append(f"Short of a required target: {', '.join(failed)}.")
    return " ".join(parts)


def as_data(trials: Sequence[Trial]) -> dict[str, Any]:
    claims = [
        {
            "experiment": trial.experiment.name,
            "model": trial.model,
            "seeds": trial.seeds,
            "first_seed": trial.first_seed,
            "required": trial.required,
            "counted_as": _counted_as(trial),
            "key": claim.key,
            "claim": claim.statement,
            "reference": claim.reference,
            "criterion": claim.criterion,
            "ours": claim.ours,
            "holds": None if claim.holds is None else bool(claim.holds),
            "verdict": trial.verdict(claim),
            "reason": trial.reason(claim),
        }
        for trial in trials
        for claim in trial.claims
    ]
    return {"format": 1, "passed": not any(trial.failed for trial in trials), "claims": claims}


def as_markdown(trials: Sequence[Trial], pictures: dict[str, str]) -> str:
    """Everything on one page. `pictures` holds each experiment's plot as a link from the page."""
    blocks = [summary(trials), _overview(trials)]
    for name, together in _by_experiment(trials).items():
        blocks += [f"### {name}", _method(together[0].experiment), _claims_table(together)]
        if reasons := _reasons(together):
            blocks.append("Likely reasons:\n\n" + "\n".join(reasons))
        blocks += _figures(together, pictures.get(name))
    return "\n\n".join(blocks)


def verdicts_as_markdown(trials: Sequence[Trial], tables: str) -> str:
    """The methods, verdicts and reasons in words. `tables` is a link to the page of `tables_as_markdown`."""
    blocks = [summary(trials)]
    for name, together in _by_experiment(trials).items():
        method = f"{_method(together[0].experiment)}\n[Figures and criteria]({tables}#{name})."
        blocks += [f"### {name}", method, "\n".join(_verdicts(together))]
    return "\n\n".join(blocks)


def tables_as_markdown(trials: Sequence[Trial], pictures: dict[str, str], verdicts: str) -> str:
    """The figures and plots. `verdicts` is a link to the page of `verdicts_as_markdown`."""
    blocks = [_overview(trials)]
    for name, together in _by_experiment(trials).items():
        title = f"{together[0].experiment.title}. [Method and verdicts]({verdicts}#{name})."
        blocks += [f"### {name}", title, _claims_table(together), *_figures(together, pictures.get(name))]
    return "\n\n".join(blocks)


def _counted_as(trial: Trial) -> str:
    return REQUIRED if trial.required else trial.experiment.counted_as


def _seeds_of(trial: Trial) -> str:
    return " to ".join(map(str, dict.fromkeys([trial.seed_range[0], trial.seed_range[-1]])))


def _table_of(trial: Trial) -> Table:
    return trial.experiment.table(trial.results) if trial.results else []


def _text_of(trial: Trial) -> Iterator[str]:
    seeds = f"{trial.seeds} seed{'s' * (trial.seeds > 1)}"
    if trial.first_seed != 1:
        seeds += f" from {trial.first_seed}"
    yield f"{trial.experiment.name} on {trial.model}, {seeds}: {trial.experiment.title}"
    yield from (f"    {row}" for row in aligned(_table_of(trial)))
    for claim in trial.claims:
        yield f"  [{trial.verdict(claim)}] {claim.statement}"
        details = {"reference": claim.reference, "criterion": claim.criterion, "ours": claim.ours}
        for label, text in (details | {"likely why": trial.reason(claim)}).items():
            yield from textwrap.wrap(
                text, 110, initial_indent=f"      {label:12}", subsequent_indent=" " * 18
            )
    yield ""


def _by_experiment(trials: Sequence[Trial]) -> dict[str, list[Trial]]:
    return {name: list(together) for name, together in groupby(trials, lambda trial: trial.experiment.name)}


def _by_claim(trials: list[Trial]) -> list[list[tuple[Claim, Trial]]]:
    """Each claim, as every model answered it."""
    findings: dict[str, list[tuple[Claim, Trial]]] = {}
    for trial in trials:
        for claim in trial.claims:
            findings.setdefault(claim.key, []).append((claim, trial))
    return list(findings.values())


def _overview(trials: Sequence[Trial]) -> str:
    rows = [["experiment", "model", "seeds", "claims that hold"]]
    for trial in trials:
        name, held = trial.experiment.name, sum(bool(claim.holds) for claim in trial.claims)
        count = f"{held} of {len(trial.claims)}" + (", required" if trial.required else "")
        rows.append([f"[{name}](#{name})", f"`{trial.model}`", _seeds_of(trial), count])
    return _markdown_table(rows)


def _method(experiment: Experiment) -> str:
    return textwrap.fill(f"**{experiment.title}** (scene `{experiment.scene}`). {experiment.method}", 110)


def _marked_verdict(claim: Claim, trial: Trial) -> str:
    return trial.verdict(claim) if claim.holds else f"**{trial.verdict(claim)}**"


def _models_by(findings: list[tuple[Claim, Trial]], say: Callable[[Claim, Trial], str]) -> dict[str, str]:
    """What `say` gives, with the models that it gives it for."""
    models: dict[str, list[str]] = {}
    for claim, trial in findings:
        if said := say(claim, trial):
            models.setdefault(said, []).append(f"`{trial.model}`")
    return {said: " and ".join(names) for said, names in models.items()}


def _reason(claim: Claim, trial: Trial) -> str:
    return trial.reason(claim)


def _verdicts(trials: list[Trial]) -> Iterator[str]:
    for findings in _by_claim(trials):
        verdicts, reasons = _models_by(findings, _marked_verdict), _models_by(findings, _reason)
        found = "; ".join(f"{verdict} by {models}" for verdict, models in verdicts.items())
        yield f"- {findings[0][0].statement}: {found}."
        for why, models in reasons.items():
            yield f"  Likely reason{f' in {models}' * (len(reasons) > 1)}: {why}"


def _reasons(trials: list[Trial]) -> list[str]:
    return [
        f"- *{findings[0][0].statement}* ({models}): {why}"
        for findings in _by_claim(trials)
        for why, models in _models_by(findings, _reason).items()
    ]


def _claims_table(trials: list[Trial]) -> str:
    rows = [["claim", "reference", "criterion", "model", "ours", "verdict"]]
    for findings in _by_claim(trials):
        for again, (claim, trial) in enumerate(findings):
            said = ["", "", ""] if again else [claim.statement, claim.reference, claim.criterion]
            rows.append([*said, f"`{trial.model}`", claim.ours, _marked_verdict(claim, trial)])
    return _markdown_table(rows)


def _figures(trials: list[Trial], picture: str | None) -> Iterator[str]:
    for trial in trials:
        if table := _table_of(trial):
            yield (f"On `{trial.model}`:\n\n" if len(trials) > 1 else "") + _markdown_table(table)
    if picture:
        yield f"![{trials[0].experiment.title}]({picture})"


def _markdown_table(table: Table) -> str:
    rows = [[" ".join(cell.replace("|", "\\|").split()) for cell in row] for row in table]
    return "\n".join(f"| {' | '.join(row)} |" for row in [rows[0], ["---"] * len(rows[0]), *rows[1:]])
