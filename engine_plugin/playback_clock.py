"""Which moment to show: a little behind the newest frame, so that a late or lost one goes unseen."""

from collections import deque

from ..protocol import Status

# In intervals between frames. Two cover one lost frame, and the rest is for jitter.
LEAST_DELAY = 2.4
LEAST_LOCAL_DELAY = 1.5  # no frame is lost within one process
LONGEST_GAP = 1.0  # s; a longer silence is an outage, which no delay should try to cover
FORGETTING = 20.0  # s in which the memory of a long gap fades
STEERING = 0.8  # s in which the clock makes up for being early or late
PACE_WINDOW = 2.0  # s over which the real pace is measured
_SLOW_PICTURE = 0.05  # s


class PlaybackClock:
    """Simulated time, moving evenly in real time however unevenly the frames come."""

    def __init__(self, least_delay: float) -> None:
        self._least_delay = least_delay
        self.time = 0.0
        self._arrivals: deque[tuple[float, float]] = deque()  # real time, simulated time
        self._step = 0.1
        self._gap = 0.0  # s of real time: the longest recent wait for a frame
        self._now = 0.0
        self._asked: tuple[float, bool] = (1.0, False)

    def restart(self, time: float) -> None:
        self.time = time
        self._arrivals.clear()

    def arrived(self, time: float, step: float, now: float) -> None:
        """Note that the frame for a simulated time came at a real time."""
        if self._arrivals and now - self._arrivals[-1][0] < LONGEST_GAP and not self._asked[1]:
            # While the game was busy with a slow picture, frames may well have come on time.
            looked = min(now, self._now + _SLOW_PICTURE)
            self._gap = max(self._gap, looked - self._arrivals[-1][0])
        self._step = step
        self._arrivals.append((now, time))
        while len(self._arrivals) > 4 and self._arrivals[1][0] < now - PACE_WINDOW:
            self._arrivals.popleft()

    def advance(self, now: float, status: Status) -> float:
        """The simulated time to show at a real time. It never passes the newest frame."""
        elapsed, self._now = min(max(now - self._now, 0.0), LONGEST_GAP), now
        if not self._arrivals:
            return self.time
        came, newest = self._arrivals[-1]
        stopped = status.paused or status.ended
        if (status.pace, stopped) != self._asked:
            self._asked = status.pace, stopped
            self._arrivals = deque([(now, newest)])
            came = now
        self._gap *= 1 - elapsed / FORGETTING
        pace = self._pace(status.pace)
        delay = max(self._least_delay * self._step, self._gap * pace + 0.5 * self._step)

        lead = newest - self.time
        if lead > 2 * delay + LONGEST_GAP * pace:
            self.time = newest - (0 if stopped else delay)
        elif stopped:
            self.time += elapsed * max(status.pace, lead / 0.15)
        else:
            behind = lead + (min(now - came, LONGEST_GAP) - elapsed) * pace - delay
            rate = min(max(pace + behind / max(STEERING, 2 * elapsed), 0.5 * pace), 2 * pace)
            # Running dry, people slow to a halt rather than freeze.
            self.time += elapsed * rate * min(1.0, 0.25 + lead / (0.4 * self._step))
        self.time = min(self.time, newest)
        return self.time

    def _pace(self, asked: float) -> float:
        """The pace asked for, unless frames show that it is not being kept, or that a game steps faster."""
        (first_came, first), (last_came, last) = self._arrivals[0], self._arrivals[-1]
        if len(self._arrivals) < 4 or last_came - first_came < PACE_WINDOW / 2:
            return asked
        measured = (last - first) / (last_came - first_came)
        return measured if 0 < measured < 0.85 * asked or measured > 1.8 * asked else asked
