"""Makes the fields on one mesh when they are asked for, and keeps them for a while.

A field follows from its goal and the blockers alone. So what is kept here is no part of a run's state.
"""

from collections.abc import Callable, Collection, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from ...core.geometry import areas
from ...core.people import Array
from ..navmesh.alignment import Changes, aligned
from ..navmesh.halfedges import NEXT
from ..navmesh.mesh import NavMesh, WallPlan, places_in
from .field import Field
from .mending import shadow_in
from .static_geometry import StaticGeometry
from .targets import uncovered_part, wave_sources
from .wave import WIDEST_GATE
from .wavefront import spread_field

SPARE_BYTES = 256 * 2**20  # of fields that nobody needs now
# What spreading takes on one core, roughly. Only the delay of a rebuild follows from it.
SECONDS_A_FIELD = 1e-4
SECONDS_A_TRIANGLE = 1.5e-6

FieldKey = tuple[Any, ...]


@dataclass(frozen=True, eq=False)
class FieldSpec:
    """What a field is for. A detour also has tolls, on edges known by place so that they outlast a mesh."""

    goal: int
    gap: float  # m; the least that the body passes
    base: int  # the field of plain shortest ways
    tolls: tuple[Array, Array] | None = None  # places in ascending order, and m

    def key(self, static: StaticGeometry) -> FieldKey:
        """Equal for specs that give the same field on the same mesh."""
        return static.keys[self.goal], self.gap, self.tolls and tuple(part.tobytes() for part in self.tolls)


class FieldJob(NamedTuple):
    spread: Callable[[], Field]  # on any thread
    seconds: float


class FieldStore:
    mesh: NavMesh
    _plan: WallPlan
    _changes: Changes | None

    def __init__(
        self,
        static: StaticGeometry,
        blocked: BaseGeometry,
        opened: "FieldStore | None",
        lender: "FieldStore | None",
    ) -> None:
        """`opened` has nothing cut out of its mesh. A `lender` has just what this one has."""
        self.blocked, self._opened = blocked, opened
        self.free = areas(static.walkable.difference(blocked)) if opened else static.walkable
        self._fields: dict[FieldKey, Field | Future[Field]] = dict(lender._fields) if lender else {}
        self._jobs: dict[FieldKey, FieldJob] = {}
        if lender:
            self._plan, self.mesh, self._changes = lender._plan, lender.mesh, lender._changes
        else:
            self._plan = static.terrain.plan_of(self.free, opened._plan if opened else None)
            mesh = static.terrain.mesh_of(self._plan)
            self.mesh, self._changes = aligned(mesh, opened.mesh, WIDEST_GATE) if opened else (mesh, None)
        self._no_tolls = np.zeros(len(self.mesh.origin))

    def field(self, static: StaticGeometry, spec: FieldSpec) -> Field:
        key = spec.key(static)
        found = self._fields.pop(key, None) or self._job(static, spec).spread()
        found = self._fields[key] = found.result() if isinstance(found, Future) else found
        self._jobs.pop(key, None)
        if self._opened and found.base:
            self._opened._fields.setdefault(key, found.base)
        return found

    def foresee(self, static: StaticGeometry, spec: FieldSpec, base: Field) -> float:
        """Work out, on any thread, what mending the open floor's field will take. Returns the seconds."""
        job = self._jobs[spec.key(static)] = self._job(static, spec, base)
        return job.seconds

    def prepare(self, static: StaticGeometry, specs: Iterable[FieldSpec]) -> list[Future[Field]]:
        """Spread fields in turn on another thread. `field` waits for them, if need be."""
        executor, started = ThreadPoolExecutor(1, "jostle-field"), []
        for spec in specs:
            if (key := spec.key(static)) not in self._fields:
                started.append(executor.submit(self._job(static, spec).spread))
                self._fields[key] = started[-1]
        executor.shutdown(wait=False)
        return started

    def drop(self, keys: Iterable[FieldKey]) -> None:
        for key in keys:
            self._fields.pop(key, None)

    def drop_goals(self, gone: Collection[bytes]) -> None:
        self.drop([key for key in self._fields if key[0] in gone])

    def trim(self, needed: Collection[FieldKey]) -> list[FieldKey]:
        """Drop the fields that were asked for longest ago, while too many are spare. Returns their keys."""
        spare, dropped = 0, []
        for key, field in reversed(self._fields.items()):
            if key not in needed and isinstance(field, Field):
                spare += field.nbytes
                if spare > SPARE_BYTES:
                    dropped.append(key)
        self.drop(dropped)
        return dropped

    def places(self, edges: Array) -> Array:
        """A point on each half-edge, as a complex number, that its twin does not share."""
        mesh = self.mesh
        a, b = mesh.origin[edges], mesh.origin[edges + NEXT[edges % 3]]
        return np.round(3 * mesh.x[a] + mesh.x[b], 2) + 1j * np.round(3 * mesh.y[a] + mesh.y[b], 2)

    def target(self, static: StaticGeometry, spec: FieldSpec) -> BaseGeometry:
        return uncovered_part(static.target(spec.goal, spec.gap), self.blocked, self.free, spec.gap)

    def _job(self, static: StaticGeometry, spec: FieldSpec, base: Field | None = None) -> FieldJob:
        if job := self._jobs.get(key := spec.key(static)):
            return job
        target = self.target(static, spec)
        if not self._opened or target is not static.target(spec.goal, spec.gap):  # covered: every way is new
            spread = partial(spread_field, self.mesh, wave_sources(target), spec.gap, self._tolls(spec))
            return FieldJob(spread, SECONDS_A_FIELD + SECONDS_A_TRIANGLE * len(self.mesh.floor))
        if base or key in self._opened._fields:
            return self._mending(spec, base or self._opened.field(static, spec))
        first = self._opened._job(static, spec)
        return first._replace(spread=lambda: self._mending(spec, first.spread()).spread())

    def _mending(self, spec: FieldSpec, base: Field) -> FieldJob:
        assert self._changes
        shadow = shadow_in(base, self.mesh, self._changes)
        spread = partial(spread_field, self.mesh, base.sources, spec.gap, self._tolls(spec), base, shadow)
        return FieldJob(spread, SECONDS_A_FIELD + SECONDS_A_TRIANGLE * len(shadow.triangles))

    def _tolls(self, spec: FieldSpec) -> Array:
        if not spec.tolls:
            return self._no_tolls
        (places, metres), tolls = spec.tolls, self._no_tolls.copy()
        gates = np.flatnonzero(self.mesh.throat & (self.mesh.width < WIDEST_GATE))
        found = places_in(places, self.places(gates))
        tolls[gates] = np.where(found >= 0, metres[found], 0)
        return tolls
