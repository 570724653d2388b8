"""Chooses the parts of a level that people can get to, and lists the rest."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...protocol import JostleError
from .surface import NONE, Indices, Mask, WalkableSurface, groups_of

NARROWEST_WAY = 0.38  # m: just over a body's width
SMALLEST_LISTED = 1.0  # m²
SMALLEST_ISLAND = 10.0  # m²
START_REACH = 1.0  # m


class Unreachable(NamedTuple):
    """A surface that has room for people, but no way to it."""

    area: float  # m²
    point: tuple[float, float, float]  # on it


def reachable(
    surface: WalkableSurface, starts: Sequence[Sequence[float]]
) -> tuple[WalkableSurface, list[Unreachable]]:
    """What is connected to the starts. With none: to the ground, and to ground that lies apart."""
    labels, rim = roomy_parts(surface)
    if labels.max(initial=NONE) == NONE:
        raise JostleError("it has no surface with room for a person. Is it in metres, and the right way up?")
    parts = groups_of(rim)
    areas = np.array([len(part) for part in parts]) * surface.frame.cell**2
    chosen = {_part_at(surface, rim, start) for start in starts} or _grounds(surface, rim, parts, areas)
    left_out = [
        Unreachable(
            round(float(areas[part]), 1), middle_of(surface, parts[part][labels[parts[part]] != NONE])
        )
        for part in np.argsort(-areas, kind="stable")
        if part not in chosen and areas[part] >= SMALLEST_LISTED
    ]
    return surface.only(np.isin(rim, list(chosen))), left_out


def roomy_parts(surface: WalkableSurface) -> tuple[Indices, Indices]:
    """Numbers for the parts that a body can move about in: for where its middle can be, and for all of it."""
    margin = max(0, math.ceil(NARROWEST_WAY / surface.frame.cell / 2 - 1))  # a wall takes a cell itself
    roomy = surface.inner(round(0.41 * margin))
    for _ in range(
        margin - round(0.41 * margin)
    ):  # a square and a diamond make an octagon, as round as a body
        roomy = roomy & surface.beside(roomy, False).all(axis=1)
    labels = surface.parts(roomy)
    # The strip along the walls goes to the part beside it.
    rim = labels.copy()
    for _ in range(2 * margin + 2):
        bare = np.flatnonzero(rim == NONE)
        rim[bare] = np.append(rim, NONE)[surface.neighbours[bare]].max(axis=1)
    return labels, rim


def middle_of(surface: WalkableSurface, squares: Indices) -> tuple[float, float, float]:
    """The one of the squares that is nearest to their mean, in the level's coordinates."""
    centres = surface.centres(squares)
    nearest = np.linalg.norm(centres - centres.mean(axis=0), axis=1).argmin()
    x, y = surface.frame.to_level(centres[nearest]).round(2).tolist()
    return x, y, round(float(surface.heights[squares[nearest]]), 2)


def _part_at(surface: WalkableSurface, labels: Indices, start: Sequence[float]) -> int:
    """A start with no height is on the lowest surface there."""
    away = np.linalg.norm(surface.centres() - surface.frame.from_level(np.array(start[:2], float)), axis=1)
    near: Mask = (away <= max(START_REACH, surface.frame.cell)) & (labels != NONE)
    if len(start) > 2:
        near &= np.abs(surface.heights - start[2]) <= START_REACH
    if not near.any():
        raise JostleError(f"it has no free floor at ({', '.join(f'{value:g}' for value in start)}).")
    return int(labels[near][away[near].argmin()])


def _grounds(surface: WalkableSurface, labels: Indices, parts: list[Indices], areas: np.ndarray) -> set[int]:
    """The largest part that is no roof, and then each that is no roof and stands clear of those before it."""
    import shapely

    lower, upper = surface.stacked()
    covers = np.zeros(len(surface), bool)
    covers[upper[(labels[lower] != labels[upper]) & (labels[lower] != NONE)]] = True
    is_roof = np.array([covers[part].mean() > 0.5 for part in parts])
    on_border = (surface.beside(labels, NONE) != labels[:, None]).any(axis=1)
    hulls: dict[int, shapely.Geometry] = {}
    for part in np.lexsort((-areas, is_roof)).tolist():
        if hulls and (is_roof[part] or areas[part] < SMALLEST_ISLAND):
            continue
        hull = shapely.multipoints(surface.centres(parts[part][on_border[parts[part]]])).convex_hull
        if not any(hull.dwithin(other, START_REACH) for other in hulls.values()):
            hulls[part] = hull
    return set(hulls)
