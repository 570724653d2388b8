"""The `roster` message, and the `roster_change` message that saves sending it again."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..columns import is_absent
from ..world import Roster
from .columns import fixed, found_at, pack_fixed
from .declared_columns import RoundedColumns, read_columns
from .messages import Message, count

Ids = NDArray[np.uint32]


def roster_fields(roster: Roster) -> dict[str, Any]:
    return {"count": len(roster), **RoundedColumns(roster).fields()}


def read_roster(message: Message) -> Roster:
    roster = Roster(**read_columns(message, Roster, message.get("count", count)))
    if (roster.ids[1:] <= roster.ids[:-1]).any():
        raise message.fault("the ids do not ascend")
    return roster


def touched_ids(old: Roster, new: Roster) -> Ids:
    """Who came, went or changed."""
    stays = np.isin(old.ids, new.ids, assume_unique=True)
    kept = np.flatnonzero(stays)
    stayers = old.ids.take(kept)
    if not np.array_equal(stayers, new.ids[: len(kept)]):  # ids only rise, so this is another run
        return np.union1d(old.ids, new.ids)
    touched = [old.ids[~stays], new.ids[len(kept) :]]
    for name in _held_columns(old, new)[1:]:
        before, after = getattr(old, name), getattr(new, name)[: len(kept)]
        differs = (before.take(kept, axis=0, mode="clip") if len(touched[0]) else before) != after
        if differs.any():
            touched.append(stayers[differs.reshape(len(kept), -1).any(axis=1)])
    return np.unique(np.concatenate(touched)).astype(np.uint32)


def change_fields(roster: Roster, touched: Ids) -> dict[str, Any]:
    """The present state of the touched people, which brings any roster since they were touched up to date."""
    rows, present = found_at(roster.ids, touched)
    return roster_fields(roster.take(rows[present])) | {"removed": pack_fixed(touched[~present], "<u4")}


def changed_roster(roster: Roster, message: Message) -> Roster:
    new, removed = read_roster(message), message.get("removed", fixed("<u4", -1))
    rows, present = found_at(roster.ids, np.concatenate([new.ids, removed]))
    stays = np.ones(len(roster), bool)
    stays[rows[present]] = False
    kept = np.flatnonzero(stays)
    merged = Roster(
        **{
            name: _joined(getattr(roster, name), kept, getattr(new, name))
            for name in _held_columns(roster, new)
        }
    )
    in_order = not len(kept) or not len(new) or roster.ids[kept[-1]] < new.ids[0]
    return merged if in_order else merged.take(np.argsort(merged.ids, kind="stable"))


def _held_columns(one: Roster, other: Roster) -> list[str]:
    names = (column.name for column in one.columns())
    return [name for name in names if not (is_absent(getattr(one, name)) and is_absent(getattr(other, name)))]


def _joined(old: NDArray[Any], kept: NDArray[np.intp], new: NDArray[Any]) -> NDArray[Any]:
    joined = np.empty((len(kept) + len(new), *old.shape[1:]), old.dtype)
    old.take(kept, axis=0, out=joined[: len(kept)], mode="clip")  # "raise" would copy twice
    joined[len(kept) :] = new
    return joined
