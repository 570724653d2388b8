"""Sampling a clip's channels at even times."""

import numpy as np
from numpy.typing import NDArray

from .file import GltfFile
from .nodes import PROPERTIES, Motion
from .schema import GltfAnimation, GltfKeys

_FRAME_RATE = 30
_FEWEST_FRAMES = 31


def sample(file: GltfFile, animation: GltfAnimation, most_frames: int) -> tuple[Motion, float]:
    """From the clip's first key to its last, both included; and the seconds between them."""
    channels = []
    for channel in animation.channels:
        node, path = channel.target.node, channel.target.path
        if node is None or path not in PROPERTIES:
            file.omit("the animation of morph targets or of materials")
            continue
        file.entry("nodes", node)
        if channel.sampler >= len(animation.samplers):
            raise file.error(f"a channel of the clip {animation.name!r} has no sampler")
        keys = animation.samplers[channel.sampler]
        channels.append((node, path, keys.interpolation, *_keys(file, keys, PROPERTIES[path])))
    if not channels:
        return {}, 0.0
    # A channel with one key holds a pose, and tells nothing of when the clip starts.
    spans = [times[[0, -1]] for *_, times, _ in channels if len(times) > 1] or [np.zeros(2)]
    start, end = float(np.min(spans)), float(np.max(spans))
    count = min(max(round((end - start) * _FRAME_RATE) + 1, _FEWEST_FRAMES), most_frames)
    moments = np.linspace(start, end, count)
    motion: dict[int, dict[str, NDArray]] = {}
    for node, path, interpolation, times, values in channels:
        motion.setdefault(node, {})[path] = interpolated(times, values, interpolation, moments)
    return motion, end - start


def interpolated(times: NDArray, values: NDArray, interpolation: str, moments: NDArray) -> NDArray:
    """A channel holds its first value until its first key, and its last one after its last."""
    before = np.clip(np.searchsorted(times, moments + 1e-6, side="right") - 1, 0, len(times) - 1)
    after = np.minimum(before + 1, len(times) - 1)
    gap = (times[after] - times[before])[:, None]
    t = np.clip((moments - times[before])[:, None] / np.maximum(gap, 1e-12), 0, 1)
    if interpolation == "STEP":
        return values[before]
    if interpolation == "CUBICSPLINE":
        arriving, value, leaving = values.reshape(len(times), 3, -1).transpose(1, 0, 2)
        eased = value[before] + (value[after] - value[before]) * t * t * (3 - 2 * t)
        return eased + gap * t * (1 - t) * ((1 - t) * leaving[before] - t * arriving[after])
    first, second = values[before], values[after]
    if values.shape[1] < 4:
        return first + (second - first) * t
    # Rotations turn evenly, the short way round. They are normalised where they are used.
    cosine = (first * second).sum(axis=1, keepdims=True)
    angle = np.maximum(np.arccos(np.minimum(np.abs(cosine), 1)), 1e-6)
    return (first * np.sin((1 - t) * angle) + np.copysign(np.sin(t * angle), cosine) * second) / np.sin(angle)


def _keys(file: GltfFile, keys: GltfKeys, width: int) -> tuple[NDArray, NDArray]:
    times, values = file.finite(keys.input, 1)[:, 0], file.finite(keys.output, width)
    if not len(times) or len(values) != len(times) * (3 if keys.interpolation == "CUBICSPLINE" else 1):
        raise file.error(f"accessors[{keys.output}] has {len(values)} values for {len(times)} key times")
    if (np.diff(times) < 0).any():
        raise file.error(f"the key times in accessors[{keys.input}] go backwards")
    return times.astype(float), values.astype(float)
