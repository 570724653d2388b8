"""What `jostle info` prints."""

import json
from pathlib import Path
from typing import Any

from ..protocol import open_recording
from ..protocol.recording.summary import summarise
from ..protocol.world import FOCUS_NOTE
from .ctl_report import labelled_rows

LONGEST_ARGUMENTS = 100  # characters


def recording_facts(path: Path, *, with_log: bool) -> dict[str, Any]:
    recording = open_recording(path)
    facts = {"kind": "recording", **summarise(recording)}
    if with_log:
        facts["log"] = [
            {
                "time": each.time,
                "by": each.by,
                "name": each.command.name,
                "arguments": each.command.arguments(),
            }
            for each in recording.applied_commands()
        ]
    return facts


def checkpoint_facts(path: Path) -> dict[str, Any]:
    from ..headless.engine.checkpoint import Checkpoint

    saved = Checkpoint.read(path)
    facts = {
        name: getattr(saved, name) for name in ("model", "model_version", "seed", "time", "tick", "people")
    }
    about = {"scene": saved.scene.name, "duration": saved.scene.duration, "bytes": path.stat().st_size}
    return {"kind": "checkpoint", **about, **facts, **({"had_focus": True} if "foci" in saved.state else {})}


def checkpoint_text(facts: dict[str, Any]) -> str:
    return labelled_rows(
        [
            ("checkpoint", f"{facts['bytes']:,} bytes"),
            _scene_row(facts),
            ("time", "{time:g} s of {duration:g}, tick {tick:,}".format_map(facts)),
            ("people", f"{facts['people']:,}"),
            *_focus_rows(facts),
        ]
    )


def recording_text(facts: dict[str, Any]) -> str:
    state = "" if facts["complete"] else ", never closed: see `jostle mend`"
    start = ", from a checkpoint" * facts["from_checkpoint"]
    missed = f", with {facts['missed']:,} ticks missing" * bool(facts["missed"])
    runs = f", over {facts['runs']:,} runs" * (facts["runs"] > 1)
    return labelled_rows(
        [
            ("recording", f"{facts['bytes']:,} bytes{state}"),
            _scene_row(facts),
            ("time", "{:g} to {:g} s".format(*facts["span"]) + start),
            ("frames", f"{facts['frames']:,} of {facts['step']:g} s{missed}"),
            ("people", f"{facts['people']:,} in all{runs}, and at most {facts['most_at_once']:,} at once"),
            *([("region", "{:g},{:g} to {:g},{:g}".format(*facts["region"]))] if "region" in facts else []),
            *_focus_rows(facts),
            ("commands", _counted(facts["commands"]) or "none"),
            *([("given by", _counted(facts["senders"]))] if facts["senders"] else []),
            *(("bookmark", _bookmark(mark)) for mark in facts["bookmarks"]),
            *(("command", _logged(entry)) for entry in facts.get("log", ())),
        ]
    )


def _scene_row(facts: dict[str, Any]) -> tuple[str, str]:
    if facts["model_version"] is None:
        return "scene", "{scene}, model {model}".format_map(facts)
    return "scene", "{scene}, model {model} (version {model_version}), seed {seed}".format_map(facts)


def _focus_rows(facts: dict[str, Any]) -> list[tuple[str, str]]:
    return [("focus", FOCUS_NOTE)] if facts.get("had_focus") else []


def _counted(counts: dict[str, int]) -> str:
    return ", ".join(f"{name}: {count:,}" for name, count in counts.items())


def _bookmark(mark: dict[str, Any]) -> str:
    note, by = f": {mark['note']}" * bool(mark["note"]), f", by {mark['by']}" * bool(mark["by"])
    return f"{mark['name']} at {mark['time']:g} s{by}{note}"


def _logged(entry: dict[str, Any]) -> str:
    arguments = json.dumps(entry["arguments"], ensure_ascii=False)
    shown = arguments if len(arguments) <= LONGEST_ARGUMENTS else f"{arguments[:LONGEST_ARGUMENTS]}..."
    return f"{entry['time']:g} s: {entry['name']} {shown}" + f", by {entry['by']}" * bool(entry["by"])
