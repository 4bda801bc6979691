"""Starting the window, and running it until it closes."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from coach.desktop.display import draws_unseen, why_no_window
from coach.desktop.signals import ending_on_signals
from coach.live.setup import Setup
from coach.ui.error_log import ErrorLog
from coach.ui.ride.resume import offer_resume
from coach.ui.shell import Shell
from policies.errors import InputError

if TYPE_CHECKING:
    from policies.policy import Policy


def run_app(file: str | None = None) -> int:
    def prepare(shell: Shell) -> None:
        shell.show_page("plan")
        if file:
            shell.open_file(file)
        # Once the page is up, so that looking does not slow the start.
        QTimer.singleShot(300, shell, lambda: offer_resume(shell))

    return run_window(prepare)


def run_ride(policy: "Policy", setup: Setup) -> int:
    """A source that cannot be opened is bad input, as in a terminal. A time limit closes the window too."""
    refusals: list[str] = []

    def prepare(shell: Shell) -> None:
        page = shell.show_page("ride")

        def refuse(message: str) -> None:
            if page.setup is setup:
                refusals.append(message)
                shell.close()

        page.link.failed.connect(refuse)
        if setup.stop_after_s is not None:
            page.link.ended.connect(shell.close)
        page.begin(policy, setup)

    code = run_window(prepare)
    if refusals:
        raise InputError(refusals[0])
    return code


def run_window(prepare: Callable[[Shell], object]) -> int:
    """Open the window, let `prepare` choose what it shows, and return the exit code when it closes."""
    if not draws_unseen() and (reason := why_no_window()):
        raise InputError(f"{reason}\nThe window cannot open. `derny --help` lists what works in a terminal.")
    app = QApplication.instance() or QApplication(["derny"])
    app.setApplicationName("Derny")
    QApplication.setDesktopFileName("derny")
    shell = Shell()
    errors = ErrorLog()
    errors.happened.connect(shell.show_error)
    # Python handles a signal only when it runs, which an idle Qt never lets it.
    wake = QTimer(shell)
    wake.timeout.connect(lambda: None)
    wake.start(250)
    with ending_on_signals(lambda: QTimer.singleShot(0, shell.close_now)), errors.catching():
        shell.show_on_screen()
        QTimer.singleShot(0, lambda: prepare(shell))
        return app.exec()
