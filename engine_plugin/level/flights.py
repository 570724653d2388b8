"""Recognises straight flights of even steps."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .surface import NONE, SIDES, Indices, Mask, WalkableSurface, groups_of

LOWEST_RISER = 0.09  # m
DEEPEST_TREAD = 0.5  # m
FEWEST_RISERS = 3
NARROWEST = 0.6  # m
GRADIENTS = (0.3, 1.0)  # rise over run
FLAT = 0.01  # m between neighbouring squares


class Flight(NamedTuple):
    """It begins half a tread before the first riser, so that an even slope halves each."""

    squares: Indices
    uphill: NDArray[np.float64]  # of length 1, in the grid's coordinates
    ends: tuple[float, float]  # along `uphill`
    risers: int


def straight_flights(surface: WalkableSurface) -> list[Flight]:
    rises = np.nan_to_num(surface.beside(surface.heights, np.nan) - surface.heights[:, None])
    is_riser = (rises >= LOWEST_RISER) & (np.abs(np.roll(rises, 2, axis=1)) < FLAT)
    flights = []
    for treads in groups_of(surface.parts(_treads(surface, is_riser))):
        if np.ptp(surface.heights[treads]) < (FEWEST_RISERS - 2) * LOWEST_RISER:
            continue
        squares = treads
        for _ in range(surface.cells_in(DEEPEST_TREAD / 2) + 2):
            squares = np.setdiff1d(np.union1d(squares, surface.neighbours[squares]), [NONE])
        touches = np.isin(squares, treads)[:, None] | np.isin(surface.neighbours[squares], treads)
        flights.append(_fitted(surface, squares, is_riser[squares] & touches))
    return [flight for flight in flights if flight]


def _treads(surface: WalkableSurface, is_riser: Mask) -> Mask:
    """The squares on the straight way from one riser to the next."""
    feet, sides = np.nonzero(is_riser)
    trail, depths = [surface.neighbours[feet, sides]], np.zeros(len(feet), int)
    for depth in range(1, surface.cells_in(DEEPEST_TREAD) + 2):
        here = trail[-1]
        depths[(depths == 0) & (here != NONE) & is_riser[here, sides]] = depth
        trail.append(np.where(here == NONE, NONE, surface.neighbours[here, sides]))
    marked = np.zeros(len(surface), bool)
    marked[np.array(trail)[np.arange(len(trail))[:, None] < depths]] = True
    return marked


def _fitted(surface: WalkableSurface, squares: Indices, is_riser: Mask) -> Flight | None:
    cell = surface.frame.cell
    rows, sides = np.nonzero(is_riser)
    feet = squares[rows]
    spots = surface.centres(feet) + SIDES[sides] * cell / 2
    below, above = surface.heights[feet], surface.heights[surface.neighbours[feet, sides]]
    order = np.argsort(above)
    risers = np.split(order, np.flatnonzero(np.diff(above[order]) > LOWEST_RISER / 2) + 1)
    if len(risers) < FEWEST_RISERS:
        return None
    # The lowest steps can often be mounted from the side too, so the upper ones tell the direction.
    upper = np.concatenate([spots[riser] - spots[riser].mean(axis=0) for riser in risers[len(risers) // 2 :]])
    across, uphill = np.linalg.svd(upper, full_matrices=False)[2] if len(upper) > 1 else np.eye(2)
    uphill = uphill * np.sign((spots[risers[-1]].mean(axis=0) - spots[risers[0]].mean(axis=0)) @ uphill)
    runs = np.array([np.median(spots[riser] @ uphill) for riser in risers])
    middles = np.array([np.median(below[riser] + above[riser]) / 2 for riser in risers])
    if not (np.diff(runs) > cell).all():
        return None
    gradient, base = np.polyfit(runs, middles, 1)
    fronts = [spots[riser] @ across for riser in risers]
    spans = np.array([(front.min(), front.max()) for front in fronts])
    left, right = np.median(spans, axis=0)
    if not (
        GRADIENTS[0] <= gradient <= GRADIENTS[1]
        and right - left >= NARROWEST
        and np.abs(gradient * runs + base - middles).max() < gradient * cell
        and np.abs(spans - (left, right)).max() < 0.1 + 2 * cell
        and np.abs(upper @ uphill).mean() < cell
    ):
        return None
    heights = float(np.median(below[risers[0]])), float(np.median(above[risers[-1]]))
    start, end = (np.array(heights) - base) / gradient
    along, aside = surface.centres(squares) @ uphill, surface.centres(squares) @ across
    inside = (along >= start) & (along <= end) & (aside > left - cell / 2) & (aside < right + cell / 2)
    inside &= np.abs(surface.heights[squares] - gradient * along - base) < np.diff(middles).max()
    # A pillar or a rail down the middle would be lost in a link, which is a bare strip.
    is_bare = inside.sum() * cell**2 > (end - start - cell) * (right - left - cell / 2)
    # A link has walls along its sides, which must shut off nothing but the floors at its ends.
    beside = np.setdiff1d(surface.neighbours[squares[inside]], [NONE, *squares[inside]])
    is_free = (np.abs(surface.heights[beside, None] - heights).min(axis=1) < LOWEST_RISER / 2).all()
    return Flight(squares[inside], uphill, (start, end), len(risers)) if is_bare and is_free else None


def walled_in(surface: WalkableSurface, flights: list[Flight]) -> tuple[WalkableSurface, NDArray[np.int32]]:
    """The surface with walls along the flights, and for each link (n, 4) the flight's end that it crosses.

    The bottom of flight k is 2k and its top 2k + 1.
    """
    crossed = np.full(surface.neighbours.shape, NONE, np.int32)
    cut = np.zeros(surface.neighbours.shape, bool)
    for number, flight in enumerate(flights):
        others = surface.neighbours[flight.squares]
        rows, sides = np.nonzero((others != NONE) & ~np.isin(others, flight.squares))
        own, other = flight.squares[rows], others[rows, sides]
        along = surface.centres(other) @ flight.uphill
        ends = np.select([along < flight.ends[0], along > flight.ends[1]], [2 * number, 2 * number + 1], NONE)
        crossed[own, sides] = crossed[other, (sides + 2) % 4] = ends
        cut[own, sides] = cut[other, (sides + 2) % 4] = ends == NONE
    return surface.unlinked(cut), crossed
