"""The ways to write a shape: points, WKT, a file's name, or a table that chooses from a file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from . import limits, values
from .errors import Invalid, Problem, shown, suggestion
from .plans.drawing import Drawing, Figure
from .plans.files import OTHER_FORMATS, SUFFIXES
from .plans.levels import level_name, levels_of, link_kind
from .plans.units import unit_name
from .plans.wkt import parse_wkt, read_wkt, simple_parts
from .tables import Table

_FILE_NAME = re.compile(r"\.[A-Za-z]\w{1,7}\Z")


@dataclass(frozen=True)
class Choice:
    """Which file a shape is in, and which of its figures are meant."""

    file: str
    layer: tuple[str, ...] | None = None
    where: Mapping[str, Any] = field(default_factory=dict)
    units: str | None = None
    holes: bool | None = None
    level: Any = None
    needs_level: bool = False  # whether features that name no level are left out

    def whole_level(self) -> "Choice":
        """For the obstacles, exits and starts that go with a floor chosen by its properties."""
        return replace(self, where={}, level=self.where.get("level"))

    def only_level(self) -> "Choice":
        return replace(self.whole_level(), needs_level=True)

    def among(self, figures: list[Figure]) -> list[Figure]:
        """The figures with the wanted properties, compared as text."""
        if self.level is not None:
            figures = [
                f
                for f in figures
                if _is_on(f, self.level) or not (self.needs_level or levels_of(f.properties))
            ]
        for key, value in self.where.items():
            held = [str(figure.properties.get(key.casefold(), "")) for figure in figures]
            figures = [
                figure
                for figure, own in zip(figures, held, strict=True)
                if own == str(value) or (key == "level" and _is_on(figure, value))
            ]
            if not figures:
                hint = suggestion(value, filter(None, held)) if any(held) else "None has that property."
                raise Invalid(f"no feature has {key} = {shown(value)}. {hint}")
        return figures


def _is_on(figure: Figure, level: Any) -> bool:
    """The line of a stair or the point of a lift lies between its levels, and on none of them."""
    levels = levels_of(figure.properties)
    is_between = len(levels) > 1 and figure.geometry.area == 0 and link_kind(figure.properties)
    return level_name(level) in levels and not is_between


def names_file(value: Any) -> bool:
    if isinstance(value, str):
        return value.lower().rstrip().endswith(SUFFIXES + OTHER_FORMATS) or bool(_FILE_NAME.search(value))
    return isinstance(value, Mapping) and "exact" not in value


def read_choice(value: Any) -> Choice:
    if isinstance(value, str):
        return Choice(value.strip())
    problems: list[Problem] = []
    table = Table(value, "", ("file", "layer", "where", "units", "holes"), problems)
    where = table.table("where", None)
    choice = Choice(
        file=table.require("file", values.text, "Name the plan's file.") or "",
        layer=table.read("layer", layer_patterns, None),
        where=where.data,
        units=table.read("units", unit_name, None),
        holes=table.read("holes", values.flag, None),
    )
    if problems:
        raise Invalid(" ".join(map(str, problems)))
    return choice


def layer_patterns(value: Any) -> tuple[str, ...]:
    """One name or a list. `--set` makes a number of a layer called 0."""
    names = values.items(value, limits.ITEMS, "layers") if values.is_list(value) else [value]
    return tuple(values.name(str(name) if type(name) is int else name) for name in names)


def obstacle_shapes(value: Any) -> Any:
    """A lone shape stands for a list of one."""
    if not values.is_list(value):
        return [value]
    if len(value) and values.is_list(value[0]) and len(value[0]) and values.is_number(value[0][0]):
        return [value]
    return values.items(value, limits.ENTITIES, "shapes")


def written_out(value: Any, *, closed: bool) -> Drawing:
    """A shape that stands in the scene itself. A list of points is a polygon if `closed`, else a line."""
    if isinstance(value, str):
        return read_wkt(value, "")
    if isinstance(value, BaseGeometry):
        return Drawing.of("", {"": [Figure(part) for part in simple_parts([value])]})
    if not values.is_list(value):
        raise Invalid(f"expected a list of [x, y] points, WKT text or a file's name, but got {shown(value)}.")
    points, least = values.points(value), 3 if closed else 2
    if len(points) < least:
        kind, remedy = (
            ("an area", "Give all its corners, in order.") if closed else ("a line", "Give both ends.")
        )
        raise Invalid(f"{kind} needs {least} or more points, but this has {len(points)}. {remedy}")
    return Drawing.of("", {"": [Figure(shapely.polygons(points) if closed else shapely.linestrings(points))]})


def exact_line(value: Any) -> shapely.LineString | None:
    """The line in `{ exact = "WKT" }`, which is in metres whatever the scene's units."""
    if not isinstance(value, Mapping) or "exact" not in value:
        return None
    found = parse_wkt(values.text(value["exact"]))
    if len(value) > 1 or len(found) != 1 or found[0].geom_type != "LineString" or not found[0].length > 0:
        raise Invalid("exact stands alone, and here holds one LINESTRING of some length.")
    return shapely.remove_repeated_points(shapely.force_2d(found[0]))


def exact_area(value: Any) -> BaseGeometry | None:
    """The area in `{ exact = "WKT" }`, which is taken as it stands: in metres, and not mended."""
    if not isinstance(value, Mapping) or "exact" not in value:
        return None
    found = parse_wkt(values.text(value["exact"]))
    if len(value) > 1 or len(found) != 1 or found[0].geom_type not in ("Polygon", "MultiPolygon"):
        raise Invalid("exact stands alone, and holds one POLYGON or MULTIPOLYGON.")
    if found[0].is_empty or not found[0].is_valid:
        raise Invalid("an exact shape must be valid as it stands. Give it as plain WKT to have it mended.")
    return shapely.force_2d(found[0])
