"""What the rider last rode with. It is kept in the preferences."""

import re
from pathlib import Path

from coach.files.preferences import Preferences
from coach.live.setup import Setup, TrainerMode
from coach.riding.kinds.kind import SourceKind
from coach.riding.sources import KINDS, SOURCES

FIRST_KIND = "sim"


class Choice:
    """Each kind of source keeps its own port, name or file, so that switching between them loses none."""

    def __init__(self, preferences: Preferences, kinds: tuple[str, ...] = KINDS) -> None:
        self._preferences = preferences
        self._kinds = kinds

    @property
    def kind(self) -> SourceKind:
        name = self._preferences.get("source", "")
        return SOURCES[name if name in self._kinds else FIRST_KIND]

    @property
    def trainer_mode(self) -> TrainerMode:
        return "erg" if self.sets_load and self.ticked("erg") else "slope"

    def ticked(self, key: str) -> bool:
        return self._preferences.get(key, False)

    def detail(self, key: str) -> str:
        """The port, name or file of a kind of source, or of "strap" or "sensor"."""
        return self._preferences.get(f"last_{key}", "")

    @property
    def sets_load(self) -> bool:
        return self.kind.load == "always" or (self.kind.load == "on request" and self.ticked("control"))

    @property
    def _sensors(self) -> tuple[int, ...]:
        """The numbers in what was typed or picked: "power meter 19052, 7731"."""
        numbers = re.findall(r"\b[0-9]{1,7}\b", self.detail("sensor")) if self.kind.find_sensors else ()
        return tuple(map(int, numbers))

    @property
    def setup(self) -> Setup:
        kind = self.kind
        detail = self.detail(kind.name)
        return Setup(
            source=f"{kind.name}:{detail}" if detail and kind.detail else kind.name,
            trainer=self.trainer_mode,
            strap=self.detail("strap") if self.ticked("wears_strap") and not kind.played else None,
            sensors=self._sensors,
            control=self.sets_load,
        )

    @property
    def missing(self) -> str:
        """What is still to be done before this can be ridden. Empty if nothing is."""
        kind, typed = self.kind, self.detail(self.kind.name)
        if kind.find_sensors and self.detail("sensor") and not self._sensors:
            return "A sensor goes by its number. Search lists them."
        if kind.detail is None or not kind.detail.needed:
            return ""
        if not typed:
            return kind.detail.when_empty
        gone = kind.detail.file_filters and not Path(typed).is_file()
        return f"{Path(typed).name} is no longer there. Choose another." if gone else ""
