"""All that can be read from a `Simulation`. Arrays are copies: later steps leave them alone."""

import threading
from typing import Any

import numpy as np

from ...protocol.errors import JostleError
from ...protocol.events import PersonEvents
from ...protocol.frame import Frame
from ...protocol.world import Roster, World
from ...scenes import Scene
from ...scenes.errors import suggestion
from ..core.columns import BasePreferences, Body, Person, Preferences
from ..core.people import Array, People
from .live_counts import line_summary, place_summaries
from .model_version import MODEL_VERSION
from .publishing import Publisher
from .readout import headings_and_speeds, pairs, positions
from .run import Run
from .state_codec import digest_of
from .stuck import Stuck


class Readings:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._run_number = 0  # rises on each reset
        self._lock = threading.RLock()  # a game may give a command while another thread steps
        self._publisher = Publisher()

    @property
    def scene(self) -> Scene:
        return self._run.scene

    @property
    def seed(self) -> int:
        return self._run.seed

    @property
    def model(self) -> str:
        return self._run.model_name

    @property
    def model_version(self) -> int:
        """It rises with each release in which people walk differently."""
        return MODEL_VERSION

    @property
    def step_length(self) -> float:
        """Seconds."""
        return self._run.clock.step

    @property
    def tick(self) -> int:
        """Steps taken since the start or the last reset."""
        return self._run.clock.tick

    @property
    def time(self) -> float:
        return self._run.clock.time

    @property
    def people(self) -> People:
        """The table itself, in local coordinates. Its columns may change from one version to the next."""
        return self._run.people

    @property
    def ids(self) -> Array:
        """In ascending order. Row i of every other array is the same person."""
        with self._lock:
            return self.people[Body].id.copy()

    @property
    def positions(self) -> Array:
        """(n, 2), in the scene's coordinates."""
        with self._lock:
            return positions(self.people[Body], self._run.dynamic_floor)

    @property
    def elevations(self) -> Array:
        """Metres; all zero in a scene with no storeys."""
        with self._lock:
            return self._run.dynamic_floor.heights_at(self.people[Body].x, self.people[Body].y)[0]

    @property
    def floors(self) -> Array:
        """Indexes into `world().floors`. For someone on a link, it is the nearer floor."""
        with self._lock:
            return self._run.dynamic_floor.floors_at(self.people[Body].x, self.people[Body].y)

    @property
    def velocities(self) -> Array:
        with self._lock:
            return pairs(self.people[Body].vx, self.people[Body].vy)

    @property
    def headings(self) -> Array:
        """Where each faces, in radians anticlockwise from +x."""
        with self._lock:
            return headings_and_speeds(self.people[Body])[0].astype(np.float64)

    @property
    def radii(self) -> Array:
        with self._lock:
            return self.people[Body].radius.astype(np.float64).round(6)

    @property
    def groups(self) -> Array:
        """Indices into `world().groups`: the scene's, then those that `spawn` named. -1 for avatars."""
        with self._lock:
            return self.people[Person].group.astype(np.int64)

    @property
    def traits(self) -> Array:
        """(n, 5): openness, conscientiousness, extraversion, agreeableness and neuroticism."""
        with self._lock:
            return self.people[BasePreferences].traits.astype(np.float64)

    @property
    def free_speeds(self) -> Array:
        """How fast each would walk with nobody about."""
        with self._lock:
            return self.people[Preferences].free_speed.astype(np.float64)

    @property
    def fear(self) -> Array:
        """From 0 to 1."""
        with self._lock:
            levels = self._run.emotions.levels
            return np.zeros(self.people.count) if levels is None else levels.astype(np.float64)

    @property
    def coarse(self) -> Array:
        """Who was stepped coarsely in the last step, outside every focus. With no focus, nobody is."""
        with self._lock:
            return self._run.foci.coarse

    @property
    def spawned(self) -> int:
        """How many have come in. Avatars count neither here nor in `remaining`."""
        return self._run.spawner.spawned

    @property
    def arrived(self) -> int:
        """How many have left at the end of their route."""
        return self._run.arrivals.total

    @property
    def remaining(self) -> int:
        return self._run.people.count - self._run.spawner.avatars

    @property
    def to_come(self) -> float:
        """How many are still to come in, or wait outside for room; infinite with an endless group."""
        with self._lock:
            return self._run.spawner.to_come

    @property
    def stuck(self) -> Stuck | None:
        """Who has long made no progress, and where."""
        return self._run.stuck_detector.stuck

    @property
    def warnings(self) -> list[str]:
        """All that this run has warned of."""
        with self._lock:
            return self._run.warnings.messages

    @property
    def arrivals(self) -> tuple[Array, Array, Array]:
        """Times, ids and groups of those who have arrived, in order of time."""
        with self._lock:
            return self._run.arrivals.columns(self.step_length)

    @property
    def events(self) -> PersonEvents:
        """All that has happened to people in this run. A long run forgets the oldest, and says how many."""
        return self.events_after(-1)

    def events_after(self, tick: int) -> PersonEvents:
        """What has happened in the steps since `tick` had this value."""
        with self._lock:
            return self._run.event_log.after(tick, self.step_length)

    def crossings(self, line: str) -> tuple[Array, Array, Array]:
        """Times, ids and directions at a line; +1 is to the right as seen from its first point."""
        with self._lock:
            logs = self._run.counter.logs
            if line not in logs:
                raise JostleError(f"there is no line '{line}'. {suggestion(line, logs)}")
            return logs[line].columns(self.step_length)

    @property
    def zone_counts(self) -> dict[str, int]:
        """How many are in each zone, as of the last step."""
        with self._lock:
            return self._run.zones.counts

    def in_zone(self, zone: str) -> Array:
        """The ids of those who are in a zone, as of the last step."""
        with self._lock:
            if zone not in self.scene.zones:
                raise JostleError(f"there is no zone '{zone}'. {suggestion(zone, self.scene.zones)}")
            return self._run.zones.ids_in(zone)

    @property
    def ages(self) -> Array:
        """Indices into `AGES`: 0 for an adult, 1 for a child and 2 for the elderly."""
        with self._lock:
            return self.roster().ages.astype(np.int64)

    def frame(self) -> Frame:
        with self._lock:
            return self._publisher.frame(self._run, self._run_number)

    def roster(self) -> Roster:
        with self._lock:
            return self._publisher.roster(self._run, self._run_number)

    def world(self) -> World:
        with self._lock:
            return self._publisher.world(self._run)

    def digest(self) -> str:
        """A hex digest of the whole state, apart from the wording of warnings."""
        with self._lock:
            return digest_of([self.seed, self._run.state() | {"warnings": None}])

    def summary(self) -> dict[str, Any]:
        """The run so far as plain data, which `jostle run --json` prints."""
        with self._lock:
            return {
                "scene": self.scene.name,
                "model": self.model,
                "seed": self.seed,
                "time": self.time,
                "steps": self.tick,
                "spawned": self.spawned,
                "arrived": self.arrived,
                "remaining": self.remaining,
                "lines": {name: line_summary(self._run, name) for name in self.scene.lines},
                **place_summaries(self._run),
                "stuck": self.stuck and self.stuck.plain(),
                "warnings": self.warnings,
                "digest": self.digest(),
            }
