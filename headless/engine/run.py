"""All the parts of one run of a scene with one seed. A reset makes another."""

from collections.abc import Iterable

from ...protocol.commands import SetFocus
from ...scenes import Problem, Scene, SceneError
from ...scenes.doorways import doorway_problems, with_doorways
from ...scenes.errors import suggestion
from ...scenes.models import FLAT_ONLY, MODEL_CLASSES, focus_refusal
from ...scenes.tables import joined
from ..activities.columns import ActivityTuning
from ..activities.itineraries import Itineraries
from ..collision.nearby import Nearby
from ..core.clock import Clock
from ..core.columns import BasePreferences, Body, Desired, Person, Preferences
from ..core.dynamic_floor import DynamicFloor
from ..core.log import Log
from ..core.people import People
from ..core.run_warnings import RunWarnings
from ..core.setting import Setting
from ..core.state import Saved, Stateful
from ..core.tuning import declared_constants, override_problems, tuned
from ..core.workers import Workers
from ..fear.emotions import Emotions
from ..focus.foci import Foci
from ..models.interface import model_class
from ..personality.ages import Aged, AgeTuning
from ..personality.effective import EffectivePreferences, GivenSpeed
from ..robots.contacts import Contacts
from ..robots.sensors import Sensors
from ..robots.unnoticed import Unnoticed
from ..routing import Router
from ..spawning.reachability import Reachability
from ..spawning.spawner import Spawner
from ..storeys.links import Links
from ..storeys.router import StoreyRouter, router_for
from ..storeys.tables import StoreyTuning
from .counting import LineCounter
from .door_rules import DoorRules
from .goal_changes import GoalChanges
from .scene_events import SceneEvents, hopeless_spawns
from .stuck import Progress, StuckDetector
from .walkable_parts import WalkableParts
from .zones import Zones


class Run(Stateful):
    # In the order of restoring: a part may check itself against those before it.
    lasting = (
        "clock",
        "warnings",
        "people",
        "dynamic_floor",
        "router",
        "links",
        "itineraries",
        "emotions",
        "spawner",
        "counter",
        "zones",
        "door_rules",
        "unnoticed",
        "contacts",
        "arrivals",
        "stuck_detector",
        "events",
        "event_log",
        "actions",
    )
    cached = ("model", "_followed")

    def __init__(
        self,
        scene: Scene,
        seed: int,
        model: str,
        workers: Workers,
        state: Saved | None = None,
        alike: "Run | None" = None,
    ) -> None:
        """Start the scene, or go on from a `state`. `alike` is any other run, which may lend its layouts.

        Raises one `SceneError` that lists all that keeps the scene from starting.
        """
        if model not in MODEL_CLASSES:
            raise SceneError(f"there is no model '{model}'. {suggestion(model, MODEL_CLASSES)}")
        kind = model_class(model)
        if model in FLAT_ONLY and scene.building.has_storeys:
            raise SceneError(
                f"the model '{model}' cannot walk storeys: {FLAT_ONLY[model]}. Use hybrid, orca or fuzzy."
            )
        problems = _tuning_problems(
            scene, (ActivityTuning, AgeTuning, StoreyTuning, *Router.tuning_tables, *kind.tuning_tables)
        )
        tuning = {} if problems else scene.tuning
        if (refusal := focus_refusal(model)) and any(
            isinstance(one.command, SetFocus) for one in scene.events
        ):
            problems.append(Problem("events", f"set_focus: {refusal}"))
        activity_tuning = tuned(ActivityTuning, tuning)
        scene = with_doorways(scene)
        alike = alike if alike and alike.scene is scene and alike.seed == seed else None
        self.scene: Scene = scene
        self.seed: int = seed
        self.model_name = model
        self.clock = clock = Clock(scene.step or kind.default_step)
        self.warnings = RunWarnings()
        setting = Setting(clock.step, seed, tuning, workers, self.warnings)
        self.event_log, self.actions = setting.events, setting.actions
        self.dynamic_floor = place = DynamicFloor(scene)
        self.counter = LineCounter(scene.lines, place, setting.events)
        self.router: Router = router_for(place, setting, alike.router if alike else None)
        own = (Body, BasePreferences, Preferences, Person, Progress, self.counter.block)
        self.people = people = People(
            (*own, *Itineraries.blocks, *Router.blocks, *DoorRules.blocks(scene.doors)),
            cached=(Desired, *self.router.cached_blocks, *Emotions.cached_blocks, *kind.blocks, *Foci.blocks),
            optional=(
                Aged,
                GivenSpeed,
                *Itineraries.optional_blocks,
                *Emotions.blocks,
                *Emotions.cached_blocks,
                *Foci.blocks,
            ),
        )
        self.preferences = EffectivePreferences(people)
        self.nearby = Nearby(people, place.floor, workers)
        self.zones = Zones(scene.zones, place, people, self.preferences, setting.events)
        self.door_rules = DoorRules(scene.doors, place, people, self.nearby, clock)
        self.foci = Foci(people, place, clock, setting)
        self.links = (
            Links(place, self.router, people, setting) if isinstance(self.router, StoreyRouter) else None
        )
        self.reachability = Reachability(place, self.router)
        self.itineraries: Itineraries = Itineraries(
            scene,
            people,
            place,
            self.router,
            activity_tuning,
            clock,
            setting,
            alike.itineraries if alike and alike.goal_changes.scene is scene else None,
        )
        self.emotions = Emotions(self.itineraries, self.preferences, self._hand_on_floor)
        self.spawner = Spawner(
            scene, people, self.preferences, place, self.reachability, self.itineraries, clock, setting
        )
        self.walkable_parts = WalkableParts(place)
        self.goal_changes: GoalChanges = GoalChanges(
            scene, self.itineraries, self.spawner, self.walkable_parts, self._hand_on_goals
        )
        if state is None:
            problems += self._let_groups_in() + hopeless_spawns(scene, setting)
        if problems:
            raise SceneError.listing(problems, scene.name)
        self.model = kind(setting, place.floor)
        patience = float(activity_tuning.stuck_after)
        self.stuck_detector = StuckDetector(
            people, place, scene.doors.values(), self.itineraries, clock, patience, self.warnings
        )
        self.events = SceneEvents(scene.events, clock)
        self.arrivals = Log()
        self.unnoticed = Unnoticed(people, place, self.nearby, clock.step)
        self.contacts = Contacts(people, place.floor, clock.step)
        self.sensors = Sensors(
            people, place, self.nearby, self.router.seams if isinstance(self.router, StoreyRouter) else None
        )
        self.personalities_version = 0  # rises when a command changes a personality
        self._followed = place.floor.version  # of the floor that routing and the model have
        self.reachability.ask_from_now_on(
            lambda: router_for(DynamicFloor(self.goal_changes.scene), setting, self.router)
        )
        if state is not None:
            self.restore(state)
        else:
            self.zones.update()
            if self.events.bring_people:
                self.reachability.get_ready()
            for problem in doorway_problems(scene):
                self.warnings.warn(str(problem))

    def state(self) -> Saved:
        foci = {"foci": self.foci.state()} if self.foci.ever_used else {}
        return super().state() | {"goal_changes": self.goal_changes.state()} | foci

    def restore(self, state: Saved) -> None:
        self.actions.restore(state.get("actions", {}))
        if "goal_changes" in state:
            self.goal_changes.restore(state["goal_changes"])
        self.dynamic_floor.restore(state["dynamic_floor"])
        if "emotions" in state:
            self.emotions.restore_dangers(state["emotions"])
        self._hand_on_floor()
        super().restore(state)
        if "foci" in state:
            self.foci.restore(state["foci"])
        self.router.check(self.people)
        self.event_log.end_step(self.clock.tick)

    def follow_floor(self) -> None:
        """Tell routing and the model of what commands have done to the floor, once for all of them."""
        if self.dynamic_floor.floor.obstacles:
            self.dynamic_floor.halt_obstacles(self.clock.time)
        if self.dynamic_floor.floor.version != self._followed:
            self._hand_on_floor()
        if self.links:
            self.links.follow_closures()

    def _hand_on_floor(self) -> None:
        floor = self.dynamic_floor.floor
        self._followed = floor.version
        self.router.set_floor(self.emotions.follow_floor(floor))
        self.model.set_floor(floor)

    def _hand_on_goals(self) -> None:
        self.spawner.scene = self.goal_changes.scene
        self.reachability.forget()
        self.emotions.forget_goals()

    def _let_groups_in(self) -> list[Problem]:
        try:
            self.spawner.add_groups(
                {f"{joined('groups', group.name)}.": group for group in self.scene.groups}
            )
        except SceneError as error:
            return list(error.problems)
        return []


def start_problems(scene: Scene, seed: int | None = None, model: str | None = None) -> list[Problem]:
    """All that keeps a scene from starting: groups too full or cut off from a goal, and bad tuning."""
    try:
        Run(scene, scene.seed if seed is None else seed, model or scene.model, Workers(1))
    except SceneError as error:
        return list(error.problems)
    return []


def _tuning_problems(scene: Scene, tables: Iterable[type]) -> list[Problem]:
    tables = list(tables)
    overrides, in_use = scene.tuning, {name for table in tables for name in declared_constants(table)}
    if not in_use.issuperset(overrides):
        # One scene serves every model, so it may hold constants of those not now in use.
        kinds = [model_class(name) for name in MODEL_CLASSES]
        tables = [table for kind in kinds for table in kind.tuning_tables] + tables
        retired = {name for kind in kinds for name in kind.retired_constants} - in_use
        overrides = {name: value for name, value in overrides.items() if name not in retired}
    return override_problems(tables, overrides)
