"""The density on each floor and stair of a world, and its map."""

import numpy as np
from numpy.typing import NDArray
from panda3d.core import NodePath

from ..scenery.site_plan import SitePlan
from ..shown_people import ShownPeople
from ..storeys import WorldSurfaces
from .density import DensityField
from .overlays import DensityOverlay


class DensityMaps:
    """A surface gets its field and its map when somebody is first seen on it. A lift has none."""

    def __init__(self, parent: NodePath, storeys: WorldSurfaces, sites: dict[str, SitePlan]) -> None:
        self.node, self._storeys, self._sites = parent.attach_new_node("density maps"), storeys, sites
        self._maps: dict[int, tuple[DensityField, DensityOverlay]] = {}

    def measure(self, people: ShownPeople, ceiling: float) -> None:
        surface_of = self._storeys.indices(people.floors, people.links)
        for _, overlay in self._maps.values():
            overlay.node.hide()
        for index in np.unique(surface_of).tolist():
            surface = self._storeys.surfaces[index]
            if surface.name not in self._sites or surface.low >= ceiling:
                continue
            if index not in self._maps:
                field = DensityField(site := self._sites[surface.name])
                self._maps[index] = field, DensityOverlay(self.node, site, field, surface)
            field, overlay = self._maps[index]
            field.measure(people.positions[surface_of == index])
            overlay.update()
            overlay.node.show()

    def at(self, people: ShownPeople) -> NDArray[np.float32]:
        surface_of, values = (
            self._storeys.indices(people.floors, people.links),
            np.zeros(len(people), np.float32),
        )
        for index in self._maps.keys() & set(np.unique(surface_of).tolist()):
            rows = np.flatnonzero(surface_of == index)
            values[rows] = self._maps[index][0].at(people.positions[rows])
        return values
