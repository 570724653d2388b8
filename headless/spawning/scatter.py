"""Finds places for bodies that overlap nobody: at random while that works, and else on a lattice."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.columns import Body
from ..core.dynamic_floor import DynamicFloor
from ..core.people import Array
from ..core.point_sampler import ROW_PITCH, PointSampler
from ..core.rng import stream_named, uniforms
from .packing import Packing, rows_near

LEAST_GAP = 0.004  # m between bodies: more than float32 loses at the edge of the largest floor
ELBOW_ROOM = 0.4  # m between bodies, where there is room for it
ENTRY_GAP = 0.1  # m around someone who joins a running crowd at a rate
# Above this many a square metre, whoever is next in order stands near enough to be of the same party.
CLOSE_CROWD = 1.5
STRIP = 2.0  # m; ids rise along strips this wide, so that neighbours lie near each other in memory
_THIRDS = np.array([1, 2 / 3, 1 / 3])[:, None, None]
_SHUFFLE, _BESIDE_X, _BESIDE_Y = (stream_named(f"scatter {what}") for what in ("order", "x", "y"))


@dataclass(frozen=True, eq=False)
class PlacementRequest:
    """People who are to be placed in one region."""

    region: PointSampler
    radius: float
    parties: Array  # their sizes, in order

    @cached_property
    def count(self) -> int:
        return int(self.parties.sum())


class Scatter:
    """One occasion of placing people. What it draws depends on the seed and on `occasion` alone."""

    def __init__(self, dynamic_floor: DynamicFloor, present: Body, seed: int, occasion: int) -> None:
        self.dynamic_floor = dynamic_floor
        self._present = [(present.x, present.y, present.radius)]
        self._seed = seed
        self._batches = itertools.count(occasion * 4099 % 2**62)

    def avoid(self, points: Array, radius: float) -> None:
        """Keep clear of these bodies too."""
        self._present.append((points[:, 0], points[:, 1], np.full(len(points), radius)))

    def all_at_once(self, lots: Sequence[PlacementRequest]) -> list[Array]:
        """Places for lots that share ground. One that does not fit gets as many as there is room for."""
        order = sorted(lots, key=lambda lot: -lot.count / lot.region.area)
        tightest = 2 * max(lot.radius for lot in lots) + 2 * LEAST_GAP
        found = self._at_random(order)
        pitch = 1.2 * math.sqrt(max(lot.region.area for lot in lots) / order[0].count / ROW_PITCH)
        while found is None:
            pitch = max(0.96 * min(pitch, 3 * tightest), tightest)
            found = self._on_lattice(order, pitch, last_try=pitch == tightest)
        for lot in lots if self.dynamic_floor.period else ():  # lots far apart in x can meet at the seam
            self.avoid(found[lot], lot.radius)
        return [found[lot] for lot in lots]

    def as_room_allows(self, lot: PlacementRequest, *, whole_parties: bool) -> Array:
        """Places for the first few of a lot, after a short search."""
        packing, gaps = self._packing([lot]), [ELBOW_ROOM, ENTRY_GAP]
        if not whole_parties or len(lot.parties) == lot.count:
            return self._loosely(packing, lot, gaps, rounds=2)
        # The first members of too many parties would leave no room for the others.
        ends = np.cumsum(lot.parties)
        lot = replace(lot, parties=lot.parties[: max(ends.searchsorted(CLOSE_CROWD * lot.region.area), 1)])
        points, placed = self._in_parties(packing, lot, gaps, rounds=2)
        return points[: ends[ends <= _leading(placed)].max(initial=0)]

    def vacant(self, points: Array, radius: float) -> Array:
        """The given places, up to the first that somebody or something is in."""
        packing = self._packing_in(_box_of(points), radius, len(points))
        free = np.zeros(len(points), np.bool_)
        free[packing.take(points, radius, LEAST_GAP, len(points))] = True
        return points[: _leading(free & self.dynamic_floor.clear_of_blockers(points, radius))]

    def free_among(self, sites: Array, radius: float, most: int) -> Array:
        """The first so many of some places that nobody and nothing is in."""
        sites = sites[self.dynamic_floor.clear_of_blockers(sites, radius)]
        if len(sites) == 0:
            return sites
        packing = self._packing_in(_box_of(sites), radius, most)
        return sites[packing.take(sites, radius, LEAST_GAP, most)]

    def _at_random(self, lots: Sequence[PlacementRequest]) -> dict[PlacementRequest, Array] | None:
        # Discs thrown at random jam when they cover 55% of a wide area; a narrow one holds more.
        for lot in lots:
            diameter = 2 * lot.radius
            room = lot.region.area + lot.region.shape.length * lot.radius + diameter * diameter
            if lot.count * math.pi * lot.radius * lot.radius > 0.53 * room:
                return None
        packing, found = self._packing(lots), {}
        area = max(lot.region.area for lot in lots)
        spacing = 0.6 * math.sqrt(area / sum(lot.count for lot in lots))
        for lot in lots:
            gap = min(max(round(spacing - 2 * lot.radius, 2), LEAST_GAP), ELBOW_ROOM)
            found[lot] = self._loosely(
                packing, lot, [gap, gap, max(gap / 3, LEAST_GAP), LEAST_GAP], rounds=40
            )
            if len(found[lot]) < lot.count:
                return None
        return found

    def _on_lattice(
        self, lots: Sequence[PlacementRequest], pitch: float, *, last_try: bool
    ) -> dict[PlacementRequest, Array] | None:
        packing, found = self._packing(lots), {}
        anchor = np.min([lot.region.bounds[:2] for lot in lots], axis=0) + 0.001
        for lot in lots:
            sites = lot.region.lattice(round(pitch, 4), anchor, self.dynamic_floor.period)
            lots_drawn = uniforms(self._seed, np.arange(len(sites)), next(self._batches), _SHUFFLE)
            points = self._fit(
                packing, lot, sites[np.argsort(lots_drawn, kind="stable")], LEAST_GAP, lot.count
            )
            if len(points) < lot.count:
                if not last_try:
                    return None
                more = self._throw(packing, lot, lot.count - len(points), [LEAST_GAP], rounds=40)
                points = np.concatenate([points, more])
            found[lot] = in_strips(points)
        return found

    def _loosely(self, packing: Packing, lot: PlacementRequest, gaps: Sequence[float], rounds: int) -> Array:
        count = lot.count
        if len(lot.parties) == count or count > max(CLOSE_CROWD * lot.region.area, lot.parties[0]):
            return in_strips(self._throw(packing, lot, count, gaps, rounds))
        points, placed = self._in_parties(packing, lot, gaps, rounds)
        strays = self._throw(packing, lot, int((~placed).sum()), gaps[-1:], rounds)
        rows = np.flatnonzero(~placed)[: len(strays)]
        points[rows], placed[rows] = strays, True
        return points[: _leading(placed)]

    def _in_parties(
        self, packing: Packing, lot: PlacementRequest, gaps: Sequence[float], rounds: int
    ) -> tuple[Array, Array]:
        """Places for as many parties as have room for their first, and which members have found one."""
        leaders = in_strips(self._throw(packing, lot, len(lot.parties), gaps, rounds))
        sizes = lot.parties[: len(leaders)]
        points = np.repeat(leaders, sizes, axis=0)
        placed = np.zeros(len(points), np.bool_)
        placed[np.cumsum(sizes) - sizes] = True
        self._gather(packing, lot, points, placed, max(gaps[-1], min(gaps[0], 0.15)))
        return points, placed

    def _gather(
        self, packing: Packing, lot: PlacementRequest, points: Array, placed: Array, gap: float
    ) -> None:
        """Move those not yet placed, who stand on their leaders, to places beside them."""
        for attempt in range(24):
            rows = np.flatnonzero(~placed)
            if len(rows) == 0:
                return
            batch = next(self._batches)
            lots_drawn = [uniforms(self._seed, rows, batch, stream) for stream in (_BESIDE_X, _BESIDE_Y)]
            offsets = (np.column_stack(lots_drawn) * 2 - 1) * (2 * lot.radius + 0.5 + 0.05 * attempt)
            beside = points[rows] + offsets
            usable = self.dynamic_floor.clear_of_blockers(beside, lot.radius)
            on_the_way = (points[rows] + _THIRDS * offsets).reshape(-1, 2)  # so never across a wall
            usable &= lot.region.holds(on_the_way).reshape(len(_THIRDS), -1).all(axis=0)
            rows, beside = rows[usable], beside[usable]
            taken = packing.take(beside, lot.radius, gap, len(rows))
            points[rows[taken]], placed[rows[taken]] = beside[taken], True

    def _throw(
        self, packing: Packing, lot: PlacementRequest, count: int, gaps: Sequence[float], rounds: int
    ) -> Array:
        """Throw darts in rounds, each with the next of `gaps` or its last, until few of them stick."""
        found = [np.empty((0, 2))]
        most = min(count, int(2 * lot.region.area / (lot.radius * lot.radius)) + 8)
        for attempt in range(rounds):
            if count == 0:
                break
            darts = lot.region.draw(2 * most + 8 + 40 * attempt, self._seed, next(self._batches))
            found.append(self._fit(packing, lot, darts, gaps[min(attempt, len(gaps) - 1)], count))
            count -= len(found[-1])
            if attempt > len(gaps) and len(found[-1]) * (rounds - attempt) < count:
                break
        return np.concatenate(found)

    def _fit(
        self, packing: Packing, lot: PlacementRequest, candidates: Array, gap: float, most: int
    ) -> Array:
        if self.dynamic_floor.floor.blockers:
            candidates = candidates[self.dynamic_floor.clear_of_blockers(candidates, lot.radius)]
        return candidates[packing.take(candidates, lot.radius, gap, most)]

    def _packing(self, lots: Sequence[PlacementRequest]) -> Packing:
        if len(lots) == 1:
            return self._packing_in(lots[0].region.boxes, lots[0].radius, lots[0].count)
        boxes = np.concatenate([lot.region.boxes for lot in lots])
        return self._packing_in(boxes, max(lot.radius for lot in lots), sum(lot.count for lot in lots))

    def _packing_in(self, boxes: Array, radius: float, newcomers: int) -> Packing:
        """A packing that holds those already present in or near some boxes."""
        if len(self._present) > 1:
            x, y, radii = map(np.concatenate, zip(*self._present, strict=True))
            self._present = [(x, y, radii)]
        x, y, radii = self._present[0]
        reach = radius + max(radius, float(radii.max(initial=0))) + ELBOW_ROOM
        rows = rows_near(x, y, boxes, reach, self.dynamic_floor.period)
        packing = Packing(len(rows) + newcomers, reach, self.dynamic_floor.period)
        packing.put(x[rows], y[rows], radii[rows])
        return packing


def in_strips(points: Array) -> Array:
    """The points in order along strips, there and back as a field is ploughed."""
    if len(points) < 2:
        return points
    strip = np.floor(points[:, 1] / STRIP)
    return points[np.argsort(strip * 2**16 + points[:, 0] * (1 - strip % 2 * 2), kind="stable")]


def _box_of(points: Array) -> Array:
    return np.concatenate([points.min(axis=0), points.max(axis=0)])[None]


def _leading(flags: Array) -> int:
    return len(flags) if flags.all() else int(flags.argmin())
