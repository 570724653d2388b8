"""Brings a plan's coordinates into metres, and notices when they can't be metres."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import values
from ..errors import Invalid, place, setting

LENGTHS = {
    "m": 1.0,
    "dm": 0.1,
    "cm": 0.01,
    "mm": 0.001,
    "km": 1000.0,
    "in": 0.0254,
    "ft": 0.3048,
    "yd": 0.9144,
}
LENGTHS["us-ft"] = 1200 / 3937
PROJECTIONS = ("degrees", "mercator")
_SPELLED_OUT = {"metre": "m", "centimetre": "cm", "millimetre": "mm", "degree": "degrees"}
_SPELLED_OUT |= {"inch": "in", "inche": "in", "foot": "ft", "feet": "ft", "yard": "yd"}

# m across, beyond which a floor is more likely to be in other units
LARGEST_IN_A_FILE, LARGEST_WRITTEN_OUT = 3000.0, 5000.0
SMALLEST = 1.0

EQUATORIAL_RADIUS, ECCENTRICITY_SQUARED = 6378137.0, 6.69437999014e-3  # WGS 84
MERCATOR = (3857, 3785, 900913, 102100)
ELLIPSOIDAL_MERCATOR = (3395, 3832, 54004)
GEOGRAPHIC = range(4000, 5000)
METRIC = {*range(32601, 32761), *range(25828, 25839), *range(26901, 26924), *range(31466, 31470)}  # UTM, DHDN
METRIC |= {2056, 2154, 27700, 28992}  # the Swiss, French, British and Dutch grids

Bounds = tuple[float, float, float, float]


def metres_in(unit: str) -> float:
    """Of a projection, roughly."""
    return LENGTHS.get(unit, 1e5 if unit == "degrees" else 1.0)


def unit_name(value: Any) -> str:
    spelled = values.text(value).casefold().removesuffix("s").replace("meter", "metre")
    return values.one_of([*LENGTHS, *PROJECTIONS], "unit")(_SPELLED_OUT.get(spelled, value.casefold()))


def projected(
    points: NDArray[np.float64], unit: str, centre: tuple[float, float], epsg: int | None = None
) -> NDArray[np.float64]:
    """Metres east and north of `centre`, on a plane that touches the Earth there."""
    if unit == "mercator":
        points, centre = _unprojected(points, epsg), tuple(_unprojected(np.array([centre]), epsg)[0])
    if not (np.abs(points) <= (360, 90)).all():
        stray = points[np.argmax((np.abs(points) > (360, 90)).any(axis=1))]
        raise Invalid(f'{place(*stray)} is no longitude and latitude, though floor.units is "{unit}".')
    latitude = math.radians(centre[1])
    flattening = 1 - ECCENTRICITY_SQUARED * math.sin(latitude) ** 2
    east = EQUATORIAL_RADIUS * math.cos(latitude) / math.sqrt(flattening)
    north = EQUATORIAL_RADIUS * (1 - ECCENTRICITY_SQUARED) / flattening**1.5
    return np.radians(points - centre) * (east, north)


def _unprojected(points: NDArray[np.float64], epsg: int | None) -> NDArray[np.float64]:
    longitude, stretched = (points / EQUATORIAL_RADIUS).T
    latitude, eccentricity = np.arctan(np.sinh(stretched)), math.sqrt(ECCENTRICITY_SQUARED)
    for _ in range(6 if epsg in ELLIPSOIDAL_MERCATOR else 0):  # each round gains two digits
        latitude = np.arctan(np.sinh(stretched + eccentricity * np.arctanh(eccentricity * np.sin(latitude))))
    return np.degrees(np.column_stack([longitude, latitude]))


def doubt_units(bounds: Bounds, declared: str | None, epsg: int | None, largest: float) -> str | None:
    """For a floor whose units the scene leaves open. Raises if they must be wrong; returns any doubt."""
    west, south, east, north = bounds
    width, height = east - west, north - south
    span, scale = max(width, height), LENGTHS[declared or "m"]
    on_the_globe = max(-west, east) <= 180 and max(-south, north) <= 90
    if on_the_globe and 0 < span < 0.2 and declared is None:
        raise Invalid(
            f"the floor is {width:.2g} by {height:.2g} at ({west:.5f}, {south:.5f}), which looks like "
            f"longitude and latitude. To have it projected to metres, set {_units('degrees')}."
        )
    # CAD templates declare inches or millimetres, and many people draw in metres all the same.
    shrunk = scale < 1 and span * scale < 3 and span < 500
    if span > 0 and (shrunk or not SMALLEST <= span * scale <= largest):
        reading = f'in the "{declared}" that it declares' if declared else "read as metres"
        likely = next((unit for unit in ("m", "mm", "cm") if 3 <= span * LENGTHS[unit] <= 1000), "mm")
        raise Invalid(
            f"{reading}, the floor is {width * scale:,.6g} by {height * scale:,.6g} m, which can't be a "
            f"building. State its units, whichever they are: {_units('degrees' if span < 0.2 else likely)}."
        )
    if declared is None and epsg is None and largest == LARGEST_IN_A_FILE and span > 1000:
        return f"it declares no units, and in metres is {span:,.0f} m across. If not, set {_units('cm')}."
    return _doubt_system(epsg, south)


def _doubt_system(epsg: int | None, northing: float) -> str | None:
    if not epsg or epsg in METRIC:
        return None
    if epsg in MERCATOR + ELLIPSOIDAL_MERCATOR:
        stretch = math.cosh(northing / EQUATORIAL_RADIUS)
        return f"Mercator stretches lengths {stretch:.2f} times here. To undo it, set {_units('mercator')}."
    if epsg in GEOGRAPHIC:
        return f"it declares EPSG:{epsg}, but is too large to be in degrees, so it is read as metres."
    return f"EPSG:{epsg} is read as metres. If it is in feet, set {_units('ft')}."


def _units(unit: str) -> str:
    return setting("floor.units", unit)
