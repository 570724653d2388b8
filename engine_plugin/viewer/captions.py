"""What explains a picture: the legend, and the names of goals, doors, lines and stimuli."""

import numpy as np

from ..scenery.markings import CLOSED_DOOR, GOAL, LINE, OPEN_DOOR
from ..storeys import CUT_HEIGHT, storeys_of
from .canvas import CENTRE, LEFT, RIGHT, Canvas, Colour, Rect
from .colouring import ACTIVITIES, DENSITY, GROUP_COLOURS, OTHERS, SCALES, Scale
from .stage import Stage
from .widgets import BAD, GOOD, MARGIN, MUTED, PANEL, TEXT, card

_WIDTH = 216.0
_MOST_LABELS = 40
_STIMULI = {"threat": BAD, "attraction": GOOD}
_CIRCLE = np.array(
    [(np.cos(angle), np.sin(angle), 0) for angle in np.linspace(0, 2 * np.pi, 64, endpoint=False)]
)


def draw_legend(canvas: Canvas, stage: Stage) -> None:
    bottom = canvas.height - MARGIN
    if stage.colour == "group" and stage.world:
        bottom = _classes(canvas, "Group", stage.world.groups, bottom)
    elif stage.colour == "activity":
        bottom = _classes(canvas, "Activity", ACTIVITIES, bottom)
    elif stage.colour in SCALES:
        bottom = _scale(canvas, SCALES[stage.colour], bottom)
    if stage.density and stage.colour != "density":
        _scale(canvas, DENSITY, bottom)


def _scale(canvas: Canvas, scale: Scale, bottom: float) -> float:
    top, left, width, steps = bottom - 78, MARGIN + 14, _WIDTH - 28, 47
    card(canvas, Rect(MARGIN, top, _WIDTH, 78))
    canvas.text(scale.title, (left, top + 19), TEXT, 12, bold=True)
    last = len(scale.values) - 1
    for i, colour in enumerate(scale(np.interp(np.linspace(0, last, steps), range(last + 1), scale.values))):
        canvas.box(Rect(left + i * width / steps, top + 35, width / steps, 12), tuple(colour))
    for i, value in enumerate(scale.values):
        align = LEFT if i == 0 else RIGHT if i == last else CENTRE
        canvas.text(f"{value:g}".replace("-", "−"), (left + width * i / last, top + 60), MUTED, 11, align)
    return top - 8


def _classes(canvas: Canvas, title: str, names: tuple[str, ...], bottom: float) -> float:
    rows = list(zip(names, GROUP_COLOURS, strict=False))
    if len(names) > len(rows):
        rows.append((f"{len(names) - len(rows)} more", OTHERS))
    top = bottom - 42 - 20 * len(rows)
    card(canvas, Rect(MARGIN, top, _WIDTH, bottom - top))
    canvas.text(title, (MARGIN + 14, top + 19), TEXT, 12, bold=True)
    for i, (name, colour) in enumerate(rows):
        at = MARGIN + 21, top + 42 + 20 * i
        canvas.line(at, at, 14, MUTED)
        canvas.line(at, at, 12, tuple(colour))
        canvas.text(name, (at[0] + 15, at[1]), TEXT, 12, room=_WIDTH - 48)
    return top - 8


def draw_labels(canvas: Canvas, stage: Stage) -> None:
    """A label that would cover an earlier one is left out."""
    stimuli = _stimuli(stage)
    labels = [label for label, _ in stimuli] + _labels(stage)
    if not labels or not stage.nodes:
        return
    for (_, point, colour), radius in stimuli[:_MOST_LABELS]:
        rim = stage.rig.pose.project(
            point + radius * _CIRCLE - (*stage.nodes.site.origin, 0), stage.rig.aspect
        )
        for dash in ((rim * (1, -1) + 1) / 2 * (canvas.width, canvas.height)).reshape(-1, 2, 2):
            if np.isfinite(dash).all():
                canvas.line(tuple(dash[0]), tuple(dash[1]), 2.5, colour)
    points = np.array([point for _, point, _ in labels]) - (*stage.nodes.site.origin, 0)
    places = stage.rig.pose.project(points, stage.rig.aspect)
    taken: list[Rect] = []
    for i in np.flatnonzero(np.all(np.abs(places) < 1, axis=1))[: 5 * _MOST_LABELS]:
        name, _, colour = labels[i]
        x, y = (places[i, 0] + 1) / 2 * canvas.width, (1 - places[i, 1]) / 2 * canvas.height
        width = min(canvas.measure(name, 11), 140) + 29
        rect = Rect(x - width / 2, y - 50, width, 20)
        if len(taken) < _MOST_LABELS and not any(_overlap(rect, other) for other in taken):
            taken.append(rect)
            canvas.line((x, y - 30), (x, y), 1.2, (*PANEL[:3], 0.6))
            canvas.box(rect, PANEL, 10)
            canvas.line((rect.x + 11, y - 40), (rect.x + 11, y - 40), 8, colour)
            canvas.text(name, (rect.x + 20, y - 40), TEXT, 11, room=141)


def _stimuli(stage: Stage) -> list[tuple[tuple[str, np.ndarray, Colour], float]]:
    """The label and the radius of each. They show even when markings do not."""
    if stage.world is None or stage.camera in ("follow", "first-person"):
        return []
    return [
        ((name, np.array([*each.position, each.elevation]), _STIMULI[each.kind]), each.radius)
        for name, each in stage.world.stimuli.items()
        if _lowest(stage) < each.elevation < stage.crowd.ceiling
    ]


def _lowest(stage: Stage) -> float:
    """With a floor chosen, names from below this height would seem to belong to it."""
    if not stage.world or not stage.shown_floor:
        return -np.inf
    return storeys_of(stage.world).by_name[stage.shown_floor].low - CUT_HEIGHT


def _labels(stage: Stage) -> list[tuple[str, np.ndarray, Colour]]:
    world = stage.world
    if world is None or not stage.markings or stage.camera in ("follow", "first-person"):
        return []
    things = [
        ("doors", name, door.area[0][0].mean(axis=0), OPEN_DOOR if door.open else CLOSED_DOOR)
        for name, door in world.doors.items()
        if door.area
    ]
    things += [("goals", name, np.array(goal.point), GOAL) for name, goal in world.goals.items()]
    things += [("lines", name, points.mean(axis=0), LINE) for name, points in world.lines.items()]
    labels: list[tuple[str, np.ndarray, Colour]] = []
    surfaces, ceiling = storeys_of(world).by_name, stage.crowd.ceiling
    for section, name, point, colour in things:
        surface = surfaces[world.floor_of(section, name)]
        if surface.high > _lowest(stage) and surface.low < ceiling:
            labels.append((name, np.append(point, surface.height_at(point)), colour.colour))
    return labels


def _overlap(one: Rect, other: Rect) -> bool:
    return -one.width < one.x - other.x < other.width and abs(one.y - other.y) < one.height
