"""Reads a scene's shapes into metres, wherever they are written."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from . import limits, values
from .drawn_floor import drawn_floor, is_made_of_walls
from .errors import Invalid
from .figure_reader import FigureReader, Rows
from .plans.exits import exit_places
from .plans.files import role_layers
from .plans.layers import layers_named
from .plans.mending import mended, merged
from .shape_sources import exact_area, exact_line


class ShapeReader(FigureReader):
    """Has a method for each kind of shape that a scene's keys take."""

    def __init__(self, folder: Path | None) -> None:
        super().__init__(folder)
        self._outline: BaseGeometry | None = None
        self._floors: dict[str, tuple[Any, ...]] = {}

    def remember_floor(self, name: str) -> None:
        """Keep the outline, units and layers of the floor that has just been read."""
        self._floors[name] = self._outline, self.units, self.layers
        self.use_floor(None)

    def use_floor(self, name: str | None) -> None:
        """Read the next shapes as lying on this floor. Any other name stands for the first."""
        if self._floors:
            self._outline, self.units, self.layers = self._floors.get(name or "") or next(
                iter(self._floors.values())
            )

    def floor(self, value: Any) -> tuple[BaseGeometry, list[BaseGeometry]]:
        """The outline, and the obstacles that its drawing has."""
        self._points = 0
        obstacles: list[BaseGeometry] = []
        if (outline := self._exact(value)) is None:
            with self.opened(value) as (drawing, choice):
                outline, obstacles = drawn_floor(self, drawing, choice)
        west, south, east, north = outline.bounds
        if (extent := max(east - west, north - south)) > limits.EXTENT:
            raise Invalid(
                f"the floor is {extent:,.0f} m across, more than the limit of {limits.EXTENT:,.0f} m. "
                "Check floor.units, and remove what lies far from the rest."
            )
        self._outline = outline
        return outline, obstacles

    def obstacles(self, value: Any) -> list[BaseGeometry]:
        if (exact := self._exact(value)) is not None:
            return [exact]
        with self.opened(value) as (drawing, choice):
            figures = self.figures(
                drawing, choice, self.layers_of(drawing, choice, "obstacles"), on_floor=True
            )
            sketch = self.sketch(drawing, figures)
            return sketch.obstacles(self._outline) or [sketch.area()]

    def area(self, value: Any, role: str = "walkable") -> BaseGeometry:
        """A Polygon or MultiPolygon; for an exit, a Point too. `role` chooses a drawing's layer."""
        if (exact := self._exact(value)) is not None:
            return exact
        with self.opened(value) as (drawing, choice):
            is_whole_floor = role == "starts" and not role_layers(drawing, role, self.layers)
            if is_whole_floor and is_made_of_walls(self, drawing, choice):
                return drawn_floor(self, drawing, choice)[0]
            figures = self.figures(drawing, choice, self.layers_of(drawing, choice, role))
            if role == "exits" and len(figures) == 1 and isinstance(figures[0].geometry, shapely.Point):
                return figures[0].geometry
            sketch = self.sketch(drawing, figures)
            if role == "exits" and len(sketch.loose) and self._outline is not None:
                return merged(mended(exit_places(sketch, self._outline)))
            return sketch.area()

    def point(self, value: Any) -> shapely.Point:
        return shapely.Point(self.placed(np.array([values.point(value)]))[0])

    def path(self, value: Any) -> shapely.LineString:
        if (exact := exact_line(value)) is not None:
            self._count(shapely.get_coordinates(exact))
            return exact
        with self.opened(value, closed=False) as (drawing, choice):
            layers = drawing.layers if choice.layer is None else layers_named(choice.layer, drawing.layers)
            lines = [figure.geometry for figure in self.figures(drawing, choice, layers)]
            if len(lines) != 1 or not isinstance(lines[0], shapely.LineString) or lines[0].length == 0:
                raise Invalid("expected one line of some length, such as [[0, 0], [2, 0]].")
            return shapely.remove_repeated_points(lines[0])

    def points(self, value: Any) -> Rows:
        """The start positions in a drawing, or in WKT text."""
        with self.opened(value) as (drawing, choice):
            found = [
                f.geometry for f in self.figures(drawing, choice, self.layers_of(drawing, choice, "starts"))
            ]
            if not (points := [shape for shape in found if isinstance(shape, shapely.Point)]):
                raise Invalid(
                    "there are no points in it. For people spread over a shape, use area and count."
                )
            return shapely.get_coordinates(points)

    def _exact(self, value: Any) -> BaseGeometry | None:
        if (area := exact_area(value)) is not None:
            self._count(shapely.get_coordinates(area))
        return area
