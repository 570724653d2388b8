"""Traces the borders of sheets as straight lines, and moves them onto the model's own edges."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np
import shapely
from numpy.typing import NDArray

from .footprints import SKIN
from .surface import NONE, SIDES, Indices, WalkableSurface

Points = NDArray[np.float64]
SAME_POINT = 0.03  # m


@dataclass(eq=False)
class Stretch:
    """A straight piece of a sheet's border, with the sheet on its left."""

    sheet: int
    ends: Points  # (2, 2), in the grid's coordinates
    height: float  # in the middle
    seam: int = NONE  # NONE along a wall
    twin: "Stretch | None" = None  # of a seam: the same stretch of the sheet beyond
    shared: Points | None = None  # of a seam: the part that both sheets have, once their walls are moved


def traced_borders(
    surface: WalkableSurface, sheets: Indices, seams: NDArray[np.int32]
) -> list[list[Stretch]]:
    """Every ring of every sheet."""
    rings: dict[int, list[list[Stretch | Points]]] = defaultdict(list)
    beyond, cell = surface.beside(sheets, NONE), surface.frame.cell
    heights: dict[int, tuple[Points, Points]] = {}
    twins: dict[tuple, Stretch] = {}
    for squares, sides in _rings(surface, beyond != sheets[:, None]):
        sheet = int(sheets[squares[0]])
        middles = surface.centres(squares) + SIDES[sides] * cell / 2
        starts = middles - SIDES[(sides + 1) % 4] * cell / 2
        kinds = np.where(
            beyond[squares, sides] == NONE,
            NONE,
            seams[squares, sides] * 2**20 + beyond[squares, sides].astype(np.int64),
        )
        changes = np.flatnonzero(kinds != np.roll(kinds, 1))
        first = changes[0] if len(changes) else np.argmax(middles @ (1, 0.9))
        ring: list[Stretch | Points] = []
        for kind, group in groupby(np.roll(np.arange(len(squares)), -first), kinds.__getitem__):
            run = np.array(list(group))
            ends = starts[[run[0], (run[-1] + 1) % len(squares)]]
            if kind == NONE:
                ring.append(np.vstack([ends[0], middles[run], ends[1]]))
                heights[id(ring[-1])] = middles[run], surface.heights[squares[run]]
                continue
            stretch = Stretch(
                sheet, ends, float(np.median(surface.heights[squares[run]])), int(kind // 2**20)
            )
            key = (stretch.seam, *sorted(map(tuple, np.rint(ends / cell).tolist())))
            if (twin := twins.setdefault(key, stretch)) is not stretch:
                stretch.twin, twin.twin = twin, stretch
            ring.append(stretch)
        rings[sheet].append(ring)
    return [ring for sheet, own in rings.items() for ring in _straightened(sheet, own, heights, cell)]


def _rings(surface: WalkableSurface, is_border: NDArray[np.bool_]) -> Iterator[tuple[Indices, Indices]]:
    """The squares along each ring in order, and the side of each that is on it."""
    links = np.where(is_border, NONE, surface.neighbours)
    squares, sides = np.nonzero(is_border)
    ahead = links[squares, (sides + 1) % 4].astype(np.intp)
    diagonal = links[ahead, sides].astype(np.intp)
    following = np.select(
        [ahead == NONE, diagonal == NONE],
        [4 * squares + (sides + 1) % 4, 4 * ahead + sides],
        4 * diagonal + (sides + 3) % 4,
    )
    successors = np.searchsorted(4 * squares + sides, following).tolist()
    seen = [False] * len(successors)
    for edge in range(len(successors)):
        ring = []
        while not seen[edge]:
            seen[edge] = True
            ring.append(edge)
            edge = successors[edge]
        if ring:
            yield squares[ring], sides[ring]


def _straightened(
    sheet: int, rings: list[list[Stretch | Points]], heights: dict[int, tuple[Points, Points]], cell: float
) -> Iterator[list[Stretch]]:
    walls = [shapely.linestrings(run) for ring in rings for run in ring if not isinstance(run, Stretch)]
    # All at once, so that no line is moved across another.
    lines = iter(shapely.get_parts(shapely.simplify(shapely.MultiLineString(walls), 0.9 * cell)))
    for ring in rings:
        stretches = []
        for run in ring:
            if isinstance(run, Stretch):
                stretches.append(run)
                continue
            spots, levels = heights[id(run)]
            for ends in map(np.array, pairwise(shapely.get_coordinates(next(lines)))):
                nearest = np.abs(spots - ends.mean(axis=0)).sum(axis=1).argmin()
                stretches.append(Stretch(sheet, ends, float(levels[nearest])))
        yield stretches


def fit_to_model(rings: list[list[Stretch]], triangles: NDArray, cell: float, headroom: float) -> None:
    """The squares end up to a cell short of a wall. On the wall's own line, a doorway has its true width."""
    stretches = [stretch for ring in rings for stretch in ring]
    moved = dict(zip(stretches, _on_edges(stretches, triangles, cell, headroom), strict=True))
    for ring in rings:
        fitted = [moved[stretch].copy() for stretch in ring]
        for index, stretch in enumerate(ring):
            before, corner = ring[index - 1], stretch.ends[0]
            meeting = _meeting(moved[before], moved[stretch])
            if meeting is not None and np.linalg.norm(meeting - corner) < 3 * cell:
                fitted[index - 1][1] = fitted[index][0] = meeting
        # A stretch that has turned round was only a corner, cut off by the grid.
        for index, stretch in enumerate(ring):
            if np.diff(fitted[index], axis=0)[0] @ np.diff(stretch.ends, axis=0)[0] <= 0:
                fitted[index][:] = fitted[index].mean(axis=0)
        for stretch, ends in zip(ring, fitted, strict=True):
            stretch.ends = ends
    for stretch in stretches:
        if stretch.twin is not None and stretch.shared is None:
            along = stretch.ends[1] - stretch.ends[0]
            start = max(stretch.ends[0], stretch.twin.ends[1], key=lambda point: point @ along)
            end = min(stretch.ends[1], stretch.twin.ends[0], key=lambda point: point @ along)
            stretch.shared, stretch.twin.shared = np.array([start, end]), np.array([end, start])


def _on_edges(stretches: list[Stretch], triangles: NDArray, cell: float, headroom: float) -> Points:
    """Each wall's ends, moved onto the nearest edge of the model that runs along it, if there is one."""
    ends = np.array([stretch.ends for stretch in stretches])
    heights = np.array([stretch.height if stretch.seam == NONE else np.nan for stretch in stretches])
    edges = np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=2).reshape(-1, 2, 3)
    edges = edges[np.linalg.norm(edges[:, 1, :2] - edges[:, 0, :2], axis=1) > cell / 2]
    tree = shapely.STRtree(shapely.linestrings(edges[..., :2]))
    own, edge = tree.query(shapely.points(ends.mean(axis=1)), "dwithin", 2 * cell)
    direction = edges[edge, 1, :2] - edges[edge, 0, :2]
    direction /= np.linalg.norm(direction, axis=1, keepdims=True)
    run = ends[own, 1] - ends[own, 0]
    alignment = (run * direction).sum(axis=1) / np.maximum(np.linalg.norm(run, axis=1), 1e-9)
    outward = direction[:, ::-1] * (1, -1) * np.sign(alignment)[:, None]
    gaps = ((edges[edge, :1, :2] - ends[own]) * outward[:, None]).sum(axis=2)
    fits = (np.abs(alignment) > 0.9) & (gaps.min(axis=1) > -cell) & (gaps.max(axis=1) < 2.2 * cell)
    fits &= (edges[edge, :, 2].max(axis=1) > heights[own] - 0.3) & (
        edges[edge, :, 2].min(axis=1) < heights[own] + headroom
    )
    best = np.flatnonzero(fits)[np.argsort((gaps.sum(axis=1) + np.ptp(gaps, axis=1))[fits], kind="stable")]
    best = best[np.unique(own[best], return_index=True)[1]]
    ends[own[best]] += (gaps[best] - SKIN)[..., None] * outward[best, None]
    return ends


def _meeting(first: Points, second: Points) -> Points | None:
    directions = np.column_stack([first[1] - first[0], second[0] - second[1]])
    if abs(np.linalg.det(directions)) < 1e-9:
        return None
    return first[0] + directions[:, 0] * np.linalg.solve(directions, second[0] - first[0])[0]


def corners_of(ring: list[Stretch]) -> Points:
    """Both sheets of a seam have its shared part's ends among their corners, to the last digit."""
    pinned = np.array(
        [end for stretch in ring if stretch.shared is not None for end in stretch.shared]
    ).reshape(-1, 2)
    corners: list[Points] = []
    for stretch in ring:
        start, end = (
            [point] if (np.linalg.norm(pinned - point, axis=1) > SAME_POINT).all() else []
            for point in stretch.ends
        )
        corners += [*start, *(() if stretch.shared is None else stretch.shared), *end]
    return np.array(corners).reshape(-1, 2)
