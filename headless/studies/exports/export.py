"""Chooses the format, and sees that a file appears whole or not at all."""

import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from ....protocol.errors import JostleError
from ....protocol.files import whole_file
from ....protocol.frame import Frame
from ....protocol.world import FOCUS_NOTE, Roster, World, area_of
from ....scenes.errors import suggestion
from ..storey_plans import StoreyPlan, plan_numbers, plan_of_surface, plans_of_world
from .foxglove import foxglove_writer
from .jupedsim import jupedsim_writer
from .parquet import parquet_writer
from .pedpy import pedpy_writer
from .spreadsheet import csv_writer
from .tables import TABLES
from .writers import WatchingWriter, Write

log = logging.getLogger("jostle")

# Each takes a path, the world and the frames a second. Those of TABLE_FORMATS also take a table's name.
FORMATS: dict[str, Callable[..., AbstractContextManager[Write]]] = {
    "pedpy": pedpy_writer,
    "jupedsim": jupedsim_writer,
    "csv": csv_writer,
    "parquet": parquet_writer,
    "foxglove": foxglove_writer,
}
TABLE_FORMATS = ("csv", "parquet")
SUFFIXES = {".txt": "pedpy", ".csv": "csv", ".parquet": "parquet", ".mcap": "foxglove"} | dict.fromkeys(
    (".sqlite", ".sqlite3", ".db"), "jupedsim"
)


class Export:
    """Takes the frames of one run in order. It keeps every `every`-th, and of that only who is on `plan`."""

    def __init__(self, write: Write, world: World, every: int, plan: StoreyPlan | None = None) -> None:
        self._plan = plan
        self.frames = self.rows = 0
        self._write, self._world, self._every = write, world, every
        self._last: Frame | None = None
        self.had_focus = world.had_focus
        self.ended = False  # by a reset, after which ticks and ids would repeat

    def write(self, frame: Frame, roster: Roster, world: World | None = None) -> None:
        """`world` is needed only to name what commands have added or changed since the start."""
        if self._last is not None and frame.run != self._last.run and not self.ended:
            log.warning("the run was reset at %g s, and the export ends there.", self._last.time)
            self.ended = True
        if self.ended or (self._last is not None and frame.tick <= self._last.tick):
            return
        self._last, world = frame, world or self._world
        self.had_focus |= world.had_focus
        if isinstance(self._write, WatchingWriter):
            self._write.watch(frame, roster, world)
        if frame.tick % self._every == 0:
            if self._plan and world.storeys:
                shown_by = plan_numbers([self._plan], world, frame.floors, frame.links)
                frame = frame.take(np.flatnonzero(shown_by == 0))
            self._write(frame.tick // self._every, frame, roster, world)
            self.frames += 1
            self.rows += len(frame)


@contextmanager
def open_export(
    path: str | Path,
    world: World,
    *,
    format: str | None = None,
    every: int = 1,
    overwrite: bool = False,
    table: str = "trajectories",
    floor: str | None = None,
) -> Iterator[Export]:
    """A streamed export. Unless `format` names one of `FORMATS`, the file's suffix does.

    CSV and Parquet hold one `table`: "trajectories", "events" or "people". `floor` keeps only those who
    are on one floor or link.
    """
    name = export_format(path, format)
    check_choices(name, table, every, floor)
    plan = _plan_to_keep(name, world, floor)
    shown = replace(world, floor=area_of(plan.area), bounds=plan.area.bounds) if plan else world
    with (
        whole_file(path, overwrite=overwrite) as draft,
        FORMATS[name](draft, shown, 1 / (world.step * every), *[table] * (name in TABLE_FORMATS)) as write,
    ):
        export = Export(write, world, every, plan)
        yield export
        if isinstance(write, WatchingWriter):
            write.finish()
            export.rows = export.rows if write.rows is None else write.rows
    if export.had_focus:
        log.warning("%s", FOCUS_NOTE)
    if plan and not export.rows:
        log.warning("nobody was on %r, so %s has no rows.", plan.name, path)


def check_choices(format: str, table: str, every: int, floor: str | None) -> None:
    if table not in TABLES:
        raise JostleError(f"there is no table {table!r}. {suggestion(table, TABLES)}")
    if table != "trajectories" and format not in TABLE_FORMATS:
        raise JostleError(
            f"only CSV and Parquet can hold the table of {table}. End the name in .csv or .parquet."
        )
    if table != "trajectories" and (every != 1 or floor is not None):
        raise JostleError(
            f"the table of {table} is made from every step and floor. Leave out --every and --floor."
        )
    if format == "foxglove" and floor is not None:
        raise JostleError("a file for Foxglove holds every floor, each as a topic. Leave out --floor.")


def _plan_to_keep(format: str, world: World, floor: str | None) -> StoreyPlan | None:
    if floor is not None:
        return plan_of_surface(world, floor)
    if not world.storeys or format not in ("pedpy", "jupedsim"):
        return None
    plans = plans_of_world(world)
    if len(plans) == 1:
        return plans[0]
    remedy = f"Take one at a time with jostle export --floor NAME. {suggestion('', world.floors)}"
    if format == "jupedsim":
        raise JostleError(
            f"JuPedSim's format has no heights, and these floors lie above each other. {remedy}"
        )
    log.warning("PedPy ignores z, so it would add up people who are above each other. %s", remedy)
    return None


def export_format(path: str | Path, format: str | None = None) -> str:
    if format is not None and format.lower() not in FORMATS:
        raise JostleError(f"there is no format {format!r}. Choose from: {', '.join(FORMATS)}.")
    if format is None and Path(path).suffix.lower() not in SUFFIXES:
        raise JostleError(
            f"the name {path} does not tell the format. End it in .txt (PedPy), .sqlite (JuPedSim), .csv, "
            ".parquet or .mcap (Foxglove)."
        )
    return format.lower() if format else SUFFIXES[Path(path).suffix.lower()]
