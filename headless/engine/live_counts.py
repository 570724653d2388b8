"""Answers the queries about counts while a run goes on."""

import math
from typing import Any

import numpy as np

from ...protocol.commands import ArrivalsSince, Counts
from .flow import line_flow
from .run import Run

MOST_ARRIVALS = 20_000  # in one answer, which is then completed to the end of a tick


def counts(run: Run, _: Counts) -> dict[str, Any]:
    to_come = run.spawner.to_come
    return {
        "tick": run.clock.tick,
        "time": run.clock.time,
        "spawned": run.spawner.spawned,
        "arrived": run.arrivals.total,
        "remaining": run.people.count - run.spawner.avatars,
        "to_come": to_come if math.isinf(to_come) else int(to_come),
        "lines": {name: line_summary(run, name) for name in run.counter.logs},
        **({"zones": run.zones.counts} if run.zones.names else {}),
        **({"focus": run.foci.summary()} if run.foci.ever_used else {}),
    }


def line_summary(run: Run, name: str) -> dict[str, Any]:
    log = run.counter.logs[name]
    flow = line_flow(log.columns(run.clock.step)[0])
    return {"count": log.total, "flow": None if math.isnan(flow) else float(flow)}


def place_summaries(run: Run) -> dict[str, Any]:
    """For a run's summary: what its scene has, `to_come` while a known number are, and any focus."""
    found: dict[str, Any] = {"zones": run.zones.summary(), "doors": run.door_rules.summary()}
    found["to_come"] = 0 if math.isinf(to_come := run.spawner.to_come) else int(to_come)
    found["focus"] = run.foci.ever_used and run.foci.summary()
    return {key: value for key, value in found.items() if value}


def arrivals_since(run: Run, query: ArrivalsSince) -> dict[str, Any]:
    times, ids, groups = run.arrivals.columns(run.clock.step)
    first, until = int(np.searchsorted(times, query.time + 1e-9, "right")), run.clock.time
    if len(times) - first > MOST_ARRIVALS:
        until = float(times[first + MOST_ARRIVALS - 1])
    rows = slice(first, np.searchsorted(times, until + 1e-9, "right"))
    names = list(run.spawner.names)
    return {
        "until": until,
        "times": times[rows].tolist(),
        "ids": ids[rows].tolist(),
        "groups": [names[group] for group in groups[rows]],
    }
