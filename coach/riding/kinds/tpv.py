"""TrainingPeaks Virtual."""

import threading
from pathlib import Path
from typing import TYPE_CHECKING

from coach.riding.kinds.kind import Detail, Found, Request, SourceKind

if TYPE_CHECKING:
    from hardware.games.source import Game


def _open(request: Request) -> "Game":
    from hardware.games.tpv import TrainingPeaksVirtual

    return TrainingPeaksVirtual(Path(request.detail).expanduser() if request.detail else None)


def _search(typed: str, cancel: threading.Event) -> Found:
    game = _open(Request(typed))
    return Found([game.place], game.look())


KIND = SourceKind(
    name="tpv",
    title="TrainingPeaks Virtual",
    about="TrainingPeaks Virtual, through the focus.json that it broadcasts to.",
    open=_open,
    detail=Detail(
        "PATH", "The game's focus.json", "At its usual place", False, "Broadcast (*.json)", search=_search
    ),
    note="In the game's settings, turn on Broadcast Settings. Keep its camera on yourself.",
    odometer=True,
    physics="game",
    patient=False,
)
