"""The points of a sweep, and the runs that they make."""

import hashlib
import itertools
import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any

from ....protocol.checkpoint_file import is_checkpoint
from ....protocol.errors import JostleError
from ....protocol.logged_warnings import logged_warnings
from ....scenes import SceneError, load_scene, parse_override
from ....scenes.errors import shown
from ....scenes.overrides import overridden
from ...engine.checkpoint import Checkpoint

MOST_POINTS = 10_000
MOST_RUNS = 100_000
_NAME_SALT = "0.1.0"  # the first release put its version in every name, and its tables must resume
_NUMBER = r"\s*([+-]?(?:\d{1,15}(?:\.\d{0,15})?|\.\d{1,15}))\s*"

Axes = dict[str, list[Any]]  # the values of each varied key


@dataclass(frozen=True)
class SweepRun:
    name: str  # stands for all that decides the result, so that a row is never taken for another run's
    point: dict[str, Any]  # the varied keys' values
    seed: int
    scene: dict[str, Any] | SceneError  # complete in itself, or else why this point makes no scene
    warnings: tuple[str, ...] = ()  # from reading the scene
    checkpoint: bytes | None = field(default=None, repr=False)  # to go on from, with that scene and seed


def parse_axes(texts: Sequence[str]) -> Axes:
    """Read each `KEY=A,B,C` or `KEY=FIRST:LAST:STEP`."""
    axes: Axes = {}
    for text in texts:
        key, _, listed = (part.strip() for part in text.partition("="))
        if not (key and listed):
            raise JostleError(f"--vary {shown(text)}: write KEY=A,B,C or KEY=FIRST:LAST:STEP.")
        if key in axes:
            raise JostleError(f"--vary {key} is given twice. List all its values at once.")
        axes[key] = [value for item in _items(listed) for value in _values(key, item)]
    return axes


def _items(listed: str) -> Iterator[str]:
    """Split at the commas that are outside brackets and quotes."""
    depth = start = 0
    for token in re.finditer(r""""(?:\\.|[^"\\])*"|'[^']*'|[][(){},]""", listed):
        depth += (token[0] in "[({") - (token[0] in "])}")
        if token[0] == "," and depth == 0:
            yield listed[start : token.start()]
            start = token.end()
    yield listed[start:]


def _values(key: str, item: str) -> list[Any]:
    if not item.strip():
        raise JostleError(f"--vary {key}: a value is missing beside a comma.")
    span = re.fullmatch(f"{_NUMBER}:{_NUMBER}(?::{_NUMBER})?", item)
    if not span:
        return [parse_override(f"{key}={item}")[1]]
    first, last, step = (Decimal(part) for part in span.groups("1"))  # so that 0.1 + 0.2 is 0.3
    if step == 0 or (last - first) / step < 0:
        raise JostleError(f"--vary {key}: steps of {step} never lead from {first} to {last}.")
    count = int((last - first) / step) + 1
    if count > MOST_POINTS:
        raise JostleError(f"--vary {key}: {count:,} values are more than the limit of {MOST_POINTS:,}.")
    kind = float if "." in item else int
    return [kind(first + index * step) for index in range(count)]


def label(value: Any) -> str:
    """A varied value as the table and the plot show it."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)


def plan_runs(source: str | Path, axes: Axes, seeds: int, overrides: Mapping[str, Any]) -> list[SweepRun]:
    """Every point with every seed, counting up from the scene's own, the last key varying fastest."""
    _check_grid(axes, seeds, overrides)
    points = [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]
    start = Checkpoint.read(source) if is_checkpoint(source) else None
    packed = Path(source).read_bytes() if start else None
    salt = hashlib.sha256(packed).hexdigest() if packed else _NAME_SALT
    scenes, warnings = [], []
    for point in points:
        with logged_warnings() as messages:
            scenes.append(_scene_at(source, {**overrides, **point}, start))
        warnings.append(tuple(messages))
    sound = [scene for scene in scenes if isinstance(scene, dict)]
    if not sound:
        assert isinstance(scenes[0], SceneError)
        raise scenes[0]
    _check_each_key_acts(axes, sound[0])
    first, runs = sound[0]["seed"], []
    for point, scene, warned in zip(points, scenes, warnings, strict=True):
        # The seed is left out, so that rows stay valid when the range of seeds moves.
        content = {**scene, "seed": None} if isinstance(scene, dict) else None
        stem = hashlib.sha256(json.dumps([salt, point, content], default=str).encode()).hexdigest()[:12]
        runs += [
            SweepRun(f"r{stem}-{seed}", point, seed, scene, warned, packed)
            for seed in range(first, first + seeds)
        ]
    return runs


def _scene_at(
    source: str | Path, overrides: Mapping[str, Any], start: Checkpoint | None
) -> dict[str, Any] | SceneError:
    try:
        scene = (
            start.changed({"seed": start.seed, **overrides}).scene if start else load_scene(source, overrides)
        )
    except SceneError as error:
        return error
    if math.isinf(scene.duration):
        return SceneError(f"{source} has no time limit, so a run might never end. Give --duration SECONDS.")
    if start and start.time >= scene.duration - 1e-9:
        return SceneError(
            f"{source} is at the end of its duration, {start.time:g} s. Give a longer --duration."
        )
    return scene.to_dict()


def _check_each_key_acts(axes: Axes, scene: dict[str, Any]) -> None:
    """A key that a later one overwrites would label rows with values that were not run.

    Two spellings can name one key, as a group's number and its name do. So each is set to a
    mark, which must outlast the later keys.
    """
    keys = list(axes)
    for index, key in enumerate(keys):
        mark = f"\0{index}"
        marked = overridden(scene, {key: {mark: True}}, [])
        for later in keys[index + 1 :] if _holds(marked, mark) else ():
            marked = overridden(marked, {later: {}}, [])
            if not _holds(marked, mark):
                raise JostleError(
                    f"--vary {later} also sets {key}, whose values would then not be run. Keep one."
                )


def _holds(data: Any, key: str) -> bool:
    if isinstance(data, dict):
        return key in data or any(_holds(item, key) for item in data.values())
    return isinstance(data, list) and any(_holds(item, key) for item in data)


def _check_grid(axes: Axes, seeds: int, overrides: Mapping[str, Any]) -> None:
    if "seed" in axes:
        raise JostleError("--vary seed: use --seeds N, and --set seed=FIRST for where they start.")
    for key, values in axes.items():
        if key in overrides:
            raise JostleError(f"{key} is both set and varied. Choose one.")
        if len(set(map(label, values))) < len(values):
            raise JostleError(f"--vary {key}: a value is given twice. Use --seeds to repeat runs.")
    if seeds < 1:
        raise JostleError(f"--seeds: give 1 or more, not {seeds}.")
    points = math.prod(map(len, axes.values()))
    if points > MOST_POINTS or points * seeds > MOST_RUNS:
        raise JostleError(
            f"{points:,} points with {seeds:,} seeds each is more than the limit of {MOST_POINTS:,} points "
            f"and {MOST_RUNS:,} runs. Split the sweep."
        )
