"""A ledge that tapers out, as the side of a ramp does, is crossed where it is low and not at the limit."""

import numpy as np

from .reach import roomy_parts
from .surface import NONE, WalkableSurface

LOW, HIGH = 0.5, 0.8  # shares of the highest step


def without_high_crossings(surface: WalkableSurface, step: float) -> WalkableSurface:
    """Feet are off the surface by half of each step that they cross, and here a lower one is close by."""
    from scipy.ndimage import minimum

    rises = np.abs(np.nan_to_num(surface.beside(surface.heights, np.nan) - surface.heights[:, None]))
    highest = rises.max(axis=1)
    on_ledge = highest > max(LOW * step, 1.2 * surface.frame.cell)  # more than any slope rises in a cell
    if not (on_ledge & (highest > HIGH * step)).any():
        return surface
    ledges = surface.parts(on_ledge)
    lowest = minimum(highest[on_ledge], ledges[on_ledge], np.arange(ledges.max() + 1))
    tapers = np.append(lowest < (LOW + HIGH) / 2 * step, False)
    cut = (rises > HIGH * step) & tapers[ledges, None] & on_ledge[:, None]
    if not cut.any():
        return surface
    # Where the high end is the only way on, it stays.
    before, after = roomy_parts(surface)[1], roomy_parts(surface.unlinked(cut))[1]
    beyond = surface.beside(after, NONE)
    parted = (
        cut
        & (before != NONE)[:, None]
        & (beyond != NONE)
        & (after != NONE)[:, None]
        & (beyond != after[:, None])
    )
    tapers[ledges[parted.any(axis=1)]] = False
    return surface.unlinked(cut & tapers[ledges, None])
