"""Notes who passes along each stair, ramp, escalator and lift."""

from collections import defaultdict

import numpy as np

from ....protocol.frame import Frame
from ....protocol.world import World
from ..movement import places
from ..tracks import Floats

LEAST_RIDE = 0.5  # m in a lift


class LinkUse:
    """Someone counts when they step off at another end than they came on by."""

    def __init__(self, world: World) -> None:
        self.times: dict[tuple[str, str], list[float]] = defaultdict(list)  # by link, and "up" or "down"
        self._links = list(world.links.items())
        self._came_from: dict[int, Floats] = {}  # by id, of those on a link
        self._last: Frame | None = None

    def watch(self, frame: Frame) -> None:
        """Every frame."""
        before, self._last = self._last, frame
        if before is None:
            on_links = frame.links > 0
            self._came_from = dict(zip(frame.ids[on_links].tolist(), places(frame)[on_links], strict=True))
            return
        _, old, new = np.intersect1d(before.ids, frame.ids, assume_unique=True, return_indices=True)
        changed = before.links[old] != frame.links[new]
        for old_row, row in zip(old[changed], new[changed], strict=True):
            id, start = int(frame.ids[row]), self._came_from.pop(int(frame.ids[row]), None)
            if start is not None and before.links[old_row] and before.jumps[old_row] == frame.jumps[row]:
                name, link = self._links[before.links[old_row] - 1]
                if link.is_sloped:
                    progress, least = np.diff(link.share_at([start[:2], frame.positions[row]]))[0], 0.5
                else:
                    progress, least = frame.elevations[row] - start[2], LEAST_RIDE
                if abs(progress) > least:
                    self.times[name, "up" if progress > 0 else "down"].append(frame.time)
            if frame.links[row]:
                self._came_from[id] = np.append(before.positions[old_row], before.elevations[old_row])
