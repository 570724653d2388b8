"""What an export asks of a format."""

from collections.abc import Callable

from ....protocol.frame import Frame
from ....protocol.world import Roster, World

Write = Callable[[int, Frame, Roster, World], None]  # the first argument is the frame's number


class WatchingWriter:
    """A `Write` that also needs the frames which are not kept, and the people on other floors."""

    rows: int | None = None  # if it has other rows than one a person and frame

    def watch(self, frame: Frame, roster: Roster, world: World) -> None:
        """Every whole frame, before it is written."""

    def __call__(self, number: int, frame: Frame, roster: Roster, world: World) -> None:
        """Every frame that is kept."""

    def finish(self) -> None:
        """After the last frame."""
