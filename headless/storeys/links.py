"""The stages of a step that only a scene with storeys has."""

import math

import numpy as np

from ..collision.nearby import Nearby
from ..collision.walls import WallCache
from ..core.columns import Body, Desired, NextVelocity
from ..core.dynamic_floor import DynamicFloor
from ..core.kernels import f32
from ..core.people import Array, People
from ..core.setting import Setting
from ..core.state import Saved, Stateful
from ..core.tuning import tuned
from ..routing import Destination
from .lifts import Lift, run_lifts
from .pace import BIN, SLOPE, set_paces
from .router import StoreyRouter
from .seams import Surrounds, carry_and_bar, hand_over
from .tables import (
    CHOSEN_ONLY,
    ELSEWHERE,
    FREE,
    SHUT,
    StoreyTuning,
    Transit,
    belt_speed,
    grade_of,
    usable_width,
)

FASTEST_RIDE = 4.0  # m/s; it only bounds the search for walls


class Links(Stateful):
    lasting = ("lifts",)
    cached = ("_walls",)

    def __init__(self, place: DynamicFloor, router: StoreyRouter, people: People, setting: Setting) -> None:
        self._place, self._router, self._people, self._setting = place, router, people, setting
        self._seams, self._tuning = router.seams, tuned(StoreyTuning, setting.tuning)
        self._walls = WallCache()
        self._slopes = np.zeros(len(place.islands.all), SLOPE)
        for slope, (_, _, link) in zip(self._slopes, place.islands.all, strict=True):
            if link and link.is_sloped:
                slope["grade"], slope["up"] = (
                    grade_of(link),
                    (link.stops[1].middle - link.stops[0].middle) / link.run,
                )
                slope["belt"], slope["run"] = belt_speed(link), link.run
                slope["usable"] = usable_width((link.stops[0].width + link.stops[1].width) / 2)
                slope["bins"] = math.ceil(link.run / BIN) if link.kind == "stairs" else 0
        self._slopes["first_bin"] = np.cumsum(self._slopes["bins"]) - self._slopes["bins"]
        self._on_stairs = np.zeros(self._slopes["bins"].sum(), np.int32)
        links = place.building.links
        self.lifts = {
            name: Lift(name, place, self._seams, people, setting.step)
            for name in links
            if links[name].kind == "lift"
        }
        self._closed: set[str] | None = None
        self._rows = np.zeros(0, np.int64)
        self.follow_closures()
        self._show_doors()

    def restore(self, state: Saved) -> None:
        super().restore(state)
        self.follow_closures()
        self._show_doors()

    @property
    def cars(self) -> Array:
        """As `Frame.lifts`."""
        return np.array([(lift.height, lift.doors) for lift in self.lifts.values()], np.float32).reshape(
            -1, 2
        )

    def follow_closures(self) -> None:
        """A closed link lets nobody on. Those who are on it go on to its end."""
        if self._closed == self._place.closed_links:
            return
        self._closed, links = set(self._place.closed_links), self._place.building.links
        crossings = self._seams.crossings
        enters = crossings["source"] < len(self._place.building.floors)
        crossings["is_closed"] = (
            enters & np.array([name in self._closed for name in links], np.bool_)[crossings["link"]]
        )
        is_escalator = np.array([link.kind == "escalator" for link in links.values()], np.bool_)[
            crossings["link"]
        ]
        access = np.where(enters & is_escalator, CHOSEN_ONLY, FREE)
        access[enters & (crossings["is_closed"] | ~crossings["is_routed"])] = SHUT
        crossings["access"] = np.where(crossings["is_lift"], crossings["access"], access)
        self._bars = bool((crossings["is_lift"] | (access != FREE)).any())
        self._router.note_closures()

    def distance_to_go(self, row: int) -> float:
        """`Desired.distance`, less what was added for being on another island."""
        people = self._people
        elsewhere = people[Transit].local_id[row] != people[Destination].id[row]
        return float(people[Desired].distance[row]) - ELSEWHERE * elsewhere

    def guide(self, tick: int) -> None:
        """After the activities, which know nothing of slopes and lifts."""
        people, place = self._people, self._place
        columns = people[Body], people[Destination].party, people[Desired], people[Transit]
        slopes = self._slopes, self._on_stairs
        set_paces(
            *columns,
            place.surfaces,
            *slopes,
            self._seams,
            self._router.bound_for,
            self._tuning,
            (int(self._setting.seed), int(tick)),
        )
        if self.lifts:
            run_lifts(list(self.lifts.values()), people, self._seams, len(self._slopes))
            self._show_doors()

    def carry(self, nearby: Nearby) -> None:
        """After the model has chosen velocities."""
        if not self._bars:
            return
        people, step = self._people, f32(self._setting.step)
        body, desired = people[Body], people[Desired]
        widest, fastest = body.radius.max(initial=0), desired.speed.max(initial=0) + FASTEST_RIDE
        around = Surrounds(
            nearby.grid, *self._walls.within(self._place.floor, widest + fastest * step), widest, step
        )
        columns = body, people[Destination].party, desired, people[NextVelocity], people[Transit]
        tables = self._place.surfaces.table, self._slopes, self._seams, around, self._tuning
        self._setting.workers.run(
            carry_and_bar, people.count, *columns, *tables, int(self._setting.seed), light=True
        )

    def hand_over(self) -> Array:
        """Returns the rows of those who have crossed a seam."""
        people = self._people
        if len(self._rows) < people.count:
            self._rows = np.zeros(2 * people.count, np.int64)
        rows = self._rows[: people.count]
        return rows[: hand_over(people[Body], people[Transit], self._seams, rows)]

    def _show_doors(self) -> None:
        """People see each other across a lift's door only while that is open."""
        crossings, views = self._seams.crossings, self._place.floor.views
        views["is_on"] = (~crossings["is_lift"] | (crossings["access"] != SHUT))[views["crossing"]]
