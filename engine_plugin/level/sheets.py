"""Cuts a surface into sheets that never lie above themselves, by a few straight cuts from wall to wall."""

import numpy as np
from numpy.typing import NDArray

from .surface import NONE, SIDES, Indices, Mask, WalkableSurface, column_of

DIRECTIONS = 36
PLACES = 60  # along a way, at which a cut is tried
LONGEST_CUT = 60.0  # m that a trial is followed each way
ROOMY = 1.5  # m: a shorter cut lies in a bottleneck, where people have enough to do already
CLEARANCE = 1.0  # m from the walls that a way would like to keep


def cut_into_sheets(surface: WalkableSurface, seams: NDArray[np.int32]) -> tuple[Indices, NDArray[np.int32]]:
    """Each square's sheet, and for each link (n, 4) the number of the seam that it crosses, or NONE.

    The `seams` that are given stay as they are.
    """
    seams, given = seams.copy(), seams.max(initial=NONE)
    count = given + 1
    pieces = np.empty(len(surface), np.intp)
    pending, done = [(np.arange(len(surface)), surface.unlinked(seams != NONE))], 0
    while pending:
        squares, rest = pending.pop()
        labels = rest.parts()
        lower, upper = rest.stacked()
        folded = labels[lower] == labels[upper]
        pieces[squares], done = done + labels, done + labels.max() + 1
        for label in np.unique(labels[lower[folded]]):
            own = labels == label
            part = rest.only(own)
            cut = _cut_across(part, _way_upstairs(part))
            rows, sides = np.nonzero(cut)
            seams[squares[own][rows], sides], count = count, count + 1
            pending.append((squares[own], part.unlinked(cut)))
    sheets = _rejoined(surface, np.unique(pieces, return_inverse=True)[1], seams > given)
    seams[(surface.beside(sheets, NONE) == sheets[:, None]) & (seams > given)] = NONE
    return sheets, seams


def at_foot_of_ledges(surface: WalkableSurface, sheets: Indices) -> Mask:
    """Squares beside a higher one of their sheet, with no link to it. In plan the two would be joined."""
    keys = sheets * 2**40 + surface.columns
    order = np.argsort(keys)
    rows, sides = np.nonzero(surface.beside(sheets, NONE) != sheets[:, None])
    wanted = sheets[rows] * 2**40 + column_of(surface.cells[rows] + SIDES[sides])
    found = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
    marked = np.zeros(len(surface), bool)
    marked[rows[(keys[found] == wanted) & (surface.heights[found] >= surface.heights[rows])]] = True
    return marked


def _way_upstairs(part: WalkableSurface) -> Indices:
    """The squares from some square to the one above it, along the middle of each passage."""
    from scipy.sparse.csgraph import dijkstra

    lower, upper = part.stacked()
    costs, near_wall = np.ones(len(part)), np.zeros(len(part), bool)
    for distance in range(1, part.cells_in(CLEARANCE) + 2):
        near_wall = part.grown(near_wall, 1, from_borders=True)
        costs += near_wall * (10 / distance)
    pairs = np.flatnonzero(upper == lower + 1)
    # A cut between the two that are closest in height also parts those that are further apart.
    apart = np.round((part.heights[upper] - part.heights[lower])[pairs] * 4)
    pair = pairs[np.lexsort(((costs[lower] + costs[upper])[pairs], apart))[0]]
    previous = dijkstra(part.graph(costs), indices=lower[pair], return_predecessors=True)[1]
    way = [upper[pair]]
    while way[-1] != lower[pair]:
        way.append(previous[way[-1]])
    return np.array(way[::-1])


def _cut_across(part: WalkableSurface, way: Indices) -> Mask:
    """The links (n, 4) on the best line across the way: short, level, half way up, far from corners."""
    cell, heights = part.frame.cell, part.heights[way]
    share = (heights - heights[0]) / (heights[-1] - heights[0])
    climbing = np.flatnonzero((share > 0.05) & (share < 0.95))
    climbing = climbing if len(climbing) else np.arange(len(way))
    places = np.unique(climbing[np.linspace(0, len(climbing) - 1, PLACES).astype(int)])
    angles = np.arange(DIRECTIONS) * np.pi / DIRECTIONS
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    seeds, headings = np.repeat(way[places], DIRECTIONS), np.tile(directions, (len(places), 1))
    overhangs = np.zeros(len(part), bool)
    lower, upper = part.stacked()
    overhangs[upper[np.abs(part.heights[lower] - heights[0]) < (heights[-1] - heights[0]) / 2]] = True
    overhangs = part.grown(overhangs, part.cells_in(CLEARANCE / 2))
    (ahead, one_way), (behind, other_way) = (
        _traced(part, seeds, each, overhangs) for each in (headings, -headings)
    )
    lengths = (ahead + behind).reshape(len(places), DIRECTIONS)
    costs = lengths + (one_way + other_way).reshape(lengths.shape)
    costs += 3 * np.maximum(0, ROOMY - lengths.min(axis=1, keepdims=True))

    normals = directions @ [[0, 1], [-1, 0]]
    before, after = (part.centres(way[np.clip(places + shift, 0, len(way) - 1)]) for shift in (-4, 4))
    here = part.centres(way[places])
    costs += 1e3 * (((before - here) @ normals.T) * ((after - here) @ normals.T) > -(cell**2) / 4)
    best = costs.min(axis=1)
    padded = np.pad(best, 2, "edge")
    around = np.max([padded[shift : shift + len(best)] for shift in range(5)], axis=0)
    place = np.argmin(best + np.minimum(around, 2 * best) + np.abs(share[places] - 0.5))
    cut = _links_on_line(part, way[places[place]], normals[costs[place].argmin()])
    steps = part.neighbours[way[:-1]] == way[1:, None]
    if not (cut[way[:-1]] & steps).any():  # the line only grazes the way, so cut squarely across it
        step = min(places[place], len(way) - 2)
        cut = _links_on_line(part, way[step], SIDES[steps[step].argmax()].astype(float))
    return cut


def _traced(
    part: WalkableSurface, seeds: Indices, headings: NDArray, shunned: Mask
) -> tuple[NDArray, NDArray]:
    """How far each straight line runs to a wall, and its cost in metres for climbs and shunned squares."""
    here, moved = seeds.copy(), np.zeros(headings.shape)
    touched = shunned[seeds]
    strayed, going = np.zeros(len(seeds)), np.arange(len(seeds))
    for _ in range(part.cells_in(LONGEST_CUT) + 1):
        axis = np.argmin((moved[going] + 0.5) / np.maximum(np.abs(headings[going]), 1e-9), axis=1)
        following = part.neighbours[here[going], axis + 2 * (headings[going, axis] < 0)]
        going, axis = going[following != NONE], axis[following != NONE]
        if len(going) == 0:
            break
        here[going] = following[following != NONE]
        moved[going, axis] += 1
        touched[going] |= shunned[here[going]]
        strayed[going] = np.maximum(
            strayed[going], np.abs(part.heights[here[going]] - part.heights[seeds[going]])
        )
    return np.hypot(*moved.T) * part.frame.cell, 2 * strayed + LONGEST_CUT / 10 * touched


def _links_on_line(part: WalkableSurface, seed: int, normal: NDArray) -> Mask:
    offsets = (part.cells - part.cells[seed]) @ normal - 0.01
    band = part.parts(np.abs(offsets) <= 1.02)
    sides = np.where(band == band[seed], np.sign(offsets), 0)
    return part.beside(sides, 0) * sides[:, None] < 0


def _rejoined(surface: WalkableSurface, pieces: Indices, may_join: Mask) -> Indices:
    """Undo the cuts that later ones made needless, the longest first."""
    lower, upper = surface.stacked()
    count = pieces.max() + 1
    overlapping = np.column_stack(np.divmod(np.unique(pieces[lower] * count + pieces[upper]), count))
    rows, sides = np.nonzero(may_join)
    pairs, lengths = np.unique(
        np.column_stack([pieces[rows], pieces[surface.neighbours[rows, sides]]]), axis=0, return_counts=True
    )
    sheets = np.arange(count)
    for first, second in pairs[np.argsort(-lengths, kind="stable")]:
        joined = np.where(sheets == sheets[second], sheets[first], sheets)
        if (joined[overlapping[:, 0]] != joined[overlapping[:, 1]]).all():
            sheets = joined
    return np.unique(sheets, return_inverse=True)[1][pieces]
