"""The geometry files of JuPedSim's jpscore: rooms of flat or sloped subrooms, and the doors between them."""

import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from numpy.typing import NDArray

from .. import limits
from ..errors import Invalid, shown
from ..text_files import read_text
from .units import LENGTHS

OUTSIDE = "-1"

Key = tuple[str, str]  # the ids of a room and of a subroom in it


class Subroom(NamedTuple):
    key: Key
    room: str  # its caption
    caption: str
    kind: str  # such as "stair" or "escalator_up"
    plane: tuple[float, float, float]  # the height is a x + b y + c
    walls: list[shapely.LineString]
    obstacles: list[shapely.LineString]

    def height_at(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        return points @ self.plane[:2] + self.plane[2]


class SubroomDoor(NamedTuple):
    """A crossing within a room, or a transition between two. An exit has one subroom."""

    line: shapely.LineString
    subrooms: tuple[Key, ...]


def read_geometry(path: Path, find: Callable[[str], Path]) -> tuple[dict[Key, Subroom], list[SubroomDoor]]:
    """`find` gives the file of that name, for transitions that are kept apart."""
    root = _parsed(path)
    if root.tag != "geometry":
        named = (root.findtext(".//geometry") or "").strip()
        remedy = (
            f"Give the geometry that it names, {shown(named)}." if named else "Its root must be <geometry>."
        )
        raise Invalid(f"this XML is not a geometry of JuPedSim. {remedy}")
    unit = root.get("unit", "m").strip().casefold()
    if unit not in LENGTHS:
        raise Invalid(f"its unit {shown(unit)} is unknown. Use m or cm.")
    scale, subrooms, joins = LENGTHS[unit], {}, []
    for room in root.iter("room"):
        number = room.get("id", "").strip()
        for element in room.iter("subroom"):
            subroom = _subroom(element, number, room.get("caption") or f"room{number}", scale)
            if subroom.key in subrooms:
                raise Invalid(f"room {number} has two subrooms with the id {subroom.key[1]}. Renumber one.")
            subrooms[subroom.key] = subroom
        joins += [(element, number) for element in room.iter("crossing")]
    apart = [_parsed(find((name.text or "").strip())) for name in root.findall("transitions/file")]
    joins += [(element, "") for tree in (root, *apart) for element in tree.iter("transition")]
    if not subrooms:
        raise Invalid("it has no subrooms.")
    return subrooms, [_crossing(element, room, subrooms, scale) for element, room in joins]


def _parsed(path: Path) -> Element:
    raw = path.read_bytes()
    declared = re.match(rb"<\?xml[^>]{0,100}encoding=.(iso-8859-\d+|windows-125\d)\b", raw, re.IGNORECASE)
    try:
        text = raw.decode(declared[1].decode(), errors="replace") if declared else read_text(path)
    except LookupError:
        text = read_text(path)
    if "<!ENTITY" in text:
        raise Invalid("it defines XML entities, which a geometry has no use for. Remove its DOCTYPE.")
    if text.count("<vertex") > limits.POINTS:
        raise Invalid(f"it has more points than the limit of {limits.POINTS:,}. Simplify the plan.")
    try:
        root = ElementTree.fromstring(re.sub(r"\A(\s*)<\?xml[^>]*>", r"\1", text))
    except ElementTree.ParseError as error:
        raise Invalid(f"this is not valid XML: {error}.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2].casefold()
        element.attrib = {key.casefold(): value for key, value in element.attrib.items()}
    return root


def _subroom(element: Element, room: str, room_caption: str, scale: float) -> Subroom:
    key = room, element.get("id", "").strip()
    where = f"subroom {key[1]} of room {room}"
    a, b, c = (_number(element, name, where, "0") for name in ("a_x", "b_y", "c_z"))
    walls, obstacles = (
        [_line(polygon, where, scale) for polygon in element.findall(path) if len(polygon)]
        for path in ("polygon", "obstacle/polygon")
    )
    kind = element.get("class", "").strip().casefold()
    return Subroom(key, room_caption, element.get("caption", ""), kind, (a, b, c * scale), walls, obstacles)


def _crossing(element: Element, room: str, subrooms: dict[Key, Subroom], scale: float) -> SubroomDoor:
    where = f"{element.tag} {element.get('id', '')}"
    keys = [
        (element.get(f"room{n}_id", room).strip(), element.get(f"subroom{n}_id", "").strip()) for n in (1, 2)
    ]
    inside = tuple(key for key in keys if OUTSIDE not in key)
    for key in inside:
        if key not in subrooms:
            raise Invalid(
                f"{where} leads to subroom {key[1]} of room {key[0]}, which the file does not have."
            )
    line = _line(element, where, scale)
    if not inside or len(line.coords) != 2 or line.length == 0:
        raise Invalid(f"{where} needs a subroom, and two vertices that differ.")
    return SubroomDoor(line, inside)


def _line(element: Element, where: str, scale: float) -> shapely.LineString:
    points = [
        [_number(vertex, name, where) * scale for name in ("px", "py")] for vertex in element.iter("vertex")
    ]
    if len(points) < 2:
        raise Invalid(f"{where} has a line of fewer than two vertices.")
    return shapely.LineString(points)


def _number(element: Element, name: str, where: str, default: str | None = None) -> float:
    text = element.get(name, default)
    try:
        number = float((text or "").replace(",", "."))
    except ValueError:
        number = math.nan
    if not abs(number) <= limits.COORDINATE:
        raise Invalid(f"in {where}, {name} is {'missing' if text is None else shown(text)}. Give a number.")
    return number
