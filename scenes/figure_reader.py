"""Opens a scene's plans, brings their figures into metres, and keeps track of what is left unread."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from ..protocol.files import note_input
from . import limits
from .errors import Invalid, Problem, place, setting, shown
from .plans import units
from .plans.drawing import Drawing, Figure
from .plans.files import listed_layers, read_plan, role_layers
from .plans.layers import layers_named
from .plans.levels import levels_of
from .plans.sketch import Sketch
from .plans.unread import UnreadLayers
from .shape_sources import Choice, names_file, read_choice, written_out
from .text_files import find_file

Rows = NDArray[np.float64]
WRITTEN_OUT = Choice("")


class FigureReader:
    """Serves one scene. Files are relative to `folder`, and each is read once; None refuses them all."""

    def __init__(self, folder: Path | None) -> None:
        self.units: str | None = None  # floor.units
        self.layers: dict[str, Sequence[str]] = {}  # floor.layers
        self.unread = UnreadLayers()
        self._warnings: dict[str, Problem] = {}
        self._folder = folder
        self._drawings: dict[Path, Drawing] = {}
        self._projection: tuple[Any, int | None] | None = None  # the centre and EPSG code of the floor
        self._points = 0

    @property
    def warnings(self) -> dict[str, Problem]:
        """Whole only once the scene is read, because any of its keys may take a layer."""
        return self._warnings | {problem.message: problem for problem in self.unread.problems()}

    def placed(self, points: Rows) -> Rows:
        """Points that the scene gives: metres, unless the whole scene is in degrees or Web Mercator."""
        return self._in_metres(points, self.units) if self.units in units.PROJECTIONS else points

    def file(self, name: Any) -> Path:
        if self._folder is None:
            raise Invalid(f"{shown(name)} names a file, which a command may not. Give points or WKT text.")
        return note_input(find_file(name, self._folder, limits.FILE_BYTES))

    def warn(self, source: str, message: str, where: BaseGeometry | None = None) -> None:
        message = f"{source}: {message}" if source else message
        self._warnings[message] = Problem("", message, where, fatal=False)

    @contextmanager
    def opened(self, value: Any, *, closed: bool = True) -> Iterator[tuple[Drawing, Choice]]:
        """The drawing that a value stands for. Faults found in it are given the file's name."""
        if not names_file(value):
            yield written_out(value, closed=closed), WRITTEN_OUT
            return
        choice = read_choice(value)
        path = self.file(choice.file)
        try:
            if path not in self._drawings:
                self._drawings[path] = read_plan(path)
            yield self._drawings[path], choice
        except Invalid as invalid:
            cause = str(invalid).replace(f"{path.name} is not", "this is not")
            raise Invalid(f"{path.name}: {cause}", invalid.where) from None
        except OSError as error:
            raise Invalid(f"cannot read {path}: {error.strerror}.") from None
        for remark in self._drawings[path].remarks:
            self.warn(path.name, remark)

    def figures(
        self,
        drawing: Drawing,
        choice: Choice,
        layers: Sequence[str],
        *,
        on_floor: bool = False,
        is_outline: bool = False,
        texts: bool = False,
    ) -> list[Figure]:
        """The chosen figures in metres: the texts, or all but those."""
        follows_floor = on_floor or choice is not WRITTEN_OUT or self.units in units.PROJECTIONS
        stated = choice.units or (self.units if follows_floor else None)
        unit = stated or drawing.unit or "m"
        scale = units.metres_in(unit)
        figures = [
            f for f in drawing.figures(layers, scale) if (drawing.is_cad and "text" in f.properties) == texts
        ]
        if not (figures := choice.among(figures)):
            return []
        if not texts:
            self.unread.note_read(drawing, {figure.layer for figure in figures})
        self._count(shapely.get_coordinates([figure.geometry for figure in figures]) * min(scale, 1.0))
        if is_outline:
            self._doubt_outline(drawing, figures, stated)
        return self._converted(drawing, figures, unit)

    def survey(
        self, drawing: Drawing, choice: Choice, layers: Sequence[str]
    ) -> tuple[list[Figure], set[str]]:
        """A look at layers that are not being read: their figures, and those that could not be made out."""
        unit = choice.units or self.units or drawing.unit or "m"
        scale = units.metres_in(unit)
        figures, unknown = (
            drawing.survey(layers, scale) if drawing.survey else (drawing.figures(layers, scale), set())
        )
        return self._converted(drawing, choice.among(figures), unit), unknown

    def sketch(self, drawing: Drawing, figures: list[Figure]) -> Sketch:
        return Sketch(figures, lambda message, where: self.warn(drawing.name, message, where))

    def layers_of(self, drawing: Drawing, choice: Choice, role: str) -> Sequence[str]:
        if choice.layer is not None:
            return layers_named(choice.layer, drawing.layers)
        if not any(drawing.layers) or choice.where.keys() - {"level"}:
            return drawing.layers
        found = role_layers(drawing, role, self.layers)
        if not found and role == "starts":
            found = role_layers(drawing, "walkable", self.layers)
        if not found and role != "walkable" and (len(drawing.layers) == 1 or not drawing.is_cad):
            found = list(drawing.layers)
        if not found:
            remedy = setting(f"floor.layers.{role}", "NAME")
            raise Invalid(f"no layer is named for {role}. {listed_layers(drawing)} Choose with {remedy}.")
        return found

    def _doubt_outline(self, drawing: Drawing, figures: list[Figure], stated: str | None) -> None:
        held = [set(own) for figure in figures if (own := levels_of(figure.properties))]
        if held and not set.intersection(*held):
            levels = set.union(*held)
            raise Invalid(
                f"it holds {len(levels)} levels, and no stairs or lift between them. "
                f"Choose one with {{ file = ..., where = {{ level = {shown(min(levels))} }} }}."
            )
        if stated is None:
            shapes = np.array([figure.geometry for figure in figures], dtype=object)
            # A stray line far away should not decide, so closed figures do if they are the greater part.
            closed = shapes[shapely.is_closed(shapes) | (shapely.get_dimensions(shapes) == 2)]
            is_main = shapely.length(closed).sum() > shapely.length(shapes).sum() / 2
            bounds = tuple(shapely.total_bounds(closed if is_main else shapes).tolist())
            largest = units.LARGEST_IN_A_FILE if drawing.name else units.LARGEST_WRITTEN_OUT
            if doubt := units.doubt_units(bounds, drawing.unit, drawing.epsg, largest):
                self.warn(drawing.name, doubt)

    def _converted(self, drawing: Drawing, figures: list[Figure], unit: str) -> list[Figure]:
        if unit == "m" or not figures:
            return figures
        shapes = shapely.transform(
            [figure.geometry for figure in figures],
            lambda points: self._in_metres(points, unit, drawing.epsg),
        )
        return [
            old._replace(geometry=shape, width=old.width * units.metres_in(unit))
            for shape, old in zip(shapes, figures, strict=True)
        ]

    def _in_metres(self, points: Rows, unit: str, epsg: int | None = None) -> Rows:
        if unit in units.LENGTHS:
            # 9250 / 1000 is 9.25, but 9250 * 0.001 need not be.
            return (
                points / round(1 / units.LENGTHS[unit])
                if unit in ("mm", "cm", "dm")
                else points * units.LENGTHS[unit]
            )
        if len(points) == 0:
            return points
        if self._projection is None:
            self._projection = tuple((points.min(axis=0) + points.max(axis=0)) / 2), epsg
        return units.projected(points, unit, *self._projection)

    def _count(self, points: Rows) -> None:
        if not (within := np.abs(points) <= limits.COORDINATE).all():
            stray = place(*points[np.argmin(within.all(axis=1))])
            raise Invalid(f"the point {stray} is not within the limit of ±{limits.COORDINATE:,.0f} m.")
        self._points += len(points)
        if self._points > limits.POINTS:
            raise Invalid(
                f"the scene's shapes have more points than the limit of {limits.POINTS:,}. Simplify them."
            )
