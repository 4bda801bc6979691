"""A RacerMate CompuTrainer on a serial port."""

import threading

from coach.riding.kinds.kind import Detail, Found, Request, SourceKind
from hardware.reconnecting import LAPSE_S
from hardware.source import Source


def _open(request: Request) -> Source:
    from hardware.computrainer.source import CompuTrainer

    return CompuTrainer(request.detail or None, lapse_s=LAPSE_S)


def _search(typed: str, cancel: threading.Event) -> Found:
    from hardware.computrainer.faults import MESSAGES
    from hardware.computrainer.survey import survey

    tried = [finding for finding in survey(filter(None, [typed]), cancel) if finding.reason != "not_asked"]
    lines = [
        f"{finding.port.name}: {finding.summary}" if finding.unit else finding.summary for finding in tried
    ]
    return Found(
        [finding.port.name for finding in tried if finding.unit], "\n".join(lines) or MESSAGES["no_ports"]
    )


KIND = SourceKind(
    name="computrainer",
    title="CompuTrainer",
    about="A RacerMate CompuTrainer on a serial port.",
    open=_open,
    detail=Detail("PORT", "Serial port", "Find its port for me", search=_search),
    load="always",
    physics="computrainer",
    has_roll_down=True,
)
