"""The simulation, its server and its studies."""

import importlib
from typing import TYPE_CHECKING, Any

from ..protocol.alias_importer import keep_old_names

if TYPE_CHECKING:
    from ..protocol.checkpoint_file import is_checkpoint
    from ..protocol.errors import CheckpointError
    from .engine.checkpoint import Checkpoint
    from .engine.model_version import MODEL_VERSION
    from .engine.run import start_problems
    from .engine.stuck import Stuck
    from .simulation import Simulation
    from .warmup import warm

__all__ = [
    "MODEL_VERSION",
    "Checkpoint",
    "CheckpointError",
    "Simulation",
    "Stuck",
    "is_checkpoint",
    "start_problems",
    "warm",
]

# Loaded on first use, so that a relay or a plot, which live under this package too, does not wait for Numba.
_HOMES = {
    "MODEL_VERSION": ".engine.model_version",
    "Checkpoint": ".engine.checkpoint",
    "CheckpointError": "..protocol.errors",
    "is_checkpoint": "..protocol.checkpoint_file",
    "Simulation": ".simulation",
    "Stuck": ".engine.stuck",
    "start_problems": ".engine.run",
    "warm": ".warmup",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return sorted([*globals(), *__all__])


keep_old_names()
