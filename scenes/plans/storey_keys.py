"""Collects the floors, links and exits of a plan with storeys, as a scene's keys."""

import re
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry


class StoreyKeys:
    def __init__(self) -> None:
        self.floors: dict[str, dict[str, Any]] = {}
        self.links: dict[str, dict[str, Any]] = {}
        self.goals: dict[str, dict[str, Any]] = {}

    def add_floor(self, caption: str, keys: dict[str, Any]) -> str:
        name = self._free_name(caption)
        self.floors[name] = keys
        return name

    def add_link(self, caption: str, kind: str, **keys: Any) -> None:
        self.links[self._free_name(caption or kind)] = {"kind": kind, **keys}

    def add_exit(self, floor: str, area: BaseGeometry) -> None:
        self.goals[f"exit{len(self.goals) + 1}"] = {"floor": floor, "area": exact(area)}

    def _free_name(self, caption: str) -> str:
        """Floors and links share their names. These have no dots, so that --set can name them."""
        stem = re.sub(r"[^\w-]+", "_", caption).strip("_")[:100] or "floor"
        names = (stem if number == 1 else f"{stem}_{number}" for number in range(1, 10**9))
        return next(name for name in names if name not in self.floors and name not in self.links)


def exact(shape: BaseGeometry) -> dict[str, str]:
    """In metres, whatever units the scene has."""
    return {"exact": shapely.to_wkt(shape, rounding_precision=-1)}


def stop(floor: str, edge: ArrayLike) -> dict[str, Any]:
    return {"floor": floor, "edge": exact(shapely.LineString(np.asarray(edge)))}
