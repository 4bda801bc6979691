"""TrainingPeaks Virtual, through the file that it broadcasts to."""

import os
import time
from pathlib import Path
from stat import S_ISREG
from typing import Any, ClassVar

from platformdirs import user_documents_path

from hardware.games.decoder import MOST_BYTES, STALE_S, Sample, Unusable, parsed, reading_in
from hardware.games.source import Game

FILE = Path("TPVirtual", "Broadcast", "focus.json")
# The file outlasts the game. One that is older than this when first seen must change before it counts.
LEFT_OVER_S = 30.0


def parse(record: Any) -> Sample:
    if record == []:
        raise Unusable("no_data")
    rider = record[0] if isinstance(record, list) else record
    if not isinstance(rider, dict):
        raise Unusable("garbled")
    name = "".join(filter(str.isprintable, str(rider.get("name") or "")))
    return Sample(reading_in(rider, 0.001), rider=name[:60])


def _places(path: Path | None) -> list[Path]:
    """Where the file may be. A rider may name any of the folders above it."""
    if named := path or os.environ.get("DERNY_TPV"):
        path = Path(named)
        inside = [path.joinpath(*FILE.parts[depth:]) for depth in (2, 1, 0)]
        return inside if os.path.isdir(path) else [path]  # noqa: PTH112 (Path's own can raise)
    # The second is macOS's.
    return [user_documents_path() / FILE, Path.home() / FILE]


class TrainingPeaksVirtual(Game):
    """With no `path` it follows the file in DERNY_TPV, or else the one at the game's usual place."""

    title = "TrainingPeaks Virtual"
    messages: ClassVar[dict[str, str]] = {
        "missing": "There is no file {}. Turn on Broadcast Settings in TrainingPeaks Virtual, and ride.",
        "forbidden": "You have no permission to read {}. Allow Derny to read that folder.",
        "no_data": "{} has no live numbers. Ride in TrainingPeaks Virtual, with its Broadcast Settings on.",
        "garbled": (
            "{} is cut short, or is not TrainingPeaks Virtual's broadcast. Choose focus.json in the game's "
            "Broadcast folder, and ride."
        ),
        "other_rider": "TrainingPeaks Virtual is showing another rider. Put its camera back on yourself.",
    }

    def __init__(self, path: Path | None) -> None:
        super().__init__(parse)
        self._places = _places(path)
        self._written: tuple[int, bytes] | None = None
        self._changed_s = -STALE_S

    @property
    def place(self) -> str:
        return next(filter(os.path.exists, map(str, self._places)), str(self._places[0]))

    def _fetch(self) -> bytes:
        path = Path(self.place)
        try:
            about = path.stat()
            if not S_ISREG(about.st_mode):
                raise Unusable("garbled")
            with path.open("rb") as file:
                data = file.read(MOST_BYTES)
        except PermissionError as error:
            raise Unusable("forbidden") from error
        except OSError as error:
            raise Unusable("missing") from error
        # By this computer's clock: the file may be on another, whose clock is off.
        before, self._written = self._written, (about.st_mtime_ns, data)
        if self._written != before and (before or time.time() - about.st_mtime < LEFT_OVER_S):
            self._changed_s = time.monotonic()
        if time.monotonic() - self._changed_s >= STALE_S:
            # Say so first if it is not the game's file at all.
            parse(parsed(data))
            raise Unusable("no_data")
        return data
