"""How a crowd is to be shown."""

from dataclasses import dataclass
from typing import Literal, get_args

CameraMode = Literal["orbit", "top", "follow", "first-person"]
ColourMode = Literal[
    "clothes",
    "group",
    "speed",
    "density",
    "fear",
    "activity",
    "openness",
    "conscientiousness",
    "extraversion",
    "agreeableness",
    "neuroticism",
]
CAMERA_MODES: tuple[CameraMode, ...] = get_args(CameraMode)
COLOUR_MODES: tuple[ColourMode, ...] = get_args(ColourMode)


@dataclass(frozen=True)
class Choices:
    camera: CameraMode = "orbit"
    person: int | None = None  # whom to follow, or whose eyes to borrow
    colour: ColourMode = "clothes"
    trails: bool = False
    density: bool = False
    size: tuple[int, int] = (1280, 720)
    floor: str | None = None  # above which all is cut away
