"""The `roster` message, and the `roster_change` message that saves sending it again."""

from typing import Any

import numpy as np

from ..columns import is_absent
from ..world import Roster
from .columns import fixed, found_at, pack_fixed
from .declared_columns import RoundedColumns, read_columns
from .departures import Ids, Rows, departed_rows, runs_between, spliced
from .messages import Message, count
from .pooled_roster import pooled, share_a_pool

LEAST_POOLED = 10_000  # people; fewer are as quick to copy


def roster_fields(roster: Roster) -> dict[str, Any]:
    return {"count": len(roster), **RoundedColumns(roster).fields()}


def read_roster(message: Message) -> Roster:
    roster = Roster(**read_columns(message, Roster, message.get("count", count)))
    if (roster.ids[1:] <= roster.ids[:-1]).any():
        raise message.fault("the ids do not ascend")
    return roster


def touched_ids(old: Roster, new: Roster) -> Ids:
    """Who came, went or changed."""
    gone = departed_rows(old.ids, new.ids)
    if gone is None:  # somebody came in with a lower id: into a region, or in another run
        rows, stays = found_at(new.ids, old.ids)
        changed = touched_ids(old.take(np.flatnonzero(stays)), new.take(rows[stays]))
        return np.union1d(np.setxor1d(old.ids, new.ids, assume_unique=True), changed)
    touched = [old.ids[gone], new.ids[len(old) - len(gone) :]]
    for name in ["slots"] if share_a_pool(old, new) else _held_columns(old, new)[1:]:
        start, after = 0, getattr(new, name)
        for run in runs_between(getattr(old, name), gone):
            same = slice(start, start + len(run))
            if (differs := run != after[same]).any():
                touched.append(new.ids[same][differs.reshape(len(run), -1).any(axis=1)])
            start = same.stop
    return np.unique(np.concatenate(touched)).astype(np.uint32)


def change_fields(roster: Roster, touched: Ids) -> dict[str, Any]:
    """The present state of the touched people, which brings any roster since they were touched up to date."""
    rows, present = found_at(roster.ids, touched)
    return roster_fields(roster.take(rows[present])) | {"removed": pack_fixed(touched[~present], "<u4")}


def changed_roster(roster: Roster, message: Message) -> Roster:
    return merged_roster(roster, read_roster(message), message.get("removed", fixed("<u4", -1)))


def merged_roster(roster: Roster, new: Roster, removed: Ids) -> Roster:
    """With the people of `new` added, or put in the place of those with their ids."""
    rows, present = found_at(roster.ids, np.concatenate([new.ids, removed]))
    merged = spliced_roster(roster, np.unique(rows[present]), new)
    kept = len(merged) - len(new)
    in_order = not kept or not len(new) or merged.ids[kept - 1] < new.ids[0]
    return merged if in_order else merged.take(np.argsort(merged.ids, kind="stable"))


def spliced_roster(roster: Roster, gone: Rows, added: Roster) -> Roster:
    """Without some ascending rows, and with others at its end."""
    if len(roster) >= LEAST_POOLED and (sharing := pooled(roster, gone, added)):
        return sharing
    names = _held_columns(roster, added)
    return Roster(**{name: spliced(getattr(roster, name), gone, getattr(added, name)) for name in names})


def _held_columns(one: Roster, other: Roster) -> list[str]:
    names = (column.name for column in one.columns())
    return [name for name in names if not (is_absent(getattr(one, name)) and is_absent(getattr(other, name)))]
