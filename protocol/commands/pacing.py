"""Commands for whatever keeps the time: a server, or a source in this process."""

import copy
from typing import Any, ClassVar, Self

from .. import arguments as check
from .declaration import CommandTarget, Pacing, argument, command, method_for

MAX_ADVANCE = 1_000_000
LEAST_PACE, MOST_PACE = 0.01, 1000.0


@command("pause")
class Pause(Pacing[int]):
    """Stop the clock. Returns the tick."""


@command("resume")
class Resume(Pacing[int]):
    """Start the clock again. Returns the tick."""


@command("advance", "", "10")
class Advance(Pacing[int]):
    """Pause, and take some steps as fast as possible. Returns the tick after them."""

    steps: int = argument(check.whole(1, MAX_ADVANCE), default=1)


@command("set_pace", "2")
class SetPace(Pacing[None]):
    """Set the simulated seconds a second."""

    pace: float = argument(check.number(LEAST_PACE, MOST_PACE))


@command("seek", "30")
class Seek(Pacing[int]):
    """In a recording, go to the last frame at or before a time. Returns the tick."""

    time: float = argument(check.number(-1e12, 1e12))


@command("rewind", "10")
class Rewind(Pacing[int]):
    """Take a server's run back by so many seconds, undoing the commands since. Returns the tick."""

    checkpoint: ClassVar[Any] = None  # in a journal: the state that it led to, as bytes or ready to pack

    seconds: float = argument(check.number(0, 1e12))

    def leading_to(self, checkpoint: Any) -> Self:
        done = copy.copy(self)
        object.__setattr__(done, "checkpoint", checkpoint)
        return done


class PacingCommands(CommandTarget):
    pause = method_for(Pause)
    resume = method_for(Resume)
    advance = method_for(Advance)
    set_pace = method_for(SetPace)
    rewind = method_for(Rewind)
