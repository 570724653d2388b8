"""What every plan reader returns: figures on named layers, in the file's own coordinates."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from shapely.geometry.base import BaseGeometry


class Figure(NamedTuple):
    """A Point, a LineString or a Polygon, not yet mended. CAD outlines are LineStrings that close."""

    geometry: BaseGeometry
    properties: Mapping[str, Any] = {}
    width: float = 0.0  # of a line that was drawn with one. With a Polygon: it is the band along such a line
    layer: str = ""


@dataclass(frozen=True)
class Drawing:
    name: str
    layers: tuple[str, ...]  # those that hold something
    # The figures on some layers, given the metres in a unit. A CAD file's other layers are never flattened.
    figures: Callable[[Collection[str], float], list[Figure]]
    unit: str | None = None  # as the file declares it
    epsg: int | None = None  # the declared coordinate system
    is_cad: bool = False  # a CAD file holds much that is no part of the floor
    annotations: frozenset[str] = frozenset()  # layers of nothing but text, dimensions and images
    remarks: list[str] = field(default_factory=list)  # on what the reader had to leave out
    # Where `figures` is costly or may fail: the same within bounds, and the layers not made out.
    survey: Callable[[Collection[str], float], tuple[list[Figure], set[str]]] | None = None

    @classmethod
    def of(cls, name: str, by_layer: Mapping[str, list[Figure]], epsg: int | None = None) -> "Drawing":
        def figures(layers: Collection[str], _scale: float) -> list[Figure]:
            return [figure._replace(layer=layer) for layer in layers for figure in by_layer[layer]]

        return cls(name, tuple(by_layer), figures, epsg=epsg)
