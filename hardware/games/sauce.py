"""Zwift, through the web server of Sauce for Zwift."""

import os
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException
from typing import Any, ClassVar
from urllib.parse import urlsplit

from hardware.errors import DeviceError
from hardware.games.decoder import MOST_BYTES, Sample, Unusable, number, parsed, reading_in
from hardware.games.source import Game

# Not "localhost": Windows would first spend two seconds on IPv6.
USUAL_HOST, USUAL_PORT = "127.0.0.1", 1080
# `self`, never `watching`, which follows the camera. Sauce before late 2025 has only the second.
PATHS = ("/api/athlete/v2/self?resource=state", "/api/athlete/v1/self")
ANSWER_S = 2.0


def parse(record: Any) -> Sample:
    if record is None or (isinstance(record, dict) and "athleteId" in record and not record.get("state")):
        raise Unusable("no_data")
    if not isinstance(record, dict) or not isinstance(record.get("state"), dict):
        raise Unusable("garbled")
    return Sample(reading_in(record["state"], 1 / 3.6), age_s=number(record, "age", 0.001) or 0.0)


def _host_and_port(address: str) -> tuple[str, int]:
    """From HOST:PORT, either alone, or the address as a browser shows it."""
    text = address.strip()
    text = f":{text}" if text.isdigit() else text
    with suppress(ValueError):
        parts = urlsplit(text if "://" in text else f"http://{text}")
        host = (parts.hostname or USUAL_HOST).encode("idna").decode()
        if parts.scheme == "http" and parts.port != 0 and host.isprintable() and " " not in host:
            return USUAL_HOST if host == "localhost" else host, parts.port or USUAL_PORT
    raise DeviceError("address", f"{address!r} is not an address for Sauce. Write it like 127.0.0.1:1080.")


class Sauce(Game):
    """With no `address` it asks the one in DERNY_SAUCE, or else this computer."""

    title = "Sauce for Zwift"
    messages: ClassVar[dict[str, str]] = {
        "no_server": "Nothing answers at {}. Start Sauce for Zwift, and turn on Web Server in its settings.",
        "garbled": "What answers at {} is not Sauce for Zwift. Use the port in Sauce's Web Server settings.",
        "no_data": (
            "Sauce at {} has no live numbers from Zwift. Start riding there, signed in as Sauce's main "
            "account. Events that hide overlays give none."
        ),
    }

    def __init__(self, address: str | None) -> None:
        super().__init__(parse)
        address = address or os.environ.get("DERNY_SAUCE", "")
        self._address = None if address == "off" else _host_and_port(address)
        self._paths: tuple[str, ...] = PATHS

    @property
    def place(self) -> str:
        host, port = self._address or (USUAL_HOST, USUAL_PORT)
        return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"

    def _fetch(self) -> bytes:
        replies = []
        for path in self._paths:
            replies.append(self._get(path))
            with suppress(Unusable):
                parse(parsed(replies[-1]))
                self._paths = (path, *(other for other in PATHS if other != path))
                return replies[-1]
        # Until it has data, Sauce answers `null` on the paths that it knows.
        return next((reply for reply in replies if reply.strip() == b"null"), replies[0])

    def _get(self, path: str) -> bytes:
        """http.client knows no proxies and follows no redirects, so only this address is ever asked."""
        if self._address is None:
            raise Unusable("no_server")
        try:
            with closing(HTTPConnection(*self._address, timeout=ANSWER_S)) as connection:
                connection.request("GET", path)
                return connection.getresponse().read(MOST_BYTES)
        except OSError as error:
            raise Unusable("no_server") from error
        except HTTPException as error:
            raise Unusable("garbled") from error
