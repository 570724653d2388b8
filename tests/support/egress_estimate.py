"""How long a generated floor should take, from distances and the capacity of doors alone."""

from collections import Counter

import numpy as np
import shapely
from support.annexes import CAPACITY, SPEED
from support.wayfinding import Walk, scatter

from jostle.headless.routing.fields.tables import PathCache

SAMPLE = 8  # people who stand for a group


def estimate(floor, goals, groups, gates):
    """The longest walk with its waits, plus the time that the busiest door or goal needs for all its users.

    `goals` are `Annex`es by name, `groups` have shapes for areas, and `gates` are as in `Annex`.
    """
    longest, busy, room = 0.0, Counter(), floor.buffer(-0.24)
    for group in (group for group in groups if "route" in group):
        places = scatter(group["area"] & room, SAMPLE)
        seconds = np.full(SAMPLE, group.get("delay", 0) + group["count"] / group.get("rate", np.inf))
        for leg in group["route"]:
            names = [leg] if isinstance(leg, str) else leg
            walk = (
                Walk(floor, {name: goals[name].goal for name in names}).add(places, group["radius"]).route()
            )
            seconds += walk.desired.distance / SPEED
            for row, goal in enumerate(walk.destination.goal):
                stop = goals[names[goal]]
                seconds[row] += stop.keys.get("wait", 0)
                busy[names[goal]] += stop.service * group["count"] / SAMPLE
                for middle, width in _narrows(walk, row):
                    abreast = max(
                        (count for row, count in gates if shapely.intersects_xy(row, *middle)), default=1
                    )
                    busy[middle] += group["count"] / SAMPLE / (CAPACITY * width * abreast)
                places[row] = shapely.shortest_line(room, stop.goal.centroid).coords[0]
        longest = max(longest, seconds.max())
    return float(longest + max(busy.values(), default=0))


def _narrows(walk, row):
    """The middle and the width of each cross-section on somebody's shortest way."""
    fields, path = walk.router._rebuilder.current, walk.people[PathCache]
    mesh, field, index = fields.mesh, fields.field(path.field[row]), path.window[row]
    while index >= 0 and (edge := field.window(index)["edge"]) >= 0:
        if mesh.throat[edge]:
            ends = mesh.origin[[edge, mesh.twin[edge]]]
            yield (round(mesh.x[ends].mean(), 2), round(mesh.y[ends].mean(), 2)), mesh.width[edge]
        index = field.window(index)["parent"]
