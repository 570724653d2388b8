"""Compiles the kernels that a packaged game brings, for processors other than this one."""

import logging
import os
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

from ..protocol.errors import JostleError
from ..protocol.files import collecting_cached
from .core.processors import processor_families, settings_for
from .fuzzy import chattaraj, xue, zhou
from .warmup import checked_models, warm


def ship_kernels(folder: Path, models: Iterable[str] | None) -> None:
    """Numba has one target in a process, so each family of processors takes a process of its own."""
    chosen = checked_models(models)
    for family in processor_families():
        logging.getLogger("jostle").info("Kernels of %s for %s processors", ", ".join(chosen), family)
        command = [sys.executable, "-m", __name__, str(folder), *chosen]
        if subprocess.run(command, env=os.environ | settings_for(family)).returncode:
            raise JostleError(f"cannot make kernels for {family} processors on this machine.")


if __name__ == "__main__":
    with collecting_cached(Path(sys.argv[1])):
        warm(models=sys.argv[2:])
        # With the rules compiled, a game that does have to compile a kernel needs no scikit-fuzzy.
        _ = chattaraj.BOOK.forms, xue.BOOK.forms, zhou.BOOK.forms
