"""What a recording holds, in a few figures."""

from collections import Counter
from typing import Any

import numpy as np

from .reader import Recording


def summarise(recording: Recording) -> dict[str, Any]:
    """Plain data, which `jostle info --json` prints. It reads the whole file once."""
    frames = missed = most = people = 0
    runs, seen, last = 1, np.empty(0, np.uint32), None
    had_focus = False
    for _, snapshot in recording.timeline():
        frame = snapshot.frame
        if last and frame.run != last.frame.run:
            runs, people, seen = runs + 1, people + len(seen), seen[:0]
        elif last:
            missed += max(0, frame.tick - last.frame.tick - 1)
        if last is None or not len(seen) or not np.array_equal(frame.ids, last.frame.ids):
            seen = np.union1d(seen, frame.ids)
        had_focus |= snapshot.world.had_focus
        frames, most, last = frames + 1, max(most, len(frame)), snapshot
    names: Counter[str] = Counter()
    senders: Counter[str] = Counter()
    for applied in recording.applied_commands():
        names[applied.command.name] += 1
        senders.update([applied.by] if applied.by else [])
    world, setup = next(recording.timeline())[1].world, recording.setup
    return {
        "scene": world.name,
        "model": world.model,
        "model_version": setup.model_version if setup else None,
        "seed": world.seed if setup else None,
        "from_checkpoint": bool(setup and setup.checkpoint),
        "complete": recording.complete,
        "bytes": recording.path.stat().st_size,
        "span": list(recording.span),
        "step": world.step,
        "frames": frames,
        "missed": missed,
        "runs": runs,
        "people": people + len(seen),
        "most_at_once": most,
        **({"region": list(world.region)} if world.region else {}),
        "commands": dict(names.most_common()),
        "senders": dict(senders.most_common()),
        **({"had_focus": True} if had_focus else {}),
        "bookmarks": [mark._asdict() for mark in recording.bookmarks],
    }
