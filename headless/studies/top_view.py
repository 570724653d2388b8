"""A quick picture of one moment from above, as an array, for where a plot is too slow."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from ...protocol import Area, Frame, World

SIDE = 640  # pixels, along the longer side
_WALL, _FLOOR, _LINK, _PERSON, _MARKED, _GOAL = (
    "#4a4a4a",
    "#f2f0ea",
    "#c9d6e3",
    "#0072b2",
    "#d55e00",
    "#009e73",
)


def top_view(world: World, frame: Frame, radii: NDArray, marked: int, goal: NDArray) -> NDArray[np.uint8]:
    """The floor that the `marked` person is on, with them and their `goal` picked out."""
    low, high = np.array(world.bounds[:2]) - 1, np.array(world.bounds[2:]) + 1
    scale = SIDE / (high - low).max()
    width, height = np.ceil((high - low) * scale / 2).astype(int) * 2  # video encoders want even sizes
    picture = Image.new("RGB", (int(width), int(height)), _WALL)
    draw = ImageDraw.Draw(picture)

    def pixels(points: NDArray) -> list[float]:
        return ((points - (low[0], high[1])) * (scale, -scale)).ravel().tolist()

    def fill(area: Area, colour: str, holes: str) -> None:
        for polygon in area:
            for index, ring in enumerate(polygon):
                draw.polygon(pixels(ring), holes if index else colour)

    def disc(centre: NDArray, radius: float, colour: str) -> None:
        (x, y), size = pixels(centre), max(radius * scale, 1.5)
        draw.ellipse((x - size, y - size, x + size, y + size), colour)

    own = frame.floors[frame.row(marked) or 0]
    name = world.floors[own]
    fill(world.storeys[name].area if world.storeys else world.floor, _FLOOR, _WALL)
    for link in world.links.values():
        if len(link.outline) and any(stop.floor == name for stop in link.stops):
            fill([[link.outline]], _LINK, _LINK)
    shut = {key: door.area for key, door in world.doors.items() if not door.open}
    for section, areas in (("doors", shut), ("movable", world.movable)):
        for key, area in areas.items():
            if world.floor_of(section, key) == name:
                fill(area, _WALL, _FLOOR)
    disc(goal, 0.4, _GOAL)
    for row in np.flatnonzero(frame.floors == own):
        disc(frame.positions[row], radii[row], _MARKED if frame.ids[row] == marked else _PERSON)
    return np.array(picture)
