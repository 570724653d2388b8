"""How a part of a run says what it remembers. Digests, checkpoints and copies are all made from that.

A state is a tree of tables with text keys, lists, numbers, text, NumPy arrays and Shapely shapes, which
later steps leave alone. Whatever stands under a key "cache" is needed only to go on bit for bit. Another
version of the model drops it, so `restore` must work without it, and without keys that were added later.
"""

from typing import Any, ClassVar

import numpy as np

Saved = dict[str, Any]
CACHE = "cache"


class Stateful:
    """List the attributes that change in a run. Override both methods for any that are not plain data.

    A dict is saved as a list of pairs, since a user may call something "cache". What stands in a dict, a
    list or a set comes back with tuples for its lists.
    """

    lasting: ClassVar[tuple[str, ...]] = ()
    cached: ClassVar[tuple[str, ...]] = ()

    def state(self) -> Saved:
        state = {name.lstrip("_"): saved(getattr(self, name)) for name in self.lasting}
        if self.cached:
            state[CACHE] = {name.lstrip("_"): saved(getattr(self, name)) for name in self.cached}
        return state

    def restore(self, state: Saved) -> None:
        """Take up a state, on a part that has just been made. Raises `ValueError` if it makes no sense."""
        for names, values in ((self.lasting, state), (self.cached, state.get(CACHE, {}))):
            for name in names:
                if (key := name.lstrip("_")) in values:
                    setattr(self, name, restored(getattr(self, name), values[key], key))


def saved(value: Any) -> Any:
    if isinstance(value, Stateful):
        return value.state()
    if isinstance(value, np.ndarray):
        names = value.dtype.names
        return {name: value[name].copy() for name in names} if names else value.copy()
    if isinstance(value, dict):
        return [[saved(key), saved(item)] for key, item in value.items()]
    if isinstance(value, set | frozenset):
        return saved(sorted(value))
    return [saved(item) for item in value] if isinstance(value, list | tuple) else value


def restored(fresh: Any, value: Any, what: str) -> Any:
    """A saved value, checked against the one that a new part has, and sharing nothing with the state.

    An array keeps its shape, unless it starts with no rows.
    """
    if isinstance(fresh, Stateful):
        fresh.restore(value)
        return fresh
    if isinstance(fresh, np.ndarray):
        return _restored_array(fresh, value, what)
    if isinstance(fresh, dict):
        if any(isinstance(part, Stateful) for part in fresh.values()):
            parts = dict(value)
            return {
                key: restored(part, parts[key], key) if key in parts else part for key, part in fresh.items()
            }
        return {_hashable(key): _hashable(item) for key, item in value}
    if isinstance(fresh, list | tuple | set | frozenset):
        require(isinstance(value, list), what)
        return type(fresh)(map(_hashable, value))
    require(
        fresh is None or isinstance(value, int | float if isinstance(fresh, float) else type(fresh)), what
    )
    return value


def _hashable(value: Any) -> Any:
    return tuple(map(_hashable, value)) if isinstance(value, list) else value


def _restored_array(fresh: Any, value: Any, what: str) -> Any:
    if fresh.dtype.names:
        records = np.zeros(len(fresh) or len(next(iter(value.values()))), fresh.dtype)
        for name in set(fresh.dtype.names) & set(value):
            require(value[name].shape == records[name].shape, what)
            records[name] = value[name]
        return records
    require(value.dtype == fresh.dtype and value.shape[1:] == fresh.shape[1:], what)
    require(len(fresh) in (0, len(value)), what)
    return value.copy()


def require(holds: Any, what: str) -> None:
    """Kernels check no index, so all that they index by is checked as it comes from a file."""
    if not holds:
        raise ValueError(f"impossible values in '{what}'")


def require_within(values: Any, low: float, high: Any, what: str) -> None:
    """From `low` up to but not including `high`. NaN is neither."""
    values = np.asarray(values)
    require(((values >= low) & (values < high)).all(), what)


def without_caches(state: Any) -> Any:
    if isinstance(state, dict):
        return {key: without_caches(item) for key, item in state.items() if key != CACHE}
    return [without_caches(item) for item in state] if isinstance(state, list) else state
