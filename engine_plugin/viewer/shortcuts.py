"""The keys: what each does, and how the help puts it."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from .choices import CAMERA_MODES
from .controls import Controls


class Shortcut(NamedTuple):
    shown: str
    meaning: str
    actions: dict[str, Callable[[], object]]  # by Panda3D's name for the key; none if it is held down


def shortcuts_by_topic(controls: Controls) -> dict[str, list[Shortcut]]:
    remote, stage, toggle = controls.remote, controls.stage, controls.toggle
    director = controls.director
    cameras = {str(i + 1): partial(controls.set_camera, mode) for i, mode in enumerate(CAMERA_MODES)}
    nearer, farther = partial(controls.zoom, 0.8), partial(controls.zoom, 1.25)
    slower, faster = partial(remote.change_pace, -1), partial(remote.change_pace, 1)
    back, ahead = partial(remote.skip, -5), partial(remote.skip, 5)
    return {
        "Camera": [
            Shortcut("1 2 3 4", "Orbit, top-down, follow, first-person", {**cameras}),
            Shortcut("Drag, arrows", "Turn", {}),
            Shortcut("Right drag", "Pan", {}),
            Shortcut("W A S D", "Pan, or walk; Shift runs", {}),
            Shortcut("Wheel, + −", "Zoom", {"=": nearer, "+": nearer, "-": farther}),
            Shortcut("R", "Back to the first view", {"r": controls.home}),
        ],
        "Time": [
            Shortcut("Space", "Pause or play", {"space": remote.toggle_pause}),
            Shortcut("N", "Take one step", {"n": remote.step}),
            Shortcut("[ ]", "Slower, faster", {"[": slower, "]": faster}),
            Shortcut("J L", "5 s back; in a recording, ahead too", {"j": back, "l": ahead}),
            Shortcut("K", "Bookmark this moment", {"k": remote.bookmark}),
            Shortcut("Home", "Go to a recording's start", {"home": partial(remote.scrub, 0.0)}),
        ],
        "Show": [
            Shortcut(
                "PgUp PgDn",
                "Show the floor above, or below",
                {"page_up": partial(controls.step_floor, 1), "page_down": partial(controls.step_floor, -1)},
            ),
            Shortcut("C", "Next colouring", {"c": controls.next_colour}),
            Shortcut("T", "Trails", {"t": partial(toggle, stage, "trails")}),
            Shortcut("M", "Density map", {"m": partial(toggle, stage, "density")}),
            Shortcut("G", "Goals, lines and names", {"g": partial(toggle, stage, "markings")}),
            Shortcut("Tab", "Panels", {"tab": partial(toggle, controls, "panels")}),
            Shortcut("H F1", "These keys", dict.fromkeys(("h", "f1"), partial(toggle, controls, "help"))),
        ],
        "Do": [
            Shortcut("I", "Click a person to inspect them", {"i": partial(controls.set_tool, "inspect")}),
            Shortcut("E", "Click a door to open or close it", {"e": partial(controls.set_tool, "door")}),
            Shortcut("O", "Click to drop or lift an obstacle", {"o": partial(controls.set_tool, "obstacle")}),
            Shortcut("P", "Click to add people", {"p": partial(controls.set_tool, "people")}),
            Shortcut("Esc", "Close, or put the tool down", {"escape": controls.back}),
            Shortcut("F12", "Save a picture", {"f12": controls.photograph}),
            Shortcut("Ctrl Q", "Quit", {}),
        ],
        "Direct": [
            Shortcut("X", "Drag to select, click to send", {"x": partial(controls.set_tool, "select")}),
            Shortcut("Y U", "Hold or release the selected", {"y": director.hold, "u": director.release}),
            Shortcut(
                "B V",
                "Click to drop a threat, an attraction",
                {"b": partial(controls.set_tool, "threat"), "v": partial(controls.set_tool, "attraction")},
            ),
            Shortcut(
                "Z Enter",
                "Choose exits; sound the alarm",
                {"z": partial(controls.set_tool, "alarm"), "enter": controls.confirm},
            ),
        ],
    }
