"""Zwift, through Sauce for Zwift."""

import threading

from coach.riding.kinds.kind import Detail, Found, Request, SourceKind
from hardware.source import Source


def _open(request: Request) -> Source:
    from hardware.games.sauce import Sauce

    return Sauce(request.detail or None)


def _search(typed: str, cancel: threading.Event) -> Found:
    from hardware.games.sauce import Sauce

    game = Sauce(typed or None)
    return Found([game.place], game.look())


KIND = SourceKind(
    name="sauce",
    title="Zwift, through Sauce",
    about="Zwift, through the web server of Sauce for Zwift.",
    open=_open,
    detail=Detail("HOST:PORT", "Sauce's address", "On this computer", search=_search),
    note="Run Sauce for Zwift beside the game, with Web Server on in its settings. Zwift runs the trainer.",
    odometer=True,
    physics="game",
    patient=False,
)
