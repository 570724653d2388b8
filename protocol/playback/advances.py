"""The `advance` and `lock_step` commands that wait for their steps to be taken."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, NamedTuple

from ..commands import Advance, Command, LockStep
from ..errors import CommandError
from ..source import Steppable

Action = Callable[[Command], Any]


class _Waiting(NamedTuple):
    end: int  # the count of steps at which it is answered
    command: Advance | LockStep
    action: Action
    results: list[Any]
    future: Future[Any]


class Advances:
    """Each takes its steps after those of the one before."""

    def __init__(self, steppable: Steppable) -> None:
        self._steppable = steppable
        self._waiting: deque[_Waiting] = deque()

    def __bool__(self) -> bool:
        return bool(self._waiting)

    def begin(self, command: Advance | LockStep, action: Action, future: Future[Any], steps: int) -> None:
        """`steps` is how many have been taken. `action` carries out a lock step's commands and queries."""
        results: list[Any] = []
        for each in command.commands if isinstance(command, LockStep) else ():
            try:
                results.append(action(each))
            except CommandError as error:
                done = f"{len(results)} of its commands were applied, and no step was taken"
                raise type(error)(f"lock_step: {done}. {error}") from None
        start = self._waiting[-1].end if self._waiting else steps
        self._waiting.append(_Waiting(start + command.steps, command, action, results, future))

    def end(self, steps: float) -> None:
        """Answer those whose steps are within this count."""
        while self._waiting and self._waiting[0].end <= steps:
            waiting = self._waiting.popleft()
            try:
                result = self._outcome(waiting)
            except Exception as error:
                waiting.future.set_exception(error)
            else:
                waiting.future.set_result(result)

    def _outcome(self, waiting: _Waiting) -> Any:
        tick = self._steppable.tick
        if isinstance(waiting.command, Advance):
            return tick
        try:
            readings = [waiting.action(query) for query in waiting.command.queries]
        except CommandError as error:
            raise CommandError(f"lock_step: tick {tick} was reached, but a query failed. {error}") from None
        return {"tick": tick, "time": self._steppable.time, "results": waiting.results, "readings": readings}
