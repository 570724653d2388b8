"""How people who meet pass each other, from trajectories alone."""

import numpy as np

from ..tracks import Floats, Tracks

MEETING_DISTANCE = 2.0  # m
_MEETING_COSINE = 0.5  # headings over 60° apart over the whole walk, which also leaves out companions
_FEWEST_SAMPLES = 4  # that two people share
_DISC = 0.2  # m: the radius of a body, for the time to collision
_FARTHEST = 15.0  # m between two people whose time to collision is worked out


def describe_passing(tracks: Tracks) -> tuple[Floats, Floats]:
    """The least distance of each pair who meet, and their time to collision in each sample that has one."""
    from scipy.spatial import cKDTree

    points = np.column_stack([tracks.positions, 2 * _FARTHEST * tracks.samples])
    one, other = cKDTree(points).query_pairs(_FARTHEST, output_type="ndarray").T
    _, person = np.unique(tracks.ids, return_inverse=True)
    pair = person[one] * len(person) + person[other]
    order = np.lexsort((one, pair))
    headings = [path[-1] - path[0] for path in tracks.paths().values()]
    distances, times = [], [np.empty(0)]
    for rows in np.split(order, np.flatnonzero(np.diff(pair[order])) + 1):
        offsets = tracks.positions[other[rows]] - tracks.positions[one[rows]]
        if len(rows) < _FEWEST_SAMPLES or (least := _least_distance(offsets)) >= MEETING_DISTANCE:
            continue
        first, second = headings[person[one[rows[0]]]], headings[person[other[rows[0]]]]
        if first @ second < _MEETING_COSINE * np.linalg.norm(first) * np.linalg.norm(second):
            spans = np.diff(tracks.times[tracks.samples[one[rows]]])[:, None]
            distances.append(least)
            times.append(time_to_collision(offsets[:-1], np.diff(offsets, axis=0) / spans))
    every = np.concatenate(times)
    return np.array(distances), every[np.isfinite(every)]


def _least_distance(offsets: Floats) -> float:
    """People are seldom nearest just at a sample, so they are taken to walk straight in between."""
    starts, moves = offsets[:-1], np.diff(offsets, axis=0)
    shares = -np.sum(starts * moves, axis=1) / np.maximum(np.sum(moves**2, axis=1), 1e-12)
    return float(np.linalg.norm(starts + shares.clip(0, 1)[:, None] * moves, axis=1).min())


def time_to_collision(offsets: Floats, velocities: Floats) -> Floats:
    """Seconds until two discs touch, from one's place and velocity relative to the other.

    It is infinite for those who will not touch, and for those who do already.
    """
    closing, clear = -np.sum(offsets * velocities, axis=1), np.sum(offsets**2, axis=1) - (2 * _DISC) ** 2
    discriminant = closing**2 - np.sum(velocities**2, axis=1) * clear
    due = (closing > 0) & (clear > 0) & (discriminant > 0)
    return np.divide(clear, closing + np.sqrt(np.abs(discriminant)), np.full(len(due), np.inf), where=due)
