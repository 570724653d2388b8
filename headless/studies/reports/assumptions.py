"""What a scene takes for granted, as tables. They follow its keys, so that none can be forgotten."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

from ....scenes.toml_text import toml_value
from .cases import ReportCase
from .markup import Markup, table, tag

SHAPE_KEYS = ("area", "point", "points", "positions", "traits", "bottom", "top", "stops", "car")
KEY_UNITS = {
    "speed": "m/s",
    "speed_spread": "m/s",
    "radius": "m",
    "rate": "people/s",
    "width": "m",
    "rise": "m",
}
KEY_UNITS |= dict.fromkeys(("delay", "wait", "at", "door_time"), "s")
MOST_ROWS = 200


def assumptions(case: ReportCase) -> Iterator[Markup]:
    data, scene = case.data, case.scene
    assert case.world
    area = sum(floor.walkable.area for floor in scene.building.floors.values())
    general = {
        "Model": f"{scene.model}, in steps of {case.world.step:g} s",
        "Time limit": f"{scene.duration:g} s",
        "Walkable floor": f"{area:,.0f} m²",
        "Changed constants": toml_value(data["tuning"]) if data["tuning"] else "none",
    }
    if start := next(iter(case.runs.values())).start:
        general["Start"] = f"A checkpoint at {start:g} s. Maps, jams and links cover only the time after it."
    yield table(["Run", ""], general.items())
    links = {
        name: {"floors": [stop.floor for stop in link.stops], "width": link.stops[0].width, "rise": link.rise}
        for name, link in scene.links.items()
    }
    sections = {
        "Group": [(group["name"], group) for group in data["groups"]],
        "Goal": data["goals"].items(),
        "Door": data["doors"].items(),
        "Zone": data.get("zones", {}).items(),
        "Link": [(name, keys | links[name]) for name, keys in data.get("links", {}).items()],
        "Event": [(str(number), event) for number, event in enumerate(data["events"], 1)],
        "Expectation": [(str(number), each) for number, each in enumerate(data.get("expect", ()), 1)],
    }
    for title, items in sections.items():
        yield from _listed(title, list(items))


def _listed(title: str, items: list[tuple[str, Mapping[str, Any]]]) -> Iterator[Markup]:
    rows = [
        (name, {key: _text(value) for key, value in keys.items() if key not in SHAPE_KEYS})
        for name, keys in items[:MOST_ROWS]
    ]
    used = (key for name, cells in rows for key, text in cells.items() if (key, text) != ("name", name))
    if keys := list(dict.fromkeys(used)):
        header = [
            key.replace("_", " ") + (f" ({KEY_UNITS[key]})" if key in KEY_UNITS else "") for key in keys
        ]
        yield table([title, *header], ([name, *(cells.get(key, "") for key in keys)] for name, cells in rows))
    if len(items) > MOST_ROWS:
        yield tag("p", f"{len(items) - MOST_ROWS:,} more are in the scene file at the end.")


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, list) and len(value) == 2 and all(type(each) in (int, float) for each in value):
        return _text(value[0]) if value[0] == value[1] else f"[{_text(value[0])}, {_text(value[1])}]"
    return value if isinstance(value, str) else textwrap.shorten(toml_value(value), 160, placeholder=" …")
