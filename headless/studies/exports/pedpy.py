"""The text format of PedPy and of the Jülich data archive."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ....protocol.frame import Frame
from ....protocol.world import Roster, World
from .writers import Write


@contextmanager
def pedpy_writer(path: Path, _world: World, rate: float) -> Iterator[Write]:
    def write(number: int, frame: Frame, _roster: Roster, world: World) -> None:
        heights = [f"{z:.4f}" for z in frame.elevations.tolist()] if world.storeys else ["0"] * len(frame)
        people = zip(frame.ids.tolist(), *frame.positions.T.tolist(), heights, strict=True)
        file.write("".join(f"{id}\t{number}\t{x:.4f}\t{y:.4f}\t{z}\n" for id, x, y, z in people))

    with path.open("w", encoding="ascii", newline="") as file:
        # The scene's name stays out: PedPy would take words such as "in cm" in it for the unit.
        file.write(f"# written by jostle\n# framerate: {rate:.12g} fps\n# id frame x/m y/m z/m\n")
        yield write
