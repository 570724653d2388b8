"""Plots on the plan: where people walked, and where they stood thickest."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from scipy.ndimage import maximum_filter
from shapely.geometry.base import BaseGeometry

from ....protocol.frame import Region
from ....protocol.world import World
from ..storey_plans import StoreyPlan
from ..tracks import Floats, Tracks
from .plan import draw_world, outline_path, plan_title
from .run import PlottedRun

MOST_PATHS = 1000
FASTEST = 12.0  # m/s: a longer move is a teleport, and is not drawn
CELL, MOST_CELLS = 0.25, 500  # m, and how many across
BLUR = 0.5  # m, as a standard deviation
SEEPAGE = 0.2  # the share of a difference that passes between two cells in one step of the blur


class DensityMap(NamedTuple):
    x: Floats  # the cells' edges
    y: Floats
    density: Floats  # (y, x), people/m² of floor
    floor: np.ndarray  # whether each cell is floor


def plot_trajectories(axes: Axes, run: PlottedRun, number: int = 0) -> None:
    """`number` is that of one of the run's plans."""
    tracks, everybody, title = run.tracks, run.people.ids, "Trajectories"
    rows = drawn_moves(tracks)
    rows = rows[run.plan_of_row[rows] == number]
    if len(everybody) > MOST_PATHS:
        some = everybody[np.linspace(0, len(everybody) - 1, MOST_PATHS).astype(int)]
        rows = rows[np.isin(tracks.ids[rows], some)]
        title += f" of {MOST_PATHS:,} of the {len(everybody):,} people"
    segments = np.stack([tracks.positions[rows], tracks.positions[rows + 1]], axis=1)
    width = float(np.clip(8 / np.sqrt(len(everybody)), 0.4, 1.5))
    lines = LineCollection(list(segments), array=tracks.speeds[rows], linewidths=width, rasterized=True)
    lines.set_clim(0, 2)
    draw_world(axes, run.world, run.plans[number])
    axes.add_collection(lines, autolim=False)
    axes.set_title(_titled(title, run, number), parse_math=False)
    _colour_bar(axes, lines, "speed (m/s)")


def drawn_moves(tracks: Tracks) -> np.ndarray:
    """The rows that lead to the person's next with no wrap and no teleport between."""
    ways = np.diff(tracks.positions, axis=0)
    walked = np.hypot(*ways.T) <= FASTEST * np.diff(tracks.row_times)
    return np.flatnonzero(tracks.continues[:-1] & walked & (ways[:, 0] == tracks.moves[:-1, 0]))


def plot_density(axes: Axes, run: PlottedRun, number: int, found: DensityMap, most: float) -> None:
    draw_map(axes, run.world, run.plans[number], found, "people/m²", cmap="magma_r", vmin=0, vmax=most or 1)
    title = f"Mean density over {run.end - run.tracks.times[0]:.0f} s"
    axes.set_title(_titled(title, run, number), parse_math=False)


def draw_map(axes: Axes, world: World, plan: StoreyPlan, found: DensityMap, unit: str, **style: Any) -> None:
    draw_world(axes, world, plan)
    extent = (found.x[0], found.x[-1], found.y[0], found.y[-1])
    limits = {"xlim": axes.get_xlim(), "ylim": axes.get_ylim()}
    # A cell that is mostly wall shows its neighbour's value on what floor it has.
    shown = np.where(found.floor, found.density, maximum_filter(found.density, 3))
    image = axes.imshow(shown, origin="lower", extent=extent, interpolation="bilinear", **style)
    image.set_clip_path(PathPatch(outline_path(plan.area), transform=axes.transData))
    axes.set(**limits)
    _colour_bar(axes, image, unit)


def density_map(run: PlottedRun, number: int = 0) -> DensityMap:
    floor, positions = run.plans[number].area, run.tracks.positions[run.plan_of_row == number]
    x, y = cell_edges(floor.bounds)
    people = np.histogram2d(positions[:, 1], positions[:, 0], bins=(y, x))[0]
    return blurred(people / len(run.tracks.times), x, y, floor)


def cell_edges(bounds: Region, least: float = CELL) -> tuple[Floats, Floats]:
    west, south, east, north = bounds
    cell = max(least, max(east - west, north - south) / MOST_CELLS)
    return np.arange(west, east + cell, cell), np.arange(south, north + cell, cell)


def blurred(people: Floats, x: Floats, y: Floats, floor: BaseGeometry) -> DensityMap:
    """Counts by cell as a density, blurred by diffusion, which loses nobody and stops at walls."""
    cell = x[1] - x[0]
    density = people / cell**2
    shapely.prepare(floor)
    centres = np.stack(np.meshgrid(x[:-1] + cell / 2, y[:-1] + cell / 2), axis=-1)
    steps = round((BLUR / cell) ** 2 / (2 * SEEPAGE))
    near = maximum_filter(people, 2 * steps + 1) > 0
    along_y, along_x = _open_links(floor, centres, near), _open_links(floor, centres.swapaxes(0, 1), near.T)
    for _ in range(steps):
        for cells, links in ((density, along_y), (density.T, along_x)):
            flow = SEEPAGE * links * np.diff(cells, axis=0)
            cells[:-1] += flow
            cells[1:] -= flow
    return DensityMap(
        x, y, density, shapely.contains_xy(floor, centres[..., 0], centres[..., 1]) | (people > 0)
    )


def _open_links(floor: BaseGeometry, centres: Floats, wanted: np.ndarray) -> np.ndarray:
    """Whether one can walk straight from each wanted cell to the one in the next row."""
    links = wanted[:-1] & wanted[1:]
    ways = shapely.linestrings(np.stack([centres[:-1][links], centres[1:][links]], axis=1))
    links[links.copy()] = shapely.contains_properly(floor, ways)
    return links


def _titled(title: str, run: PlottedRun, number: int) -> str:
    return f"{title}: {plan_title(run.plans[number])}" if run.world.storeys else title


def _colour_bar(axes: Axes, source: object, label: str) -> None:
    axes.figure.colorbar(source, ax=axes, label=label, pad=0.02, shrink=0.8)  # type: ignore[arg-type]
