"""How `jostle ctl` shows what a server answered."""

import json
import math
from collections import defaultdict
from typing import Any


def result_text(result: Any, *, compact: bool) -> str:
    indent = 2 if isinstance(result, dict) and not compact else None
    return json.dumps(_strict(result), indent=indent, default=str)


def _strict(value: Any) -> Any:
    """JSON has no infinity."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def status_text(answer: dict[str, Any]) -> str:
    status: dict[str, Any] = defaultdict(int, answer)
    clock = "paused" if status["paused"] else "falling behind" if status["late"] else "keeping time"
    lost = f", {status['lost_time']:.1f} s lost in all" if status["lost_time"] else ""
    each = f" ({status['frame_bytes'] / status['people']:.1f} a person)" if status["people"] else ""
    rows = [
        ("scene", "{scene}, model {model}, seed {seed}".format_map(status)),
        ("time", f"{status['time']:.1f} s, tick {status['tick']}"),
        *([("recording", "{:g} to {:g} s".format(*status["span"]))] if status["span"] else []),
        ("clock", f"{clock} at pace {status['pace']:g}{lost}"),
        ("people", "{people:,}, of whom {avatars:,} are avatars".format_map(status)),
        ("viewers", "{viewers:,} of {clients:,} clients, with {regions} regions".format_map(status)),
        ("commands", f"{status['commands']:,}"),
        *([("given by", ", ".join(status["controllers"]))] if status["controllers"] else []),
        *([("rewind", f"up to {status['rewind']:g} s")] if status["rewind"] else []),
        ("bytes", f"{status['frame_bytes']:,} a frame{each}"),
        ("", "{bytes_published:,} published and {bytes_answered:,} in answers so far".format_map(status)),
        ("step", "{step_ms:.2f} ms of {step_budget_ms:.1f}".format_map(status)),
        *((f"  {stage}", f"{ms:.2f} ms") for stage, ms in (status["stage_ms"] or {}).items()),
    ]
    return labelled_rows(rows)


def labelled_rows(rows: list[tuple[str, str]]) -> str:
    width = max(len(name) for name, _ in rows) + 2
    return "\n".join(f"{name:<{width}}{_printable(text)}" for name, text in rows)


def _printable(text: str) -> str:
    """Names and notes come from other people, and must not steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
