"""The navmesh of a floor with its blockers cut out, and the fields on it by number."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Future
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...core.people import Array
from ..navmesh.mesh import NavMesh
from .field import ADDRESS_COLUMNS, Field, no_ways
from .field_store import FieldSpec, FieldStore
from .lookup import measure
from .passages import Passages, find_passages, width_to_pass
from .static_geometry import StaticGeometry
from .tables import PackedFields
from .traffic import no_traffic

SECONDS_A_TRIANGLE = 5e-6  # of a mesh, on one core, roughly. Only the delay of a rebuild follows from it

Users = tuple[float, float, bool]  # what `find_passages` asks about the bodies and goals


class Needed(NamedTuple):
    """Fields of the open floor, with the goals as they were then."""

    static: StaticGeometry
    fields: Mapping[FieldSpec, Field]
    users: Users | None


class FieldSet:
    def __init__(
        self,
        static: StaticGeometry,
        blockers: Sequence[BaseGeometry] = (),
        opened: "FieldSet | None" = None,
        alike: Sequence["FieldSet"] = (),
    ) -> None:
        """With `blockers`, the fields are those of the `opened` set, mended round them.

        One of `alike`, from a run of the same scene, lends its mesh and fields if it has the same.
        """
        self.static, self._opened = static, opened
        self.blocked = static.repeated(shapely.union_all(blockers)) if blockers else shapely.MultiPolygon()
        shapely.prepare(self.blocked)
        self._outline = self.blocked.wkb
        lender = next((other.store for other in alike if other._outline == self._outline), None)
        self.store: FieldStore = FieldStore(static, self.blocked, opened.store if opened else None, lender)
        self.mesh: NavMesh = self.store.mesh
        self.traffic = no_traffic(self.mesh)
        self.has_corners = bool((self.mesh.juts & (self.mesh.width > 0)).any())
        self.lightest = float(self.mesh.weight[self.mesh.floor].min(initial=1))  # that a metre counts for
        self.specs: tuple[FieldSpec, ...] = ()
        self._fields: list[Field] = []  # `packed` has their addresses
        self._absent = no_ways(len(self.mesh.floor))
        self._passages: tuple[Users | None, Passages | None] = None, None
        self._tabulate([])

    @property
    def build_time(self) -> float:
        return len(self.mesh.floor) * SECONDS_A_TRIANGLE

    @property
    def passages(self) -> Passages | None:
        """Where two of the bodies that have a field cannot pass each other."""
        return self._passages_for(self._users)

    @cached_property
    def floors(self) -> list[BaseGeometry]:
        """With the blockers cut out, and without. They are copies, since other threads read the originals."""
        floors = [copy(self.store.free), copy(self.static.walkable)]
        shapely.prepare(floors)
        return floors

    @property
    def is_whole(self) -> bool:
        return not np.count_nonzero(self._missing)

    @property
    def extend_open(self) -> Array:
        """By field: whether it is the open floor's, or that one mended."""
        return np.array([not self._opened or field.base is not None for field in self._fields], np.bool_)

    def number(self, specs: tuple[FieldSpec, ...]) -> None:
        """Make field i stand for spec i. A new one leads nowhere until it is supplied."""
        if specs is self.specs:
            return
        if self._opened:
            self._opened.number(specs)
        kept = dict(zip(self.specs, self._fields, strict=True))
        self.store.drop(spec.key(self.static) for spec in kept.keys() - set(specs) if spec.tolls)
        self.specs = specs
        self._tabulate([kept.get(spec, self._absent) for spec in specs])

    def supply(self, numbers: Array | None = None) -> None:
        """Have these fields, or all, at hand."""
        wanted = np.flatnonzero(self._missing) if numbers is None else numbers[self._missing[numbers]]
        for number in set(wanted.tolist()):
            self._put(number, self.store.field(self.static, self.specs[number]))

    def trim(self, needed: Array) -> None:
        """Of the other fields, keep only so many."""
        keys = [spec.key(self.static) for spec in self.specs]
        if dropped := set(self.store.trim({keys[number] for number in needed.tolist()})):
            for number in (number for number, key in enumerate(keys) if key in dropped):
                self._put(number, self._absent)

    def take_up(self, static: StaticGeometry) -> None:
        """Follow goals that have been added or moved."""
        if static is not self.static:
            before, self.static = self.static.keys, static
            self.store.drop_goals(set(before) - set(static.keys))
            stayed = [
                spec.goal < len(before) and before[spec.goal] == static.keys[spec.goal] for spec in self.specs
            ]
            self._tabulate(
                [one if same else self._absent for one, same in zip(self._fields, stayed, strict=True)]
            )

    def fields_for(self, numbers: Array) -> Needed:
        self.supply(numbers)
        return Needed(
            self.static,
            {self.specs[number]: self._fields[number] for number in numbers.tolist()},
            self._users,
        )

    def mending_time(self, needed: Needed) -> float:
        """Seconds, roughly. It is first asked on another thread, which works out what it can ahead."""
        self._passages_for(needed.users)
        return sum(self.store.foresee(needed.static, spec, base) for spec, base in needed.fields.items())

    def start_mending(self, needed: Needed) -> list[Future[Field]]:
        return self.store.prepare(needed.static, needed.fields)

    def leads_to(self, goal: int, gap: float, points: Array) -> Array:
        """Whether there is a way from each point. The field gets no number, but is kept for a while."""
        trial = copy(self)
        trial.specs = (FieldSpec(goal, gap, base=0),)
        trial._tabulate([self.store.field(self.static, trial.specs[0])])
        self.store.trim({spec.key(self.static) for spec in self.specs})
        return np.isfinite(trial.distances(0, points))

    def distances(self, fields: Array | int, points: Array) -> Array:
        """To the goal from each point: inf with no way, and NaN off the floor."""
        out = np.empty(len(points))
        each = np.broadcast_to(fields, len(points)).astype(np.int32)
        measure(
            self.mesh, self.packed, self.static.outlines, each, np.array(points, np.float64, order="C"), out
        )
        return out

    def field(self, number: int) -> Field:
        return self._fields[number]

    def has_other_ways(self, field: int) -> bool:
        """With nothing to walk round and one place to go, there is only the one."""
        holes = shapely.get_num_interior_rings(shapely.get_parts(self.store.free)).any()
        return bool(holes or len(self.store.target(self.static, self.specs[field]).geoms) > 1)

    def _passages_for(self, users: Users | None) -> Passages | None:
        if self._passages[0] != users:
            self._passages = users, users and find_passages(self.mesh, *users)
        return self._passages[1]

    def _put(self, number: int, field: Field) -> None:
        self._fields[number], self._missing[number] = field, field is self._absent
        self.packed.addresses[number] = field.addresses

    def _tabulate(self, fields: list[Field]) -> None:
        gaps, goals = [spec.gap for spec in self.specs], [spec.goal for spec in self.specs]
        self._users = (min(gaps), width_to_pass(min(gaps), max(gaps)), len(set(goals)) > 1) if gaps else None
        self._fields = fields
        self._missing = np.array([field is self._absent for field in fields], np.bool_)
        addresses = np.array([field.addresses for field in fields], np.int64).reshape(-1, ADDRESS_COLUMNS)
        goal, base = np.array(goals, np.int32), np.array([spec.base for spec in self.specs], np.int32)
        self.packed = PackedFields(addresses, goal, self.static.breadths[goal], base)
