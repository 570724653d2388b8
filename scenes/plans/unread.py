"""Names the layers that have shapes on the floor, and that nothing in the scene reads."""

import json
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..errors import Problem, place
from .drawing import Drawing, Figure
from .layers import is_furniture
from .mending import CRACK

MOST_NAMED = 40


class _Found(NamedTuple):
    drawing: Drawing
    spots: dict[str, shapely.Point | None]  # by layer: a place on the floor, if its shapes could be made out
    solid: Sequence[str]  # the layers that are obstacles already


class UnreadLayers:
    def __init__(self) -> None:
        self._read: set[tuple[str, str]] = set()  # the drawing's name and the layer's
        self._found: dict[str, _Found] = {}

    def note_read(self, drawing: Drawing, layers: Collection[str]) -> None:
        self._read.update((drawing.name, layer) for layer in layers)

    def among(self, drawing: Drawing, besides: Collection[str] = ()) -> list[str]:
        return [
            layer
            for layer in drawing.layers
            if layer not in besides and (drawing.name, layer) not in self._read
        ]

    def note_on_floor(
        self,
        drawing: Drawing,
        figures: Sequence[Figure],
        unknown: Collection[str],
        floor: BaseGeometry,
        solid: Sequence[str],
    ) -> None:
        """`unknown` layers could not be made out, so they may have anything anywhere."""
        spots = self._found.setdefault(drawing.name, _Found(drawing, {}, solid)).spots
        drawn = [figure for figure in figures if figure.geometry.length > 0]
        if drawn:
            inside = floor.buffer(
                -CRACK, join_style="mitre"
            )  # a line along the border stands in nobody's way
            shapely.prepare(inside)
            for index in np.flatnonzero(shapely.intersects(inside, [figure.geometry for figure in drawn])):
                spots.setdefault(drawn[index].layer, shapely.Point(_first_point(drawn[index])))
        for layer in sorted(unknown):
            spots.setdefault(layer, None)

    def problems(self) -> Iterator[Problem]:
        for drawing, spots, solid in self._found.values():
            unread = {layer: spots[layer] for layer in self.among(drawing) if layer in spots}
            if not unread:
                continue
            named = [
                (layer or "features with no layer") + (f" at {place(spot.x, spot.y)}" if spot else "")
                for layer, spot in list(unread.items())[:MOST_NAMED]
            ]
            more = f" and {len(unread) - MOST_NAMED:,} more layers" if len(unread) > MOST_NAMED else ""
            likeliest = max(unread, key=is_furniture)
            yield Problem(
                "",
                f"{drawing.name}: nothing is taken from {', '.join(named)}{more}, so people walk "
                f"through what is drawn there. {remedy(solid, likeliest)}",
                shapely.MultiPoint([spot for spot in unread.values() if spot]) or None,
                fatal=False,
            )


def remedy(solid: Sequence[str], layer: str) -> str:
    listed = json.dumps([*solid, layer], ensure_ascii=False)
    return (
        f"To make obstacles of a layer, add it as in floor.layers.obstacles = {listed}. "
        "To leave it out with no warning, list it in floor.layers.ignored."
    )


def _first_point(figure: Figure) -> list[float]:
    return list(shapely.get_coordinates(figure.geometry)[0])
