"""Lays out the places of queues: along the scene's lines, and on from their ends wherever there is room."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..core.geometry import centre_of
from ..core.people import Array
from .surroundings import Surroundings, spot_records

PLACES = 120  # at least, where the floor has room for them
AISLE = 0.6  # m kept clear between stretches of queue, for those who come and go
LOOK_AHEAD = (2.0, 1.0, 0.0)  # m that should be clear beyond the next place, if that can be had
STRETCH = 2  # places laid at a time
# Cosines and sines from right triangles with whole sides, gentlest turn first.
_QUARTER = [(12 / 13, 5 / 13), (20 / 29, 21 / 29), (5 / 13, 12 / 13), (0.0, 1.0)]
_TURNS = np.array([(1.0, 0.0)] + [(cosine, sign * sine) for cosine, sine in _QUARTER for sign in (1, -1)])
_COMPASS = np.concatenate([_TURNS, -_TURNS[:-2]])


def queue_spots(
    counters: Sequence[tuple[BaseGeometry, BaseGeometry]], around: Surroundings, radius: float, gap: float
) -> list[Array]:
    """For each goal and its line, `SPOT` records from the counter backwards.

    The queues grow in turns, so that none winds through the room that its neighbour needs.
    """
    pitch = 2 * radius + gap
    queues = [_given_places(around.on_floor(goal), line, pitch) for goal, line in counters]
    growing = list(range(len(queues)))
    while growing:
        for index in list(growing):
            others = np.vstack([np.empty((0, 2)), *queues[:index], *queues[index + 1 :]])
            more = _next_places(queues[index], others, around, radius, pitch)
            queues[index] = np.vstack([queues[index], more])
            if len(more) == 0 or len(queues[index]) >= PLACES:
                growing.remove(index)
    return [_records(places, pitch) for places in queues]


def _given_places(goal: BaseGeometry, line: BaseGeometry, pitch: float) -> Array:
    if line.is_empty:
        return np.round(centre_of(goal)[None], 4)
    counter = shapely.get_coordinates(shapely.shortest_line(goal, shapely.get_point(line, 0)))[0]
    path = shapely.LineString([counter, *shapely.get_coordinates(line)])
    distances = np.arange(int(path.length / pitch + 1e-6) + 1) * pitch
    return np.round(shapely.get_coordinates(shapely.line_interpolate_point(path, distances)), 4)


def _records(places: Array, pitch: float) -> Array:
    facing = np.roll(places, 1, axis=0) - places
    facing[0] = facing[min(1, len(places) - 1)]
    return spot_records(places, facing, np.arange(len(places)) * pitch)


def _next_places(places: Array, others: Array, around: Surroundings, radius: float, pitch: float) -> Array:
    """A short stretch that turns as little as it can; none if the queue has come to a dead end."""
    last = places[-1]
    x, y = last - places[-2] if len(places) > 1 else _roomiest(last, around, others)
    cosine, sine = _TURNS.T
    headings = np.column_stack([x * cosine - y * sine, x * sine + y * cosine])
    headings /= max(np.sqrt(x * x + y * y), 1e-9)
    distances = np.array([pitch, *(STRETCH * pitch + beyond for beyond in reversed(LOOK_AHEAD))])
    ends = (last + headings[:, None] * distances[:, None]).reshape(-1, 2)
    starts = np.repeat(last + 0.01 * headings, len(distances), axis=0)
    clear = around.has_room(ends, radius + 0.15) & _apart(ends, places[:-3], pitch + AISLE)
    # Counters may stand closer together than an aisle, and their queues must still get away from them.
    clear &= _apart(ends, others, min(pitch + AISLE, 0.9 * _nearest(last[None], others)[0]))
    clear[clear] = around.are_open(shapely.linestrings(np.stack([starts, ends], axis=1)[clear]))
    runs = np.cumprod(clear.reshape(len(headings), -1), axis=1).sum(axis=1)
    best = int(runs.argmax())
    return (
        last
        + headings[best] * pitch * np.arange(1, STRETCH + 1 if runs[best] > 1 else runs[best] + 1)[:, None]
    )


def _roomiest(counter: Array, around: Surroundings, others: Array) -> Array:
    """The direction that runs clear the longest, and of those the one that best leaves the nearest wall."""
    ends = counter + _COMPASS[:, None] * np.arange(1.0, 9.0)[:, None]
    starts = np.broadcast_to(counter + 0.01 * _COMPASS[:, None], ends.shape)
    clear = around.are_open(shapely.linestrings(np.stack([starts, ends], axis=2)))
    clear &= _apart(ends.reshape(-1, 2), others, 0.7).reshape(clear.shape)
    runs = np.cumprod(clear, axis=1).sum(axis=1)
    return _COMPASS[np.argmax(np.minimum(runs, 4) * 10 + around.clearance(ends[:, 0]) + runs / 1000)]


def _nearest(points: Array, others: Array) -> Array:
    offsets = points[:, None] - others[(abs(others - points[0]) < 20).all(axis=1)]
    return np.sqrt((offsets * offsets).sum(axis=2).min(axis=1, initial=np.inf))


def _apart(points: Array, others: Array, distance: float) -> Array:
    return _nearest(points, others) >= distance
