"""How a crowd is to be shown."""

from dataclasses import dataclass
from typing import Literal, get_args

from ...protocol import Region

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
    region: Region | None = None  # outside which people are left out
    reach: float | None = None  # m from where the camera looks, beyond which they are left out

    @property
    def first_region(self) -> Region | None:
        """With a reach: nobody until the camera has a place, or everybody if it has to find a person."""
        return (0, 0, 0, 0) if self.reach and self.person is None else self.region
