"""The keys of doors and of zones."""

from typing import Any

from . import values
from .errors import Invalid, shown
from .parts import Door, Zone
from .shapes import ShapeReader
from .tables import Table
from .timing import LONGEST
from .vectors import unit_vector

DOOR_KEYS = ("area", "open", "one_way", "rate", "cycle")
ZONE_KEYS = ("area", "speed", "cost")


def read_door(name: str, table: Table, shapes: ShapeReader) -> Door | None:
    area = table.require("area", shapes.area, "Give the shape that the door fills when closed.")
    is_open = table.read("open", values.flag, Door.open)
    one_way = table.read("one_way", unit_vector("Leave the key out for a door that passes both ways."), None)
    rate = table.read("rate", values.number(1e-3, 10, "people a second"), None)
    cycle = table.read("cycle", _cycle, None)
    return None if area is None else Door(name, area, is_open, one_way=one_way, rate=rate, cycle=cycle)


def _cycle(value: Any) -> tuple[float, float]:
    if not values.is_list(value) or len(value) != 2:
        raise Invalid(f"expected [open, closed] in seconds, such as [20, 40], but got {shown(value)}.")
    return values.number(1, LONGEST, "s")(value[0]), values.number(0, LONGEST, "s")(value[1])


def read_zone(name: str, table: Table, shapes: ShapeReader) -> Zone | None:
    area = table.require("area", shapes.area, "Give the zone's shape.")
    speed = table.read("speed", values.number(0.05, 5, "times the usual speed"), Zone.speed)
    cost = table.read("cost", values.number(0.01, 1e6, "times the usual cost of a metre"), Zone.cost)
    return None if area is None else Zone(name, area, speed, cost)
