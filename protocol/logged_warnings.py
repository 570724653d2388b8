"""Collects the warnings that jostle logs, for results that must carry them."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def logged_warnings() -> Iterator[list[str]]:
    """Yields a list that gets each warning logged inside the block. They are still logged."""
    messages: list[str] = []

    # A filter, since a handler would stop Python from printing them where no logging is set up.
    def keep(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING:
            messages.append(record.getMessage())
        return True

    logging.getLogger("jostle").addFilter(keep)
    try:
        yield messages
    finally:
        logging.getLogger("jostle").removeFilter(keep)
