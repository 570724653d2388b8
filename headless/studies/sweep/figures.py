"""The figures that a sweep takes from each run."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ....protocol.world import FOCUS_NOTE
from ....scenes import scene_from_dict
from ...engine.flow import egress_time
from ..expectations import ExpectationChecker
from ..observation import moments
from ..shortfall import all_groups, is_due, shortfall, to_come

Figures = dict[str, Any]  # by column; None where a run has no such figure

OF_EVERY_RUN = ("spawned", "arrived", "remaining", "time", "egress_time", "mean_arrival_time", "mean_speed")
OF_EACH_LINE = ("count", "flow")
# Taken over only those who got out, these would make the worse of two layouts look the better.
OF_FINISHED_RUNS = ("egress_time", "mean_arrival_time")
NOT_FINISHED = ("unfinished", "stuck")  # of `status`


def figure_names(lines: Iterable[str]) -> list[str]:
    return [*OF_EVERY_RUN, *(f"lines.{line}.{name}" for line in lines for name in OF_EACH_LINE)]


def measure_run(scene: dict[str, Any], seed: int, checkpoint: bytes | None = None) -> Figures:
    """Simulate a scene to its end, from its start or from a checkpoint. This happens on a worker."""
    with simulation_for(scene, seed, checkpoint) as sim:
        return figures_of(sim)


def figures_of(sim: Any, after_step: Callable[[], None] = lambda: None) -> Figures:
    """Step a simulation to its end."""
    total, samples, checker = 0.0, 0, ExpectationChecker(sim, sim.scene.expect)

    def look() -> None:
        checker.look()
        after_step()

    for _ in moments(sim, every=1.0, after_step=look):
        if sim.tick:
            total += float(np.linalg.norm(sim.velocities, axis=1).sum())
            samples += len(sim.ids)
    summary, arrivals = sim.summary(), sim.arrivals[0]
    summary["to_come"] = to_come(sim)
    unmet = [result.message for result in checker.conclude() if not result.met]
    status = "stuck" if sim.stuck else "unfinished" if shortfall(sim).people else "ok"
    version = sim.model_version
    is_empty = not (summary["remaining"] or summary["to_come"])
    figures = {name: summary[name] for name in ("spawned", "arrived", "remaining", "to_come", "time")} | {
        "egress_time": egress_time(arrivals, len(arrivals)) if is_empty else math.nan,
        "mean_arrival_time": arrivals.mean() if len(arrivals) and status == "ok" else math.nan,
        "mean_speed": total / samples if samples else math.nan,
        "model_version": version,
    }
    for line, counted in summary["lines"].items():
        figures |= {f"lines.{line}.{name}": counted[name] for name in OF_EACH_LINE}
    warnings = summary["warnings"] + [FOCUS_NOTE] * ("focus" in summary)
    texts = {"digest": summary["digest"], "warnings": joined(warnings), "unmet": joined(unmet)}
    return {name: tidy(value) for name, value in figures.items()} | {"status": status, **texts}


def simulation_for(scene: dict[str, Any], seed: int, checkpoint: bytes | None) -> Any:
    from ...engine.checkpoint import Checkpoint
    from ...simulation import Simulation

    if checkpoint is None:
        return Simulation(scene_from_dict(scene), seed=seed, threads=1)
    start = replace(Checkpoint.unpack(checkpoint), scene=scene_from_dict(scene), seed=seed)
    return Simulation.from_checkpoint(start, threads=1)


def with_status(figures: Figures, scene: dict[str, Any]) -> Figures:
    """For a row of the first release, which called every run `ok` and did not count who was to come."""
    groups = all_groups(scene_from_dict(scene))
    ran_out = (figures["time"] or 0) >= scene["duration"] - 1e-3
    everybody = sum(math.inf if group.count is None else group.count for group in groups)
    due = sum(group.count or 0 for group in filter(is_due, groups))
    return figures | {
        "status": "unfinished" if ran_out and (figures["arrived"] or 0) < due else "ok",
        "to_come": tidy(max(everybody - (figures["spawned"] or 0), 0) if ran_out else 0),
        "model_version": 1,
    }


def joined(messages: Iterable[str]) -> str:
    """As one cell, on one line."""
    return " | ".join(" ".join(message.split()) for message in messages if message)


def tidy(value: float | None) -> float | None:
    """Short enough to come back from a spreadsheet unchanged."""
    if value is None or not math.isfinite(value):
        return None
    value = round(float(value), 4)
    return int(value) if value.is_integer() else value
