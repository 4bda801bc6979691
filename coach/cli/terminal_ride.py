"""A ride with no window, for `derny ride` and `derny demo`."""

import errno
import os
import queue
import sys
import time

import click

from coach.cli.output import print_json, tell, warn
from coach.cli.solving import compile_notice
from coach.desktop.signals import ending_on_signals
from coach.files.logs import error_log_path
from coach.live.inputs import Command
from coach.live.setup import Setup
from coach.live.update import Phase, Update
from coach.live.words import describe_summary, describe_update
from coach.riding.session import Session
from coach.riding.sources import NOT_FOR_A_GAME, kind_of
from coach.units import METRIC
from hardware.errors import DeviceError
from policies.policy import Policy

# A device that has never given data gets this long after it names a fault.
PATIENCE_S = 10.0
REDRAW_S = 0.1
# Where a line cannot be redrawn, one is printed this often on the race clock, and for each new word.
LINE_EVERY_S = 30.0


def ride_in_terminal(policy: Policy, setup: Setup, as_json: bool) -> None:
    updates: queue.SimpleQueue[Update] = queue.SimpleQueue()
    with compile_notice():
        session = Session(policy, setup, updates.put)
    warn(session.notes)
    kind = kind_of(setup.source)
    outdoors = kind.physics == "game" != policy.settings.physics
    hint = f"{NOT_FOR_A_GAME} `derny solve --physics game` plans for that." * outdoors
    printer = _Printer(as_json, PATIENCE_S if kind.patient else 0.0, hint)
    session.send(Command.GO)
    with ending_on_signals(lambda: session.send(Command.END)):
        try:
            session.open()
            while session.running or not updates.empty():
                try:
                    printer.show(updates.get(timeout=0.1))
                except queue.Empty:
                    continue
                session.confirm_shown()
                if printer.hopeless:
                    session.send(Command.END)
        except OSError as error:
            # Windows calls a broken pipe an invalid argument.
            if error.errno not in (errno.EPIPE, errno.EINVAL):
                raise
            # Whoever read the updates has left, as `head` does. Python would try the pipe again at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return
        finally:
            session.close()
    printer.conclude()
    if session.recording_warning:
        warn([f"The end of the ride could not be saved to {session.recording_path or 'the disk'}."])
    elif session.recording_path:
        tell(f"The ride is saved in {session.recording_path}.")
    if not (session.last_update and session.last_update.summary):
        more = " `derny ride --resume` goes on with the ride." * session.gave_up
        raise click.ClickException(f"The coach failed. The details are in {error_log_path()}.{more}")


class _Printer:
    def __init__(self, as_json: bool, patience_s: float, hint: str) -> None:
        self._hint = hint
        self._as_json = as_json
        self._patience_s = patience_s
        self._redraws = sys.stdout.isatty() and not as_json
        self._last: Update | None = None
        self._printed: Update | None = None
        self._drawn_at = 0.0
        self._said: list[str] = []
        self._device = ""
        self._heard = False
        self._fault: DeviceError | None = None
        self._fault_since = 0.0

    @property
    def hopeless(self) -> bool:
        return self._fault is not None and time.monotonic() - self._fault_since >= self._patience_s

    def show(self, update: Update) -> None:
        last, self._last = self._last, update
        self._note_fault(update)
        if not (self._heard or self._patience_s):
            # A fault here ends the ride at once, and its error is then all that is said.
            advice = update.status.message
            if advice and not (self._fault or advice.endswith("…")):
                self._say([advice])
            return
        self._say_what_is_new(update)
        if self._as_json:
            # Ending early repeats the moment before it.
            if not (
                last and update.summary and update.time_s == last.time_s and not update.summary.completed
            ):
                print_json(update.as_json())
        elif self._is_due(update):
            self._printed, self._drawn_at = update, time.monotonic()
            line = describe_update(update, METRIC)
            click.echo(f"\r{line:<79}" if self._redraws else line, nl=not self._redraws)

    def _note_fault(self, update: Update) -> None:
        self._heard |= not update.stale
        if self._heard:
            self._fault = None
        elif update.status.reason:
            if self._fault is None:
                self._fault_since = time.monotonic()
            self._fault = DeviceError(update.status.reason, update.status.message)

    def _say_what_is_new(self, update: Update) -> None:
        notices = [f"Warning: {warning}" for warning in update.status.warnings]
        notices += [update.message] if update.message else []
        if update.status.device not in ("", self._device):
            self._device = update.status.device
            notices.append(f"Riding with {self._device}.")
        notices += [self._hint] if self._hint else []
        if update.offer:
            notices.append(update.offer.reason)
        if update.cp_change and not update.solving:
            notices.append(f"CP is now taken as {update.cp_w:.0f} W.")
        self._say(notices)

    def _say(self, notices: list[str]) -> None:
        for notice in notices:
            if notice not in self._said:
                tell(f"\r{notice:<79}" if self._redraws else notice)
        self._said = notices

    def _is_due(self, update: Update) -> bool:
        printed = self._printed
        if printed is None or update.phase is Phase.FINISHED:
            return True
        if self._redraws:
            return time.monotonic() - self._drawn_at >= REDRAW_S
        changed = (update.word, update.stale, update.phase) != (printed.word, printed.stale, printed.phase)
        return changed or update.time_s - printed.time_s >= LINE_EVERY_S

    def conclude(self) -> None:
        if self._redraws:
            click.echo()
        if self._fault:
            raise self._fault
        if self._last and self._last.summary:
            for line in describe_summary(self._last.summary, METRIC):
                click.echo(line, err=self._as_json)
