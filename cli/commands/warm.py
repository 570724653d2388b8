"""`jostle warm`"""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from time import perf_counter
from typing import Annotated

import typer


def command(
    characters: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[CHARACTER]...", help="Rigged models to bake, with their default options."),
    ] = None,
    models: Annotated[
        list[str] | None,
        typer.Option("--model", metavar="MODEL", help="Default: all that are installed. Repeatable."),
    ] = None,
    ship: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER",
            help="For packagers: put kernels for every family of processors here, and do nothing else.",
        ),
    ] = None,
) -> None:
    """Compile every kernel and bake the characters now, so that nothing waits for them later.

    The results go to jostle's cache, or to the folder in JOSTLE_CACHE. What is there already is kept.

    Example: jostle warm --model hybrid knight.glb
    """
    from ...engine_plugin import Character, Figures
    from ...headless import warm
    from ...protocol.errors import JostleError
    from ...protocol.files import cache_folder, cache_root

    if ship:
        from ...headless.shipping import ship_kernels

        return ship_kernels(ship, models or None)
    if cache_folder("kernels").parent != cache_root():
        raise JostleError(f"cannot write to the cache {cache_root()}. Set JOSTLE_CACHE to another folder.")
    began = perf_counter()
    for path in characters or []:  # first, so that a bad file is refused before minutes of compiling
        Character(path)
    with _showing_progress() as progress:
        warm(progress, models=models or None, characters=[Figures])
    logging.getLogger("jostle").info(
        "Ready after %.0f s. The cache is %s", perf_counter() - began, cache_root()
    )


@contextmanager
def _showing_progress() -> Iterator[Callable[[float], None]]:
    """Yields a function of the share that is done. It draws a bar, on a terminal only."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn

    with Progress(
        BarColumn(),
        TaskProgressColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        disable=not sys.stderr.isatty(),
    ) as progress:
        task = progress.add_task("", total=1)
        yield lambda share: progress.update(task, completed=share)
