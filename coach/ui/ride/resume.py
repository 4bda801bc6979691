"""The offer to go on with a ride that was cut short, by a crash or by quitting."""

from typing import TYPE_CHECKING

from coach.ui.tasks import Task

if TYPE_CHECKING:
    from coach.recordings.recording import Listed
    from coach.ui.shell import Shell


def offer_resume(shell: "Shell") -> None:
    """Above whichever page is showing. Dismissed, the ride is kept as it is and not offered again."""

    def look() -> "Listed | None":
        from coach.recordings.recording import unfinished_recording

        return unfinished_recording()

    def offer(ride: "Listed | None") -> None:
        from coach.recordings.recording import decline_resuming

        if ride is None:
            return

        def resume() -> None:
            shell.banner.clear()
            shell.show_page("ride").resume(ride.path)

        where = shell.units.distance(ride.distance_m)
        message = f"Your ride of {ride.heading.name} was cut short after {where}. All of it was saved."
        shell.banner.tell(message, "info", ("Resume the ride", resume), lambda: decline_resuming(ride.path))

    Task(shell).run(look, offer)
