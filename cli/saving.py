"""--save and --autosave, for `run` and `serve`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..protocol.checkpoint_file import SUFFIX, is_checkpoint
from ..protocol.errors import JostleError
from ..protocol.files import check_writable

if TYPE_CHECKING:
    from ..headless import Simulation

SaveOption = Annotated[
    Path | None,
    typer.Option("--save", metavar="F.jostle", help="Write a checkpoint at the end, or on Ctrl-C."),
]
AutosaveOption = Annotated[
    float | None,
    typer.Option("--autosave", metavar="SECONDS", help="Also replace the file of --save this often."),
]


def check_saving(path: Path | None, seconds: float | None, *others: Path | None, overwrite: bool) -> None:
    """Refuse bad options before the run. `others` are the command's other outputs."""
    if seconds is not None and path is None:
        raise JostleError(f"--autosave needs a file to write. Add --save F{SUFFIX}.")
    if seconds is not None and not seconds > 0:
        raise JostleError(f"--autosave must be more than 0 seconds, not {seconds:g}.")
    if path is None:
        return
    if any(other and other.resolve() == path.resolve() for other in others):
        raise JostleError(f"{path} is named for two outputs. Give each a file of its own.")
    check_writable(path, overwrite=overwrite)
    if path.exists() and path.stat().st_size and not is_checkpoint(path):
        raise JostleError(f"{path} exists and is not a checkpoint. Choose another name, such as F{SUFFIX}.")


@contextmanager
def saving(sim: "Simulation", path: Path | None, seconds: float | None) -> Iterator[Callable[[], None]]:
    """Yields what to call between steps, and saves at the end unless the run has failed."""
    if path is None or seconds is None:
        yield lambda: None
    else:
        from ..headless.server.autosave import Autosave

        autosave = Autosave(sim, path, seconds)
        try:
            yield autosave.poll
        finally:
            autosave.close()
    if path:
        sim.save(path, overwrite=True)
