"""The window's panels: the state of the source, the tool bars, the transport and the help."""

from functools import partial

from ...protocol import Status
from .canvas import CENTRE, RIGHT, Canvas, Hotspot, Rect
from .choices import CAMERA_MODES, COLOUR_MODES
from .controls import Controls
from .shortcuts import shortcuts_by_topic
from .tools import DIRECTING_TOOLS, HINTS
from .widgets import (
    ACCENT,
    BAD,
    BAR,
    GOOD,
    HOVER,
    MARGIN,
    MUTED,
    PANEL,
    TEXT,
    Button,
    bar,
    bar_width,
    button,
    card,
    clock_time,
    menu,
    notice,
    slider,
)

_STATUS_WIDTH = 250.0
_MOST_GOALS = 18
_CAMERAS = ("Orbit", "Top", "Follow", "Walk")
_TROUBLE = {
    "connecting": "connecting",
    "lost": "reconnecting",
    "refused": "refused",
    "failed": "stopped",
    "closed": "closed",
}


def state_of(status: Status) -> str:
    if status.connection != "connected":
        return _TROUBLE[status.connection]
    if status.ended or status.paused:
        return "ended" if status.ended else "paused"
    return "running late" if status.late else "recording" if status.span else "live"


def draw_status(canvas: Canvas, controls: Controls, title: str) -> None:
    stage, status = controls.stage, controls.remote.source.status
    state, left, right = state_of(status), MARGIN + 14, MARGIN + _STATUS_WIDTH - 14
    card(canvas, Rect(MARGIN, MARGIN, _STATUS_WIDTH, 62))
    lamp = right - canvas.measure(state, 12) - 10, MARGIN + 21
    canvas.line(
        lamp,
        lamp,
        8,
        BAD if status.connection != "connected" else GOOD if state in ("live", "recording") else ACCENT,
    )
    canvas.text(state, (right, MARGIN + 21), MUTED, 12, RIGHT)
    canvas.text(
        stage.world.name if stage.world else title,
        (left, MARGIN + 21),
        TEXT,
        15,
        bold=True,
        room=lamp[0] - left - 12,
    )
    if stage.world:
        count = stage.crowd.count
        canvas.text(f"{count:,} {'person' if count == 1 else 'people'}", (left, MARGIN + 43), TEXT, 12)
        canvas.text(stage.world.model, (right, MARGIN + 43), MUTED, 12, RIGHT, room=100)
    else:
        canvas.text("No crowd yet", (left, MARGIN + 43), MUTED, 12)


def draw_toolbar(canvas: Canvas, above: Canvas, controls: Controls) -> None:
    stage, right = controls.stage, canvas.width - MARGIN
    cameras = zip(_CAMERAS, CAMERA_MODES, strict=True)
    bars = [
        [Button(label, partial(controls.set_camera, mode), stage.camera == mode) for label, mode in cameras],
        [
            Button(f"{stage.colour.capitalize()} ▾", partial(controls.open_menu, "colour"), name="Colour"),
            Button("Trails", partial(controls.toggle, stage, "trails"), stage.trails),
            Button("Map", partial(controls.toggle, stage, "density"), stage.density),
        ],
        [
            Button(tool.capitalize(), partial(controls.set_tool, tool), controls.tool == tool)
            for tool in HINTS
            if tool not in DIRECTING_TOOLS
        ],
        [Button("Keys", partial(controls.toggle, controls, "help"), controls.help)],
    ]
    if controls.remote.source.span is not None:
        del bars[2]
    for items in reversed(bars):
        right -= bar_width(canvas, items)
        bar(canvas, right, MARGIN, items)
        if controls.menu == items[0].name.lower() == "colour":
            modes = [
                Button(mode.capitalize(), partial(controls.set_colour, mode), mode == stage.colour)
                for mode in COLOUR_MODES
            ]
            menu(above, right, MARGIN + BAR + 6, modes)
        right -= 8
    top = MARGIN + 70
    if stage.nodes and len(stage.nodes.storeys.levels) > 1:
        _draw_floor_chooser(canvas, controls, top)
        top += BAR + 8
    if controls.remote.source.span is None:
        top = _draw_directing(canvas, above, controls, top)
    if controls.tool == "people" and stage.world and stage.world.goals:
        _draw_goal_chooser(canvas, above, controls, list(stage.world.goals)[:_MOST_GOALS], top)


def _draw_directing(canvas: Canvas, above: Canvas, controls: Controls, top: float) -> float:
    director, world, count = controls.director, controls.stage.world, len(controls.stage.selected)
    tools = [
        Button(tool.capitalize(), partial(controls.set_tool, tool), controls.tool == tool)
        for tool in DIRECTING_TOOLS
    ]
    bars = [tools]
    if count:
        clear = Button(f"{count:,} selected ×", director.deselect, name="Deselect")
        bars.append([Button("Hold", director.hold), Button("Release", director.release), clear])
    if controls.tool == "alarm":
        exits = f"{len(director.exits)} chosen" if director.exits else "any goal"
        chooser = Button(f"Exits: {exits} ▾", partial(controls.open_menu, "exits"), name="Exits")
        bars.append([Button("Sound it", director.sound_alarm), chooser])
    for items in bars:
        bar(canvas, MARGIN, top, items)
        top += BAR + 8
    if controls.menu == "exits" and world and world.goals:
        goals = list(world.goals)[:_MOST_GOALS]
        choices = [
            Button(goal, partial(director.toggle_exit, goal), goal in director.exits) for goal in goals
        ]
        menu(above, MARGIN, top, choices)
    return top


def _draw_floor_chooser(canvas: Canvas, controls: Controls, top: float) -> None:
    name = controls.stage.shown_floor
    card(canvas, Rect(MARGIN, top, _STATUS_WIDTH, BAR))
    for x, label, way in ((5, "▼", -1), (_STATUS_WIDTH - 35, "▲", 1)):
        item = Button(label, partial(controls.step_floor, way), name="Floor up" if way > 0 else "Floor down")
        button(canvas, Rect(MARGIN + x, top + 5, 30, BAR - 10), item, 11)
    middle = MARGIN + _STATUS_WIDTH / 2, top + BAR / 2
    canvas.text(name or "All floors", middle, TEXT, 13, CENTRE, room=_STATUS_WIDTH - 80)


def _draw_goal_chooser(
    canvas: Canvas, above: Canvas, controls: Controls, goals: list[str], top: float
) -> None:
    farthest = "the farthest goal"
    card(canvas, Rect(MARGIN, top, _STATUS_WIDTH, BAR))
    chooser = Button(
        f"Bound for {controls.goal or farthest} ▾", partial(controls.open_menu, "goal"), name="Goal"
    )
    button(canvas, Rect(MARGIN + 5, top + 5, _STATUS_WIDTH - 10, BAR - 10), chooser)
    if controls.menu == "goal":
        choices = [
            Button(goal or farthest, partial(controls.set_goal, goal), goal == controls.goal)
            for goal in (None, *goals)
        ]
        menu(above, MARGIN, top + BAR + 6, choices)


def draw_transport(canvas: Canvas, controls: Controls) -> None:
    remote, status = controls.remote, controls.remote.source.status
    width = min(700, canvas.width - 2 * (_STATUS_WIDTH + 60)) if status.span else 290
    x, y = (canvas.width - width) / 2, canvas.height - MARGIN - BAR
    card(canvas, Rect(x, y, width, BAR))
    stopped, middle = status.paused or status.ended, y + BAR / 2
    button(
        canvas,
        Rect(x + 5, y + 5, 34, 30),
        Button("▶" if stopped else "", remote.toggle_pause, name="Play"),
        15,
    )
    for offset in () if stopped else (18, 25):
        canvas.line((x + offset, middle - 5), (x + offset, middle + 5), 3.5, TEXT)
    button(canvas, Rect(x + 39, y + 5, 34, 30), Button("▶", remote.step, name="Step"), 12)
    canvas.line((x + 63, middle - 4), (x + 63, middle + 4), 2, TEXT)
    button(canvas, Rect(x + 84, y + 5, 26, 30), Button("−", partial(remote.change_pace, -1), name="Slower"))
    canvas.text(f"{status.pace:.3g}×", (x + 130, middle), TEXT, 13, CENTRE)
    button(canvas, Rect(x + 150, y + 5, 26, 30), Button("+", partial(remote.change_pace, 1), name="Faster"))
    shown = clock_time(controls.stage.crowd.time if controls.stage.world else 0)
    if status.span and status.position is not None:
        start, end = status.span
        total = clock_time(end)
        shown, room = f"{clock_time(status.position)} / {total}", canvas.measure(f"{total} / {total}")
        track = Hotspot("Timeline", Rect(x + 194, y + 5, width - 226 - room, 30), slide=remote.scrub)
        slider(canvas, track, 0, min(max((status.position - start) / max(end - start, 1e-9), 0), 1))
    canvas.text(shown, (x + width - 16, middle), TEXT, 13, RIGHT)


def draw_notice(canvas: Canvas, controls: Controls, title: str) -> None:
    status = controls.remote.source.status
    if status.connection != "connected":
        notice(canvas, status.problem or f"Waiting for {title}", canvas.height / 2)
    walking = controls.stage.cameras is not None and controls.stage.cameras.avatar_position is not None
    hint = HINTS[controls.tool] or ("W A S D to walk, Shift to run, drag to look" if walking else "")
    if text := controls.remote.notice or hint * controls.panels:
        notice(canvas, text, canvas.height - 2 * MARGIN - BAR, ACCENT if controls.remote.notice else TEXT)


def draw_help(canvas: Canvas, controls: Controls) -> None:
    topics, column, row = list(shortcuts_by_topic(controls).items()), 360.0, 26.0
    columns = topics[:2] + topics[4:], topics[2:4]
    height = max(sum(1.6 + len(keys) for _, keys in each) for each in columns) * row + 26
    left, top = canvas.width / 2 - column - 12, (canvas.height - height) / 2
    card(canvas, Rect(left, top, 2 * column + 24, height), PANEL[:3])
    for i, each in enumerate(columns):
        x, y = left + 26 + i * column, top + 32
        for topic, keys in each:
            canvas.text(topic.upper(), (x, y), ACCENT, 11, bold=True)
            for key in keys:
                y += row
                canvas.box(Rect(x, y - 10, canvas.measure(key.shown, 12) + 14, 21), HOVER, 5)
                canvas.text(key.shown, (x + 7, y), TEXT, 12)
                canvas.text(key.meaning, (x + 108, y), MUTED, 13, room=column - 116)
            y += 1.6 * row
