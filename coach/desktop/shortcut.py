"""Derny's entry in the desktop's menu: a desktop file, a Start menu link or an application bundle."""

import os
import plistlib
import re
import shlex
import shutil
import sys
from pathlib import Path

import assets
from policies.errors import InputError

ARGUMENTS = ("-P", "-m", "coach")
DESCRIPTION = "Pace a time trial"
# macOS ends an app that uses one of these without saying why.
MACOS_FACTS = {
    "CFBundleName": "Derny",
    "CFBundleIdentifier": "app.derny",
    "NSHighResolutionCapable": True,
    "NSBluetoothAlwaysUsageDescription": "Derny reads your trainer, power meter and heart-rate strap.",
    "NSScreenCaptureUsageDescription": "Derny reads your power and speed off your trainer program's window.",
    "NSLocalNetworkUsageDescription": "Derny reads your numbers from Sauce for Zwift on another computer.",
}


def shortcut_path(platform: str = sys.platform) -> Path:
    if platform == "win32":
        roaming = Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming")
        return roaming / "Microsoft" / "Windows" / "Start Menu" / "Programs" / "Derny.lnk"
    if platform == "darwin":
        return Path.home() / "Applications" / "Derny.app"
    share = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    return share / "applications" / "derny.desktop"


def add_shortcut(platform: str = sys.platform) -> Path:
    """It starts this very copy of Derny."""
    path = shortcut_path(platform)
    if _is_packaged() and platform == "darwin":
        raise InputError("This Derny is an app already. Drag it to the Applications folder.")
    write = {"win32": _write_link, "darwin": _write_bundle}.get(platform, _write_desktop_file)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write(path)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Check that you may write to its folder."
        ) from error
    return path


def remove_shortcut(platform: str = sys.platform) -> bool:
    """False if there was none."""
    path = shortcut_path(platform)
    try:
        if platform == "darwin":
            if (path / "Contents" / "Frameworks").exists():
                raise InputError(
                    f"{path} is the app itself, not a shortcut. To remove it, drag it to the Bin."
                )
            shutil.rmtree(path)
        else:
            path.unlink()
    except FileNotFoundError:
        return False
    except OSError as error:
        raise InputError(f"Cannot remove {path}: {error.strerror}. Delete it by hand.") from error
    return True


def _is_packaged() -> bool:
    """`sys.executable` is then Derny itself, and not a Python."""
    return getattr(sys, "frozen", False)


def _arguments() -> tuple[str, ...]:
    return () if _is_packaged() else ARGUMENTS


def _write_desktop_file(path: Path) -> None:
    # The Desktop Entry Specification escapes twice: once for the quotes, and once for any value.
    python = re.sub(r'["`$\\]', r"\\\g<0>", sys.executable).replace("%", "%%")
    entry = {
        "Type": "Application",
        "Name": "Derny",
        "Comment": DESCRIPTION,
        "Exec": " ".join([f'"{python}"', *_arguments(), "%f"]),
        "Icon": str(assets.icon("derny.svg")),
        "Terminal": "false",
        "Categories": "Education;Sports;",
        "StartupWMClass": "Derny",
    }
    lines = [f"{key}=" + value.replace("\\", "\\\\") for key, value in entry.items()]
    path.write_text("\n".join(["[Desktop Entry]", *lines, ""]), encoding="utf-8")


def _write_link(path: Path) -> None:
    from coach.desktop.windows_link import write_link

    # Neither opens a console.
    program = Path(sys.executable).with_name("Derny App.exe" if _is_packaged() else "pythonw.exe")
    write_link(path, program, " ".join(_arguments()), assets.icon("derny.ico"))


def _write_bundle(path: Path) -> None:
    contents = path / "Contents"
    if (contents / "Frameworks").exists():
        raise InputError(f"{path} is a packaged Derny, and is left as it is. Move it to make a shortcut.")
    for folder in ("MacOS", "Resources"):
        (contents / folder).mkdir(parents=True, exist_ok=True)
    launcher = contents / "MacOS" / "derny"
    launcher.write_text(
        f'#!/bin/sh\nexec {shlex.join([sys.executable, *_arguments()])} "$@"\n', encoding="utf-8"
    )
    launcher.chmod(0o755)
    shutil.copyfile(assets.icon("derny.icns"), contents / "Resources" / "derny.icns")
    facts = MACOS_FACTS | {
        "CFBundlePackageType": "APPL",
        "CFBundleExecutable": launcher.name,
        "CFBundleIconFile": "derny.icns",
    }
    (contents / "Info.plist").write_bytes(plistlib.dumps(facts))
