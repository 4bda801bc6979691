"""What the rider last rode with. It is kept in the preferences."""

from pathlib import Path

from coach.files.preferences import Preferences
from coach.live.setup import TrainerMode
from coach.riding.sources import KINDS


class Choice:
    """Each kind of source keeps its own port, name or file, so that switching between them loses none."""

    def __init__(self, preferences: Preferences, kinds: tuple[str, ...] = KINDS) -> None:
        self._preferences = preferences
        self._kinds = kinds

    @property
    def kind(self) -> str:
        kind = self._preferences.get("source", "")
        return kind if kind in self._kinds else self._kinds[0]

    @kind.setter
    def kind(self, kind: str) -> None:
        self._preferences.set("source", kind)

    @property
    def trainer_mode(self) -> TrainerMode:
        return "erg" if self.sets_load and self._preferences.get("erg", False) else "slope"

    @trainer_mode.setter
    def trainer_mode(self, mode: TrainerMode) -> None:
        self._preferences.set("erg", mode == "erg")

    @property
    def wears_strap(self) -> bool:
        return self._preferences.get("wears_strap", False)

    @wears_strap.setter
    def wears_strap(self, wears: bool) -> None:
        self._preferences.set("wears_strap", wears)

    def detail(self, kind: str) -> str:
        """The port, name or file of a kind of source, or of "strap"."""
        return self._preferences.get(f"last_{kind}", "")

    def set_detail(self, kind: str, detail: str) -> None:
        self._preferences.set(f"last_{kind}", detail)

    @property
    def sets_load(self) -> bool:
        return self.kind in ("computrainer", "bluetooth")

    @property
    def has_rider(self) -> bool:
        return self.kind not in ("sim", "file")

    @property
    def spec(self) -> str:
        detail = self.detail(self.kind)
        return f"{self.kind}:{detail}" if detail else self.kind

    @property
    def strap(self) -> str | None:
        """None for no strap, and "" for the nearest."""
        return self.detail("strap") if self.wears_strap and self.has_rider else None

    @property
    def missing(self) -> str:
        """What is still to be done before this can be ridden. Empty if nothing is."""
        if self.kind not in ("file", "screen"):
            return ""
        if not (path := self.detail(self.kind)):
            return "Choose a ride to play." if self.kind == "file" else "Show Derny where the numbers are."
        return "" if Path(path).is_file() else f"{Path(path).name} is no longer there. Choose another."
