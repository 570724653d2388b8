"""Fills in the rows of people who come in: their bodies, speeds, personalities and facing."""

import numpy as np

from ...scenes import Group, Personality
from ...scenes.timing import Timing
from ..activities.columns import ALONE
from ..core.columns import BasePreferences, Body
from ..core.kernels import kernel
from ..core.people import Array, People
from ..core.rng import normals, stream_named
from ..core.times import draw_times
from ..personality import sample_personalities
from ..personality.manners import MANNERS, manners_of
from ..routing import Destination

SLOWEST = 0.2  # of the group's speed: a wide spread must not leave anybody standing for ever
PREFERENCE_COLUMNS = BasePreferences._fields[1:6]
_SPEED, _DELAY, _FACE_X, _FACE_Y = map(stream_named, ("free speed", "delay", "facing x", "facing y"))


def add_bodies(people: People, first_id: int, points: Array, radius: float) -> slice:
    rows = people.add(len(points))
    body = people[Body]
    body.id[rows] = np.arange(first_id, first_id + len(points))
    body.x[rows], body.y[rows] = points[:, 0], points[:, 1]
    body.radius[rows] = radius
    return rows


def base_preferences(group: Group, seed: int, ids: Array, traits: Array | None) -> dict[str, Array]:
    """The columns of `BasePreferences`, by name."""
    speeds = np.full(len(ids), group.speed)
    if group.speed_spread:
        lots = normals(seed, ids, 0, _SPEED).clip(-3, 3)
        speeds = np.maximum(speeds + group.speed_spread * lots, SLOWEST * speeds)
    return {"group_speed": speeds, **_personal_columns(group.personality, seed, ids, traits)}


def give_personalities(people: People, rows: slice | Array, personality: Personality, seed: int) -> None:
    give_preferences(people, rows, _personal_columns(personality, seed, people[Body].id[rows], None))


def give_preferences(people: People, rows: slice | Array, columns: dict[str, Array]) -> None:
    """Write `BasePreferences`. The caller then refreshes the effective ones."""
    base, parties = people[BasePreferences], people[Destination].party[rows]
    alone = (
        parties == ALONE if np.count_nonzero(parties) else None
    )  # straying or hesitating would break a party up
    for name, values in columns.items():
        getattr(base, name)[rows] = values if alone is None or name not in MANNERS else values * alone


def _personal_columns(
    personality: Personality, seed: int, ids: Array, traits: Array | None
) -> dict[str, Array]:
    drawn = sample_personalities(personality, seed, ids, traits)
    # Traits that were only fitted to given preferences would add manners that nobody asked for.
    manners = manners_of(drawn.traits * (traits is not None or personality.form in ("traits", "random")))
    names = *PREFERENCE_COLUMNS, *MANNERS
    return {"traits": drawn.traits, **dict(zip(names, (*drawn.preferences.T, *manners.T), strict=True))}


def face(people: People, rows: slice, x: Array, y: Array) -> None:
    """Turn people at once along vectors of any length. A zero vector leaves someone as they are."""
    body = people[Body]
    _face(body.facing_x[rows], body.facing_y[rows], x, y)


@kernel
def _face(facing_x: Array, facing_y: Array, x: Array, y: Array) -> None:
    """A single vector serves everybody."""
    for row in range(len(facing_x)):
        own = min(row, len(x) - 1)
        length = np.sqrt(x[own] * x[own] + y[own] * y[own])
        if length > 1e-6:
            facing_x[row], facing_y[row] = x[own] / length, y[own] / length


def face_anywhere(people: People, rows: slice, seed: int) -> None:
    ids = people[Body].id[rows]
    face(people, rows, normals(seed, ids, 0, _FACE_X), normals(seed, ids, 0, _FACE_Y))


def party_column(first_id: int, parties: Array) -> Array:
    """For each member of parties of these sizes, `Destination.party`."""
    if not np.count_nonzero(parties - 1):
        return np.full(len(parties), ALONE)
    firsts = first_id + np.cumsum(parties) - parties
    return np.repeat(np.where(parties > 1, firsts + 1, ALONE), parties)


def draw_delays(ids: Array, parties: Array, delay: Timing, seed: int) -> Array:
    """Seconds before each sets off. A party sets off together."""
    return draw_times(delay, seed, np.where(parties == ALONE, ids, parties), 0, _DELAY)
