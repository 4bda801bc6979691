"""start.py against a small project of the same shape, and an apt that only takes notes."""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import start

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins are shell scripts")

# A build back end that needs no network. Its wheel links to the project, as an editable one does.
BACK_END = """
import pathlib, zipfile

def build_editable(folder, *_, **__):
    with zipfile.ZipFile(f"{folder}/tiny-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr("tiny.pth", str(pathlib.Path.cwd()).encode())
        wheel.writestr("tiny-1.dist-info/METADATA", "Metadata-Version: 2.1\\nName: tiny\\nVersion: 1\\n")
        wheel.writestr("tiny-1.dist-info/WHEEL", "Wheel-Version: 1.0\\nRoot-Is-Purelib: true\\n")
        wheel.writestr("tiny-1.dist-info/RECORD", "")
    return "tiny-1-py3-none-any.whl"
"""
PROJECT = '[build-system]\nrequires = []\nbuild-backend = "back_end"\nbackend-path = ["."]\n'


@pytest.fixture
def program(tmp_path, monkeypatch):
    """Put a shell script on a PATH that holds nothing else."""
    folder = tmp_path / "bin"
    folder.mkdir()
    (folder / "env").symlink_to(shutil.which("env"))
    monkeypatch.setenv("PATH", str(folder))

    def write(name, script):
        (folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / name).chmod(0o755)

    return write


@pytest.fixture
def apt_log(tmp_path, program):
    program(
        "dpkg-query", "echo 'installed,libglib2.0-0t64,libglib2.0-0 (= 2.80), x'; echo 'config-files,xvfb,'"
    )
    program("apt-get", f'echo "$@" >> "{tmp_path}/apt.log"')
    return tmp_path / "apt.log"


def test_it_installs_once_and_passes_its_words_on(tmp_path, program, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    project = tmp_path / "Álvaro and José"
    (project / "coach").mkdir(parents=True)
    (project / "assets").mkdir()
    for name in ("start.py", "assets/qt-packages.txt"):
        shutil.copy(start.ROOT / name, project / name)
    (project / "back_end.py").write_text(BACK_END)
    (project / "pyproject.toml").write_text(PROJECT)
    (project / "coach" / "__main__.py").write_text("import sys; print(sys.prefix, sys.argv[1:]); sys.exit(2)")

    def run():
        command = [sys.executable, project / "start.py", "solve", "a b.gpx"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    first, second = run(), run()
    assert first.stdout == second.stdout == f"{project / '.venv'} ['solve', 'a b.gpx']\n"
    assert (first.returncode, "Installing" in first.stderr, second.stderr) == (2, True, "")
    # Windows reads these in its code page.
    assert {link.read_bytes().isascii() for link in project.glob(".venv/lib/*/site-packages/*.pth")} == {True}


def test_a_python_that_is_too_new_gives_way_to_another_or_says_which_to_install(program, monkeypatch):
    monkeypatch.setattr(sys, "version_info", (3, 15, 1))
    with pytest.raises(SystemExit, match=r"Python 3\.15 is too new.*Install Python 3\.14"):
        start.main(["demo"])
    program("python3.13", "exit 1")
    program("python3.12", "exit 0")
    assert start.supported_python() == ["python3.12"]


def test_the_project_asks_for_the_same_pythons():
    project = tomllib.loads((start.ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert project["requires-python"] == f">=3.{start.OLDEST_PYTHON[1]},<3.{start.NEWEST_PYTHON[1] + 1}"


def test_root_installs_only_what_is_missing(apt_log, monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    start.install_packages(["libglib2.0-0"])
    assert not apt_log.exists()
    start.install_packages(["libglib2.0-0", "xvfb"])
    update, install = apt_log.read_text().splitlines()
    assert update.endswith("update") and install.endswith(" xvfb") and "glib" not in install


def test_without_the_right_it_prints_the_line_to_run(apt_log, program, monkeypatch, capfd):
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    program("sudo", "exit 1")
    start.install_packages(["libglib2.0-0", "xvfb"])
    assert "sudo apt-get install xvfb\n" in capfd.readouterr().err
    assert not apt_log.exists()


def test_without_sudo_the_line_is_for_an_administrator(apt_log, monkeypatch, capfd):
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    start.install_packages(["xvfb"])
    said = capfd.readouterr().err
    assert "as root" in said and " apt-get install xvfb\n" in said and "sudo" not in said


def test_a_folder_that_cannot_be_written_gets_its_environment_in_the_cache(tmp_path, monkeypatch):
    # Not even root can write under a file.
    (wall := tmp_path / "file").touch()
    monkeypatch.setattr(start, "ROOT", wall / "derny")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    assert start.environment_folder().parent == tmp_path / "cache" / "derny"
    monkeypatch.setenv("XDG_CACHE_HOME", str(wall / "cache"))
    with pytest.raises(SystemExit, match="Copy it to a folder of your own"):
        start.environment_folder()


def test_a_python_without_venv_asks_apt_for_it(apt_log, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    monkeypatch.setattr(start, "environment_folder", lambda: tmp_path / "venv")
    for module in ("ensurepip", "pip"):
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(SystemExit, match="Install its venv module"):
        start.prepare([])
    assert f"python3.{sys.version_info.minor}-venv" in apt_log.read_text()


def test_it_imports_only_the_standard_library():
    script = "import runpy, sys; runpy.run_path(sys.argv[1]); print('loaded')"
    result = subprocess.run([sys.executable, "-IS", "-c", script, Path(start.__file__)], capture_output=True)
    assert result.stdout.strip() == b"loaded"
