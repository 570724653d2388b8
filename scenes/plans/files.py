"""Opens a plan's file with the reader for its kind, and chooses figures from it."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from ..errors import Invalid
from ..text_files import read_text
from .drawing import Drawing
from .layers import is_door, layers_for, layers_named, may_be_floor, role_of
from .wkt import read_wkt

SUFFIXES = (".wkt", ".geojson", ".geojsonl", ".json", ".dxf", ".xml")
OTHER_FORMATS = (".dwg", ".shp", ".gpkg", ".kml", ".svg", ".pdf", ".ifc", ".rvt", ".png", ".jpg")


def read_plan(path: Path) -> Drawing:
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise Invalid("this kind of file can't be read. Export the plan as .dxf, .geojson or .wkt.")
    if suffix == ".xml":
        raise Invalid("a geometry of JuPedSim is read only as a whole building. Give it as floor.walkable.")
    if suffix == ".dxf":
        from .dxf import read_dxf

        return read_dxf(path)
    if suffix == ".wkt":
        return read_wkt(read_text(path), path.name)
    from .geojson import read_geojson

    return read_geojson(read_text(path), path.name)


def role_layers(drawing: Drawing, role: str, named: Mapping[str, Sequence[str]]) -> list[str]:
    """The layers that play a role: those that the scene names, or else those whose names say so."""
    if role in named:
        return layers_named(named[role], drawing.layers)
    taken = {layer for patterns in named.values() for layer in _present(patterns, drawing)}
    free = [layer for layer in drawing.layers if layer not in taken]
    if role == "doors":
        return list(filter(is_door, free))
    if role != "walkable":
        return layers_for(role, free) if drawing.is_cad else [name for name in free if role_of(name) == role]
    if not drawing.is_cad:
        return layers_for(role, free, outright=True) or [
            name for name in free if role_of(name) != "obstacles" and not is_door(name)
        ]
    if found := layers_for(role, free):
        return found
    outlined = [layer for layer in free if may_be_floor(layer) and layer not in drawing.annotations]
    return outlined if len(outlined) == 1 else []


def _present(patterns: Sequence[str], drawing: Drawing) -> list[str]:
    try:
        return layers_named(patterns, drawing.layers)
    except Invalid:
        return []


def listed_layers(drawing: Drawing) -> str:
    names = [layer for layer in drawing.layers if layer]
    more = f" and {len(names) - 40} more" if len(names) > 40 else ""
    return f"Its layers are: {', '.join(names[:40])}{more}." if names else "It has no layers."
