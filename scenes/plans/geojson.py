"""GeoJSON: geometries, features and collections of either. A property names each feature's layer."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from .. import limits
from ..errors import Invalid, shown
from .drawing import Drawing, Figure
from .layers import is_door, role_of

LAYER_PROPERTIES = ("layer", "role", "type", "kind", "category", "class", "indoor", "barrier", "feature_type")
_MEMBERS = {"featurecollection": "features", "geometrycollection": "geometries"}
_GAP = re.compile(r"[\s\x1e]*")


def read_geojson(text: str, name: str) -> Drawing:
    # Brackets bound the points before any is parsed; each ring and polygon adds one more.
    if text.count("[") > 2 * limits.POINTS:
        raise Invalid(f"it has more points than the limit of {limits.POINTS:,}. Simplify the plan.")
    documents = list(_documents(text))
    by_layer: dict[str, list[Figure]] = {}
    for figure in _figures(documents, {}, "", 0):
        by_layer.setdefault(_layer(figure), []).append(figure)
    return Drawing.of(name, by_layer, epsg=_epsg(documents[0]) if documents else None)


def _documents(text: str) -> Iterator[Any]:
    """One, or one a line as in a GeoJSON sequence."""
    decoder, end = json.JSONDecoder(), 0
    try:
        while (gap := _GAP.match(text, end)) and gap.end() < len(text):
            document, end = decoder.raw_decode(text, gap.end())
            yield document
    except RecursionError:
        raise _too_deep() from None
    except ValueError as error:
        raise Invalid(f"this is not JSON: {error}.") from None


def _too_deep() -> Invalid:
    return Invalid(f"it is nested deeper than the limit of {limits.NESTING}. Flatten its collections.")


def _figures(node: Any, properties: Mapping[str, Any], where: str, depth: int) -> Iterator[Figure]:
    if depth > limits.NESTING:
        raise _too_deep()
    if isinstance(node, list):
        for index, item in enumerate(node):
            is_feature = isinstance(item, dict) and "geometry" in item
            yield from _figures(
                item, properties, f"feature {index + 1}: " if is_feature else where, depth + 1
            )
        return
    if not isinstance(node, dict) or not isinstance(node.get("type"), str):
        raise Invalid(f'{where}{shown(node)} is not GeoJSON, whose objects each have a "type".')
    kind = node["type"].strip().casefold()
    if kind in _MEMBERS:
        yield from _figures(node.get(_MEMBERS[kind]) or [], properties, where, depth)
    elif kind == "feature":
        yield from _figures(node.get("geometry") or [], _properties(node), where, depth + 1)
    else:
        try:
            yield from (Figure(part, properties) for part in _geometries(kind, node.get("coordinates")))
        except (TypeError, ValueError, OverflowError, shapely.errors.GEOSException):
            found = shown(node.get("coordinates"))
            raise Invalid(f"{where}{found} are not the coordinates of a {node['type']}.") from None


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    given = feature.get("properties")
    own = {key.casefold(): value for key, value in given.items()} if isinstance(given, dict) else {}
    return own | {key: feature[key] for key in ("feature_type",) if key in feature}  # IMDF has it outside


def _geometries(kind: str, coordinates: Any) -> Iterator[BaseGeometry]:
    single = kind.removeprefix("multi")
    if single not in ("point", "linestring", "polygon"):
        raise Invalid(f"the type {shown(kind)} is no GeoJSON geometry. Export the plan as GeoJSON polygons.")
    for part in [coordinates] if single == kind else coordinates:
        if len(part) == 0:
            continue
        if single == "polygon":
            shell, *holes = (shapely.linearrings(_positions(ring)) for ring in part)
            yield shapely.polygons(shell, holes or None)
        else:
            yield (
                shapely.points(_positions([part])[0])
                if single == "point"
                else shapely.linestrings(_positions(part))
            )


def _positions(positions: Any) -> NDArray[np.float64]:
    array = np.array([position[:2] for position in positions])
    if array.dtype.kind == "U":  # numbers stored as text, as some exports from tables have them
        array = array.astype(np.float64)
    if array.shape[1:] != (2,) or array.dtype.kind not in "fi" or not np.isfinite(array).all():
        raise ValueError
    return array.astype(np.float64)


def _layer(figure: Figure) -> str:
    """The label that says what the feature is for, or else the first that it has."""
    properties = figure.properties
    labels = [label for key in LAYER_PROPERTIES if isinstance(label := properties.get(key), str)]
    # A name is trusted only when it is nothing but the word: "Exit 2" is an exit, "Exit hall" is floor.
    name = properties.get("name")
    hints = [name] if isinstance(name, str) and re.fullmatch(r"[^\W\d_]+[\W\d_]*", name) else []
    hints += [key for key, value in properties.items() if value is True]
    if properties.get("walkable") is False:
        return "obstacles"
    if (label := next(filter(role_of, labels + hints), None)) is not None:
        return label
    if figure.geometry.area == 0:  # OpenStreetMap's tags, whatever their value: door=no is an open doorway
        hints += [key for key in ("door", "entrance") if properties.get(key) not in (None, False, "")]
    return next(filter(is_door, labels + hints), labels[0] if labels else "")


def _epsg(document: Any) -> int | None:
    """From the `crs` member of GeoJSON 2008, which GIS programs still write."""
    crs = json.dumps(document.get("crs")) if isinstance(document, dict) else ""
    if "CRS84" in crs:
        return 4326
    codes = re.findall(r"(?<!\d)\d{4,6}(?!\d)", crs)
    return int(codes[-1]) if codes else None
