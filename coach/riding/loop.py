"""The one ride loop, for races, guided tests and the roll-down. It fails safe.

The ride thread reads the source and decides the load. A watchdog thread takes the load off when that
stalls, and ends the ride in good order whatever has happened. A writer thread does the disk work.
"""

import logging
import math
import sys
import threading
import time
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace

from coach.riding.error_guard import ErrorGuard
from coach.riding.playback import Playback
from coach.riding.writer import Writer
from hardware.load import Load, Released
from hardware.reading import Reading
from hardware.reconnecting import STOP_S
from hardware.source import Source, Status

# How soon a key press is noticed, and how often the clock moves when no reading comes.
POLL_S = 0.05
TICK_S = 0.25
STALL_S = 1.5
# After a stall this long, the ride is ended without its thread.
GIVE_UP_S = 20.0
CLOSE_S = 15.0

FAILED = Status(False, "Derny has hit an error, so the load is off. It goes on as soon as it can.", "error")
STALLED = Status(False, "Derny has stalled, so the load is off. It goes on as soon as it can.", "stalled")
FROZE = "The display froze, so the load was taken off."
GAVE_UP = "Derny stalled, and had to stop."

log = logging.getLogger(__name__)


class RideLoop(ABC):
    """Runs a source on threads of its own. `open` may raise DeviceError; nothing later raises."""

    def __init__(self, source: Source) -> None:
        # Whether it had to end without the ride thread.
        self.gave_up = False
        self._source = source
        self._playback = source if isinstance(source, Playback) else None
        self._writer = Writer()
        self._guard = ErrorGuard(self._writer.later)
        self._ending = threading.Event()
        self._turns = 0
        self._ticked_s = 0.0
        # For how long updates have gone out without the display confirming one.
        self._unshown_s = -math.inf
        # From a fault until the readings that piled up in it have been taken. The load stays off.
        self._behind = False
        self._watchdog = threading.Thread(target=self._watch, name="ride watchdog", daemon=True)

    @abstractmethod
    def _serve_requests(self) -> None:
        """Do what other threads have asked for."""

    @abstractmethod
    def _take_reading(self, reading: Reading) -> None:
        """Move on, `_set_load`, record and show. A reading with no values only moves the clock."""

    @abstractmethod
    def _show_fault(self, fault: Status) -> None:
        """Tell the rider that nothing on the display can be trusted. From any thread."""

    def _ease_in(self) -> None:  # noqa: B027 (a roll-down's load is light)
        """After a fault, have the load come back as a ramp."""

    def _close_recording(self) -> None:  # noqa: B027
        """Give the writer its last job."""

    def _conclude(self) -> None:  # noqa: B027
        """The last word, once the source is stopped and the recording closed."""

    @property
    def recording_warning(self) -> str:
        return self._writer.warning

    @property
    def running(self) -> bool:
        return self._watchdog.is_alive()

    def open(self) -> None:
        """Connect."""
        self._ticked_s = time.monotonic()
        self._source.start()
        self._writer.start()
        self._watchdog.start()

    def confirm_shown(self) -> None:
        """For a display, after each update. Once it has begun to, the load is off whenever it stops."""
        self._unshown_s = 0.0

    def close(self) -> None:
        """End, and wait until the load is released and the recording closed, for CLOSE_S at most."""
        self._ending.set()
        if self.running:
            self._watchdog.join(CLOSE_S)

    def _status(self) -> Status:
        """The source's, with the loop's own warnings first."""
        status = self._source.status()
        own = tuple(filter(None, (self.recording_warning, self._guard.warning)))
        return replace(status, warnings=(*own, *status.warnings)) if own else status

    def _set_load(self, load: Load) -> None:
        with self._guard:
            self._source.set_load(Released() if self._behind or self.gave_up else load)

    def _run(self) -> None:
        last_turn = False
        while not (last_turn or self.gave_up):
            # Looked at first, so that what was asked before the end is still done.
            last_turn = self._ending.is_set()
            failed = True
            with self._guard:
                self._serve_requests()
                if not self._ending.is_set():
                    self._read()
                failed = False
            self._turns += 1
            if failed:
                self._behind = True
                self._set_load(Released())
                with self._guard:
                    self._show_fault(FAILED)
                time.sleep(POLL_S)

    def _read(self) -> None:
        reading, failed = None, True
        with self._guard:
            reading, failed = self._source.read(POLL_S), False
        if failed:
            time.sleep(POLL_S)
            if self._playback:
                # Unlike a device, it cannot come back.
                self._playback.stop()
        now_s = time.monotonic()
        if self._unshown_s > STALL_S and not self._playback:
            self._behind = True
            self._guard.say(FROZE)
        elif self._behind and (reading is None or self._playback or reading.time_s > now_s - TICK_S):
            self._behind = False
            self._ease_in()
        if reading is None and getattr(self._source, "ended", False):
            self._run_out()
        elif reading or (not self._playback and now_s - self._ticked_s >= TICK_S):
            self._unshown_s += min(now_s - self._ticked_s, 2 * TICK_S)
            self._ticked_s = now_s
            self._take_reading(reading or Reading(now_s))

    def _run_out(self) -> None:
        """A source that is played from a file has reached its end."""
        self._ending.set()

    def _watch(self) -> None:
        thread = threading.Thread(target=self._run, name="ride", daemon=True)
        thread.start()
        turns, stalled_s = 0, 0.0
        while thread.is_alive() and not self.gave_up:
            thread.join(TICK_S)
            # Counted in its own waits: time that the computer slept through is no stall.
            turns, stalled_s = self._turns, stalled_s + TICK_S if self._turns == turns else 0.0
            if stalled_s == STALL_S:
                self._fail_safe(thread)
            self.gave_up = stalled_s >= (STALL_S + TICK_S if self._ending.is_set() else GIVE_UP_S)
        self._aside(lambda: self._set_load(Released())).join(TICK_S)
        with self._guard:
            self._close_recording()
        self._aside(self._source.stop).join(STOP_S + 1)
        self._writer.finish()
        self._aside(self._conclude).join(STALL_S)

    def _fail_safe(self, stalled: threading.Thread) -> None:
        self._behind = True
        self._aside(lambda: self._set_load(Released()))
        self._aside(lambda: self._show_fault(STALLED))
        if frame := sys._current_frames().get(stalled.ident or 0):
            where = traceback.StackSummary.extract(traceback.walk_stack(frame), lookup_lines=False)
            self._writer.later(lambda: log.warning("The ride stalled at\n%s", "".join(where.format()[::-1])))

    def _aside(self, step: Callable[[], object]) -> threading.Thread:
        """On a thread of its own, since whatever holds the ride thread may hold this one too."""

        def guarded() -> None:
            with self._guard:
                step()

        thread = threading.Thread(target=guarded, name="ride fail-safe", daemon=True)
        thread.start()
        return thread
