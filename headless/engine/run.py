"""All the parts of one run of a scene with one seed. A reset makes another."""

import functools
import hashlib
from collections.abc import Iterable

import numpy as np

from ...scenes import Problem, Scene, SceneError
from ...scenes.errors import suggestion
from ...scenes.models import MODEL_CLASSES
from ...scenes.tables import joined
from ..activities.columns import ActivityTuning, Doing, Person
from ..activities.itineraries import Itineraries
from ..core.clock import Clock
from ..core.columns import Body, Desired, Preferences
from ..core.dynamic_floor import DynamicFloor
from ..core.people import People
from ..core.setting import Setting
from ..core.tuning import declared_constants, override_problems, tuned
from ..core.workers import Workers
from ..models.interface import model_class
from ..routing import Router
from ..spawning.reachability import Reachability
from ..spawning.spawner import Spawner
from .counting import LineCounter
from .log import Log
from .scene_events import Events, hopeless_spawns
from .stuck import Progress, StuckDetector


class Run:
    def __init__(self, scene: Scene, seed: int, model: str, workers: Workers) -> None:
        """Raises one `SceneError` that lists all that keeps the scene from starting."""
        if model not in MODEL_CLASSES:
            raise SceneError(f"there is no model '{model}'. {suggestion(model, MODEL_CLASSES)}")
        kind = model_class(model)
        problems = _tuning_problems(scene, (ActivityTuning, *Router.tuning_tables, *kind.tuning_tables))
        tuning = {} if problems else scene.tuning
        activity_tuning = tuned(ActivityTuning, tuning)
        self.scene = scene
        self.seed = seed
        self.model_name = model
        self.clock = Clock(scene.step or kind.default_step)
        setting = Setting(self.clock.step, seed, tuning, workers)
        self.dynamic_floor = dynamic_floor = DynamicFloor(scene)
        self.counter = LineCounter(scene.lines, dynamic_floor)
        own = (Body, Preferences, Desired, Doing, Person, Progress, self.counter.block)
        self.people = people = People(dict.fromkeys((*own, *Router.blocks, *kind.blocks)))
        self.router = Router(dynamic_floor.floor, dynamic_floor.goals, setting)
        self.reachability = Reachability(dynamic_floor, self.router)
        self.itineraries = Itineraries(
            scene, people, dynamic_floor, self.router, activity_tuning, self.clock, seed
        )
        self.spawner = Spawner(people, dynamic_floor, self.reachability, self.itineraries, self.clock, seed)
        try:
            self.spawner.add_groups({f"{joined('groups', group.name)}.": group for group in scene.groups})
        except SceneError as error:
            problems += error.problems
        problems += hopeless_spawns(scene, setting)
        if problems:
            raise SceneError.listing(problems, scene.name)
        self.reachability.ask_from_now_on(
            functools.partial(Router, dynamic_floor.floor, dynamic_floor.goals, setting)
        )
        self.model = kind(setting, dynamic_floor.floor)
        self.stuck_detector = StuckDetector(
            people, dynamic_floor, self.itineraries, self.clock, float(activity_tuning.stuck_after)
        )
        self.events = Events(scene.events, self.clock)
        self.arrivals = Log()
        self.personalities_version = 0  # rises when a command changes a personality
        self._followed = dynamic_floor.floor

    def follow_floor(self) -> None:
        """Tell routing and the model of what commands have done to the floor, once for all of them."""
        self.dynamic_floor.halt_obstacles(self.clock.time)
        if self.dynamic_floor.floor is not self._followed:
            self._followed = self.dynamic_floor.floor
            self.router.set_floor(self._followed)
            self.model.set_floor(self._followed)

    def let_out(self) -> None:
        rows = self.itineraries.go_on()
        if len(rows):
            self.arrivals.append(self.clock.tick, self.people[Body].id[rows], self.people[Person].group[rows])
            self.people.remove(rows)

    def digest(self) -> str:
        floor, spawner = self.dynamic_floor.floor, self.spawner
        counts = [log.total for log in (self.arrivals, *self.counter.logs.values())]
        facts = (
            self.clock.tick,
            self.seed,
            spawner.next_id,
            counts,
            spawner.schedule(),
            sorted(floor.closed),
        )
        digest = hashlib.sha256(ascii(facts).encode())
        for name, blocker in sorted(floor.obstacles.items()):
            digest.update(ascii((name, blocker.velocity, blocker.area.wkb)).encode())
        for array in (*self.people.columns(), *self.itineraries.tables()):
            digest.update(np.ascontiguousarray(array).data)
        return digest.hexdigest()


def start_problems(scene: Scene, seed: int | None = None, model: str | None = None) -> list[Problem]:
    """All that keeps a scene from starting: groups too full or cut off from a goal, and bad tuning."""
    try:
        Run(scene, scene.seed if seed is None else seed, model or scene.model, Workers(1))
    except SceneError as error:
        return list(error.problems)
    return []


def _tuning_problems(scene: Scene, tables: Iterable[type]) -> list[Problem]:
    tables = list(tables)
    if any(all(name not in declared_constants(table) for table in tables) for name in scene.tuning):
        # One scene serves every model, so it may hold constants of those not now in use.
        tables = [table for other in MODEL_CLASSES for table in model_class(other).tuning_tables] + tables
    return override_problems(tables, scene.tuning)
