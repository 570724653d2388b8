"""Runs experiments as jobs, and judges what comes back."""

import tomllib
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import cache, partial
from importlib.resources import files
from typing import Any

from ....protocol.errors import JostleError
from ....scenes import Scene, builtin_scenes, load_scene, scene_from_dict
from ..attempts import Failure, Job
from ..jobs import WorkerOptions, refuse_if_all_bad, run_jobs
from .claims import Claim
from .experiment import Experiment, Observation, Results

DEFAULT_MODEL = "hybrid"
MOST_SEEDS = 1000
LAST_FIRST_SEED = 1_000_000_000


@dataclass
class Trial:
    """One experiment on one model: first what to run, and then what came of it."""

    experiment: Experiment
    model: str
    seeds: int
    scenes: dict[Any, Scene]
    results: Results | None = None  # stays None if a run failed
    claims: list[Claim] = field(default_factory=list)
    first_seed: int = 1

    @property
    def seed_range(self) -> range:
        return range(self.first_seed, self.first_seed + self.seeds)

    @property
    def required(self) -> bool:
        return self.experiment.required and self.model == DEFAULT_MODEL

    @property
    def failed(self) -> bool:
        return self.required and not all(claim.holds for claim in self.claims)

    def verdict(self, claim: Claim) -> str:
        if claim.holds is None:
            return "undecided"
        if self.required:
            return "met" if claim.holds else "NOT MET"
        return "reproduced" if claim.holds else "not reproduced"

    def reason(self, claim: Claim) -> str:
        """Why a claim is likely not to have held."""
        if claim.holds is None:
            return "One seed gives no confidence interval."
        if claim.holds or self.results is None:
            return ""
        known = reasons().get(self.experiment.name, {}).get(claim.key, "")
        return (known if isinstance(known, str) else known.get(self.model)) or "Not diagnosed."


@cache
def reasons() -> dict[str, dict[str, Any]]:
    return tomllib.loads((files(__package__) / "reasons.toml").read_text("utf-8"))


def plan(
    experiments: Sequence[Experiment],
    models: Sequence[str] = (),
    seeds: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    first_seed: int | None = None,
) -> list[Trial]:
    """Load every scene now, so that a bad override is refused before any work is done."""
    if seeds is not None and not 1 <= seeds <= MOST_SEEDS:
        raise JostleError(f"--seeds: give 1 to {MOST_SEEDS}, not {seeds}.")
    if first_seed is not None and not 0 <= first_seed <= LAST_FIRST_SEED:
        raise JostleError(f"--first-seed: give 0 to {LAST_FIRST_SEED:,}, not {first_seed}.")
    overrides = dict(overrides or {})
    for key, option in (("seed", "--seeds and --first-seed"), ("model", "--model")):
        if key in overrides:
            raise JostleError(f"--set {key}: the experiments choose it. Use {option}.")
    trials = []
    for experiment in experiments:
        count = max(seeds or experiment.seeds, experiment.fewest_seeds)
        first = experiment.first_seed if first_seed is None else first_seed
        for model in dict.fromkeys(models or experiment.models):
            scenes = {
                case: load_scene(builtin_scenes()[experiment.scene], {**changes, "model": model, **overrides})
                for case, changes in experiment.cases(model).items()
            }
            trials.append(Trial(experiment, model, count, scenes, first_seed=first))
    return trials


def carry_out(
    trials: Sequence[Trial],
    where: WorkerOptions,
    on_progress: Callable[[int, int], None] = lambda done, total: None,
    changed: bool = False,
) -> None:
    """Run the trials and fill in their results and claims. A run that crashes fails its trial alone.

    Where the user has `changed` the scenes, a run that is refused is their bad input, and ends all.
    """
    jobs = [job for trial in trials for job in _jobs(trial)]
    outcomes: list[Any] = [None] * len(jobs)
    on_progress(0, len(jobs))
    with closing(run_jobs(jobs, where)) as finished:
        for done, (index, outcome) in enumerate(finished, 1):
            if changed and isinstance(outcome, Failure) and outcome.bad_input:
                raise JostleError(outcome.message)
            outcomes[index] = outcome
            on_progress(done, len(jobs))
    refuse_if_all_bad(outcomes)
    in_order = iter(outcomes)
    for trial in trials:
        _judge(trial, {case: [next(in_order) for _ in range(trial.seeds)] for case in trial.scenes})


def _jobs(trial: Trial) -> list[Job]:
    scenes = {case: scene.to_dict() for case, scene in trial.scenes.items()}
    seeds = trial.seed_range
    return [
        partial(_observe, trial.experiment, case, scenes[case], seed) for case in scenes for seed in seeds
    ]


def _observe(experiment: Experiment, case: Any, scene: dict[str, Any], seed: int) -> Observation:
    from ...simulation import Simulation

    with Simulation(scene_from_dict(scene), seed=seed, threads=1) as sim:
        return experiment.observe(sim, case)


def _judge(trial: Trial, outcomes: dict[Any, list[Any]]) -> None:
    failures = [(case, run) for case, runs in outcomes.items() for run in runs if isinstance(run, Failure)]
    if failures:
        case, first = failures[0]
        ours = f"{len(failures)} of {len(outcomes) * trial.seeds} runs failed. Case {case}: {first.message}"
        trial.claims = [Claim("runs", "The experiment runs", "none", "no run fails", ours, False)]
    else:
        trial.results = Results(trial.scenes, outcomes)
        trial.claims = trial.experiment.judge(trial.results)
