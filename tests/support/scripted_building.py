"""A hall with a gallery, joined by every kind of link, in which people go exactly where a test says."""

import dataclasses

import numpy as np
import shapely
from support.scripted_crowd import ScriptedCrowd

from jostle.protocol.storeys import Link, Stop
from jostle.protocol.world import WorldFloor, area_of

GALLERY = 3.5  # m: 20 risers of 0.175
TREAD = 0.29  # m
STAIR_FOOT = 16 - 20 * TREAD  # its x; every link meets the gallery at x = 16


def sloped(kind, x, south, north, **more):
    bottom = Stop("ground", np.array([[x, north], [x, south]], float), 0.0)
    top = Stop("gallery", np.array([[16, south], [16, north]], float), GALLERY)
    return Link(kind, (bottom, top), np.vstack([bottom.edge, top.edge]), **more)


_DOOR = np.array([[16, 10.2], [16, 11.4]])
LINKS = {
    "stairs": sloped("stairs", STAIR_FOOT, 1, 3),
    "escalator": sloped("escalator", 9.6, 4.5, 5.5, direction="up", speed=0.65),
    "ramp": sloped("ramp", 3, 7, 8.5),
    "lift": Link(
        "lift",
        (Stop("ground", _DOOR, 0.0), Stop("gallery", _DOOR, GALLERY)),
        np.array([[14.2, 10], [16, 10], [16, 11.6], [14.2, 11.6]]),
    ),
}
BELT = 0.65 * 6.4 / np.hypot(6.4, GALLERY)  # m/s in plan


class ScriptedBuilding(ScriptedCrowd):
    """`script(time)` gives {id: (x, y)}. People are on a link if they are over it, or else on their floor.

    Those in `upstairs` are on the gallery wherever it is above them. `car(time)` is the lift's elevation.
    """

    def __init__(self, script, *, upstairs=(), car=lambda time: 0.0, links=LINKS, **more):
        hall = shapely.box(0, 0, 26, 13) - shapely.union_all(
            [shapely.Polygon(k.outline) for k in links.values()]
        )
        floors = {
            "ground": WorldFloor(area_of(hall), [], 0.0),
            "gallery": WorldFloor(area_of(shapely.box(16, 0, 26, 13)), [], GALLERY),
        }
        super().__init__(
            script, bounds=(0, 0, 26, 13), floor=area_of(hall), storeys=floors, links=links, **more
        )
        self.upstairs, self.car = upstairs, car

    def frame(self):
        frame = super().frame()
        heights = GALLERY * (np.isin(frame.ids, self.upstairs) & (frame.positions[:, 0] >= 16))
        links = np.zeros(len(frame), int)
        for place, link in enumerate(self.world().links.values(), 1):
            on = shapely.contains_xy(shapely.Polygon(link.outline), *frame.positions.T)
            links[on] = place
            heights[on] = link.height_at(frame.positions[on]) if link.is_sloped else self.car(self.time)
        floors = (heights > GALLERY / 2).astype(int)
        lifts = np.float32([(self.car(self.time), 0)] * ("lift" in self.world().links)).reshape(-1, 2)
        return dataclasses.replace(frame, elevations=heights, floors=floors, links=links, lifts=lifts)
