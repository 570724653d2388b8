"""Says how two snapshots of one tick differ.

It goes by the fields of `Frame`, `Roster` and `World`, so whatever those gain is compared too.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any, NamedTuple

import numpy as np

from ..columns import PersonRows, is_absent
from ..frame import Frame, State
from ..source import Snapshot
from ..world import PREFERENCES, TRAITS, World

Names = tuple[str, str]
# In the wire's units. Headings and speeds come from trigonometry, which may round the other way elsewhere.
ROUNDING_SLACK = 1.5
LEAST_DISTANCE = 1e-7  # m
# These say how a run was made, not what happened in it. `name` is left out: a copy of a scene is the same.
LABELS = ("model", "seed", "step", "groups", "look")
_NOUNS = {
    "seats": "seating of the goal",
    "capacities": "capacity of the goal",
    "door_rules": "rule of the door",
    "storeys": "floor",
    "placed": "floor of one of the",
    "lifts": "state of the lifts",
    "movable": "movable obstacle",
    "floor": "plan's floor",
    "obstacles": "plan's set of obstacles",
}
_OPENNESS = {True: "open", False: "closed"}
_PARTS = {"traits": TRAITS, "preferences": PREFERENCES}


class Mismatch(NamedTuple):
    subject: str  # the field that differs
    what: str
    id: int | None = None


def in_world(a: World, b: World, names: Names, tolerance: float) -> Iterator[Mismatch]:
    """The plan, doors and obstacles. What changes the floor's outline or bounds comes before those."""
    skipped, derived = ("name", *LABELS), ("floor", "bounds")
    for subject in [*(each.name for each in fields(a) if each.name not in skipped + derived), *derived]:
        yield from _in_field(a, b, subject, names, tolerance)


def in_labels(a: World, b: World, names: Names) -> Iterator[Mismatch]:
    for subject in LABELS:
        yield from _in_field(a, b, subject, names, 0.0)


def in_positions(a: Frame, b: Frame, names: Names, tolerance: float) -> Iterator[Mismatch]:
    """Who is there, and where."""
    if not np.array_equal(a.ids, b.ids):
        id = int(np.setxor1d(a.ids, b.ids)[0])
        present, absent = names if a.row(id) is not None else names[::-1]
        yield Mismatch("ids", f"person {id} is in {present} but not in {absent}", id)
        return
    apart = np.hypot(*(a.positions - b.positions).T)
    if (rows := np.flatnonzero(apart > tolerance + LEAST_DISTANCE)).size:
        row = rows[0]
        first, second = ("at ({:.3f}, {:.3f})".format(*frame.positions[row]) for frame in (a, b))
        others = f"; {len(rows):,} people differ, by up to {apart.max():.3f} m" if len(rows) > 1 else ""
        what = f"person {a.ids[row]} is {_both(first, second, names)}, {apart[row]:.3f} m apart{others}"
        yield Mismatch("positions", what, int(a.ids[row]))


def in_elevations(a: Frame, b: Frame, names: Names, tolerance: float) -> Iterator[Mismatch]:
    """Of two frames with the same people."""
    for row in np.flatnonzero(np.abs(a.elevations - b.elevations) > tolerance + LEAST_DISTANCE)[:1]:
        heights = _both(f"{a.elevations[row]:g}", f"{b.elevations[row]:g}", names)
        yield Mismatch("elevations", f"person {a.ids[row]} has the elevation {heights}", int(a.ids[row]))


def in_roster(a: Snapshot, b: Snapshot, names: Names) -> Iterator[Mismatch]:
    """Bodies and personalities, of two frames with the same people."""
    first, second = (each.roster.take(each.roster.rows(each.frame.ids)) for each in (a, b))
    yield from _in_columns(first, second, names)


def in_rest_of_frame(a: Frame, b: Frame, names: Names) -> Iterator[Mismatch]:
    """Headings, speeds, states and arrivals, of two frames with the same people."""
    yield from _in_columns(a, b, names)
    if (ids := np.setxor1d(a.arrived, b.arrived)).size:
        has, lacks = names if ids[0] in a.arrived else names[::-1]
        yield Mismatch("arrived", f"person {ids[0]} has arrived in {has} but not in {lacks}", int(ids[0]))
    compared = {"tick", "time", "run", "arrived", "events", *(column.name for column in a.columns())}
    for subject in (each.name for each in fields(a) if each.name not in compared):
        yield from _in_field(a, b, subject, names, 0.0)


def in_events(a: Snapshot, b: Snapshot, names: Names) -> Iterator[Mismatch]:
    """Those of this tick. A frame also brings those of any frames before it that a recorder missed."""
    if not (len(a.frame.events) or len(b.frame.events)) or a.frame.events.missed or b.frame.events.missed:
        return
    first, second = (
        {
            (event.id, event.kind, event.name)
            for event in each.frame.events
            if abs(event.time - each.frame.time) < each.world.step / 2
        }
        for each in (a, b)
    )
    for id, kind, name in sorted(first ^ second)[:1]:
        has, lacks = names if (id, kind, name) in first else names[::-1]
        event = f"{kind} '{name}'" if name else kind
        yield Mismatch("events", f"person {id} has the event {event} in {has} but not in {lacks}", id)


def _in_columns(a: PersonRows, b: PersonRows, names: Names) -> Iterator[Mismatch]:
    for column in a.columns():
        first, second = getattr(a, column.name), getattr(b, column.name)
        if column.name in ("ids", "positions") or not len(a) or (is_absent(first) and is_absent(second)):
            continue
        if column.wire == "<f4":  # a simulation may hold more bits than a file
            first, second = first.astype(np.float32), second.astype(np.float32)
        apart = np.subtract(first, second, dtype=np.float64).reshape(len(a), -1)
        if column.is_angle:
            apart = (apart + math.pi) % math.tau - math.pi
        differs = np.abs(apart) > (ROUNDING_SLACK / column.per_unit if column.per_unit else 0)
        if differs.any():
            row, part = np.argwhere(differs)[0]
            values = (np.ravel(each[row])[part] for each in (first, second))
            shown = (
                map(_state_name, values) if column.name == "states" else (f"{each:.8g}" for each in values)
            )
            noun = column.noun
            if column.name in _PARTS:
                noun = f"personality's {noun.removesuffix('s')} {_PARTS[column.name][part]}"
            what = f"person {a.ids[row]} has the {noun} {_both(next(shown), next(shown), names)}"
            yield Mismatch(column.name, what, int(a.ids[row]))


def _state_name(bits: int) -> str:
    return (State(int(bits)).name or "plain").lower().replace("|", "+")


def _in_field(a: object, b: object, subject: str, names: Names, tolerance: float) -> Iterator[Mismatch]:
    first, second = getattr(a, subject), getattr(b, subject)
    noun = _NOUNS.get(subject, subject.removesuffix("s") if isinstance(first, Mapping) else subject)
    for what in _unequal(first, second, f"the {noun}", names, tolerance):
        yield Mismatch(subject, what)


def _unequal(a: Any, b: Any, thing: str, names: Names, tolerance: float) -> Iterator[str]:
    """Of plain values, arrays, and any tables, records and lists of those."""
    if a is b:
        return
    if isinstance(a, Mapping) and isinstance(b, Mapping):
        for key in {**a, **b}:
            if key in a and key in b:
                yield from _unequal(a[key], b[key], f"{thing} '{key}'", names, tolerance)
            else:
                yield "{} '{}' is in {} but not in {}".format(
                    thing, key, *(names if key in a else names[::-1])
                )
    elif type(a) is type(b) and (parts := _field_names(a)):
        for part in parts:
            first, second = getattr(a, part), getattr(b, part)
            if part == "open" and first != second:
                yield f"{thing} is {_both(_OPENNESS[first], _OPENNESS[second], names)}"
            yield from _unequal(first, second, f"the {part} of {thing}", names, tolerance)
    elif _is_shape(a) or _is_shape(b):
        if not _is_close(a, b, tolerance):
            yield f"{thing} is not the same in {names[0]} as in {names[1]}"
    elif (
        isinstance(a, list | tuple)
        and isinstance(b, list | tuple)
        and any(map(_field_names, [*a[:1], *b[:1]]))
    ):
        for index, (first, second) in enumerate(zip(a, b, strict=False)):
            yield from _unequal(first, second, f"item {index} of {thing}", names, tolerance)
        if len(a) != len(b):
            longer, (has, lacks) = (a, names) if len(a) > len(b) else (b, names[::-1])
            yield f"{longer[min(len(a), len(b))]!r:.200} is among {thing} in {has} but not in {lacks}"
    elif not _is_close(a, b, tolerance):
        yield f"{thing} is {_both(f'{a!r:.200}', f'{b!r:.200}', names)}"


def _field_names(value: Any) -> tuple[str, ...]:
    return (
        tuple(each.name for each in fields(value)) if is_dataclass(value) else getattr(value, "_fields", ())
    )


def _is_shape(value: Any) -> bool:
    while isinstance(value, list) and value:
        value = value[0]
    return isinstance(value, np.ndarray)


def _is_close(a: Any, b: Any, tolerance: float) -> bool:
    if isinstance(a, list | tuple) and isinstance(b, list | tuple):
        return len(a) == len(b) and all(_is_close(*pair, tolerance) for pair in zip(a, b, strict=True))
    if isinstance(a, np.ndarray | float) and isinstance(b, np.ndarray | float):
        near: dict[str, Any] = {"rtol": 0, "atol": tolerance + LEAST_DISTANCE, "equal_nan": True}
        is_real = np.asarray(a).dtype.kind == "f"
        return np.shape(a) == np.shape(b) and bool(np.allclose(a, b, **near) if is_real else np.all(a == b))
    return not isinstance(a, np.ndarray) and not isinstance(b, np.ndarray) and bool(a == b)


def _both(first: str, second: str, names: Names) -> str:
    return f"{first} in {names[0]} and {second} in {names[1]}"
