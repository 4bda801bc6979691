"""What the app remembers between runs, as one small JSON file in the data folder."""

import json
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from coach.files.folders import data_folder
from coach.units import Units
from policies.atomic import replacing
from policies.errors import InputError

VERSION = 1
Value = TypeVar("Value")


class Preferences:
    """Any JSON value by key. Trouble with the file never stops the app: `problem` says what it is."""

    def __init__(self) -> None:
        self.path = data_folder() / "preferences.json"
        self.problem = ""
        self._newer = False
        self._values = self._read()

    def get(self, key: str, default: Value) -> Value:
        """The stored value, if it is of the default's type. A default of None takes any type."""
        value: Any = self._values.get(key, default)
        if isinstance(default, float) and type(value) is int:
            value = float(value)
        return value if default is None or type(value) is type(default) else default

    def set(self, key: str, value: Any) -> None:
        """Saved at once, on top of whatever another window has saved meanwhile."""
        self._values |= self._read() | {key: value}
        self._write()

    def update(self, key: str, changes: dict[str, Any], defaults: dict[str, Any]) -> None:
        """Change some entries of a dictionary. Another window's changes to the others are kept."""
        self._values |= self._read()
        stored = self.get(key, dict[str, Any]())
        if (merged := defaults | stored | changes) != stored:
            self.set(key, merged)

    def remove(self, unwanted: Callable[[str], bool]) -> None:
        """Forget every key that `unwanted` is true of."""
        every = self._values | self._read()
        self._values = {key: value for key, value in every.items() if not unwanted(key)}
        self._write()

    def _write(self) -> None:
        if self._newer:
            return
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
        text = json.dumps({"version": VERSION, "values": self._values}, indent=2)
        try:
            with replacing(self.path) as draft:
                draft.write_text(text + "\n", encoding="utf-8")
        except InputError as error:
            self.problem = str(error)

    @property
    def units(self) -> Units:
        return Units(self.get("miles", False), self.get("pounds", False))

    @units.setter
    def units(self, units: Units) -> None:
        self.set("miles", units.miles)
        self.set("pounds", units.pounds)

    def _read(self) -> dict[str, Any]:
        try:
            stored = json.loads(self.path.read_bytes())
            if stored["version"] <= VERSION:
                return dict(stored["values"])
            self._newer = True
            self.problem = (
                f"{self.path} is from a newer Derny, so settings will not be remembered. Update Derny."
            )
        except FileNotFoundError:
            pass
        except (OSError, ValueError, TypeError, KeyError, RecursionError):
            self.problem = f"{self.path} could not be read, so the settings are back at their defaults."
        return {}
