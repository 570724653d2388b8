"""A run's stimuli, and what they do to people. With no stimulus and no fear it does nothing."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...protocol.actions import ACTIONS
from ...protocol.commands.stimuli import STIMULUS_KINDS
from ..activities.columns import NONE, Doing
from ..activities.itineraries import Itineraries
from ..activities.orders.acting import Performance
from ..activities.orders.columns import Order, OrderColumns
from ..activities.orders.interrupting import interrupt, resume
from ..activities.orders.orders import Orders
from ..activities.states import (
    COWERING,
    DELAYED,
    FLEEING,
    IN_FLIGHT,
    NEXT_STATE,
    TOOK_FLIGHT,
    UNDER_WAY,
    WALKING,
    in_states,
)
from ..core.columns import Body
from ..core.floor import Blocker, Floor
from ..core.geometry import areas
from ..core.people import Array
from ..core.state import Saved, Stateful, require, require_within
from ..personality.effective import EffectivePreferences
from ..routing import Destination
from ..routing.navmesh.mesh import NavMesh
from .attractions import disperse, draw_the_curious, with_their_parties
from .columns import CALM, FRIGHTENED, Fear
from .contagion import Exposure, feel
from .escape_routes import CACHED_ESCAPE_BLOCKS, ESCAPE_BLOCKS, EscapeRoutes
from .flight import HAS_LEFT, HAS_NO_WAY, RESUMES, RUN_ON, flee
from .reach import Reach, reach_of
from .stimulus import MOST_STIMULI, Stimulus
from .temperament import apply_fear

FEEL_EVERY = 0.5  # s
AT_THE_EDGE = 0.75  # of a threat's strength, felt at its radius
NOTICEABLE = 0.05  # the change of fear for which preferences are worked out anew
COWERS = 0.5  # the fear from which someone who has fled is seen to cower
_NO_DESTINATIONS = Destination(*(np.zeros(0, kind) for kind in (np.int32, np.uint32, np.int32)))


class Emotions(Stateful):
    blocks = (Fear, *ESCAPE_BLOCKS)
    cached_blocks = CACHED_ESCAPE_BLOCKS
    lasting = ("in_use", "stimuli", "_serial", "_last_felt", "_due")

    def __init__(
        self, itineraries: Itineraries, preferences: EffectivePreferences, on_danger: Callable[[], None]
    ) -> None:
        """`on_danger` is called when `follow_floor` would give another floor."""
        self.in_use = False
        self.stimuli: dict[str, Stimulus] = {}
        self._shunned: BaseGeometry = shapely.MultiPolygon()  # what the run's router is to keep out of
        self._itineraries, self._preferences = itineraries, preferences
        self._on_danger, itineraries.sight = on_danger, self.sight
        self._serial = self._last_felt = self._due = 0
        self._refuge: BaseGeometry = shapely.MultiPolygon()
        self._escape: EscapeRoutes | None = None
        self._reaches: tuple[object, dict[Stimulus, Reach]] = (None, {})
        preferences.modifiers.append(partial(apply_fear, itineraries.context.people))

    def state(self) -> Saved:
        shapes = {"shunned": self._shunned, "refuge": self._refuge}
        return {**super().state(), **shapes, "escape": self._escape and self._escape.state()}

    def restore_dangers(self, state: Saved) -> None:
        """Before the run's router is restored."""
        self._shunned, self._refuge = state["shunned"], state["refuge"]
        require(
            all(shape.geom_type.endswith("Polygon") for shape in (self._shunned, self._refuge)), "stimuli"
        )

    def restore(self, state: Saved) -> None:
        """After the people and the itineraries."""
        super().restore(state)
        self.stimuli = {name: Stimulus(*values) for name, values in self.stimuli.items()}
        people = self._itineraries.context.people
        require(len(self.stimuli) <= MOST_STIMULI and people.has(Fear) == self.in_use, "stimuli")
        for kind, x, y, radius, strength, _ in self.stimuli.values():
            require(kind in STIMULUS_KINDS and self.in_use and radius >= 0.5, "stimuli")
            require_within([abs(x) / 1e5, abs(y) / 1e5, radius / 1001, strength / 11], 0, 1, "stimuli")
        if state["escape"]:
            self._escape = EscapeRoutes(self._itineraries.context)
            self._escape.restore(state["escape"])

    @property
    def levels(self) -> Array | None:
        return self._itineraries.context.people[Fear].level if self.in_use else None

    def sight(self) -> NavMesh:
        """A navmesh with no danger cut out of it."""
        return (self._escape or self._itineraries.context).router.mesh

    def set_stimulus(self, name: str, kind: str, x: float, y: float, radius: float, strength: float) -> None:
        self._wake()
        if name not in self.stimuli or self.stimuli[name].kind != kind:
            if name in self.stimuli:
                self.remove_stimulus(name)
            self._serial, self._due = self._serial + 1, 0  # it is felt in the next step, however soon it ends
        serial = self.stimuli[name].serial if name in self.stimuli else self._serial
        self.stimuli = self.stimuli | {name: Stimulus(kind, x, y, radius, strength, serial)}

    def remove_stimulus(self, name: str) -> None:
        disperse(self._itineraries.context, None, self.stimuli[name].serial)
        self.stimuli = {other: stimulus for other, stimulus in self.stimuli.items() if other != name}

    def set_fear(self, rows: Array, level: float, *, keep: bool) -> None:
        if len(rows) and (level or self.in_use):
            self._wake()
            fear = self._itineraries.context.people[Fear]
            fear.level[rows] = fear.felt[rows] = level
            fear.least[rows], fear.away_x[rows], fear.away_y[rows] = level * keep, 0, 0
            self._preferences.refresh(rows)

    def follow_floor(self, floor: Floor) -> Floor:
        """Returns it as the run's router is to see it: the dangers are obstacles."""
        if self._escape:
            self._escape.router.set_floor(floor)
        if self._shunned.is_empty:
            return floor
        return replace(
            floor, obstacles=floor.obstacles | {"": Blocker(self._shunned)}
        )  # no command gives that name

    def forget_goals(self) -> None:
        """They have changed. The ways out of danger are found anew in the next step."""
        if self._escape:
            self._escape.close()
            self._escape, self._refuge, self._due = None, shapely.MultiPolygon(), 0

    def show(self, actions: Array) -> None:
        people = self._itineraries.context.people
        if self.in_use:
            cowers = (people[Doing].activity == COWERING) & (people[Fear].level >= COWERS) & (actions == 0)
            actions[cowers] = ACTIONS.index("cower")

    def feel(self) -> None:
        """The stage before routing."""
        context = self._itineraries.context
        tick, people = context.clock.tick, context.people
        if tick < self._due:
            return
        seconds = (tick - self._last_felt) * context.clock.step
        self._last_felt, self._due = tick, tick + max(round(FEEL_EVERY / context.clock.step), 1)
        context.nearby.forget()
        reaches = self._survey()
        exposure, endangered = self._expose(reaches)
        if exposure.level.any() or people[Fear].level.any():
            feel(people, exposure, context.nearby.grid, self.sight(), seconds, context.setting.workers)
        self._take_flight(endangered, self._note_changes(), reaches)
        for stimulus, reach in reaches.items():
            if stimulus.kind == "attraction":
                disperse(context, stimulus, stimulus.serial)
                draw_the_curious(
                    context, self._itineraries.activity(Orders), stimulus, self._seeing(stimulus, reach)[0]
                )
        if not (
            self.stimuli or people[Fear].level.any() or in_states(people[Doing].activity, IN_FLIGHT).any()
        ):
            self.forget_goals()
            people.drop(Fear)
            self.in_use = False

    def guide(self) -> bool:
        """Write `Desired` for those who flee. Returns whether any has left by an exit."""
        context = self._itineraries.context
        people, escape = context.people, self._escape
        if escape:
            escape.route()
        if not people.has(Order):
            return False
        crowd, to_do = OrderColumns(*context.columns, people[Order]), np.zeros(people.count, np.uint8)
        ways_out = (escape.destination, escape.refuge) if escape else (_NO_DESTINATIONS, NONE)
        found = flee(crowd, people[Fear], *ways_out, self.sight(), context.step, context.clock.tick, to_do)
        if found & RESUMES:
            resume(context, np.flatnonzero(to_do & RESUMES))
        if context.dynamic_floor.has_storeys:
            self._keep_running_on_links(np.flatnonzero(to_do & HAS_NO_WAY))
        if escape and found & HAS_LEFT:
            rows = np.flatnonzero(to_do & HAS_LEFT)
            crowd.destination.goal[rows] = escape.destination.goal[rows]
            self._itineraries.announce("reached", rows)
        return bool(found & HAS_LEFT)

    def _keep_running_on_links(self, without_way: Array) -> None:
        """Whoever has crossed a seam is out of danger, and nobody stops to cower on the stairs."""
        context = self._itineraries.context
        body, order, place = context.people[Body], context.people[Order], context.dynamic_floor
        if self._escape and len(without_way):
            x, y = np.array([(one.x, one.y) for one in self.stimuli.values()]).reshape(-1, 2).T
            here = place.islands.at(body.x[without_way], body.y[without_way])
            rows = without_way[~np.isin(here, place.islands.at(x, y))]
            self._escape.destination.id[rows] = NONE
            order.came_x[rows], order.came_y[rows] = body.facing_x[rows], body.facing_y[rows]
        rows = np.flatnonzero(context.people[Doing].activity == FLEEING)
        rows = rows[place.islands.at(body.x[rows], body.y[rows]) >= len(place.building.floors)]
        order.until[rows] = np.maximum(
            order.until[rows], context.clock.tick + context.clock.tick_at(RUN_ON[0])
        )
        context.people[Doing].held[rows] = 0

    def _wake(self) -> None:
        if not self.in_use:
            context = self._itineraries.context
            context.people.use(Fear)
            self.in_use, self._last_felt, self._due = True, context.clock.tick, 0

    def _survey(self) -> dict[Stimulus, Reach]:
        """Bring the shapes of the stimuli up to date, and tell both routers."""
        context = self._itineraries.context
        floor = context.dynamic_floor.floor.version, sorted(context.dynamic_floor.closed_links)
        known = self._reaches[1] if self._reaches[0] == floor else {}
        reaches = {
            one: known.get(one) or reach_of(one, context.dynamic_floor) for one in self.stimuli.values()
        }
        self._reaches = floor, reaches
        threats = [reach for reach in reaches.values() if reach.keep_out]
        shunned = _joined([reach.shunned for reach in threats])
        refuge = _joined([reach.refuge for reach in threats])
        if len(threats) > 1:
            refuge = areas(refuge.difference(_joined([reach.danger for reach in threats])))
        if refuge.wkb != self._refuge.wkb:
            self._refuge, self._escape = refuge, self._escape or EscapeRoutes(context)
            self._escape.set_refuge(refuge)
            if refuge.is_empty:  # those on their way out run on from where they are
                rows = np.flatnonzero(self._escape.destination.id != NONE)
                self._escape.destination.id[rows] = NONE
                self._run_off(rows[context.people[Doing].activity[rows] == FLEEING])
        if shunned.wkb != self._shunned.wkb:
            self._shunned = shunned
            self._on_danger()
        return reaches

    def _seeing(self, stimulus: Stimulus, reach: Reach) -> tuple[Array, Array, Array]:
        """The rows of those on whom it acts, and where they are from it."""
        context = self._itineraries.context
        body, rows = context.people[Body], context.nearby.rows_within(stimulus.x, stimulus.y, stimulus.radius)
        rows = rows[
            shapely.intersects_xy(reach.seen, body.x[rows], body.y[rows]) & ~body.avatar[rows]
        ].astype(np.int64)
        return rows, body.x[rows] - stimulus.x, body.y[rows] - stimulus.y

    def _expose(self, reaches: dict[Stimulus, Reach]) -> tuple[Exposure, Array]:
        """Also gives a mask of those who must get away."""
        count = self._itineraries.context.people.count
        exposure, endangered = Exposure(*np.zeros((3, count), np.float32)), np.zeros(count, np.bool_)
        for stimulus, reach in reaches.items():
            if reach.keep_out:
                rows, x, y = self._seeing(stimulus, reach)
                away = np.sqrt(x * x + y * y)
                endangered[rows[away < reach.keep_out]] = True
                level = stimulus.strength * (1 - (1 - AT_THE_EDGE) * away / stimulus.radius)
                worst = level > exposure.level[rows]
                for column, values in zip(exposure, (level, x + (away < 0.01), y), strict=True):
                    column[rows[worst]] = values[worst]
        return exposure, endangered

    def _note_changes(self) -> Array:
        """Work out preferences anew, and tell of those who took fright or calmed down. Returns the former."""
        context = self._itineraries.context
        fear, ids = context.people[Fear], context.people[Body].id
        changed = np.flatnonzero(
            (np.abs(fear.level - fear.felt) > NOTICEABLE) | ((fear.level == 0) & (fear.felt > 0))
        )
        fear.felt[changed] = fear.level[changed]
        self._preferences.refresh(changed)
        startled = np.flatnonzero(~fear.frightened & (fear.level >= FRIGHTENED))
        calmed = np.flatnonzero(fear.frightened & (fear.level < CALM))
        fear.frightened[startled], fear.frightened[calmed] = True, False
        context.setting.events.emit("frightened", ids[startled])
        context.setting.events.emit("calmed", ids[calmed])
        return startled

    def _take_flight(self, endangered: Array, startled: Array, reaches: dict[Stimulus, Reach]) -> None:
        """Those in danger are led out of it. Others who take fright run off, unless they are under way."""
        context = self._itineraries.context
        people, escape = context.people, self._escape
        body, fear, states = people[Body], people[Fear], people[Doing].activity
        startled = startled[(fear.away_x[startled] != 0) | (fear.away_y[startled] != 0)]
        if escape:
            endangered &= escape.destination.id == NONE
        rows = np.union1d(
            np.flatnonzero(endangered), startled[~in_states(states[startled], UNDER_WAY | 1 << FLEEING)]
        )
        rows = with_their_parties(rows, people[Destination].party)
        rows = rows[NEXT_STATE[states[rows], TOOK_FLIGHT] == FLEEING]
        if people.has(Performance):
            rows = rows[people[Performance].until[rows] == 0]
        if not len(rows):
            return
        anew = rows[~in_states(states[rows], IN_FLIGHT)]
        fear.hurries_on[anew] = (states[anew] == WALKING) | (states[anew] == DELAYED)
        people[Doing].due[anew] = context.clock.tick  # nobody sits out a delay after that
        interrupt(context, rows, TOOK_FLIGHT)
        self._run_off(rows)
        if escape and not self._refuge.is_empty:
            danger = _joined([reach.danger for reach in reaches.values() if reach.keep_out])
            cores = [shapely.Point(one.x, one.y).buffer(reach.keep_out / 2) for one, reach in reaches.items()]
            inside = endangered[rows] | shapely.intersects_xy(danger, body.x[rows], body.y[rows])
            escape.lead(rows[inside], shapely.union_all(cores))

    def _run_off(self, rows: Array) -> None:
        context = self._itineraries.context
        if len(rows):
            fear, order = context.people[Fear], context.people[Order]
            order.came_x[rows], order.came_y[rows] = fear.away_x[rows], fear.away_y[rows]
            order.until[rows] = (
                context.clock.tick + (RUN_ON[0] + RUN_ON[1] * fear.level[rows]) // context.clock.step
            )


def _joined(shapes: list[BaseGeometry]) -> BaseGeometry:
    return areas(shapes[0] if len(shapes) == 1 else shapely.union_all(shapes))
