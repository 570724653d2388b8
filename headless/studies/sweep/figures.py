"""The figures that a sweep takes from each run."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ....scenes import scene_from_dict
from ...engine.flow import egress_time
from ..observation import moments

Figures = dict[str, Any]  # by column; None where a run has no such figure

OF_EVERY_RUN = ("spawned", "arrived", "remaining", "time", "egress_time", "mean_arrival_time", "mean_speed")
OF_EACH_LINE = ("count", "flow")


def figure_names(lines: Iterable[str]) -> list[str]:
    return [*OF_EVERY_RUN, *(f"lines.{line}.{name}" for line in lines for name in OF_EACH_LINE)]


def measure_run(scene: dict[str, Any], seed: int) -> Figures:
    """Simulate a scene to its end. This happens on a worker."""
    from ...simulation import Simulation

    with Simulation(scene_from_dict(scene), seed=seed, threads=1) as sim:
        total, samples = 0.0, 0
        for _ in moments(sim, every=1.0):
            if sim.tick:
                total += float(np.linalg.norm(sim.velocities, axis=1).sum())
                samples += len(sim.ids)
        summary, arrivals = sim.summary(), sim.arrivals[0]
    figures = {name: summary[name] for name in ("spawned", "arrived", "remaining", "time")} | {
        "egress_time": math.nan if summary["remaining"] else egress_time(arrivals, len(arrivals)),
        "mean_arrival_time": arrivals.mean() if len(arrivals) else math.nan,
        "mean_speed": total / samples if samples else math.nan,
    }
    for line, counted in summary["lines"].items():
        figures |= {f"lines.{line}.{name}": counted[name] for name in OF_EACH_LINE}
    return {name: tidy(value) for name, value in figures.items()} | {"digest": summary["digest"]}


def tidy(value: float | None) -> float | None:
    """Short enough to come back from a spreadsheet unchanged."""
    if value is None or not math.isfinite(value):
        return None
    value = round(float(value), 4)
    return int(value) if value.is_integer() else value
