"""Writes a level's floors and links as a scene file that a person can add to."""

import json
from typing import Any

import shapely

EXAMPLE = """\
# Where people can walk in a 3D level. Add goals and groups here, above the floors. For example:
#
# [goals.there]
# floor = "{floor}"
# point = {goal}
#
# [[groups]]
# positions = [{start}]
# route = ["there"]
"""


def level_toml(keys: dict[str, Any]) -> str:
    floors = {"floor": keys["floor"]} | {
        f"floors.{name}": floor for name, floor in keys.get("floors", {}).items()
    }
    links = {f"links.{name}": link for name, link in keys.get("links", {}).items()}
    # The grids are long, so they come last.
    tables = [
        (name, {key: value for key, value in table.items() if key != "heights"})
        for name, table in (links | floors).items()
    ]
    tables += [(f"{name}.heights", floor["heights"]) for name, floor in floors.items() if "heights" in floor]
    return _example(keys) + "".join(
        f"\n[{name}]\n" + "".join(f"{key} = {_value(value, key)}\n" for key, value in table.items())
        for name, table in tables
    )


def _value(value: Any, key: str) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{name} = {_value(inner, name)}" for name, inner in value.items()) + " }"
    if key == "rows":
        return "[\n" + "".join(json.dumps(row, separators=(",", ":")) + ",\n" for row in value) + "]"
    return json.dumps(value)


def _example(keys: dict[str, Any]) -> str:
    """From the roomiest place on the ground to that of a floor which a link joins to it."""
    joined = [{link["bottom"]["floor"], link["top"]["floor"]} for link in keys.get("links", {}).values()]
    other = next((name for pair in joined if "ground" in pair for name in pair - {"ground"}), "ground")
    ground, there = (
        shapely.from_wkt(floor["walkable"]["exact"])
        for floor in (keys["floor"], keys.get("floors", {}).get(other, keys["floor"]))
    )
    start = shapely.maximum_inscribed_circle(ground, 0.1)
    rest = there.difference(start.buffer(0.1)) if other == "ground" else there
    spots = (
        shapely.get_coordinates(circle)[0].round(2).tolist()
        for circle in (start, shapely.maximum_inscribed_circle(rest, 0.1))
    )
    return EXAMPLE.format(floor=other, start=next(spots), goal=next(spots))
