"""What the fixtures `jostle_server` and `jostle_replay` return."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

from ..protocol.errors import JostleError
from ..scenes.overrides import NO_VALUE
from .child import ANY_PORT, ChildServer

LOG_SHOWN = 10_000  # characters, from its end


class ServerHandle(str):
    """A server's address, as text, with the means to stop the server, kill it and start it again."""

    _child: ChildServer
    _words: Sequence[Any]
    _options: dict[str, Any]
    _log: Path
    _starts = 1
    _was_ended = False  # by the test, which has then been told of any failure

    @classmethod
    def start(cls, words: Sequence[Any], options: Mapping[str, Any], log: Path) -> Self:
        child = _started(words, options, ANY_PORT, log)
        handle = cls(child.address)
        handle._child, handle._words, handle._options, handle._log = child, words, dict(options), log
        return handle

    @property
    def address(self) -> str:
        return str(self)

    @property
    def pid(self) -> int:
        return self._child.process.pid

    @property
    def running(self) -> bool:
        return self._child.process.poll() is None

    @property
    def log(self) -> str:
        """All that the server has written to standard error, over all its starts."""
        return self._log.read_text("utf-8", "replace")

    def stop(self) -> None:
        """End it as Ctrl-C would, and wait until its files are closed. It is an error if it had failed."""
        if not self._was_ended:
            self._was_ended = True
            with _quoting(self._log):
                self._child.stop()

    def kill(self) -> None:
        """End it as a crash would."""
        if self.running:
            self._was_ended = True
            self._child.kill()
        self.stop()

    def restart(self, **options: Any) -> None:
        """Stop it if it runs, and start it again at the same address, with these options changed.

        A file that it writes gets a number, as in `run-2.mcap`, unless it is given a new name.
        """
        self.stop()
        self._starts += 1
        numbered = {
            name: Path(path).with_stem(f"{Path(path).stem}-{self._starts}")
            for name in ("record", "export")
            if (path := self._options.get(name))
        }
        self._child = _started(self._words, self._options | numbered | options, self, self._log)
        self._options |= options
        self._was_ended = False

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)  # another process gets the address alone


def _started(words: Sequence[Any], options: Mapping[str, Any], bind: str, log: Path) -> ChildServer:
    with _quoting(log), log.open("ab") as file:
        return ChildServer(*words, *_flags(options), bind=bind, log=file)


@contextmanager
def _quoting(log: Path) -> Iterator[None]:
    try:
        yield
    except JostleError as error:
        raise JostleError(f"{error} Its log:\n{log.read_text('utf-8', 'replace')[-LOG_SHOWN:]}") from None


def _flags(options: Mapping[str, Any]) -> Iterator[str]:
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, Mapping):
            from ..scenes.toml_text import toml_value

            yield from (
                f"{flag}={key}={NO_VALUE if item is None else toml_value(item)}"
                for key, item in value.items()
            )
        elif value is not None and value is not False:
            yield flag if value is True else f"{flag}={value}"
