"""Derny's entry in the desktop's menu: a desktop file, a Start menu link or an application bundle."""

import os
import plistlib
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import assets
from policies.errors import InputError

ARGUMENTS = ("-P", "-m", "coach")
DESCRIPTION = "Pace a time trial"
# Its values come by the environment, so that no path is ever read as code.
MAKE_LINK = (
    "$link = (New-Object -ComObject WScript.Shell).CreateShortcut($env:DERNY_LINK); "
    "$link.TargetPath = $env:DERNY_PYTHON; $link.Arguments = $env:DERNY_ARGUMENTS; "
    "$link.IconLocation = $env:DERNY_ICON; $link.Save()"
)


def shortcut_path(platform: str = sys.platform) -> Path:
    if platform == "win32":
        roaming = Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming")
        return roaming / "Microsoft" / "Windows" / "Start Menu" / "Programs" / "Derny.lnk"
    if platform == "darwin":
        return Path.home() / "Applications" / "Derny.app"
    share = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    return share / "applications" / "derny.desktop"


def add_shortcut(platform: str = sys.platform) -> Path:
    """It starts this very Python, and so this copy of Derny."""
    path = shortcut_path(platform)
    write = {"win32": _write_link, "darwin": _write_bundle}.get(platform, _write_desktop_file)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write(path)
    except (OSError, subprocess.SubprocessError) as error:
        cause = getattr(error, "strerror", None) or "PowerShell refused"
        raise InputError(f"Cannot write {path}: {cause}. Check that you may write to its folder.") from error
    return path


def remove_shortcut(platform: str = sys.platform) -> bool:
    """False if there was none."""
    path = shortcut_path(platform)
    try:
        if platform == "darwin":
            shutil.rmtree(path)
        else:
            path.unlink()
    except FileNotFoundError:
        return False
    except OSError as error:
        raise InputError(f"Cannot remove {path}: {error.strerror}. Delete it by hand.") from error
    return True


def _write_desktop_file(path: Path) -> None:
    # The Desktop Entry Specification escapes twice: once for the quotes, and once for any value.
    python = re.sub(r'["`$\\]', r"\\\g<0>", sys.executable).replace("%", "%%")
    entry = {
        "Type": "Application",
        "Name": "Derny",
        "Comment": DESCRIPTION,
        "Exec": f'"{python}" {" ".join(ARGUMENTS)} %f',
        "Icon": str(assets.icon("derny.svg")),
        "Terminal": "false",
        "Categories": "Education;Sports;",
        "StartupWMClass": "Derny",
    }
    lines = [f"{key}=" + value.replace("\\", "\\\\") for key, value in entry.items()]
    path.write_text("\n".join(["[Desktop Entry]", *lines, ""]), encoding="utf-8")


def _write_link(path: Path) -> None:
    values = {
        "DERNY_LINK": str(path),
        # pythonw opens no console.
        "DERNY_PYTHON": str(Path(sys.executable).with_name("pythonw.exe")),
        "DERNY_ARGUMENTS": " ".join(ARGUMENTS),
        "DERNY_ICON": str(assets.icon("derny.ico")),
    }
    command = ["powershell", "-NoProfile", "-NonInteractive", "-Command", MAKE_LINK]
    subprocess.run(command, env=os.environ | values, check=True, capture_output=True, timeout=60)


def _write_bundle(path: Path) -> None:
    contents = path / "Contents"
    for folder in ("MacOS", "Resources"):
        (contents / folder).mkdir(parents=True, exist_ok=True)
    launcher = contents / "MacOS" / "derny"
    launcher.write_text(
        f'#!/bin/sh\nexec {shlex.join([sys.executable, *ARGUMENTS])} "$@"\n', encoding="utf-8"
    )
    launcher.chmod(0o755)
    shutil.copyfile(assets.icon("derny.icns"), contents / "Resources" / "derny.icns")
    facts = {
        "CFBundleName": "Derny",
        "CFBundleIdentifier": "app.derny",
        "CFBundlePackageType": "APPL",
        "CFBundleExecutable": launcher.name,
        "CFBundleIconFile": "derny.icns",
        "NSHighResolutionCapable": True,
        # macOS ends an app that uses Bluetooth without saying why.
        "NSBluetoothAlwaysUsageDescription": "Derny reads your trainer, power meter and heart-rate strap.",
    }
    (contents / "Info.plist").write_bytes(plistlib.dumps(facts))
