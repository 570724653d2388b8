"""`jostle serve`: simulate a scene in real time, for viewers and controllers."""

import json
import logging
import math
from contextlib import ExitStack
from time import perf_counter
from typing import TYPE_CHECKING, Annotated

import typer

from ...protocol.network.address import DEFAULT_ADDRESS
from .. import options, serving
from ..saving import AutosaveOption, SaveOption, check_saving, saving

if TYPE_CHECKING:
    from ...protocol.source import Snapshot

log = logging.getLogger("jostle")

MaxPeopleOption = Annotated[
    int,
    typer.Option(
        "--max-people", metavar="N", min=0, help="Refuse commands that would make the crowd larger."
    ),
]
RewindOption = Annotated[
    float,
    typer.Option(
        "--rewind-limit", metavar="SECONDS", min=0, help="How far `rewind` can go back. 0: not at all."
    ),
]
PartOption = Annotated[
    float | None,
    typer.Option(
        "--part-length", metavar="SECONDS", help="Record in parts: F-0001.mcap, F-0002.mcap and so on."
    ),
]
DoneOption = Annotated[
    bool, typer.Option("--exit-when-done", help="Also stop once nobody is left or to come.")
]


def command(
    scene: options.SceneArgument,
    bind: serving.BindOption = DEFAULT_ADDRESS,
    pace: serving.PaceOption = 1.0,
    paused: serving.PausedOption = False,
    seed: options.SeedOption = None,
    model: options.ModelOption = None,
    duration: options.DurationOption = None,
    threads: options.ThreadsOption = None,
    settings: options.SetOption = None,
    record: options.RecordOption = None,
    export: options.ExportOption = None,
    overwrite: options.OverwriteOption = False,
    as_json: options.JsonOption = False,
    keys: serving.KeysOption = None,
    insecure: serving.InsecureOption = False,
    stream_port: serving.StreamPortOption = 0,
    max_people: MaxPeopleOption = 1_000_000,
    exit_when_done: DoneOption = False,
    with_input: serving.WithParentOption = False,
    save: SaveOption = None,
    autosave: AutosaveOption = None,
    rewind_limit: RewindOption = 300.0,
    part_length: PartOption = None,
) -> None:
    """Simulate a scene in real time, for any number of viewers and controllers.

    It prints its address, and runs until Ctrl-C, SIGTERM or the end of the scene's duration
    (--duration inf for none). An empty floor does not end it, since commands can bring people.

    Example: jostle serve plaza --bind tcp://127.0.0.1:5555 --record plaza.mcap
    """
    from ...headless.server import Server
    from ...headless.server.listener import checked_address
    from ...protocol.commands import SetPace
    from ..run_report import summary_text

    checked_address(bind, keys=keys, insecure=insecure)
    SetPace(pace)
    options.check_outputs(record if part_length is None else None, export, overwrite=overwrite)
    check_saving(save, autosave, record, export, overwrite=overwrite)
    with ExitStack() as stack:
        sim = stack.enter_context(
            options.simulation_with_options(
                scene, seed, model, duration, threads, settings, saved_to=save, endless_if_over=True
            )
        )
        sim.warm()
        stopping = stack.enter_context(serving.stop_requests(with_input=with_input))
        exporter = None
        if export:
            from ...headless.studies.exports import open_export

            exporter = stack.enter_context(open_export(export, sim.world(), overwrite=overwrite))

        def on_tick(snapshot: "Snapshot") -> None:
            if exporter:
                exporter.write(snapshot.frame, snapshot.roster, snapshot.world)

        server = Server(
            sim,
            bind,
            pace=pace,
            paused=paused,
            keys=keys,
            insecure=insecure,
            stream_port=stream_port,
            record=record,
            overwrite=overwrite,
            max_people=max_people,
            on_tick=on_tick,
            rewind_limit=rewind_limit,
            part_length=part_length,
        )
        end = sim.scene.duration
        lasting = (
            ""
            if math.isinf(end)
            else f" for {end - sim.time:g} simulated seconds (--duration inf for no end)"
        )
        serving.announce(
            server.address, f"Serving {sim.scene.name}{lasting}", on_output=with_input or not as_json
        )
        save_if_due = stack.enter_context(saving(sim, save, autosave))

        def is_over() -> bool:
            save_if_due()
            return stopping() or sim.time >= end - 1e-9 or (exit_when_done and sim.finished)

        began = perf_counter()
        server.run(is_over)
        summary = sim.summary() | {"real_time": round(perf_counter() - began, 3)}
    parts = record.with_stem(f"{record.stem}-*") if record and part_length else None
    if as_json:
        print(json.dumps(summary))
    else:
        log.info("%s", summary_text(summary, written=[parts or record, export, save]))
