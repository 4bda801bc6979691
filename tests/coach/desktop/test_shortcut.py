import configparser
import plistlib
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from coach.desktop.shortcut import add_shortcut, remove_shortcut, shortcut_path
from policies.errors import InputError

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it would write to the user's real menu")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    return tmp_path


def entry():
    parser = configparser.RawConfigParser()
    parser.read(shortcut_path(), encoding="utf-8")
    return parser["Desktop Entry"]


def test_the_menu_entry_starts_derny_and_can_be_removed(derny, home):
    assert str(home / ".local/share/applications/derny.desktop") in derny("shortcut").stdout
    assert Path(entry()["Icon"]).is_file()
    assert shlex.split(entry()["Exec"]) == [sys.executable, "-P", "-m", "coach", "%f"]
    assert "out of the menu" in derny("shortcut", "--remove").stdout
    assert "was not in the menu" in derny("shortcut", "--remove").stdout


def test_an_odd_path_is_escaped_as_the_specification_says(monkeypatch):
    monkeypatch.setattr(sys, "executable", "/my bikes/$5 100%/python")
    add_shortcut()
    assert entry()["Exec"].startswith(r'"/my bikes/\\$5 100%%/python" ')


def test_the_macos_bundle_runs_its_launcher(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]))
    contents = add_shortcut("darwin") / "Contents"
    facts = plistlib.loads((contents / "Info.plist").read_bytes())
    assert (contents / "Resources" / facts["CFBundleIconFile"]).is_file()
    launched = subprocess.run(
        [contents / "MacOS" / facts["CFBundleExecutable"], "--help"], capture_output=True
    )
    assert b"paces a cyclist" in launched.stdout
    assert remove_shortcut("darwin") and not contents.exists()


def test_a_menu_that_cannot_be_written_is_an_error(derny, home):
    (home / ".local").touch()
    result = derny("shortcut")
    assert (result.exit_code, "Cannot write" in result.stderr) == (2, True)


def test_a_packaged_derny_starts_itself_and_never_replaces_itself(monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    add_shortcut()
    assert shlex.split(entry()["Exec"]) == [sys.executable, "%f"]
    (inside := shortcut_path("darwin") / "Contents" / "Frameworks").mkdir(parents=True)
    for action in (add_shortcut, remove_shortcut):
        with pytest.raises(InputError, match="app"):
            action("darwin")
    assert inside.exists()
