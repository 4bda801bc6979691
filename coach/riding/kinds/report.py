"""The report of a device check, played again."""

from pathlib import Path

from coach.riding.kinds.kind import Detail, Request, SourceKind
from hardware.source import Source
from policies.errors import InputError


def _open(request: Request) -> Source:
    from coach.riding.report_playback import ReportPlayback
    from hardware.reports.replay import replayed
    from hardware.reports.report import load_report

    readings = replayed(load_report(Path(request.detail).expanduser()))
    if not readings:
        raise InputError(f"{request.detail} holds no readings. `derny check report:FILE` says why.")
    return ReportPlayback(readings, request.speed)


KIND = SourceKind(
    name="report",
    title="A device check's report",
    about="What a device sent during `derny check`, decoded again.",
    open=_open,
    detail=Detail("FILE", "Report", "Choose a report.", True, "Reports (*.json)"),
    odometer=True,
    played=True,
    for_tests=False,
    in_window=False,
)
