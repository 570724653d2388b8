"""Gets everything ready ahead of time, behind a loading screen or in `jostle warm`."""

import importlib.util
from collections.abc import Callable, Iterable
from functools import partial

from ..protocol.errors import JostleError
from ..protocol.spelling import did_you_mean
from ..scenes.scene import MODELS
from .core.workers import usable_cores
from .precompile.compiling import prepare_all
from .precompile.exercise import exercise
from .simulation import Simulation

_COMPILING = 0.9  # of the progress shown


def warm(
    progress: Callable[[float], object] | None = None,
    *,
    models: Iterable[str] | None = None,
    characters: Iterable[Callable[[], object]] = (),
) -> None:
    """Compile and load every kernel, so that nothing is slow the first time that it is used.

    progress: called on this thread with the share that is done, from 0 to 1. Other processes do the
        compiling, and meanwhile it is called 20 times a second, so it can draw a loading screen.
    models: by default, all that are installed.
    characters: each is called once, which bakes it: `Figures`, or `lambda: Character("knight.glb")`.
    """
    chosen = checked_models(models)
    done = 0.0

    def report(share: float | None = None) -> None:
        nonlocal done
        done = done if share is None else share
        if progress:
            progress(done)

    report()
    prepare_all(chosen, usable_cores(), progress and (lambda share: report(_COMPILING * share)))
    tasks: list[Callable[[], object]] = [partial(exercise, Simulation, model, report) for model in chosen]
    tasks += characters
    for left in range(len(tasks), 0, -1):
        report(1 - (1 - _COMPILING) * left / len(tasks))
        tasks[-left]()
    report(1.0)


def warm_model(model: str) -> None:
    warm(models=[model])


def checked_models(models: Iterable[str] | None) -> list[str]:
    if models is None:
        return [model for model in MODELS if model != "rvo2" or importlib.util.find_spec("pyrvo")]
    chosen = [models] if isinstance(models, str) else list(models)
    for model in chosen:
        if model not in MODELS:
            hint = did_you_mean(model, MODELS) or f"There are: {', '.join(MODELS)}."
            raise JostleError(f"there is no model {model!r}. {hint}")
    return chosen
