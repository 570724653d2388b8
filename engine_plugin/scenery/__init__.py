"""The place that a crowd walks in: floor, walls, buildings, props and daylight."""

from .daylight import Daylight
from .look import Look, LookError, read_look
from .scenery import Scenery
from .site_plan import check_look

__all__ = ["Daylight", "Look", "LookError", "Scenery", "check_look", "read_look"]
