"""Renders a picture or a clip with no display, on the crowd's clock rather than the wall's."""

import logging
import math
import os
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from direct.showbase.ShowBase import ShowBase
from panda3d.core import ClockObject

from ...protocol import JostleError, Steppable, is_address
from ..offscreen import open_offscreen, read_pixels
from ..scenery.daylight import HORIZON
from ..storeys import storeys_of
from .canvas import Canvas
from .captions import draw_labels, draw_legend
from .choices import Choices
from .output import CLIPS, PICTURES, check_output, clip_writer, save_picture
from .overlays import TRAIL_SECONDS, TRAIL_STEP
from .stage import Stage
from .widgets import panel_scale

log = logging.getLogger("jostle")

Showable = str | os.PathLike[str] | Steppable
# Edges are smoothed by rendering larger: in software that costs no more than multisampling.
_PICTURE_OVERSIZE, _CLIP_OVERSIZE = 2.0, 1.5
_LARGEST_BUFFER = 4096  # pixels along a side
_RUN_UP = 1.0  # s of a recording played before a picture, so that people are in their stride
_REPORT_EVERY = 10.0  # s


@dataclass(frozen=True)
class Capture:
    screenshot: Path | None = None
    video: Path | None = None
    at: float | None = None  # s; None is the start, or now for a server
    length: float = 10.0  # s of clip
    fps: float = 30.0
    spin: float = 0.0  # degrees a second that the camera turns in a clip
    overwrite: bool = False

    def check(self) -> None:
        for path, suffixes in ((self.screenshot, PICTURES), (self.video, CLIPS)):
            if path:
                check_output(path, suffixes, overwrite=self.overwrite)


def render_files(source: Showable, wanted: Capture, choices: Choices, key: Path | None = None) -> None:
    """Write the files. The picture is of the moment at which the clip starts."""
    wanted.check()
    if wanted.video and isinstance(source, str) and is_address(source):
        from .prerecord import prerecorded

        with prerecorded(source, wanted.at, _run_up(choices), wanted.length, key, choices.region) as (
            recording,
            at,
        ):
            return render_files(recording, replace(wanted, at=at), choices)
    oversize = min(_CLIP_OVERSIZE if wanted.video else _PICTURE_OVERSIZE, _LARGEST_BUFFER / max(choices.size))
    rendered = round(choices.size[0] * oversize), round(choices.size[1] * oversize)
    base = open_offscreen(rendered)
    try:
        with OffscreenViewer(base, source, choices, key) as viewer:
            viewer.go_to(wanted.at)
            if wanted.screenshot:
                save_picture(viewer.render(), wanted.screenshot, choices.size, overwrite=wanted.overwrite)
            if wanted.video:
                with clip_writer(
                    wanted.video, rendered, choices.size, wanted.fps, overwrite=wanted.overwrite
                ) as write:
                    for pixels in viewer.film(wanted.length, wanted.fps, wanted.spin):
                        write(pixels)
    finally:
        base.destroy()


def _run_up(choices: Choices) -> float:
    return TRAIL_SECONDS if choices.trails else _RUN_UP


class OffscreenViewer:
    """A stage that moves on only when told to."""

    def __init__(self, base: ShowBase, source: Showable, choices: Choices, key: Path | None = None) -> None:
        self._base, self._choices = base, choices
        self._remote = isinstance(source, str) and is_address(source)
        self.stage = Stage(base, source, choices, realtime=False, key=key)
        self._canvas = Canvas(base.render2d, 0)
        self._warm, self._reported = False, time.monotonic()
        # Water and clouds move by this clock.
        self._clock = ClockObject.get_global_clock()
        self._usual_mode, self._clock.mode = self._clock.mode, ClockObject.M_slave
        base.set_background_color(*HORIZON)

    def __enter__(self) -> "OffscreenViewer":
        return self

    def __exit__(self, *_: object) -> None:
        self._clock.mode = self._usual_mode
        self._canvas.root.remove_node()
        self.stage.destroy()

    def go_to(self, at: float | None) -> None:
        crowd = self.stage.crowd
        crowd.show(-math.inf)
        if crowd.world is None:
            raise JostleError(crowd.source.status.problem or "the source has no frame to show.")
        if self._choices.floor is not None:
            storeys_of(crowd.world).floor(self._choices.floor)  # refuses one that is not there
        run_up = _run_up(self._choices)
        left = 0.0 if at is None else self._skip_towards(at, run_up)
        if at is None and self._remote and self._choices.trails:
            left = run_up
        while left > 1e-6:
            watched = left < run_up + 1e-6
            seconds = min(left, TRAIL_STEP) if watched else min(left - run_up, 5.0)
            if not crowd.show(crowd.time + seconds) and left > seconds + crowd.world.step:
                raise JostleError(
                    f"--at {at:g}: the crowd stopped at {crowd.time:g} s. {self._why_stopped()}"
                )
            left -= seconds
            self._report(f"At {crowd.time:,.0f} s, with {left:,.0f} s to go")
            if watched:
                self.stage.update(seconds)
        person = self._choices.person
        if person is not None and crowd.people.row(person) is None:
            raise JostleError(f"--person {person}: nobody with this id is there at {crowd.time:g} s.")
        if not crowd.count:
            log.warning("nobody is there at %g s", crowd.time)
        self.stage.reframe()
        self.stage.update(math.inf)

    def render(self) -> np.ndarray:
        size = self._base.win.get_x_size(), self._base.win.get_y_size()
        # With no panels to make room for, the captions can stay legible in a small picture.
        scale = max(panel_scale(self._choices.size), min(1.0, min(self._choices.size) / 480))
        self._canvas.begin(size, scale * size[1] / self._choices.size[1])
        draw_labels(self._canvas, self.stage)
        draw_legend(self._canvas, self.stage)
        self._canvas.end()
        self._clock.frame_time = self.stage.crowd.time
        if not self._warm:
            self._warm = True
            # Panda3D opens the shadow map while it draws the first frame, and fills it from the second.
            self._base.graphicsEngine.render_frame()
        return read_pixels(self._base)

    def film(self, length: float, fps: float, spin: float) -> Iterator[np.ndarray]:
        crowd, frames = self.stage.crowd, max(1, round(length * fps))
        for frame in range(1, frames + 1):
            yield self.render()
            if frame == frames:
                return
            if not crowd.show(crowd.time + 1 / fps):
                log.info("The clip ends early, after %.1f s. %s", frame / fps, self._why_stopped())
                return
            if spin and self.stage.cameras:
                self.stage.cameras.turn(spin / fps, 0)
            self.stage.update(1 / fps)
            self._report(f"Rendered {frame} of {frames} frames")

    def _report(self, progress: str) -> None:
        if time.monotonic() - self._reported > _REPORT_EVERY:
            self._reported = time.monotonic()
            log.info("%s", progress)

    def _skip_towards(self, at: float, run_up: float) -> float:
        """Returns the seconds that are still to be played."""
        crowd = self.stage.crowd
        span = crowd.source.span
        # A replay's time is shared by all who watch it, so a picture does not move it.
        if span is None or self._remote:
            if at < crowd.time - 1e-6:
                log.warning("the server is past %g s already, so this shows it at %.1f s", at, crowd.time)
            return max(at - crowd.time, 0.0)
        if not span[0] - 1e-6 <= at <= span[1] + 1e-6:
            raise JostleError(f"--at {at:g}: the recording runs from {span[0]:g} to {span[1]:g} s.")
        crowd.source.seek(max(at - run_up, span[0])).result()
        crowd.show(-math.inf)
        return at - (crowd.source.status.position or 0.0)

    def _why_stopped(self) -> str:
        status = self.stage.crowd.source.status
        return status.problem or ("The server is paused." if status.paused else "That is its end.")
