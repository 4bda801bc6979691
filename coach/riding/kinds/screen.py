"""The numbers on another program's screen."""

from pathlib import Path

from coach.riding.kinds.kind import Detail, Request, SourceKind
from hardware.source import Source


def _open(request: Request) -> Source:
    from hardware.screen.source import ScreenSource

    return ScreenSource(Path(request.detail).expanduser())


KIND = SourceKind(
    name="screen",
    title="PerfPro, or another app's screen",
    about="The numbers on another app's screen.",
    open=_open,
    detail=Detail(
        "LAYOUT", "Screen layout", "Show Derny where the numbers are.", True, "Screen layouts (*.toml)"
    ),
    note="That app runs the trainer. If it rides this course too, start Derny first.",
    odometer=True,
)
