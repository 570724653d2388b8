"""Steps a simulation against a clock, and applies commands between its ticks."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Protocol, runtime_checkable

from ..checkpoint_file import Restorable
from ..commands import Advance, Command, LockStep, Pacing, Pause, Query, Reset, Resume, Rewind, Seek, SetPace
from ..errors import CommandError, JostleError
from ..events import NO_EVENTS
from ..source import Snapshot, Status, Steppable
from ..wire.journal import AppliedCommand
from .advances import Action, Advances
from .fair_queue import FairQueue, Sender
from .history import History

# A hiccup shorter than this is made up for by stepping faster; after a longer one the crowd would race.
MOST_DEBT = 1.0  # s
# A flood of commands may put a due step off by this much.
COMMAND_BUDGET = 0.05  # s
LATE_FOR = 3.0  # s that `Status.late` stays on after time was given up
_ROUNDING = 1e-6  # s


@runtime_checkable
class Seekable(Protocol):
    """A `Steppable` that plays back: it has an end, and can go to any time."""

    @property
    def span(self) -> tuple[float, float]: ...
    @property
    def position(self) -> float: ...
    def seek(self, time: float) -> None: ...


@runtime_checkable
class Warmable(Protocol):
    """A `Steppable` that is slow the first time that it does something, unless it has been warmed."""

    def warm(self) -> None: ...


class Driver:
    """One thread calls `run` or `turn`. Any thread may call `submit`, `stop` and `status`."""

    def __init__(
        self,
        steppable: Steppable,
        publish: Callable[[Snapshot], None],
        *,
        pace: float = 1.0,
        paused: bool = False,
        clock: Callable[[], float] | None = None,
        journal: Callable[[AppliedCommand], None] | None = None,
        rewind_limit: float = 0.0,
    ) -> None:
        if clock is None and isinstance(steppable, Warmable):
            steppable.warm()  # now, and not in front of the player
        self.steppable = steppable
        self.pace = SetPace(pace).pace
        self.paused = paused
        self.steps = self.commands = self.published = 0
        self.run_number = steppable.frame().run
        self.lost_time = 0.0  # s by which the clock was put back, because the steps could not keep up
        self.step_times: deque[float] = deque(maxlen=100)  # s, of the latest steps
        self._publish, self._journal = publish, journal
        self._playback = steppable if isinstance(steppable, Seekable) else None
        can_rewind = rewind_limit > 0 and isinstance(steppable, Restorable)
        self.history = History(steppable, rewind_limit) if can_rewind else None
        self._clock, self._real_time = clock or time.monotonic, clock is None
        self._last_due = self._clock()  # when the current tick was due: adding to it cannot drift
        self._late_until = -float("inf")
        self._inbox: FairQueue[tuple[Command, Action, Future[Any]]] = FairQueue()
        self._advances = Advances(steppable)
        self._unseen = True  # something has changed since the last snapshot
        self._shown_tick = (-1, -1, -1)  # the run, the tick and `steps` at the last snapshot
        self._wake = threading.Event()
        self._stopped = False

    @property
    def ended(self) -> bool:
        return self._playback is not None and self.steppable.finished

    @property
    def shown_in(self) -> int:
        """Which snapshot, counting from 1, is the first to show all that has happened."""
        return self.published + self._unseen

    @property
    def lag(self) -> float:
        """Seconds by which the next step is overdue."""
        return 0.0 if self._idle else max(0.0, self._clock() - self._next_due())

    @property
    def status(self) -> Status:
        playback = self._playback
        return Status(
            "connected",
            self.paused,
            self.pace,
            late=self._clock() < self._late_until,
            ended=self.ended,
            span=playback.span if playback else None,
            position=playback.position if playback else None,
        )

    def submit(
        self, command: Command, action: Action | None = None, sender: Sender = (None, None)
    ) -> Future[Any]:
        """Queue a command. An `action` stands in for `perform`, to do more between the same two ticks."""
        future: Future[Any] = Future()
        self._inbox.put((command, action or self.perform, future), sender)
        self._wake.set()
        if self._stopped:
            self._refuse_the_rest()
        return future

    def perform(self, command: Command, by: str | None = None) -> Any:
        """Carry out a command now, in the name of a client. Only for the stepping thread."""
        command.check_run(self.run_number)
        tick = self.steppable.tick
        if isinstance(command, Rewind):
            self._note_applied(self._rewind(command), tick, by)
            return self.steppable.tick
        if isinstance(command, Pacing):
            return self._set_clock(command)
        result = self.steppable.apply(command)
        if isinstance(command, Reset):
            self.run_number = self.steppable.frame().run
            if self.history:
                self.history.start_anew()
        elif self.history and not isinstance(command, Query):
            self.history.note_command(command)
        if not isinstance(command, Query):
            self._note_applied(command, tick, by)
        return result

    def _note_applied(self, command: Command, tick: int, by: str | None) -> None:
        applied = AppliedCommand(self.commands, self.steps, tick, command)
        applied.by = by
        self.commands += 1
        self._unseen = True
        if self._journal:
            self._journal(applied)

    def _rewind(self, command: Rewind) -> Rewind:
        if self._playback:
            raise CommandError("rewind: this is a recording. Use seek.")
        if self.history is None or not isinstance(self.steppable, Restorable):
            raise CommandError(
                "rewind: this crowd keeps no history. A server does, unless its --rewind-limit is 0. "
                "In your own process, use the simulation's checkpoint() and restore()."
            )
        self.history.rewind(command.seconds)
        done = command.leading_to(self.steppable.checkpoint().pack())
        self.run_number, self._last_due = self.steppable.frame().run, self._clock()
        return done

    def run(self, until: Callable[[], bool] = lambda: False) -> None:
        self._last_due = self._clock()
        try:
            while not self._stopped and not until():
                self._wake.clear()
                # Never for long, so that `until` is heeded and Windows delivers Ctrl-C.
                self._wake.wait(min(self.turn(), 0.1))
            self._show()
        finally:
            self.stop()
            self._refuse_the_rest()
            self._advances.end(math.inf)

    def stop(self) -> None:
        self._stopped = True
        self._wake.set()

    def turn(self) -> float:
        """Apply waiting commands and take at most one step. Returns the seconds until there is more to do."""
        if not self.published:
            self._show()
        self._apply_commands()
        self._advances.end(self.steps)
        if self._idle and not self._advances:  # after a lock step that took no step
            self._show()
        if self._advances and not self.ended:
            self._step()
        elif not self._idle and self._clock() >= self._next_due() - _ROUNDING:
            self._last_due = self._next_due()
            self._step()
            self._forgive_debt()
        self._advances.end(math.inf if self.ended else self.steps)
        if self._advances or self._inbox:
            return 0.0
        return float("inf") if self._idle else max(0.0, self._next_due() - _ROUNDING - self._clock())

    @property
    def _idle(self) -> bool:
        return self.paused or self.ended

    def _next_due(self) -> float:
        return self._last_due + self.steppable.step_length / self.pace

    def _step(self) -> None:
        began = time.perf_counter()
        self.steppable.step()
        self.steps += 1
        self._unseen, run = True, self.run_number
        self._show()
        if self.history and self.run_number != run:  # an event of the scene has reset it
            self.history.start_anew()
        elif self.history:
            self.history.note_step()
        self.step_times.append(time.perf_counter() - began)

    def _show(self) -> None:
        if self._unseen:
            made = self.steppable
            self._unseen = False
            self.published += 1
            frame = made.frame()
            self.run_number = frame.run
            snapshot = Snapshot(frame, made.world(), made.roster(), self.steps, self.commands)
            (run, tick, steps), self._shown_tick = self._shown_tick, (frame.run, frame.tick, self.steps)
            # A command in a pause brings a tick again, and so does a rewind.
            is_repeat = tick == frame.tick if run == frame.run else steps == self.steps
            self._publish(snapshot.with_events(NO_EVENTS) if is_repeat else snapshot)

    def _forgive_debt(self) -> None:
        if not self._real_time or self.lag <= MOST_DEBT:
            return
        if self.steps > 1:  # the first step loads or compiles kernels
            self.lost_time += self.lag
            self._late_until = self._clock() + LATE_FOR
        self._last_due += self.lag

    def _apply_commands(self) -> None:
        deadline = time.perf_counter() + COMMAND_BUDGET
        while time.perf_counter() < deadline and (waiting := self._inbox.take()):
            command, action, future = waiting
            if not future.set_running_or_notify_cancel():
                continue
            try:
                result = action(command)
                if isinstance(command, Advance | LockStep):
                    self._advances.begin(command, action, future, self.steps)
                    continue
            except Exception as error:
                future.set_exception(error)
                continue
            if self._idle or isinstance(command, Seek | Rewind):
                self._show()
            future.set_result(result)

    def _set_clock(self, command: Pacing) -> int | None:
        now = self._clock()
        match command:
            case SetPace(pace):
                # The share of the current step that has gone by stays the same.
                self._last_due = now - min(now - self._last_due, MOST_DEBT) * min(self.pace / pace, 1.0)
                self.pace = pace
                return None
            case Seek(time):
                if self._playback is None:
                    raise CommandError("seek: only a recording can seek, and this crowd is live.")
                self._playback.seek(time)
                self._last_due, self._unseen = now, True
            case Advance() | LockStep():
                self.paused = True
            case Pause() | Resume():
                self._advances.end(math.inf)
                if self.paused:
                    self._last_due = now
                self.paused = isinstance(command, Pause)
        return self.steppable.tick

    def _refuse_the_rest(self) -> None:
        while waiting := self._inbox.take():
            command, _, future = waiting
            if future.set_running_or_notify_cancel():
                future.set_exception(JostleError(f"{command.name}: the crowd has stopped."))
