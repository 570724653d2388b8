"""How fear rises, spreads and fades.

Someone's fear rises toward the greater of what a threat gives them, and of a share of the most that anybody
in sight shows. That share is below one, so no crowd can keep its own fear up, and it always dies out.
"""

from typing import NamedTuple

import numpy as np

from ..activities.columns import ALONE
from ..activities.moves import length
from ..activities.parties import LARGEST
from ..collision.grid import NEAR_COLUMNS, NEAR_LIMIT, Grid, X, Y, row_of, span, strip_at
from ..core.columns import BasePreferences, Body
from ..core.intrinsics import scratch
from ..core.kernels import f32, inline, intp, kernel, subroutine, u32
from ..core.people import Array, People
from ..core.simd import WIDTH, list_chosen, load, numbered
from ..core.workers import Workers
from ..routing import Destination
from ..routing.navmesh.mesh import NavMesh
from ..routing.navmesh.sight import in_clear_line
from .columns import Fear
from .temperament import catching, half_life, quickness, showing

SIGHT = f32(6.0)  # m within which one reads another's fear
DIMMING = f32(0.18 / 36)  # of it, for each square metre of the distance
IN_A_PARTY = f32(0.9)  # of the fear of any of one's party, seen or not
FAINTEST = f32(0.02)  # less is none
LEAST_RISE = f32(0.03)  # that another's fear can bring
MOST_LOOKS = 6  # at those who may be behind a wall
_STRETCH = 64  # slots. Most stretches have nobody who shows enough, and are passed over at once
_LN_2 = f32(0.693147)


class Exposure(NamedTuple):
    """By row: the fear that threats give directly, and the way from the worst of them."""

    level: Array
    away_x: Array
    away_y: Array


class _Before(NamedTuple):
    """All read each other as they were."""

    shown: Array  # [0, slot]
    peaks: Array  # the most that is shown in each stretch of slots
    level: Array
    away_x: Array
    away_y: Array
    party: Array


def feel(
    people: People, exposure: Exposure, grid: Grid, mesh: NavMesh, seconds: float, workers: Workers
) -> None:
    """Move everybody's fear on by some seconds."""
    fear, traits = people[Fear], people[BasePreferences].traits
    shown = np.zeros((1, len(grid.rows) + WIDTH), np.float32)
    peaks = np.zeros(shown.size // _STRETCH + 2, np.float32)
    before = _Before(
        shown, peaks, fear.level.copy(), fear.away_x.copy(), fear.away_y.copy(), people[Destination].party
    )
    workers.run(_show, len(grid.rows), grid, traits, fear.level, shown, light=True)
    stretches = np.maximum.reduceat(shown[0], np.arange(0, shown.size, _STRETCH))
    peaks[: len(stretches)] = stretches
    workers.run(_feel, len(grid.rows), grid, mesh, people[Body], traits, fear, exposure, before, f32(seconds))


@kernel
def _show(begin: int, end: int, grid: Grid, traits: Array, level: Array, shown: Array) -> None:
    for slot in range(begin, end):
        row = row_of(grid, slot)
        if level[row] > 0:
            shown[0, slot] = level[row] * showing(traits, row)


@inline
def _dose(grid: Grid, shown: Array, slot: int, other: int) -> float:
    dx, dy = grid.fields[X, other] - grid.fields[X, slot], grid.fields[Y, other] - grid.fields[Y, slot]
    return shown[0, other] * (f32(1) - DIMMING * (dx * dx + dy * dy))


@inline
def _showing_more(grid: Grid, shown: Array, peaks: Array, slot: int, least: float, found: Array) -> int:
    """Lists the slots of those nearby whose dose is over `least`, and returns how many they are."""
    x, y, count = grid.fields[X, slot], grid.fields[Y, slot], 0
    for strip in range(strip_at(grid, y - SIGHT), strip_at(grid, y + SIGHT) + 1):
        start, stop = span(grid, strip, x - SIGHT, x + SIGHT)
        while start < stop and peaks[start // _STRETCH] <= least:
            start = (start // _STRETCH + 1) * _STRETCH
        while start < stop and count < NEAR_LIMIT:
            dx, dy = load(grid.fields, X, start) - x, load(grid.fields, Y, start) - y
            square = dx * dx + dy * dy
            more = (load(shown, 0, start) * (1 - square * DIMMING) > least) & (square < SIGHT * SIGHT)
            count = list_chosen(found, count, more & (numbered(0) < stop - start), start)
            start += WIDTH
    return count


@subroutine
def _most_afraid_in_sight(grid: Grid, mesh: NavMesh, before: _Before, slot: int, least: float) -> int:
    """A slot, or -1."""
    found, fields, shown = scratch(NEAR_COLUMNS, u32), grid.fields, before.shown
    count = _showing_more(grid, shown, before.peaks, slot, least, found)
    for _ in range(min(count, MOST_LOOKS)):
        best, most = 0, f32(0)
        for index in range(count):
            dose = _dose(grid, shown, slot, intp(found[index]))
            if dose > most:
                best, most = index, dose
        other = intp(found[best])
        if in_clear_line(mesh, fields[X, slot], fields[Y, slot], fields[X, other], fields[Y, other], 0.0):
            return other
        count -= 1
        found[best] = found[count]
    return -1


@inline
def _most_afraid_of_party(before: _Before, row: int) -> int:
    most = row
    for other in range(max(row - LARGEST + 1, 0), min(row + LARGEST, len(before.party))):
        if before.party[other] == before.party[row] and before.level[other] > before.level[most]:
            most = other
    return most


@kernel
def _feel(
    begin: int,
    end: int,
    grid: Grid,
    mesh: NavMesh,
    body: Body,
    traits: Array,
    fear: Fear,
    exposure: Exposure,
    before: _Before,
    seconds: float,
) -> None:
    for slot in range(begin, end):
        row = intp(grid.rows[slot])
        if row < 0 or body.avatar[row]:
            continue
        level = fear.level[row]
        if level > 0:
            level /= f32(1) + _LN_2 * seconds / half_life(traits, row)
        aim, away_x, away_y = exposure.level[row], exposure.away_x[row], exposure.away_y[row]
        knows_best, share = aim > 0, catching(traits, row)
        other = _most_afraid_in_sight(grid, mesh, before, slot, (max(level, aim) + LEAST_RISE) / share)
        if other >= 0:
            aim, sender = share * _dose(grid, before.shown, slot, other), row_of(grid, other)
            if not knows_best and (before.away_x[sender] != 0 or before.away_y[sender] != 0):
                away_x = before.away_x[sender] + f32(0.1) * (grid.fields[X, slot] - grid.fields[X, other])
                away_y = before.away_y[sender] + f32(0.1) * (grid.fields[Y, slot] - grid.fields[Y, other])
        if before.party[row] != ALONE:
            mate = _most_afraid_of_party(before, row)
            if IN_A_PARTY * before.level[mate] > max(aim, level + LEAST_RISE):
                aim, away_x, away_y = (
                    IN_A_PARTY * before.level[mate],
                    before.away_x[mate],
                    before.away_y[mate],
                )
        if aim > level:
            level += (min(aim, f32(1)) - level) * quickness(traits, row)
        size = length(away_x, away_y)
        if size > f32(1e-3):
            fear.away_x[row], fear.away_y[row] = away_x / size, away_y / size
        if level < FAINTEST:
            level = fear.away_x[row] = fear.away_y[row] = 0
        fear.level[row] = max(level, fear.least[row])
