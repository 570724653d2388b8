"""Where feet can stand: squares of a grid in plan, several above each other, linked to their neighbours."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

SIDES = np.array(
    [(1, 0), (0, 1), (-1, 0), (0, -1)]
)  # anticlockwise, so that the opposite side is two further
NONE = -1

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]


class GridFrame(NamedTuple):
    """The grid is turned to lie along the level's walls. Its own coordinates are metres from its corner."""

    cell: float
    corner: NDArray[np.float64]  # in the level's coordinates
    axes: NDArray[np.float64]  # (2, 2): a row for each of its directions

    def to_level(self, points: NDArray) -> NDArray[np.float64]:
        return points @ self.axes + self.corner

    def from_level(self, points: NDArray) -> NDArray[np.float64]:
        return (points - self.corner) @ self.axes.T


@dataclass(frozen=True, eq=False)
class WalkableSurface:
    """A row for each square, sorted by column of the grid and then by height."""

    frame: GridFrame
    cells: NDArray[np.int64]  # (n, 2)
    heights: NDArray[np.float64]
    neighbours: NDArray[np.int32]  # (n, 4) by SIDES: the square that one can step to, or NONE

    def __len__(self) -> int:
        return len(self.heights)

    @property
    def columns(self) -> NDArray[np.int64]:
        return column_of(self.cells)

    def centres(self, squares: NDArray | slice = slice(None)) -> NDArray[np.float64]:
        return (self.cells[squares] + 0.5) * self.frame.cell

    def cells_in(self, metres: float) -> int:
        return round(metres / self.frame.cell)

    def only(self, kept: Mask) -> "WalkableSurface":
        renumbered = np.append(np.where(kept, np.cumsum(kept) - 1, NONE), NONE).astype(np.int32)
        return WalkableSurface(
            self.frame, self.cells[kept], self.heights[kept], renumbered[self.neighbours[kept]]
        )

    def unlinked(self, cut: Mask) -> "WalkableSurface":
        """Without the links marked in (n, 4). Each must be marked from both of its ends."""
        return replace(self, neighbours=np.where(cut, NONE, self.neighbours))

    def beside(self, values: NDArray, missing: object) -> NDArray:
        """(n, 4): the neighbours' values."""
        return np.append(values, np.array(missing, values.dtype))[self.neighbours]

    def grown(self, marked: Mask, cells: int, *, from_borders: bool = False) -> Mask:
        """The marked squares, and those within so many cells of them along links, diagonals included."""
        padded = np.append(marked, from_borders)
        for _ in range(cells):
            for side in (0, 1):
                padded[:-1] |= padded[self.neighbours[:, side]] | padded[self.neighbours[:, side + 2]]
        return padded[:-1]

    def inner(self, cells: int) -> Mask:
        """The squares that are so many cells from every border."""
        return ~self.grown(np.zeros(len(self), bool), cells, from_borders=True)

    def graph(self, costs: NDArray | None = None) -> object:
        """For SciPy. `costs` are those of leaving each square."""
        from scipy.sparse import csr_array

        linked = self.neighbours != NONE
        counts = linked.sum(axis=1)
        weights = np.repeat(np.ones(len(self)) if costs is None else costs, counts)
        starts = np.append(0, np.cumsum(counts)).astype(np.int32)
        return csr_array((weights, self.neighbours[linked], starts), shape=(len(self), len(self)))

    def parts(self, among: Mask | None = None) -> Indices:
        """A number for each connected part; NONE for squares that are not `among` those asked for."""
        from scipy.sparse.csgraph import connected_components

        if among is None:
            return connected_components(self.graph(), connection="strong")[1].astype(np.intp)
        labels = np.full(len(self), NONE, np.intp)
        labels[among] = self.only(among).parts() if among.any() else NONE
        return labels

    def stacked(self) -> tuple[Indices, Indices]:
        """Every pair of squares in one column: the lower ones, and the upper ones."""
        columns, lowers, uppers = self.columns, [], []
        lower = np.arange(len(self))
        for apart in range(1, len(self) + 1):
            lower = lower[lower + apart < len(self)]
            lower = lower[columns[lower] == columns[lower + apart]]
            lowers.append(lower)
            uppers.append(lower + apart)
            if len(lower) == 0:
                break
        return np.concatenate(lowers), np.concatenate(uppers)


def column_of(cells: NDArray[np.int64]) -> NDArray[np.int64]:
    """One number for a cell. No grid is 2**20 cells wide."""
    return cells[..., 0] * 2**20 + cells[..., 1]


def groups_of(labels: Indices) -> list[Indices]:
    """The squares with the label 0, those with 1, and so on."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.searchsorted(labels[order], np.arange(labels.max(initial=NONE) + 1)))[1:]
