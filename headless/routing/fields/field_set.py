"""The navmesh of a floor with its blockers cut out, and the fields on it."""

from collections.abc import Callable, Container, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from copy import copy
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...core.geometry import areas
from ...core.people import Array
from ..navmesh.halfedges import NEXT
from ..navmesh.mesh import NavMesh
from .lookup import measure
from .passages import Passages, find_passages, width_to_pass
from .static_geometry import StaticGeometry
from .tables import PackedFields
from .targets import uncovered_part, wave_sources
from .traffic import no_traffic
from .wavefront import Field, spread_field
from .windows import WINDOW

# What building takes on one core, roughly. Only the delay of a rebuild follows from it.
SECONDS_A_TRIANGLE = 5e-6
SECONDS_A_WINDOW = 1e-6


@dataclass(frozen=True, eq=False)
class FieldSpec:
    """What a field is for. A detour also has tolls, on edges known by place so that they outlast a mesh."""

    goal: int
    gap: float  # m; the least that the body passes
    base: int  # the field of plain shortest ways
    tolls: tuple[Array, Array] | None = None  # places in ascending order, and m

    @property
    def key(self) -> tuple[Any, ...]:
        """Equal for specs that give the same field on the same mesh."""
        return self.goal, self.gap, self.tolls and tuple(part.tobytes() for part in self.tolls)


class FieldSet:
    def __init__(
        self,
        static: StaticGeometry,
        blockers: Sequence[BaseGeometry] = (),
        specs: Sequence[FieldSpec] = (),
        alike: Sequence["FieldSet"] = (),
    ) -> None:
        """One of `alike`, from a run of the same scene, lends its mesh and fields if it has the same."""
        self.static = static
        self.blocked = static.repeated(shapely.union_all(blockers)) if blockers else shapely.MultiPolygon()
        self.free = areas(static.walkable.difference(self.blocked)) if blockers else static.walkable
        shapely.prepare(self.blocked)
        self._outline = self.blocked.wkb
        lender = next((other for other in alike if other._outline == self._outline), None)
        self.mesh: NavMesh = lender.mesh if lender else static.terrain.mesh_of(self.free)
        self.traffic = no_traffic(self.mesh)
        self.has_corners = bool((self.mesh.juts & (self.mesh.width > 0)).any())
        self._specs: list[FieldSpec] = []
        self._fields: list[Field] = []
        self._ready: dict[tuple[Any, ...], Field | Future[Field]] = {}  # spread ahead, and not yet asked for
        if lender:
            lent, changed = (
                zip(lender._specs, lender._fields, strict=True),
                static.changed | lender.static.changed,
            )
            self._ready = {spec.key: field for spec, field in lent if spec.goal not in changed}
        self._passages: tuple[tuple[float, float, bool] | None, Passages | None] = None, None
        self._pack()
        self.cover(specs)

    @property
    def build_time(self) -> float:
        return len(self.mesh.floor) * SECONDS_A_TRIANGLE + len(self.packed.windows) * SECONDS_A_WINDOW

    @property
    def passages(self) -> Passages | None:
        """Where two of the bodies that have a field cannot pass each other."""
        if self._passages[0] != self._users:
            self._passages = self._users, self._users and find_passages(self.mesh, *self._users)
        return self._passages[1]

    @cached_property
    def walls(self) -> BaseGeometry:
        walls = self.free.boundary
        shapely.prepare(walls)
        return walls

    @cached_property
    def floors(self) -> list[BaseGeometry]:
        """With the blockers cut out, and without. They are copies, since other threads read the originals."""
        floors = [copy(self.free), copy(self.static.walkable)]
        shapely.prepare(floors)
        return floors

    def cover(self, specs: Sequence[FieldSpec]) -> None:
        """Make field i serve spec i. Fields that already do are kept."""
        if self._specs != list(specs):
            kept = dict(zip(self._specs, self._fields, strict=True))
            self._fields = [kept.get(spec) or self._spread(spec) for spec in specs]
            self._specs = list(specs)
            self._pack()

    def take_up(self, static: StaticGeometry, moved: Container[int]) -> None:
        """Follow goals that have moved. Their fields are spread anew when `cover` gets new specs for them."""
        self.static, self._ready = (
            static,
            {key: field for key, field in self._ready.items() if key[0] not in moved},
        )

    def prepare(self, spec: FieldSpec) -> None:
        """Spread a field on another thread. `cover` waits for it, if need be."""
        if spec.key not in self._ready:
            executor = ThreadPoolExecutor(1, "jostle-field")
            self._ready[spec.key] = executor.submit(self._spreading(spec))
            executor.shutdown(wait=False)

    def leads_to(self, goal: int, gap: float, points: Array) -> Array:
        """Whether there is a way from each point. The field gets no number, but is kept until wanted."""
        trial = copy(self)
        trial.cover([FieldSpec(goal, gap, base=0)])
        self._ready[trial._specs[0].key] = trial._fields[0]
        return np.isfinite(trial.distances(0, points))

    def distances(self, fields: Array | int, points: Array) -> Array:
        """To the goal from each point: inf with no way, and NaN off the floor."""
        out = np.empty(len(points))
        each = np.broadcast_to(fields, len(points)).astype(np.int32)
        measure(
            self.mesh, self.packed, self.static.outlines, each, np.array(points, np.float64, order="C"), out
        )
        return out

    def work(self, field: int) -> int:
        return len(self._fields[field].windows)

    def has_other_ways(self, field: int) -> bool:
        """With nothing to walk round and one place to go, there is only the one."""
        spec = self._specs[field]
        holes = shapely.get_num_interior_rings(shapely.get_parts(self.free)).any()
        return bool(holes or len(self._target(spec).geoms) > 1)

    def places(self, edges: Array) -> Array:
        """A point on each half-edge, as a complex number, that its twin does not share."""
        mesh = self.mesh
        a, b = mesh.origin[edges], mesh.origin[edges + NEXT[edges % 3]]
        return np.round(3 * mesh.x[a] + mesh.x[b], 2) + 1j * np.round(3 * mesh.y[a] + mesh.y[b], 2)

    def _target(self, spec: FieldSpec) -> BaseGeometry:
        return uncovered_part(self.static.target(spec.goal, spec.gap), self.blocked, self.free, spec.gap)

    def _spread(self, spec: FieldSpec) -> Field:
        ready = self._ready.pop(spec.key, None) or self._spreading(spec)()
        return ready.result() if isinstance(ready, Future) else ready

    def _spreading(self, spec: FieldSpec) -> Callable[[], Field]:
        tolls = np.zeros(len(self.mesh.origin))
        if spec.tolls:
            (places, metres), gates = spec.tolls, np.flatnonzero(self.traffic.gate >= 0)
            here = self.places(gates)
            found = np.minimum(np.searchsorted(places, here), len(places) - 1)
            tolls[gates] = np.where(places[found] == here, metres[found], 0)
        return partial(spread_field, self.mesh, wave_sources(self._target(spec)), spec.gap, tolls)

    def _pack(self) -> None:
        fields, specs = self._fields, self._specs
        gaps, goals = [spec.gap for spec in specs], {spec.goal for spec in specs}
        self._users = (min(gaps), width_to_pass(min(gaps), max(gaps)), len(goals) > 1) if gaps else None
        offset = np.cumsum([0] + [len(field.windows) for field in fields])
        # Joined as bytes: NumPy copies records member by member.
        joined = np.concatenate([np.empty(0, np.uint8)] + [field.windows.view(np.uint8) for field in fields])
        windows = joined.view(WINDOW)
        starts = np.array([field.starts for field in fields], np.int32).reshape(-1, len(self.mesh.floor) + 1)
        self._fields = [Field(windows[offset[i] : offset[i + 1]], starts[i]) for i in range(len(fields))]
        goal = np.array([spec.goal for spec in specs], np.int32)
        base = np.array([spec.base for spec in specs], np.int32)
        self.packed = PackedFields(windows, offset, starts, goal, self.static.breadths[goal], base)
