"""A scene's `[look]` table: its keys, their defaults and their limits."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from ...protocol.errors import JostleError
from ...protocol.spelling import did_you_mean


class LookError(JostleError):
    """A `[look]` that can't be drawn. The message has a line for each problem."""


def _colour(text: str, _: ValidationInfo) -> str:
    if len(text) != 7 or text[0] != "#" or not set(text[1:].lower()) <= set("0123456789abcdef"):
        raise ValueError(f'{text[:20]!r} is not a colour. Write one as "#c8a070"')
    return text


Coordinate = Annotated[float, Field(ge=-1e9, le=1e9)]
Point = tuple[Coordinate, Coordinate]
Colour = Annotated[str, AfterValidator(_colour)]
Sign = Annotated[str, StringConstraints(max_length=40)]
Storeys = Annotated[int, Field(ge=1, le=12)]
Radius = Annotated[float, Field(ge=0, le=100)]
Pattern = Literal["plain", "tiles", "slabs", "setts", "bricks", "planks", "gravel", "grass"]
PropKind = Literal["tree", "planter", "bench", "lamp", "table", "stall", "fountain", "statue", "bollard"]


class _LookSection(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        for key in data if isinstance(data, Mapping) else ():
            if key not in cls.model_fields:
                remedy = did_you_mean(key, cls.model_fields) or "The keys are " + ", ".join(cls.model_fields)
                raise ValueError(f"unknown key {str(key)[:40]!r}. {remedy}")
        return data


class Sun(_LookSection):
    azimuth: Annotated[float, Field(ge=-360, le=360)] = 235  # degrees clockwise from +y, as on a compass
    elevation: Annotated[float, Field(ge=5, le=90)] = 48


class Camera(_LookSection):
    """Where the viewer starts. What is left out is chosen to frame the floor."""

    target: Point | None = None
    heading: Annotated[float, Field(ge=-360, le=360)] | None = None  # the compass bearing it looks along
    pitch: Annotated[float, Field(ge=2, le=90)] | None = None  # degrees below the horizon
    fov: Annotated[float, Field(ge=10, le=100)] = 40  # degrees from the picture's bottom to its top
    height: Annotated[float, Field(ge=-1000, le=1000)] = 0  # of the target
    distance: Annotated[float, Field(ge=2, le=1e5)] | None = None


class Patch(_LookSection):
    """Paving of its own: a polygon, or a disc or ring laid in circles."""

    area: Annotated[tuple[Point, ...], Field(min_length=3, max_length=1000)] | None = None
    centre: Point | None = None
    radius: Radius | tuple[Radius, Radius] | None = None
    pattern: Pattern = "slabs"
    colour: Colour = "#c9c0b0"
    floor: str | None = None  # the first, if left out
    angle: Annotated[float, Field(ge=-360, le=360)] = 0

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        if (self.area is None) == (self.centre is None) or (self.centre is None) != (self.radius is None):
            raise ValueError("give either an area, or a centre and a radius")
        if isinstance(self.radius, tuple) and self.radius[0] >= self.radius[1]:
            raise ValueError("a ring's radius is [inner, outer], the smaller first")
        return self


class Building(_LookSection):
    """A row of houses, a hall or a gatehouse, on the side of its front where there is less floor."""

    front: tuple[Point, Point]
    style: Literal["houses", "hall", "gate"] = "houses"
    depth: Annotated[float, Field(ge=5, le=40)] = 11
    storeys: Storeys | tuple[Storeys, Storeys] = (3, 4)
    colours: Annotated[tuple[Colour, ...], Field(max_length=100)] = ()
    shops: Annotated[tuple[Sign, ...], Field(max_length=100)] = ()


class Prop(_LookSection):
    """What the obstacles under the points `at` look like. Each takes its obstacle's size and angle."""

    kind: PropKind
    at: Annotated[tuple[Point, ...], Field(min_length=1, max_length=1000)]
    facing: Point | None = None
    floor: str | None = None  # the first, if left out
    colours: Annotated[tuple[Colour, ...], Field(max_length=100)] = ()


class Track(_LookSection):
    """A straight railway track beside a floor, which is its platform."""

    line: tuple[Point, Point]
    train: tuple[Coordinate, Coordinate] | None = None  # m along the line, of its two ends
    colour: Colour = "#c2423a"
    floor: str | None = None  # the first, if left out

    @model_validator(mode="after")
    def _train_on_the_line(self) -> Self:
        length = math.dist(*self.line)
        if not 5 <= length <= 1000:
            raise ValueError(f"a track is 5 to 1,000 m long, and this one is {length:.4g} m")
        if self.train and not 0 <= self.train[0] <= self.train[1] - 5 <= length - 5:
            raise ValueError(
                f"a train is [from, to], 5 m or more apart, between 0 and the line's {length:.4g} m"
            )
        return self


class Look(_LookSection):
    pattern: Pattern = "tiles"
    floor_colour: Colour = "#c9ced8"
    ground_colour: Colour = "#8597b0"
    wall_colour: Colour = "#eef0f4"
    wall_top_colour: Colour = "#55647e"
    wall_height: Annotated[float, Field(ge=0, le=100)] = 0.9
    railings: bool = False  # all round the upper floors, in place of walls
    markings: bool = True
    haze: Annotated[float, Field(ge=0, le=10)] = 1
    town: Annotated[float, Field(ge=0, le=200)] = 0  # m of roofs and gardens around the floor
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 1
    sun: Sun = Sun()
    camera: Camera = Camera()
    paving: Annotated[tuple[Patch, ...], Field(max_length=200)] = ()
    buildings: Annotated[tuple[Building, ...], Field(max_length=200)] = ()
    props: Annotated[tuple[Prop, ...], Field(max_length=200)] = ()
    tracks: Annotated[tuple[Track, ...], Field(max_length=20)] = ()
    bunting: Annotated[tuple[tuple[Point, Point], ...], Field(max_length=200)] = ()


def read_look(data: Mapping[str, Any]) -> Look:
    try:
        return Look.model_validate(data)
    except ValidationError as error:
        problems: dict[str, str] = {}
        for found in error.errors():
            message = (
                found["msg"].removeprefix("Value error, ").replace("tuple", "list").replace("Tuple", "List")
            )
            problems.setdefault(_key(found["loc"]), message)
        lines = [f"{key}: {message}" for key, message in problems.items() if not _has_cause(key, problems)]
        raise LookError("\n".join(lines[:20])) from None


def _key(location: tuple[int | str, ...]) -> str:
    # Pydantic puts the name of a union's member among the keys.
    parts = [part for part in location if isinstance(part, int) or part.isidentifier()]
    return "look" + "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in parts)


def _has_cause(key: str, problems: Mapping[str, str]) -> bool:
    """A list with a bad item is also reported as too short."""
    return any(other.startswith(key + "[") for other in problems)
