"""What `orca` and `rvo2` share: how a personality and a way become ORCA's parameters."""

from typing import Annotated, NamedTuple

from ...core.columns import Body, Desired, Preferences
from ...core.floor import Floor
from ...core.kernels import f32, kernel
from ...core.people import Array, Column, People
from ...core.rng import stream_named, uniform
from ...core.setting import Setting
from ...core.tuning import Constant, tuned
from ..interface import Model
from ..motion import Mover

_WOBBLE = stream_named("wobble")
MOST_NEIGHBOURS = 200  # however many a personality asks for


class OrcaTuning(NamedTuple):
    wall_horizon: Annotated[float, Constant("s", 0.1, 10, "Time horizon for walls. Ours.")] = 0.5
    wobble: Annotated[
        float, Constant("m/s", 0, 0.5, "Noise on the preferred velocity, which breaks exact ties. Ours.")
    ] = 0.02


class Wish(NamedTuple):
    vx: Annotated[Array, Column("m/s", "perceive")]
    vy: Annotated[Array, Column("m/s", "perceive")]
    top_speed: Annotated[Array, Column("m/s", "perceive")]
    radius: Annotated[Array, Column("m", "perceive")]  # the body's, times the personal radius over 1 m
    neighbours: Annotated[Array, Column("people", "perceive")]


class Reciprocal(Model):
    tuning_tables = (OrcaTuning,)

    def __init__(self, setting: Setting, floor: Floor) -> None:
        super().__init__(setting, floor)
        self.tuning = tuned(OrcaTuning, setting.tuning)
        self._mover = Mover(setting, floor)

    def perceive(self, people: People, tick: int) -> None:
        blocks = people[Body], people[Preferences], people[Desired], people[Wish]
        chance = self.setting.seed, tick, self.tuning.wobble
        self.setting.workers.run(_wish, people.count, *blocks, *chance, light=True)

    def move(self, people: People, tick: int) -> None:
        self._mover.move(people)


@kernel
def _wish(
    begin: int,
    end: int,
    body: Body,
    preferences: Preferences,
    desired: Desired,
    wish: Wish,
    seed: int,
    tick: int,
    wobble: float,
) -> None:
    for row in range(begin, end):
        speed, avatar = desired.speed[row], body.avatar[row]
        noise = f32(2) * uniform(seed, body.id[row], tick, _WOBBLE) - f32(1)
        sideways = f32(0) if avatar else noise * min(wobble, speed)
        wish.vx[row] = desired.x[row] * speed - desired.y[row] * sideways
        wish.vy[row] = desired.y[row] * speed + desired.x[row] * sideways
        wish.top_speed[row] = max(speed, preferences.free_speed[row])
        wish.radius[row] = body.radius[row] * preferences.personal_radius[row]
        wish.neighbours[row] = 0 if avatar else min(preferences.max_neighbours[row], MOST_NEIGHBOURS)
