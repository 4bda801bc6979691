"""ANT+ sensors and trainers, through a stick."""

import threading

from coach.riding.kinds.kind import Detail, Found, Request, SourceKind
from hardware.source import Source


def _open(request: Request) -> Source:
    from hardware.ant.source import AntSource

    return AntSource(request.detail or None, request.sensors, request.control)


def _find_sensors(port: str, cancel: threading.Event) -> Found:
    from hardware.ant.survey import survey

    labels = [sensor.label for sensor in survey(port or None, cancel)]
    return Found(labels, f"In range: {', '.join(labels)}.")


KIND = SourceKind(
    name="ant",
    title="ANT+ sensors or trainer",
    about="ANT+ sensors or a trainer, through a stick on a serial port, or on USB as ant:usb.",
    open=_open,
    detail=Detail("PORT", "ANT+ stick", "The stick on USB, or type its serial port"),
    note="Derny only listens, so a game can run the trainer. A stick serves one program at a time.",
    load="on request",
    find_sensors=_find_sensors,
    patient=False,
)
