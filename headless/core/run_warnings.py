"""What a run has warned of, kept for its summary as well as logged."""

import logging

from .state import Stateful

MOST_KEPT = 100


class RunWarnings(Stateful):
    lasting = ("_kept", "_total")

    def __init__(self) -> None:
        self._kept: list[str] = []
        self._total = 0

    def warn(self, message: str) -> None:
        logging.getLogger("jostle").warning("%s", message)
        self._total += 1
        if len(self._kept) < MOST_KEPT:
            self._kept.append(message)

    @property
    def messages(self) -> list[str]:
        more = self._total - len(self._kept)
        return self._kept + [f"and {more:,} more warnings, which only the log holds."] * (more > 0)
