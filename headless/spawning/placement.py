"""Turns groups into places, or says all that stands in the way."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from ...scenes import Group, Problem, SceneError
from ...scenes.parts import TimetableRow
from ..core.people import Array
from ..core.point_sampler import PointSampler
from ..core.rng import stream_named, uniforms
from .piles import spread_piles
from .reachability import Reachability
from .scatter import PlacementRequest, Scatter

_PARTY_SIZE = stream_named("party size")


class Start(NamedTuple):
    """Where a group starts. Those who come over time from an area have a `region` and no `points` yet."""

    group: Group
    region: PointSampler | None
    points: Array
    parties: Array  # their sizes, in order; empty for a group that comes over time
    was_piled: bool = False  # many were given one position, and stand around it


def place_groups(
    groups: Mapping[str, Group], reachability: Reachability, scatter: Scatter, seed: int, occasion: int
) -> list[Start]:
    """`groups` are by the prefix that names their keys in a message. Raises one `SceneError` for all."""
    problems: list[Problem] = []
    starts: dict[str, Start] = {}
    for index, (key, group) in enumerate(groups.items()):
        parties = party_sizes(
            0 if group.comes_over_time else group.count or 0, group.party, seed, occasion + index
        )
        try:
            if group.count == 0:
                starts[key] = Start(group, None, np.empty((0, 2)), parties)
            elif group.positions is not None:
                starts[key] = Start(group, None, reachability.positions(key, group), parties)
            else:
                starts[key] = Start(group, reachability.region(key, group), np.empty((0, 2)), parties)
        except SceneError as error:
            problems += error.problems
    for key, start in starts.items():
        if start.region is None and not start.group.comes_over_time:
            points = spread_piles(start.points, start.group.radius, scatter)
            starts[key] = start._replace(points=points, was_piled=points is not start.points)
    lots = {
        key: PlacementRequest(start.region, start.group.radius, start.parties)
        for key, start in starts.items()
        if start.region and len(start.parties)
    }
    patient = {key: lots.pop(key) for key in list(lots) if groups[key].wait}
    for keys in _sharing_floor(lots):
        for key, points in zip(keys, scatter.all_at_once([lots[key] for key in keys]), strict=True):
            starts[key] = starts[key]._replace(points=points)
            if len(points) < lots[key].count:
                problems.append(_too_full(key, groups[key], len(points), shared=len(keys) > 1))
    if problems:
        raise SceneError.listing(problems)
    for key, lot in patient.items():
        for other in (starts[key] for key in lots):
            scatter.avoid(other.points, other.group.radius)
        (points,), lots = scatter.all_at_once([lot]), {key: lot}
        if len(points) == lot.count:
            starts[key] = starts[key]._replace(points=points)
        else:
            starts[key] = starts[key]._replace(group=waiting_outside(groups[key]))
    return list(starts.values())


def waiting_outside(group: Group) -> Group:
    """All are due at once, and come in as there is room."""
    return replace(group, timetable=(TimetableRow(0.0, group.count or 0),))


def party_sizes(count: int, sizes: tuple[int, int], seed: int, occasion: int) -> Array:
    """Sizes that add up to `count`, all within `sizes` if that can be."""
    low, high = sizes
    if high == 1 or count == 0:
        return np.ones(count, np.int64)
    lots = uniforms(seed, np.arange(count // low + 1), occasion, _PARTY_SIZE)
    drawn = low + (lots * (high - low + 1)).astype(np.int64)
    parties = int(np.searchsorted(np.cumsum(drawn), count)) + 1
    if parties * low > count and (parties - 1) * high >= count:
        parties -= 1
    drawn = drawn[:parties]
    while surplus := int(drawn.sum()) - count:
        able = np.flatnonzero(drawn > low if surplus > 0 else drawn < high)
        drawn[able[-1] if len(able) else -1] -= np.sign(surplus)
    return drawn


def _sharing_floor(lots: Mapping[str, PlacementRequest]) -> Iterator[list[str]]:
    """The lots in sets, such that no body of one set can touch a body of another."""
    keys = list(lots)
    if len(keys) < 2:
        yield from ([key] for key in keys)
        return
    boxes = shapely.box(*np.array([lot.region.bounds for lot in lots.values()]).T)
    reach = 2 * max(lot.radius for lot in lots.values()) + 0.01
    first, second = shapely.STRtree(boxes).query(boxes, "dwithin", reach)
    labels, before = np.arange(len(keys)), None
    while before is None or (labels != before).any():
        before = labels.copy()
        np.minimum.at(labels, first, before[second])
        labels = labels[labels]
    yield from ([keys[index] for index in np.flatnonzero(labels == label)] for label in np.unique(labels))


def _too_full(key: str, group: Group, fit: int, *, shared: bool) -> Problem:
    beside = " beside the other groups there" if shared else ""
    message = (
        f"{group.count:,} people do not fit in the area: about {fit:,} would{beside}. "
        "Lower the count, enlarge the area, or let them come in over time, with a rate or wait = true."
    )
    return Problem(f"{key}count", message, group.area)
