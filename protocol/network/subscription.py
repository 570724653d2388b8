"""Keeps a client supplied with one session's newest frame.

Frames come by subscription. One that falls behind, because the network is slow, the process was suspended
or the stream's port cannot be reached, is dropped with its backlog, and for a while frames are fetched
one at a time instead.
"""

import math
from collections.abc import Callable

from ..events import joined_events
from ..frame import Region
from ..wire.frames import Window, brings_roster, frame_kind, is_frame, window_of
from ..wire.messages import Message, count, prefix, unpack
from ..wire.stream import Delivery, StreamReader
from .sockets import Socket, waiting_messages

BEHIND_AFTER = 0.5  # s by which the stream may trail what the server says it has sent
FETCH_EVERY = 0.04  # s
FETCH_LOST_AFTER = 2.0  # s, and only if a later request has been answered
FETCH_FOR = (0.25, 30.0)  # s before the stream is tried again: doubled each time it fails anew
LEAST_GRID = 4  # m


def window_around(region: Region | None, current: Window | None) -> Window | None:
    """What to ask the server for. It is on a grid, so that viewers share it.

    The first fits closely. Once the region has moved, it is roomy, so that it seldom changes.
    """
    if region is None:
        return None
    left, bottom, right, top = region
    grid = 2 ** math.ceil(math.log2(max(right - left, top - bottom, 8 * LEAST_GRID) / 8))
    if current is None:
        return _on_grid(region, grid // LEAST_GRID, 0)
    if covers(current, region):
        slack = max(abs(edge - wanted) for edge, wanted in zip(current, region, strict=True))
        if slack <= 4 * grid:
            return current
    return _on_grid(region, grid, 1)


def _on_grid(region: Region, grid: int, spare: int) -> Window:
    left, bottom = ((math.floor(edge / grid) - spare) * grid for edge in region[:2])
    right, top = ((math.ceil(edge / grid) + spare) * grid for edge in region[2:])
    return left, bottom, right, top


def covers(window: Window | None, region: Region | None) -> bool:
    if window is None or region is None:
        return window is None
    return (
        window[0] <= region[0]
        and window[1] <= region[1]
        and window[2] >= region[2]
        and window[3] >= region[3]
    )


class Subscription:
    def __init__(
        self,
        session: int,
        connect: Callable[[], Socket],
        send: Callable[..., None],
        *,
        every_frame: bool,
        region_rosters: bool = False,
    ) -> None:
        """`region_rosters` says that the server can send a region's own roster, as 0.1.0 could not."""
        self._region_rosters = region_rosters
        self.session = session
        self.socket: Socket | None = None
        self.fresh = False  # the server has confirmed that the last frame is no relic of a stall
        self._connect, self._send, self._every_frame = connect, send, every_frame
        self._reader = StreamReader()
        self._deliveries: list[Delivery] = []
        self._delivered_kind: str | None = None
        self._window: Window | None = None
        self._kinds: list[str] = []  # of frame subscribed to: the one that flows, then the one to replace it
        self._subscribe_at, self._subscribed_at, self._fetch_for = 0.0, 0.0, FETCH_FOR[0]
        self._promise: tuple[int, float] | None = None  # a serial that the server has sent, and since when
        self._fetch_id, self._fetched_at, self._fetching, self._must_fetch = 0, -math.inf, False, True

    def take(self, message: Message) -> None:
        """A message from the stream, or one that was fetched."""
        if message.get("session", count, None) == self.session and (delivery := self._reader.feed(message)):
            if self._deliveries and not self._every_frame:
                delivery = delivery._replace(
                    events=joined_events([self._deliveries.pop().events, delivery.events])
                )
            self._deliveries.append(delivery)
            self._delivered_kind = delivery.message.kind

    def collect(self) -> list[Delivery]:
        for parts in waiting_messages(self.socket) if self.socket else ():
            message = unpack(parts[-1])
            if is_frame(message.kind) and self._kinds[1:] == [message.kind]:
                self._set_kinds(self._kinds[1:])
            self.take(message)
        deliveries, self._deliveries = self._deliveries, []
        return deliveries

    def on_welcome(self, serial: int, now: float, event_total: int = 0) -> None:
        if self._reader.events.held is None:
            self._reader.events.held = event_total
        if self._promise is None and serial > self._reader.serial:
            self._promise = serial, now
        if self._fetching and now - self._fetched_at > FETCH_LOST_AFTER:
            self._fetching, self._must_fetch = False, True

    def on_caught_up(self, message: Message) -> None:
        if message.get("id", count, 0) == self._fetch_id:
            self._fetching = False
            self.fresh = self.fresh or not self._must_fetch
            self._must_fetch |= not self._reader.serial  # the server has no frame yet

    def look_at(self, region: Region | None, *, still: bool) -> None:
        """`still` says that no frame is coming, so the last one must be had again if it shows too little."""
        window = window_around(region, self._window)
        has_moved, self._window = window != self._window, window
        if has_moved and self.socket:
            self._set_kinds(list(dict.fromkeys([self._kinds[0], self._wanted_kind])))
        if still and self._delivered_kind and not covers(window_of(self._delivered_kind), region):
            self._reader.serial -= 1
            self._delivered_kind, self._must_fetch = None, True

    def upkeep(self, now: float) -> float:
        """Returns the seconds until it is needed again, at most."""
        if self._promise and self._reader.serial >= self._promise[0]:
            self._promise = None
        if self._promise and now - self._promise[1] > BEHIND_AFTER and not self._fetching:
            self._promise, self._must_fetch = None, True
            if self.socket and not self._every_frame:
                self._fall_back(now)
        if not self.socket and now >= self._subscribe_at:
            self._subscribe(now)
        if self._fetching or not (self._must_fetch or self._reader.is_missing_something or not self.socket):
            return math.inf
        if now >= self._fetched_at + FETCH_EVERY:
            self._fetch(now)
        return FETCH_EVERY

    def distrust(self, now: float) -> None:
        """After a stall or a break, whatever is on its way is old."""
        self.fresh, self._fetching, self._must_fetch, self._promise = False, False, True, None
        self._fetch_id += 1
        if not self._every_frame:
            self.close()
            self._subscribe_at = now

    def close(self) -> None:
        if self.socket:
            self.socket.close()
        self.socket = None

    def _fall_back(self, now: float) -> None:
        self.close()
        failed_anew = now - self._subscribed_at < FETCH_FOR[1]
        self._fetch_for = min(2 * self._fetch_for, FETCH_FOR[1]) if failed_anew else FETCH_FOR[0]
        self._subscribe_at = now + self._fetch_for

    def _subscribe(self, now: float) -> None:
        self.socket, self._subscribed_at, self._promise = self._connect(), now, None
        self._kinds = []
        self._set_kinds([self._wanted_kind])

    @property
    def _wanted_kind(self) -> str:
        return frame_kind(self._window, with_roster=self._region_rosters)

    def _set_kinds(self, frames: list[str]) -> None:
        assert self.socket
        before, after, self._kinds = _needed_for(self._kinds), _needed_for(frames), frames
        for kind in (kind for kind in after if kind not in before):
            self.socket.subscribe(prefix(kind))
        for kind in (kind for kind in before if kind not in after):
            self.socket.unsubscribe(prefix(kind))

    def _fetch(self, now: float) -> None:
        self._fetch_id, self._fetched_at, self._fetching, self._must_fetch = (
            self._fetch_id + 1,
            now,
            True,
            False,
        )
        held = self._reader.revisions._asdict() | {"event_total": self._reader.events.held}
        if brings_roster(self._wanted_kind):
            held |= self._reader.known_people.fields()
        self._send("catch_up", id=self._fetch_id, serial=self._reader.serial, frame=self._wanted_kind, **held)


def _needed_for(frames: list[str]) -> list[str]:
    """The kinds of message to subscribe to."""
    rosters = [] if all(map(brings_roster, frames)) else ["roster", "roster_change"]
    return ["world", "fixtures", *rosters, *frames] if frames else []
