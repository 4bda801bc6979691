"""Short tones for the start and for a coming change. With no way to play them, there is silence."""

import math
import shutil
import sys
import time
import wave
from contextlib import suppress
from pathlib import Path

import numpy as np
from PySide6.QtCore import QProcess
from PySide6.QtWidgets import QApplication

from coach.files.folders import data_folder
from coach.live.update import Phase, Update
from policies.atomic import replacing
from policies.errors import InputError

RATE_HZ = 22_050
# Notes as (Hz, seconds). The tune rises before more power and falls before less, so eyes can stay down.
TUNES = {
    "count": [(660, 0.12)],
    "go": [(990, 0.45)],
    "up": [(660, 0.14), (990, 0.24)],
    "down": [(990, 0.14), (660, 0.24)],
    "lost": [(330, 0.18), (330, 0.18)],
    "finish": [(660, 0.14), (830, 0.14), (990, 0.4)],
}
PLAYERS = ("afplay", "pw-play", "paplay", "aplay")
# A ride played at speed would otherwise chatter.
LEAST_GAP_S = 0.6


def cue_between(before: Update, now: Update) -> str | None:
    """The tune that marks what happened from one update to the next."""
    if now.summary:
        return "finish" if now.summary.completed and not before.summary else None
    if now.countdown_s is not None:
        second = math.ceil(now.countdown_s)
        return "count" if second <= 3 and second != math.ceil(before.countdown_s or 0) else None
    if now.phase is not Phase.RIDING:
        return None
    if before.phase is Phase.COUNTDOWN:
        return "go"
    if now.stale and not before.stale:
        return "lost"
    if now.change_soon and now.next_change and not (before.change_soon and before.target_w == now.target_w):
        return "up" if now.next_change.target_w > now.target_w else "down"
    return None


class Speaker:
    """It uses the system's own player: Qt's needs 160 MB more, and libraries that many desktops lack."""

    def __init__(self) -> None:
        self._player = next(filter(None, map(shutil.which, PLAYERS)), None)
        self._played_s = -math.inf

    def play(self, tune: str) -> None:
        if time.monotonic() - self._played_s < LEAST_GAP_S:
            return
        self._played_s = time.monotonic()
        with suppress(OSError, InputError, RuntimeError):
            if sys.platform == "win32":
                import winsound

                winsound.PlaySound(str(_tune_file(tune)), winsound.SND_FILENAME | winsound.SND_ASYNC)
            elif self._player:
                player = QProcess()
                player.setProgram(self._player)
                player.setArguments([str(_tune_file(tune))])
                player.setStandardErrorFile(QProcess.nullDevice())
                player.startDetached()
            else:
                QApplication.beep()


def _tune_file(tune: str) -> Path:
    path = data_folder() / "sounds" / f"{tune}.wav"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft, wave.open(str(draft), "wb") as sound:
            sound.setparams((1, 2, RATE_HZ, 0, "NONE", ""))
            for pitch_hz, length_s in TUNES[tune]:
                t = np.arange(round(length_s * RATE_HZ)) / RATE_HZ
                # Faded in and out, or each note would click.
                loudness = np.minimum(1, np.minimum(t / 0.01, (length_s - t) / 0.05))
                sound.writeframes(
                    (18_000 * loudness * np.sin(2 * np.pi * pitch_hz * t)).astype("<i2").tobytes()
                )
    return path
