"""Makes a floor and its obstacles from a plan's layers, and says what it had to guess."""

from collections.abc import Sequence
from functools import partial

from shapely.geometry.base import BaseGeometry

from .figure_reader import FigureReader
from .plans.drawing import Drawing
from .plans.enclosure import enclosed_floor
from .plans.files import role_layers
from .plans.inner_walls import floor_with_walls
from .plans.layers import layers_for, role_of
from .plans.rooms import filled_rooms, rooms_with_walls, warn_of_idle_layers
from .shape_sources import Choice

Floor = tuple[BaseGeometry, list[BaseGeometry]]  # the outline and the obstacles


def drawn_floor(reader: FigureReader, drawing: Drawing, choice: Choice) -> Floor:
    roles = ("obstacles", "exits", "starts", "ignored")
    solid, exits, starts, ignored = (
        role_layers(drawing, role, reader.layers) if any(drawing.layers) else [] for role in roles
    )
    if _has_only_walls(reader, drawing, choice):
        outline, obstacles = _enclosed(reader, drawing, choice, solid, exits), list[BaseGeometry]()
    else:
        outline, obstacles = _outlined(reader, drawing, choice, solid, exits)
    others = reader.unread.among(drawing, besides={*solid, *exits, *starts, *ignored})
    reader.unread.note_on_floor(
        drawing, *reader.survey(drawing, choice.whole_level(), others), outline, solid
    )
    return outline, obstacles


def is_made_of_walls(reader: FigureReader, drawing: Drawing, choice: Choice) -> bool:
    """Whether the floor is what the drawing's walls leave, rather than an area that is drawn for it."""
    if not drawing.is_cad or choice.layer is not None:
        return False
    own = role_layers(drawing, "walkable", reader.layers)
    solid = role_layers(drawing, "obstacles", reader.layers)
    return _holds_walls(drawing, choice, own, solid) if own else bool(solid)


def _has_only_walls(reader: FigureReader, drawing: Drawing, choice: Choice) -> bool:
    return is_made_of_walls(reader, drawing, choice) and not role_layers(drawing, "walkable", reader.layers)


def _holds_walls(drawing: Drawing, choice: Choice, own: Sequence[str], solid: Sequence[str]) -> bool:
    """Whether the lines on the floor's own layers are walls. On a layer called "walkable" they are strays."""
    if not drawing.is_cad or choice.holes is not None:
        return drawing.is_cad and bool(choice.holes)
    if layers_for("walkable", own, outright=True):
        return False
    return not solid or not any(map(role_of, own))


def _enclosed(
    reader: FigureReader, drawing: Drawing, choice: Choice, solid: list[str], exits: list[str]
) -> BaseGeometry:
    walls = reader.figures(drawing, choice, solid, on_floor=True, is_outline=True)
    floor = enclosed_floor(walls, reader.figures(drawing, choice, exits))
    guess = f"no layer is named for the floor, so it is the space enclosed by {', '.join(solid[:10])}."
    reader.warn(drawing.name, f"{guess} If that is wrong, choose with floor.layers.walkable.")
    return floor


def _outlined(
    reader: FigureReader, drawing: Drawing, choice: Choice, solid: list[str], exits: list[str]
) -> Floor:
    own = reader.layers_of(drawing, choice, "walkable")
    solid = solid if choice.layer is None else [layer for layer in solid if layer not in own]
    holes = not solid if choice.holes is None else choice.holes
    level, warn = choice.whole_level(), partial(reader.warn, drawing.name)
    figures = reader.figures(drawing, choice, own, on_floor=True, is_outline=True)
    walls: list[BaseGeometry] = []
    if _holds_walls(drawing, choice, own, solid):
        outline, walls = floor_with_walls(figures, reader.figures(drawing, level, exits), holes, warn)
    else:
        outline = reader.sketch(drawing, figures).floor(holes=holes)
    obstacles = reader.sketch(drawing, reader.figures(drawing, level, solid, on_floor=True)).obstacles(
        outline
    )
    is_guessed = choice.layer is None and "walkable" not in reader.layers
    if drawing.is_cad and len(own) > 1 and is_guessed:
        remedy = "If they are not all one floor, choose with floor.layers.walkable."
        warn(f"the floor is made of the layers {', '.join(own[:10])}. {remedy}")
    # A CAD file's own layer of doors holds their swings, which do not say where the openings are.
    has_doors = "doors" in reader.layers or not drawing.is_cad
    if drawing.is_cad:
        figures = filled_rooms(figures) if has_doors or not solid else []
    elif is_guessed and any(drawing.layers):
        warn_of_idle_layers(figures, solid, warn)
    if not (figures and any(drawing.layers)):
        return outline, [*obstacles, *walls]
    layers = role_layers(drawing, "doors", reader.layers) if has_doors else []
    doors = reader.figures(drawing, level, layers, on_floor=True)
    return rooms_with_walls(figures, doors, outline, [*obstacles, *walls], warn)
