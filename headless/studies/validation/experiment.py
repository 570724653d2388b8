"""What an experiment is made of."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ....scenes import Scene
from ..tracks import Floats
from .claims import Claim, Quantity

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

    from ...simulation import Simulation

Overrides = dict[str, Any]  # dotted scene keys, as for `--set`
Observation = dict[str, Any]  # what one run showed: numbers and small arrays
Table = list[list[str]]  # the header, then the rows


@dataclass(frozen=True)
class Results:
    """One experiment on one model. Every case has been run with the same seeds."""

    scenes: dict[Any, Scene]
    observations: dict[Any, list[Observation]]

    def of(self, case: Any, figure: str) -> Floats:
        """A figure, seed by seed."""
        return np.array([observation[figure] for observation in self.observations[case]], np.float64)

    def across(self, figure: str, cases: Iterable[Any] | None = None) -> Floats:
        """A figure with a row a case and a column a seed."""
        return np.array([self.of(case, figure) for case in (self.observations if cases is None else cases)])

    def quantity(self, figure: str, unit: str, reference: str, style: str = ".2f") -> Quantity:
        values = {str(case): self.of(case, figure) for case in self.observations}
        return Quantity(figure, unit, reference, values, style)

    def figures(self, name: str, unit: str, reference: str, style: str = ".2f") -> Quantity:
        """All the figures of an experiment's only case, where they are of one kind."""
        (case,) = self.observations
        values = {figure: self.of(case, figure) for figure in self.example(case)}
        return Quantity(name, unit, reference, values, style)

    def example(self, case: Any) -> Observation:
        """The first seed's run, for pictures."""
        return self.observations[case][0]


class Experiment(ABC):
    """Cases of a built-in scene, what to observe in each run, and the claims to judge from that.

    A subclass's docstring is its method, as the report prints it.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    scene: ClassVar[str]
    models: ClassVar[tuple[str, ...]] = ("hybrid",)
    seeds: ClassVar[int] = 5
    fewest_seeds: ClassVar[int] = 1
    first_seed: ClassVar[int] = 1
    counted_as: ClassVar[str] = "Claims"  # the heading in the summary, unless it is required
    required: ClassVar[bool] = False  # a target that `hybrid` must meet, rather than a paper's claim
    quick: ClassVar[bool] = False  # part of `--quick`

    @property
    def method(self) -> str:
        return " ".join((inspect.getdoc(self) or "").split())

    def cases(self, model: str) -> dict[Any, Overrides]:
        return {"as built in": {}}

    @abstractmethod
    def observe(self, sim: "Simulation", case: Any) -> Observation:
        """Run a new simulation and measure it. This happens on a worker."""

    @abstractmethod
    def judge(self, results: Results) -> list[Claim]: ...

    @abstractmethod
    def draw(self, figure: "SubFigure", results: Results) -> None: ...

    def table(self, results: Results) -> Table:
        """The figures behind the claims, where the claims themselves do not list them."""
        return []


class PaperExperiment(Experiment):
    """A paper's claims. Rigs and constants are tuned on seeds from 1, so these are judged on others."""

    first_seed = 2001
