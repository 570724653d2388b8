"""The panel about one person: who they are, what they see, and how they weigh it."""

import math
import time
from concurrent.futures import Future
from functools import partial
from typing import Any

import numpy as np

from ...protocol import TRAITS, Inspect, SetPersonality, State
from .canvas import CENTRE, RIGHT, Canvas, Hotspot, Point, Rect
from .remote import Remote
from .stage import Stage
from .widgets import ACCENT, BAD, BAR, GOOD, MARGIN, MUTED, TEXT, TRACK, Button, button, card, meter, slider

WIDTH, _PAD, _ROW = 284.0, 16.0, 20.0
_PREFERENCES = (
    ("Heeds people within", "{:.1f} m"),
    ("Heeds at most", "{:.0f} people"),
    ("Looks ahead", "{:.1f} s"),
    ("Personal radius", "{:.2f} m"),
    ("Preferred speed", "{:.2f} m/s"),
)
_BEHAVIOURS = {"avoid": "Avoid obstacles", "search": "Search for a path", "seek": "Seek the goal"}
_SECTOR_EDGES = np.radians([85, 45, 15, -15, -45, -85])
_SIGHT = 3.0  # m
_ASK_EVERY = 0.15  # s


class Inspector:
    """Traits and preferences come with the crowd. The rest is asked for, which only a live crowd answers."""

    def __init__(self, remote: Remote, stage: Stage) -> None:
        self.person: int | None = None
        self.thoughts: dict[str, Any] = {}
        self._remote, self._stage = remote, stage
        self._asking: Future[Any] | None = None
        self._asked = 0.0
        self._wish: np.ndarray | None = None  # the sliders' traits, until the crowd reports them
        self._unsent = False
        self._changing: Future[Any] | None = None

    def update(self, person: int | None) -> None:
        if person != self.person:
            self.person, self.thoughts, self._asking, self._wish, self._unsent = person, {}, None, None, False
        if person is not None and self._remote.source.span is None:
            self._ask(person)
            self._change_traits(person)

    def _ask(self, person: int) -> None:
        if self._asking and self._asking.done():
            if not self._asking.cancelled() and not self._asking.exception():
                self.thoughts = self._asking.result()
            self._asking = None
        if self._asking is None and time.monotonic() - self._asked > _ASK_EVERY:
            self._asking, self._asked = self._remote.source.send(Inspect(person)), time.monotonic()

    def _change_traits(self, person: int) -> None:
        if self._wish is None or (self._changing and not self._changing.done()):
            return
        if self._unsent:
            traits = dict(zip(TRAITS, self._wish.tolist(), strict=True))
            self._changing, self._unsent = self._remote.send(SetPersonality((person,), traits)), False
        elif self._changing and (
            self._changing.exception() or np.allclose(self._traits(), self._wish, atol=1)
        ):
            self._wish = None

    def _slide(self, trait: int, share: float) -> None:
        wish = np.array(self._traits() if self._wish is None else self._wish, float)
        wish[trait] = round(share * 200 - 100)
        self._unsent |= self._wish is None or not np.array_equal(wish, self._wish)
        self._wish = wish

    def _traits(self) -> np.ndarray:
        people = self._stage.crowd.people
        row = None if self.person is None else people.row(self.person)
        return np.zeros(5) if row is None else people.roster.traits[people.roster_rows[row]]

    def draw(self, canvas: Canvas, close: Button) -> None:
        people, world = self._stage.crowd.people, self._stage.world
        row = None if self.person is None else people.row(self.person)
        if row is None or world is None:
            return
        entry, live = people.roster_rows[row], self._remote.source.span is None
        x, y = canvas.width - MARGIN - WIDTH + _PAD, 2 * MARGIN + BAR - 4
        thinks = bool(self.thoughts.get("sectors"))
        card(canvas, Rect(x - _PAD, y, WIDTH, 562 if thinks else 368))
        group = int(people.roster.groups[entry])
        canvas.text(f"Person {self.person}", (x, y + 22), TEXT, 15, bold=True)
        if 0 <= group < len(world.groups):
            canvas.text(world.groups[group], (x + WIDTH - 62, y + 23), MUTED, 12, RIGHT, room=100)
        button(canvas, Rect(x + WIDTH - 54, y + 8, 30, 28), close, 16)
        doing = _doing(int(people.states[row]), float(people.speeds[row]), self.thoughts.get("goal"))
        canvas.text(doing, (x, y + 44), MUTED, 12, room=WIDTH - 2 * _PAD)
        y = self._draw_traits(canvas, x, y + 72, live)
        y = _draw_preferences(canvas, x, y + 8, people.roster.preferences[entry])
        if thinks:
            _draw_weights(canvas, x, _draw_sectors(canvas, x, y + 8, self.thoughts), self.thoughts)
        else:
            reason = f"The {world.model} model has no sectors" if live else "A recording holds no sectors"
            reason = "Stepped coarsely, outside every focus" if self.thoughts.get("coarse") else reason
            canvas.text(
                reason if self.thoughts or not live else "", (x, y + 12), MUTED, 12, room=WIDTH - 2 * _PAD
            )

    def _draw_traits(self, canvas: Canvas, x: float, y: float, live: bool) -> float:
        _heading(canvas, "Traits", x, y)
        for i, value in enumerate(self._traits() if self._wish is None else self._wish):
            y += _ROW + 2
            canvas.text(TRAITS[i].capitalize(), (x, y), TEXT, 12)
            track = Hotspot(
                TRAITS[i], Rect(x + 122, y - 10, 92, 20), slide=partial(self._slide, i) if live else None
            )
            slider(canvas, track, 0.5, float(value) / 200 + 0.5)
            canvas.text(f"{round(value):d}".replace("-", "−"), (x + WIDTH - 2 * _PAD, y), MUTED, 11, RIGHT)
        return y + _ROW


def _doing(states: int, speed: float, goal: object) -> str:
    if states & State.AVATAR:
        return "A player's avatar"
    if states & (State.QUEUEING | State.WAITING):
        return ("Queueing" if states & State.QUEUEING else "Waiting") + (f" at {goal}" if goal else "")
    return (f"{speed:.2f} m/s" if speed > 0.05 else "Standing") + (f", bound for {goal}" if goal else "")


def _heading(canvas: Canvas, text: str, x: float, y: float) -> None:
    canvas.text(text.upper(), (x, y), MUTED, 10, bold=True)
    canvas.line((x + canvas.measure(text.upper(), 10, bold=True) + 8, y), (x + WIDTH - 2 * _PAD, y), 1, TRACK)


def _draw_preferences(canvas: Canvas, x: float, y: float, values: np.ndarray) -> float:
    _heading(canvas, "Preferences", x, y)
    for (label, form), value in zip(_PREFERENCES, values, strict=True):
        y += _ROW
        canvas.text(label, (x, y), TEXT, 12)
        canvas.text(form.format(value), (x + WIDTH - 2 * _PAD, y), MUTED, 12, RIGHT)
    return y + _ROW


def _draw_sectors(canvas: Canvas, x: float, y: float, thoughts: dict[str, Any]) -> float:
    """A wedge reaches as far as its way is clear, and turns orange with its negative energy."""
    _heading(canvas, "Sectors, clear metres", x, y)
    centre, reach = (x + WIDTH / 2 - _PAD, y + 112), 82.0

    def towards(angle: float, distance: float) -> Point:
        return centre[0] - distance * math.sin(angle), centre[1] - distance * math.cos(angle)

    for sector, left, right in zip(thoughts["sectors"], _SECTOR_EDGES, _SECTOR_EDGES[1:], strict=False):
        clear, angles = (
            float(np.clip(sector["nearest"], 0, _SIGHT)),
            np.linspace(left - 0.04, right + 0.04, 7),
        )
        blend = float(np.clip(sector["energy"], 0, 1))
        colour = tuple(np.add(np.multiply(GOOD, 1 - blend), np.multiply(BAD, blend)))
        for distance, fill in ((reach, (0.17, 0.19, 0.23)), (14 + (reach - 14) * clear / _SIGHT, colour)):
            outline = [towards((left + right) / 2, 9), *(towards(angle, distance) for angle in angles)]
            canvas.fan(outline, fill)
            for start, end in zip(outline, [*outline[1:], outline[0]], strict=True):
                canvas.line(start, end, 1.5, fill)
        canvas.text(f"{clear:.1f}", towards((left + right) / 2, reach + 12), MUTED, 11, CENTRE)
    canvas.line(
        centre, towards(thoughts.get("turn", 0.0), 14 + (reach - 14) * thoughts.get("speed", 0.0)), 2.5, TEXT
    )
    canvas.line(centre, centre, 11, ACCENT)
    return y + 136


def _draw_weights(canvas: Canvas, x: float, y: float, thoughts: dict[str, Any]) -> None:
    _heading(canvas, "Behaviour weights", x, y)
    weights = thoughts.get("weights", {})
    total = sum(weights.values()) or 1.0
    for key, label in _BEHAVIOURS.items():
        y += _ROW
        share = weights.get(key, 0.0) / total
        canvas.text(label, (x, y), TEXT, 12)
        meter(canvas, Rect(x + 122, y - 10, 92, 20), 0, share)
        canvas.text(f"{share:.0%}", (x + WIDTH - 2 * _PAD, y), MUTED, 11, RIGHT)
